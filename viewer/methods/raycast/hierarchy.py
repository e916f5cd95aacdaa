"""Group boxes into a hierarchy by the surface-area heuristic, with bins (Wald, 2007).

A ray that meets a box meets a box inside it with a chance of the ratio of their areas. So the best
split of a group is the one with the least sum, over the two halves, of area times primitives.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, subtract
from viewer.jit.budget import Budget, Work, take_step
from viewer.jit.decorators import inline, kernel, routine
from viewer.jit.lanes import greater, lesser
from viewer.methods.raycast.primitives import MARGIN, bounds_of
from viewer.methods.raycast.rays import vec
from viewer.methods.raycast.tree import (
    ALWAYS_SPLIT,
    Kind,
    Level,
    Tree,
    grow_forest,
    half_area,
    node_type,
)

_NODE = node_type(("box", np.float64, (2, 3)), ("axis", np.uint32))  # of the split
_BINS = 16
_BIN = np.dtype([("box", np.float64, (2, 3)), ("count", np.int64), ("cost_above", np.float64)])
_VISIT_COST = 1.0  # of testing two boxes, in intersection tests

_Box = tuple[Vec, Vec]
_EMPTY = ((np.inf, np.inf, np.inf), (-np.inf, -np.inf, -np.inf))


class _Binning(NamedTuple):
    axis: int
    low: float
    bins_per_unit: float


def build_hierarchy(boxes: np.ndarray, starts: np.ndarray, budget: Budget) -> Tree:
    """One hierarchy over each run of boxes."""

    def split(level: Level, first: int, stop: int, work: Work) -> None:
        _split(boxes, level, first, stop, np.empty(_BINS, _BIN), work)

    # A child finds its own box, so what it inherits does not matter.
    kind = Kind(_NODE, 2, split, lambda _, inherited: inherited.repeat(2, axis=0))
    return grow_forest(kind, bounds_of(boxes), starts, budget)


@kernel
def _split(
    boxes: np.ndarray, level: Level, first: int, stop: int, bins: np.ndarray, work: Work
) -> None:
    for cell in range(first, stop):
        members = level.members[level.starts[cell] : level.starts[cell + 1]]
        around, centres = _measure(boxes, members)
        _store(level.nodes[cell].box, around, MARGIN if len(members) else 0.0)
        if len(members) < 2 or not level.may_split[cell]:
            continue
        as_leaf = (len(members) - _VISIT_COST) * _area(around)
        least = as_leaf if level.depth >= ALWAYS_SPLIT else np.inf
        best, best_cut = _Binning(0, 0.0, 0.0), 0
        for axis in range(3):
            low, extent = centres[0][axis], centres[1][axis] - centres[0][axis]
            if extent > MARGIN:
                binning = _Binning(axis, low, _BINS / extent)
                _fill_bins(boxes, members, binning, bins)
                cost, cut = _cheapest_cut(bins)
                if cost < least:
                    least, best, best_cut = cost, binning, cut
        if best_cut:
            level.nodes[cell].axis = best.axis
            for place in range(level.starts[cell], level.starts[cell + 1]):
                if not take_step(work):
                    return
                level.goes_to[place] = 1 << (_bin(best, boxes[level.members[place]]) >= best_cut)


@routine
def _measure(boxes: np.ndarray, members: np.ndarray) -> tuple[_Box, _Box]:
    """The box around the members, and the box around their centres."""
    around = centres = _EMPTY
    for member in members:
        box = boxes[member]
        x, y, z = box[0, 0] + box[1, 0], box[0, 1] + box[1, 1], box[0, 2] + box[1, 2]
        centre = (x / 2, y / 2, z / 2)
        around, centres = _union(around, _load(box)), _union(centres, (centre, centre))
    return around if len(members) else ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0)), centres


@routine
def _fill_bins(boxes: np.ndarray, members: np.ndarray, binning: _Binning, bins: np.ndarray) -> None:
    for slot in bins:
        slot.count = 0
    for member in members:
        slot, box = bins[_bin(binning, boxes[member])], _load(boxes[member])
        _store(slot.box, _union(_load(slot.box), box) if slot.count else box, 0.0)
        slot.count += 1


@routine
def _cheapest_cut(bins: np.ndarray) -> tuple[float, int]:
    """The least cost, and the first bin above that cut. The two end bins are never empty."""
    box, count = _EMPTY, 0
    for slot in bins[::-1]:
        if slot.count:
            box, count = _union(box, _load(slot.box)), count + slot.count
        slot.cost_above = count * _area(box)
    box, count, least, best = _EMPTY, 0, np.inf, 0
    for cut in range(1, _BINS):
        if bins[cut - 1].count:
            box, count = _union(box, _load(bins[cut - 1].box)), count + bins[cut - 1].count
            cost = count * _area(box) + bins[cut].cost_above
            if cost < least:
                least, best = cost, cut
    return least, best


@inline
def _bin(binning: _Binning, box: np.ndarray) -> int:
    centre = (box[0, binning.axis] + box[1, binning.axis]) / 2
    return min(int((centre - binning.low) * binning.bins_per_unit), _BINS - 1)


@inline
def _union(a: _Box, b: _Box) -> _Box:
    low = lesser(a[0][0], b[0][0]), lesser(a[0][1], b[0][1]), lesser(a[0][2], b[0][2])
    return low, (greater(a[1][0], b[1][0]), greater(a[1][1], b[1][1]), greater(a[1][2], b[1][2]))


@inline
def _area(box: _Box) -> float:
    return half_area(subtract(box[1], box[0]))


@inline
def _load(box: np.ndarray) -> _Box:
    return vec(box[0]), vec(box[1])


@inline
def _store(out: np.ndarray, box: _Box, margin: float) -> None:
    for axis in range(3):
        out[0, axis], out[1, axis] = box[0][axis] - margin, box[1][axis] + margin
