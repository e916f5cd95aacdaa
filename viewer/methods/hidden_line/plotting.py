"""Draw the clipped lines, one pixel wide. Visibility is settled, so there is no depth test."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, mix, row
from viewer.jit.budget import Work, take_step
from viewer.jit.buffers import UNCOUNTED
from viewer.jit.decorators import Record, inline, kernel
from viewer.jit.threads import CORES, chunks, in_parallel
from viewer.line_drawing.style import HIDDEN_STRENGTH, cued_styles, in_dash, line_colors
from viewer.methods.hidden_line.clipping import Drawing
from viewer.pipeline.canvas import Canvas, add_heat
from viewer.pipeline.coverage import Area, bands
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
    is_hidden = drawing.parts["hidden"]
    shown = np.flatnonzero(~is_hidden)
    if pen.hidden_strength or job.inputs.heat:
        shown = np.concatenate([np.flatnonzero(is_hidden), shown])  # visible lines go on top
    parts = drawing.parts.take(shown)
    ends = np.empty((len(parts), 2, 3))
    in_parallel(
        lambda run: _place(job.view, drawing.lines.ends, parts, ends, *run), chunks(len(parts))
    )
    areas = bands(job.area, -(-job.view.height // CORES))
    job.budget.run_uncounted(
        lambda band, work: _plot(canvas, pen, parts, ends, band, work),
        areas,
        UNCOUNTED,
        expected=len(areas) * len(parts),
        stage="Drawing",
    )
    job.counters["pixels"] = int(np.count_nonzero(canvas.shown >= 0))


@kernel
def _place(
    view: View, lines: np.ndarray, parts: np.ndarray, ends: np.ndarray, first: int, stop: int
) -> None:
    """Put the parts' ends on the screen."""
    for k in range(first, stop):
        part = parts[k]
        start, end = row(lines[part.line], 0), row(lines[part.line], 1)
        for which, share in enumerate((part.enter, part.leave)):
            point = to_screen(view, to_clip(view, mix(start, end, share)))
            ends[k, which, 0], ends[k, which, 1], ends[k, which, 2] = point


@kernel
def _plot(
    canvas: Canvas, pen: _Pen, parts: np.ndarray, ends: np.ndarray, band: Area, work: Work
) -> None:
    for k, part in enumerate(parts):
        if not take_step(work):
            return
        a, b = row(ends[k], 0), row(ends[k], 1)
        if min(a[1], b[1]) < band.bottom and max(a[1], b[1]) > band.top - 1:
            _plot_part(canvas, pen, part, a, b, band)


@inline
def _plot_part(canvas: Canvas, pen: _Pen, part: Record, a: Vec, b: Vec, band: Area) -> None:
    """One pixel in each column that a flat line crosses, or in each row if it is steep."""
    face, style = pen.face[part.line], pen.styles[pen.style[part.line]]
    strength = pen.hidden_strength if part.hidden else 1.0
    color = mix(pen.background, row(pen.colors, face), strength)
    axis = 0 if abs(b[0] - a[0]) >= abs(b[1] - a[1]) else 1
    low, high = (band.left, band.top), (band.right, band.bottom)
    first, stop = max(min(a[axis], b[axis]), low[axis]), min(max(a[axis], b[axis]), high[axis])
    for pixel in range(int(np.ceil(first)), int(np.ceil(stop))):
        point = mix(a, b, (pixel - a[axis]) / (b[axis] - a[axis]))
        across = int(np.floor(point[1 - axis] + 0.5))
        if not low[1 - axis] <= across < high[1 - axis]:
            continue
        x, y = (pixel, across) if axis == 0 else (across, pixel)
        add_heat(canvas, y, x, x + 1, 1 + part.comparisons)
        if strength and not (part.hidden and pen.dashed and not in_dash(pixel)):
            depth = clamped(point[2])
            canvas.shown[y, x], canvas.depth[y, x] = face, depth
            canvas.color[y, x] = pack(fogged(style, color, distance_at(pen.lens, depth)), 1.0)
