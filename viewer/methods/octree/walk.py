"""The walk through the cells, front to back, for one band of the picture."""

import numpy as np

from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.decorators import inline, kernel
from viewer.methods.octree.cells import LEFT_OUT, Look, paint, shown_triangle
from viewer.methods.octree.voxels import EMPTY, Cube, Voxels, cube_of, point_in
from viewer.methods.shared.octree_walk import footprint, is_empty, nearest_octant
from viewer.pipeline.canvas import NOTHING, Canvas
from viewer.pipeline.coverage import Area
from viewer.pipeline.view import View

COUNTERS = {
    "levels": "of the tree, below its root",
    "mixed_cells": "cells of the tree that are divided into octants",
    "surface_cells": "full cells that a polygon passes through",
    "solid_cells": "full cells inside closed solids",
    "cells_visited": "full and mixed cells that the walk came to",
    "cells_hidden": "cells skipped with all that is in them, as their pixels were all painted",
    "cells_painted": "full cells that were given a pixel",
    "writes": "pixels painted; each is painted once, so this equals `pixels`",
}
WORK = work_type((*COUNTERS, "place", "outcome", "triangle", "writes_before"))
OUTSIDE, HIDDEN, OPENED, REMOVED, PAINTED = range(5)

_ROUNDING = 1e-6  # in pixels


@kernel
def walk_band(
    voxels: Voxels, look: Look, canvas: Canvas, band: Area, stack: np.ndarray, work: Work
) -> None:
    """The stack holds places, each 8 times a node plus an octant."""
    view = look.shader.lens
    waiting = _stack_octants(voxels, view, 0, stack, 0)
    while waiting and take_step(work):
        waiting -= 1
        work.place = stack[waiting]
        content = voxels.octants[work.place >> 3, work.place & 7]
        cube = cube_of(voxels, work.place >> 3, work.place & 7)
        area = pixels_around(voxels, view, cube, band)
        work.cells_visited += 1
        if is_empty(area):
            work.outcome = OUTSIDE
        elif _all_painted(canvas, area):
            work.outcome = HIDDEN
            work.cells_hidden += 1
        elif content > 0:
            work.outcome = OPENED
            waiting = _stack_octants(voxels, view, content, stack, waiting)
        else:
            cell = voxels.cells[~content]
            work.triangle, work.writes_before = shown_triangle(look, cell), work.writes
            work.outcome = REMOVED if work.triangle == LEFT_OUT else PAINTED
            if work.outcome == PAINTED:
                paint(voxels, look, canvas, cube, cell.inside, work.triangle, area, work)
                work.cells_painted += work.writes > work.writes_before


@inline
def _stack_octants(voxels: Voxels, view: View, node: int, stack: np.ndarray, waiting: int) -> int:
    """Add those that are not empty, with the nearest on top. Returns the stack's new height."""
    nearest = nearest_octant(view, point_in(voxels, cube_of(voxels, node, 0), 1.0))
    for turn in range(7, -1, -1):
        stack[waiting] = 8 * node + (nearest ^ turn)
        waiting += voxels.octants[node, nearest ^ turn] != EMPTY
    return waiting


@inline
def pixels_around(voxels: Voxels, view: View, cube: Cube, band: Area) -> Area:
    half = 0.5 * cube.side * voxels.cell_size
    return footprint(view, point_in(voxels, cube, 0.5), (half, half, half), _ROUNDING, band).area


@inline
def _all_painted(canvas: Canvas, area: Area) -> bool:
    for y in range(area.top, area.bottom):
        for x in range(area.left, area.right):
            if canvas.shown[y, np.uint64(x)] == NOTHING:
                return False
    return True
