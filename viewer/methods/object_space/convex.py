"""Convex pieces of polygons on the screen, and how a line cuts one in two."""

import numpy as np

from viewer.geometry.vectors import Vec
from viewer.jit.decorators import Record, inline, routine

# (a, b, c), scaled so that ax + by + c is the distance in pixels, positive on the inside.
Line = Vec

THIN = 1e-6  # pixels. A corner this close to a line is on it, so rounding makes no slivers.
MOST_CORNERS = 16

Piece = Record
PIECE = np.dtype(
    [
        ("x", np.float64, MOST_CORNERS),
        ("y", np.float64, MOST_CORNERS),
        ("corners", np.int64),
        ("node", np.int64),  # how far it has come in its walk through the tree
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
def distance(piece: Piece, corner: int, line: Line) -> float:
    return line[0] * piece.x[corner] + line[1] * piece.y[corner] + line[2]


@inline
def reaches_inside(piece: Piece, line: Line) -> bool:
    for k in range(piece.corners):
        if distance(piece, k, line) > THIN:
            return True
    return False


@routine
def split(piece: Piece, line: Line, inside: Piece, outside: Piece) -> None:
    """Each half gains at most one corner. One that the piece does not reach into has none."""
    inside.corners = outside.corners = 0
    least, most = np.inf, -np.inf
    last = piece.corners - 1
    before = distance(piece, last, line)
    for k in range(piece.corners):
        here = distance(piece, k, line)
        if min(before, here) < -THIN and max(before, here) > THIN:
            share = before / (before - here)
            x = piece.x[last] + share * (piece.x[k] - piece.x[last])
            y = piece.y[last] + share * (piece.y[k] - piece.y[last])
            add_corner(inside, x, y)
            add_corner(outside, x, y)
        if here >= -THIN:
            add_corner(inside, piece.x[k], piece.y[k])
        if here <= THIN:
            add_corner(outside, piece.x[k], piece.y[k])
        least, most, last, before = min(least, here), max(most, here), k, here
    if most <= THIN:
        inside.corners = 0
    elif least >= -THIN:
        outside.corners = 0


@routine
def halve(piece: Piece, other_half: Piece) -> None:
    """Cut along a diagonal, for fewer corners."""
    middle = piece.corners // 2
    other_half.corners, other_half.node = 0, piece.node
    for k in range(middle, piece.corners + 1):
        add_corner(other_half, piece.x[k % piece.corners], piece.y[k % piece.corners])
    piece.corners = middle + 1


@routine
def copy(piece: Piece, to: Piece) -> None:
    to.corners, to.node = piece.corners, piece.node
    for k in range(piece.corners):
        to.x[k], to.y[k] = piece.x[k], piece.y[k]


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
