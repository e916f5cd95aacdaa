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

from viewer.geometry.sections import box_segments
from viewer.geometry.vectors import Vec, add
from viewer.jit.budget import Budget, Work, take_step
from viewer.jit.buffers import UNCOUNTED, check_memory
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import (
    FLAG,
    Lanes,
    Mask,
    first,
    gather,
    greater,
    least,
    lesser,
    load,
    some,
    truncated,
    where,
)
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hits import ENTERED, World, intersect, visit
from viewer.methods.raycast.overlap import overlaps
from viewer.methods.raycast.primitives import CROWDED, MARGIN, Primitives, bounds_of
from viewer.methods.raycast.rays import Packet, may_cast, vec
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.stack import at_root
from viewer.methods.raycast.triangle import shear_along
from viewer.scene.mesh import Mesh
from viewer.scene.options import Option, Options

_MOST_ALONG_AXIS = 1024
_SAMPLE = 2000  # primitives, from which the size of the lists is forecast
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
    occupied: np.ndarray  # whether it lists any: small enough to stay in the cache


class _Axis(NamedTuple):
    """How rays cross the cells along one axis."""

    next_wall: Lanes  # t
    between_walls: Lanes
    walls_left: Lanes
    stride: Lanes  # what crossing a wall adds to the number of the cell


@kernel
def _find_hits(grid: Grid, world: World, packets: np.ndarray, work: Work) -> None:
    for packet in packets:
        _, rays, enter, _ = at_root(packet, grid.bounds)
        if may_cast(work, packet) and some(rays):
            _walk(grid, world, packet, rays, enter)


@inline
def _walk(grid: Grid, world: World, packet: Packet, rays: Mask, t: Lanes) -> None:
    """Rays wait at an occupied cell for the rest, so that those in one cell are tested together."""
    shear = shear_along(packet, world.axes)
    x, from_x = _along(grid, packet, t, _X, grid.shape[1] * grid.shape[2])
    y, from_y = _along(grid, packet, t, _Y, grid.shape[2])
    z, from_z = _along(grid, packet, t, _Z, wide(1))
    cells = from_x + from_y + from_z
    while some(rays):
        moving = rays & ~gather(grid.occupied, where(rays, cells, 0))
        if some(moving):
            visit(world, packet, moving, wide(cells[0]), ENTERED)
        else:
            cell = cells[first(rays & (t == least(where(rays, t, np.inf))))]
            moving = rays & (cells == cell)
            visit(world, packet, moving, wide(cell), ENTERED)
            for place in range(grid.starts[unsigned(cell)], grid.starts[unsigned(cell + 1)]):
                intersect(world, packet, shear, moving, grid.members[unsigned(place)])
        t = where(moving, lesser(x.next_wall, lesser(y.next_wall, z.next_wall)), t)
        along_x = moving & (t == x.next_wall)
        along_y = moving & (t == y.next_wall) & ~along_x
        x, cells = _cross_wall(x, cells, along_x)
        y, cells = _cross_wall(y, cells, along_y)
        z, cells = _cross_wall(z, cells, moving & ~(along_x | along_y))
        rays &= (x.walls_left | y.walls_left | z.walls_left >= 0) & (t <= load(packet.t))


@inline
def _along(grid: Grid, packet: Packet, t: Lanes, axis: int, stride: int) -> tuple[_Axis, Lanes]:
    """Also returns this axis's share in the number of the cell where each ray starts."""
    low, size, last = grid.bounds[0, axis], grid.cell_size[axis], grid.shape[axis] - 1
    origin, inverse = load(packet.origin[axis]), load(packet.inverse[axis])
    place = (origin + t * load(packet.direction[axis]) - low) / size
    cell, forwards = truncated(lesser(greater(place, 0), last)), inverse > 0.0
    next_wall = greater((low + (cell + forwards) * size - origin) * inverse, t)
    walls_left, step = where(forwards, last - cell, cell), where(forwards, stride, -stride)
    return _Axis(next_wall, size * abs(inverse), walls_left, step), cell * stride


@inline
def _cross_wall(axis: _Axis, cells: Lanes, rays: Mask) -> tuple[_Axis, Lanes]:
    next_wall = where(rays, axis.next_wall + axis.between_walls, axis.next_wall)
    crossed = _Axis(next_wall, axis.between_walls, axis.walls_left - rays, axis.stride)
    return crossed, where(rays, cells + axis.stride, cells)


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
    check_memory(5 * int(shape.prod()), "the grid of cells")
    starts = np.zeros(shape.prod() + 1, np.uint32)
    cell_size = (bounds[1] - bounds[0]) / shape
    grid = Grid(bounds, shape, cell_size, starts, np.empty(0, np.uint32), np.empty(0, FLAG))

    def enter_all(grid: Grid, stage: str, every: int = 1) -> None:
        budget.run_uncounted(
            lambda _, work: _enter(grid, primitives, every, work), [0], UNCOUNTED, count, stage
        )

    if count > _SAMPLE:  # counting them all may take minutes, only to end in a refusal
        every = count // _SAMPLE | 1  # odd, as meshes repeat in twos and fours
        enter_all(grid, "Estimating", every)
        at_least = int(starts.sum(dtype=np.int64)) * every * 3 // 4  # a sample may be off
        check_memory(4 * at_least, "the grid of cells")
        starts[:] = 0
    enter_all(grid, "Counting")
    references = int(starts.sum(dtype=np.int64))
    check_memory(5 * len(starts) + 4 * references, "the grid of cells")
    occupied = (starts[:-1] > 0).astype(FLAG)
    grid = grid._replace(members=np.empty(references, np.uint32), occupied=occupied)
    np.cumsum(starts, out=starts)  # where each list ends; filling counts back to where it starts
    enter_all(grid, "Building")
    return grid


def _resolution(extent: np.ndarray, cells: float) -> np.ndarray:
    """About this many cells, as nearly cubes as can be. A thin scene gets one layer of them."""
    longest_first = np.sort(extent)[::-1]
    side = max((longest_first[:k].prod() / max(cells, 1)) ** (1 / k) for k in (1, 2, 3))
    return np.rint(extent / side).clip(1, _MOST_ALONG_AXIS).astype(np.int64)


@kernel
def _enter(grid: Grid, primitives: Primitives, every: int, work: Work) -> None:
    """Put each primitive in the lists of its cells, or just count it while there are no lists."""
    for primitive in range(len(primitives.boxes) - 1, -1, -every):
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
    return np.flatnonzero(grid.occupied) if level == 0 else np.arange(0)


def _why_slow(grid: Grid | None, triangles: int) -> str:
    if grid is None:
        return f"Each of {triangles:,} triangles is listed in every cell that it crosses."
    fullest = int(np.diff(grid.starts).max())
    if fullest < CROWDED:
        return ""
    return (
        f"Its cells are all one size, so {fullest:,} of the {triangles:,} triangles fall into "
        "one, and a ray there is tested against them all."
    )


METHOD = ray_caster(
    name="raycast-grid",
    title="Ray casting, uniform grid",
    summary="Steps along the ray through equal cells, and stops at the first with a hit.",
    search=Search(
        build=_build,
        find_hits=_find_hits,
        node_name="cell",
        sizes=lambda grid: {"nodes": len(grid.starts) - 1, "references": len(grid.members)},
        level=_occupied,
        outline=_outline,
        why_slow=_why_slow,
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
