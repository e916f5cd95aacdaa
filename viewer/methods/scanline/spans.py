"""Walk along each line from edge to edge, and decide what each span shows."""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.casts import wide
from viewer.jit.decorators import Record, inline, kernel, routine
from viewer.methods.outlines.joining import Outlines
from viewer.methods.scanline.tables import Tables, flip_flag, update_active_edges
from viewer.methods.shared.depth_order import lead, lead_change
from viewer.methods.shared.scan_lines import BAND_LINES, count_at
from viewer.pipeline.canvas import Canvas, add_heat
from viewer.pipeline.coverage import Area
from viewer.pipeline.screen import Screen

COUNTERS = {
    "lines": "scan lines that some edge crosses",
    "lines_in_order": "lines with the same edges, in the same order, as the line before",
    "edges_activated": f"edges put on the active list, which restarts every {BAND_LINES} lines",
    "edges_carried": "edges kept from the line before, their x found by one addition",
    "spans": "runs of pixels decided at once",
    "spans_alone": "spans with one polygon on, which need no depth",
    "spans_reused": "spans with several polygons on that took the answer of the line before",
    "splits": "spans cut short where one surface passes through another",
    "depth_tests": "comparisons of two polygons' depths at a point",
    "writes": "pixels painted, each only once",
}
_WATCHED = ("decision", "y", "order_holds", "on_count", "left", "right", "front")
WORK = work_type(COUNTERS, **dict.fromkeys(_WATCHED, np.int64))

# What a step did.
NEW_LINE, ALONE, REUSED, COMPARED, SPLIT = range(5)


class _Span(NamedTuple):
    y: int
    left: int
    right: int
    edge: int  # the place in the active list of the edge to its left
    on_count: int


@kernel
def scan(
    screen: Screen,
    outlines: Outlines,
    canvas: Canvas,
    tables: Tables,
    band: Area,
    reuse: bool,
    work: Work,
) -> None:
    for y in range(band.top, band.bottom):
        active = tables.active[: count_at(tables.edges, y)]
        if len(active) == 0:
            continue
        if not take_step(work):
            return
        order_holds = update_active_edges(screen, outlines, tables, y, band, work)
        work.decision, work.y, work.order_holds = NEW_LINE, y, order_holds
        work.lines += 1
        work.lines_in_order += order_holds

        on_count = 0
        for k in range(len(active)):
            on_count = flip_flag(tables, active[k].polygon, on_count)
            if not order_holds:
                active[k].front_until = 0
            if on_count == 0:
                continue
            left, right = wide(active[k].x), wide(active[k + 1].x)
            while left < right:
                if not take_step(work):
                    return
                span = _Span(y, left, right, k, on_count)
                left = _draw_span(canvas, tables, span, reuse and order_holds, work)


@inline
def _draw_span(canvas: Canvas, tables: Tables, span: _Span, remember: bool, work: Work) -> int:
    """Paint as much of the span as one polygon shows. Returns where that ends."""
    edge, stop, tests_before = tables.active[span.edge], span.right, work.depth_tests
    if span.on_count == 1:
        decision, front = ALONE, tables.on[0]
    elif span.y < edge.front_until:
        decision, front = REUSED, edge.front
    else:
        front = _nearest_at_left(tables, span, work)
        stop = _first_pierced(tables, span, front, work)
        decision = COMPARED if stop == span.right else SPLIT
        # Looking ahead pays only where the edge order is steady, which on a fine mesh it never is.
        if remember and span.left == edge.x and stop == span.right:
            edge.front, edge.front_until = front, _line_of_piercing(tables, span, front, work)

    triangle = tables.polygons[front].triangle
    for x in range(span.left, stop):
        canvas.shown[np.uint64(span.y), np.uint64(x)] = triangle
    add_heat(canvas, span.y, span.left, stop, 1)
    add_heat(canvas, span.y, span.left, span.left + 1, work.depth_tests - tests_before)
    _record(work, decision, span, front, stop)
    return stop


@inline
def _nearest_at_left(tables: Tables, span: _Span, work: Work) -> int:
    front = tables.on[0]
    for k in range(1, span.on_count):
        if lead(tables.polygons[front], tables.polygons[tables.on[k]], span.left, span.y) < 0.0:
            front = tables.on[k]
    work.depth_tests += span.on_count - 1
    return front


@inline
def _first_pierced(tables: Tables, span: _Span, front: int, work: Work) -> int:
    """The first pixel at which another polygon has come through `front`, or the span's end."""
    stop, polygon = span.right, tables.polygons[front]
    if stop == span.left + 1:
        return stop
    for k in range(span.on_count):
        other = tables.polygons[tables.on[k]]
        at_end = lead(polygon, other, stop - 1, span.y)
        if at_end < 0.0:
            pixels_lost = np.ceil(at_end / -abs(lead_change(polygon, other, 1.0, 0.0)))
            stop = int(max(stop - pixels_lost, span.left + 1))
    work.depth_tests += span.on_count - 1
    return stop


@routine
def _line_of_piercing(tables: Tables, span: _Span, front: int, work: Work) -> int:
    """The first line on which another polygon may come through `front` between the span's edges.

    The two edges sweep out a trapezium, so it is enough to follow the depths down each of them.
    """
    lines, polygon = float(BAND_LINES), tables.polygons[front]
    for k in range(span.on_count):
        if tables.on[k] != front:
            other = tables.polygons[tables.on[k]]
            for side in range(span.edge, span.edge + 2):
                lines = min(lines, _lines_in_front(polygon, other, tables.active[side], span.y))
            work.depth_tests += 2
    return span.y + int(lines)


@inline
def _lines_in_front(polygon: Record, other: Record, edge: Record, y: int) -> float:
    """For how many lines down an edge `polygon` stays before `other`."""
    now = lead(polygon, other, edge.scaled_x / edge.scale, y)
    change = lead_change(polygon, other, edge.scaled_dx / edge.scale, 1.0)
    return 0.0 if now < 0.0 else now / -change if change < 0.0 else np.inf


@inline
def _record(work: Work, decision: int, span: _Span, front: int, stop: int) -> None:
    work.spans += 1
    work.spans_alone += decision == ALONE
    work.spans_reused += decision == REUSED
    work.splits += decision == SPLIT
    work.writes += stop - span.left
    work.decision, work.on_count, work.front = decision, span.on_count, front
    work.left, work.right = span.left, stop
