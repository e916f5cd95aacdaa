"""Build the octree: a cell of the smallest size is full if a triangle passes through it."""

from typing import NamedTuple

import numpy as np

from viewer import limits
from viewer.geometry.triangles import Corners, gap_to_triangle, slanted_axis_separates
from viewer.geometry.vectors import Vec, dot, row
from viewer.jit.budget import Budget, Work, reach_step, work_type
from viewer.jit.buffers import check_memory
from viewer.jit.decorators import Record, inline, kernel
from viewer.methods.octree.voxels import CELL, DEEPEST, EMPTY, Cube, Voxels, cube_of
from viewer.pipeline.styles import FILL, LINE, POINT
from viewer.scene.mesh import Mesh

_WORK = work_type(("nodes", "cells"))
_FIRST_NODES = 1 << 14
_USUAL_DEPTH, _FEW_CELLS = 9, 500_000
_NODE_BYTES, _WHAT = 4 * 12 + 4 * CELL.itemsize, "an octree of this depth"
_TRIAL_LEVELS = 4  # how much coarser the tree is that forecasts the size
_SLACK = 1e-9  # in cells, so that rounding opens no hole between neighbouring triangles


class Triangles(NamedTuple):
    points: np.ndarray  # the mesh's vertices, in grid coordinates
    vertices: np.ndarray  # (n, 3) indices
    planes: np.ndarray
    edge_flags: np.ndarray


def suitable_depth(mesh: Mesh) -> int:
    """The usual depth, or more for a scene of small or thin parts, which swelling would spoil."""
    shadows, depth = _shadows(mesh), _USUAL_DEPTH
    while depth < DEEPEST and shadows / bare_root(mesh, depth + 1).cell_size ** 2 < _FEW_CELLS:
        depth += 1
    return depth


def check_size(mesh: Mesh, depth: int, budget: Budget) -> None:
    """Refuse at once a tree that is sure to pass the memory limit.

    The surface's area gives the cells unless surfaces lie together, and a coarse tree gives them
    unless parts are thin. Each can only be too high, so the lesser counts.
    """
    cells = _shadows(mesh) / bare_root(mesh, depth).cell_size ** 2
    if _bytes_for(cells) > limits.MAX_STRUCTURE_BYTES and depth > _TRIAL_LEVELS:
        coarse = bare_root(mesh, depth - _TRIAL_LEVELS)
        coarse = with_surfaces(coarse, triangles_in(coarse, mesh), budget)
        check_memory(_bytes_for(min(cells, len(coarse.cells) * 4**_TRIAL_LEVELS)), _WHAT)


def _bytes_for(cells: float) -> int:
    """A surface has a third as many nodes as cells, less a margin here. Their array doubles."""
    return _NODE_BYTES << int(0.9 * cells / 3).bit_length()


def _shadows(mesh: Mesh) -> float:
    """The triangles' areas on the three sides of the root, which measures the cells they cross."""
    a, b, c = (mesh.vertices[mesh.triangles[:, k]] for k in range(3))
    return float(np.abs(np.cross(b - a, c - a)).sum() / 2)


def triangles_in(root: Voxels, mesh: Mesh) -> Triangles:
    points = (mesh.vertices - root.corner) / root.cell_size
    return Triangles(points, mesh.triangles, mesh.planes, mesh.edge_flags)


def bare_root(mesh: Mesh, depth: int) -> Voxels:
    """The smallest cube around the mesh, with nothing in it yet."""
    low, high = mesh.object_bounds[:, 0].min(axis=0), mesh.object_bounds[:, 1].max(axis=0)
    side = max(float((high - low).max()), 1e-9) * (1 + 1e-6)
    # Start half a cell lower where there is room, so that a flat scene is in its cells' middle.
    cell_size = side / 2**depth
    corner = (low + high - side) / 2 - np.minimum(cell_size, side - (high - low)) / 2 * 0.999
    cubes = np.array([[0, 0, 0, 2**depth]], np.int32)
    return Voxels(
        np.zeros((1, 8), np.int32), cubes, np.zeros(0, CELL), tuple(corner.tolist()), cell_size
    )


def with_surfaces(root: Voxels, triangles: Triangles, budget: Budget) -> Voxels:
    voxels = _enlarged(root, _FIRST_NODES)
    stack = np.empty(8 * DEEPEST, np.int32)

    def insert(_part: None, work: Work) -> None:
        nonlocal voxels
        work["nodes"] = 1
        while not _insert_all(voxels, triangles, stack, work):
            voxels = _enlarged(voxels, 2 * len(voxels.octants))

    (work,) = budget.run_uncounted(insert, [None], _WORK, len(triangles.vertices))
    octants, cubes = (array[: work["nodes"]].copy() for array in (voxels.octants, voxels.cubes))
    cells = voxels.cells[: work["cells"]].copy()
    return voxels._replace(octants=octants, cubes=cubes, cells=cells, surface_cells=len(cells))


def _enlarged(voxels: Voxels, nodes: int) -> Voxels:
    check_memory(nodes * _NODE_BYTES, _WHAT)
    octants, cubes = np.zeros((nodes, 8), np.int32), np.zeros((nodes, 4), np.int32)
    cells = np.zeros(4 * nodes, CELL)
    for old, new in zip(voxels[:3], (octants, cubes, cells)):
        new.view(np.uint8).ravel()[: old.nbytes] = old.view(np.uint8).ravel()
    return voxels._replace(octants=octants, cubes=cubes, cells=cells)


@kernel
def _insert_all(voxels: Voxels, triangles: Triangles, stack: np.ndarray, work: Work) -> bool:
    """Returns False if the tree needs more room. Another call then goes on from there."""
    for t in range(max(work.steps - 1, 0), len(triangles.vertices)):
        if not reach_step(work, t):
            break
        has_area = row(triangles.planes, t) != (0.0, 0.0, 0.0)
        if has_area and not _insert(voxels, triangles, t, stack, work):
            return False
    return True


@inline
def _insert(voxels: Voxels, triangles: Triangles, t: int, stack: np.ndarray, work: Work) -> bool:
    """Follow a triangle down into every cell that it meets. Doing so twice changes nothing."""
    corners = corners_of(triangles, t)
    stack[0], waiting = 0, 1
    while waiting and reach_step(work, t):  # a large triangle is slow enough to cancel
        if work.nodes + 8 > len(voxels.octants) or work.cells + 8 > len(voxels.cells):
            return False
        waiting -= 1
        node = stack[waiting]
        for octant in range(8):
            cube = cube_of(voxels, node, octant)
            if not _meets(corners, cube):
                continue
            if voxels.octants[node, octant] == EMPTY:
                voxels.octants[node, octant] = _new_cell(voxels, cube, t, work)
            if cube.side == 1:
                _record(voxels.cells[~voxels.octants[node, octant]], triangles, t, cube)
            else:
                stack[waiting] = voxels.octants[node, octant]
                waiting += 1
    return True


@inline
def corners_of(triangles: Triangles, t: int) -> Corners:
    a, b, c = row(triangles.vertices, t)
    return row(triangles.points, a), row(triangles.points, b), row(triangles.points, c)


@inline
def _new_cell(voxels: Voxels, cube: Cube, t: int, work: Work) -> int:
    if cube.side > 1:
        for k in range(4):
            voxels.cubes[work.nodes, k] = cube[k]
        work.nodes += 1
        return work.nodes - 1
    cell = voxels.cells[work.cells]
    cell.source, cell.reverse, cell.gap, cell.sparsest_mode = t, t, np.inf, FILL
    work.cells += 1
    return ~(work.cells - 1)


@inline
def _record(cell: Record, triangles: Triangles, t: int, cube: Cube) -> None:
    """Note that triangle `t` passes through a cell."""
    corners, other = corners_of(triangles, t), t
    gap = np.float32(gap_to_triangle(_centre(cube), corners))
    if gap < cell.gap:
        other, cell.source, cell.gap = cell.source, t, gap
    normal = row(triangles.planes, cell.source)
    if dot(row(triangles.planes, other), normal) < dot(row(triangles.planes, cell.reverse), normal):
        cell.reverse = other
    for k in range(3):
        start, end = corners[k], corners[(k + 1) % 3]
        if triangles.edge_flags[t] >> k & 1:
            if _boxes_meet((start, start, start), cube):
                cell.sparsest_mode = POINT
            elif cell.sparsest_mode == FILL and _meets((start, end, end), cube):
                cell.sparsest_mode = LINE


@inline
def _meets(corners: Corners, cube: Cube) -> bool:
    if not _boxes_meet(corners, cube):
        return False
    half = 0.5 * cube.side + _SLACK
    return not slanted_axis_separates(corners, _centre(cube), (half, half, half))


@inline
def _boxes_meet(corners: Corners, cube: Cube) -> bool:
    """A cube owns its low sides only, so a polygon between two layers of cells fills one."""
    a, b, c = corners
    meet = True
    for k in range(3):
        meet &= (max(a[k], b[k], c[k]) >= cube[k]) & (min(a[k], b[k], c[k]) < cube[k] + cube.side)
    return meet


@inline
def _centre(cube: Cube) -> Vec:
    return cube.x + 0.5 * cube.side, cube.y + 0.5 * cube.side, cube.z + 0.5 * cube.side
