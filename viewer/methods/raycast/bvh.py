"""Ray casting with a bounding volume hierarchy (Rubin and Whitted, 1980).

Idea   Put boxes around groups of primitives, and boxes around those. A ray opens only the boxes
       that it meets, the nearest first, and none that starts behind its best hit so far. The
       surface-area heuristic chooses the groups: see `hierarchy`.
Cost   About log n boxes and a few primitives for each ray. Each primitive is listed once.
Fails  Never in the picture. It slows down where boxes overlap, as around long slanted triangles.
"""

from typing import Any, NamedTuple

import numpy as np

from viewer.jit import Record, inline, kernel
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hierarchy import build_hierarchy
from viewer.methods.raycast.hits import ENTERED, SKIPPED, World, intersect_all, visit
from viewer.methods.raycast.lanes import LANES, enter_boxes
from viewer.methods.raycast.primitives import Primitives, check_bytes
from viewer.methods.raycast.rays import Ray, may_cast, vec, within_box
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.tree import TREE_COUNTERS, Tree, nodes_of_level, tree_counters
from viewer.methods.raycast.triangle import shear_along
from viewer.pipeline.budget import Budget, Work
from viewer.pipeline.explanation import box_segments
from viewer.pipeline.method import Options
from viewer.scene.mesh import Mesh

# A box to open. Rays take two levels of the tree at a time, as four boxes cost no more than two.
_FORK = np.dtype(
    [
        ("boxes", np.float64, (2, 3, LANES)),
        ("nodes", np.uint32, LANES),  # whose boxes those are; 0 for none
        ("forks", np.uint32, LANES),  # that open them; 0 for a leaf
        ("count", np.int64),  # of boxes
    ]
)
_NOWHERE = 1e200  # a box that no ray meets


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
        size = _open(world, ray, forks[number], number, size)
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


@inline
def _open(world: World, ray: Ray, fork: Record, number: np.uint32, bottom: int) -> int:
    """Stack the boxes of a fork that the ray meets, the nearest on top. Returns the new size."""
    a, b, c, d = enter_boxes(fork.boxes, vec(ray.origin), vec(ray.inverse), ray.start, ray.t)
    if len(world.log):
        for node, enter in zip(fork.nodes, (a, b, c, d)):
            if node:
                visit(world, ray, node, ENTERED if enter < np.inf else SKIPPED, enter)
    else:
        ray.visits += fork.count
    size = _insert(world.stack, bottom, bottom, number * LANES, a)
    size = _insert(world.stack, bottom, size, number * LANES + 1, b)
    size = _insert(world.stack, bottom, size, number * LANES + 2, c)
    return _insert(world.stack, bottom, size, number * LANES + 3, d)


@inline
def _insert(stack: np.ndarray, bottom: int, size: int, box: Any, enter: float) -> int:
    if not enter < np.inf:
        return size
    place = size
    while place > bottom and stack[np.uint32(place - 1)].enter < enter:
        entry, under = stack[np.uint32(place)], stack[np.uint32(place - 1)]
        entry.node, entry.enter = under.node, under.enter
        place -= 1
    entry = stack[np.uint32(place)]
    entry.node, entry.enter = box, enter
    return size + 1


def _build(_mesh: Mesh, primitives: Primitives, _options: Options, budget: Budget) -> Hierarchy:
    tree = build_hierarchy(primitives.boxes, np.array([0, len(primitives.boxes)]), budget)
    child = tree.nodes["child"].astype(np.int64)
    depths = np.repeat(np.arange(len(tree.level_starts) - 1), np.diff(tree.level_starts))
    opened = np.union1d([0], np.flatnonzero((child > 0) & (depths % 2 == 0)))
    check_bytes(tree.nodes.nbytes + len(opened) * _FORK.itemsize)

    def below(nodes: np.ndarray) -> np.ndarray:
        """Each node's two children. A leaf stands for itself, beside -1 for none."""
        first = np.where(nodes >= 0, child[nodes], 0)
        return np.stack([np.where(first, first, nodes), np.where(first, first + 1, -1)], axis=-1)

    nodes = below(below(opened)).reshape(-1, LANES)
    boxes = np.where(nodes[..., None, None] >= 0, tree.nodes["box"][nodes], _NOWHERE)
    forks = np.empty(len(opened), _FORK)
    forks["boxes"], forks["nodes"] = boxes.transpose(0, 2, 3, 1), nodes.clip(0)
    forks["forks"] = np.where((nodes > 0) & (child[nodes] > 0), np.searchsorted(opened, nodes), 0)
    forks["count"] = np.count_nonzero(forks["nodes"], axis=1)
    return Hierarchy(tree, forks)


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
