"""Join the screen triangles of each flat, convex polygon, so that a method can take it whole.

The largest triangle, whose plane is the most precise, stands for the polygon: its index is the
polygon's. The outline is the convex hull of all their corners, which has no diagonals, however
clipping has cut them, and stays convex after snapping. Any other triangle is a polygon by itself.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.sections import ring_segments
from viewer.jit.budget import Budget
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, kernel
from viewer.methods.outlines.hull import add_point, convex_hull
from viewer.methods.pieces.polygons import NONE, flat_polygons
from viewer.pipeline.explanation import Mark, Role, part_name
from viewer.pipeline.job import Job
from viewer.pipeline.screen import SUBPIXELS, Screen, Triangle
from viewer.pipeline.styles import FILL
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options


class Outlines(NamedTuple):
    """Outline k has the corners `corners[starts[k]:starts[k + 1]]`, clockwise on the screen."""

    number: np.ndarray  # for each screen triangle, the outline that it stands for, or NONE
    corners: np.ndarray  # (n, 2) in subpixels
    starts: np.ndarray
    parts: np.ndarray  # (k, 2) the range of screen triangles that each one joins


class Side(NamedTuple):
    """An edge of a polygon, from the top down, in subpixels."""

    x_top: int
    y_top: int
    x_end: int
    y_end: int
    is_left: bool


def first_triangles(mesh: Mesh, options: Options, budget: Budget) -> np.ndarray:
    """The `prepare` of a method that calls `join_triangles`."""
    if mesh.face_starts[-1] == len(mesh.face_starts) - 1:  # every face is a triangle
        return mesh.face_starts
    return flat_polygons(mesh, budget).first_triangles


def join_triangles(job: Job, screen: Screen) -> Outlines:
    """This changes `screen`: a triangle that stands for a polygon takes the polygon's box and
    nearest depth, and the boxes of its fellows are emptied."""
    parts = np.empty((len(screen.triangles) // 2, 2), np.int32)
    parts = parts[: _find_parts(screen, job.prepared, job.shader.styles, parts)]
    most_corners = 3 * (parts[:, 1] - parts[:, 0])
    most = most_corners.max(initial=0)
    outlines = Outlines(
        np.full(len(screen.triangles), NONE, np.int32),
        np.empty((most_corners.sum() + most, 2), np.int32),
        np.zeros(len(parts) + 1, np.int32),
        parts,
    )
    if len(parts):
        _join(screen, outlines, np.empty(most, np.int64))
    return outlines._replace(corners=outlines.corners[: outlines.starts[-1]])


@inline
def side_count(outlines: Outlines, polygon: int) -> int:
    number = outlines.number[polygon]
    if number == NONE:
        return 3
    return outlines.starts[unsigned(number + 1)] - outlines.starts[unsigned(number)]


@inline
def side_of(screen: Screen, outlines: Outlines, polygon: int, k: int) -> Side:
    number = outlines.number[polygon]
    if number == NONE:
        return triangle_side(screen.triangles[polygon], k)
    first, stop = outlines.starts[unsigned(number)], outlines.starts[unsigned(number + 1)]
    a, b = unsigned(first + k), unsigned(first + k + 1 if first + k + 1 < stop else first)
    is_left = outlines.corners[b, 1] < outlines.corners[a, 1]
    top, end = outlines.corners[b if is_left else a], outlines.corners[a if is_left else b]
    return Side(wide(top[0]), wide(top[1]), wide(end[0]), wide(end[1]), is_left)


@inline
def triangle_side(triangle: Triangle, k: int) -> Side:
    """Side 0 is the long one, from top to bottom. Sides 1 and 2 are the upper and the lower."""
    x_top, y_top = (triangle.x1, triangle.y1) if k == 2 else (triangle.x0, triangle.y0)
    x_end, y_end = (triangle.x1, triangle.y1) if k == 1 else (triangle.x2, triangle.y2)
    is_left = (twice_area(triangle) > 0) == (k == 0)
    return Side(wide(x_top), wide(y_top), wide(x_end), wide(y_end), is_left)


@inline
def twice_area(triangle: Triangle) -> int:
    """Positive if the corners run clockwise."""
    x0, y0 = triangle.x0, triangle.y0
    return (triangle.x1 - x0) * (triangle.y2 - y0) - (triangle.y1 - y0) * (triangle.x2 - x0)


def name_of(job: Job, screen: Screen, polygon: int) -> str:
    """The number of its face, and of its triangle if the face is not whole: "7" or "7/2"."""
    source, face = screen.triangles["source"][polygon], screen.triangles["face"][polygon]
    first, stop = job.mesh.face_starts[face : face + 2]
    whole = job.prepared[np.searchsorted(job.prepared, first) + 1] == stop
    return part_name(face, source - first, whole)


def outline_mark(role: Role, screen: Screen, outlines: Outlines, polygons: np.ndarray) -> Mark:
    segments = [np.empty((0, 2, 2))]
    for triangle, number in zip(screen.triangles[polygons], outlines.number[polygons]):
        if number == NONE:
            ring = np.array([(triangle[f"x{k}"], triangle[f"y{k}"]) for k in range(3)])
        else:
            ring = outlines.corners[outlines.starts[number] : outlines.starts[number + 1]]
        segments.append(ring_segments(ring[None]))
    return Mark(role, np.concatenate(segments) / SUBPIXELS)


@kernel
def _find_parts(screen: Screen, firsts: np.ndarray, styles: np.ndarray, parts: np.ndarray) -> int:
    """List the ranges of screen triangles that are worth joining. Returns their number."""
    count, stop = 0, screen.starts[0]
    for p in range(1, len(firsts)):
        first, stop = stop, screen.starts[unsigned(firsts[p])]
        if stop - first > 1 and styles[screen.triangles[first].style].polygon_mode == FILL:
            parts[count, 0], parts[count, 1] = first, stop
            count += 1
    return count


@kernel
def _join(screen: Screen, outlines: Outlines, points: np.ndarray) -> None:
    for number in range(len(outlines.parts)):
        first, stop = unsigned(outlines.parts[number, 0]), unsigned(outlines.parts[number, 1])
        polygon = _hand_to_largest(screen, first, stop)
        box, start, count = screen.boxes[polygon], outlines.starts[number], 0
        if box.left < box.right and box.top < box.bottom:
            for index in range(first, stop):
                triangle = screen.triangles[index]
                count = add_point(points, count, triangle.x0, triangle.y0)
                count = add_point(points, count, triangle.x1, triangle.y1)
                count = add_point(points, count, triangle.x2, triangle.y2)
            count = convex_hull(points[:count], outlines.corners[start:])
            outlines.number[polygon] = number
        outlines.starts[number + 1] = start + count


@inline
def _hand_to_largest(screen: Screen, first: int, stop: int) -> int:
    """Give the largest triangle the box and the nearest depth of all. Returns its index."""
    box, largest, most = screen.boxes[first], first, 0
    left, top, right, bottom = box.left, box.top, box.right, box.bottom
    nearest = screen.triangles[first].nearest
    for index in range(first, stop):
        triangle, box = screen.triangles[index], screen.boxes[index]
        left, right = min(left, box.left), max(right, box.right)
        top, bottom = min(top, box.top), max(bottom, box.bottom)
        nearest, size = min(nearest, triangle.nearest), abs(twice_area(triangle))
        largest, most = index if size > most else largest, max(size, most)
        box.right, box.bottom = box.left, box.top
    box = screen.boxes[largest]
    box.left, box.top, box.right, box.bottom = left, top, right, bottom
    screen.triangles[largest].nearest = nearest
    return largest
