"""Halve a window of the picture while its list is crowded, and clip the list to each half.

The order of two polygons matters only where they overlap, so each window can have its own. Clipped,
a sliver is short in depth, and a cut reaches no farther than the window.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import dot, scaled, subtract
from viewer.jit.budget import Work
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import Record, inline, routine
from viewer.methods.depth_sort.entries import Entry, Listing, clip_entry
from viewer.methods.depth_sort.overlap import (
    NO_TEST,
    deciding_test,
    may_swap,
    projections_apart,
    reaches_beyond,
    rectangles_apart,
)
from viewer.methods.pieces.cutting import Plane, corner_count, has_capacity
from viewer.methods.pieces.polygons import NONE
from viewer.methods.pieces.scrambling import scrambled
from viewer.pipeline.coverage import Area

Window = Record
WINDOW = np.dtype(
    [
        *((side, np.int64) for side in Area._fields),
        # The list of the window that it is half of, among the `members`.
        ("first", np.int64),
        ("stop", np.int64),
        # How much of the pool is in use by that list and those before it.
        ("pieces", np.int64),
        ("points", np.int64),
    ]
)
MOST_WAITING = 64  # two for each halving of the largest picture

_SMALLEST = 2  # pixels a side
_SHORT_LIST = 8
_CROWDED = 32  # others that overlap a piece in depth, on average
_CUT_WEIGHT = 16  # a pair that needs a cut counts as this many


class Windows(NamedTuple):
    waiting: np.ndarray  # a stack of `work.waiting` WINDOWs
    members: np.ndarray  # the pieces of each window's list, after those of the one around it
    keys: np.ndarray  # two rows, to sort one list in


@inline
def area_of(window: Window) -> Area:
    return Area(window.left, window.top, window.right, window.bottom)


@inline
def clip_list(listing: Listing, members: np.ndarray, window: Window, work: Work) -> int:
    """Put the window's own list after its parent's. Returns its end, or NONE for lack of room."""
    used, area, stop = listing.pool.used[0], area_of(window), window.stop
    used.pieces, used.points = window.pieces, window.points
    if 2 * window.stop - window.first > len(members):
        return wide(NONE)
    for member in members[window.first : window.stop]:
        piece, entry = wide(member), listing.entries[unsigned(member)]
        meets = _meets(entry, area)
        if meets & (_sides_passed(entry, area) != 0):
            piece = _clipped(listing, piece, area, work)
            if piece == NONE:
                return piece
            meets = _meets(listing.entries[piece], area)
        members[np.uint64(stop)] = piece
        stop += meets
    return stop


@inline
def _meets(entry: Entry, area: Area) -> bool:
    across = (entry.left < area.right) & (entry.right > area.left)
    return across & (entry.top < area.bottom) & (entry.bottom > area.top)


@inline
def _sides_passed(entry: Entry, area: Area) -> int:
    """A bit for each side of the area beyond which the entry has pixels."""
    before = (entry.left < area.left) | (entry.top < area.top) << 1
    return before | (entry.right > area.right) << 2 | (entry.bottom > area.bottom) << 3


@inline
def _clipped(listing: Listing, piece: int, area: Area, work: Work) -> int:
    passed = _sides_passed(listing.entries[piece], area)
    for side in range(4):
        if passed >> side & 1 and corner_count(listing.pool, piece):
            if not has_room_for(listing, piece, work):
                return wide(NONE)
            piece = clip_entry(listing, piece, _wall(listing, area, side))
    entry = listing.entries[piece]
    entry.left, entry.right = max(entry.left, area.left), min(entry.right, area.right)
    entry.top, entry.bottom = max(entry.top, area.top), min(entry.bottom, area.bottom)
    return piece


@inline
def _wall(listing: Listing, area: Area, side: int) -> Plane:
    """The plane through the eye just outside one side's pixel centres, facing the others."""
    view, inwards = listing.lens, 1.0 if side < 2 else -1.0
    at = area[side] - (side >= 2) - inwards * listing.margin
    if side % 2:
        axis, offset = scaled(view.up, -1.0), ((2 * at + 1) / view.height - 1) * view.half_height
    else:
        axis, offset = view.right, ((2 * at + 1) / view.width - 1) * view.half_width
    if view.perspective:
        axis, offset = subtract(axis, scaled(view.forward, offset)), 0.0
    x, y, z = scaled(axis, inwards)
    return x, y, z, -inwards * (dot(axis, view.eye) + offset)


@inline
def has_room_for(listing: Listing, piece: int, work: Work) -> bool:
    """Whether this piece, and any that was asked about before, can be cut."""
    work.most_corners = max(work.most_corners, corner_count(listing.pool, piece))
    return has_capacity(listing.pool, 1, work.most_corners)


@routine
def is_crowded(listing: Listing, pieces: np.ndarray, area: Area) -> bool:
    """Whether halving would pay, judged by one partner at random for each piece.

    It parts pieces that lie side by side, and shortens cuts. It does nothing for those that lie
    one behind the other.
    """
    count, trouble = len(pieces), 0
    if count <= _SHORT_LIST or max(area.right - area.left, area.bottom - area.top) <= _SMALLEST:
        return False
    for k in range(count):
        s, t = wide(pieces[k]), wide(pieces[scrambled(k) * count >> 32])
        a, b = listing.entries[s], listing.entries[t]
        if s == t or not (reaches_beyond(a, b) & reaches_beyond(b, a)):
            continue
        if rectangles_apart(a, b) or projections_apart(listing, s, t):
            trouble += 1
        elif deciding_test(listing, s, t) == NO_TEST and not may_swap(listing, s, t):
            trouble += _CUT_WEIGHT
        if trouble > _CROWDED:
            return True
    return False


@inline
def halve(listing: Listing, waiting: np.ndarray, stop: int, work: Work) -> None:
    """Replace the last window by its halves. Its own list ends at `stop`."""
    second, first = waiting[work.waiting - 1], waiting[work.waiting]
    used, (left, top, right, bottom) = listing.pool.used[0], area_of(second)
    start = second.stop
    for half in (first, second):
        half.left, half.top, half.right, half.bottom = left, top, right, bottom
        half.first, half.stop, half.pieces, half.points = start, stop, used.pieces, used.points
    if right - left > bottom - top:
        first.right = second.left = (left + right) // 2
    else:
        first.bottom = second.top = (top + bottom) // 2
    work.waiting += 1
