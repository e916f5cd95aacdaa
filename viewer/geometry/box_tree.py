"""A tree of bounding boxes, to find the few things that may overlap a given one.

Each node links to where a walk goes on, both if it enters the node and if it passes it by. So a
walk needs no stack: one number says how far it has come, and it can be put aside and taken up
again. Of two children, the one with the lower z comes first.
"""

import numpy as np

from viewer.geometry.vectors import Vec
from viewer.jit.budget import Budget, Work, take_step
from viewer.jit.buffers import UNCOUNTED
from viewer.jit.decorators import Record, inline, kernel, routine

Box = tuple[Vec, Vec]  # the low and the high corner
ROOT = 0

# Rounding keeps order, so boxes that overlap in doubles still do so in floats.
NODE = np.dtype(
    [
        *((name, np.float32) for name in ("x0", "y0", "z0", "x1", "y1", "z1")),
        ("inside", np.int32),  # the first child, or in a leaf the complement of its item
        ("after", np.int32),
    ]
)


def build_tree(boxes: np.ndarray, items: np.ndarray, budget: Budget, columns: bool) -> np.ndarray:
    """A tree over `items`, which index the (n, 2, 3) `boxes`.

    Set `columns` if the boxes asked for will reach all the way down z, as lines of sight do.
    """
    nodes = np.empty(max(2 * len(items) - 1, 0), NODE)
    if len(items):
        own = boxes.take(items, axis=0).astype(np.float32, copy=False).reshape(-1, 6)
        runs = np.empty((len(nodes), 2), np.int32)
        budget.run_uncounted(
            lambda order, work: _build(nodes, runs, own, order, columns, work),
            [items.astype(np.int32)],
            UNCOUNTED,
            expected=len(nodes),
            stage="Sorting boxes",
        )
    return nodes


@inline
def next_overlap(tree: np.ndarray, node: int, box: Box) -> tuple[int, int]:
    """Walk on from `node` to an item whose box meets `box`. Gives it or -1, and the next node."""
    low, high = box
    x0, y0, z0 = np.float32(low[0]), np.float32(low[1]), np.float32(low[2])
    x1, y1, z1 = np.float32(high[0]), np.float32(high[1]), np.float32(high[2])
    while node < len(tree):
        here = tree[np.uint32(node)]
        apart = (here.x0 > x1) | (here.x1 < x0) | (here.y0 > y1) | (here.y1 < y0)
        if apart | (here.z0 > z1) | (here.z1 < z0):
            node = here.after
        elif here.inside >= 0:
            node = here.inside
        else:
            return ~here.inside, here.after
    return -1, node


@inline
def point_box(point: Vec) -> Box:
    return point, point


@inline
def including(box: Box, point: Vec) -> Box:
    low, high = box
    return (
        (min(low[0], point[0]), min(low[1], point[1]), min(low[2], point[2])),
        (max(high[0], point[0]), max(high[1], point[1]), max(high[2], point[2])),
    )


@inline
def widened(box: Box, by: float) -> Box:
    low, high = box
    return (low[0] - by, low[1] - by, low[2] - by), (high[0] + by, high[1] + by, high[2] + by)


@inline
def column_below(box: Box) -> Box:
    """The box, drawn out to the lowest z: all that could stand between it and the eye."""
    return (box[0][0], box[0][1], -np.inf), box[1]


@kernel
def _build(
    nodes: np.ndarray,
    runs: np.ndarray,
    boxes: np.ndarray,
    items: np.ndarray,
    columns: bool,
    work: Work,
) -> None:
    """Node k holds the items from `runs[k, 0]` to `runs[k, 1]`. Its descendants follow it."""
    runs[ROOT, 0], runs[ROOT, 1] = 0, len(items)
    for k in range(len(nodes)):
        if not take_step(work):
            return
        start, stop = runs[k, 0], runs[k, 1]
        if stop - start > 1:
            middle = start + _divide(boxes[start:stop], items[start:stop], columns)
            second = k + 2 * (middle - start)
            runs[k + 1, 0], runs[k + 1, 1] = start, middle
            runs[second, 0], runs[second, 1] = middle, stop
            nodes[k].inside = second
        else:
            leaf, box = nodes[k], boxes[start]
            leaf.x0, leaf.y0, leaf.z0 = box[0], box[1], box[2]
            leaf.x1, leaf.y1, leaf.z1 = box[3], box[4], box[5]
            leaf.inside = ~items[start]
    for k in range(len(nodes) - 1, -1, -1):
        if nodes[k].inside >= 0:
            _enclose(nodes[k], nodes[k + 1], nodes[nodes[k].inside])
    _link(nodes)


@routine
def _divide(boxes: np.ndarray, items: np.ndarray, columns: bool) -> int:
    """Put first the boxes whose centres lie in the lower half. Returns their number."""
    if len(items) == 2:
        return 1
    axis, middle = _where_to_divide(boxes, columns)
    lower, upper = 0, len(items) - 1
    while lower <= upper:
        if boxes[lower, axis] + boxes[lower, axis + 3] < middle:
            lower += 1
        elif not boxes[upper, axis] + boxes[upper, axis + 3] < middle:
            upper -= 1
        else:
            items[lower], items[upper] = items[upper], items[lower]
            for k in range(6):
                boxes[lower, k], boxes[upper, k] = boxes[upper, k], boxes[lower, k]
    return lower if 0 < lower < len(items) else len(items) // 2


@inline
def _where_to_divide(boxes: np.ndarray, columns: bool) -> tuple[int, float]:
    """An axis, and the middle of the centres along it. Centres are doubled throughout."""
    centres, sizes = point_box(_centre(boxes, 0)), 0.0
    for k in range(len(boxes)):
        centres = including(centres, _centre(boxes, k))
        sizes += boxes[k, 3] - boxes[k, 0] + boxes[k, 4] - boxes[k, 1]
    low, high = centres
    axis = 0 if high[0] - low[0] > high[1] - low[1] else 1
    spread = high[axis] - low[axis]
    # A column passes through both halves of z, so that helps only once the boxes lie in a pile.
    if spread * len(boxes) <= sizes if columns else spread < high[2] - low[2]:
        axis = 2
    return axis, (low[axis] + high[axis]) / 2


@inline
def _centre(boxes: np.ndarray, k: int) -> Vec:
    return boxes[k, 0] + boxes[k, 3], boxes[k, 1] + boxes[k, 4], boxes[k, 2] + boxes[k, 5]


@inline
def _enclose(node: Record, a: Record, b: Record) -> None:
    node.x0, node.y0, node.z0 = min(a.x0, b.x0), min(a.y0, b.y0), min(a.z0, b.z0)
    node.x1, node.y1, node.z1 = max(a.x1, b.x1), max(a.y1, b.y1), max(a.z1, b.z1)


@inline
def _link(nodes: np.ndarray) -> None:
    nodes[ROOT].after = len(nodes)
    for k in range(len(nodes)):
        if nodes[k].inside >= 0:
            first, second = k + 1, nodes[k].inside
            if nodes[second].z0 < nodes[first].z0:
                first, second = second, first
            nodes[k].inside, nodes[first].after, nodes[second].after = first, second, nodes[k].after
