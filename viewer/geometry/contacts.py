"""The lines where a mesh's surfaces cut each other, less those that only rounding has made."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.intersections import NO_EDGE, intersections
from viewer.geometry.mending import with_corners
from viewer.geometry.shape import Shape, mesh_shape, rounding_tilt
from viewer.geometry.vectors import Vec, cross, dot, mix, row, subtract
from viewer.geometry.welding import foot
from viewer.jit.budget import Budget
from viewer.jit.decorators import inline, kernel
from viewer.scene.mesh import Mesh

_AT_A_CORNER = 4  # tolerances


class Contacts(NamedTuple):
    surface: Mesh  # the mended mesh, on which they lie
    cuts: np.ndarray  # CUT, `along` the shape's edges
    repeats: (
        np.ndarray
    )  # (n, 2) a triangle that has no cuts of its own, and the one that it repeats
    slack: np.ndarray  # of each triangle: how deep rounding may have buried its edges


def mesh_contacts(mesh: Mesh, budget: Budget) -> Contacts:
    return mesh.kept(mesh_contacts, lambda: _find_contacts(mesh, budget))


def _find_contacts(mesh: Mesh, budget: Budget) -> Contacts:
    shape = mesh_shape(mesh, budget)
    surface = with_corners(mesh, shape.mended.vertices, shape.mended.corners)
    cuts = intersections(surface, budget)
    surface.derived.clear()
    repeats = _repeats(shape.mended.corners, np.unique(cuts["triangles"]))
    counted = np.diff(shape.mended.of_triangle) > 0
    counted[repeats[:, 0]] = False
    cuts = cuts[counted[cuts["triangles"]].all(axis=1)]

    edges, real = shape.edges, np.empty(len(cuts), bool)
    buried = np.maximum.reduceat(shape.mended.slack[edges.triangles], edges.starts[:-1])
    _judge(surface.vertices, surface.triangles, shape, cuts, real, buried)
    slack = np.zeros(len(counted))
    np.maximum.at(slack, edges.triangles, buried.repeat(np.diff(edges.starts)))
    return Contacts(surface, cuts[real], repeats, slack)


def _repeats(corners: np.ndarray, among: np.ndarray) -> np.ndarray:
    corners = np.sort(corners[among], axis=1)
    order = np.lexsort(corners.T)
    is_first = np.diff(corners[order], axis=0, prepend=-1).any(axis=1)
    firsts = order[is_first][np.cumsum(is_first) - 1]
    return among[np.column_stack([order, firsts])[~is_first]]


@kernel
def _judge(
    vertices: np.ndarray,
    triangles: np.ndarray,
    shape: Shape,
    cuts: np.ndarray,
    real: np.ndarray,
    buried: np.ndarray,
) -> None:
    mended, planes = shape.mended, shape.facets.planes
    for number in range(len(cuts)):
        cut = cuts[number]
        a, b, start, end = cut.triangles[0], cut.triangles[1], row(cut.ends, 0), row(cut.ends, 1)
        tolerance = min(mended.tolerance[a], mended.tolerance[b])
        across = cross(row(planes, a), row(planes, b))
        real[number] = dot(across, across) > rounding_tilt(mended, a, b) ** 2
        if not real[number]:
            continue
        for k in range(2):
            t = cut.triangles[k]
            side, off = _nearest_side(vertices, triangles[t], start, end)
            edge = NO_EDGE
            if _grazes_a_corner(vertices, triangles[t], start, end, _AT_A_CORNER * tolerance):
                real[number] = False
            elif off <= tolerance:
                edge = _edge_at(shape, t, side, mix(start, end, 0.5))
            if edge != NO_EDGE:
                buried[edge] = max(buried[edge], off)
                real[number] &= not shape.seam[edge]
            cut.along[k] = edge
        if cut.along[0] != NO_EDGE and cut.along[1] != NO_EDGE:
            real[number] &= cut.along[0] != cut.along[1]
            for vertex in mended.corners[a]:
                for other in mended.corners[b]:
                    real[number] &= vertex != other


@inline
def _nearest_side(
    vertices: np.ndarray, corners: np.ndarray, start: Vec, end: Vec
) -> tuple[int, float]:
    side, nearest = 0, np.inf
    for k in range(3):
        tail, head = row(vertices, corners[k]), row(vertices, corners[(k + 1) % 3])
        off = max(foot(start, tail, head)[1], foot(end, tail, head)[1])
        if off < nearest:
            side, nearest = k, off
    return side, nearest


@inline
def _grazes_a_corner(
    vertices: np.ndarray, corners: np.ndarray, start: Vec, end: Vec, reach: float
) -> bool:
    for vertex in corners:
        first, last = subtract(start, row(vertices, vertex)), subtract(end, row(vertices, vertex))
        if max(dot(first, first), dot(last, last)) <= reach * reach:
            return True
    return False


@inline
def _edge_at(shape: Shape, triangle: int, side: int, point: Vec) -> int:
    """Of the edges into which a side is split, the one beside a point. They are in order."""
    uses, ends = shape.mended.uses, shape.edges.ends
    first, stop = shape.mended.of_triangle[triangle], shape.mended.of_triangle[triangle + 1]
    low, high, edge = first, stop, NO_EDGE
    while low < high:
        use = (low + high) // 2
        later = uses.side[use] < 3 * triangle + side
        if uses.side[use] == 3 * triangle + side:
            edge = uses.edge[use]
            share = foot(point, row(ends[edge], 0), row(ends[edge], 1))[0]
            if 0.0 <= share <= 1.0:
                break
            later = (share > 1.0) == (uses.forward[use] > 0)
        low, high = (use + 1, high) if later else (low, use)
    return edge
