"""The list of pieces still to paint, kept so that no change to it moves the rest."""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work
from viewer.jit.decorators import inline
from viewer.methods.depth_sort.candidates import SEARCH, Grid, Search, begin_search
from viewer.methods.depth_sort.entries import MOVED, WAITING, Listing, enlarged
from viewer.methods.depth_sort.heap import drop_top, push
from viewer.methods.pieces.cutting import resized
from viewer.methods.pieces.polygons import NONE

# What it keeps in the `work` record.
QUEUE_FIELDS = ("height", "place", "parts", "parts_seen", "ordered", "unpainted")


class Ordering(NamedTuple):
    """The list is `moved`, then the entries from `work.place` on, merged with `parts`."""

    listing: Listing
    grid: Grid
    moved: np.ndarray  # a stack of `work.height` searches: each swap puts a new head on top
    parts: np.ndarray  # a heap of `work.parts` pieces
    order: np.ndarray  # the first `work.ordered` are the pieces to paint


def new_ordering(listing: Listing, grid: Grid) -> Ordering:
    return Ordering(
        listing, grid, np.empty(0, SEARCH), np.empty(0, np.int32), np.empty(0, np.int32)
    )


def with_room(state: Ordering, corners: int) -> Ordering:
    """The state, with room to cut a piece of this many corners."""
    larger = enlarged(state.listing, corners)
    return Ordering(larger, state.grid, *(resized(a, len(larger.entries)) for a in state[2:]))


@inline
def restart(first: int, work: Work) -> None:
    """Begin a new list, at this entry."""
    work.height = work.parts = work.parts_seen = work.ordered = 0
    work.place = work.unpainted = first


@inline
def find_head(state: Ordering, work: Work) -> bool:
    """Whether any piece is left. If so, `head` gives the first."""
    if work.height:
        return True
    listing, entries, parts = state.listing, state.listing.entries, state.parts
    _insert_new_parts(state, work)
    while work.parts and entries[parts[0]].status != WAITING:
        work.parts = drop_top(parts, work.parts, entries)
    while work.place < listing.wholes and entries[work.place].status != WAITING:
        work.place += 1

    first = work.place if work.place < listing.wholes else NONE
    if work.parts and (first == NONE or entries[parts[0]].farthest >= entries[first].farthest):
        first = parts[0]
    if first != NONE:
        move_to_front(state, first, work)
    return first != NONE


@inline
def head(state: Ordering, work: Work) -> Search:
    """The first piece, with how far the search for its candidates has come."""
    return state.moved[work.height - 1]


@inline
def drop_head(work: Work) -> None:
    work.height -= 1


@inline
def move_to_front(state: Ordering, piece: int, work: Work) -> None:
    state.listing.entries[piece].status = MOVED
    begin_search(state.listing.entries, state.grid, piece, state.moved[work.height])
    work.height += 1


@inline
def move_back(state: Ordering, piece: int, work: Work) -> None:
    """If a piece was moved, return it and those that displaced it to their places by depth."""
    entries = state.listing.entries
    while entries[piece].status == MOVED:
        entries[head(state, work).piece].status = WAITING
        drop_head(work)


@inline
def _insert_new_parts(state: Ordering, work: Work) -> None:
    """Put the parts that cuts have made into the list, by their own depths."""
    listing = state.listing
    while listing.wholes + work.parts_seen < listing.pool.used[0].pieces:
        part = listing.wholes + work.parts_seen
        work.parts = push(state.parts, work.parts, listing.entries, part)
        work.parts_seen += 1
