"""Whether a triangle in space may meet any triangle of a patch along a line."""

import numpy as np

from viewer.geometry.edges import TOUCH
from viewer.geometry.patches import SLAB, WALLS, Patch
from viewer.geometry.vectors import Vec, dot, mix, row, scaled
from viewer.jit.decorators import inline, routine

_REACH = 2 * TOUCH
_ROUNDING = 1e-13
_MOST_CORNERS = 3 << WALLS + 2  # with rounding, each plane might double them


def new_rings() -> np.ndarray:
    """Scratch space for `may_meet`."""
    return np.empty((2, _MOST_CORNERS, 3))


@routine
def may_meet(patch: Patch, corners: np.ndarray, rings: np.ndarray) -> bool:
    """The patch must be fitted in space, not on a screen."""
    for k in range(WALLS):
        a, b, c = _heights(corners, row(patch.normals, k), patch.outer[k])
        outside = (a < -_REACH) + (b < -_REACH) + (c < -_REACH)
        if outside >= 2 and max(a, b, c) < _ROUNDING:  # at most a corner touches, as in a fan
            return False
    away, front, back = row(patch.normals, SLAB), patch.outer[SLAB], patch.inner[SLAB]
    a, b, c = _heights(corners, away, 0.0)
    if max(a, b, c, back) - min(a, b, c, front) <= TOUCH:  # all in one plane
        return False

    count = _clip(corners, away, front - _REACH, rings[0])
    count = _clip(rings[0, :count], scaled(away, -1.0), -back - _REACH, rings[1])
    for k in range(WALLS):
        ring = rings[1 - k % 2, :count]
        count = _clip(ring, row(patch.normals, k), patch.outer[k] - _REACH, rings[k % 2])
    return count > 0


@inline
def _heights(corners: np.ndarray, normal: Vec, offset: float) -> Vec:
    a, b, c = row(corners, 0), row(corners, 1), row(corners, 2)
    return dot(normal, a) - offset, dot(normal, b) - offset, dot(normal, c) - offset


@routine
def _clip(ring: np.ndarray, normal: Vec, offset: float, kept: np.ndarray) -> int:
    """Keep what lies beyond a plane. Returns its number of corners."""
    count = 0
    for k in range(len(ring)):
        last, point = row(ring, k - 1), row(ring, k)
        before, here = dot(normal, last) - offset, dot(normal, point) - offset
        if (before < 0.0) != (here < 0.0):
            kept[count, 0], kept[count, 1], kept[count, 2] = mix(
                last, point, before / (before - here)
            )
            count += 1
        if here >= 0.0:
            kept[count, 0], kept[count, 1], kept[count, 2] = point
            count += 1
    return count
