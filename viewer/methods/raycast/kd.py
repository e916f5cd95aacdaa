"""Ray casting through a kd-tree (Kaplan, 1985; MacDonald and Booth, 1990).

Idea   Cut space in two across x, y or z, again and again, where the surface-area heuristic says:
       see `planes`. At each plane a ray takes the near side first, and the far side only if it gets
       there without a hit.
Cost   About log n planes for each ray, with one coordinate to compare at each. A primitive
       that a plane cuts is listed on both sides.
Fails  Never in the picture. Its cells cannot close in on slanted surfaces.
"""

from functools import partial

import numpy as np

from viewer.jit.budget import Budget, Work
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import load, some
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hits import ENTERED, World, intersect_all, visit
from viewer.methods.raycast.planes import (
    halves,
    inner_nodes,
    most_levels,
    pass_plane,
    plane_outlines,
    split_along_axes,
)
from viewer.methods.raycast.primitives import Primitives
from viewer.methods.raycast.rays import Packet, may_cast
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.stack import at_root, pop, take_turns
from viewer.methods.raycast.tree import (
    TREE_COUNTERS,
    Kind,
    Level,
    Tree,
    crowded_leaf,
    grow,
    node_type,
    tree_counters,
)
from viewer.methods.raycast.triangle import shear_along
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options

_NODE = node_type(("position", np.float64), ("axis", np.uint32))
_LEAF_SIZE = 2  # a cell with no more than this is not worth a plane


@kernel
def _find_hits(tree: Tree, world: World, packets: np.ndarray, work: Work) -> None:
    for packet in packets:
        if may_cast(work, packet):
            _walk(tree, world, packet)


@inline
def _walk(tree: Tree, world: World, packet: Packet) -> None:
    shear, stack = shear_along(packet, world.axes), world.stack
    at, size = at_root(packet, tree.bounds), 0
    while some(at.rays):
        node = tree.nodes[unsigned(at.node)]
        if node.child:
            height = load(packet.origin[node.axis]) - node.position
            climb = load(packet.direction[node.axis])
            crossing = pass_plane(world, packet, at, wide(node.child), height, climb)
            at, size = take_turns(stack, size, crossing)
        else:
            visit(world, packet, at.rays, at.node, ENTERED)
            intersect_all(world, packet, shear, at.rays, tree.members, node)
            at, size = pop(stack, size, packet)


def _build(_mesh: Mesh, primitives: Primitives, _options: Options, budget: Budget) -> Tree:
    def split(level: Level, first: int, stop: int, work: Work) -> None:
        crowded = np.diff(level.starts[first : stop + 1]) > _LEAF_SIZE
        cells = first + np.flatnonzero(crowded & level.may_split[first:stop])
        axes, positions = split_along_axes(primitives, level, cells, work)
        level.nodes["axis"][cells], level.nodes["position"][cells] = axes, positions

    def child_boxes(nodes: np.ndarray, boxes: np.ndarray) -> np.ndarray:
        return halves(boxes, nodes["axis"], nodes["position"])

    return grow(Kind(_NODE, 2, split, child_boxes, most_levels(primitives)), primitives, budget)


def _planes(nodes: np.ndarray) -> np.ndarray:
    return np.column_stack([np.eye(3)[nodes["axis"]], -nodes["position"]])


METHOD = ray_caster(
    name="raycast-kd",
    title="Ray casting, kd-tree",
    summary="Halves space with planes across the axes, and takes the near side first.",
    search=Search(
        build=_build,
        find_hits=_find_hits,
        why_slow=crowded_leaf,
        sizes=tree_counters,
        level=inner_nodes,
        outline=partial(plane_outlines, _planes),
    ),
    counters={"nodes_visited": "planes and leaves that rays came to", **TREE_COUNTERS},
)
