"""The tree of boxes must find what a test of every box finds."""

import numpy as np
import pytest

from viewer.geometry.box_tree import (
    NO_SLANT,
    ROOT,
    UNTESTED,
    build_tree,
    next_overlap,
    next_probed,
    probe_for,
)
from viewer.geometry.vectors import row
from viewer.jit.budget import Budget
from viewer.jit.decorators import kernel


@kernel
def walk_both_ways(tree, boxes, found):
    for k in range(len(boxes)):
        box, place = (row(boxes[k], 0), row(boxes[k], 1)), ROOT
        while place < len(tree):
            item, place = next_overlap(tree, place, box)
            found[0, k, item] += 1
        place, hits = ROOT, UNTESTED
        while place < len(tree):
            item, place, hits = next_probed(tree, place, hits, probe_for(box, NO_SLANT))
            found[1, k, item] += 1


CENTRES = {
    "spread": lambda random, count: random.normal(size=(count, 3)),
    "alike": lambda random, count: np.zeros((count, 3)),
    "lattice": lambda random, count: random.integers(-2, 3, (count, 3)) * -0.25,  # with -0
    "deep": lambda random, count: 0.5 ** random.uniform(0, 120, (count, 1)) * (1, -1, 1),
}


@pytest.mark.parametrize("columns", [False, True])
@pytest.mark.parametrize("count", [0, 1, 16, 17, 300, 20_000])
@pytest.mark.parametrize("layout", CENTRES)
def test_a_walk_finds_each_box_that_overlaps_once(layout, count, columns):
    random = np.random.default_rng(count)

    def boxes(count):
        low = CENTRES[layout](random, count)
        high = low + random.integers(0, 3, (count, 3)) * 0.25 * (layout != "deep")
        return np.stack([low, high], axis=1).astype(np.float32).astype(float)

    held, asked = boxes(count + 5), boxes(20)
    asked[0] = [[-np.inf] * 3, [np.inf] * 3]
    tree = build_tree(held, np.arange(5, count + 5), Budget(), columns)
    found = np.zeros((2, len(asked), len(held) + 1), int)
    walk_both_ways(tree, asked, found)
    meets = ((held[:, 0] <= asked[:, None, 1]) & (held[:, 1] >= asked[:, None, 0])).all(axis=2)
    meets[:, :5] = False
    assert (found[..., :-1] == meets).all()
