"""Screen triangles as cutters: the four lines that bound what one hides of another."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.box_tree import Box, build_tree, column_below, including, point_box, widened
from viewer.geometry.vectors import Vec, row
from viewer.jit.decorators import inline, kernel
from viewer.methods.object_space.convex import THIN, Line, Piece, line_through
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen, depth_of

# The last triangle is taken to lie this much farther back than the first, in mesh coordinates at
# most. So the first of several in one plane wins, and no three can each hide the next at one point.
_SETBACK = 1e-11


class Cutters(NamedTuple):
    screen: Screen
    sides: np.ndarray  # (n, 3, 3) each triangle's three lines
    present: np.ndarray  # whether it has any area, and its box reaches into the picture
    tree: np.ndarray
    frame: np.ndarray  # (4, 3) the picture's sides
    setback: float  # in depth, from one triangle to the next


def make_cutters(job: Job, screen: Screen) -> Cutters:
    view, count = job.view, len(screen.triangles)
    right, bottom = view.width - 0.5, view.height - 0.5
    sides, boxes = np.empty((count, 3, 3)), np.empty((count, 2, 3), np.float32)
    present = np.empty(count, bool)
    _measure(screen.corners, right, bottom, sides, boxes, present)
    tree = build_tree(boxes, np.flatnonzero(present), job.budget, columns=True)
    frame = np.array([(1, 0, 0.5), (0, 1, 0.5), (-1, 0, right), (0, -1, bottom)])
    depth_unit = (min(view.near, 1.0) if view.perspective else 1.0) / (view.far - view.near)
    return Cutters(screen, sides, present, tree, frame, _SETBACK * depth_unit / max(count, 1))


@inline
def depth_line(cutters: Cutters, subject: int, cutter: int) -> Line:
    """Where two triangles' planes meet. On its inside, the cutter's is the nearer."""
    a, b = cutters.screen.triangles[subject], cutters.screen.triangles[cutter]
    gap = a.z - b.z + (subject - cutter) * cutters.setback
    return line_through(a.dz_dx - b.dz_dx, a.dz_dy - b.dz_dy, gap)


@inline
def space_before(cutters: Cutters, subject: int, piece: Piece) -> Box:
    """The box into which a triangle must reach if it is to hide any of the piece."""
    box = point_box(_corner(cutters, subject, piece, 0))
    for k in range(1, piece.corners):
        box = including(box, _corner(cutters, subject, piece, k))
    return column_below(widened(box, subject * cutters.setback))


@inline
def _corner(cutters: Cutters, subject: int, piece: Piece, k: int) -> Vec:
    x, y = piece.x[k], piece.y[k]
    return x, y, depth_of(cutters.screen.triangles[subject], x, y)


@kernel
def _measure(
    corners: np.ndarray,
    right: float,
    bottom: float,
    sides: np.ndarray,
    boxes: np.ndarray,
    present: np.ndarray,
) -> None:
    for t in range(len(corners)):
        a, b, c = row(corners[t], 0), row(corners[t], 1), row(corners[t], 2)
        low, high = including(including(point_box(a), b), c)
        present[t] = high[0] > -0.5 and high[1] > -0.5 and low[0] < right and low[1] < bottom
        for k, (start, end, opposite) in enumerate(((a, b, c), (b, c, a), (c, a, b))):
            across, down, _ = line_through(start[1] - end[1], end[0] - start[0], 0.0)
            height = across * (opposite[0] - start[0]) + down * (opposite[1] - start[1])
            across, down = (across, down) if height > 0.0 else (-across, -down)
            sides[t, k, 0], sides[t, k, 1] = across, down
            sides[t, k, 2] = -across * start[0] - down * start[1]
            boxes[t, 0, k], boxes[t, 1, k] = low[k], high[k]
            present[t] &= abs(height) > THIN
