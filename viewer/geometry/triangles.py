"""A triangle in space against a box, and against a point."""

import numpy as np

from viewer.geometry.vectors import Vec, cross, dot, normalised, scaled, subtract
from viewer.jit.decorators import inline, routine
from viewer.jit.lanes import Lanes, LaneVec, greater, lesser, where

Corners = tuple[Vec, Vec, Vec]


@routine
def slanted_axis_separates(corners: Corners, centre: Vec, half: Vec) -> bool:
    """Try the triangle's normal, and each of its sides crossed with each of the box's.

    If none does, nor an axis of the box, the two meet (Akenine-Möller, 2001).
    """
    a, b = subtract(corners[0], centre), subtract(corners[1], centre)
    c = subtract(corners[2], centre)
    if _separates(cross(subtract(b, a), subtract(c, a)), (a, b, c), half):
        return True
    for start, end, third in ((a, b, c), (b, c, a), (c, a, b)):
        x, y, z = subtract(end, start)
        ends = start, start, third  # across a side, its end lies where its start does
        if (
            _separates((0.0, -z, y), ends, half)
            | _separates((z, 0.0, -x), ends, half)
            | _separates((-y, x, 0.0), ends, half)
        ):
            return True
    return False


@inline
def _separates(axis: Vec, corners: Corners, half: Vec) -> bool:
    a, b, c = dot(axis, corners[0]), dot(axis, corners[1]), dot(axis, corners[2])
    reach = abs(axis[0]) * half[0] + abs(axis[1]) * half[1] + abs(axis[2]) * half[2]
    return (a > reach) & (b > reach) & (c > reach) | (a < -reach) & (b < -reach) & (c < -reach)


@inline
def gap_to_triangle(point: LaneVec, corners: Corners) -> Lanes:
    """The squared distance, from one point or from a point in each lane."""
    a, b, c = corners
    normal = cross(subtract(b, a), subtract(c, a))
    to_edges = lesser(_gap_to_edge(point, a, b, normal), _gap_to_edge(point, b, c, normal))
    to_edges = lesser(to_edges, _gap_to_edge(point, c, a, normal))
    height = dot(subtract(point, a), normalised(normal))
    return where(to_edges < np.inf, to_edges, height * height)


@inline
def _gap_to_edge(point: LaneVec, start: Vec, end: Vec, normal: Vec) -> Lanes:
    """Infinite for a point on the triangle's side of the edge."""
    edge, offset = subtract(end, start), subtract(point, start)
    along = dot(offset, scaled(edge, 1.0 / max(dot(edge, edge), 1e-300)))
    across = subtract(offset, scaled(edge, lesser(greater(along, 0.0), 1.0)))
    return where(dot(offset, cross(normal, edge)) <= 0.0, dot(across, across), np.inf)
