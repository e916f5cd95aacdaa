"""Newell's tests. S is at the head of the list; could painting it first wrongly leave T on top?"""

import numpy as np

from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, routine
from viewer.methods.depth_sort.entries import Entry, Listing, faces_eye
from viewer.methods.pieces.cutting import BEHIND, IN_FRONT, corners_of, plane_of, side_of

# The test that shows that S cannot hide T, or that none does.
RECTANGLES, S_BEHIND, T_IN_FRONT, PROJECTIONS, NO_TEST = range(5)

_TOUCHING = 1e-6  # pixels: projections that overlap by less than this only touch


@inline
def deciding_test(listing: Listing, s: int, t: int) -> int:
    """The tests, cheapest first. Any one shows that s may be painted before t."""
    if rectangles_apart(listing.entries[s], listing.entries[t]):
        return RECTANGLES
    if _wholly_behind(listing, s, t):
        return S_BEHIND
    if _wholly_in_front(listing, t, s):
        return T_IN_FRONT
    return PROJECTIONS if projections_apart(listing, s, t) else NO_TEST


@inline
def may_swap(listing: Listing, s: int, t: int) -> bool:
    """Whether t may be painted before s, when their projections are known to overlap."""
    return (
        not reaches_beyond(listing.entries[s], listing.entries[t])
        or _wholly_behind(listing, t, s)
        or _wholly_in_front(listing, s, t)
    )


@inline
def reaches_beyond(t: Entry, s: Entry) -> bool:
    """Whether some of t is farther than some of s. If not, s cannot hide it."""
    return t.farthest > s.nearest


@inline
def rectangles_apart(s: Entry, t: Entry) -> bool:
    return (s.right <= t.left) | (t.right <= s.left) | (s.bottom <= t.top) | (t.bottom <= s.top)


@inline
def sides_from_eye(listing: Listing, piece: int, other: int) -> int:
    """Where `piece` lies about the plane of `other`, whose front is taken to be the eye's side."""
    a, b, c, d = plane = plane_of(listing.planes, listing.pool.pieces[other].polygon)
    return side_of(listing.pool, piece, plane if faces_eye(listing, plane) else (-a, -b, -c, -d))


@inline
def _wholly_behind(listing: Listing, piece: int, other: int) -> bool:
    return not sides_from_eye(listing, piece, other) & IN_FRONT


@inline
def _wholly_in_front(listing: Listing, piece: int, other: int) -> bool:
    return not sides_from_eye(listing, piece, other) & BEHIND


@inline
def projections_apart(listing: Listing, s: int, t: int) -> bool:
    """Two convex shapes are apart just if a line along a side of one of them parts them."""
    return _some_side_parts(listing, s, t) or _some_side_parts(listing, t, s)


@routine
def _some_side_parts(listing: Listing, piece: int, other: int) -> bool:
    x0, y0 = _on_screen(listing, listing.pool.starts[piece + 1] - 1)
    for corner in corners_of(listing.pool, piece):
        x1, y1 = _on_screen(listing, corner)
        across = (y1 - y0, x0 - x1)
        low, high = _extent(listing, piece, across)
        other_low, other_high = _extent(listing, other, across)
        if min(high - other_low, other_high - low) < _TOUCHING * (abs(y1 - y0) + abs(x1 - x0)):
            return True
        x0, y0 = x1, y1
    return False


@inline
def _extent(listing: Listing, piece: int, direction: tuple[float, float]) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    for corner in corners_of(listing.pool, piece):
        x, y = _on_screen(listing, corner)
        along = x * direction[0] + y * direction[1]
        low, high = min(low, along), max(high, along)
    return low, high


@inline
def _on_screen(listing: Listing, corner: int) -> tuple[float, float]:
    point = unsigned(listing.pool.corners[np.uint64(corner)])
    return listing.seen[point, 0], listing.seen[point, 1]
