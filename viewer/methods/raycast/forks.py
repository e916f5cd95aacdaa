"""A binary hierarchy packed for speed: a fork holds the four boxes two levels below a node."""

from typing import Any

import numpy as np

from viewer.jit import Record, inline
from viewer.methods.raycast.hits import ENTERED, SKIPPED, World, visit
from viewer.methods.raycast.lanes import LANES, enter_boxes
from viewer.methods.raycast.rays import Ray, vec
from viewer.methods.raycast.tree import Tree
from viewer.pipeline.room import check_room

_FORK = np.dtype(
    [
        ("boxes", np.float64, (2, 3, LANES)),
        ("nodes", np.uint32, LANES),  # whose boxes those are; 0 for none
        ("forks", np.uint32, LANES),  # that open them; 0 for a leaf
        ("count", np.int64),  # of boxes
    ]
)
_NOWHERE = 1e200  # a box that no ray meets


def pack_forks(tree: Tree) -> np.ndarray:
    """A fork for each inner node of every other level. The first opens the root."""
    child = tree.nodes["child"].astype(np.int64)
    depths = np.repeat(np.arange(len(tree.level_starts) - 1), np.diff(tree.level_starts))
    opened = np.union1d([0], np.flatnonzero((child > 0) & (depths % 2 == 0)))
    check_room(tree.nodes.nbytes + len(opened) * _FORK.itemsize, "the hierarchy of boxes")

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
    return forks


@inline
def open_fork(world: World, ray: Ray, fork: Record, number: np.uint32, bottom: int) -> int:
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
