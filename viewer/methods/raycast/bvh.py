"""Ray casting with a bounding volume hierarchy (Rubin and Whitted, 1980).

Idea   Put boxes around groups of primitives, and boxes around those. A ray opens only the boxes
       that it meets, the nearest first, and none that starts behind its best hit so far. The
       surface-area heuristic chooses the groups: see `hierarchy`.
Cost   About log n boxes and a few primitives for each ray. Each primitive is listed once.
Fails  Never in the picture. It slows down where boxes overlap, as around long slanted triangles.

On the binary tree, the walk is this:

    stack = [root]
    while stack:
        node = stack.pop()
        if the ray enters node.box behind its best hit: continue
        if node is a leaf: test its primitives
        else: push the children whose boxes the ray meets, the nearer last

`_walk` does the same two levels at a time, as four boxes cost no more than two: see `forks`.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit import inline, kernel
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.forks import open_fork, pack_forks
from viewer.methods.raycast.hierarchy import build_hierarchy
from viewer.methods.raycast.hits import ENTERED, SKIPPED, World, intersect_all, visit
from viewer.methods.raycast.lanes import LANES
from viewer.methods.raycast.primitives import Primitives
from viewer.methods.raycast.rays import Ray, may_cast, within_box
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.tree import TREE_COUNTERS, Tree, nodes_of_level, tree_counters
from viewer.methods.raycast.triangle import shear_along
from viewer.pipeline.budget import Budget, Work
from viewer.pipeline.explanation import box_segments
from viewer.pipeline.method import Options
from viewer.scene.mesh import Mesh


class Hierarchy(NamedTuple):
    tree: Tree
    forks: np.ndarray  # the first opens the root


@kernel
def _find_hits(hierarchy: Hierarchy, world: World, rays: np.ndarray, work: Work) -> None:
    for ray in rays:
        if not may_cast(work, ray):
            return
        enter, leave = within_box(ray, hierarchy.tree.bounds)
        visit(world, ray, np.uint32(0), ENTERED if enter <= leave else SKIPPED, enter)
        if enter <= leave:
            _walk(hierarchy, world, ray)


@inline
def _walk(hierarchy: Hierarchy, world: World, ray: Ray) -> None:
    """The stack holds the boxes that the ray meets, each as its fork and its lane in that."""
    (tree, forks), shear, stack = hierarchy, shear_along(ray), world.stack
    number, size = np.uint32(0), 0
    while True:
        size = open_fork(world, ray, forks[number], number, size)
        number = np.uint32(0)
        while not number:
            if not size:
                return
            size -= 1
            nearest = stack[np.uint32(size)]
            if nearest.enter <= ray.t:
                fork, lane = forks[np.uint32(nearest.node // LANES)], nearest.node % LANES
                number = fork.forks[lane]
                if not number:
                    intersect_all(world, ray, shear, tree.members, tree.nodes[fork.nodes[lane]])


def _build(_mesh: Mesh, primitives: Primitives, _options: Options, budget: Budget) -> Hierarchy:
    tree = build_hierarchy(primitives.boxes, np.array([0, len(primitives.boxes)]), budget)
    return Hierarchy(tree, pack_forks(tree))


METHOD = ray_caster(
    name="raycast-bvh",
    title="Ray casting, box hierarchy",
    summary="Opens only the nested boxes that the ray meets, the nearest first.",
    search=Search(
        build=_build,
        find_hits=_find_hits,
        pseudocode=(
            "if it meets the root's box, open that",
            "to open a box:",
            "  if it is a leaf, test its surfaces",
            "  else find the inner boxes that it meets",
            "    open those, the nearest first,",
            "    unless behind the best hit so far",
        ),
        node_name="box",
        sizes=lambda hierarchy: tree_counters(hierarchy.tree),
        level=lambda hierarchy, level: nodes_of_level(hierarchy.tree, level),
        outline=lambda hierarchy, nodes: box_segments(hierarchy.tree.nodes["box"][nodes]),
    ),
    counters={"nodes_visited": "tests of a ray against a box", **TREE_COUNTERS},
)
