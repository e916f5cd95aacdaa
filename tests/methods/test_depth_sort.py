"""What makes the depth sort itself."""

import itertools
import re

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera
from viewer.scene import solids
from viewer.scene.compose import joined, placed
from viewer.scene.objects import rotation

SIZE = (120, 90)
FLAT_ON = Camera((0, 0, 6), (0, 0, 0), orthographic=True)
TESTS = ("rectangles_apart", "wholly_behind", "wholly_in_front", "projections_apart")


def render(scene, camera=FLAT_ON, **options):
    return viewer.render(scene, camera, "depth-sort", SIZE, **options)


def sentences(scene):
    steps = range(1, render(scene, grid=False).steps + 1)
    return [render(scene, steps=n, grid=False).explanation.summary for n in steps]


def ramp(left, right, left_z, right_z):
    return [(left, -1, left_z), (right, -1, right_z), (right, 1, right_z), (left, 1, left_z)]


def test_sheets_apart_in_depth_need_no_test():
    frame = render(scenes.soup([ramp(-1, 1, z, z) for z in (0.5, -1, 1, 0, -0.5)]))
    assert [frame.counters[name] for name in ("pairs", "splits", "painted")] == [0, 0, 5]
    assert frame.face[45, 60] == 2


def test_a_stack_of_tilted_sheets_is_tested_but_not_split():
    counters = render(scenes.soup([ramp(-1, 1, k / 10 - 1, k / 10 + 1) for k in range(6)])).counters
    assert counters["pairs"] == counters["wholly_behind"] == 15
    assert counters["splits"] == counters["swaps"] == 0


@pytest.mark.parametrize(
    ("test", "s", "t"),
    [
        ("rectangles_apart", ramp(-2, -1, -1, 1), ramp(1, 2, -0.5, 0.5)),
        ("wholly_behind", ramp(-1, 1, -1, 0.5), ramp(-1, 1, -0.5, 1)),
        ("wholly_in_front", ramp(-2, 2, -2, 2), ramp(-1, -0.5, 0, 0)),
        (
            "projections_apart",
            [(-1, -1, -1), (0.9, -1, 1), (-1, 0.9, 1)],
            [(1, 1, 0.5), (-0.9, 1, -0.5), (1, -0.9, 0.2)],
        ),
    ],
)
def test_each_test_settles_its_own_case(test, s, t):
    counters = render(scenes.soup([t, s]), grid=False).counters
    assert {name: counters[name] for name in TESTS} == {name: name == test for name in TESTS}
    assert counters["swaps"] == counters["splits"] == 0


def test_a_polygon_behind_one_that_reaches_farther_is_swapped():
    scene = scenes.soup([ramp(-2, 2, -2, 2), ramp(0.5, 1, 0, 0)])
    frame = render(scene)
    assert (frame.counters["swaps"], frame.counters["splits"]) == (1, 0)
    assert 1 not in frame.face
    assert 1 in viewer.render(scene, FLAT_ON, "painter", SIZE).face

    assert sentences(scene) == [
        "Polygon 0 hides part of polygon 1, so polygon 1 moves to the head of the list.",
        "Polygon 1 is wholly behind the plane of polygon 0, so cannot hide it.",
        "Polygon 1 can hide nothing that is left, so it is painted.",
        "Polygon 0 can hide nothing that is left, so it is painted.",
    ]


def test_two_polygons_that_pierce_take_one_cut():
    scene = scenes.soup([ramp(-1, 1, -1, 1), ramp(-2, 2, 0.5, -0.5)])
    counters = render(scene).counters
    assert (counters["splits"], counters["painted"]) == (1, 3)
    assert "cuts polygon 0 into 0b (far) and 0f (near)" in sentences(scene)[0]


def test_the_parts_of_a_cut_go_back_into_the_list_by_their_own_depths():
    aside = [ramp(2.5, 3, z, z) for z in (-0.5, 0.5)]
    scene = scenes.soup([ramp(-1, 1, -1, 1), ramp(-2, 2, 0, 0), *aside])
    painted = [told.split()[1] for told in sentences(scene) if told.endswith("painted.")]
    assert painted == ["0b", "2", "1", "0f", "3"]


def test_the_gallerys_cycle_is_split():
    counters = render(viewer.load("cyclic-overlap"), None).counters
    assert counters["splits"] > 0
    assert counters["painted"] == 3 + counters["splits"]


def test_a_cycle_is_found_by_swapping_and_broken_by_one_cut():
    # Each plank is wholly on one side of a neighbour's plane, so no pair alone shows the fault.
    plank = solids.polygon([(-3, -1.5, -0.4), (3, -1.5, 0.8), (3, -0.7, 0.4), (-3, -0.7, -0.8)])
    scene = joined(placed(plank, rotation((0, 0, 1), 120 * k)) for k in range(3))
    frame = render(scene)
    deeds = re.findall("moves|cycle|No test|painted", " ".join(sentences(scene)))
    assert deeds[:3] == ["moves", "moves", "cycle"]
    assert (frame.counters["splits"], deeds.count("painted")) == (1, 4)
    assert Oracle(scene, FLAT_ON, SIZE).wrong(frame.face) == []


def test_a_weave_of_many_cycles_ends():
    over_and_under = [
        [(-2, y - 0.1, -tilt), (2, y - 0.1, tilt), (2, y + 0.1, tilt), (-2, y + 0.1, -tilt)]
        for y in np.linspace(-1.8, 1.8, 12)
        for tilt in [np.sin(5 * y)]
    ]
    scene = scenes.soup([*over_and_under, *np.array(over_and_under)[..., [1, 0, 2]] * (1, 1, -1)])
    frame = render(scene, scenes.OUTSIDE)
    counters = frame.counters
    assert Oracle(scene, scenes.OUTSIDE, SIZE).wrong(frame.face) == []
    outcomes = (*TESTS, "swaps", "splits")
    assert counters["pairs"] == sum(counters[name] for name in outcomes)
    assert frame.steps == counters["pairs"] + counters["painted"]


def test_the_grid_spares_rectangle_tests_and_nothing_else():
    scene = solids.sphere(40)
    with_cells = render(scene, scenes.OUTSIDE)
    without = render(scene, scenes.OUTSIDE, grid=False)
    assert np.array_equal(with_cells.face, without.face)
    assert with_cells.counters["rectangles_apart"] < without.counters["rectangles_apart"] / 4
    assert all(with_cells.counters[name] == without.counters[name] for name in TESTS[1:])


def tiles(count):
    """Small polygons side by side, which all overlap in depth."""
    tile = np.array(ramp(-1, 1, -1, 1)) * (0.04, 0.04, 1)
    return scenes.soup([np.add(tile, (k % 20 / 10 - 1, k // 20 / 10 - 1, 0)) for k in range(count)])


@pytest.mark.parametrize("count", [2, 200, 204, 400])
def test_without_the_grid_every_pair_is_tested(count):
    assert render(tiles(count), grid=False).counters["pairs"] == count * (count - 1) // 2


@pytest.mark.parametrize("count", [50, 100, 200, 204, 400])
def test_with_the_grid_pairs_grow_with_the_polygons(count):
    assert count / 2 < render(tiles(count)).counters["pairs"] < 10 * count


def test_out_of_order_counts_the_pairs_that_the_sort_turns_round():
    heights = np.random.default_rng(3).uniform(-1, 1, 37)
    counters = render(scenes.soup([ramp(-1, 1, z, z) for z in heights])).counters
    assert counters["out_of_order"] == sum(a > b for a, b in itertools.combinations(heights, 2))


def test_the_last_frames_order_saves_sorting_and_changes_no_picture():
    scene = scenes.random_triangles(1, 400, 0.1)
    before, after = (Camera((x, 0, 2.5), (0, 0, 0)) for x in (0, 0.01))
    render(scene, before, reuse_order=True)
    fresh, stepped = render(scene, after), render(scene, after, reuse_order=True, steps=10**9)
    reused = render(scene, after, reuse_order=True)
    assert np.array_equal(reused.color, fresh.color)
    assert reused.counters == stepped.counters
    assert 0 < reused.counters["out_of_order"] < fresh.counters["out_of_order"] / 20
    assert reused.counters["sort_comparisons"] < 0.7 * fresh.counters["sort_comparisons"]
    assert render(scene, after, reuse_order=True).counters["out_of_order"] == 0

    elsewhere = Camera((2, 1, -1), (0.5, 0, 0))
    expected = render(scene, elsewhere).color
    assert np.array_equal(render(scene, elsewhere, reuse_order=True).color, expected)
