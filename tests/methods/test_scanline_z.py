"""The scan-line z-buffer gives the z-buffer's frame, from one line of depths."""

import itertools
import re

import numpy as np
import pytest

import viewer
from tests import scenes
from viewer import State
from viewer.scene.compose import joined, with_objects
from viewer.scene.state import CHOICES, object_overrides

SIZE = (120, 150)  # three bands
SOUP = joined([scenes.random_triangles(11, 30), scenes.coplanar(1)])


def assert_same_as_zbuffer(scene, camera, state):
    ours, theirs = (viewer.render(scene, camera, m, SIZE, state) for m in ("scanline-z", "zbuffer"))
    assert np.array_equal(ours.face, theirs.face), state
    assert np.array_equal(ours.color, theirs.color), state
    assert np.allclose(ours.depth, theirs.depth, rtol=0, atol=1e-7), state
    for name in ("spans", "fragments", "depth_tests", "writes"):
        assert ours.counters[name] == theirs.counters[name], (name, state)


@pytest.mark.parametrize("depth_func", CHOICES["depth_func"])
def test_obeys_the_depth_state(depth_func):
    settings = {
        "depth_bits": CHOICES["depth_bits"],
        "depth_test": (True, False),
        "depth_mask": (True, False),
        "clear_depth": (1.0, 0.7),
        "depth_range": ((0, 1), (0.9, 0.2)),
        "polygon_offset": ((0, 0), (1.5, -40)),
    }
    for values in itertools.product(*settings.values()):
        state = State(depth_func=depth_func, **dict(zip(settings, values)))
        assert_same_as_zbuffer(SOUP, scenes.OUTSIDE, state)


@pytest.mark.parametrize("depth_mask", [True, False])
def test_blends_in_drawing_order(depth_mask):
    assert_same_as_zbuffer(viewer.load("glass"), None, State(blend=True, depth_mask=depth_mask))


def test_objects_override_the_state():
    ways = [{}, {"depth_mask": False}, {"polygon_mode": "line"}, {"depth_func": "greater"}]
    scene = joined(
        with_objects(scenes.random_triangles(seed, 12), overrides=object_overrides(way))
        for seed, way in enumerate(ways)
    )
    assert_same_as_zbuffer(scene, scenes.INSIDE, State())


def test_memory_is_one_row_of_depths_and_a_bucket_for_each_line():
    def memory(size):
        return viewer.render(viewer.load("piercing"), None, "scanline-z", size).counters["memory"]

    for height in (100, 1000):
        assert 0 < memory((1000, height)) - 4 * 1000 - 8 * height < 1024


def test_a_triangle_is_activated_once_and_then_carried():
    scene = scenes.soup([[(-1, -1, 0), (1, -1, 0), (0, 1, 0)]])
    frame = viewer.render(scene, scenes.HEAD_ON, "scanline-z", SIZE)
    lines = np.flatnonzero((frame.face >= 0).any(axis=1))
    counters = frame.counters
    assert counters["lines"] - len(lines) in (0, 1)  # the tip may slip between two centres
    assert counters["activated"] == 1
    assert counters["activated"] + counters["carried"] == counters["lines"]
    assert frame.steps == 2 * counters["lines"]


def test_steps_finish_one_line_after_another():
    scene, passed = viewer.load("piercing"), 0
    whole = viewer.render(scene, None, "scanline-z", (24, 18))
    for steps in range(1, whole.steps + 1):
        frame = viewer.render(scene, None, "scanline-z", (24, 18), steps=steps)
        told = frame.explanation.summary
        y = int(re.search(r"[Ll]ine (\d+)", told)[1])
        passed += sum(map(int, re.findall(r"(\d+) pass", told)))
        assert (frame.face[y + 1 :] == -1).all()
        assert np.array_equal(frame.depth[:y], whole.depth[:y])
        assert np.array_equal(frame.depth[y] < 1, frame.face[y] >= 0)
        assert passed == frame.counters["writes"]
