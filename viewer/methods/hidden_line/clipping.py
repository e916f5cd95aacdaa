"""Clip lines against the triangles in front of them."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.edges import Stretch
from viewer.geometry.patches import Patch
from viewer.geometry.triangle_tree import (
    NOTHING,
    START,
    entering,
    is_patch,
    narrowed,
    next_item,
    patch_of,
)
from viewer.geometry.vectors import Vec, row
from viewer.jit.budget import Budget, Work, take_step, work_type
from viewer.jit.buffers import FULL, RunningSize, batches, with_growing_buffer
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel, routine
from viewer.jit.intrinsics import prefetch
from viewer.jit.threads import in_parallel
from viewer.line_drawing.selection import Lines, points_along
from viewer.methods.hidden_line.patch_shadow import (
    behind_core,
    behind_front,
    seen_line,
    within_walls,
)
from viewer.methods.hidden_line.projection import column_before, lines_by_tile
from viewer.methods.hidden_line.shadow import (
    BEHIND,
    BESIDE,
    IN_FRONT,
    PIERCES,
    UNDECIDED,
    Occluders,
    hidden_stretch,
    passes_beside,
    runs_along_side,
)
from viewer.pipeline.view import View

COUNTERS = {
    "edges": "lines in view, each clipped once however many polygons share it",
    "comparisons": "edges tested against a triangle or patch; the tree ruled out all other pairs",
    "cuts": "comparisons in which the triangle or patch hid a stretch of the edge",
    "piercings": "cuts at the point where the edge passes through the triangle",
    "whole_edges": "edges that are visible or hidden from end to end",
    "visible_parts": "stretches that are left",
    "hidden_parts": "stretches between them",
}
# What a step did, beside the outcomes of a comparison.
TAKEN, FINISHED = PIERCES + 1, PIERCES + 2
_WORK = work_type(
    COUNTERS,
    did=np.int64,
    line=np.int64,
    item=np.int64,
    enter=np.float64,
    leave=np.float64,
    stretches=np.int64,
)

PART = np.dtype(
    [
        ("enter", np.float64),
        ("leave", np.float64),
        ("line", np.int32),
        ("comparisons", np.int32),  # for its whole line
        ("hidden", np.bool_),
    ],
    align=True,
)
_BATCH = 4096
_SPECK = 1e-8  # of a line; shorter stretches are rounding noise
_USUAL_STEPS = 12  # for one line; it only scales the progress bar
_WHAT = "the visible and hidden parts of the edges"


class Drawing(NamedTuple):
    lines: Lines
    parts: np.ndarray  # PART, in the order of the lines and along each
    works: np.ndarray
    unfinished: np.ndarray  # (n, 2) what was left of the current line when the steps ran out
    occluders: Occluders

    def ends(self) -> np.ndarray:
        """The (n, 2, 3) ends of the parts."""
        shares = np.column_stack([self.parts["enter"], self.parts["leave"]])
        return points_along(self.lines.ends[self.parts["line"]], shares)


class _Batch(NamedTuple):
    ends: np.ndarray
    stretches: np.ndarray  # of each line, the one to be clipped
    lines: np.ndarray  # those that it is to clip
    visible: np.ndarray  # (capacity, 2) what is left of the current line, in order
    parts: np.ndarray


@kernel
def _clip_batch(batch: _Batch, occluders: Occluders, work: Work) -> int:
    """Returns the number of parts."""
    written = 0
    for number, line in enumerate(batch.lines):
        coming = batch.lines[min(number + 2, len(batch.lines) - 1)]
        prefetch(batch.ends, 6 * coming)
        prefetch(batch.stretches, 2 * coming)
        if not take_step(work):
            break
        work.did, work.line, work.stretches = TAKEN, line, 1
        work.edges += 1
        before = work.comparisons
        if not _clip_line(batch, line, occluders, work):
            return FULL
        if not take_step(work):
            break
        if written + 2 * work.stretches + 1 > len(batch.parts):
            return FULL
        work.did = FINISHED
        written += _write_parts(batch, line, work.comparisons - before, batch.parts[written:], work)
    return written


@inline
def _clip_line(batch: _Batch, line: int, occluders: Occluders, work: Work) -> bool:
    """Leave the line's visible stretches in `batch.visible`. Returns whether they had room."""
    start, end, visible = row(batch.ends[line], 0), row(batch.ends[line], 1), batch.visible
    whole = rest = batch.stretches[line, 0], batch.stretches[line, 1]
    visible[0, 0], visible[0, 1] = whole
    view, tree = occluders.lens, occluders.tree
    walk, probe = START, column_before(view, tree.large, start, end, rest)
    while work.stretches:
        item, walk = next_item(tree, walk, probe)
        if item == NOTHING:
            break
        if is_patch(tree, item):
            patch = patch_of(tree, item)
            outcome, hidden = _compare_patch(view, patch, start, end, visible, work)
            walk = entering(walk, patch) if outcome >= UNDECIDED else walk
        else:
            shadow = occluders.shadows[unsigned(item)]
            if passes_beside(shadow, start, end):
                outcome, hidden = BESIDE, rest
            elif runs_along_side(shadow, start, end):
                continue
            else:
                outcome, hidden = hidden_stretch(view, shadow, start, end, whole)
                if (hidden[0] >= rest[1]) | (hidden[1] <= rest[0]):
                    outcome = BESIDE
        if not take_step(work):
            break
        work.did, work.item, (work.enter, work.leave) = outcome, item, hidden
        work.comparisons += 1
        if outcome < BEHIND:
            continue
        if work.stretches == len(visible):
            return False
        work.stretches = _take_away(visible, work.stretches, hidden)
        work.cuts += 1
        work.piercings += outcome == PIERCES
        if work.stretches and rest != (visible[0, 0], visible[work.stretches - 1, 1]):
            rest = visible[0, 0], visible[work.stretches - 1, 1]
            walk, probe = narrowed(walk), column_before(view, tree.large, start, end, rest)
    return True


@routine
def _compare_patch(
    view: View, patch: Patch, start: Vec, end: Vec, visible: np.ndarray, work: Work
) -> tuple[int, Stretch]:
    """How what is left of a line lies to a patch, and the stretch that its core hides, if any."""
    line, left = seen_line(view, start, end), visible[: work.stretches]
    stretch = within_walls(patch, line, (left[0, 0], left[-1, 1]))
    if not _overlaps(left, stretch):
        return BESIDE, stretch
    stretch = behind_front(view, patch, line, stretch)
    if not _overlaps(left, stretch):
        return IN_FRONT, stretch
    stretch = behind_core(view, patch, line, stretch)
    return BEHIND if _overlaps(left, stretch) else UNDECIDED, stretch


@inline
def _overlaps(stretches: np.ndarray, stretch: Stretch) -> bool:
    """Whether taking `stretch` away could change any of `stretches`."""
    for k in range(len(stretches)):
        low, high = stretches[k, 0], stretches[k, 1]
        if min(high, stretch[1]) - max(low, stretch[0]) > min(_SPECK, (high - low) / 2):
            return True
    return False


@routine
def _take_away(visible: np.ndarray, count: int, hidden: Stretch) -> int:
    """Remove `hidden` from the first `count` stretches. Returns how many there are then."""
    enter, leave = hidden
    kept = 0
    for k in range(count):
        low, high = visible[k, 0], visible[k, 1]
        if low + _SPECK < enter and leave < high - _SPECK:  # in the middle, so it touches no other
            if leave - enter < _SPECK:
                return count
            for later in range(count, k, -1):
                visible[later, 0], visible[later, 1] = visible[later - 1, 0], visible[later - 1, 1]
            visible[k, 1], visible[k + 1, 0] = enter, leave
            return count + 1
        if enter <= low + _SPECK and high - _SPECK <= leave:
            continue
        if enter <= low + _SPECK < leave:
            low = leave
        elif enter < high - _SPECK <= leave:
            high = enter
        visible[kept, 0], visible[kept, 1] = low, high
        kept += 1
    return kept


@inline
def _write_parts(batch: _Batch, line: int, comparisons: int, parts: np.ndarray, work: Work) -> int:
    """The visible stretches, and the hidden ones before, between and after them."""
    written, enter = 0, batch.stretches[line, 0]
    for k in range(2 * work.stretches + 1):
        leave = batch.visible[k // 2, k % 2] if k < 2 * work.stretches else batch.stretches[line, 1]
        if enter < leave:
            part = parts[written]
            part.enter, part.leave, part.hidden = enter, leave, k % 2 == 0
            part.line, part.comparisons = line, comparisons
            written += 1
        enter = leave
    work.visible_parts += work.stretches
    work.hidden_parts += written - work.stretches
    work.whole_edges += written == 1
    return written


def clip_lines(
    lines: Lines, stretches: np.ndarray, occluders: Occluders, budget: Budget
) -> Drawing:
    """Divide the given stretch of each line into visible and hidden parts."""
    order = lines_by_tile(occluders.lens, lines.ends, stretches)
    runs = batches(len(order), _BATCH)
    found = dict.fromkeys(runs, np.zeros(0, PART))
    size, unfinished = RunningSize(_WHAT), np.zeros((0, 2))

    def clip(run: tuple[int, int], work: Work) -> None:
        def attempt(capacity: int) -> np.ndarray | None:
            nonlocal unfinished
            visible, parts = np.empty((capacity, 2)), np.empty(capacity, PART)
            batch = _Batch(lines.ends, stretches, order[run[0] : run[1]], visible, parts)
            count = _clip_batch(batch, occluders, work)
            if work["steps"]:
                unfinished = batch.visible[: work["stretches"]]
            return None if count == FULL else batch.parts[:count]

        found[run] = with_growing_buffer(attempt, work, 2 * _BATCH, PART.itemsize, _WHAT)
        size.add(found[run])

    works = budget.run(clip, runs, _WORK, _USUAL_STEPS * len(order), "Clipping edges")
    return Drawing(
        lines, _by_line(list(found.values()), len(stretches)), works, unfinished, occluders
    )


def _by_line(found: list[np.ndarray], lines: int) -> np.ndarray:
    """Join the batches' parts in the order of the lines."""
    starts, joined = np.zeros(lines + 1, np.int64), np.empty(sum(map(len, found)), PART)
    in_parallel(lambda parts: _count_parts(parts, starts[1:]), found)
    np.cumsum(starts, out=starts)
    in_parallel(lambda parts: _place_parts(parts, starts, joined), found)
    return joined


@kernel
def _count_parts(parts: np.ndarray, counts: np.ndarray) -> None:
    for part in parts:
        counts[part.line] += 1


@kernel
def _place_parts(parts: np.ndarray, starts: np.ndarray, joined: np.ndarray) -> None:
    for part in parts:
        joined[starts[part.line]] = part
        starts[part.line] += 1
