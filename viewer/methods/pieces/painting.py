"""Paint pieces in a given order, with no depth test at all.

A piece is painted as its polygon's own pixels, less those beyond its cutting lines. Its corners
are never scan-converted, so no crack opens at a cut, and no pixel is blended twice.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import row
from viewer.jit.budget import Work, reach_step, work_type
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel, routine
from viewer.jit.intrinsics import prefetch
from viewer.jit.threads import chunks, in_parallel
from viewer.limits import MAX_IMAGE_SIDE
from viewer.methods.pieces.lines import (
    PaintList,
    clip,
    find_lines,
    new_scratch,
    triangles_of,
    value_at,
)
from viewer.methods.shared.painting import PAINT_COUNTERS
from viewer.pipeline.canvas import Canvas, add_heat, paint_span
from viewer.pipeline.coverage import Area, bands, span
from viewer.pipeline.job import Job
from viewer.pipeline.screen import SUBPIXELS, Screen, Triangle
from viewer.pipeline.shade import Shader

_WORK = work_type(PAINT_COUNTERS)
_FEW_ROWS = 12  # trying this many is quicker than working out which of them a piece reaches
_LOOK_AHEAD = 4  # pieces
_SLACK = 1e-6  # pixels; more than any rounding in a line


class Brush(NamedTuple):
    """All that one thread needs to paint pieces."""

    screen: Screen
    shader: Shader
    canvas: Canvas
    painting: PaintList
    scratch: tuple[np.ndarray, np.ndarray]


def paint_pieces(job: Job, screen: Screen, painting: PaintList) -> None:
    canvas, parts, count = job.canvas, bands(job.area), len(painting.order)
    rows = np.empty((2, count), np.int16)  # the top and bottom of each entry's polygon
    in_parallel(lambda part: _find_rows(screen.boxes, painting, rows, *part), chunks(count, 20_000))

    def paint(band: Area, work: Work) -> None:
        entries = np.flatnonzero((rows[0] < band.bottom) & (rows[1] > band.top))
        brush = Brush(screen, job.shader, canvas, painting, new_scratch(painting))
        _paint_band(brush, entries, band, work)

    job.count(job.budget.run_uncounted(paint, parts, _WORK, count * len(parts), "Painting"))
    job.count_memory(rows, painting.planes, painting.starts)
    job.resolve(screen)


@kernel
def _find_rows(
    boxes: np.ndarray, painting: PaintList, rows: np.ndarray, start: int, stop: int
) -> None:
    """Spare each band from looking up every piece's triangles."""
    for entry in range(start, stop):
        top, bottom = MAX_IMAGE_SIDE, 0
        for index in triangles_of(painting, painting.order[entry]):
            box = boxes[unsigned(index)]
            top, bottom = min(top, box.top), max(bottom, box.bottom)
        rows[0, entry], rows[1, entry] = top, bottom


@kernel
def _paint_band(brush: Brush, entries: np.ndarray, band: Area, work: Work) -> None:
    """`entries` are the places in the order of those pieces that may reach the band."""
    order = brush.painting.order
    for place, entry in enumerate(entries):
        if not reach_step(work, entry):
            return
        later = entries[min(place + _LOOK_AHEAD, len(entries) - 1)]
        _look_ahead(brush, order[unsigned(later)])
        work.writes += _paint_piece(brush, order[unsigned(entry)], band)


@routine
def paint_within(brush: Brush, order: np.ndarray, area: Area) -> int:
    """Paint these pieces' pixels within an area, and count them."""
    writes = 0
    for place, piece in enumerate(order):
        _look_ahead(brush, order[min(place + _LOOK_AHEAD, len(order) - 1)])
        writes += _paint_piece(brush, piece, area)
    return writes


@inline
def _paint_piece(brush: Brush, piece: int, band: Area) -> int:
    screen, shader, canvas, painting, (lines, rings) = brush
    writes = 0
    for index in triangles_of(painting, piece):
        box, triangle = screen.boxes[index], screen.triangles[index]
        top, bottom = max(box.top, band.top), min(box.bottom, band.bottom)
        count = find_lines(painting, piece, triangle, lines)
        if count and bottom - top > _FEW_ROWS:
            count, first, stop = _bounds(triangle, lines, count, rings)
            top, bottom = max(top, first), min(bottom, stop)
        _solve_for_x(lines, count)
        for y in range(top, bottom):
            left, right = _piece_span(triangle, lines, count, y, band)
            paint_span(canvas, shader, screen, index, y, left, right)
            add_heat(canvas, y, left, right, 1)
            writes += max(right - left, 0)
    return writes


@inline
def _look_ahead(brush: Brush, piece: int) -> None:
    """In depth order, what the next pieces need lies all over memory."""
    screen, painting = brush.screen, brush.painting
    index = triangles_of(painting, piece).start
    prefetch(screen.triangles, index)
    prefetch(screen.boxes, index)
    prefetch(painting.planes, 4 * painting.pieces[unsigned(piece)].cutter)


@inline
def _solve_for_x(lines: np.ndarray, count: int) -> None:
    """Divide once and not in every row. Each line keeps its a, whose sign gives the side."""
    for k in range(count):
        per_a = -1.0 / lines[k, 0]
        lines[k, 1] *= per_a
        lines[k, 2] *= per_a


@inline
def _piece_span(
    triangle: Triangle, lines: np.ndarray, count: int, y: int, band: Area
) -> tuple[int, int]:
    """The triangle's span, within the lines. A centre on a line goes to the piece on its right."""
    left, right = span(triangle, y, band)
    low, high = float(band.left), float(band.right)
    for k in range(count):
        a, slope, start = row(lines, k)
        crossing = start + slope * y
        low = max(low, crossing if a > 0.0 else low)
        high = min(high, high if a > 0.0 else crossing)
    low, high = min(low, float(band.right)), max(high, 0.0)
    return max(left, int(np.ceil(low))), min(right, int(np.ceil(high)))


@routine
def _bounds(
    triangle: Triangle, lines: np.ndarray, count: int, rings: np.ndarray
) -> tuple[int, int, int]:
    """Drop the lines that miss a piece. Returns how many are left, and the rows that it reaches."""
    ring, size, kept = rings[0], 3, 0
    ring[0, 0], ring[0, 1] = triangle.x0 / SUBPIXELS, triangle.y0 / SUBPIXELS
    ring[1, 0], ring[1, 1] = triangle.x1 / SUBPIXELS, triangle.y1 / SUBPIXELS
    ring[2, 0], ring[2, 1] = triangle.x2 / SUBPIXELS, triangle.y2 / SUBPIXELS
    for k in range(count):
        a, b, c = row(lines, k)
        slack, least = _SLACK * (abs(a) + abs(b)), np.inf
        for corner in range(size):
            least = min(least, value_at((a, b, c), ring, corner))
        if least <= slack:
            lines[kept, 0], lines[kept, 1], lines[kept, 2] = a, b, c
            kept += 1
            size = clip(ring, size, (a, b, c + slack), rings[kept % 2])
            ring = rings[kept % 2]
    if size == 0:
        return 0, 0, 0
    top = bottom = ring[0, 1]
    for corner in range(size):
        top, bottom = min(top, ring[corner, 1]), max(bottom, ring[corner, 1])
    return kept, int(np.ceil(top - _SLACK)), int(np.floor(bottom + _SLACK)) + 1
