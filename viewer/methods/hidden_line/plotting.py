"""Draw the clipped lines, one pixel wide. Visibility is settled, so there is no depth test."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, mix, row
from viewer.jit.budget import Work, take_step
from viewer.jit.buffers import UNCOUNTED
from viewer.jit.decorators import Record, inline, kernel
from viewer.line_drawing.style import HIDDEN_STRENGTH, cued_styles, in_dash, line_colors
from viewer.methods.hidden_line.clipping import Drawing
from viewer.pipeline.canvas import Canvas, add_heat
from viewer.pipeline.job import Job
from viewer.pipeline.shade import clamped, fogged, pack
from viewer.pipeline.view import View, distance_at, to_clip, to_screen


class _Pen(NamedTuple):
    lens: View
    face: np.ndarray  # of each line
    style: np.ndarray  # of each line
    colors: np.ndarray  # of each polygon
    styles: np.ndarray
    background: Vec
    hidden_strength: float
    dashed: bool


def plot(job: Job, drawing: Drawing) -> None:
    mesh, canvas, hidden = job.mesh, job.canvas, job.options["hidden"]
    pen = _Pen(
        job.view,
        mesh.face[drawing.lines.triangle],
        mesh.style_of(drawing.lines.triangle),
        line_colors(mesh.colors, job.state.background),
        cued_styles(job.inputs),
        job.state.background,
        HIDDEN_STRENGTH[hidden],
        hidden == "dashed",
    )
    job.budget.run_uncounted(
        lambda parts, work: _plot(canvas, pen, drawing.lines.ends, parts, work),
        [drawing.parts],
        UNCOUNTED,
        expected=len(drawing.parts),
        stage="Drawing",
    )
    job.counters["pixels"] = int(np.count_nonzero(canvas.shown >= 0))


@kernel
def _plot(canvas: Canvas, pen: _Pen, ends: np.ndarray, parts: np.ndarray, work: Work) -> None:
    for hidden in (True, False):  # visible lines go on top
        for part in parts:
            if part.hidden != hidden:
                continue
            if not take_step(work):
                return
            if not hidden or pen.hidden_strength or len(canvas.heat):
                start, end = row(ends[part.line], 0), row(ends[part.line], 1)
                a = to_screen(pen.lens, to_clip(pen.lens, mix(start, end, part.enter)))
                b = to_screen(pen.lens, to_clip(pen.lens, mix(start, end, part.leave)))
                _plot_part(canvas, pen, part, a, b)


@inline
def _plot_part(canvas: Canvas, pen: _Pen, part: Record, a: Vec, b: Vec) -> None:
    """One pixel in each column that a flat line crosses, or in each row if it is steep."""
    face, style = pen.face[part.line], pen.styles[pen.style[part.line]]
    strength = pen.hidden_strength if part.hidden else 1.0
    color = mix(pen.background, row(pen.colors, face), strength)
    axis = 0 if abs(b[0] - a[0]) >= abs(b[1] - a[1]) else 1
    first, stop = max(min(a[axis], b[axis]), 0.0), max(a[axis], b[axis])
    for pixel in range(int(np.ceil(first)), int(np.ceil(min(stop, canvas.shown.shape[1 - axis])))):
        point = mix(a, b, (pixel - a[axis]) / (b[axis] - a[axis]))
        across = int(np.floor(point[1 - axis] + 0.5))
        if not 0 <= across < canvas.shown.shape[axis]:
            continue
        x, y = (pixel, across) if axis == 0 else (across, pixel)
        add_heat(canvas, y, x, x + 1, 1 + part.comparisons)
        if strength and not (part.hidden and pen.dashed and not in_dash(pixel)):
            depth = clamped(point[2])
            canvas.shown[y, x], canvas.depth[y, x] = face, depth
            canvas.color[y, x] = pack(fogged(style, color, distance_at(pen.lens, depth)), 1.0)
