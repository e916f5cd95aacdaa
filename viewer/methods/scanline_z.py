"""The scan-line depth buffer (Myers, 1975).

Idea   Finish the picture one line at a time, so that the depth buffer need be only one line high.
       A list holds the triangles that cross the line. From line to line few of them change, and
       each depth follows from the one before by an addition.
Cost   The z-buffer's comparisons, plus a sort of the triangles by their first line. It needs all
       the triangles before it can start.
Fails  Where the z-buffer does: z-fighting, and glass.

The list is kept in drawing order, so every depth and blend setting acts as it does in OpenGL.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.decorators import Record, inline, kernel
from viewer.methods.shared.scan_lines import (
    Buckets,
    bucketed,
    count_at,
    line_mark,
    scan_bands,
    starting_at,
    triangles_in,
)
from viewer.pipeline.blend_order import in_drawing_order
from viewer.pipeline.canvas import Canvas, add_heat, paint_span
from viewer.pipeline.coverage import Area, span
from viewer.pipeline.depth import DepthFormat, depth_format, passes, quantised, window_plane
from viewer.pipeline.explanation import Explanation, triangle_mark, triangle_name
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method
from viewer.pipeline.screen import Screen
from viewer.pipeline.shade import Shader
from viewer.text import counted

COUNTERS = {
    "lines": "scan lines that some triangle crosses",
    "activated": "triangles put on the active list, each at its first line",
    "carried": "triangles that stay on the active list from the line before",
    "spans": "runs of pixels that one triangle covers on one line",
    "fragments": "pixels covered by a polygon, hidden or not",
    "depth_tests": "comparisons with the stored depth",
    "writes": "fragments that passed; more than `pixels` is overdraw",
}
_WORK = work_type(COUNTERS, y=np.int64, place=np.int64, joined=np.int64, last_writes=np.int64)
_NEW_LINE = -1  # as `work.place`, which is otherwise a place in the active list

_ACTIVE = np.dtype(
    [
        ("z", np.float64),  # on this line, at x = 0
        ("dz_dx", np.float64),
        ("dz_dy", np.float64),
        ("triangle", np.int32),
        ("bottom", np.int32),
    ]
)


class _Tables(NamedTuple):
    triangles: np.ndarray  # the screen triangles of this band
    waiting: Buckets  # places in `triangles`, by first line
    active: np.ndarray  # (2, n) _ACTIVE: the list for even lines, and that for odd ones
    depths: np.ndarray  # the depth buffer, of one line
    form: DepthFormat


@kernel
def _scan(
    screen: Screen, shader: Shader, canvas: Canvas, tables: _Tables, band: Area, work: Work
) -> None:
    for y in range(band.top, band.bottom):
        active = tables.active[y % 2, : count_at(tables.waiting, y)]
        if len(active) == 0:
            continue
        if not take_step(work):
            return
        _update_active_list(screen, shader, tables, y, work)
        tables.depths[:] = canvas.clear_depth
        for place in range(len(active)):
            if not take_step(work):
                break
            work.place = place
            _draw_span(screen, shader, canvas, tables, active[place], y, band, work)
        for x in range(band.right):  # the method is done with these; the frame keeps a copy
            canvas.depth[y, x] = tables.depths[x]


@inline
def _update_active_list(
    screen: Screen, shader: Shader, tables: _Tables, y: int, work: Work
) -> None:
    """Merge the triangles that go on from the line before with those that start on this one."""
    before = tables.active[1 - y % 2, : count_at(tables.waiting, y - 1)]
    active, bucket = tables.active[y % 2], starting_at(tables.waiting, y)
    old, new, count, joined = 0, bucket.start, 0, 0
    while old < len(before) or new < bucket.stop:
        index = len(screen.triangles)
        if new < bucket.stop:
            index = tables.triangles[tables.waiting.entries[new]]
        while old < len(before) and before[old].triangle < index:
            active[count] = before[old]
            active[count].z += before[old].dz_dy
            count += y < before[old].bottom  # one that has ended is written over
            old += 1
        if new < bucket.stop:
            _activate(screen, shader, tables.form, index, y, active[count])
            new, count = new + 1, count + 1
            joined += screen.boxes[index].top == y  # a band's first bucket also has older ones
    work.y, work.place, work.joined = y, _NEW_LINE, joined
    work.lines += 1
    work.activated += joined
    work.carried += count - joined


@inline
def _activate(
    screen: Screen, shader: Shader, form: DepthFormat, index: int, y: int, entry: Record
) -> None:
    triangle = screen.triangles[index]
    plane = window_plane(triangle, shader.styles[triangle.style], form)
    entry.z, entry.dz_dx, entry.dz_dy = plane.z + y * plane.dz_dy, plane.dz_dx, plane.dz_dy
    entry.triangle, entry.bottom = index, screen.boxes[index].bottom


@inline
def _draw_span(
    screen: Screen,
    shader: Shader,
    canvas: Canvas,
    tables: _Tables,
    entry: Record,
    y: int,
    band: Area,
    work: Work,
) -> None:
    index, dz_dx = entry.triangle, entry.dz_dx
    triangle = screen.triangles[index]
    style = shader.styles[triangle.style]
    depth_func, depth_writes = style.depth_passes, style.depth_writes
    left, right = span(triangle, y, band)
    z, writes = entry.z + left * dz_dx, 0
    for x in range(left, right):
        depth = quantised(tables.form, z)
        if passes(depth_func, depth, tables.depths[np.uint64(x)]):
            if depth_writes:
                tables.depths[np.uint64(x)] = depth
            paint_span(canvas, shader, screen, index, y, x, x + 1)
            writes += 1
        z += dz_dx
    add_heat(canvas, y, left, right, 1)
    fragments = max(right - left, 0)
    work.spans += fragments > 0
    work.fragments += fragments
    work.depth_tests += fragments if style.depth_test else 0
    work.writes += writes
    work.last_writes = writes


def draw(job: Job) -> None:
    screen, canvas = in_drawing_order(job.project(), job.inputs), job.canvas
    form = depth_format(job.state.depth_bits)

    def scan(band: Area, work: Work) -> _Tables:
        triangles, lines = triangles_in(screen, band)
        waiting = bucketed(lines, band)
        active = np.empty((2, waiting.crossing.max() + 1), _ACTIVE)
        tables = _Tables(triangles, waiting, active, np.empty(band.right, np.float32), form)
        _scan(screen, job.shader, canvas, tables, band, work)
        return tables

    latest = scan_bands(job, screen, scan, _WORK)
    job.resolve(screen, depth=False)
    if latest:
        job.explanation = _explain(job, screen, *latest)


def _explain(job: Job, screen: Screen, tables: _Tables, work: Work) -> Explanation:
    y, place = int(work["y"]), int(work["place"])
    active = tables.active[y % 2, : count_at(tables.waiting, y)]
    marks = [line_mark("context", y, 0, job.area.right)]
    if place == _NEW_LINE:
        return Explanation(
            f"Line {y} starts with a cleared depth row; of its active triangles, "
            f"{len(active) - work['joined']:,} go on from the line before "
            f"and {work['joined']:,} join.",
            marks,
        )
    index, writes = active["triangle"][place], int(work["last_writes"])
    left, right = _span_of(screen, index, y, job.area)
    pixels = max(right - left, 0)
    return Explanation(
        f"Triangle {triangle_name(job.mesh, screen, index)} covers {counted(pixels, 'pixel')} "
        f"of line {y}: {writes:,} pass the depth test and {pixels - writes:,} fail it.",
        [
            *marks,
            triangle_mark("other", screen, index),
            line_mark("current", y, left, left + pixels),
        ],
    )


@kernel
def _span_of(screen: Screen, index: int, y: int, area: Area) -> tuple[int, int]:
    return span(screen.triangles[index], y, area)


METHOD = Method(
    name="scanline-z",
    title="Scan-line z-buffer",
    summary="Draws line by line, with a depth buffer only one line high.",
    draw=draw,
    counters=COUNTERS,
    work=("fragments",),
)
