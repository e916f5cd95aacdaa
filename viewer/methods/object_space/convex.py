"""Convex pieces of polygons on the screen, and how a line cuts one in two."""

import numpy as np

from viewer.geometry.vectors import Vec
from viewer.jit.casts import unsigned
from viewer.jit.decorators import Record, inline, routine
from viewer.jit.lane_bits import as_bits
from viewer.jit.lanes import LANES, greater, lesser, load, store, where

# (a, b, c), scaled so that ax + by + c is the distance in pixels, positive on the inside.
Line = Vec

THIN = 1e-6  # pixels. A corner this close to a line is on it, so rounding makes no slivers.
MOST_CORNERS = LANES - 1  # `split` may write one more before it knows that it has no use for it

Piece = Record
PIECE = np.dtype(
    [
        ("x", np.float64, LANES),
        ("y", np.float64, LANES),
        ("corners", np.int64),
        ("place", np.int32),  # how far it has come in its walk through the tree
        ("entry", np.int32),
    ]
)


@inline
def line_through(a: float, b: float, c: float) -> Line:
    """The line ax + by + c = 0. If there is none, all points are on one side of what this gives."""
    length = np.sqrt(a * a + b * b)
    if length == 0.0:
        return 0.0, 0.0, 1.0 if c > 0.0 else -1.0
    return a / length, b / length, c / length


@inline
def reach(piece: Piece, line: Line) -> tuple[bool, bool]:
    """Whether the piece reaches inside the line, and whether outside it."""
    distances, corners = line[0] * load(piece.x) + line[1] * load(piece.y) + line[2], piece.corners
    used = (1 << corners) - 1
    return as_bits(distances > THIN) & used != 0, as_bits(distances < -THIN) & used != 0


@routine
def split(piece: Piece, line: Line, inside: Piece, outside: Piece) -> None:
    """Each half gains at most one corner. One that the piece does not reach into has none.

    Every point is written to both halves, and counted where it belongs. That takes no branch.
    """
    ins = outs = 0
    least, most = np.inf, -np.inf
    last_x, last_y = piece.x[unsigned(piece.corners - 1)], piece.y[unsigned(piece.corners - 1)]
    before = line[0] * last_x + line[1] * last_y + line[2]
    for k in range(unsigned(piece.corners)):
        x, y = piece.x[k], piece.y[k]
        here = line[0] * x + line[1] * y + line[2]
        crosses = (lesser(before, here) < -THIN) & (greater(before, here) > THIN)
        share = before / where(crosses, before - here, np.inf)
        crossing = last_x + share * (x - last_x), last_y + share * (y - last_y)
        ins = _put(inside, _put(inside, ins, crossing, crosses), (x, y), here >= -THIN)
        outs = _put(outside, _put(outside, outs, crossing, crosses), (x, y), here <= THIN)
        least, most = lesser(here, least), greater(here, most)
        last_x, last_y, before = x, y, here
    inside.corners = where(most > THIN, ins, 0)
    outside.corners = where((most <= THIN) | (least < -THIN), outs, 0)


@inline
def _put(piece: Piece, count: int, point: tuple[float, float], belongs: bool) -> int:
    piece.x[unsigned(count)], piece.y[unsigned(count)] = point
    return min(count + belongs, MOST_CORNERS)


@routine
def halve(piece: Piece, other_half: Piece) -> None:
    """Cut along a diagonal, for fewer corners."""
    middle = piece.corners // 2
    other_half.corners, other_half.place, other_half.entry = 0, piece.place, piece.entry
    for k in range(middle, piece.corners + 1):
        add_corner(other_half, piece.x[k % piece.corners], piece.y[k % piece.corners])
    piece.corners = middle + 1


@inline
def copy(piece: Piece, to: Piece) -> None:
    """Its outline alone."""
    to.corners = piece.corners
    store(to.x, load(piece.x))
    store(to.y, load(piece.y))


@routine
def is_sliver(piece: Piece) -> bool:
    """Whether it is so thin that a line could have all of it on neither side."""
    area = perimeter = 0.0
    last = piece.corners - 1
    for k in range(piece.corners):
        dx, dy = piece.x[k] - piece.x[last], piece.y[k] - piece.y[last]
        area += ((piece.x[k] - piece.x[0]) * dy - (piece.y[k] - piece.y[0]) * dx) / 2
        perimeter += np.sqrt(dx * dx + dy * dy)
        last = k
    return abs(area) <= THIN * perimeter


@inline
def add_corner(piece: Piece, x: float, y: float) -> None:
    piece.x[piece.corners], piece.y[piece.corners] = x, y
    piece.corners += 1
