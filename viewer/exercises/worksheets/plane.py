"""Whole-number points in a plane, for telling a clear problem from one with a near miss."""

from collections.abc import Sequence
from itertools import pairwise

Spot = tuple[int, int]
Segment = tuple[Spot, Spot]


def sides(ring: Sequence[Spot]) -> list[Segment]:
    return list(pairwise([*ring, ring[0]]))


def turn(segment: Segment, point: Sequence[float]) -> float:
    """Twice the area of their triangle; above 0 if the point is to the left, when y runs up."""
    (x0, y0), (x1, y1) = segment
    return (x1 - x0) * (point[1] - y0) - (y1 - y0) * (point[0] - x0)


def squared_length(segment: Segment) -> int:
    (x0, y0), (x1, y1) = segment
    return (x1 - x0) ** 2 + (y1 - y0) ** 2


def clear_of_line(segment: Segment, point: Sequence[float], margin: float) -> bool:
    return turn(segment, point) ** 2 >= margin * margin * squared_length(segment)


def clear_of(segment: Segment, point: Spot, margin: float) -> bool:
    start, end = (squared_length((point, each)) for each in segment)
    if abs(start - end) > squared_length(segment):  # it lies beyond an end
        return min(start, end) >= margin * margin
    return clear_of_line(segment, point, margin)


def cross(a: Segment, b: Segment) -> bool:
    return all(turn(line, p) * turn(line, q) < 0 for line, (p, q) in ((a, b), (b, a)))


def apart(a: Segment, b: Segment, margin: float) -> bool:
    ends_clear = all(clear_of(one, end, margin) for one, other in ((a, b), (b, a)) for end in other)
    return ends_clear and not cross(a, b)


def is_stout(ring: Sequence[Spot], margin: float) -> bool:
    """Convex, anticlockwise when y runs down, and with each corner clear of the other edges."""
    return len(set(ring)) == len(ring) and all(
        turn(side, corner) < 0 and clear_of_line(side, corner, margin)
        for side in sides(ring)
        for corner in ring
        if corner not in side
    )


def corners_clear(ring: Sequence[Spot], other: Sequence[Spot], margin: float) -> bool:
    """Whether each polygon's corners keep away from the other's edges."""
    pairs = ((ring, other), (other, ring))
    return all(clear_of(side, p, margin) for a, b in pairs for side in sides(a) for p in b)


def misses_pixel_centres(segment: Segment) -> bool:
    """An edge meets a centre just if its direction, in lowest terms, is odd both ways."""
    (x0, y0), (x1, y1) = segment
    dx, dy = x1 - x0, y1 - y0
    return dx & -dx != dy & -dy  # their lowest set bits
