"""One step of the depth sort, as a learner sees it."""

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.depth_sort import ordering, overlap
from viewer.methods.depth_sort.queue import Ordering
from viewer.methods.pieces.outlines import PieceNames
from viewer.methods.pieces.polygons import NONE
from viewer.pipeline.coverage import Area
from viewer.pipeline.explanation import Explanation, area_mark
from viewer.pipeline.job import Job

_SENTENCES = {
    overlap.RECTANGLES: "The rectangles around {s} and {t} are apart.",
    overlap.S_BEHIND: "{s} is wholly behind the plane of {t}, so cannot hide it.",
    overlap.T_IN_FRONT: "{t} is wholly in front of the plane of {s}.",
    overlap.PROJECTIONS: "{s} and {t} do not overlap in the picture.",
    ordering.CUT_PAIR: "No test lets {s} or {t} go first, so {cut}.",
    ordering.CUT_CYCLE: "{s} hides {t}, which closes a cycle, so {cut}.",
    ordering.LEAVE_CYCLE: "{s} and {t} close a cycle too thin to cut.",
    ordering.SWAP: "{s} hides part of {t}, so {t} moves to the head of the list.",
    ordering.PAINT: "{s} can hide nothing that is left, so it is painted.",
}
_WINDOW_SENTENCES = {
    ordering.HALVE: "This window's list of {:,} is crowded in depth, so the window is halved.",
    ordering.TAKE_WINDOW: "This window's list of {:,} is clipped to it and sorted, farthest first.",
}


def explain(job: Job, state: Ordering, work: Work) -> Explanation:
    if not work["windows"]:
        return _explain_in_list(job, state, work)
    window = area_mark("context", np.array([[work[side] for side in Area._fields]], float))
    if work["action"] in _WINDOW_SENTENCES:
        return Explanation(_WINDOW_SENTENCES[work["action"]].format(work["listed"]), [window])
    step = _explain_in_list(job, state, work)
    return Explanation(step.summary, [window, *step.marks])


def _explain_in_list(job: Job, state: Ordering, work: Work) -> Explanation:
    entries, pieces = state.listing.entries, state.listing.pool.pieces
    names = PieceNames(job.mesh, job.prepared, pieces)
    action, s, t = int(work["action"]), int(work["s"]), int(work["t"])

    def called(piece: int) -> str:
        return f"{'polygon' if pieces[piece]['cutter'] == NONE else 'piece'} {names.name(piece)}"

    words, marks = {"s": called(s)}, [names.mark("current", [s])]
    if t != NONE:
        words["t"] = called(t)
        marks.insert(0, names.mark("other", [t]))
    if action == overlap.RECTANGLES:
        boxes = [entries[k][["left", "top", "right", "bottom"]].tolist() for k in (s, t)]
        marks.insert(0, area_mark("context", np.subtract(boxes, 0.0 if work["windows"] else 0.5)))
    if action in (ordering.CUT_PAIR, ordering.CUT_CYCLE):
        far = entries[work["was_cut"]]["far_part"]
        near = entries[far]["next"]
        words["cut"] = (
            f"the plane of {called(work['cutter'])} cuts {called(work['was_cut'])} "
            f"into {names.name(far)} (far) and {names.name(near)} (near)"
        )
        marks = [names.mark("context", [s, t]), names.mark("other", [work["cutter"]])]
        marks.append(names.mark("current", [far, near]))
    sentence = _SENTENCES[action].format(**words)
    return Explanation(sentence[0].upper() + sentence[1:], marks)
