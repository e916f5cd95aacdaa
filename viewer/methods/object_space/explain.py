"""What the step-through shows: a piece, the triangle that cuts it, and the pieces that wait."""

import numpy as np

from viewer.geometry.sections import ring_segments
from viewer.methods.object_space.clipping import APART, CUT, IN_FRONT, KEPT, PIERCED, TAKEN, Clipped
from viewer.methods.object_space.convex import Piece
from viewer.pipeline.explanation import Explanation, Mark, Role

_SENTENCES = {
    TAKEN: "A triangle of polygon {face} is next, as one piece.",
    APART: "The piece lies outside this triangle of polygon {other}, so it stays whole.",
    IN_FRONT: "The piece is in front of this triangle of polygon {other}, so it stays whole.",
    CUT: "A triangle of polygon {other} hides this much of polygon {face}, which is cut away.",
    PIERCED: "Polygon {face} pierces polygon {other}: the part behind it is cut away.",
    KEPT: "No triangle is left that could hide this piece of polygon {face}.",
}
_MOST_MARKED = 200


def explain(clipped: Clipped) -> Explanation:
    assert clipped.stopped_at
    (batch, work), screen = clipped.stopped_at, clipped.shapes.screen
    did, count = int(work["did"]), int(work["waiting"])
    face, other = (screen.triangles[work[name]]["face"] for name in ("subject", "cutter"))
    waiting = batch.waiting[:count][::-1]
    if did in (CUT, PIERCED):
        current = batch.inside[:1]
    else:
        current = batch.waiting[count : count + 1] if did == KEPT else waiting[:1]

    marks = [_mark("context", waiting[:_MOST_MARKED]), _mark("current", current)]
    if did not in (TAKEN, KEPT):
        marks.insert(1, Mark("other", ring_segments(screen.corners[work["cutter"], :, :2])))
    return Explanation(_SENTENCES[did].format(face=face, other=other), marks)


def _ring(piece: Piece) -> np.ndarray:
    return np.column_stack([piece["x"], piece["y"]])[: piece["corners"]]


def _mark(role: Role, pieces: np.ndarray) -> Mark:
    sides = [ring_segments(_ring(piece)) for piece in pieces]
    return Mark(role, np.concatenate([np.zeros((0, 2, 2)), *sides]))
