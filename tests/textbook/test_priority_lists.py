"""The methods that only choose what to paint, and in what order: backface, painter, depth-sort."""

import itertools

import numpy as np
import pytest

import viewer
from tests.oracle import Oracle
from tests.scenes import HARD_CASES, INSIDE, OUTSIDE, random_triangles, soup

SIZE = (64, 48)
KEYS = ("farthest", "centre", "nearest")
SCENES = {
    "concave": lambda: (viewer.load("concave"), None),
    "piercing": lambda: (random_triangles(2, 12, 1.2), OUTSIDE),
    "inside": lambda: (random_triangles(5, 10, 1.2), INSIDE),
}


def wrong(scene, face, camera=None):
    return Oracle(scene, camera, face.shape[::-1]).wrong(face)


def assert_like_the_tuned_method(scene, camera, method, **options):
    plain = viewer.trace(scene, camera, method, SIZE, **options).face
    tuned = viewer.render(scene, camera, method, SIZE, **options).face
    oracle = Oracle(scene, camera, SIZE)
    oracle.face = tuned  # it excuses the pixels on an edge
    assert (plain >= 0).any()
    assert oracle.wrong(plain) == []


def test_backface_shows_the_products_of_the_worked_example():
    triangles = [[(0, 0, 0), (1, -2, 0), (1, 0, -1)], [(0, 0, 0), (1, 3, 0), (0, -2, -1)]]
    assert [np.cross(b, c).tolist() for _, b, c in triangles] == [[2, 1, 2], [-3, 1, -2]]
    camera = viewer.Camera((1, 0, 1), (0, 0, 0), orthographic=True)
    steps = viewer.trace(soup(triangles), camera, "backface").steps
    assert [(s.state["polygon"], s.state["dot"]) for s in steps] == [("P1", 4), ("P2", -5)]
    assert "(2, 1, 2) · (1, 0, 1) = 4" in steps[0].text
    assert "(-3, 1, -2) · (1, 0, 1) = -5" in steps[1].text
    assert steps[-1].state["painted"] == ["P1"]


@pytest.mark.parametrize("first", range(4))
def test_backface_is_not_misled_by_a_concave_corner(first):
    dart = np.roll([(2, 0, 0), (-2, 2, 0), (0, 0, 0), (-2, -2, 0)], first, axis=0)
    (step,) = viewer.trace(soup([dart]), OUTSIDE, "backface").steps
    assert step.state["dot"] > 0


@pytest.mark.parametrize("case", SCENES)
def test_backface_fails_as_the_tuned_method_does(case):
    assert_like_the_tuned_method(*SCENES[case](), "backface")


def test_backface_lesson_is_right_for_the_solid_until_the_wall_covers_it():
    scene = viewer.load("culling")
    trace, camera = viewer.trace(scene, size=SIZE), scene.setup.camera
    assert [step.state["dot"] for step in trace.steps] == [12, -6, 12, -18, 16]
    errors = wrong(scene, trace.face)
    assert len(errors) > 40
    assert {trace.face[y, x] for y, x in errors} == {4}
    solid = soup(scene.triangles()[:4])
    for view in (camera, OUTSIDE, viewer.Camera((-3, -2, -5), (0, 0, 0))):
        assert wrong(solid, viewer.trace(solid, view, "backface", SIZE).face, view) == []


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("case", ["piercing", "inside"])
def test_painter_fails_as_the_tuned_method_does(case, key):
    assert_like_the_tuned_method(*SCENES[case](), "painter", key=key)


@pytest.mark.parametrize(
    ("key", "depths", "order"),
    [
        ("farthest", (11.5, 13, 12), "BCA"),
        ("centre", (10.25, 10.5, 9.5), "BAC"),
        ("nearest", (9, 8, 7), "ABC"),
    ],
)
def test_painter_lesson_has_an_order_for_each_key_and_all_are_wrong(key, depths, order):
    scene = viewer.load("painters-cycle")
    trace = viewer.trace(scene, key=key)
    assert trace.steps[-1].state["depth"] == pytest.approx(dict(zip("ABC", depths)))
    assert trace.steps[-1].state["painted"] == list(order)
    assert len(wrong(scene, trace.face)) > 10
    assert_like_the_tuned_method(scene, None, "painter", key=key)


def test_painter_lesson_is_a_cycle():
    scene = viewer.load("painters-cycle")
    planks, camera = scene.vertices[scene.polygons.corners].reshape(3, 4, 3), scene.setup.camera
    covered = [Oracle(soup([plank]), camera, SIZE).face >= 0 for plank in planks]
    nearest = Oracle(scene, None, SIZE).face
    for over, under in itertools.pairwise([0, 1, 2, 0]):
        assert set(nearest[covered[over] & covered[under]]) == {over}


def test_depth_sort_puts_a_small_polygon_behind_a_slanted_one_first():
    """The ramp reaches farthest, but the tile lies under its near end."""
    ramp = [(-2, -1, -3), (2, -1, 1), (2, 1, 1), (-2, 1, -3)]
    tile = [(1, -0.5, -1), (1.5, -0.5, -1), (1.5, 0.5, -1), (1, 0.5, -1)]
    scene, camera = soup([ramp, tile]), viewer.Camera((0, 0, 8), (0, 0, 0))
    assert viewer.trace(scene, camera, "painter").steps[-1].state["painted"] == ["P1", "P2"]
    steps = viewer.trace(scene, camera, "depth-sort").steps
    assert ["No, so" in step.text for step in steps[1:6]] == [True] * 4 + [False]
    assert [steps[k].state["queue"] for k in (4, 5)] == [["P1", "P2"], ["P2", "P1"]]
    assert steps[-1].state["painted"] == ["P2", "P1"]


def test_depth_sort_lesson_passes_each_test_and_has_a_cut_and_a_swap():
    scene = viewer.load("splitting")
    trace = viewer.trace(scene)
    assert {step.state["number"] for step in trace.steps if "Yes" in step.text} == {1, 2, 3, 4}
    assert [s.state["whole"] for s in trace.steps if "cut" in s.text] == ["B"]
    assert [s.state["queue"][0] for s in trace.steps if "head" in s.text] == ["A"]
    assert trace.steps[-1].state["painted"] == ["B1", "D", "A", "C", "B2"]
    assert wrong(scene, trace.face) == []


def test_depth_sort_ends_where_swaps_alone_would_go_round():
    cycles = 0
    for seed in range(60):
        scene = random_triangles(seed, 8, 1.0)
        trace = viewer.trace(scene, OUTSIDE, "depth-sort")
        cycles += any("second move" in step.text for step in trace.steps)
        assert wrong(scene, trace.face, OUTSIDE) == []
    assert cycles


@pytest.mark.parametrize("case", ["coplanar", "slivers", "lattice"])
def test_depth_sort_is_exact_on_hard_cases(case):
    scene, camera = HARD_CASES[case](0)
    assert wrong(scene, viewer.trace(scene, camera, "depth-sort", SIZE).face, camera) == []
