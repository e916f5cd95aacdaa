"""Cut from each triangle what the others hide."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.patches import has_core
from viewer.geometry.triangle_tree import (
    NOTHING,
    START,
    Walk,
    entering,
    is_patch,
    narrowed,
    next_item,
    patch_of,
)
from viewer.geometry.vectors import row
from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.buffers import RunningSize, batches, with_growing_buffer
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, kernel, routine
from viewer.jit.lane_bits import lowest_bit
from viewer.methods.object_space import convex
from viewer.methods.object_space.convex import MOST_CORNERS, PIECE, Piece
from viewer.methods.object_space.cutters import (
    Cutters,
    Lines,
    make_cutters,
    patch_lines,
    side,
    space_before,
    triangle_lines,
)
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen
from viewer.pipeline.shapes import Shapes
from viewer.scene.polygons import offsets

COUNTERS = {
    "comparisons": "pieces tested against a triangle or patch; the tree ruled out all other pairs",
    "cuts": "comparisons in which the triangle or patch hid all or part of the piece",
    "piercings": "cuts along the line where two triangles pass through each other",
    "uncut": "triangles that are visible whole, each settled once for all its pixels",
    "hidden": "triangles of which nothing is left",
    "pieces": "convex pieces that are visible",
}
# What a step did.
TAKEN, KEPT, APART, IN_FRONT, UNDECIDED, CUT, PIERCED = range(7)
_WORK = work_type(
    COUNTERS,
    did=np.int64,
    subject=np.int64,
    cutter=np.int64,
    waiting=np.int64,
    cut_away=np.int64,
    points=np.int64,
)
_BATCH = 2048
_LINES = 5  # of a cutter; each may add one piece, and one corner to each piece
_USUAL_STEPS = 24  # for one triangle; it only scales the progress bar
_WHAT = "the visible pieces of the polygons"


class Batch(NamedTuple):
    subjects: np.ndarray
    waiting: np.ndarray  # PIECE: a stack of the subject's pieces that are not yet settled
    inside: np.ndarray  # two PIECEs, which a cut passes to and fro; it ends in `work.cut_away`
    points: np.ndarray  # (capacity, 2) the corners of the visible pieces
    pieces: np.ndarray  # (capacity, 2) the triangle of each, and its number of corners
    effort: np.ndarray  # comparisons for each triangle


class Clipped(NamedTuple):
    shapes: Shapes
    effort: np.ndarray
    cutters: Cutters
    stopped_at: tuple[Batch, Work] | None  # where the last step was taken, when stepping


@kernel
def _clip_batch(batch: Batch, cutters: Cutters, work: Work) -> bool:
    """Returns whether there was room."""
    for subject in batch.subjects:
        if not take_step(work):
            break
        _begin(batch, cutters, subject, work)
        comparisons, cuts, pieces = work.comparisons, work.cuts, work.pieces
        while work.waiting:
            if not _has_capacity(batch, work):
                return False
            if not _settle_piece(batch, cutters, subject, work):
                return True
        batch.effort[subject] = work.comparisons - comparisons
        work.hidden += work.pieces == pieces
        work.uncut += work.pieces > pieces and work.cuts == cuts
    return True


@inline
def _begin(batch: Batch, cutters: Cutters, subject: int, work: Work) -> None:
    """The subject's first piece is as much of it as lies in the picture."""
    piece, corners = batch.waiting[0], cutters.screen.corners[subject]
    piece.corners, beyond_frame = 0, False
    for k in range(3):
        convex.add_corner(piece, corners[k, 0], corners[k, 1])
        for wall in range(len(cutters.frame)):
            across, down, offset = row(cutters.frame, wall)
            beyond_frame |= across * corners[k, 0] + down * corners[k, 1] + offset < 0.0
    for k in range(len(cutters.frame) if beyond_frame else 0):
        if piece.corners:
            convex.split(piece, row(cutters.frame, k), batch.inside[0], batch.inside[1])
            convex.copy(batch.inside[0], piece)
    piece.place, _, piece.entry = START
    work.did, work.subject, work.waiting = TAKEN, subject, piece.corners > 0


@inline
def _has_capacity(batch: Batch, work: Work) -> bool:
    stack_fits = work.waiting + 1 + _LINES <= len(batch.waiting)
    return stack_fits and work.points + MOST_CORNERS <= len(batch.points)


@inline
def _settle_piece(batch: Batch, cutters: Cutters, subject: int, work: Work) -> bool:
    """Compare the top piece until it is cut or kept. Returns whether there were steps enough."""
    piece, tree = _next_piece(batch, work), cutters.tree
    walk = narrowed((wide(piece.place), 0, wide(piece.entry)))
    probe = space_before(cutters, subject, piece)
    while True:
        cutter, walk = next_item(tree, walk, probe)
        if cutter == subject:
            continue
        if not take_step(work):
            return False
        if cutter == NOTHING:
            _keep(batch, subject, piece, work)
            return True
        if is_patch(tree, cutter):
            patch = patch_of(tree, cutter)
            did = _compare_patch(batch, cutters, subject, cutter, entering(walk, patch), work)
            walk = entering(walk, patch) if did == UNDECIDED else walk
        elif _lies_apart(cutters, cutter, piece):
            did = APART
        else:
            did = _cut(batch, triangle_lines(cutters, subject, cutter), walk, work)
        work.did, work.cutter = did, cutter
        work.comparisons += 1
        if did >= CUT:
            work.cuts += 1
            work.piercings += did == PIERCED
            return True


@inline
def _next_piece(batch: Batch, work: Work) -> Piece:
    if batch.waiting[work.waiting - 1].corners + _LINES > MOST_CORNERS:
        convex.halve(batch.waiting[work.waiting - 1], batch.waiting[work.waiting])
        work.waiting += 1
    return batch.waiting[unsigned(work.waiting - 1)]


@inline
def _lies_apart(cutters: Cutters, cutter: int, piece: Piece) -> bool:
    within = True
    for k in range(3):
        within &= convex.reach(piece, side(cutters, cutter, k))[0]
    return not within


@routine
def _compare_patch(
    batch: Batch, cutters: Cutters, subject: int, cutter: int, inwards: Walk, work: Work
) -> int:
    """If the patch may hide some of the top piece, cut away what its core surely hides."""
    did, _ = _divide(batch, patch_lines(cutters, subject, cutter, False), work)
    if did < CUT:
        return did
    if has_core(patch_of(cutters.tree, cutter)):
        did = _cut(batch, patch_lines(cutters, subject, cutter, True), inwards, work)
        return CUT if did >= CUT else UNDECIDED
    return UNDECIDED


@inline
def _cut(batch: Batch, lines: Lines, walk: Walk, work: Work) -> int:
    """Replace the top piece by what is outside the lines, if anything is inside all of them."""
    did, top = _divide(batch, lines, work)
    if did >= CUT:
        convex.copy(batch.waiting[unsigned(top - 1)], batch.waiting[unsigned(work.waiting - 1)])
        for k in range(work.waiting - 1, top - 1):
            batch.waiting[unsigned(k)].place, _, batch.waiting[unsigned(k)].entry = walk
        work.waiting = top - 1
    return did


@routine
def _divide(batch: Batch, lines: Lines, work: Work) -> tuple[int, int]:
    """Divide the top piece, and lay the parts outside the lines above it. Gives the new top."""
    top, crossing = work.waiting, 0
    rest = batch.waiting[unsigned(top - 1)]
    for k in range(_LINES):
        inside, outside = convex.reach(rest, lines[k])
        if not inside:
            return APART if k < _LINES - 1 else IN_FRONT, top
        crossing |= outside << k

    turn, pierced = 0, False
    if not crossing:
        convex.copy(rest, batch.inside[turn])
    while crossing:
        k, crossing, turn = lowest_bit(crossing), crossing & crossing - 1, 1 - turn
        within, beyond = batch.inside[unsigned(turn)], batch.waiting[unsigned(top)]
        convex.split(rest, lines[k], within, beyond)
        if within.corners == 0:
            return APART if k < _LINES - 1 else IN_FRONT, top
        pierced = (beyond.corners > 0) & (k == _LINES - 1)
        top, rest = top + (beyond.corners > 0), within
    work.cut_away = turn
    return PIERCED if pierced else CUT, top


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
    runs = batches(len(cutters.subjects), _BATCH)
    found = dict.fromkeys(runs, (np.zeros((0, 2)), np.zeros((0, 2), np.int32)))
    size, stopped_at = RunningSize(_WHAT), None

    def clip(run: tuple[int, int], work: Work) -> None:
        nonlocal stopped_at

        def attempt(capacity: int) -> Batch | None:
            stack, inside = np.zeros(capacity // 32, PIECE), np.zeros(2, PIECE)
            points, pieces = np.empty((capacity, 2)), np.empty((capacity, 2), np.int32)
            batch = Batch(cutters.subjects[run[0] : run[1]], stack, inside, points, pieces, effort)
            return batch if _clip_batch(batch, cutters, work) else None

        batch = with_growing_buffer(attempt, work, 16 * _BATCH, 33, _WHAT)
        found[run] = batch.points[: work["points"]].copy(), batch.pieces[: work["pieces"]].copy()
        size.add(found[run][0])
        if job.budget.limit is not None and work["steps"]:
            stopped_at = batch, work

    job.count(job.budget.run(clip, runs, _WORK, _USUAL_STEPS * len(effort), "Clipping polygons"))
    points = np.concatenate([np.zeros((0, 2)), *(points for points, _ in found.values())])
    pieces = np.concatenate([np.zeros((0, 2), np.int32), *(own for _, own in found.values())])
    job.count_memory(cutters.lines, cutters.tree, points, pieces)
    shapes = Shapes(points, offsets(pieces[:, 1]), pieces[:, 0].copy(), screen, disjoint=True)
    return Clipped(shapes, effort, cutters, stopped_at)
