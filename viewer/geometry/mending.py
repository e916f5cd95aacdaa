"""Which triangles truly meet along which edges, whatever the mesh's own numbering says.

Corners that differ by rounding are welded, and a side is split at each corner that lies on it. A
triangle without area then runs along each of its edges twice, there and back, and drops out.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.welding import rounding_tolerance, split_segments, t_junctions, welded
from viewer.jit.budget import Budget
from viewer.scene.mesh import Mesh
from viewer.scene.polygons import offsets, runs

_OF_A_SIDE = 0.01  # no tolerance is more of a triangle's longest side, so that small things last
_SMOOTH = np.cos(np.radians(20))  # an edge that bends less is no rim of a part


class Uses(NamedTuple):
    """Each stretch of a triangle's side that is one edge, in order around each triangle."""

    side: np.ndarray  # three times the triangle, plus the corner at which the side starts
    edge: np.ndarray
    forward: np.ndarray  # 1 if the side runs as the edge does, and -1 if against it


class Mended(NamedTuple):
    links: np.ndarray  # (e, 2) the vertices at the ends of each edge
    uses: Uses
    of_triangle: np.ndarray  # triangle t has the uses from `of_triangle[t]` to that of t + 1
    at_edge: np.ndarray  # edge k has the uses `at_edge[starts[k]:starts[k + 1]]`
    starts: np.ndarray
    corners: np.ndarray  # (n, 3) each triangle's vertices, welded
    areas: np.ndarray
    heights: np.ndarray  # of each triangle, over its longest side
    tolerance: np.ndarray  # of each triangle
    slack: np.ndarray  # how far each triangle is from its edges; 0 in a clean mesh


def mend(mesh: Mesh, budget: Budget) -> Mended:
    points = mesh.vertices[mesh.triangles]
    sides = np.roll(points, -1, axis=1) - points
    longest = np.sqrt(np.einsum("tki,tki->tk", sides, sides).max(axis=1))
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    heights = 2 * areas / np.maximum(longest, np.finfo(float).tiny)
    tolerance = np.minimum(rounding_tolerance(mesh), _OF_A_SIDE * longest)
    del points, sides

    corners, slack = _weld(mesh, tolerance)
    budget.check()
    whole = (corners != np.roll(corners, 1, axis=1)).all(axis=1)
    side = np.flatnonzero(whole.repeat(3))
    walks = np.column_stack([corners.ravel()[side], np.roll(corners, -1, axis=1).ravel()[side]])
    links, uses, at_edge, starts = _gather(walks, side)

    rims = _rims(mesh, uses, at_edge, starts, heights <= tolerance)
    reach = np.zeros(len(links))
    np.maximum.at(reach, uses.edge, tolerance[uses.side // 3])
    junctions = t_junctions(mesh.vertices, np.unique(links[rims]), links[rims], reach[rims], budget)
    if len(junctions):
        junctions["segment"] = rims[junctions["segment"]]
        off = np.zeros(len(links))
        np.maximum.at(off, junctions["segment"], junctions["off"])
        np.maximum.at(slack, uses.side // 3, slack[uses.side // 3] + off[uses.edge])
        links, uses, at_edge, starts = _gather(*_split(links, uses, junctions))

    of_triangle = offsets(np.bincount(uses.side // 3, minlength=len(corners)))
    return Mended(
        links, uses, of_triangle, at_edge, starts, corners, areas, heights, tolerance, slack
    )


def _weld(mesh: Mesh, tolerance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each triangle's new vertices, and how far the farthest is from the old one."""
    corners, reach = mesh.welded_triangles, np.full(len(mesh.vertices), -1.0)
    np.maximum.at(reach, corners.ravel(), tolerance.repeat(3))
    used, leader = np.flatnonzero(reach >= 0), np.arange(len(reach))
    leader[used] = used[welded(mesh.vertices[used], reach[used])]
    moved = np.linalg.norm(mesh.vertices[leader] - mesh.vertices, axis=1)
    return leader[corners], moved[corners].max(axis=1)


def _keys(walks: np.ndarray) -> np.ndarray:
    tails, heads = walks.T
    return np.asarray(np.minimum(tails, heads) << 32 | np.maximum(tails, heads))


def _gather(walks: np.ndarray, side: np.ndarray) -> tuple[np.ndarray, Uses, np.ndarray, np.ndarray]:
    """The edges of (n, 2) walks from vertex to vertex, as `Mended` has them."""
    keys = _keys(walks)
    at_edge = np.argsort(keys, kind="stable")
    keys = keys[at_edge]
    is_first = np.diff(keys, prepend=-1) != 0
    edge = np.empty(len(keys), np.int32)
    edge[at_edge] = np.cumsum(is_first) - 1
    links = np.column_stack([keys[is_first] >> 32, keys[is_first] & 0xFFFFFFFF])
    forward = np.where(walks[:, 0] < walks[:, 1], 1, -1).astype(np.int8)
    starts = np.append(np.flatnonzero(is_first), len(keys))
    return links, Uses(side, edge, forward), at_edge, starts


def _rims(
    mesh: Mesh, uses: Uses, at_edge: np.ndarray, starts: np.ndarray, thin: np.ndarray
) -> np.ndarray:
    """The edges that others may run along: all but those within a smooth surface."""
    first, last = at_edge[starts[:-1]], at_edge[starts[1:] - 1]
    a, b = uses.side[first] // 3, uses.side[last] // 3
    cosine = np.einsum("ij,ij->i", mesh.planes[a, :3], mesh.planes[b, :3])
    cosine *= -uses.forward[first] * uses.forward[last]
    return np.flatnonzero((np.diff(starts) != 2) | (cosine < _SMOOTH) | thin[a] | thin[b])


def _split(links: np.ndarray, uses: Uses, junctions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The walks and their sides once the edges are split, less those that cancel."""
    pieces, whole = split_segments(links, junctions)
    counts = np.bincount(whole)
    first, counts = offsets(counts)[uses.edge], counts[uses.edge]
    side, backwards = uses.side.repeat(counts), uses.forward.repeat(counts) < 0
    up, down = runs(first, counts), runs(first + counts - 1, counts, -1)
    walks = pieces[np.where(backwards, down, up)]
    walks[backwards] = walks[backwards, ::-1]

    keys = _keys(walks)
    order = np.argsort(keys, kind="stable")
    twice = (np.diff(keys[order]) == 0) & (np.diff(side[order] // 3) == 0)
    kept = np.ones(len(side), bool)
    kept[order[1:][twice]] = kept[order[:-1][twice]] = False
    return walks[kept], side[kept]
