"""Grow a tree from the root down, a level at a time.

Each kind of tree brings one kernel, which decides how to split the cells of a level and which
children each primitive goes to. The bookkeeping is the same for all, and is here.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec
from viewer.jit.budget import Budget, Work
from viewer.jit.buffers import UNCOUNTED, check_memory
from viewer.jit.decorators import inline, kernel
from viewer.jit.threads import CORES
from viewer.methods.raycast.primitives import CROWDED, Primitives, bounds_of

MAX_LEVELS = 64
# A cell is not split once splitting has copied its primitives this often. Small scenes get more.
_MOST_COPIES, _FREE_REFERENCES = 32, 20_000
# The top of a tree is split even if that does not pay, so that small scenes show how it works.
ALWAYS_SPLIT = 2

TREE_COUNTERS = {
    "nodes": "nodes in the tree",
    "levels": "levels of the tree",
    "references": "entries in the nodes' lists; a primitive may be in several",
}


class Tree(NamedTuple):
    nodes: np.ndarray  # level by level
    members: np.ndarray  # uint32 primitives
    bounds: np.ndarray  # (2, 3)
    level_starts: np.ndarray


class Level(NamedTuple):
    """Cell k holds `members[starts[k]:starts[k + 1]]`. A splitting kernel fills in the last two."""

    depth: int
    boxes: np.ndarray  # (cells, 2, 3)
    starts: np.ndarray
    members: np.ndarray
    may_split: np.ndarray
    nodes: np.ndarray
    goes_to: np.ndarray  # for each member, a bit for each child. With none set it stays.


class Kind(NamedTuple):
    node: np.dtype
    arity: int
    split: Callable[[Level, int, int, Work], None]  # splits the cells from one number to another
    child_boxes: Callable[[np.ndarray, np.ndarray], np.ndarray]  # of nodes and their own boxes
    levels: int = MAX_LEVELS


def node_type(*fields: tuple) -> np.dtype:
    """A node lists `members[first:first + count]`. Its children start at `child`; a leaf has 0."""
    links = [(name, np.uint32) for name in ("child", "first", "count")]
    return np.dtype([*fields, *links], align=True)


def grow(kind: Kind, primitives: Primitives, budget: Budget) -> Tree:
    starts = np.array([0, len(primitives.boxes)])
    return grow_forest(kind, bounds_of(primitives.boxes), starts, budget)


def grow_forest(kind: Kind, bounds: np.ndarray, starts: np.ndarray, budget: Budget) -> Tree:
    """Node k is the root over the primitives from `starts[k]` to `starts[k + 1]`."""
    members = np.arange(starts[-1], dtype=np.uint32)
    boxes, copies = np.tile(bounds, (len(starts) - 1, 1, 1)), np.ones(len(starts) - 1)
    most_copies = max(_MOST_COPIES, _FREE_REFERENCES / max(len(members), 1))
    levels: list[np.ndarray] = []
    lists: list[np.ndarray] = []
    while len(boxes):
        may_split = (copies < most_copies) & (len(levels) + 1 < min(kind.levels, MAX_LEVELS))
        nodes, goes_to = np.zeros(len(boxes), kind.node), np.zeros(len(members), np.uint8)
        level = Level(len(levels), boxes, starts, members, may_split, nodes, goes_to)
        _split_in_parallel(kind, level, budget)

        staying, handed = np.zeros((2, len(nodes)), np.int64)
        _count(starts, goes_to, staying, handed)
        parents = np.flatnonzero(handed)
        nodes["first"] = sum(map(len, lists)) + np.cumsum(staying) - staying
        nodes["count"] = staying
        levels.append(nodes)
        lists.append(members[goes_to == 0])
        nodes["child"][parents] = sum(map(len, levels)) + kind.arity * np.arange(len(parents))

        children, references = kind.arity * len(parents), int(handed.sum())
        built = sum(array.nbytes for array in levels + lists)
        check_memory(
            built + children * kind.node.itemsize + references * members.itemsize, "the search tree"
        )
        boxes = kind.child_boxes(nodes[parents], boxes[parents])
        copies = np.repeat(copies[parents] * handed[parents] / np.diff(starts)[parents], kind.arity)
        starts, members = np.zeros(children + 1, np.int64), np.empty(references, np.uint32)
        _hand_down(level.starts, level.members, goes_to, parents, kind.arity, starts, members)
    level_starts = np.cumsum([0, *map(len, levels)])
    return Tree(
        np.concatenate(levels, dtype=kind.node), np.concatenate(lists), bounds, level_starts
    )


def _split_in_parallel(kind: Kind, level: Level, budget: Budget) -> None:
    shares = np.linspace(0, len(level.members), 2 * CORES + 1)[1:-1]
    cuts = np.searchsorted(level.starts, shares).tolist() if len(level.members) > 4096 else []
    budget.run_uncounted(
        lambda part, work: kind.split(level, *part, work),
        list(itertools.pairwise([0, *cuts, len(level.nodes)])),
        UNCOUNTED,
        expected=len(level.members),
        stage=f"Building level {level.depth + 1}",
    )


@kernel
def _count(
    starts: np.ndarray,
    goes_to: np.ndarray,
    staying: np.ndarray,
    handed: np.ndarray,
) -> None:
    for cell in range(len(staying)):
        for children in goes_to[starts[cell] : starts[cell + 1]]:
            staying[cell] += children == 0
            for child in range(8):
                handed[cell] += children >> child & 1


@kernel
def _hand_down(
    starts: np.ndarray,
    members: np.ndarray,
    goes_to: np.ndarray,
    parents: np.ndarray,
    arity: int,
    child_starts: np.ndarray,
    child_members: np.ndarray,
) -> None:
    size = 0
    for number, cell in enumerate(parents):
        for child in range(arity):
            for place in range(starts[cell], starts[cell + 1]):
                if goes_to[place] >> child & 1:
                    child_members[size] = members[place]
                    size += 1
            child_starts[number * arity + child + 1] = size


@inline
def half_area(size: Vec) -> float:
    """Of a box. The chance that a random ray meets it is in proportion to this."""
    return size[0] * size[1] + size[1] * size[2] + size[2] * size[0]


def tree_counters(tree: Tree) -> dict[str, int]:
    sizes = len(tree.nodes), len(tree.level_starts) - 1, len(tree.members)
    return dict(zip(TREE_COUNTERS, sizes))


def crowded_leaf(tree: Tree | None, triangles: int) -> str:
    """Why a tree of cells is slow."""
    if tree is None:
        return f"Each of {triangles:,} triangles is handed down to every cell that it crosses."
    fullest = int(tree.nodes["count"].max())
    if fullest < CROWDED:
        return ""
    return (
        f"Cutting space does not part these triangles, so {fullest:,} of them share one cell, "
        "and a ray there is tested against them all."
    )


def nodes_of_level(tree: Tree, level: int) -> np.ndarray:
    if level + 1 >= len(tree.level_starts):
        return np.arange(0)
    return np.arange(*tree.level_starts[level : level + 2])
