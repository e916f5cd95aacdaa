"""What makes Warnock's method itself."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.methods.convex_polygons import BETWEEN_PLANES, disc
from viewer import Camera
from viewer.jit.budget import Budget, Cancelled
from viewer.methods import warnock
from viewer.pipeline.run import run
from viewer.rendering import make_request
from viewer.scene import solids

SIZE = (161, 120)
# At 32 x 32, one unit is one pixel.
FLAT = Camera((0, 0, 16), (0, 0, 0), fov=90, orthographic=True)
SQUARE = ((-1, -1), (1, -1), (1, 1), (-1, 1))
STOPS = ("areas_empty", "areas_single", "areas_surrounded", "areas_pixel")


def render(scene, camera=None, size=SIZE, **more):
    return viewer.render(scene, camera, "warnock", size, **more)


def flat(*triangles, **more):
    """Each is (x, y, z, half its width), and faces the eye."""
    corners = np.array([(-1, -1, 0), (1, -1, 0), (0, 1, 0)])
    scene = scenes.soup([corners * half + (x, y, z) for x, y, z, half in triangles])
    return render(scene, FLAT, (32, 32), **more)


def stops(frame):
    return [frame.counters[name] for name in STOPS]


def test_one_polygon_needs_no_subdivision():
    frame = render(solids.polygon([(0, 0, 0), (2, 0, 1), (2, 1, 1), (1, 2, 0.5), (0, 1, 0)]))
    assert frame.steps == frame.counters["areas"] == frame.counters["areas_single"] == 1
    assert frame.counters["settled_together"] == SIZE[0] * SIZE[1]
    assert frame.counters["writes"] == frame.counters["pixels"] > 0


def test_a_folded_polygon_is_not_taken_for_a_flat_one():
    scene = solids.polygon([(-1, 0, 0), (0, -1, 0.7), (1, 0, 0), (0, 1, 0.7)])
    for eye in ((4, 0.3, 1), (-4, 0.3, 1), (0.3, 4, 1), (0.3, -4, 1)):
        camera = Camera(eye, (0, 0, 0), up=(0, 0, 1))
        expected = viewer.render(scene, camera, size=SIZE)
        assert np.allclose(render(scene, camera).depth, expected.depth, atol=1e-5)


def test_polygons_in_two_quarters_take_one_cut():
    frame = flat((-8, 8, 0, 4), (8, -8, 0, 4))
    assert frame.counters["areas"] == 5
    assert stops(frame) == [2, 2, 0, 0]
    assert frame.counters["rectangle_tests"] == 5 * 2
    assert frame.counters["edge_tests"] == frame.counters["depth_tests"] == 0


def test_a_surrounder_in_front_ends_the_subdivision():
    """The large triangle surrounds the top left quarter, and the small ones lie in that."""
    small = [(-10, 8, 0, 3), (-8, 9, -1, 3)]
    hidden, showing = (flat(*small, (-8, 14, z, 17.5)) for z in (1, -2))
    assert not np.isin(hidden.face, (0, 1)).any()
    assert np.isin((0, 1), showing.face).all()
    assert hidden.counters["areas"] < 30 < showing.counters["areas"]
    assert hidden.counters["areas_surrounded"] > 0 == hidden.counters["areas_pixel"]


def test_areas_grow_with_the_edges_and_not_with_the_pixels():
    scene = viewer.load("piercing")
    small, large = (render(scene, size=(side, side)).counters for side in (128, 512))
    assert 3 < large["areas"] / small["areas"] < 5
    assert large["settled_together"] > 0.97 * 512 * 512
    assert large["writes"] == large["pixels"]
    assert large["areas"] == 1 + 4 * (large["areas"] - sum(large[name] for name in STOPS))


@pytest.mark.parametrize("seed", range(4))
def test_the_fill_rule_holds_on_pixel_centres(seed):
    points = np.stack(np.meshgrid(*[np.arange(-20, 21, 4.0)] * 2, [0.0]), axis=-1)[:, :, 0]
    points[..., :2] += np.random.default_rng(seed).integers(-1, 2, (11, 11, 2)) / 2
    frame = render(solids.sheet(points), FLAT, (32, 32))
    assert frame.counters["areas_pixel"] == 0
    assert np.array_equal(frame.face, viewer.render(solids.sheet(points), FLAT, size=(32, 32)).face)


def test_dropping_hidden_polygons_saves_work_and_changes_no_pixel():
    scene = scenes.random_triangles(5)
    on, off = (render(scene, scenes.OUTSIDE, drop_hidden=flag) for flag in (True, False))
    assert np.array_equal(on.face, off.face)
    assert on.counters["rectangle_tests"] < off.counters["rectangle_tests"]


def square(half, z, dz_dy=0.0):
    return [(x * half, y * half, z + y * half * dz_dy) for x, y in SQUARE]


@pytest.mark.parametrize("half", [2.1, 9])
def test_a_quad_that_fills_the_picture_takes_one_area(half):
    scene = scenes.soup([square(half, -1), square(half, 0)])
    frame = render(scene, Camera((0, 0, 3), (0, 0, 0), fov=40), (800, 600))
    assert (frame.counters["clipped"] > 0) == (half == 9)
    assert frame.counters["areas"] == frame.counters["areas_surrounded"] == 1
    assert frame.counters["rectangle_tests"] == frame.counters["edge_tests"] == 2
    assert (frame.face == 1).all()


def test_a_quad_cut_by_the_near_and_far_planes_still_surrounds():
    scene = scenes.soup([square(1, -0.6), square(9, 0, dz_dy=0.2)])
    camera = Camera((0, 0, 3), (0, 0, 0), fov=40, near=2.5, far=3.7)
    shown = render(scene, camera, steps=1)
    assert shown.counters["clipped"] == 2
    assert shown.explanation.summary.startswith("Polygon 1 surrounds this area and hides the rest")
    assert render(scene, camera).counters["areas"] == 1


@pytest.mark.parametrize("corners", [3, 4, 7])
def test_a_clipped_polygon_is_tested_once(corners):
    counters = render(scenes.soup([disc(corners)]), BETWEEN_PLANES).counters
    assert counters["clipped"] > 0
    assert counters["areas"] == counters["rectangle_tests"] == 1


def test_no_area_is_cut_along_a_diagonal():
    """The front quad covers just the left half, and the two behind it nothing more."""
    scene = scenes.soup([np.add(square(17, z), (-17, 0, 0)) for z in (0, -1, -2)])
    frame = render(scene, FLAT, (32, 32))
    assert frame.counters["areas"] == 5
    assert stops(frame) == [2, 0, 2, 0]


def test_memory_counts_the_lists_from_the_whole_picture_down_to_a_pixel():
    """Nothing is dropped, so each further copy is in the lists of six levels and in what the last
    keeps. It also has an entry in the prepared table and in the outlines' index."""
    few, many = (flat(*[(0.1, 0.2, 0, 5)] * n, drop_hidden=False).counters for n in (2, 12))
    assert many["memory"] - few["memory"] == 10 * (7 * 4 + 8 + 4)


def test_steps_mark_the_quadtree_and_tell_why_each_area_stopped():
    scene, size, before = viewer.load("piercing"), (32, 32), [0] * 4
    reasons = ("is outside", "Only polygon", "hides the rest", "is one pixel")
    for steps in range(1, render(scene, size=size).steps + 1):
        frame = render(scene, size=size, steps=steps)
        shown, stopped = frame.explanation, stops(frame)
        assert [words in shown.summary for words in reasons] == list(np.subtract(stopped, before))
        assert ("quarter it" in shown.summary) == (stopped == before)
        assert len(shown.marks[0].segments) == 2 * (steps - sum(stopped))
        before = stopped
    assert all(stopped)


def test_a_step_marks_the_outlines_of_hidden_polygons_too():
    frame = render(scenes.soup([square(5, -1), square(20, 0)]), FLAT, (32, 32), steps=1)
    run, rise = np.abs(np.diff(frame.explanation.marks[1].segments, axis=1))[:, 0].T
    assert sorted(run + rise) == [10] * 4 + [40] * 4


def test_cancelling_just_before_the_first_step_of_a_branch(monkeypatch):
    budget, new_tree = Budget(5), warnock.new_tree

    def cancelling(*arguments):
        budget.cancel()
        return new_tree(*arguments)

    monkeypatch.setattr(warnock, "new_tree", cancelling)
    with pytest.raises(Cancelled):
        run(make_request(viewer.load("piercing"), method="warnock", steps=5), budget)
