"""Ray casting with a bounding volume hierarchy (Rubin and Whitted, 1980).

Idea   Put boxes around groups of primitives, and boxes around those. A ray opens only the boxes
       that it meets, the nearer first, and none that starts behind its best hit so far. The
       surface-area heuristic chooses the groups: see `hierarchy`.
Cost   About log n boxes and a few primitives for each ray. Each primitive is listed once.
Fails  Never in the picture. It slows down where boxes overlap, as around long slanted triangles.
"""

import numpy as np

from viewer.jit import inline, kernel
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hierarchy import build_hierarchy
from viewer.methods.raycast.hits import ENTERED, SKIPPED, World, intersect_all, visit
from viewer.methods.raycast.primitives import Primitives
from viewer.methods.raycast.rays import Ray, may_cast, within_box
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.tree import TREE_COUNTERS, Tree, nodes_of_level, tree_counters
from viewer.methods.raycast.triangle import shear_along
from viewer.pipeline.budget import Budget, Work
from viewer.pipeline.explanation import box_segments
from viewer.pipeline.method import Options
from viewer.scene.mesh import Mesh

_ROOT = np.uint32(0)


@kernel
def _find_hits(tree: Tree, world: World, rays: np.ndarray, work: Work) -> None:
    for ray in rays:
        if not may_cast(work, ray):
            return
        if _distance_to(tree, world, ray, _ROOT) < np.inf:
            _walk(tree, world, ray)


@inline
def _walk(tree: Tree, world: World, ray: Ray) -> None:
    shear, stack = shear_along(ray), world.stack
    node, size = tree.nodes[_ROOT], 0
    while True:
        if node.child:
            near, far = node.child, np.uint32(node.child + 1)
            to_near, to_far = (
                _distance_to(tree, world, ray, near),
                _distance_to(tree, world, ray, far),
            )
            if to_far < to_near:
                near, far, to_near, to_far = far, near, to_far, to_near
            if to_far < np.inf:
                stack[size].node, stack[size].enter = far, to_far
                size += 1
            if to_near < np.inf:
                node = tree.nodes[near]
                continue
        else:
            intersect_all(world, ray, shear, tree.members, node)
        while size and stack[size - 1].enter > ray.t:
            size -= 1
        if not size:
            return
        size -= 1
        node = tree.nodes[stack[size].node]


@inline
def _distance_to(tree: Tree, world: World, ray: Ray, node: np.uint32) -> float:
    """The t at which the ray enters a node's box, or infinity."""
    enter, leave = within_box(ray, tree.nodes[node].box)
    visit(world, ray, node, ENTERED if enter <= leave else SKIPPED, enter)
    return enter if enter <= leave else np.inf


def _build(_mesh: Mesh, primitives: Primitives, _options: Options, budget: Budget) -> Tree:
    return build_hierarchy(primitives.boxes, np.array([0, len(primitives.boxes)]), budget)


METHOD = ray_caster(
    name="raycast-bvh",
    title="Ray casting, box hierarchy",
    summary="Opens only the nested boxes that the ray meets, the nearer first.",
    search=Search(
        build=_build,
        find_hits=_find_hits,
        pseudocode=(
            "if it meets the root's box, open that",
            "to open a box:",
            "  if it is a leaf, test its surfaces",
            "  else, nearer child first:",
            "    open it if the ray meets it",
            "    before the best hit so far",
        ),
        node_name="box",
        sizes=tree_counters,
        level=nodes_of_level,
        outline=lambda tree, nodes: box_segments(tree.nodes["box"][nodes]),
    ),
    counters={"nodes_visited": "tests of a ray against a box", **TREE_COUNTERS},
)
