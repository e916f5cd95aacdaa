"""Strips of long thin triangles, such as the side of a cylinder or the fan that closes it.

A *needle* is a triangle with one side much shorter than the other two. Needles that share their
long sides form a ladder: those sides are its *rungs*, and the short ones make up its two *rails*.
One rail of a fan is a single point. Only the corners' places count, so a mesh need not be welded.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, row, subtract
from viewer.jit.casts import wide
from viewer.jit.decorators import inline, kernel, routine

SHORTEST = 8  # triangles; fewer are as well off alone
_THIN = 4.0  # a needle's long sides are both this many times its short one, or more
_MOST_PROBES = 32  # in the hash table, so that a pile of copies takes linear time
_NONE = -1


class Strips(NamedTuple):
    """Strip s is `triangles[starts[s]:starts[s + 1]]`, and has one rung more than triangles.

    So its triangle `triangles[k]` lies between `rungs[k + s]` and the next.
    """

    triangles: np.ndarray
    starts: np.ndarray
    rungs: np.ndarray  # (r, 2, 3) the end on either rail


class _Needles(NamedTuple):
    """Long side 2k of needle k runs from its tip to the next corner, and 2k + 1 to the last."""

    corners: np.ndarray  # of all triangles
    triangles: np.ndarray
    tips: np.ndarray  # for each triangle, the corner opposite its short side, or _NONE
    partners: np.ndarray  # for each long side, that of the neighbour there, or _NONE


def find_strips(corners: np.ndarray, usable: np.ndarray, flat: bool) -> Strips:
    """The strips among the `usable` of (n, 3, 3) triangles. If `flat`, lengths leave out z."""
    tips = np.empty(len(corners), np.int8)
    _find_tips(corners, usable, 0.0 if flat else 1.0, tips)
    triangles = np.flatnonzero(tips != _NONE)
    count, most = len(triangles), len(triangles) // SHORTEST
    needles = _Needles(corners, triangles, tips, np.full(2 * count, _NONE, np.int32))
    _pair(needles, np.full(4 << count.bit_length(), _NONE, np.int32))
    room = Strips(
        np.empty(count, np.int32), np.zeros(most + 1, np.int64), np.empty((count + most, 2, 3))
    )
    found = _chain(needles, np.zeros(count, bool), np.empty(count, np.int32), room)
    members = room.starts[found]
    return Strips(room.triangles[:members], room.starts[: found + 1], room.rungs[: members + found])


@kernel
def _find_tips(corners: np.ndarray, usable: np.ndarray, z_weight: float, tips: np.ndarray) -> None:
    for t in range(len(corners)):
        tips[t] = _NONE
        if usable[t]:
            a, b, c = row(corners[t], 0), row(corners[t], 1), row(corners[t], 2)
            opposite = _square(b, c, z_weight), _square(c, a, z_weight), _square(a, b, z_weight)
            for k in range(3):
                if 0.0 < _THIN**2 * opposite[k] <= min(opposite[k - 1], opposite[k - 2]):
                    tips[t] = k


@inline
def _square(a: Vec, b: Vec, z_weight: float) -> float:
    x, y, z = subtract(a, b)
    return x * x + y * y + z_weight * z * z


@inline
def _ends(needles: _Needles, side: int) -> tuple[Vec, Vec, Vec]:
    """The tip, the side's other end, and the needle's third corner."""
    triangle = needles.triangles[side >> 1]
    corners, tip, turn = needles.corners[triangle], needles.tips[triangle], side & 1
    return row(corners, tip), row(corners, (tip + 1 + turn) % 3), row(corners, (tip + 2 - turn) % 3)


@kernel
def _pair(needles: _Needles, table: np.ndarray) -> None:
    """Find the partners. `table` is a hash table of the sides that had none when they came."""
    for side in range(len(needles.partners)):
        tip, end, third = _ends(needles, side)
        start = (_hash(tip) + _hash(end)) >> 24
        for probe in range(_MOST_PROBES):
            slot = (start + probe) & (len(table) - 1)
            other = table[slot]
            if other == _NONE:
                table[slot] = side
                break
            if needles.partners[other] == _NONE:
                a, b, c = _ends(needles, other)
                if ((a == tip and b == end) or (a == end and b == tip)) and c != third:  # no copy
                    needles.partners[side], needles.partners[other] = other, side
                    break


@inline
def _hash(point: Vec) -> int:
    mixed = 0
    for value in point:
        bits = wide(np.float64(value + 0.0).view(np.int64))  # -0 + 0 is 0
        mixed = (mixed ^ bits) * 0x2545F4914F6CDD1D
        mixed ^= mixed >> 32
    return mixed


@kernel
def _chain(needles: _Needles, taken: np.ndarray, entries: np.ndarray, strips: Strips) -> int:
    """Follow each ladder from one end, or round from anywhere. Returns the number of strips."""
    found = 0
    for needle in range(len(taken)):
        if taken[needle]:
            continue
        side = 2 * needle  # by which a needle is entered; it is left by the other
        while needles.partners[side] != _NONE and needles.partners[side] >> 1 != needle:
            side = needles.partners[side] ^ 1
        count = 0
        while side != _NONE and not taken[side >> 1]:
            taken[side >> 1], entries[count] = True, side
            side, count = needles.partners[side ^ 1], count + 1
        if count >= SHORTEST:
            _add_strip(needles, entries[:count], strips, found)
            found += 1
    return found


@routine
def _add_strip(needles: _Needles, entries: np.ndarray, strips: Strips, strip: int) -> None:
    start = strips.starts[strip]
    a, b, _ = _ends(needles, entries[0])
    _store_rung(strips.rungs[start + strip], a, b)
    for k, side in enumerate(entries):
        tip, _, third = _ends(needles, side)
        a, b = (a, third) if a == tip else (third, b)
        _store_rung(strips.rungs[start + strip + k + 1], a, b)
        strips.triangles[start + k] = needles.triangles[side >> 1]
    strips.starts[strip + 1] = start + len(entries)


@inline
def _store_rung(rung: np.ndarray, a: Vec, b: Vec) -> None:
    rung[0, 0], rung[0, 1], rung[0, 2] = a
    rung[1, 0], rung[1, 1], rung[1, 2] = b
