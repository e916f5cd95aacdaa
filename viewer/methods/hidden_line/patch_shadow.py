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
    touch: float  # so little behind a triangle, in weighted z, the line lies in it


@inline
def seen_line(view: View, start: Vec, end: Vec) -> SeenLine:
    (a, near), (b, far) = homogeneous(view, start), homogeneous(view, end)
    touch = TOUCH / 2
    if view.perspective:
        farthest = max(abs(a[0]) + abs(a[1]) + abs(near), abs(b[0]) + abs(b[1]) + abs(far))
        touch *= min(max(min(near, far), 0.0), 1.0) / farthest
    return SeenLine(a, near, b, far, touch)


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
def behind_front(patch: Patch, line: SeenLine, stretch: Stretch) -> Stretch:
    heights = _beyond(patch, SLAB, patch.outer[SLAB], line)
    margin = line.touch * patch.normals[SLAB, 2] - OVERLAP / 16
    return above(stretch, heights, margin)


@inline
def behind_core(view: View, patch: Patch, line: SeenLine, stretch: Stretch) -> Stretch:
    """The stretch that is within the inner walls, and too far behind the back to touch it."""
    if not has_core(patch):
        return _NOWHERE
    for k in range(WALLS):
        heights = _beyond(patch, k, patch.inner[k], line)
        stretch = above(stretch, heights, -OVERLAP)
    heights = _beyond(patch, SLAB, patch.inner[SLAB], line)
    x, y, z = row(patch.normals, SLAB)
    forward = patch.inner[SLAB] if view.perspective else z  # of the back's normal in the scene
    margin = 2 * TOUCH * np.sqrt(x * x + y * y + forward * forward)
    return above(stretch, heights, margin)


@inline
def _beyond(patch: Patch, k: int, offset: float, line: SeenLine) -> Heights:
    normal = row(patch.normals, k)
    return (
        dot(normal, line.start) - offset * line.start_weight,
        dot(normal, line.end) - offset * line.end_weight,
    )
