"""Choose the plane that divides a list.

A short list takes the plane of one of its polygons. But those of a convex patch have all the rest
on one side, which makes a chain. So a long list may also take a free plane, which is no polygon's.
It runs along an edge, as that passes between slivers without cutting them.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import cross, dot, normalised, row, subtract
from viewer.jit.budget import Work, reach_step
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, routine
from viewer.methods.bsp.build_arrays import BuildArrays
from viewer.methods.pieces.cutting import (
    ACROSS,
    BEHIND,
    IN_FRONT,
    IN_PLANE,
    Plane,
    corner_count,
    height_above,
    plane_of,
    position,
    side_of,
)
from viewer.methods.pieces.polygons import NONE
from viewer.methods.pieces.scrambling import scrambled

LONG_LIST = 256  # pieces
PROGRESS_STEPS = 1000

_TEST_COST = 0.02  # of finding a piece's side, where cutting it costs 1


class Choice(NamedTuple):
    """How a subtree's root is chosen: the best of so many candidates."""

    candidates: int
    at_random: bool  # or else they are the first in the list
    free_planes: bool


@inline
def choose_plane(arrays: BuildArrays, choice: Choice, pieces: np.ndarray, work: Work) -> int:
    """Returns its number, or NONE if told to stop. Leaves the pieces' sides in `arrays.sides`."""
    count = len(pieces)
    by_sample = choice.free_planes and count > LONG_LIST
    best, tries = wide(NONE), 1 if by_sample else min(choice.candidates, count)
    work.cuts_next = count
    for attempt in range(tries):
        if not reach_step(work, PROGRESS_STEPS * work.held // (work.held + work.waiting)):
            return wide(NONE)
        if by_sample:
            root = _best_on_sample(arrays, choice, pieces, work)
        else:
            root = _pick(pieces, attempt, tries, work.nodes, choice.at_random)
        number = work.planes if root == NONE else wide(arrays.pool.pieces[root].polygon)
        cuts, corners = _try_plane(arrays, pieces, number, root, work.cuts_next)
        if cuts < work.cuts_next:
            best, work.cuts_next, work.corners_next = number, cuts, corners
            for k in range(count):
                arrays.sides[np.uint64(k)] = arrays.trial[np.uint64(k)]
        if cuts == 0:
            break
    return best


@inline
def _pick(pieces: np.ndarray, part: int, parts: int, seed: int, at_random: bool) -> int:
    """A piece from one of so many equal parts of the list, so that none is picked twice."""
    place, stop = len(pieces) * part // parts, len(pieces) * (part + 1) // parts
    if at_random:
        place += scrambled(seed * parts + part) % (stop - place)
    return wide(pieces[place])


@inline
def _try_plane(
    arrays: BuildArrays, pieces: np.ndarray, number: int, root: int, too_many: int
) -> tuple[int, int]:
    """Count the pieces across a plane, and their corners, giving up at `too_many`."""
    plane = plane_of(arrays.planes, number)
    cuts = corners = 0
    for k in range(len(pieces)):
        piece = unsigned(pieces[k])
        side = IN_PLANE if piece == root else _side(arrays, piece, plane)
        if side == ACROSS:
            cuts, corners = cuts + 1, corners + corner_count(arrays.pool, piece)
            if cuts == too_many:
                break
        arrays.trial[k] = side
    return cuts, corners


@inline
def _side(arrays: BuildArrays, piece: int, plane: Plane) -> int:
    height = height_above(plane, row(arrays.balls, piece))
    if abs(height) <= arrays.balls[piece, 3]:
        return side_of(arrays.pool, piece, plane)
    return IN_FRONT if height > 0.0 else BEHIND


@routine
def _best_on_sample(arrays: BuildArrays, choice: Choice, pieces: np.ndarray, work: Work) -> int:
    """The piece whose plane does best, or NONE for a free plane, which is stored after the last.

    The sample and the free candidates each grow with the root of the list's length, so that trying
    them all costs as much as a few passes through the list.
    """
    free_tries = int(np.sqrt(len(pieces)))
    sample = arrays.fronts[: 4 * free_tries]
    for k in range(len(sample)):
        sample[k] = _pick(pieces, k, len(sample), work.nodes, True)

    best, least = wide(pieces[0]), np.inf
    for attempt in range(choice.candidates + free_tries):
        if attempt < choice.candidates:
            root = _pick(pieces, attempt, choice.candidates, work.nodes, True)
            plane = plane_of(arrays.planes, arrays.pool.pieces[root].polygon)
        else:
            root, plane = wide(NONE), _free_plane(arrays, sample, scrambled(work.nodes) + attempt)
        cost = _cost(arrays, sample, plane, root == NONE)
        if cost < least:
            best, least = root, cost
            stored = arrays.planes[work.planes]
            stored[0], stored[1], stored[2], stored[3] = plane
    return best


@inline
def _free_plane(arrays: BuildArrays, sample: np.ndarray, seed: int) -> Plane:
    """A plane along an edge of some piece: upright on it, or through a corner of another.

    On a turned part, the first kind often holds the axis. The second finds the hub of a fan, and
    needs no normal, which rounding upsets in a sliver.
    """
    pool, first, second = arrays.pool, scrambled(2 * seed), scrambled(2 * seed + 1)
    piece, other = sample[first % len(sample)], sample[second % len(sample)]
    start, size, corner = pool.starts[piece], corner_count(pool, piece), first // len(sample)
    a, b = position(pool, start + corner % size), position(pool, start + (corner + 1) % size)
    if seed % 2:
        along = row(arrays.planes, pool.pieces[piece].polygon)
    else:
        corner = pool.starts[other] + second // len(sample) % corner_count(pool, other)
        along = subtract(position(pool, corner), a)
    x, y, z = normal = normalised(cross(subtract(b, a), along))
    return x, y, z, -dot(normal, a)


@inline
def _cost(arrays: BuildArrays, sample: np.ndarray, plane: Plane, is_free: bool) -> float:
    """What a plane costs in cuts and tests, for each time that it halves a piece's list."""
    behind = in_front = cuts = 0
    for piece in sample:
        side = _side(arrays, unsigned(piece), plane)
        behind, in_front = behind + (side == BEHIND), in_front + (side == IN_FRONT)
        cuts += side == ACROSS
    if is_free and (behind == 0 or in_front == 0):
        return np.inf  # both lists must get shorter, or the build might never end
    count = len(sample)
    halvings = (
        (count - cuts) * np.log2(count)
        - behind * np.log2(max(behind + cuts, 1))
        - in_front * np.log2(max(in_front + cuts, 1))
    )
    return float((cuts + _TEST_COST * count) / max(halvings, 1e-3))
