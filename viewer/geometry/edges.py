"""A mesh's edges, each once, with the triangles that meet there. Vertices at one place are one."""

from typing import NamedTuple

import numpy as np

from viewer.jit.decorators import inline
from viewer.scene.mesh import Mesh

# Things closer than this, in mesh coordinates, touch. Files round their vertices by about as much.
TOUCH = 2e-7

# Part of a line, as shares of the way from its start to its end. Empty unless the first is less.
Stretch = tuple[float, float]


class Edges(NamedTuple):
    """Diagonals are among them, as a bent polygon's outline may run along one."""

    ends: np.ndarray  # (e, 2, 3)
    own: np.ndarray  # whether it is the edge of a polygon, and no mere diagonal
    triangles: np.ndarray  # those at edge k are `triangles[starts[k]:starts[k + 1]]`
    starts: np.ndarray
    pair: np.ndarray  # (e, 2) the first two triangles; one twice if it has no neighbour
    uses: np.ndarray  # how many triangles meet there
    winding: np.ndarray  # 1 if the pair is wound alike, and -1 if one is the wrong way round
    bend: np.ndarray  # the angle between the pair's polygons, in degrees
    of_side: np.ndarray  # (n, 3) the edge that starts at each corner of each triangle, or -1


def mesh_edges(mesh: Mesh) -> Edges:
    return mesh.kept(mesh_edges, lambda: _find_edges(mesh))


def triangle_sides(mesh: Mesh) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each triangle's three sides in turn: their tails, their heads, and a key to their edges."""
    corners = mesh.welded_triangles.astype(np.int64)
    tails, heads = corners.ravel(), np.roll(corners, -1, axis=1).ravel()
    return tails, heads, np.minimum(tails, heads) * len(mesh.vertices) + np.maximum(tails, heads)


def _find_edges(mesh: Mesh) -> Edges:
    tails, heads, keys = triangle_sides(mesh)
    # A triangle with two corners at one place has an edge, but is nobody's neighbour: it goes last.
    collapsed = (tails == heads).reshape(-1, 3).any(axis=1).repeat(3)
    sides = np.argsort(2 * keys + collapsed, kind="stable")
    sides = sides[tails[sides] != heads[sides]]

    is_first = np.diff(keys[sides], prepend=-1) != 0
    starts, edge = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    of_side = np.full(len(keys), -1, np.int32)
    of_side[sides] = edge
    uses = np.bincount(edge[~collapsed[sides]], minlength=len(starts))
    own = mesh.edge_flags[sides // 3] >> sides % 3 & 1

    first, second = sides[starts], sides[starts + (uses > 1)]
    pair = np.column_stack([first, second]) // 3
    winding = np.where((tails[first] == tails[second]) & (uses > 1), -1, 1)
    normals = mesh.face_normals[mesh.face[pair]]
    cosine = winding * np.einsum("ij,ij->i", normals[:, 0], normals[:, 1])
    return Edges(
        ends=mesh.vertices[np.column_stack([tails[first], heads[first]])],
        own=np.bincount(edge, own, len(starts)) > 0,
        triangles=(sides // 3).astype(np.int32),
        starts=np.append(starts, len(sides)),
        pair=pair.astype(np.int32),
        uses=uses.astype(np.int32),
        winding=winding.astype(np.int8),
        bend=np.degrees(np.arccos(cosine.clip(-1, 1))).astype(np.float32),
        of_side=of_side.reshape(-1, 3),
    )


@inline
def where_positive(stretch: Stretch, at_start: float, at_end: float) -> Stretch:
    """What is left of a stretch where a value, linear along the whole line, is not negative."""
    enter, leave = stretch
    if at_start >= 0.0 and at_end >= 0.0:
        return enter, leave
    if at_start < 0.0 and at_end < 0.0:
        return enter, enter - 1.0
    zero = at_start / (at_start - at_end)
    return (max(enter, zero), leave) if at_start < 0.0 else (enter, min(leave, zero))
