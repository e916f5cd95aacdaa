"""An octree over the triangles. It does not depend on the view.

Each triangle goes to the one leaf that holds its centre, and each node keeps a box that just holds
all the triangles below it.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.sections import box_segments
from viewer.jit.budget import Budget
from viewer.methods.shared.octree_walk import MOST_BOXES_SHOWN
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options

LEVELS = 20  # below the root, at most


class Tree(NamedTuple):
    """Node 0 is the root."""

    order: np.ndarray  # the mesh's triangles; a node holds order[starts[node]:stops[node]]
    starts: np.ndarray
    stops: np.ndarray
    children: np.ndarray  # (nodes, 8) by octant, 0 for none
    is_leaf: np.ndarray
    levels: np.ndarray
    splits: np.ndarray  # (nodes, 3): the point where the octants meet
    centres: np.ndarray  # (nodes, 3), of the boxes
    half_sizes: np.ndarray


def build(mesh: Mesh, options: Options, budget: Budget) -> Tree:
    low, high = _triangle_boxes(mesh, budget)
    centres = (low + high) / 2
    corner = centres.min(axis=0)
    cell_size = max(float((centres - corner).max()), 1e-9) / (2**LEVELS - 1)
    cells = ((centres - corner) / cell_size).astype(np.int64)
    paths = _paths(cells, budget)
    order = np.argsort(paths, kind="stable")
    budget.check()
    # Leaves of 32 are fastest, but would leave a small scene with no tree to show.
    leaf_size = options["leaf_size"] or min(2 + len(order) // 100, 32)
    starts, stops, children, levels, below = _subdivide(paths[order], leaf_size, budget)

    shift = below[:, None]
    splits = corner + cell_size * ((cells[order[starts]] >> shift | 1) << shift)
    low = _over_ranges(np.minimum, low[order], starts, stops)
    budget.check()
    high = _over_ranges(np.maximum, high[order], starts, stops)
    return Tree(
        order.astype(np.int32),
        starts,
        stops,
        children,
        children.max(axis=1) == 0,
        levels,
        splits,
        (low + high) / 2,
        (high - low) / 2,
    )


def boxes(tree: Tree, nodes: np.ndarray) -> np.ndarray:
    """The edges of some nodes' boxes."""
    centres, half_sizes = tree.centres[nodes], tree.half_sizes[nodes]
    return box_segments(np.stack([centres - half_sizes, centres + half_sizes], axis=1))


def structure(tree: Tree, _mesh: Mesh, level: int) -> np.ndarray:
    nodes = np.flatnonzero(tree.levels == level)
    return boxes(tree, nodes[:: 1 + len(nodes) // MOST_BOXES_SHOWN])


def _triangle_boxes(mesh: Mesh, budget: Budget) -> tuple[np.ndarray, np.ndarray]:
    low = high = mesh.vertices[mesh.triangles[:, 0]]
    for k in (1, 2):
        budget.check()
        corners = mesh.vertices[mesh.triangles[:, k]]
        low, high = np.minimum(low, corners), np.maximum(high, corners)
    return low, high


def _paths(cells: np.ndarray, budget: Budget) -> np.ndarray:
    """Morton codes: the octants from the root down to each cell, as the digits of one number."""
    paths = np.zeros(len(cells), np.int64)
    x, y, z = cells.T.astype(np.int32, order="C")
    for bit in reversed(range(LEVELS)):
        budget.check()
        paths = paths << 3 | ((x >> bit & 1) | (y >> bit & 1) << 1 | (z >> bit & 1) << 2)
    return paths


def _subdivide(paths: np.ndarray, leaf_size: int, budget: Budget) -> list[np.ndarray]:
    """Cut sorted paths into nodes, a level at a time.

    Gives each node's start, stop, children and level, and the number of digits below its cut.
    """
    levels: list[tuple[np.ndarray, ...]] = []
    starts, stops, count = np.array([0]), np.array([len(paths)]), 1
    while len(starts):
        budget.check()
        # Cut at the first digit that differs, so that no node has an only child.
        differing = paths[starts] ^ paths[stops - 1]
        below = np.searchsorted(8 ** np.arange(1, LEVELS), differing, side="right")
        shift = 3 * below[:, None]
        cuts = np.searchsorted(paths, ((paths[starts, None] >> shift & ~7) + np.arange(9)) << shift)
        divided = (stops - starts > leaf_size) & (differing != 0)
        occupied = divided[:, None] & (np.diff(cuts) > 0)
        children = np.zeros(occupied.shape, np.int32)
        children[occupied] = count + np.arange(occupied.sum())
        levels.append((starts, stops, children, np.full(len(starts), len(levels)), below))
        starts, stops = cuts[:, :-1][occupied], cuts[:, 1:][occupied]
        count += len(starts)
    return [np.concatenate(column) for column in zip(*levels)]


def _over_ranges(
    extreme: np.ufunc, values: np.ndarray, starts: np.ndarray, stops: np.ndarray
) -> np.ndarray:
    # reduceat takes no index past the end, so each range's last value is brought in apart.
    but_last = extreme.reduceat(values, np.column_stack([starts, stops - 1]).ravel())[::2]
    return np.asarray(extreme(but_last, values[stops - 1]))
