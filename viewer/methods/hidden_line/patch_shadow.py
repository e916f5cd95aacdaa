"""What a patch of thin triangles may hide of a line, and what it surely hides.

A patch's planes are in projected space. On homogeneous points each is a plane of the scene as well,
so it bounds a stretch of the line just as a triangle's planes do.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.edges import TOUCH, Stretch
from viewer.geometry.patches import SLAB, WALLS, Patch, has_core
from viewer.geometry.vectors import Vec, dot, row
from viewer.jit.decorators import inline
from viewer.methods.hidden_line.projection import OVERLAP, homogeneous
from viewer.methods.hidden_line.shadow import Heights, above, stays_outside
from viewer.pipeline.view import View

_NOWHERE = 1.0, 0.0


class SeenLine(NamedTuple):
    start: Vec
    start_weight: float
    end: Vec
    end_weight: float


@inline
def seen_line(view: View, start: Vec, end: Vec) -> SeenLine:
    (a, start_weight), (b, end_weight) = homogeneous(view, start), homogeneous(view, end)
    return SeenLine(a, start_weight, b, end_weight)


@inline
def within_walls(patch: Patch, line: SeenLine, stretch: Stretch) -> Stretch:
    for k in range(WALLS):
        heights = _beyond(patch, k, patch.outer[k], line)
        if stays_outside(heights):
            return _NOWHERE
        margin = 2 * OVERLAP * (1.0 + abs(patch.outer[k]))  # no less than any triangle's
        stretch = above(stretch, heights, -margin)
    return stretch


@inline
def behind_front(view: View, patch: Patch, line: SeenLine, stretch: Stretch) -> Stretch:
    """The stretch that may be behind some triangle of the patch, by more than touches it."""
    a, b = line.start, line.end
    first = line.start_weight + stretch[0] * (line.end_weight - line.start_weight)
    last = line.start_weight + stretch[1] * (line.end_weight - line.start_weight)
    touch, weight = TOUCH * min(first, last, 1.0), max(first, last)  # as for a triangle
    # A step along the sight is no longer than this many times its step in weighted z.
    reach = weight + max(abs(a[0]) + abs(a[1]), abs(b[0]) + abs(b[1])) if view.perspective else 1.0
    margin = touch / reach * patch.normals[SLAB, 2] - OVERLAP / 16
    flat = touch * _steepness(view, patch)
    if (patch.inner[SLAB] - patch.outer[SLAB]) * weight <= flat:
        margin = max(margin, flat)  # all its triangles lie in the front
    return above(stretch, _beyond(patch, SLAB, patch.outer[SLAB], line), margin)


@inline
def behind_core(view: View, patch: Patch, line: SeenLine, stretch: Stretch) -> Stretch:
    """The stretch that is within the inner walls, and too far behind the back to touch it."""
    if not has_core(patch):
        return _NOWHERE
    for k in range(WALLS):
        heights = _beyond(patch, k, patch.inner[k], line)
        stretch = above(stretch, heights, -OVERLAP)
    heights = _beyond(patch, SLAB, patch.inner[SLAB], line)
    return above(stretch, heights, 2 * TOUCH * _steepness(view, patch))


@inline
def _steepness(view: View, patch: Patch) -> float:
    """How fast the height over its back grows with the distance from it in the scene."""
    x, y, z = row(patch.normals, SLAB)
    forward = patch.inner[SLAB] if view.perspective else z
    return np.sqrt(x * x + y * y + forward * forward)


@inline
def _beyond(patch: Patch, k: int, offset: float, line: SeenLine) -> Heights:
    normal = row(patch.normals, k)
    return (
        dot(normal, line.start) - offset * line.start_weight,
        dot(normal, line.end) - offset * line.end_weight,
    )
