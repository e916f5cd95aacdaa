"""Find the triangles that may overlap something, however long and thin they are.

The box of a slanted needle is nearly empty, and those of a fan all overlap. So the tree of boxes
holds each strip of needles as one item. Below it, the strip is a patch that is halved again and
again. A walk is offered triangles and patches, and says of each patch whether to enter it.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.box_tree import (
    ROOT,
    UNTESTED,
    Probe,
    build_tree,
    including,
    next_probed,
    point_box,
)
from viewer.geometry.patches import PATCH, Patch, fit_patch
from viewer.geometry.strips import Strips, find_strips
from viewer.geometry.vectors import row
from viewer.jit.budget import Budget, Work, take_step
from viewer.jit.buffers import UNCOUNTED
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, kernel
from viewer.jit.threads import chunks

# How far a walk has come: its place and hits in the tree of boxes, and its entry in `order`.
Walk = tuple[int, int, int]
START = ROOT, UNTESTED, 0
NOTHING = -1

_SMALLEST = 3  # triangles in a patch; less than twice as many are not halved
_DEEPEST = 64
_LARGE = 3.0  # times the median box
_SAMPLE = 64


class TriangleTree(NamedTuple):
    """An *item* is the number of a triangle, or `triangles` plus that of a patch."""

    triangles: int
    boxes: np.ndarray
    order: np.ndarray  # each patch, then the items inside it; NOTHING ends a strip
    patches: np.ndarray
    rungs: np.ndarray
    in_strip: np.ndarray  # for each triangle
    large: float  # a box that is wider and higher than this holds many others, and is worth a slant


def build_triangle_tree(
    corners: np.ndarray,
    present: np.ndarray,
    budget: Budget,
    flat: bool,
    joinable: np.ndarray | None = None,
) -> TriangleTree:
    """A tree over the `present` of (n, 3, 3) triangles. Only the `joinable` may form strips.

    Set `flat` if they are seen along z, as on a screen.
    """
    count = len(corners)
    strips = find_strips(corners, present if joinable is None else present & joinable, flat)
    budget.check()
    members, roots = len(strips.triangles), np.empty(len(strips.starts) - 1, np.int64)
    most = 2 * members // _SMALLEST
    order, patches = np.empty(members + most + len(roots) + 1, np.int32), np.empty(most, PATCH)
    patches = patches[
        : _halve(strips, count, order, patches, roots, np.empty((_DEEPEST, 3), np.int64))
    ]
    budget.run_uncounted(
        lambda share, work: _fit(patches[share[0] : share[1]], strips.rungs, flat, work),
        chunks(len(patches)),
        UNCOUNTED,
        expected=len(patches),
        stage="Sorting boxes",
    )

    boxes, in_strip = np.empty((count + len(patches), 2, 3), np.float32), np.zeros(count, bool)
    in_strip[strips.triangles] = True
    items = np.concatenate([np.flatnonzero(present & ~in_strip), count + roots])
    _measure(corners, patches, strips.rungs, items, boxes)
    tree = build_tree(boxes, items, budget, columns=flat)
    sample = boxes[items[:: len(items) // _SAMPLE + 1], :, :2]
    sizes = np.sort((sample[:, 1] - sample[:, 0]).max(axis=1))
    large = _LARGE * float(sizes[len(sizes) // 2]) if len(sizes) else np.inf
    return TriangleTree(count, tree, order, patches, strips.rungs, in_strip, large)


@inline
def next_item(tree: TriangleTree, walk: Walk, probe: Probe) -> tuple[int, Walk]:
    """The next item or NOTHING, and the walk that passes it by. `probe` is for the boxes."""
    place, hits, entry = walk
    item = wide(tree.order[unsigned(entry)])
    if item == NOTHING:
        item, place, hits = next_probed(tree.boxes, place, hits, probe)
    else:
        entry += 1
    return item, (place, hits, wide(patch_of(tree, item).after) if is_patch(tree, item) else entry)


@inline
def narrowed(walk: Walk) -> Walk:
    """The walk, to go on with a smaller box."""
    return walk[0], UNTESTED, walk[2]


@inline
def is_patch(tree: TriangleTree, item: int) -> bool:
    return item >= tree.triangles


@inline
def patch_of(tree: TriangleTree, item: int) -> Patch:
    return tree.patches[unsigned(item - tree.triangles)]


@inline
def entering(walk: Walk, patch: Patch) -> Walk:
    """The walk that goes into the patch that it was just offered."""
    return walk[0], walk[1], wide(patch.inside)


@kernel
def _halve(
    strips: Strips,
    triangles: int,
    order: np.ndarray,
    patches: np.ndarray,
    roots: np.ndarray,
    stack: np.ndarray,
) -> int:
    """Lay out the patches and their `order`, the half of lower z first. Returns their number."""
    order[0], entry, count = NOTHING, 1, 0
    for strip in range(len(roots)):
        roots[strip], waiting = count, 1
        stack[0, 0], stack[0, 1], stack[0, 2] = strips.starts[strip], strips.starts[strip + 1], -1
        while waiting:
            start, stop, number = row(stack, waiting - 1)
            if number >= 0:  # all inside it is laid out
                patches[number].after, waiting = entry, waiting - 1
                continue
            patch, order[entry], stack[waiting - 1, 2] = patches[count], triangles + count, count
            patch.rung, patch.size, patch.inside = start + strip, stop - start, entry + 1
            patch.lowest = patch.highest = strips.triangles[start]
            for t in strips.triangles[start:stop]:
                patch.lowest, patch.highest = min(patch.lowest, t), max(patch.highest, t)
            entry, count = entry + 1, count + 1
            if stop - start < 2 * _SMALLEST:
                for member in range(start, stop):
                    order[entry], entry = strips.triangles[member], entry + 1
                continue
            middle = (start + stop) // 2
            near, far = (start, middle), (middle, stop)
            if _depth(strips, strip, far) < _depth(strips, strip, near):
                near, far = far, near
            for low, high in (far, near):
                stack[waiting, 0], stack[waiting, 1], stack[waiting, 2] = low, high, -1
                waiting += 1
        order[entry], entry = NOTHING, entry + 1
    return count


@inline
def _depth(strips: Strips, strip: int, members: tuple[int, int]) -> float:
    rung = strips.rungs[strip + (members[0] + members[1]) // 2]
    return rung[0, 2] + rung[1, 2]


@kernel
def _fit(patches: np.ndarray, rungs: np.ndarray, flat: bool, work: Work) -> None:
    for patch in patches:
        if not take_step(work):
            return
        fit_patch(patch, rungs[patch.rung : patch.rung + patch.size + 1], flat)


@kernel
def _measure(
    corners: np.ndarray,
    patches: np.ndarray,
    rungs: np.ndarray,
    items: np.ndarray,
    boxes: np.ndarray,
) -> None:
    for item in items:
        if item < len(corners):
            box = point_box(row(corners[item], 0))
            box = including(including(box, row(corners[item], 1)), row(corners[item], 2))
        else:
            patch = patches[item - len(corners)]
            box = point_box(row(rungs[patch.rung], 0))
            for rung in range(patch.rung, patch.rung + patch.size + 1):
                box = including(including(box, row(rungs[rung], 0)), row(rungs[rung], 1))
        for axis in range(3):
            boxes[item, 0, axis], boxes[item, 1, axis] = box[0][axis], box[1][axis]
