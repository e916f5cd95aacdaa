"""Leave out the stretches of lines that would only run along a line that is drawn already."""

import math

import numpy as np

from viewer.export.figure.paths import Paths
from viewer.geometry.box_tree import ROOT, build_tree, including, next_overlap, point_box, widened
from viewer.geometry.edges import Stretch, where_positive
from viewer.geometry.vectors import row
from viewer.jit.budget import Budget, Work, take_step
from viewer.jit.buffers import FULL, UNCOUNTED, with_growing_buffer
from viewer.jit.decorators import inline, kernel
from viewer.scene.polygons import offsets

_PARALLEL = math.cos(math.radians(20))  # lines that meet at a wider angle cross, and stay whole
_NOISE = 1e-9  # of a segment


def drawn_once(paths: Paths, reaches: np.ndarray, budget: Budget) -> Paths:
    """Cut from path k what runs within `reaches[k]` of an earlier one, or of its own earlier part.

    Only what is left of those counts, so every line that goes still has ink beside it.
    """
    path = np.arange(len(paths.group)).repeat(np.diff(paths.starts) - 1)
    first = np.arange(len(path)) + path
    ends = np.zeros((len(path), 2, 3))
    ends[:, 0, :2], ends[:, 1, :2] = paths.points[first], paths.points[first + 1]
    segment, shares = _kept_stretches(ends, reaches[path], budget)

    start, way = ends[segment, :1, :2], (ends[:, 1:, :2] - ends[:, :1, :2])[segment]
    pieces = np.rint(start + shares[..., None] * way)
    # A piece begins a new path unless it goes on from the one before.
    begins = np.ones(len(pieces), bool)
    begins[1:] = (np.diff(path[segment]) != 0) | (pieces[1:, 0] != pieces[:-1, 1]).any(axis=1)
    wanted = np.column_stack([begins, np.ones_like(begins)])
    starts = offsets(wanted.sum(axis=1))[np.append(begins, True)]
    return Paths(pieces[wanted], starts, paths.group[path[segment[begins]]])


def _kept_stretches(
    ends: np.ndarray, reaches: np.ndarray, budget: Budget
) -> tuple[np.ndarray, np.ndarray]:
    """The segment of each, and its (n, 2) shares of that."""
    numbers = np.arange(len(ends))
    tree = build_tree(np.sort(ends, axis=1), numbers, budget, columns=False)
    starts, found = np.zeros(len(ends) + 1, np.int64), []

    def cut(_part: None, work: Work) -> None:
        def attempt(capacity: int) -> np.ndarray | None:
            kept = np.empty((capacity, 2))
            count = _cut_segments(tree, ends, reaches, starts, kept, work)
            return None if count == FULL else kept[:count]

        found.append(
            with_growing_buffer(attempt, work, 2 * len(ends) + 2, 16, "the figure's lines")
        )

    budget.run_uncounted(cut, [None], UNCOUNTED, len(ends), "Drawing each line once")
    return numbers.repeat(np.diff(starts)), found[0]


@kernel
def _cut_segments(
    tree: np.ndarray,
    ends: np.ndarray,
    reaches: np.ndarray,
    starts: np.ndarray,
    kept: np.ndarray,
    work: Work,
) -> int:
    """What is left of segment k goes to `kept[starts[k]:starts[k + 1]]`. Returns their number."""
    count = 0
    for line in range(len(ends)):
        if not take_step(work):
            break
        if count == len(kept):
            return FULL
        first, reach = count, reaches[line]
        kept[count, 0], kept[count, 1] = 0.0, 1.0
        count += 1
        box = widened(including(point_box(row(ends[line], 0)), row(ends[line], 1)), reach)
        node = ROOT
        while node < len(tree) and count > first:
            other, node = next_overlap(tree, node, box)
            if not 0 <= other < line:
                continue
            for k in range(starts[other], starts[other + 1]):
                beside = _beside(ends, line, other, (kept[k, 0], kept[k, 1]), reach)
                if beside[1] - beside[0] > _NOISE:
                    if count == len(kept):
                        return FULL
                    count = _take_away(kept, first, count, beside)
        starts[line + 1] = count
    return count


@inline
def _beside(ends: np.ndarray, line: int, other: int, drawn: Stretch, reach: float) -> Stretch:
    """The stretch of `line` within the strip that runs along the `drawn` part of `other`."""
    x, y = ends[other, 0, 0], ends[other, 0, 1]
    dx, dy = ends[other, 1, 0] - x, ends[other, 1, 1] - y
    length = max(math.sqrt(dx * dx + dy * dy), _NOISE)
    dx, dy = dx / length, dy / length
    x0, y0 = ends[line, 0, 0] - x, ends[line, 0, 1] - y
    x1, y1 = ends[line, 1, 0] - x, ends[line, 1, 1] - y
    along0, along1 = x0 * dx + y0 * dy, x1 * dx + y1 * dy
    aside0, aside1 = y0 * dx - x0 * dy, y1 * dx - x1 * dy
    if abs(along1 - along0) <= _PARALLEL * math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2):
        return 0.0, 0.0
    low, high = drawn[0] * length, drawn[1] * length
    stretch = where_positive((0.0, 1.0), along0 - low, along1 - low)
    stretch = where_positive(stretch, high - along0, high - along1)
    stretch = where_positive(stretch, reach - aside0, reach - aside1)
    return where_positive(stretch, reach + aside0, reach + aside1)


@inline
def _take_away(kept: np.ndarray, first: int, stop: int, gone: Stretch) -> int:
    """Remove `gone` from the stretches `kept[first:stop]`. Returns where they stop then."""
    enter, leave = gone
    written = first
    for k in range(first, stop):
        low, high = kept[k, 0], kept[k, 1]
        before, after = min(high, enter) - low > _NOISE, high - max(low, leave) > _NOISE
        if before and after:  # in the middle, so it touches no other
            for later in range(stop, k, -1):
                kept[later, 0], kept[later, 1] = kept[later - 1, 0], kept[later - 1, 1]
            kept[k, 1], kept[k + 1, 0] = enter, leave
            return stop + 1
        if before or after:
            kept[written, 0] = low if before else max(low, leave)
            kept[written, 1] = min(high, enter) if before else high
            written += 1
    return written
