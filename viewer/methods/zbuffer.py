"""The depth buffer (Catmull, Straßer, 1974).

Idea   Keep the nearest depth seen so far at every pixel. Draw the polygons in any order, and let a
       fragment through only if it is nearer than that.
Cost   One comparison for each pixel of each polygon, hidden or not, and one depth for each pixel.
Fails  Where two depths round to one value (z-fighting), and with glass, as it knows one surface a
       pixel.

This is what OpenGL does, so it obeys every setting.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work, reach_step, work_type
from viewer.jit.decorators import inline, kernel
from viewer.jit.intrinsics import prefetch
from viewer.pipeline.blend_order import in_drawing_order
from viewer.pipeline.canvas import Canvas, add_heat, paint_span
from viewer.pipeline.coverage import Area, bands, rows_within, span, touches
from viewer.pipeline.depth import DepthFormat, depth_format, passes, quantised, window_plane
from viewer.pipeline.explanation import Explanation, area_mark, triangle_mark
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method
from viewer.pipeline.screen import Screen
from viewer.pipeline.shade import Shader
from viewer.scene.options import Option
from viewer.text import counted

COUNTERS = {
    "fragments": "pixels covered by a polygon, hidden or not",
    "depth_tests": "comparisons with the stored depth",
    "writes": "fragments that passed; more than `pixels` is overdraw",
    "spans": "rows of a polygon: the only places where its depth is not found by one addition",
}
WORK = work_type(COUNTERS, last_fragments=np.int64, last_writes=np.int64)
_LOOK_AHEAD = 6  # triangles


class DepthBuffer(NamedTuple):
    values: np.ndarray
    form: DepthFormat
    area: Area  # the part of the picture that it serves


@kernel
def _draw_band(
    screen: Screen, shader: Shader, canvas: Canvas, buffer: DepthBuffer, band: Area, work: Work
) -> None:
    for index in range(len(screen.triangles)):
        if touches(screen.boxes[index], band):
            if not reach_step(work, index):
                return
            prefetch(screen.triangles, index + _LOOK_AHEAD)
            draw_triangle(screen, shader, canvas, buffer, index, band, work)


@inline
def draw_triangle(
    screen: Screen,
    shader: Shader,
    canvas: Canvas,
    buffer: DepthBuffer,
    index: int,
    band: Area,
    work: Work,
) -> None:
    triangle = screen.triangles[index]
    style = shader.styles[triangle.style]
    depth_func, depth_writes = style.depth_passes, style.depth_writes
    plane = window_plane(triangle, style, buffer.form)
    spans = fragments = writes = 0
    rows = rows_within(screen.boxes[index], band)
    coming = span(triangle, rows.start, band)
    for y in rows:
        # A row ahead, so that the processor divides for the next span while it fills this one.
        (left, right), coming = coming, span(triangle, y + 1, band)
        stored = buffer.values[y - buffer.area.top]
        z = plane.z + left * plane.dz_dx + y * plane.dz_dy
        for x in range(left, right):
            depth, column = quantised(buffer.form, z), np.uint64(x - buffer.area.left)
            if passes(depth_func, depth, stored[column]):
                if depth_writes:
                    stored[column] = depth
                paint_span(canvas, shader, screen, index, y, x, x + 1)
                writes += 1
            z += plane.dz_dx
        add_heat(canvas, y, left, right, 1)
        spans += right > left
        fragments += max(right - left, 0)
    work.spans += spans
    work.fragments += fragments
    work.depth_tests += fragments if style.depth_test else 0
    work.writes += writes
    work.last_fragments, work.last_writes = fragments, writes


def draw(job: Job) -> None:
    screen, canvas = in_drawing_order(job.project(), job.inputs), job.canvas
    form = depth_format(job.state.depth_bits)
    if job.options["quadrants"]:
        areas = _quadrants(job.area)
        values = np.empty((areas[0].bottom, areas[0].right), np.float32)
        for area in areas:
            values[:] = canvas.clear_depth
            _draw_area(job, screen, DepthBuffer(values, form, area))
            # The method is done with these depths; the frame keeps a copy for viewing.
            kept = canvas.depth[area.top : area.bottom, area.left : area.right]
            kept[:] = values[: len(kept), : kept.shape[1]]
            if job.budget.exhausted:
                break
    else:
        values = canvas.depth
        _draw_area(job, screen, DepthBuffer(values, form, job.area))
    job.count_memory(values)
    job.resolve(screen, depth=False)


def _draw_area(job: Job, screen: Screen, buffer: DepthBuffer) -> None:
    canvas, taken_before = job.canvas, job.budget.taken
    works = job.budget.run_in_lockstep(
        lambda band, work: _draw_band(screen, job.shader, canvas, buffer, band, work),
        bands(buffer.area),
        WORK,
        steps=len(screen.triangles),
    )
    job.count(works)
    if job.stepping:
        job.explanation = _explain(job, screen, buffer, job.budget.taken - taken_before - 1, works)


def _quadrants(area: Area) -> list[Area]:
    x, y = (area.right + 1) // 2, (area.bottom + 1) // 2
    columns, rows = ((0, x), (x, area.right)), ((0, y), (y, area.bottom))
    return [Area(left, top, right, bottom) for top, bottom in rows for left, right in columns]


def _explain(
    job: Job, screen: Screen, buffer: DepthBuffer, index: int, works: np.ndarray
) -> Explanation:
    triangle, drew_it = screen.triangles[index], works[works["steps"] == index + 1]
    fragments, writes = int(drew_it["last_fragments"].sum()), int(drew_it["last_writes"].sum())
    marks = [triangle_mark("current", screen, index)]
    if job.options["quadrants"]:
        marks.append(area_mark("other", buffer.area))
    return Explanation(
        f"A triangle of polygon {triangle['face']} covers {counted(fragments, 'pixel')}: "
        f"{writes:,} pass the depth test and {fragments - writes:,} fail it.",
        marks,
    )


METHOD = Method(
    name="zbuffer",
    title="Z-buffer",
    summary="Keeps the nearest depth at every pixel, as OpenGL does.",
    draw=draw,
    options=(
        Option("quadrants", False, "Draw in four passes, with a quarter of the depth memory."),
    ),
    counters=COUNTERS,
    work=("fragments",),
)
