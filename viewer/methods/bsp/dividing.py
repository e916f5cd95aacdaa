"""Make nodes: choose a plane for a list, divide the list by it, and do the same on each side.

The lists that wait to be divided lie end to end, as a stack, so a tree of any depth can be built.
"""

import numpy as np

from viewer.jit.budget import Work, work_type
from viewer.jit.casts import wide
from viewer.jit.decorators import Record, inline, kernel
from viewer.methods.bsp.build_arrays import BuildArrays, measure_new_pieces
from viewer.methods.bsp.choosing import Choice, choose_plane
from viewer.methods.pieces.cutting import (
    ACROSS,
    BEHIND,
    IN_FRONT,
    IN_PLANE,
    cut,
    has_capacity,
    plane_of,
)
from viewer.methods.pieces.polygons import NONE
from viewer.methods.pieces.scrambling import RANGE, scrambled

WORK = work_type(
    ("nodes", "planes", "held", "lists", "waiting", "levels", "measured"),
    cuts_next=np.int64,
    corners_next=np.int64,
    cuts=np.float64,  # each counts with the weight of its list
    sampled_below=np.int64,  # in a forecast, lists shorter than this may be left out
)
_MOST_WEIGHT = 24.0


@kernel
def divide_lists(arrays: BuildArrays, choice: Choice, work: Work) -> None:
    """Make nodes until no list is left, or room runs out, or the budget says to stop."""
    while work.lists and work.planes < len(arrays.planes):
        measure_new_pieces(arrays, work)
        pieces = arrays.waiting[arrays.lists[work.lists - 1].start : work.waiting]
        plane = choose_plane(arrays, choice, pieces, work)
        if plane == NONE or not has_capacity(arrays.pool, work.cuts_next, work.corners_next):
            return
        work.planes += plane == work.planes
        _divide(arrays, pieces, plane, work)


@inline
def _divide(arrays: BuildArrays, pieces: np.ndarray, number: int, work: Work) -> None:
    """Replace the last list by a node, and the lists of what lies behind it and in front of it."""
    plane = plane_of(arrays.planes, number)
    backs, fronts, first = 0, 0, work.held
    for k in range(len(pieces)):
        behind = in_front = pieces[k]
        side = arrays.sides[k]
        if side == IN_PLANE:
            arrays.held[work.held] = pieces[k]
            work.held += 1
        elif side == ACROSS:
            behind, in_front = cut(arrays.pool, wide(pieces[k]), number, plane)
        # Both are written and only the right ones counted, as a branch here is hard to predict.
        pieces[np.uint64(backs)], arrays.fronts[np.uint64(fronts)] = behind, in_front
        backs, fronts = backs + (side & BEHIND != 0), fronts + (side & IN_FRONT != 0)

    work.lists -= 1
    divided = arrays.lists[work.lists]
    _add_node(arrays, divided, number, first, work)
    level, weight, work.waiting = divided.level, divided.weight, divided.start
    work.cuts += weight * work.cuts_next
    _add_list(arrays, backs, BEHIND, level + 1, weight, work)
    for k in range(fronts):
        arrays.waiting[work.waiting + k] = arrays.fronts[k]
    _add_list(arrays, fronts, IN_FRONT, level + 1, weight, work)


@inline
def _add_node(arrays: BuildArrays, divided: Record, plane: int, first: int, work: Work) -> None:
    node = arrays.nodes[work.nodes]
    node.plane, node.first, node.stop = plane, first, work.held
    node.back = node.front = NONE
    if divided.parent != NONE and divided.side == BEHIND:
        arrays.nodes[divided.parent].back = work.nodes
    elif divided.parent != NONE:
        arrays.nodes[divided.parent].front = work.nodes
    work.nodes, work.levels = work.nodes + 1, max(work.levels, divided.level)


@inline
def _add_list(
    arrays: BuildArrays, length: int, side: int, level: int, parent_weight: float, work: Work
) -> None:
    """Add a list below the last node. A forecast keeps one in so many, which stands for all."""
    if length == 0:
        return
    weight = parent_weight
    if length < work.sampled_below:
        weight = min((work.sampled_below / length) ** 2, _MOST_WEIGHT)
        if scrambled(2 * work.nodes + side) * weight > RANGE * parent_weight:
            return
    new = arrays.lists[work.lists]
    new.start, new.parent, new.side = work.waiting, work.nodes - 1, side
    new.level, new.weight = level, weight
    work.lists, work.waiting = work.lists + 1, work.waiting + length
