"""Describe the latest step: the line, the active edges, the flags and the spans so far."""

from itertools import pairwise

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.scanline.spans import ALONE, COMPARED, NEW_LINE, REUSED, SPLIT
from viewer.methods.scanline.tables import Tables
from viewer.methods.shared.scan_lines import count_at, line_mark, starting_at
from viewer.pipeline.explanation import (
    Explanation,
    Mark,
    Table,
    excerpt,
    triangle_mark,
    triangle_name,
)
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen

PSEUDOCODE = (
    "sort the edges by their first line",
    "for each line y, from the top:",
    "  update the active edges; sort them by x",
    "  at each edge, flip its polygon's flag",
    "  for each span up to the next edge:",
    "    one flag on: paint that polygon",
    "    same order, no piercing: as on y - 1",
    "    else: paint the nearest that is on",
    "      and split where another cuts through",
)
_LINES = {NEW_LINE: 2, ALONE: 5, REUSED: 6, COMPARED: 7, SPLIT: 8}
_REASONS = {
    ALONE: "no other flag is on, so no depth is needed",
    REUSED: "the edge order holds and nothing pierces it, so the answer of the line before stands",
    COMPARED: "of the {on:,} that are on, it is the nearest at both ends",
    SPLIT: "it is the nearest until another cuts through it, where the span is split",
}
_ROWS = 8


def explain(job: Job, screen: Screen, tables: Tables, work: Work) -> Explanation:
    """Call this while the canvas still holds screen triangles."""
    y, decision = int(work["y"]), int(work["decision"])
    active = tables.active[: count_at(tables.edges, y)]
    values: dict[str, object] = {"line": y, "active edges": len(active)}
    values["edge order"] = "as before" if work["order_holds"] else "changed"
    dots = np.array([[(x - 0.5, y)] * 2 for x in np.unique(active["x"])])
    marks = [line_mark("context", y, 0, job.area.right), Mark("other", dots)]
    if decision == NEW_LINE:
        summary = _line_summary(tables, y, bool(work["order_holds"]))
        table = _edge_table(job, screen, tables, active, None)
        return Explanation(_LINES[decision], summary, values, [table], marks)

    edge, left, right = int(work["edge"]), int(work["left"]), int(work["right"])
    # The kernel may have flipped more flags since, on its way to the step that it was refused.
    on = np.flatnonzero(np.bincount(active["polygon"][: edge + 1]) % 2)
    front = tables.polygons["triangle"][work["front"]]
    name, reason = triangle_name(job.mesh, screen, front), _REASONS[decision].format(on=len(on))
    return Explanation(
        _LINES[decision],
        f"Pixels {left} to {right - 1} show triangle {name}: {reason}.",
        values | {"span": f"{left} to {right - 1}", "flags on": len(on), "shows": name},
        [
            _edge_table(job, screen, tables, active, edge),
            _flag_table(job, screen, tables.polygons[on], work),
            _span_table(job, screen, job.canvas.shown[y, :right]),
        ],
        [triangle_mark("other", screen, front), *marks, line_mark("current", y, left, right)],
    )


def _line_summary(tables: Tables, y: int, order_holds: bool) -> str:
    new = len(starting_at(tables.edges, y))
    ended = count_at(tables.edges, y - 1) + new - count_at(tables.edges, y)
    if order_holds:
        return f"On line {y} each edge moves by its slope, and their order holds."
    if y == tables.edges.top:
        return f"Line {y} starts a band, so its {new:,} edges all come from the edge table."
    if new or ended:
        return f"On line {y}, {new:,} edges start and {ended:,} have ended, so the order changes."
    return f"On line {y} edges have crossed, so their order changes."


def _edge_table(
    job: Job, screen: Screen, tables: Tables, active: np.ndarray, current: int | None
) -> Table:
    shown, rows = excerpt(len(active), current or 0, _ROWS), []
    for k in shown:
        edge = active[k]
        name = triangle_name(job.mesh, screen, tables.polygons["triangle"][edge["polygon"]])
        flag = "out" if edge["polygon"] in active["polygon"][:k] else "in"
        rows.append((edge["x"], edge["scaled_dx"] / edge["scale"], name, flag))
    lit = None if current is None else current - shown.start
    return Table("Active edges", ("x", "dx/dy", "triangle", "flag"), rows, lit)


def _flag_table(job: Job, screen: Screen, on: np.ndarray, work: Work) -> Table:
    """The polygons that are on, nearest first, with their depths if this step worked them out."""
    ends = np.array([[work["left"]], [work["right"] - 1]])
    depths = (on["z"] + ends * on["dz_dx"] + work["y"] * on["dz_dy"]).T
    is_front = on["triangle"] == job.canvas.shown[work["y"], work["left"]]
    compared = work["decision"] in (COMPARED, SPLIT)
    rows = [
        (
            triangle_name(job.mesh, screen, on["triangle"][k]),
            *(depths[k] if compared else ("-", "-")),
        )
        for k in np.lexsort((depths[:, 0], ~is_front))[:_ROWS]
    ]
    return Table("Flags on", ("triangle", "z left", "z right"), rows, 0)


def _span_table(job: Job, screen: Screen, painted: np.ndarray) -> Table:
    cuts = [0, *(np.flatnonzero(np.diff(painted)) + 1), len(painted)]
    runs = [(left, right) for left, right in pairwise(cuts) if painted[left] >= 0]
    rows = [(a, b - 1, triangle_name(job.mesh, screen, painted[a])) for a, b in runs[-_ROWS // 2 :]]
    return Table("Painted on this line", ("from x", "to x", "triangle"), rows, len(rows) - 1)
