"""Ray casting with a bounding volume hierarchy (Rubin and Whitted, 1980).

Idea   Put boxes around groups of primitives, and boxes around those. A ray opens only the boxes
       that it meets, the nearer first, and none that starts behind its best hit so far. The
       surface-area heuristic chooses the groups: see `hierarchy`.
Cost   About log n boxes and a few primitives for each ray. Each primitive is listed once.
Fails  Never in the picture. It slows down where boxes overlap, as around long slanted triangles.
"""

import numpy as np

from viewer.geometry.sections import box_segments
from viewer.jit.budget import Budget, Work
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import load, some
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hierarchy import build_hierarchy
from viewer.methods.raycast.hits import ENTERED, SKIPPED, World, intersect_all, visit
from viewer.methods.raycast.primitives import Primitives
from viewer.methods.raycast.rays import Packet, may_cast, within_box
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.stack import Fork, Stretch, pop, take_turns
from viewer.methods.raycast.tree import TREE_COUNTERS, Tree, nodes_of_level, tree_counters
from viewer.methods.raycast.triangle import shear_along
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options


@kernel
def _find_hits(tree: Tree, world: World, packets: np.ndarray, work: Work) -> None:
    for packet in packets:
        if may_cast(work, packet):
            _walk(tree, world, packet)


@inline
def _walk(tree: Tree, world: World, packet: Packet) -> None:
    shear, stack = shear_along(packet, world.axes), world.stack
    at, size = Stretch(wide(0), load(packet.rays), load(packet.start), load(packet.t)), 0
    while some(at.rays):
        node = tree.nodes[unsigned(at.node)]
        enter, leave = within_box(packet, node.box)
        inside = at.rays & (enter <= leave)
        visit(world, packet, at.rays, at.node, ENTERED if some(inside) else SKIPPED)
        if some(inside) and node.child:
            low = Stretch(wide(node.child), inside, enter, leave)
            high = Stretch(low.node + 1, inside, enter, leave)
            rising = inside & (load(packet.direction[node.axis]) > 0.0)
            at, size = take_turns(stack, size, Fork(low, high, rising, inside & ~rising))
            continue
        if some(inside):
            intersect_all(world, packet, shear, inside, tree.members, node)
        at, size = pop(stack, size, packet)


def _build(_mesh: Mesh, primitives: Primitives, _options: Options, budget: Budget) -> Tree:
    return build_hierarchy(primitives.boxes, np.array([0, len(primitives.boxes)]), budget)


METHOD = ray_caster(
    name="raycast-bvh",
    title="Ray casting, box hierarchy",
    summary="Opens only the nested boxes that the ray meets, the nearer first.",
    search=Search(
        build=_build,
        find_hits=_find_hits,
        node_name="box",
        sizes=tree_counters,
        level=nodes_of_level,
        outline=lambda tree, nodes: box_segments(tree.nodes["box"][nodes]),
    ),
    counters={"nodes_visited": "tests of a ray against a box", **TREE_COUNTERS},
)
