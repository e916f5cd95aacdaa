"""Sutherland and Hodgman's polygon clipping, in clip coordinates.

The near and far planes cut exactly. At the sides, polygons are cut only at a guard band well
outside the picture: scan conversion skips what lies between, and coordinates still stay small.
"""

import numpy as np

from viewer.jit.decorators import inline, routine
from viewer.pipeline.view import ClipPoint

GUARD_BAND = 2.0  # times the picture's size

# An outcode says which planes a point lies outside of.
LEFT, RIGHT, BELOW, ABOVE, NEAR, FAR, BEYOND_GUARD = (1 << bit for bit in range(7))
OUTSIDE_FRUSTUM = LEFT | RIGHT | BELOW | ABOVE | NEAR | FAR
NEEDS_CLIPPING = NEAR | FAR | BEYOND_GUARD

# A corner is a row of these. OWN_EDGE: the edge that starts there belongs to the source polygon.
X, Y, Z, W, LIGHT, OWN_EDGE = range(6)
_MOST_CORNERS = 16  # a triangle gains one corner at each plane; the rest is room for rounding


def new_rings() -> np.ndarray:
    """The two lists of corners that `clip_triangle` passes to and fro."""
    return np.empty((2, _MOST_CORNERS, OWN_EDGE + 1))


@inline
def outcode(point: ClipPoint) -> int:
    x, y, z, w = point
    return (
        (x < -w) * LEFT
        | (x > w) * RIGHT
        | (y < -w) * BELOW
        | (y > w) * ABOVE
        | (z < 0.0) * NEAR
        | (z > w) * FAR
        | (max(abs(x), abs(y)) > GUARD_BAND * w) * BEYOND_GUARD
    )


@routine
def clip_triangle(rings: np.ndarray) -> int:
    """Clip the three corners in `rings[0]`, in place. Returns how many corners are left."""
    count = 3
    for plane in range(6):
        count = _clip_by_plane(rings[plane % 2], count, plane, rings[1 - plane % 2])
    return count


@routine
def _clip_by_plane(ring: np.ndarray, count: int, plane: int, kept: np.ndarray) -> int:
    size = 0
    for k in range(count):
        here, after = ring[k], ring[(k + 1) % count]
        here_inside, after_inside = _inside_by(here, plane), _inside_by(after, plane)
        if size + 2 > _MOST_CORNERS:
            break
        if here_inside >= 0.0:
            _between(here, here, 0.0, here[OWN_EDGE], kept[size])
            size += 1
        # Always measure from the inner end, so that neighbours cut a shared edge at one point.
        if here_inside >= 0.0 > after_inside:
            _between(here, after, here_inside / (here_inside - after_inside), 0.0, kept[size])
            size += 1
        elif after_inside >= 0.0 > here_inside:
            share = after_inside / (after_inside - here_inside)
            _between(after, here, share, here[OWN_EDGE], kept[size])
            size += 1
    return size


@inline
def _inside_by(corner: np.ndarray, plane: int) -> float:
    if plane < 2:
        return corner[Z] if plane == 0 else corner[W] - corner[Z]
    sideways = corner[X] if plane < 4 else corner[Y]
    return GUARD_BAND * corner[W] + (sideways if plane % 2 else -sideways)


@inline
def _between(a: np.ndarray, b: np.ndarray, share: float, own_edge: float, out: np.ndarray) -> None:
    for field in range(OWN_EDGE):
        out[field] = a[field] + share * (b[field] - a[field])
    out[OWN_EDGE] = own_edge
