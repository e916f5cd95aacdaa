"""One step of the depth sort, as a learner sees it."""

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.depth_sort import ordering, overlap
from viewer.methods.depth_sort.entries import WAITING, Listing
from viewer.methods.depth_sort.queue import Ordering
from viewer.methods.pieces.outlines import PieceNames
from viewer.methods.pieces.polygons import NONE
from viewer.pipeline.explanation import Explanation, Table, area_mark
from viewer.pipeline.job import Job

PSEUDOCODE = (
    "sort by farthest depth; S is the head",
    "for each T that overlaps S in depth:",
    "  if the rectangles are apart: next T",
    "  if S is behind T's plane: next T",
    "  if T is in front of S's plane: next T",
    "  if the projections are apart: next T",
    "  if no test lets T go first: cut one",
    "  elif T was moved before: cut the cycle",
    "  else: move T to the head, as the new S",
    "paint S, and take the next head",
)
# For each action: its line, its name, and its sentence.
_TOLD = {
    overlap.RECTANGLES: (2, "rectangles", "The rectangles around {s} and {t} are apart."),
    overlap.S_BEHIND: (
        3,
        "S behind T",
        "{s} is wholly behind the plane of {t}, so cannot hide it.",
    ),
    overlap.T_IN_FRONT: (4, "T in front of S", "{t} is wholly in front of the plane of {s}."),
    overlap.PROJECTIONS: (5, "projections", "{s} and {t} do not overlap in the picture."),
    ordering.CUT_PAIR: (6, "none: cut", "No test lets {s} or {t} go first, so {cut}."),
    ordering.CUT_CYCLE: (7, "none: cycle", "{s} hides {t}, which closes a cycle, so {cut}."),
    ordering.LEAVE_CYCLE: (7, "none: cycle", "{s} and {t} close a cycle too thin to cut."),
    ordering.SWAP: (8, "none: swap", "{s} hides part of {t}, so {t} moves to the head."),
    ordering.PAINT: (9, "", "{s} can hide nothing that is left, so it is painted."),
}
_ROWS = 10


def explain(job: Job, state: Ordering, work: Work) -> Explanation:
    entries = state.listing.entries
    names = PieceNames(job.mesh, job.prepared, state.listing.pool.pieces)
    action, s, t = int(work["action"]), int(work["s"]), int(work["t"])
    line, test, sentence = _TOLD[action]
    values: dict[str, object] = {"S": names.name(s)}
    values["S's nearest depth"] = entries[s]["nearest"] / job.mesh.scale
    marks = [names.mark("current", [s])]
    if t != NONE:
        values["T"] = names.name(t)
        values["T's farthest depth"] = entries[t]["farthest"] / job.mesh.scale
        values["deciding test"] = test
        marks.insert(0, names.mark("other", [t]))
    if action == overlap.RECTANGLES:
        boxes = [entries[k][["left", "top", "right", "bottom"]].tolist() for k in (s, t)]
        marks.insert(0, area_mark("context", np.subtract(boxes, 0.5)))
    cut = ""
    if action in (ordering.CUT_PAIR, ordering.CUT_CYCLE):
        far = entries[work["was_cut"]]["far_part"]
        parts = [far, entries[far]["next"]]
        cut = f"the plane of {names.name(work['cutter'])} cuts {names.name(work['was_cut'])}"
        values["far and near part"] = ", ".join(names.name(part) for part in parts)
        marks = [names.mark("context", [s, t]), names.mark("other", [work["cutter"]])]
        marks.append(names.mark("current", parts))
    summary = sentence.format(s=values["S"], t=values.get("T"), cut=cut)
    return Explanation(line, summary, values, [_list_table(job, state, names, work)], marks)


def _list_table(job: Job, state: Ordering, names: PieceNames, work: Work) -> Table:
    """The list as the step leaves it, below the last pieces that were painted."""
    moved = state.moved["piece"][: work["height"]][::-1]
    notes = dict.fromkeys(state.order[-2:], "painted") | dict.fromkeys(moved[:_ROWS], "moved")
    if 0 < len(moved) <= _ROWS:
        notes[moved[-1]] = ""  # it came to the head in its turn
    notes |= dict.fromkeys(_farthest_waiting(state.listing), "")
    shown, rows = list(notes)[:_ROWS], []
    for piece in shown:
        entry, scale = state.listing.entries[piece], job.mesh.scale
        role = "S" if piece == work["s"] else "T" if piece == work["t"] else ""
        depths = entry["farthest"] / scale, entry["nearest"] / scale
        rows.append((names.name(piece), *depths, f"{role} {notes[piece]}".strip()))
    current = shown.index(work["s"]) if work["s"] in shown else None
    return Table("List", ("piece", "farthest", "nearest", "note"), rows, current)


def _farthest_waiting(listing: Listing) -> np.ndarray:
    entries = listing.entries[: listing.pool.used[0]["pieces"]]
    waiting = np.flatnonzero(entries["status"] == WAITING)
    whole = waiting < listing.wholes
    # At one depth, parts come before whole polygons.
    return waiting[np.lexsort((waiting, whole, -entries["farthest"][waiting]))[:_ROWS]]
