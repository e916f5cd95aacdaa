"""Pieces of polygons, and how a plane cuts one in two.

A cut adds two pieces and keeps their parent, so each piece can name every plane that bounds it.
Kernels cannot allocate: one that lacks room returns, and is called again with a `grown` pool.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from viewer import limits
from viewer.geometry.vectors import Vec, dot, mix, row
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, routine
from viewer.methods.pieces.polygons import NONE, FlatPolygons
from viewer.methods.pieces.refusal import too_many_pieces
from viewer.scene.polygons import offsets, runs

THICKNESS = 1e-9  # a corner this near to a plane, in mesh coordinates, lies in it

# Where a piece lies: the sides of a plane on which it has corners.
IN_PLANE, BEHIND, IN_FRONT, ACROSS = range(4)

PIECE = np.dtype(
    [
        ("polygon", np.int32),
        ("parent", np.int32),
        ("cutter", np.int32),  # the plane that cut it from its parent; NONE if whole
        ("side", np.int32),  # of that plane: 1 in front, -1 behind
    ]
)
_USED = np.dtype([("pieces", np.int64), ("points", np.int64)])

Plane = tuple[float, float, float, float]


class Pool(NamedTuple):
    """Piece k has the corners `points[corners[starts[k]:starts[k + 1]]]`."""

    pieces: np.ndarray  # PIECE
    starts: np.ndarray
    corners: np.ndarray
    points: np.ndarray  # (n, 3): the mesh's vertices, then those that cuts made
    used: np.ndarray  # one record: how many pieces and points there are


class Capacity(NamedTuple):
    """The lengths of a pool's arrays."""

    pieces: int
    starts: int
    corners: int
    points: int


def new_pool(vertices: np.ndarray, polygons: FlatPolygons, chosen: np.ndarray) -> Pool:
    """Piece k is the whole of polygon `chosen[k]`."""
    pieces = np.full(4 * len(chosen), NONE, np.int32).view(PIECE)
    pieces["polygon"] = chosen
    counts = np.diff(polygons.starts)[chosen]
    corners = polygons.corners[runs(polygons.starts[chosen], counts)]
    used = np.array([(len(chosen), len(vertices))], _USED)
    return Pool(pieces, offsets(counts), corners, vertices.copy(), used)


@inline
def has_capacity(pool: Pool, cuts: int, corners: int) -> bool:
    """Whether this many pieces, with this many corners in all, can be cut."""
    used = pool.used[0]
    return (
        used.pieces + 2 * cuts <= len(pool.pieces)
        and used.points + corners <= len(pool.points)
        and pool.starts[used.pieces] + 4 * corners <= len(pool.corners)
    )


def capacity_for(pool: Pool, cuts: int, corners: int) -> Capacity:
    """How long the pool's arrays must be for `has_capacity` to hold."""
    piece_count, point_count = pool.used[0].tolist()
    pieces = at_least(pool.pieces, piece_count + 2 * cuts)
    return Capacity(
        pieces,
        pieces + 1,
        at_least(pool.corners, int(pool.starts[piece_count]) + 4 * corners),
        at_least(pool.points, point_count + corners),
    )


def at_least(array: np.ndarray, length: int) -> int:
    return len(array) if len(array) >= length else length + length // 4 + 64


def grown(
    pool: Pool, capacity: Capacity, others: Iterable[tuple[np.ndarray, int]], method: str
) -> tuple[Pool, list[np.ndarray]]:
    """The pool with this room, and the `others` that grow with it, each at its given length."""
    wanted = [*zip(pool, capacity), *others]
    size = sum(n * array.itemsize * math.prod(array.shape[1:]) for array, n in wanted)
    if size > limits.MAX_STRUCTURE_BYTES:
        parents = pool.pieces["parent"][: pool.used[0]["pieces"]]
        wholes = int(np.count_nonzero(parents == NONE))
        raise too_many_pieces(method, wholes, (wholes + len(parents)) // 2)
    pieces, starts, corners, points, *rest = (resized(array, n) for array, n in wanted)
    return Pool(pieces, starts, corners, points, pool.used), rest


def resized(array: np.ndarray, length: int) -> np.ndarray:
    if len(array) == length:
        return array
    longer = np.empty((length, *array.shape[1:]), array.dtype)
    longer[: len(array)].view(np.uint8)[:] = array.view(np.uint8)  # records copy slowly
    return longer


@inline
def plane_of(planes: np.ndarray, polygon: int) -> Plane:
    return planes[polygon, 0], planes[polygon, 1], planes[polygon, 2], planes[polygon, 3]


@inline
def height_above(plane: Plane, point: Vec) -> float:
    return dot((plane[0], plane[1], plane[2]), point) + plane[3]


@inline
def corners_of(pool: Pool, piece: int) -> range:
    return range(pool.starts[piece], pool.starts[piece + 1])


@inline
def corner_count(pool: Pool, piece: int) -> int:
    return pool.starts[piece + 1] - pool.starts[piece]


@inline
def position(pool: Pool, corner: int) -> Vec:
    return row(pool.points, unsigned(pool.corners[np.uint64(corner)]))


@inline
def side_of(pool: Pool, piece: int, plane: Plane) -> int:
    sides = IN_PLANE
    for corner in corners_of(pool, piece):
        height = height_above(plane, position(pool, corner))
        sides |= (height < -THICKNESS) * BEHIND | (height > THICKNESS) * IN_FRONT
    return sides


@routine
def cut(pool: Pool, piece: int, cutter: int, plane: Plane) -> tuple[int, int]:
    """Cut a piece that lies across `cutter`'s plane. Returns the parts behind and in front."""
    used = pool.used[0]
    first_new_point = used.points
    for side in (-1, 1):
        used.points = first_new_point  # both parts share these
        add_part(pool, piece, cutter, plane, side)
    return used.pieces - 2, used.pieces - 1


@inline
def add_part(pool: Pool, piece: int, cutter: int, plane: Plane, side: int) -> int:
    """Add the part of a piece that lies on one side of a plane, and return it."""
    used = pool.used[0]
    size, a = pool.starts[used.pieces], position(pool, pool.starts[piece + 1] - 1)
    for corner in corners_of(pool, piece):
        b = position(pool, corner)
        a_height, b_height = height_above(plane, a), height_above(plane, b)
        if a_height * b_height < 0.0:
            new = pool.points[used.points]
            new[0], new[1], new[2] = mix(a, b, a_height / (a_height - b_height))
            pool.corners[size] = used.points
            size, used.points = size + 1, used.points + 1
        if side * b_height >= 0.0:
            pool.corners[size] = pool.corners[corner]
            size += 1
        a = b
    return _add_piece(pool, piece, cutter, side, size)


@inline
def add_copy(pool: Pool, piece: int) -> int:
    """Add a copy of a piece that has no cutter, and return it."""
    size = pool.starts[pool.used[0].pieces]
    for corner in corners_of(pool, piece):
        pool.corners[np.uint64(size)] = pool.corners[np.uint64(corner)]
        size += 1
    return _add_piece(pool, piece, NONE, 1, size)


@inline
def _add_piece(pool: Pool, parent: int, cutter: int, side: int, corners_stop: int) -> int:
    used = pool.used[0]
    part = pool.pieces[used.pieces]
    part.polygon, part.parent = pool.pieces[parent].polygon, parent
    part.cutter, part.side = cutter, side
    used.pieces += 1
    pool.starts[used.pieces] = corners_stop
    return used.pieces - 1
