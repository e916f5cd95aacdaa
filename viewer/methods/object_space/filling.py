"""Fill the visible pieces. They do not overlap, so order and depth play no part.

Pieces meet at corners that lie on each other's sides, which snapping to subpixels would pull apart.
So they are filled as they are, and a hair wider, to close the gaps that rounding leaves.
"""

import numpy as np

from viewer.jit.budget import Work, take_step
from viewer.jit.buffers import UNCOUNTED
from viewer.jit.decorators import inline, kernel
from viewer.methods.object_space.clipping import Clipped
from viewer.methods.object_space.convex import THIN
from viewer.pipeline.canvas import Canvas, add_heat
from viewer.pipeline.coverage import Area, bands, rows_within, span
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen
from viewer.pipeline.shapes import Shapes

_HAIR = 10 * THIN
# The fill rule: looking just right of a centre and just above it takes in left and bottom edges.
_RIGHT, _UP = 10 * _HAIR, 3 * _HAIR


def fill(job: Job, clipped: Clipped) -> None:
    canvas, shapes, parts = job.canvas, clipped.shapes, bands(job.area)
    job.budget.run_uncounted(
        lambda band, work: _fill_band(canvas, shapes, band, work),
        parts,
        UNCOUNTED,
        expected=len(parts) * len(shapes.triangles),
        stage="Drawing",
    )
    if job.inputs.heat:
        job.budget.run_uncounted(
            lambda band, work: _add_effort(canvas, shapes.screen, clipped.effort, band, work),
            parts,
            UNCOUNTED,
            stage="Drawing",
        )


@kernel
def _fill_band(canvas: Canvas, shapes: Shapes, band: Area, work: Work) -> None:
    for shape, triangle in enumerate(shapes.triangles):
        if not take_step(work):
            return
        ring = shapes.points[shapes.starts[shape] : shapes.starts[shape + 1]]
        top, bottom = np.inf, -np.inf
        for k in range(len(ring)):
            top, bottom = min(top, ring[k, 1]), max(bottom, ring[k, 1])
        for y in _centres(top + _UP, bottom + _UP, band.top, band.bottom):
            left, right = _extent(ring, y - _UP)
            for x in _centres(left - _RIGHT, right - _RIGHT, band.left, band.right):
                canvas.shown[y, np.uint64(x)] = triangle


@inline
def _centres(low: float, high: float, first: int, stop: int) -> range:
    low, high = min(max(low - _HAIR, first), stop), max(min(high + _HAIR, stop - 1), first - 1)
    return range(int(np.ceil(low)), int(np.floor(high)) + 1)


@inline
def _extent(ring: np.ndarray, y: float) -> tuple[float, float]:
    """How far left and right a piece reaches within a hair of the height `y`."""
    left, right = np.inf, -np.inf
    for k in range(len(ring)):
        xa, ya, xb, yb = ring[k - 1, 0], ring[k - 1, 1], ring[k, 0], ring[k, 1]
        top, bottom = max(min(ya, yb), y - _HAIR), min(max(ya, yb), y + _HAIR)
        if top <= bottom and ya != yb:
            slope = (xb - xa) / (yb - ya)
            at_top, at_bottom = xa + (top - ya) * slope, xa + (bottom - ya) * slope
            left, right = min(left, at_top, at_bottom), max(right, at_top, at_bottom)
    return left, right


@kernel
def _add_effort(canvas: Canvas, screen: Screen, effort: np.ndarray, band: Area, work: Work) -> None:
    """A triangle's comparisons count at every pixel that it covers, seen or not."""
    for index in range(len(effort)):
        if not take_step(work):
            return
        for y in rows_within(screen.boxes[index], band):
            left, right = span(screen.triangles[index], y, band)
            add_heat(canvas, y, left, right, 1 + effort[index])
