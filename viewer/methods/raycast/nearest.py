"""A hit on a quadric counts as the nearest of its object's polygons, and takes its colour."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.triangles import gap_to_triangle
from viewer.geometry.vectors import dot, subtract
from viewer.jit.budget import Budget, Work
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import (
    Lanes,
    LaneVec,
    Mask,
    first,
    gather,
    greater,
    load,
    some,
    update,
    where,
)
from viewer.methods.raycast.hierarchy import build_hierarchy
from viewer.methods.raycast.hits import rounded
from viewer.methods.raycast.primitives import Primitives, triangle_boxes
from viewer.methods.raycast.rays import may_cast, points_at_hits, vec
from viewer.methods.raycast.tree import Tree
from viewer.scene.mesh import Mesh


class Tessellations(NamedTuple):
    forest: Tree  # root k is over the triangles of quadric k
    corners: np.ndarray
    sources: np.ndarray  # their mesh triangles


def tessellations(mesh: Mesh, primitives: Primitives, budget: Budget) -> Tessellations:
    objects = mesh.object_of[primitives.sources[len(primitives.corners) :]]
    sources = np.flatnonzero(np.isin(mesh.object_of, objects)).astype(np.int32)
    corners = mesh.vertices[mesh.triangles[sources]]
    starts = np.cumsum([0, *np.diff(mesh.object_starts)[objects]])
    return Tessellations(build_hierarchy(triangle_boxes(corners), starts, budget), corners, sources)


@kernel
def find_nearest_polygons(
    polygons: Tessellations, first_quadric: int, packets: np.ndarray, stack: np.ndarray, work: Work
) -> None:
    for packet in packets:
        roots, points = load(packet.hit) - first_quadric, points_at_hits(packet)
        waiting = load(packet.rays) & (roots >= 0)
        while some(waiting) and may_cast(work, packet):
            root = wide(roots[first(waiting)])
            rays = waiting & (roots == root)
            nearest = _nearest(polygons, root, points, rays, stack)
            update(packet.triangle, rays, gather(polygons.sources, nearest))
            waiting &= ~rays


@inline
def _nearest(
    polygons: Tessellations, root: int, points: LaneVec, rays: Mask, stack: np.ndarray
) -> Lanes:
    """Open the nearer box first, and pass over those farther off than the best triangle so far.

    Of triangles that are equally near, the first listed wins, so the order does not matter.
    """
    nodes, lane = polygons.forest.nodes, first(rays)
    least, best = where(rays, np.inf, -1.0), where(rays, 0, 0)
    stack[0].node, size = root, 1
    while size:
        size -= 1
        node = nodes[unsigned(stack[size].node)]
        if not some(_gap_to_box(points, node.box) <= least):
            continue
        for triangle in polygons.forest.members[node.first : node.first + node.count]:
            corners = polygons.corners[triangle]
            gap = gap_to_triangle(points, (vec(corners[0]), vec(corners[1]), vec(corners[2])))
            distance = rounded(np.sqrt(gap))
            gap = distance * distance
            better = (gap < least) | (gap == least) & (triangle < best)
            least, best = where(better, gap, least), where(better, triangle, best)
        if node.child:
            point = points[0][lane], points[1][lane], points[2][lane]
            low, high = nodes[node.child].box, nodes[node.child + 1].box
            low_first = _gap_to_box(point, low) <= _gap_to_box(point, high)
            stack[size].node = node.child + low_first
            stack[size + 1].node = node.child + (not low_first)
            size += 2
    return best


@inline
def _gap_to_box(point: LaneVec, box: np.ndarray) -> Lanes:
    """Gaps are squared distances."""
    below, above = subtract(vec(box[0]), point), subtract(point, vec(box[1]))
    x, y, z = greater(below[0], above[0]), greater(below[1], above[1]), greater(below[2], above[2])
    outside = greater(x, 0.0), greater(y, 0.0), greater(z, 0.0)
    return dot(outside, outside)
