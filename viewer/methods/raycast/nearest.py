"""A hit on a quadric counts as the nearest of its object's polygons, and takes its colour."""

from typing import NamedTuple

import numpy as np

from viewer.jit import inline, kernel
from viewer.methods.raycast.hierarchy import build_hierarchy
from viewer.methods.raycast.lanes import LANES, greater
from viewer.methods.raycast.primitives import Primitives, triangle_boxes
from viewer.methods.raycast.rays import point_at_hit
from viewer.methods.raycast.tree import MAX_LEVELS, Tree
from viewer.pipeline.budget import Budget, Work, reach_step
from viewer.pipeline.triangles import gap_to_triangle
from viewer.pipeline.vectors import Vec, row
from viewer.scene.mesh import Mesh


class Tessellations(NamedTuple):
    forest: Tree  # root k is over the triangles of quadric k
    corners: np.ndarray
    sources: np.ndarray  # their mesh triangles


def tessellations(mesh: Mesh, primitives: Primitives, budget: Budget) -> Tessellations:
    objects = mesh.object_of[primitives.sources[len(primitives.corners) :]]
    sources = np.flatnonzero(np.isin(mesh.object_of, objects))
    corners = mesh.vertices[mesh.triangles[sources]]
    starts = np.cumsum([0, *np.diff(mesh.object_starts)[objects]])
    return Tessellations(build_hierarchy(triangle_boxes(corners), starts, budget), corners, sources)


def new_box_stack() -> np.ndarray:
    return np.empty(2 * MAX_LEVELS, [("gap", np.float64), ("node", np.int64)])


@kernel
def find_nearest_polygons(
    polygons: Tessellations, first_quadric: int, packets: np.ndarray, stack: np.ndarray, work: Work
) -> None:
    for packet in packets:
        for lane in range(LANES):
            if packet.rays[lane] and packet.hit[lane] >= first_quadric:
                packet.triangle[lane] = 0
                if reach_step(work, work.steps - 1):
                    root, point = packet.hit[lane] - first_quadric, point_at_hit(packet, lane)
                    packet.triangle[lane] = polygons.sources[_nearest(polygons, root, point, stack)]


@inline
def _nearest(polygons: Tessellations, root: int, point: Vec, stack: np.ndarray) -> int:
    """Open the nearer box first, and pass over those farther off than the best triangle so far."""
    nodes, least, best = polygons.forest.nodes, np.inf, 0
    stack[0].node, stack[0].gap, size = root, 0.0, 1
    while size:
        size -= 1
        if stack[size].gap >= least:
            continue
        node = nodes[stack[size].node]
        for triangle in polygons.forest.members[node.first : node.first + node.count]:
            corners = polygons.corners[triangle]
            gap = gap_to_triangle(point, (row(corners, 0), row(corners, 1), row(corners, 2)))
            if gap < least:
                least, best = gap, triangle
        if node.child:
            first = _gap_to_box(point, nodes[node.child].box)
            second = _gap_to_box(point, nodes[node.child + 1].box)
            stack[size].node, stack[size].gap = node.child + (first <= second), max(first, second)
            size += 1
            stack[size].node, stack[size].gap = node.child + (first > second), min(first, second)
            size += 1
    return best


@inline
def _gap_to_box(point: Vec, box: np.ndarray) -> float:
    """Gaps are squared distances."""
    total = 0.0
    for axis in range(3):
        total += greater(greater(box[0, axis] - point[axis], point[axis] - box[1, axis]), 0.0) ** 2
    return total
