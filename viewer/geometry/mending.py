"""Which triangles truly meet along which edges, whatever the mesh's own numbering says.

Corners that differ by rounding are welded, and a side is split at each corner that lies on it. A
triangle without area then runs along each of its edges twice, there and back, and drops out.
"""

import copy
from typing import NamedTuple

import numpy as np

from viewer.geometry.welding import rounding_tolerance, split_segments, t_junctions, welded
from viewer.jit.budget import Budget
from viewer.scene.mesh import Mesh
from viewer.scene.polygons import offsets, runs, unit_rows

_OF_A_SIDE = 0.01  # no tolerance is more of a triangle's longest side, so that small things last
_SMOOTH = np.cos(np.radians(20))  # an edge that bends less is no rim of a part
_NO_HEIGHT = 1e-10
_SNAPS = 4  # a corner may lie on an edge whose own ends lie on others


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
    vertices: np.ndarray  # with those at T-junctions moved onto the edge
    corners: np.ndarray  # (n, 3) each triangle's vertices, welded
    areas: np.ndarray
    heights: np.ndarray  # of each triangle, over its longest side
    tolerance: np.ndarray  # of each triangle
    slack: np.ndarray  # how far each triangle still is from its edges; 0 in a clean mesh


def mend(mesh: Mesh, budget: Budget) -> Mended:
    normals, longest = _measure(mesh.vertices, mesh.triangles)
    areas = np.linalg.norm(normals, axis=1) / 2
    heights = 2 * areas / np.maximum(longest, np.finfo(float).tiny)
    tolerance = np.minimum(rounding_tolerance(mesh), _OF_A_SIDE * longest)
    vertices, corners, slack = mesh.vertices, _weld(mesh, tolerance), np.zeros(len(areas))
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
        vertices, off = _snap(vertices, links, junctions)
        np.maximum.at(slack, uses.side // 3, off[uses.edge])
        links, uses, at_edge, starts = _gather(*_split(links, uses, junctions))

    of_triangle = offsets(np.bincount(uses.side // 3, minlength=len(corners)))
    return Mended(
        links,
        uses,
        of_triangle,
        at_edge,
        starts,
        vertices,
        corners,
        areas,
        heights,
        tolerance,
        slack,
    )


def with_corners(mesh: Mesh, vertices: np.ndarray, corners: np.ndarray) -> Mesh:
    """The mesh with its triangles slightly moved. `corners` has one vertex for each place.

    A triangle without area shrinks to a point, as its plane is noise and would hide lines.
    """
    normals, longest = _measure(vertices, corners)
    some = (np.linalg.norm(normals, axis=1) > _NO_HEIGHT * longest)[:, None]
    normals = unit_rows(normals * some)
    moved = copy.copy(mesh)
    moved.vertices = vertices
    moved.triangles = moved.welded_triangles = np.where(some, corners, corners[:, :1]).astype("i4")
    moved.planes = np.column_stack(
        [normals, -np.einsum("ij,ij->i", normals, vertices[corners[:, 0]])]
    )
    return moved


def _measure(vertices: np.ndarray, corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each triangle's normal, as long as twice its area, and its longest side."""
    a, b, c = (vertices.take(corners[:, k], axis=0) for k in range(3))
    sides = b - a, c - a, c - b
    squares = np.maximum.reduce([np.einsum("ij,ij->i", side, side) for side in sides])
    return np.cross(*sides[:2]), np.sqrt(squares)


def _weld(mesh: Mesh, tolerance: np.ndarray) -> np.ndarray:
    corners, reach = mesh.welded_triangles, np.full(len(mesh.vertices), -1.0)
    np.maximum.at(reach, corners.ravel(), tolerance.repeat(3))
    used, leader = np.flatnonzero(reach >= 0), np.arange(len(reach))
    leader[used] = used[welded(mesh.vertices[used], reach[used])]
    return np.asarray(leader[corners])


def _snap(
    vertices: np.ndarray, links: np.ndarray, junctions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Vertices moved onto their edges, and for each edge how far one is still off it."""
    point, edge, share = junctions["point"], junctions["segment"], junctions["share"][:, None]
    vertices, (tail, head) = vertices.copy(), links[edge].T

    def misses() -> np.ndarray:
        return np.asarray(vertices[tail] * (1 - share) + vertices[head] * share - vertices[point])

    for _ in range(_SNAPS):
        vertices[point] += misses()
    off, distances = np.zeros(len(links)), np.linalg.norm(misses(), axis=1)
    np.maximum.at(off, edge, distances * (distances > _NO_HEIGHT))
    return vertices, off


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
