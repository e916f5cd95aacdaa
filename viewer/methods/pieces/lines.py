"""The cuts that bound a piece, as lines on the screen.

A cutting plane meets a screen triangle along a line. The two parts get the very same line with
opposite signs, so every pixel of the triangle falls to exactly one piece.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel, routine
from viewer.methods.pieces.cutting import plane_of
from viewer.methods.pieces.polygons import NONE, FlatPolygons, screen_starts
from viewer.pipeline.screen import Screen, Triangle
from viewer.pipeline.view import View, ray_through

Line = tuple[float, float, float]  # the piece lies where a * x + b * y + c >= 0

_TINY = 1e-200


class PaintList(NamedTuple):
    order: np.ndarray  # pieces, the first to paint first
    pieces: np.ndarray  # PIECE
    starts: np.ndarray  # of each polygon's screen triangles
    planes: np.ndarray  # of each polygon, in screen coordinates


def paint_list(
    view: View, screen: Screen, polygons: FlatPolygons, pieces: np.ndarray, order: np.ndarray
) -> PaintList:
    planes = np.empty_like(polygons.planes)
    _multiply(polygons.planes, _planes_to_screen(view), planes)
    return PaintList(order, pieces, screen_starts(polygons, screen), planes)


def _planes_to_screen(view: View) -> np.ndarray:
    """The matrix that turns a screen point (x, y, depth, 1) into homogeneous mesh coordinates."""
    along_x = np.append(view.right, 0) * (2 * view.half_width / view.width)
    along_y = np.append(view.up, 0) * (-2 * view.half_height / view.height)
    origin, direction = ray_through(view, 0.0, 0.0)
    start, ray = np.append(origin, 1), np.append(direction, 0)
    if view.perspective:  # depth is linear in 1 / distance
        near, deeper = ray + start / view.near, start * (1 / view.far - 1 / view.near)
    else:
        near, deeper = start + ray * view.near, ray * (view.far - view.near)
    return np.column_stack([along_x, along_y, deeper, near])


@kernel
def _multiply(planes: np.ndarray, matrix: np.ndarray, out: np.ndarray) -> None:
    """NumPy's product would wake a second pool of threads, which then competes with ours."""
    for polygon in range(len(planes)):
        a, b, c, d = plane_of(planes, polygon)
        for k in range(4):
            out[polygon, k] = (
                a * matrix[0, k] + b * matrix[1, k] + c * matrix[2, k] + d * matrix[3, k]
            )


def new_scratch(painting: PaintList) -> tuple[np.ndarray, np.ndarray]:
    """Room for one piece's lines, and for the two lists of corners that `clip` passes to and fro.

    No plane cuts a piece twice, and a line adds one corner; the rest is room for rounding.
    """
    most = len(painting.planes)
    return np.empty((most, 3)), np.empty((2, most + 16, 2))


@inline
def triangles_of(painting: PaintList, piece: int) -> range:
    """The screen triangles of a piece's polygon."""
    polygon = unsigned(painting.pieces[unsigned(piece)].polygon)
    return range(painting.starts[polygon], painting.starts[polygon + 1])


@inline
def find_lines(painting: PaintList, piece: int, triangle: Triangle, lines: np.ndarray) -> int:
    """Fill `lines` with a piece's cuts across one triangle, newest first. Returns their number."""
    count, part = 0, painting.pieces[unsigned(piece)]
    while part.cutter != NONE:
        a, b, c, d = plane_of(painting.planes, unsigned(part.cutter))
        a, b, c = a + c * triangle.dz_dx, b + c * triangle.dz_dy, d + c * triangle.z
        a = a if abs(a) > _TINY else _TINY  # so that even a level line crosses every row
        lines[count, 0], lines[count, 1] = part.side * a, part.side * b
        lines[count, 2] = part.side * c
        count, part = count + 1, painting.pieces[unsigned(part.parent)]
    return count


@inline
def value_at(line: Line, ring: np.ndarray, corner: int) -> float:
    return line[0] * ring[corner, 0] + line[1] * ring[corner, 1] + line[2]


@routine
def clip(ring: np.ndarray, count: int, line: Line, kept: np.ndarray) -> int:
    """Put the part of a convex polygon on the piece's side in `kept`, and count its corners."""
    size, before = 0, count - 1
    for here in range(count):
        if size + 2 > len(kept):
            break
        from_value, to_value = value_at(line, ring, before), value_at(line, ring, here)
        if (from_value < 0.0) != (to_value < 0.0):
            share = from_value / (from_value - to_value)
            for axis in range(2):
                start = ring[before, axis]
                kept[size, axis] = start + share * (ring[here, axis] - start)
            size += 1
        if to_value >= 0.0:
            kept[size, 0], kept[size, 1] = ring[here, 0], ring[here, 1]
            size += 1
        before = here
    return size
