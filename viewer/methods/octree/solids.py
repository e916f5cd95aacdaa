"""Fill the closed solids.

A solid is a connected set of triangles that runs along each of its edges as often one way as the
other. No polygon passes through an empty cell, so one point tells whether it is inside: it is if a
line up to it along z has entered more solids than it has left. A shell that faces inwards, such as
a room, is therefore a hollow.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.edges import triangle_sides
from viewer.geometry.vectors import Vec
from viewer.jit.budget import Budget, Work, take_step, work_type
from viewer.jit.buffers import batches, check_memory
from viewer.jit.decorators import inline, kernel
from viewer.methods.octree.surface import Triangles, corners_of
from viewer.methods.octree.voxels import CELL, EMPTY, Voxels, cube_of
from viewer.pipeline.coverage import Area, Outline, span
from viewer.pipeline.screen import SUBPIXELS, Corner, plane_through
from viewer.scene.mesh import Mesh

OPEN = -1  # in place of a solid's number
_OUTSIDE = -1  # in place of a triangle of the solid around a point
_WORK = work_type(("found",))


class _Crossings(NamedTuple):
    """Where the lines along z, through the centres of the smallest cells, pass through solids."""

    keys: np.ndarray  # twice the `_place` of the next centre, plus 1 if the line leaves a solid
    triangles: np.ndarray


def with_solids(voxels: Voxels, mesh: Mesh, triangles: Triangles, budget: Budget) -> Voxels:
    solid_of, side = closed_solids(mesh, budget), int(voxels.cubes[0, 3])
    crossings = _sorted_crossings(triangles, np.flatnonzero(solid_of != OPEN), side, budget)
    around = np.full(len(crossings.keys) + 1, _OUTSIDE, np.int32)
    _follow_lines(crossings, solid_of, np.empty_like(around), around[1:])

    cells = [voxels.cells]
    for start, stop in batches(len(voxels.octants), 1 << 15):
        budget.check()
        nodes, octants = np.nonzero(voxels.octants[start:stop] == EMPTY)
        x, y, z, _ = cube_of(voxels, start + nodes, octants)
        sources = around[np.searchsorted(crossings.keys, 2 * (_place(x, y, z, side) + 1))]
        inside = np.flatnonzero(sources != _OUTSIDE)
        numbers = sum(map(len, cells)) + np.arange(len(inside))
        voxels.octants[start + nodes[inside], octants[inside]] = ~numbers
        cells.append(np.zeros(len(inside), CELL))
        cells[-1]["source"], cells[-1]["inside"] = sources[inside], True
    return voxels._replace(cells=np.concatenate(cells, dtype=CELL))


def closed_solids(mesh: Mesh, budget: Budget) -> np.ndarray:
    """For each triangle, the number of the closed solid that it is part of, or `OPEN`."""
    tails, heads, keys = triangle_sides(mesh)
    budget.check()
    order = np.argsort(keys)
    budget.check()
    owners, ways = order // 3, np.sign(heads - tails)[order]
    edges = np.cumsum(np.diff(keys[order], prepend=-1) != 0)
    balanced = (np.bincount(edges, ways) == 0)[edges]
    budget.check()

    part_of = np.arange(len(mesh.triangles))
    _join(part_of, owners[balanced], edges[balanced])
    budget.check()
    # An edge that is not balanced may still be so within a part, as where a flap hangs on a box.
    parts = part_of[owners[~balanced]]
    _, uses = np.unique(edges[~balanced] * len(mesh.triangles) + parts, return_inverse=True)
    is_open = np.zeros(len(mesh.triangles), bool)
    is_open[parts[(np.bincount(uses, ways[~balanced]) != 0)[uses]]] = True
    return np.where(is_open[part_of], OPEN, part_of)


@kernel
def _join(part_of: np.ndarray, owners: np.ndarray, edges: np.ndarray) -> None:
    """Union-find: give one number to all triangles that are joined by these sorted edges."""
    for k in range(1, len(edges)):
        if edges[k] == edges[k - 1]:
            a, b = _root(part_of, owners[k - 1]), _root(part_of, owners[k])
            part_of[max(a, b)] = min(a, b)
    for t in range(len(part_of)):
        part_of[t] = part_of[part_of[t]]


@inline
def _root(part_of: np.ndarray, t: int) -> int:
    while part_of[t] != t:
        part_of[t] = part_of[part_of[t]]
        t = part_of[t]
    return t


def _sorted_crossings(
    triangles: Triangles, chosen: np.ndarray, side: int, budget: Budget
) -> _Crossings:
    def find(capacity: int) -> tuple[_Crossings, int]:
        check_memory(capacity * 32, "filling the solids at this depth")  # with what sorting takes
        found = _Crossings(np.empty(capacity, np.int64), np.empty(capacity, np.int32))
        (work,) = budget.run_uncounted(
            lambda _, work: _cross(triangles, chosen, side, found, work), [None], _WORK, len(chosen)
        )
        return found, int(work["found"])

    (keys, crossed), _ = find(capacity=find(capacity=0)[1])
    order = np.argsort(keys)
    return _Crossings(keys[order], crossed[order])


@kernel
def _cross(
    triangles: Triangles, chosen: np.ndarray, side: int, found: _Crossings, work: Work
) -> None:
    """Count the crossings, and store them if there is room.

    The lines are scan-converted like pixels, so one that meets an edge crosses just one triangle.
    """
    for t in chosen:
        if not take_step(work):
            return
        first, second, third = corners_of(triangles, t)
        a, b, c = _snapped(first), _snapped(second), _snapped(third)
        leaves = (b.x - a.x) * (c.y - a.y) > (c.x - a.x) * (b.y - a.y)
        z, dz_dx, dz_dy = plane_through(a, b, c, (a.depth, b.depth, c.depth))
        outline = _outline(a, b, c)
        for y in range(outline.y0 // SUBPIXELS + 1, outline.y2 // SUBPIXELS + 1):
            left, right = span(outline, y, Area(0, 0, side, side))
            for x in range(left, right):
                if work.found < len(found.keys):
                    above = int(np.ceil(z + x * dz_dx + y * dz_dy))
                    found.keys[work.found] = 2 * _place(x, y, above, side) + leaves
                    found.triangles[work.found] = t
                work.found += 1


@kernel
def _follow_lines(
    crossings: _Crossings, solid_of: np.ndarray, entered: np.ndarray, around: np.ndarray
) -> None:
    """Find a triangle of the solid that lies just beyond each crossing, if one does."""
    winding = 0  # each line leaves all that it enters, so the next starts from 0 as well
    for k, t in enumerate(crossings.triangles):
        leaves = crossings.keys[k] & 1
        winding += 1 - 2 * leaves
        if leaves:
            for place in range(winding):
                if solid_of[entered[place]] == solid_of[t]:
                    entered[place] = entered[winding]
                    break
        elif winding > 0:
            entered[winding - 1] = t
        if winding > 0:
            around[k] = entered[winding - 1]


@inline
def _place(x: int, y: int, z: int, side: int) -> int:
    return (x * side + y) * (side + 1) + z


@inline
def _snapped(point: Vec) -> Corner:
    """With the centres of cells on whole numbers, as those of pixels are."""
    x, y = np.rint((point[0] - 0.5) * SUBPIXELS), np.rint((point[1] - 0.5) * SUBPIXELS)
    return Corner(x / SUBPIXELS, y / SUBPIXELS, point[2] - 0.5, 0.0)


@inline
def _outline(a: Corner, b: Corner, c: Corner) -> Outline:
    a, b = (b, a) if b.y < a.y else (a, b)
    b, c = (c, b) if c.y < b.y else (b, c)
    a, b = (b, a) if b.y < a.y else (a, b)
    x0, x1, x2 = int(a.x * SUBPIXELS), int(b.x * SUBPIXELS), int(c.x * SUBPIXELS)
    return Outline(x0, int(a.y * SUBPIXELS), x1, int(b.y * SUBPIXELS), x2, int(c.y * SUBPIXELS))
