"""Build the tree: choose a polygon, divide the rest by its plane, and do the same on each side.

The lists that wait to be divided lie end to end, as a stack, so a tree of any depth can be built.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import row
from viewer.jit.budget import Budget, Work, reach_step, work_type
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import Record, inline, kernel
from viewer.methods.bsp.build_arrays import (
    BuildArrays,
    enlarged,
    held_first,
    measure_new_pieces,
    new_arrays,
)
from viewer.methods.pieces.cutting import (
    ACROSS,
    BEHIND,
    IN_FRONT,
    IN_PLANE,
    corner_count,
    cut,
    has_capacity,
    height_above,
    plane_of,
    side_of,
)
from viewer.methods.pieces.polygons import NONE, FlatPolygons, flat_polygons
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options

_WORK = work_type(
    ("nodes", "held", "lists", "waiting", "levels", "measured", "cuts_next", "corners_next")
)
_PROGRESS_STEPS = 1000


class Tree(NamedTuple):
    nodes: np.ndarray  # NODE; the root is the first
    pieces: np.ndarray  # PIECE: those of each node in turn, then those that were cut
    held: int  # how many pieces the nodes hold
    polygons: FlatPolygons
    levels: int


class _Choice(NamedTuple):
    """How a subtree's root is chosen: the best of so many candidates."""

    candidates: int
    at_random: bool  # or else they are the first in the list


def build(mesh: Mesh, options: Options, budget: Budget) -> Tree:
    polygons = flat_polygons(mesh, budget)
    count = len(polygons.planes)
    root = options["root"]
    choice = _Choice(options["candidates"] if root == "fewest-splits" else 1, root != "first")
    arrays = new_arrays(mesh, polygons)

    def build_all(_: None, work: Work) -> None:
        nonlocal arrays
        work["lists"], work["waiting"] = 1, count
        while work["lists"]:
            budget.check()
            arrays = enlarged(arrays, int(work["cuts_next"]), int(work["corners_next"]))
            _divide_lists(arrays, choice, work)

    work = budget.run_uncounted(build_all, [None], _WORK, _PROGRESS_STEPS)[0]
    return Tree(
        arrays.nodes[: work["nodes"]].copy(),
        held_first(arrays.pool, arrays.held[: work["held"]]),
        int(work["held"]),
        polygons,
        int(work["levels"]),
    )


@kernel
def _divide_lists(arrays: BuildArrays, choice: _Choice, work: Work) -> None:
    """Make nodes until no list is left, or room runs out, or the budget says to stop."""
    while work.lists:
        measure_new_pieces(arrays, work)
        pieces = arrays.waiting[arrays.lists[work.lists - 1].start : work.waiting]
        root = _choose_root(arrays, choice, pieces, work)
        if root == NONE or not has_capacity(arrays.pool, work.cuts_next, work.corners_next):
            return
        _divide(arrays, pieces, arrays.pool.pieces[root].polygon, work)


@inline
def _choose_root(arrays: BuildArrays, choice: _Choice, pieces: np.ndarray, work: Work) -> int:
    """The candidate whose plane cuts the fewest pieces. Leaves their sides in `arrays.sides`."""
    best, count = NONE, len(pieces)
    work.cuts_next, tries = count, min(choice.candidates, count)
    for attempt in range(tries):
        if not reach_step(work, _PROGRESS_STEPS * work.held // (work.held + work.waiting)):
            return NONE
        # One candidate from each equal part of the list, so that none is tried twice.
        place, stop = count * attempt // tries, count * (attempt + 1) // tries
        if choice.at_random:
            place += _scrambled(work.nodes * tries + attempt) % (stop - place)
        cuts, corners = _try_root(arrays, pieces, pieces[place], work.cuts_next)
        if cuts < work.cuts_next:
            best, work.cuts_next, work.corners_next = pieces[place], cuts, corners
            for k in range(count):
                arrays.sides[np.uint64(k)] = arrays.trial[np.uint64(k)]
        if cuts == 0:
            break
    return best


@inline
def _try_root(arrays: BuildArrays, pieces: np.ndarray, root: int, too_many: int) -> tuple[int, int]:
    """Count the pieces across `root`'s plane, and their corners, giving up at `too_many`."""
    plane = plane_of(arrays.planes, arrays.pool.pieces[root].polygon)
    cuts = corners = 0
    for k in range(len(pieces)):
        piece = unsigned(pieces[k])
        height = height_above(plane, row(arrays.balls, piece))
        side = IN_FRONT if height > 0.0 else BEHIND
        if abs(height) <= arrays.balls[piece, 3] or piece == root:
            side = IN_PLANE if piece == root else side_of(arrays.pool, piece, plane)
            if side == ACROSS:
                cuts, corners = cuts + 1, corners + corner_count(arrays.pool, piece)
                if cuts == too_many:
                    break
        arrays.trial[k] = side
    return cuts, corners


@inline
def _divide(arrays: BuildArrays, pieces: np.ndarray, polygon: int, work: Work) -> None:
    """Replace the last list by a node, and the lists of what lies behind it and in front of it."""
    plane = plane_of(arrays.planes, polygon)
    backs, fronts, first = 0, 0, work.held
    for k in range(len(pieces)):
        behind = in_front = pieces[k]
        side = arrays.sides[k]
        if side == IN_PLANE:
            arrays.held[work.held] = pieces[k]
            work.held += 1
        elif side == ACROSS:
            behind, in_front = cut(arrays.pool, wide(pieces[k]), wide(polygon), plane)
        # Both are written and only the right ones counted, as a branch here is hard to predict.
        pieces[np.uint64(backs)], arrays.fronts[np.uint64(fronts)] = behind, in_front
        backs, fronts = backs + (side & BEHIND != 0), fronts + (side & IN_FRONT != 0)

    work.lists -= 1
    divided = arrays.lists[work.lists]
    node = _add_node(arrays, divided, polygon, first, work)
    level, work.waiting = divided.level, divided.start
    _add_list(arrays, backs, node, BEHIND, level + 1, work)
    for k in range(fronts):
        arrays.waiting[work.waiting + k] = arrays.fronts[k]
    _add_list(arrays, fronts, node, IN_FRONT, level + 1, work)


@inline
def _add_node(arrays: BuildArrays, divided: Record, polygon: int, first: int, work: Work) -> int:
    node = arrays.nodes[work.nodes]
    node.polygon, node.first, node.stop = polygon, first, work.held
    node.back = node.front = NONE
    if divided.parent != NONE and divided.side == BEHIND:
        arrays.nodes[divided.parent].back = work.nodes
    elif divided.parent != NONE:
        arrays.nodes[divided.parent].front = work.nodes
    work.nodes, work.levels = work.nodes + 1, max(work.levels, divided.level)
    return work.nodes - 1


@inline
def _add_list(
    arrays: BuildArrays, length: int, parent: int, side: int, level: int, work: Work
) -> None:
    if length:
        new = arrays.lists[work.lists]
        new.start, new.parent, new.side, new.level = work.waiting, parent, side, level
        work.lists, work.waiting = work.lists + 1, work.waiting + length


@inline
def _scrambled(number: int) -> int:
    """A random-looking number that is the same in every run."""
    for _ in range(3):
        number = (number + 1) * 0x45D9F3B & 0xFFFFFFFF
        number ^= number >> 16
    return number
