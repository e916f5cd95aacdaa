"""The lines along which a mesh's surfaces cut or touch each other. No view changes them."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.box_tree import NO_SLANT, including, point_box, probe_for, widened
from viewer.geometry.edges import TOUCH, mesh_edges, where_positive
from viewer.geometry.patch_contact import may_meet, new_rings
from viewer.geometry.triangle_tree import (
    NOTHING,
    START,
    TriangleTree,
    build_triangle_tree,
    entering,
    is_patch,
    next_item,
    patch_of,
)
from viewer.geometry.vectors import Vec, cross, dot, mix, normalised, row, subtract
from viewer.jit.budget import Budget, Work, reach_step, work_type
from viewer.jit.buffers import FULL, RunningSize, batches, with_growing_buffer
from viewer.jit.decorators import Record, inline, kernel, routine
from viewer.scene.mesh import Mesh

NO_EDGE = -1
CUT = np.dtype(
    [
        ("ends", np.float64, (2, 3)),
        ("triangles", np.int32, 2),
        ("along", np.int32, 2),  # for each of the two, its edge on which the line lies, or NO_EDGE
    ]
)
_WORK = work_type(["comparisons"])
_BATCH = 4096
_SHORTEST = 10 * TOUCH
_WHAT = "the lines where surfaces cut each other"


class _Surfaces(NamedTuple):
    corners: np.ndarray  # (n, 3, 3)
    planes: np.ndarray
    face: np.ndarray
    edge_of_side: np.ndarray
    pair_of_edge: np.ndarray
    tree: TriangleTree


def intersections(mesh: Mesh, budget: Budget) -> np.ndarray:
    """A CUT for each two triangles that meet along a line, other than an edge of both."""
    return mesh.kept(intersections, lambda: _find_all(mesh, budget))


def _find_all(mesh: Mesh, budget: Budget) -> np.ndarray:
    corners, edges = mesh.vertices[mesh.triangles], mesh_edges(mesh)
    tree = build_triangle_tree(corners, np.asarray(mesh.planes.any(axis=1)), budget, flat=False)
    surfaces = _Surfaces(corners, mesh.planes, mesh.face, edges.of_side, edges.pair, tree)
    parts = batches(len(corners), _BATCH)
    found, size = dict.fromkeys(parts, np.zeros(0, CUT)), RunningSize(_WHAT)

    def search(part: tuple[int, int], work: Work) -> None:
        def attempt(capacity: int) -> np.ndarray | None:
            cuts = np.empty(capacity, CUT)
            count = _find(surfaces, *part, new_rings(), cuts, work)
            return None if count == FULL else cuts[:count].copy()

        found[part] = with_growing_buffer(attempt, work, _BATCH, CUT.itemsize, _WHAT)
        size.add(found[part])

    budget.run_uncounted(search, parts, _WORK, len(corners), "Finding intersections")
    return np.concatenate(list(found.values()))


@kernel
def _find(
    surfaces: _Surfaces, start: int, stop: int, rings: np.ndarray, cuts: np.ndarray, work: Work
) -> int:
    count, tree = 0, surfaces.tree
    for a in range(start, stop):
        if not reach_step(work, a - start):
            break
        if dot(row(surfaces.planes, a), row(surfaces.planes, a)) == 0.0:
            continue
        corners = surfaces.corners[a]
        box = including(including(point_box(row(corners, 0)), row(corners, 1)), row(corners, 2))
        probe = probe_for(widened(box, TOUCH), NO_SLANT)
        b, walk = next_item(tree, START, probe)
        while b != NOTHING:
            work.comparisons += 1
            if is_patch(tree, b):
                if may_meet(patch_of(tree, b), corners, rings):
                    walk = entering(walk, patch_of(tree, b))
            elif _looks_for(surfaces, a, b):
                if count == len(cuts):
                    return FULL
                count += _cut(surfaces, min(a, b), max(a, b), cuts[count])
            b, walk = next_item(tree, walk, probe)
    return count


@inline
def _looks_for(surfaces: _Surfaces, a: int, b: int) -> bool:
    """Each pair is left to one of the two: to the one outside a strip, or else to the first."""
    in_strip = surfaces.tree.in_strip
    is_first = b > a if in_strip[a] == in_strip[b] else in_strip[b]
    return is_first and surfaces.face[a] != surfaces.face[b]


@routine
def _cut(surfaces: _Surfaces, a: int, b: int, cut: Record) -> bool:
    """Slice triangle `a` by the plane of `b`, and keep what lies within `b`."""
    start, end, side_of_a = _slice(surfaces.corners[a], surfaces.planes[b])
    if start == end:
        return False
    stretch, side_of_b = (0.0, 1.0), -1
    for k in range(3):
        corner, following = row(surfaces.corners[b], k), row(surfaces.corners[b], (k + 1) % 3)
        inwards = normalised(cross(row(surfaces.planes, b), subtract(following, corner)))
        at_start = dot(inwards, subtract(start, corner))
        at_end = dot(inwards, subtract(end, corner))
        if max(abs(at_start), abs(at_end)) <= TOUCH:
            side_of_b = k
        else:
            stretch = where_positive(stretch, at_start, at_end)
    way = subtract(end, start)
    if (stretch[1] - stretch[0]) * np.sqrt(dot(way, way)) < _SHORTEST:
        return False
    for k, (triangle, side) in enumerate(((a, side_of_a), (b, side_of_b))):
        edge = surfaces.edge_of_side[triangle, side] if side >= 0 else NO_EDGE
        # All triangles at an edge find the same line on it, so only the first one reports it.
        if edge != NO_EDGE and surfaces.pair_of_edge[edge, 0] != triangle:
            return False
        cut.triangles[k], cut.along[k] = triangle, edge
        cut.ends[k, 0], cut.ends[k, 1], cut.ends[k, 2] = mix(start, end, stretch[k])
    return True


@inline
def _slice(corners: np.ndarray, plane: np.ndarray) -> tuple[Vec, Vec, int]:
    """The ends of a triangle's line in a plane, alike if it has none, and the side that this is."""
    heights = _height(corners, 0, plane), _height(corners, 1, plane), _height(corners, 2, plane)
    start = end = row(corners, 0)
    found = 0
    for k in range(3):
        here, after = heights[k], heights[(k + 1) % 3]
        point, following = row(corners, k), row(corners, (k + 1) % 3)
        if here == 0.0 and after == 0.0:
            return point, (point if heights[(k + 2) % 3] == 0.0 else following), k
        if here == 0.0 or here * after < 0.0:
            end = mix(point, following, here / (here - after))
            start = start if found else end
            found += 1
    return start, end, -1


@inline
def _height(corners: np.ndarray, k: int, plane: np.ndarray) -> float:
    height = dot(row(corners, k), (plane[0], plane[1], plane[2])) + plane[3]
    return height if abs(height) > TOUCH else 0.0
