"""The convex hull of a few points with whole coordinates, by Andrew's monotone chain."""

import numpy as np

from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline

# A point is packed into one integer, which sorts by y and then by x.
_BITS = 32
_HALF = 1 << (_BITS - 1)


@inline
def add_point(points: np.ndarray, count: int, x: int, y: int) -> int:
    """Insert a point among the first `count`, in order, unless it is there. Returns the count."""
    point, place, known = (wide(y) << _BITS) + x + _HALF, count, False
    for k in range(count):
        known |= points[k] == point
    if known:
        return count
    while place and points[unsigned(place - 1)] > point:
        points[unsigned(place)] = points[unsigned(place - 1)]
        place -= 1
    points[unsigned(place)] = point
    return count + 1


@inline
def convex_hull(points: np.ndarray, ring: np.ndarray) -> int:
    """Write the corners to `ring`, clockwise if y runs down, and return their number.

    The ring needs room for twice as many as the points.
    """
    size = 0
    for k in range(len(points)):
        size = _extend(ring, size, 1, points[k])
    right_side = size
    for k in range(len(points) - 2, -1, -1):
        size = _extend(ring, size, right_side, points[unsigned(k)])
    return size - 1  # the first corner has come round again


@inline
def _extend(ring: np.ndarray, size: int, fixed: int, point: int) -> int:
    """Go on to a point, dropping the corners after the first `fixed` that do not turn clockwise."""
    x, y = (point & (2 * _HALF - 1)) - _HALF, point >> _BITS
    while size > fixed:
        a, b = ring[unsigned(size - 2)], ring[unsigned(size - 1)]
        if (b[0] - a[0]) * (y - a[1]) > (b[1] - a[1]) * (x - a[0]):
            break
        size -= 1
    ring[unsigned(size), 0], ring[unsigned(size), 1] = x, y
    return size + 1
