"""Build the tree: choose a polygon, divide the rest by its plane, and do the same on each side.

The lists that wait to be divided lie end to end, as a stack, so a tree of any depth can be built.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit import Record, inline, kernel, routine
from viewer.methods.pieces.cutting import (
    ACROSS,
    BEHIND,
    IN_FRONT,
    IN_PLANE,
    Pool,
    check_size,
    corner_count,
    corners_of,
    cut,
    grown,
    has_room,
    height_above,
    new_pool,
    plane_of,
    position,
    resized,
    side_of,
)
from viewer.methods.pieces.indices import NONE, unsigned, wide
from viewer.methods.pieces.polygons import FlatPolygons, flat_polygons
from viewer.pipeline.budget import Budget, Work, reach_step, work_type
from viewer.pipeline.method import Options
from viewer.pipeline.vectors import add, dot, row, scaled, subtract
from viewer.scene.mesh import Mesh

NODE = np.dtype(
    [
        ("polygon", np.int32),  # whose plane it is
        ("back", np.int32),  # a node, or NONE
        ("front", np.int32),
        ("first", np.int32),  # it holds pieces[first:stop]
        ("stop", np.int32),
    ]
)
# A list of pieces that is to become a subtree. It ends where the next one starts.
_LIST = np.dtype([(name, np.int32) for name in ("start", "parent", "side", "level")])
_WORK = work_type(
    ("nodes", "held", "lists", "waiting", "levels", "measured", "cuts_next", "corners_next")
)
_PROGRESS_STEPS = 1000
_BALL_SLACK = 1e-6  # covers a plane's thickness, and rounding to 32 bits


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


class _Site(NamedTuple):
    pool: Pool
    planes: np.ndarray
    balls: np.ndarray  # (pieces, 4): a centre and radius, which settle most tests against a plane
    nodes: np.ndarray
    held: np.ndarray  # the pieces of each node in turn
    lists: np.ndarray  # _LIST
    waiting: np.ndarray  # the pieces of all those lists
    fronts: np.ndarray  # scratch for one list
    sides: np.ndarray  # of each piece of the last list, for the plane that was chosen
    trial: np.ndarray  # the same for the candidate at hand


def build(mesh: Mesh, options: Options, budget: Budget) -> Tree:
    polygons = flat_polygons(mesh, budget)
    count = len(polygons.planes)
    root = options["root"]
    choice = _Choice(options["candidates"] if root == "fewest-splits" else 1, root != "first")
    site = _Site(
        new_pool(mesh.vertices, polygons, np.arange(count)),
        polygons.planes,
        np.empty((0, 4), np.float32),
        np.empty(0, NODE),
        np.empty(0, np.int32),
        np.array([(0, NONE, BEHIND, 1)], _LIST),
        np.arange(count, dtype=np.int32),
        np.empty(0, np.int32),
        np.empty(0, np.uint8),
        np.empty(0, np.uint8),
    )

    def build_all(_: None, work: Work) -> None:
        nonlocal site
        work["lists"], work["waiting"] = 1, count
        while work["lists"]:
            budget.check()
            site = _with_room(site, int(work["cuts_next"]), int(work["corners_next"]))
            _divide_lists(site, choice, work)

    work = budget.run_uncounted(build_all, [None], _WORK, _PROGRESS_STEPS)[0]
    return Tree(
        site.nodes[: work["nodes"]].copy(),
        _held_first(site.pool, site.held[: work["held"]]),
        int(work["held"]),
        polygons,
        int(work["levels"]),
    )


def _held_first(pool: Pool, held: np.ndarray) -> np.ndarray:
    """The pool's pieces, renumbered so that a walk reads them nearly in order."""
    was_cut = np.ones(pool.used[0]["pieces"], bool)
    was_cut[held] = False
    order = np.concatenate([held, np.flatnonzero(was_cut)])
    numbers = np.full(len(order) + 1, NONE, np.int32)  # NONE indexes the spare place
    numbers[order] = np.arange(len(order))
    pieces = pool.pieces.take(order)
    pieces["parent"] = numbers[pieces["parent"]]
    return pieces


def _with_room(site: _Site, cuts: int, corners: int) -> _Site:
    pool = grown(site.pool, cuts, corners)
    # A cut takes two places in the pool and gives one more piece. No list or node is empty.
    most = (len(pool.pieces) + len(site.planes)) // 2
    arrays = [resized(site.balls, len(pool.pieces)), *(resized(array, most) for array in site[3:])]
    check_size("bsp", pool, *arrays)
    return _Site(pool, site.planes, *arrays)


@kernel
def _divide_lists(site: _Site, choice: _Choice, work: Work) -> None:
    """Make nodes until no list is left, or room runs out, or the budget says to stop."""
    while work.lists:
        _measure_new_pieces(site, work)
        pieces = site.waiting[site.lists[work.lists - 1].start : work.waiting]
        root = _choose_root(site, choice, pieces, work)
        if root == NONE or not has_room(site.pool, work.cuts_next, work.corners_next):
            return
        _divide(site, pieces, site.pool.pieces[root].polygon, work)


@inline
def _choose_root(site: _Site, choice: _Choice, pieces: np.ndarray, work: Work) -> int:
    """The candidate whose plane cuts the fewest pieces. Leaves their sides in `site.sides`."""
    best, count = NONE, len(pieces)
    work.cuts_next, tries = count, min(choice.candidates, count)
    for attempt in range(tries):
        if not reach_step(work, _PROGRESS_STEPS * work.held // (work.held + work.waiting)):
            return NONE
        # One candidate from each equal part of the list, so that none is tried twice.
        place, stop = count * attempt // tries, count * (attempt + 1) // tries
        if choice.at_random:
            place += _scrambled(work.nodes * tries + attempt) % (stop - place)
        cuts, corners = _try_root(site, pieces, pieces[place], work.cuts_next)
        if cuts < work.cuts_next:
            best, work.cuts_next, work.corners_next = pieces[place], cuts, corners
            for k in range(count):
                site.sides[np.uint64(k)] = site.trial[np.uint64(k)]
        if cuts == 0:
            break
    return best


@inline
def _try_root(site: _Site, pieces: np.ndarray, root: int, too_many: int) -> tuple[int, int]:
    """Count the pieces across `root`'s plane, and their corners, giving up at `too_many`."""
    plane = plane_of(site.planes, site.pool.pieces[root].polygon)
    cuts = corners = 0
    for k in range(len(pieces)):
        piece = unsigned(pieces[k])
        height = height_above(plane, row(site.balls, piece))
        side = IN_FRONT if height > 0.0 else BEHIND
        if abs(height) <= site.balls[piece, 3] or piece == root:
            side = IN_PLANE if piece == root else side_of(site.pool, piece, plane)
            if side == ACROSS:
                cuts, corners = cuts + 1, corners + corner_count(site.pool, piece)
                if cuts == too_many:
                    break
        site.trial[k] = side
    return cuts, corners


@inline
def _divide(site: _Site, pieces: np.ndarray, polygon: int, work: Work) -> None:
    """Replace the last list by a node, and the lists of what lies behind it and in front of it."""
    plane = plane_of(site.planes, polygon)
    backs, fronts, first = 0, 0, work.held
    for k in range(len(pieces)):
        behind = in_front = pieces[k]
        side = site.sides[k]
        if side == IN_PLANE:
            site.held[work.held] = pieces[k]
            work.held += 1
        elif side == ACROSS:
            behind, in_front = cut(site.pool, wide(pieces[k]), wide(polygon), plane)
        # Both are written and only the right ones counted, as a branch here is hard to predict.
        pieces[np.uint64(backs)], site.fronts[np.uint64(fronts)] = behind, in_front
        backs, fronts = backs + (side & BEHIND != 0), fronts + (side & IN_FRONT != 0)

    work.lists -= 1
    divided = site.lists[work.lists]
    node = _add_node(site, divided, polygon, first, work)
    level, work.waiting = divided.level, divided.start
    _add_list(site, backs, node, BEHIND, level + 1, work)
    for k in range(fronts):
        site.waiting[work.waiting + k] = site.fronts[k]
    _add_list(site, fronts, node, IN_FRONT, level + 1, work)


@inline
def _add_node(site: _Site, divided: Record, polygon: int, first: int, work: Work) -> int:
    node = site.nodes[work.nodes]
    node.polygon, node.first, node.stop = polygon, first, work.held
    node.back = node.front = NONE
    if divided.parent != NONE and divided.side == BEHIND:
        site.nodes[divided.parent].back = work.nodes
    elif divided.parent != NONE:
        site.nodes[divided.parent].front = work.nodes
    work.nodes, work.levels = work.nodes + 1, max(work.levels, divided.level)
    return work.nodes - 1


@inline
def _add_list(site: _Site, length: int, parent: int, side: int, level: int, work: Work) -> None:
    if length:
        new = site.lists[work.lists]
        new.start, new.parent, new.side, new.level = work.waiting, parent, side, level
        work.lists, work.waiting = work.lists + 1, work.waiting + length


@routine
def _measure_new_pieces(site: _Site, work: Work) -> None:
    pool = site.pool
    for piece in range(work.measured, pool.used[0].pieces):
        centre, reach = (0.0, 0.0, 0.0), 0.0
        for corner in corners_of(pool, piece):
            centre = add(centre, position(pool, corner))
        centre = scaled(centre, 1.0 / corner_count(pool, piece))
        for corner in corners_of(pool, piece):
            spoke = subtract(position(pool, corner), centre)
            reach = max(reach, dot(spoke, spoke))
        ball = site.balls[piece]
        ball[0], ball[1], ball[2] = centre
        ball[3] = np.sqrt(reach) + _BALL_SLACK
    work.measured = pool.used[0].pieces


@inline
def _scrambled(number: int) -> int:
    """A random-looking number that is the same in every run."""
    for _ in range(3):
        number = (number + 1) * 0x45D9F3B & 0xFFFFFFFF
        number ^= number >> 16
    return number
