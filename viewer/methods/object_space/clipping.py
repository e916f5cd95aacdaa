"""Cut from each triangle what the others hide."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.box_tree import ROOT, next_overlap
from viewer.geometry.vectors import row
from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.buffers import RunningSize, batches, with_growing_buffer
from viewer.jit.decorators import inline, kernel, routine
from viewer.methods.object_space import convex
from viewer.methods.object_space.convex import MOST_CORNERS, PIECE, Piece
from viewer.methods.object_space.cutters import Cutters, depth_line, make_cutters, space_before
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen
from viewer.pipeline.shapes import Shapes
from viewer.scene.polygons import offsets

COUNTERS = {
    "comparisons": "pieces tested against a triangle; the boxes ruled out all other pairs",
    "cuts": "comparisons in which the triangle hid all or part of the piece",
    "piercings": "cuts along the line where two triangles pass through each other",
    "uncut": "triangles that are visible whole, each settled once for all its pixels",
    "hidden": "triangles of which nothing is left",
    "pieces": "convex pieces that are visible",
}
# What a step did.
TAKEN, APART, IN_FRONT, CUT, PIERCED, KEPT = range(6)
_WORK = work_type(
    COUNTERS,
    did=np.int64,
    subject=np.int64,
    cutter=np.int64,
    waiting=np.int64,
    points=np.int64,
)
_BATCH = 1024
_LINES = 4  # of a cutter; each may add one piece, and one corner to each piece
_USUAL_STEPS = 24  # for one triangle; it only scales the progress bar
_WHAT = "the visible pieces of the polygons"


class Batch(NamedTuple):
    first: int
    stop: int
    waiting: np.ndarray  # PIECE: a stack of the subject's pieces that are not yet settled
    inside: np.ndarray  # two PIECEs, which a cut passes to and fro; it ends in the first
    points: np.ndarray  # (capacity, 2) the corners of the visible pieces
    pieces: np.ndarray  # (capacity, 2) the triangle of each, and its number of corners
    effort: np.ndarray  # comparisons for each triangle


class Clipped(NamedTuple):
    shapes: Shapes
    effort: np.ndarray
    stopped_at: tuple[Batch, Work] | None  # where the last step was taken, when stepping


@kernel
def _clip_batch(batch: Batch, cutters: Cutters, work: Work) -> bool:
    """Returns whether there was room."""
    for subject in range(batch.first, batch.stop):
        if not cutters.present[subject]:
            continue
        if not take_step(work):
            break
        _begin(batch, cutters, subject, work)
        comparisons, cuts, pieces = work.comparisons, work.cuts, work.pieces
        while work.waiting:
            if not _has_capacity(batch, work):
                return False
            if not take_step(work):
                return True
            piece = _next_piece(batch, work)
            cutter = _next_cutter(cutters, subject, piece)
            if cutter < 0:
                _keep(batch, subject, piece, work)
            else:
                work.did, work.cutter = _compare(batch, cutters, subject, cutter, work), cutter
                work.comparisons += 1
                work.cuts += work.did >= CUT
                work.piercings += work.did == PIERCED
        batch.effort[subject] = work.comparisons - comparisons
        work.hidden += work.pieces == pieces
        work.uncut += work.pieces > pieces and work.cuts == cuts
    return True


@inline
def _begin(batch: Batch, cutters: Cutters, subject: int, work: Work) -> None:
    """The subject's first piece is as much of it as lies in the picture."""
    piece, corners = batch.waiting[0], cutters.screen.corners[subject]
    piece.corners = 0
    for k in range(3):
        convex.add_corner(piece, corners[k, 0], corners[k, 1])
    for k in range(len(cutters.frame)):
        if piece.corners:
            convex.split(piece, row(cutters.frame, k), batch.inside[0], batch.inside[1])
            convex.copy(batch.inside[0], piece)
    piece.node = ROOT
    work.did, work.subject, work.waiting = TAKEN, subject, piece.corners > 0


@inline
def _has_capacity(batch: Batch, work: Work) -> bool:
    stack_fits = work.waiting + 1 + _LINES <= len(batch.waiting)
    return stack_fits and work.points + MOST_CORNERS <= len(batch.points)


@inline
def _next_piece(batch: Batch, work: Work) -> Piece:
    if batch.waiting[work.waiting - 1].corners + _LINES > MOST_CORNERS:
        convex.halve(batch.waiting[work.waiting - 1], batch.waiting[work.waiting])
        work.waiting += 1
    return batch.waiting[work.waiting - 1]


@inline
def _next_cutter(cutters: Cutters, subject: int, piece: Piece) -> int:
    box, cutter = space_before(cutters, subject, piece), subject
    while cutter == subject:
        cutter, piece.node = next_overlap(cutters.tree, piece.node, box)
    return cutter


@routine
def _compare(batch: Batch, cutters: Cutters, subject: int, cutter: int, work: Work) -> int:
    """Replace the top piece by what is outside the cutter's lines, if anything is inside all."""
    piece, sides = batch.waiting[work.waiting - 1], cutters.sides[cutter]
    for k in range(3):
        if not convex.reaches_inside(piece, row(sides, k)):
            return APART
    lines = row(sides, 0), row(sides, 1), row(sides, 2), depth_line(cutters, subject, cutter)

    top, rest, pierced = work.waiting, piece, False
    for k in range(_LINES):
        inside, outside = batch.inside[1 - k % 2], batch.waiting[top]
        convex.split(rest, lines[k], inside, outside)
        if inside.corners == 0:
            return APART if k < 3 else IN_FRONT
        pierced = outside.corners > 0  # in the end, by the last line
        outside.node, rest = piece.node, inside
        top += pierced
    convex.copy(batch.waiting[top - 1], piece)
    work.waiting = top - 1
    return PIERCED if pierced else CUT


@inline
def _keep(batch: Batch, subject: int, piece: Piece, work: Work) -> None:
    work.did = KEPT
    work.waiting -= 1
    if convex.is_sliver(piece):
        return
    for k in range(piece.corners):
        batch.points[work.points + k, 0], batch.points[work.points + k, 1] = piece.x[k], piece.y[k]
    batch.pieces[work.pieces, 0], batch.pieces[work.pieces, 1] = subject, piece.corners
    work.points += piece.corners
    work.pieces += 1


def clip_polygons(job: Job, screen: Screen) -> Clipped:
    cutters = make_cutters(job, screen)
    effort = np.zeros(len(screen.triangles), np.int32)
    runs = batches(len(effort), _BATCH)
    found = dict.fromkeys(runs, (np.zeros((0, 2)), np.zeros((0, 2), np.int32)))
    size, stopped_at = RunningSize(_WHAT), None

    def clip(run: tuple[int, int], work: Work) -> None:
        nonlocal stopped_at

        def attempt(capacity: int) -> Batch | None:
            stack, inside = np.empty(capacity // 32, PIECE), np.empty(2, PIECE)
            points, pieces = np.empty((capacity, 2)), np.empty((capacity, 2), np.int32)
            batch = Batch(*run, stack, inside, points, pieces, effort)
            return batch if _clip_batch(batch, cutters, work) else None

        batch = with_growing_buffer(attempt, work, 16 * _BATCH, 33, _WHAT)
        found[run] = batch.points[: work["points"]].copy(), batch.pieces[: work["pieces"]].copy()
        size.add(found[run][0])
        if job.budget.limit is not None and work["steps"]:
            stopped_at = batch, work

    job.count(job.budget.run(clip, runs, _WORK, _USUAL_STEPS * len(effort), "Clipping polygons"))
    points = np.concatenate([np.zeros((0, 2)), *(points for points, _ in found.values())])
    pieces = np.concatenate([np.zeros((0, 2), np.int32), *(own for _, own in found.values())])
    job.count_memory(cutters.sides, cutters.tree, points, pieces)
    shapes = Shapes(points, offsets(pieces[:, 1]), pieces[:, 0].copy(), screen, disjoint=True)
    return Clipped(shapes, effort, stopped_at)
