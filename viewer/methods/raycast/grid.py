"""Ray casting through a uniform grid (Fujimoto, 1986; Amanatides and Woo, 1987).

Idea   Cut space into equal cells, and list in each the primitives that reach into it. Step along
       the ray from cell to cell, as a line is drawn across pixels (a 3D-DDA), and stop at the first
       cell that holds a hit.
Cost   About the cube root of n cells for each ray, at one addition each. A primitive in several
       cells is tested in each.
Fails  Never in the picture. It cannot adapt: a detailed teapot in a stadium falls into one cell.
"""

from typing import Any, NamedTuple

import numpy as np

from viewer.jit import inline, kernel
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hits import ENTERED, World, intersect, visit
from viewer.methods.raycast.overlap import overlaps
from viewer.methods.raycast.primitives import MARGIN, Primitives, bounds_of
from viewer.methods.raycast.rays import Ray, lesser, may_cast, vec, within_box
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.triangle import shear_along
from viewer.pipeline.budget import Budget, Work, take_step
from viewer.pipeline.explanation import box_segments
from viewer.pipeline.method import Option, Options
from viewer.pipeline.room import UNCOUNTED, check_room
from viewer.pipeline.vectors import Vec, add
from viewer.scene.mesh import Mesh

_MOST_ALONG_AXIS = 1024
_AXES: Any = np.arange(3)  # as plain numbers, each would compile a routine anew
_X, _Y, _Z = _AXES
_Cell = tuple[int, int, int]


class Grid(NamedTuple):
    """Cell k lists `members[starts[k]:starts[k + 1]]`. z runs fastest."""

    bounds: np.ndarray  # (2, 3)
    shape: np.ndarray  # cells along each axis
    cell_size: np.ndarray
    starts: np.ndarray
    members: np.ndarray


class _Axis(NamedTuple):
    """How a ray crosses the cells along one axis."""

    cell: int  # where it starts
    next_wall: float  # t
    between_walls: float
    step: int  # +1 or -1
    walls_left: int


@kernel
def _find_hits(grid: Grid, world: World, rays: np.ndarray, work: Work) -> None:
    for ray in rays:
        if not may_cast(work, ray):
            return
        enter, leave = within_box(ray, grid.bounds)
        if enter <= leave:
            _walk(grid, world, ray, enter)


@inline
def _walk(grid: Grid, world: World, ray: Ray, t: float) -> None:
    shear = shear_along(ray)
    x, y, z = _along(grid, ray, t, _X), _along(grid, ray, t, _Y), _along(grid, ray, t, _Z)
    next_x, next_y, next_z = x.next_wall, y.next_wall, z.next_wall
    left_x, left_y, left_z = x.walls_left, y.walls_left, z.walls_left
    row, slab = grid.shape[2], grid.shape[1] * grid.shape[2]
    cell = _number(grid, (x.cell, y.cell, z.cell))
    while left_x | left_y | left_z >= 0 and t <= ray.t:
        visit(world, ray, np.uint32(cell), ENTERED, t)
        for place in range(grid.starts[np.uint64(cell)], grid.starts[np.uint64(cell + 1)]):
            intersect(world, ray, shear, grid.members[np.uint32(place)])
        t = lesser(next_x, lesser(next_y, next_z))
        if t == next_x:
            cell, next_x, left_x = cell + x.step * slab, next_x + x.between_walls, left_x - 1
        elif t == next_y:
            cell, next_y, left_y = cell + y.step * row, next_y + y.between_walls, left_y - 1
        else:
            cell, next_z, left_z = cell + z.step, next_z + z.between_walls, left_z - 1


@inline
def _along(grid: Grid, ray: Ray, t: float, axis: int) -> _Axis:
    size, inverse = grid.cell_size[axis], ray.inverse[axis]
    cell = _cell_at(grid, ray.origin[axis] + t * ray.direction[axis], axis)
    forwards = inverse > 0.0
    wall = grid.bounds[0, axis] + (cell + forwards) * size
    next_wall = max((wall - ray.origin[axis]) * inverse, t)
    walls_left = grid.shape[axis] - 1 - cell if forwards else cell
    return _Axis(cell, next_wall, size * abs(inverse), 1 if forwards else -1, walls_left)


@inline
def _cell_at(grid: Grid, coordinate: float, axis: int) -> int:
    cell = int((coordinate - grid.bounds[0, axis]) / grid.cell_size[axis])
    return min(max(cell, 0), grid.shape[axis] - 1)


@inline
def _number(grid: Grid, cell: _Cell) -> int:
    return (cell[0] * grid.shape[1] + cell[1]) * grid.shape[2] + cell[2]


def _build(_mesh: Mesh, primitives: Primitives, options: Options, budget: Budget) -> Grid:
    bounds, count = bounds_of(primitives.boxes), len(primitives.boxes)
    shape = _resolution(bounds[1] - bounds[0], options["density"] * count)
    check_room(4 * int(shape.prod()), "the grid of cells")
    starts = np.zeros(shape.prod() + 1, np.uint32)
    grid = Grid(bounds, shape, (bounds[1] - bounds[0]) / shape, starts, np.empty(0, np.uint32))

    def enter_all(grid: Grid, stage: str) -> None:
        budget.run_uncounted(
            lambda _, work: _enter(grid, primitives, work), [0], UNCOUNTED, count, stage
        )

    enter_all(grid, "Counting")
    references = int(starts.sum(dtype=np.int64))
    check_room(starts.nbytes + 4 * references, "the grid of cells")
    np.cumsum(starts, out=starts)  # where each list ends; filling counts back to where it starts
    grid = grid._replace(members=np.empty(references, np.uint32))
    enter_all(grid, "Building")
    return grid


def _resolution(extent: np.ndarray, cells: float) -> np.ndarray:
    """About this many cells, as nearly cubes as can be. A thin scene gets one layer of them."""
    longest_first = np.sort(extent)[::-1]
    side = max((longest_first[:k].prod() / max(cells, 1)) ** (1 / k) for k in (1, 2, 3))
    return np.rint(extent / side).clip(1, _MOST_ALONG_AXIS).astype(np.int64)


@kernel
def _enter(grid: Grid, primitives: Primitives, work: Work) -> None:
    """Put each primitive in the lists of its cells, or just count it while there are no lists."""
    for primitive in range(len(primitives.boxes) - 1, -1, -1):
        if not take_step(work):
            return
        box = primitives.boxes[primitive]
        x0, y0, z0 = _cell_of(grid, add(vec(box[0]), (-MARGIN, -MARGIN, -MARGIN)))
        x1, y1, z1 = _cell_of(grid, add(vec(box[1]), (MARGIN, MARGIN, MARGIN)))
        for x in range(x0, x1 + 1):
            for y in range(y0, y1 + 1):
                if not _reaches(grid, primitives, primitive, (x, y, z0), (x, y, z1)):
                    continue
                for z in range(z0, z1 + 1):
                    if z0 == z1 or _reaches(grid, primitives, primitive, (x, y, z), (x, y, z)):
                        _list(grid, _number(grid, (x, y, z)), primitive)


@inline
def _list(grid: Grid, cell: int, primitive: int) -> None:
    if len(grid.members):
        grid.starts[cell] -= 1
        grid.members[grid.starts[cell]] = primitive
    else:
        grid.starts[cell] += 1


@inline
def _reaches(grid: Grid, primitives: Primitives, primitive: int, first: _Cell, last: _Cell) -> bool:
    """Whether a primitive is in a block of cells. A quadric is taken to fill its box."""
    if primitive >= len(primitives.corners):
        return True
    high = add(_low_corner(grid, last), vec(grid.cell_size))
    return overlaps(primitives.corners[primitive], _low_corner(grid, first), high)


@inline
def _cell_of(grid: Grid, point: Vec) -> _Cell:
    x, y, z = point
    return _cell_at(grid, x, _X), _cell_at(grid, y, _Y), _cell_at(grid, z, _Z)


@inline
def _low_corner(grid: Grid, cell: _Cell) -> Vec:
    x, y, z = vec(grid.cell_size)
    return add(vec(grid.bounds[0]), (cell[0] * x, cell[1] * y, cell[2] * z))


def _outline(grid: Grid, cells: np.ndarray) -> np.ndarray:
    low = grid.bounds[0] + np.column_stack(np.unravel_index(cells, grid.shape)) * grid.cell_size
    return box_segments(np.stack([low, low + grid.cell_size], axis=1))


def _occupied(grid: Grid, level: int) -> np.ndarray:
    return np.flatnonzero(np.diff(grid.starts)) if level == 0 else np.arange(0)


METHOD = ray_caster(
    name="raycast-grid",
    title="Ray casting, uniform grid",
    summary="Steps along the ray through equal cells, and stops at the first with a hit.",
    search=Search(
        build=_build,
        find_hits=_find_hits,
        pseudocode=(
            "find the cell where it enters the grid",
            "while it is in the grid:",
            "  test the surfaces listed in the cell",
            "  if a hit lies in this cell, stop",
            "  step through the nearest cell wall",
        ),
        node_name="cell",
        sizes=lambda grid: {"nodes": len(grid.starts) - 1, "references": len(grid.members)},
        level=_occupied,
        outline=_outline,
    ),
    counters={
        "nodes_visited": "cells that rays stepped through",
        "nodes": "cells in the grid",
        "references": "entries in the cells' lists; a primitive may be in several",
    },
    options=(
        Option("density", 4.0, "Cells for each primitive.", limits=(0.01, 100), rebuilds=True),
    ),
)
