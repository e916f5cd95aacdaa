"""Questions on the scan-line method: the active edges, and what a span shows."""

from itertools import combinations

from viewer.blackboard.questions import marks
from viewer.blackboard.questions.question import (
    Choice,
    Question,
    Questions,
    among,
    by_name,
    depth_digits,
    one_of,
)
from viewer.blackboard.run import Run
from viewer.text import listed
from viewer.textbook.geometry import Point
from viewer.textbook.scanline import Entry
from viewer.tracing.replay import Moment

_EDGES_SHOWN = 9  # by the page's edge table, at its smallest


def scanline(moment: Moment, run: Run) -> Questions:
    if moment.kind == "line":
        yield from _active_edges(moment, run)
    elif moment.kind in ("nearest", "split") and len(moment["on"]) <= 4:
        yield from _span(moment)


def _active_edges(moment: Moment, run: Run) -> Questions:
    """Only on a line where some edge joins or leaves. Polygons that share an edge count it once."""
    y, entries = moment["y"], [e for bucket in moment["edge_table"].values() for e in bucket]
    named = {e.name: e for e in entries if e.name in e.polygon.edge_names}
    unclear = {e.name for e in entries if e.name in named and e.lines != named[e.name].lines}
    edges = [named[name] for name in sorted(named.keys() - unclear)]
    changed = [edge for edge in edges if (y in edge.lines) != (y - 1 in edge.lines)]
    active = {edge.name for edge in moment["active"]}
    if not (changed and active):
        return
    edges = among([*changed[:4], *[edge for edge in edges if edge.name in active][:2]], edges)

    def choice(entry: Entry) -> Choice:
        edge = entry.polygon.edges[entry.polygon.edge_names.index(entry.name)]
        lines = f": {entry.lines[0]} to {entry.lines[-1]}" * (len(entries) > _EDGES_SHOWN)
        return Choice(entry.name + lines, entry.polygon, edge)

    joining = listed([e.name for e in edges if e.lines[0] == y]) or "none"
    leaving = listed([e.name for e in edges if e.lines[-1] == y - 1]) or "none"
    ends = Point(-0.5, y, 0), Point(run.problem.camera.width - 0.5, y, 0)
    yield Question(
        moment.index,
        "active edges",
        f"Line {y} is next. Which of these edges are active on it?",
        tuple(map(choice, edges)),
        frozenset(number for number, edge in enumerate(edges) if edge.name in active),
        f"An edge is active from its first line to its last. Beginning on line {y}: {joining}. "
        f"Ended on line {y - 1}: {leaving}.",
        (marks.stretches([ends]),),
        focus=y - 1,
        several=True,
    )


def _span(moment: Moment) -> Questions:
    y, span, on = moment["y"], moment["span"], by_name(moment["on"])
    depths = {p: [p.depth_at(x, y) for x in (span[0], span[-1])] for p in on}
    gaps = [a - b for one, other in combinations(depths.values(), 2) for a, b in zip(one, other)]
    if len(span) > 1 and (digits := depth_digits(*gaps)):
        found = [f"{p} has {a:.{digits}f} and {b:.{digits}f}" for p, (a, b) in depths.items()]
        is_split = moment.kind == "split"
        yield one_of(
            moment,
            "span",
            f"The span marked ? is next. As depths at its two ends, {'; '.join(found)}. "
            "What does it show?",
            [*on, "More than one: split it"],
            len(on) if is_split else on.index(moment["left"]),
            "The nearest polygon is not the same at the two ends, so they cross in between."
            if is_split
            else "Depth changes evenly along a span, so the nearest at both ends is so between.",
            marks.block(span[0], y, len(span), 1),
            focus=y,
            likeness=tuple(found),
        )
