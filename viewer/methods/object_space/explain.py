"""What the step-through shows: a piece, what cuts it, and the pieces that wait."""

import numpy as np

from viewer.geometry.patches import outline
from viewer.geometry.sections import ring_segments
from viewer.geometry.triangle_tree import is_patch, patch_of
from viewer.methods.object_space.clipping import (
    APART,
    CUT,
    IN_FRONT,
    KEPT,
    PIERCED,
    TAKEN,
    UNDECIDED,
    Clipped,
)
from viewer.methods.object_space.convex import Piece
from viewer.methods.object_space.cutters import Cutters
from viewer.pipeline.explanation import Explanation, Mark, Role

_SENTENCES = {
    TAKEN: "A triangle of polygon {face} is next, as one piece.",
    APART: "The piece lies outside this {other}, so it stays whole.",
    IN_FRONT: "The piece is in front of this {other}, so it stays whole.",
    UNDECIDED: "This {other} may hide some of the piece, so its parts are next.",
    CUT: "A {other} hides this much of polygon {face}, which is cut away.",
    PIERCED: "Polygon {face} pierces a {other}: the part behind it is cut away.",
    KEPT: "No triangle is left that could hide this piece of polygon {face}.",
}
_MOST_MARKED = 200


def explain(clipped: Clipped) -> Explanation:
    assert clipped.stopped_at
    (batch, work), screen = clipped.stopped_at, clipped.shapes.screen
    did, count = int(work["did"]), int(work["waiting"])
    face, other = screen.triangles[work["subject"]]["face"], ""
    waiting = batch.waiting[:count][::-1]
    if did in (CUT, PIERCED):
        current = batch.inside[work["cut_away"]][None]
    else:
        current = batch.waiting[count : count + 1] if did == KEPT else waiting[:1]

    marks = [_mark("context", waiting[:_MOST_MARKED]), _mark("current", current)]
    if did not in (TAKEN, KEPT):
        other, corners = _cutter(clipped.cutters, int(work["cutter"]))
        marks.insert(1, Mark("other", ring_segments(corners[:, :2])))
    return Explanation(_SENTENCES[did].format(face=face, other=other), marks)


def _cutter(cutters: Cutters, item: int) -> tuple[str, np.ndarray]:
    """What to call an item of the tree, and its outline."""
    screen, tree = cutters.screen, cutters.tree
    if is_patch(tree, item):
        patch = patch_of(tree, item)
        return f"patch of {patch['size']:,} thin triangles", outline(tree.rungs, patch)
    return f"triangle of polygon {screen.triangles[item]['face']}", screen.corners[item]


def _ring(piece: Piece) -> np.ndarray:
    return np.column_stack([piece["x"], piece["y"]])[: piece["corners"]]


def _mark(role: Role, pieces: np.ndarray) -> Mark:
    sides = [ring_segments(_ring(piece)) for piece in pieces]
    return Mark(role, np.concatenate([np.zeros((0, 2, 2)), *sides]))
