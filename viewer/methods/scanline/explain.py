"""Describe the latest step: the line with its active edges, and the span just painted."""

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.outlines.joining import Outlines, name_of, outline_mark
from viewer.methods.scanline.spans import ALONE, COMPARED, NEW_LINE, REUSED, SPLIT
from viewer.methods.scanline.tables import Tables
from viewer.methods.shared.scan_lines import count_at, line_mark, starting_at
from viewer.pipeline.explanation import Explanation, Mark
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen

_REASONS = {
    ALONE: "no other flag is on, so no depth is needed",
    REUSED: "the edge order holds and nothing pierces it, so the answer of the line before stands",
    COMPARED: "of the {on:,} that are on, it is the nearest at both ends",
    SPLIT: "it is the nearest until another cuts through it, where the span is split",
}


def explain(
    job: Job, screen: Screen, outlines: Outlines, tables: Tables, work: Work
) -> Explanation:
    y, decision = int(work["y"]), int(work["decision"])
    active = tables.active[: count_at(tables.edges, y)]
    dots = np.array([[(x - 0.5, y)] * 2 for x in np.unique(active["x"])])
    marks = [line_mark("context", y, 0, job.area.right), Mark("other", dots)]
    if decision == NEW_LINE:
        change = _change(tables, y, bool(work["order_holds"]))
        summary = f"Line {y} has {len(active):,} active edges{change}."
        return Explanation(summary=summary, marks=marks)

    left, right = int(work["left"]), int(work["right"])
    front = tables.polygons["triangle"][work["front"]]
    name, reason = name_of(job, screen, front), _REASONS[decision].format(on=work["on_count"])
    outline = outline_mark("other", screen, outlines, np.array([front]))
    return Explanation(
        summary=f"Pixels {left} to {right - 1} show polygon {name}: {reason}.",
        marks=[outline, *marks, line_mark("current", y, left, right)],
    )


def _change(tables: Tables, y: int, order_holds: bool) -> str:
    if order_holds:
        return ": each has moved by its slope, and their order holds"
    if y == tables.edges.top:  # these tables know nothing of the line before
        return ", sorted by x"
    new = len(starting_at(tables.edges, y))
    ended = count_at(tables.edges, y - 1) + new - count_at(tables.edges, y)
    if new or ended:
        return f": {new:,} started and {ended:,} ended, so the order changes"
    return ": some have crossed, so the order changes"
