"""Newell's loop: test the head of the list against each candidate, then paint, swap or cut.

It always ends. Between cuts, each swap moves a piece that is not yet marked as moved. Each cut
leaves parts that never lie across that plane again, and there are only so many planes.
"""

from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.casts import wide
from viewer.jit.decorators import inline, kernel, routine
from viewer.methods.depth_sort.candidates import (
    current_candidate,
    pass_candidate,
)
from viewer.methods.depth_sort.entries import (
    MOVED,
    Listing,
    cut_by_plane_of,
    mark_painted,
)
from viewer.methods.depth_sort.overlap import (
    NO_TEST,
    PROJECTIONS,
    RECTANGLES,
    S_BEHIND,
    T_IN_FRONT,
    deciding_test,
    may_swap,
    sides_from_eye,
)
from viewer.methods.depth_sort.queue import (
    QUEUE_FIELDS,
    Ordering,
    drop_head,
    find_head,
    head,
    move_back,
    move_to_front,
)
from viewer.methods.pieces.cutting import ACROSS, corner_count, has_capacity
from viewer.methods.pieces.polygons import NONE
from viewer.pipeline.coverage import Area

# What a step did, if it was not one of the tests in `overlap` that let S pass T.
PAINT, SWAP, CUT_PAIR, CUT_CYCLE, LEAVE_CYCLE = range(NO_TEST, NO_TEST + 5)
HALVE, TAKE_WINDOW = range(LEAVE_CYCLE + 1, LEAVE_CYCLE + 3)

COUNTERS = {
    "pairs": "pairs tested: those that overlap in depth and, with `grid`, share a cell",
    "rectangles_apart": "pairs settled by their bounding rectangles",
    "wholly_behind": "pairs settled as S is wholly behind T's plane",
    "wholly_in_front": "pairs settled as T is wholly in front of S's plane",
    "projections_apart": "pairs settled as their projections do not overlap",
    "swaps": "pieces moved to the head of the list",
    "splits": "cuts, for cycles and for polygons that lie across each other's planes",
    "painted": "polygons and parts of polygons painted",
}
_WATCHED = ("action", "s", "t", "was_cut", "cutter", "listed", *Area._fields)
# One record serves a single list and a window's, so that the loop is compiled once.
_FOR_WINDOWS = ("windows", "sort_comparisons", "out_of_order", "writes", "waiting", "wholes")
WORK = work_type((*COUNTERS, *_WATCHED, *QUEUE_FIELDS, *_FOR_WINDOWS, "most_corners"))


@kernel
def newell(state: Ordering, work: Work) -> bool:
    """Returns False if it needs more room to go on."""
    listing = state.listing
    while find_head(state, work):
        search = head(state, work)
        s, t = wide(search.piece), current_candidate(listing, state.grid, search, work)
        if not take_step(work):
            break
        work.s, work.t = s, t
        if t == NONE:
            _paint(state, s, work)
        elif _may_paint_before(listing, s, t, work):
            pass_candidate(listing.entries, search)
        elif listing.entries[t].status != MOVED and may_swap(listing, s, t):
            _swap(state, t, work)
        else:
            _cut(state, s, t, work)
            if not has_capacity(listing.pool, 1, work.most_corners):
                return False
    return True


@inline
def _may_paint_before(listing: Listing, s: int, t: int, work: Work) -> bool:
    test = work.action = deciding_test(listing, s, t)
    work.pairs += 1
    work.rectangles_apart += test == RECTANGLES
    work.wholly_behind += test == S_BEHIND
    work.wholly_in_front += test == T_IN_FRONT
    work.projections_apart += test == PROJECTIONS
    return test != NO_TEST


@inline
def _paint(state: Ordering, s: int, work: Work) -> None:
    mark_painted(state.listing, s)
    state.order[work.ordered], work.ordered = s, work.ordered + 1
    work.action, work.painted = PAINT, work.painted + 1
    drop_head(work)


@inline
def _swap(state: Ordering, t: int, work: Work) -> None:
    move_to_front(state, t, work)
    work.action, work.swaps = SWAP, work.swaps + 1


@routine
def _cut(state: Ordering, s: int, t: int, work: Work) -> None:
    """No order is right for s and t, so cut a piece. If it had moved, its far part is the head."""
    listing = state.listing
    if may_swap(listing, s, t):
        work.action = CUT_CYCLE
        piece, cutter = _choose_in_cycle(state, t, work)
    else:
        # Each lies across the other's plane. Cutting the smaller troubles fewer others.
        work.action = CUT_PAIR
        piece, cutter = (s, t) if _area(listing, s) <= _area(listing, t) else (t, s)
    if piece == NONE:
        work.action = LEAVE_CYCLE
        pass_candidate(listing.entries, head(state, work))
        return
    had_moved = listing.entries[piece].status == MOVED
    move_back(state, piece, work)
    far_part = cut_by_plane_of(listing, piece, cutter)
    if had_moved:
        move_to_front(state, far_part, work)
    work.was_cut, work.cutter, work.splits = piece, cutter, work.splits + 1
    work.most_corners = max(work.most_corners, 2 * corner_count(listing.pool, piece))


@inline
def _choose_in_cycle(state: Ordering, t: int, work: Work) -> tuple[int, int]:
    """A member of the cycle from t to the head, and another across whose plane it lies.

    Nothing behind a plane hides anything in front of it, so a cycle can come back to where it
    began only through such a member. There is none only if the overlaps are thinner than a plane.
    """
    first = work.height - 1
    while state.moved[first].piece != t:
        first -= 1
    for j in range(first, work.height):
        for k in range(work.height - 1, first - 1, -1):
            piece, cutter = wide(state.moved[k].piece), wide(state.moved[j].piece)
            if j != k and sides_from_eye(state.listing, piece, cutter) == ACROSS:
                return piece, cutter
    return wide(NONE), wide(NONE)


@inline
def _area(listing: Listing, piece: int) -> float:
    entry = listing.entries[piece]
    return (entry.right - entry.left) * (entry.bottom - entry.top)
