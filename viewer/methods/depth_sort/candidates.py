"""Find the candidates for T: the unpainted pieces that reach farther than its nearest point.

In a long list thousands do, nearly all of them elsewhere in the picture. So a grid divides the
picture into cells, each with its own excerpt of the list, and S meets only those that share a cell
with it. That is the rectangle test, made on many at once. Without the grid there is a single cell.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import Record, inline, kernel
from viewer.methods.depth_sort.entries import CUT, PAINTED, Entry, Listing
from viewer.methods.depth_sort.overlap import reaches_beyond, rectangles_apart
from viewer.methods.pieces.polygons import NONE

_CELLS_PER_POLYGON = 3  # that it touches, on average

# How far the search for one piece's candidates has come, so that it can go on after a swap.
Search = Record
SEARCH = np.dtype([(name, np.int32) for name in ("piece", "column", "row", "place", "candidate")])


class Grid(NamedTuple):
    """Cell c holds the entries `members[starts[c]:starts[c + 1]]`, farthest first."""

    members: np.ndarray
    starts: np.ndarray
    heads: np.ndarray  # of each cell: the members before this place are painted
    columns: int
    cells_per_pixel: float  # along one side


def new_grid(listing: Listing, divided: bool) -> Grid:
    width, height = listing.lens.width + 1, listing.lens.height + 1
    scale = 1 / _cell_size(listing) if divided and listing.wholes else 0.0
    columns, rows = int(width * scale) + 1, int(height * scale) + 1
    heads = np.zeros(columns * rows, np.int64)
    grid = Grid(np.empty(0, np.int32), np.zeros(len(heads) + 1, np.int64), heads, columns, scale)
    _file_entries(listing.entries[: listing.wholes], grid)
    np.cumsum(heads, out=grid.starts[1:])
    grid = grid._replace(members=np.empty(grid.starts[-1], np.int32))
    heads[:] = grid.starts[:-1]
    _file_entries(listing.entries[: listing.wholes], grid)
    heads[:] = grid.starts[:-1]
    return grid


def no_grid() -> Grid:
    """For the list of a window, which is short enough to search whole."""
    return Grid(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0, np.int64), 0, 0.0)


def _cell_size(listing: Listing) -> float:
    entries = listing.entries[: listing.wholes]
    widths, heights = entries["right"] - entries["left"], entries["bottom"] - entries["top"]
    girth, area = float(np.mean(widths + heights)), float(np.mean(widths * heights))
    # On average a rectangle touches (width / size + 1) * (height / size + 1) cells.
    extra = _CELLS_PER_POLYGON - 1
    size = (girth + (girth**2 + 4 * extra * area) ** 0.5) / (2 * extra)
    return max(size, (listing.lens.width * listing.lens.height / (4 * listing.wholes)) ** 0.5)


@kernel
def _file_entries(entries: np.ndarray, grid: Grid) -> None:
    """Advance each cell's head past its members, storing them if there is a place for them."""
    for index in range(len(entries)):
        first_column, first_row, last_column, last_row = _cells_of(grid, entries[index])
        for row in range(first_row, last_row + 1):
            for column in range(first_column, last_column + 1):
                cell = row * grid.columns + column
                if len(grid.members):
                    grid.members[grid.heads[cell]] = index
                grid.heads[cell] += 1


@inline
def begin_search(entries: np.ndarray, grid: Grid, piece: int, search: Search) -> None:
    search.column, search.row, _, _ = _cells_of(grid, entries[piece])
    search.piece, search.place, search.candidate = piece, NONE, NONE


@inline
def current_candidate(listing: Listing, grid: Grid, search: Search, work: Work) -> int:
    """The candidate that S must be tested against now, or NONE if it has passed them all."""
    entries = listing.entries
    s, piece = entries[unsigned(search.piece)], wide(search.candidate)
    while True:
        if piece == NONE:
            if grid.columns:
                piece = _next_polygon(entries, grid, s, search)
            else:
                piece = _next_in_window(listing, s, search, work)
            if piece == NONE:
                break
        t = entries[unsigned(piece)]
        if t.status == PAINTED or not reaches_beyond(t, s):
            piece = t.next
        elif t.status == CUT:
            piece = t.next if rectangles_apart(s, t) else t.far_part
        else:
            break
    search.candidate = piece
    return piece


@inline
def pass_candidate(entries: np.ndarray, search: Search) -> None:
    search.candidate = entries[unsigned(search.candidate)].next


@inline
def _next_polygon(entries: np.ndarray, grid: Grid, s: Entry, search: Search) -> int:
    first_column, first_row, last_column, last_row = _cells_of(grid, s)
    while search.row <= last_row:
        column, row = search.column, search.row
        cell = row * grid.columns + column
        start = _head(entries, grid, cell) if search.place == NONE else search.place
        for place in range(start, grid.starts[cell + 1]):
            polygon = grid.members[np.uint64(place)]
            t = entries[unsigned(polygon)]
            if not reaches_beyond(t, s):
                break  # nor does any after it
            # Two that share several cells meet in the first.
            t_column, t_row, _, _ = _cells_of(grid, t)
            first = (column == max(first_column, t_column)) & (row == max(first_row, t_row))
            if first & (t.status != PAINTED) & (polygon != s.whole):
                search.place = place + 1
                return polygon
        search.place = NONE
        search.column, search.row = (
            (column + 1, row) if column < last_column else (first_column, row + 1)
        )
    return NONE


@inline
def _next_in_window(listing: Listing, s: Entry, search: Search, work: Work) -> int:
    """Most pairs are settled here, by their rectangles. They count, but take no step."""
    entries, found, passed = listing.entries, wide(NONE), 0
    if search.place == NONE:
        while entries[unsigned(work.unpainted)].status == PAINTED:
            work.unpainted += 1
        search.place = work.unpainted
    for polygon in range(search.place, listing.wholes):
        t = entries[unsigned(polygon)]
        if not reaches_beyond(t, s):
            break
        is_pair = (t.status != PAINTED) & (polygon != s.whole)
        if is_pair > rectangles_apart(s, t):
            found, search.place = polygon, polygon + 1
            break
        passed += is_pair
    work.pairs, work.rectangles_apart = work.pairs + passed, work.rectangles_apart + passed
    return found


@inline
def _head(entries: np.ndarray, grid: Grid, cell: int) -> int:
    place = grid.heads[cell]
    while place < grid.starts[cell + 1] and entries[grid.members[place]].status == PAINTED:
        place += 1
    grid.heads[cell] = place
    return place


@inline
def _cells_of(grid: Grid, entry: Entry) -> tuple[int, int, int, int]:
    scale = grid.cells_per_pixel
    left, top, right, bottom = entry.left, entry.top, entry.right, entry.bottom
    return int(left * scale), int(top * scale), int(right * scale), int(bottom * scale)
