"""Worked examples for the scan-line methods, the pyramid, the A-buffer and Warnock's method."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import viewer
from tests.scenes import OUTSIDE, random_triangles
from viewer.tracing.problem import make_problem
from viewer.tracing.replay import Replay

FIXTURES = Path(__file__).parents[1] / "fixtures"
GRID = (16, 12)


class Told(NamedTuple):
    kind: str
    state: dict


def problem_of(name, size, method=None, **options):
    return make_problem(viewer.load(name), None, method, size, options)


def steps_of(name, size, method=None, **options):
    kinds = [moment.kind for moment in Replay(problem_of(name, size, method, **options))]
    steps = viewer.trace(viewer.load(name), None, method, size, **options).steps
    return [Told(kind, step.state) for kind, step in zip(kinds, steps, strict=True)]


def comparisons(steps):
    return [step.state for step in steps if step.kind in ("passed", "failed")]


def test_the_zbuffer_hier_lesson_skips_b_at_once_c_in_part_and_d_not_at_all():
    steps = steps_of("zbuffer-hier", GRID)
    kinds = {name: [s.kind for s in steps if s.state["polygon"] == name] for name in "BCD"}
    assert kinds["B"] == ["polygon", "hidden"]
    [test] = [s.state for s in steps if s.state["polygon"] == "B" and s.kind == "hidden"]
    assert (test["level"], test["z"], test["stored"]) == pytest.approx((3, 0.5, 0.3))
    assert {"hidden", "passed"} <= set(kinds["C"])
    assert set(kinds["D"]) == {"polygon", "open", "failed"}
    opened = (s.state for s in steps if s.state["polygon"] == "D" and s.kind == "open")
    assert {state["stored"] for state in opened} == {1}


def test_each_zbuffer_hier_cell_holds_the_farthest_pixel_under_it_when_tested():
    tested = 0
    for moment in Replay(
        make_problem(random_triangles(2, 9, 2), OUTSIDE, "zbuffer-hier", GRID, {})
    ):
        if moment.kind in ("open", "hidden"):
            level, cell, tested = moment["level"], (moment["x"], moment["y"]), tested + 1
            pixels = moment["pyramid"][0].items()
            under = [z for (x, y), z in pixels if (x >> level, y >> level) == cell]
            assert moment["stored"] == max(under)
    assert tested > 50


def test_scanline_z_makes_the_zbuffers_comparisons_with_one_line_of_depths():
    steps, plain = steps_of("scanline-z", GRID), steps_of("scanline-z", GRID, "zbuffer")
    ours, theirs = (
        {
            (s["x"], s["y"], s["polygon"], key): s[key]
            for s in comparisons(run)
            for key in ("z", "stored")
        }
        for run in (steps, plain)
    )
    assert ours == pytest.approx(theirs)
    lines = [step.state for step in steps if step.kind == "line"]
    assert all(state["depth"] == [1] * 16 for state in lines)
    assert ["".join(state["active"]) for state in lines[:6]] == ["", "A", "A", "AB", "AB", "ABC"]
    along_b = [s.kind for s in steps if s.state["y"] == 3 and s.state.get("polygon") == "B"]
    assert along_b == ["failed"] * 4 + ["passed"] * 6


@pytest.mark.parametrize("scene", [FIXTURES / "two-quads.toml", "scanline"])
@pytest.mark.parametrize("size", [(24, 18), (32, 24)])
def test_scanline_gives_the_classic_figure(scene, size):
    steps, camera = steps_of(scene, size), problem_of(scene, size).camera
    for height, edges, spans in (
        (2, "AB BC EH FG", ["alone", "alone"]),
        (0, "AD EH BC FG", ["alone", "nearest", "alone"]),
    ):
        row = round(camera.to_screen(camera.target._replace(y=height)).y)
        line = [step for step in steps if step.state["y"] == row]
        assert {" ".join(step.state["active"]) for step in line} == {edges}
        assert [step.kind for step in line if step.kind in ("alone", "nearest", "split")] == spans
    flags = [tuple(step.state["flags"].values()) for step in line if step.kind in ("on", "off")]
    assert flags == [(True, False), (True, True), (False, True), (False, False)]


def test_scanline_splits_a_span_where_one_polygon_pierces_another():
    """B's z is 1.2 x - 0.1, so it passes through A at x = 1/12, between columns 7 and 8."""
    line = [step for step in steps_of("scanline-z", GRID, "scanline") if step.state["y"] == 3]
    compared = [(s.kind, s.state["span"], s.state["left"]) for s in line if "left" in s.state]
    assert compared == [
        ("split", [4, 5, 6, 7, 8, 9], "A"),
        ("nearest", [4, 5, 6, 7], "A"),
        ("nearest", [8, 9], "B"),
    ]


def at_pixel(steps, x, y):
    return [step for step in steps if (step.state["x"], step.state["y"]) == (x, y)]


def test_an_abuffer_list_grows_is_sorted_and_is_blended():
    steps = at_pixel(steps_of("glass-layers", (8, 6)), 4, 2)
    assert [s.kind for s in steps] == ["listed"] * 3 + ["list", "sort"] + ["blend"] * 3 + ["paint"]
    lists = ["".join(f["polygon"] for f in s.state["pixel"]["fragments"]) for s in steps]
    assert lists[:5] == ["B", "BC", "BCD", "BCD", "CBD"]
    assert all(step.state["pixel"]["depth"] < 0 for step in steps)
    assert [f["share"] for f in steps[-1].state["pixel"]["fragments"]] == [1 / 2, 1 / 4, 1 / 8]
    _, b, c, d = viewer.load("glass-layers").colors[:, :3]
    assert steps[-1].state["color"] == pytest.approx(c / 2 + b / 4 + d / 8, abs=2e-3)


def test_an_opaque_abuffer_pixel_needs_no_list_and_an_edge_gives_its_share():
    steps = steps_of("glass-layers", (8, 6))
    behind_a = at_pixel(steps, 2, 1)
    assert [step.kind for step in behind_a] == ["single", "hidden"]
    assert behind_a[-1].state["pixel"]["depth"] == pytest.approx(0.5)
    [corner] = at_pixel(steps, 5, 4)[-1].state["pixel"]["fragments"]
    assert (len(corner["mask"]), corner["share"]) == pytest.approx((1, 0.5 / 9))
    assert at_pixel(steps_of("glass-layers", (8, 6), antialias=False), 5, 4) == []


def test_abuffer_neighbours_leave_no_seam():
    corners = [(-9, -9, 0), (9, -8, 0), (9, 9, 0), (-9, 9, 0)]
    scene = viewer.Scene.from_arrays(corners, [[0, 1, 2], [0, 2, 3]])
    replay = Replay(make_problem(scene, viewer.Camera((0, 0, 3), (0, 0, 0)), "abuffer", GRID, {}))
    assert {moment["rest"] for moment in replay if moment.kind == "paint"} == {0}


def test_opengl_loses_the_pane_that_the_abuffer_lesson_draws_last():
    scene = viewer.load("glass-layers")
    state = replace(scene.setup.state, shading="none")
    _, b, c, d = 255 * scene.colors[:, :3]
    behind = 255 * np.array(state.background[:3])
    for method, color in (
        ("gl", c / 2 + b / 4 + behind / 4),
        ("abuffer", c / 2 + b / 4 + d / 8 + behind / 8),
    ):
        frame = viewer.render(scene, method=method, size=(80, 60), state=state)
        assert frame.color[25, 45, :3] == pytest.approx(color, abs=2)


def test_warnock_needs_one_area_for_a_surrounder():
    steps = steps_of(FIXTURES / "surrounder.toml", (32, 24))
    assert [(s.kind, s.state["area"]) for s in steps] == [
        ("classify", [0, 0, 32, 24]),
        ("surrounder", [0, 0, 32, 24]),
    ]


def test_the_warnock_lesson_has_every_case_and_single_pixels_only_where_a_meets_b():
    verdicts = [step for step in steps_of("warnock", GRID) if step.kind != "classify"]
    assert {s.kind for s in verdicts} == {"empty", "single", "surrounder", "pixel", "split"}
    kind, quarter = verdicts[1]
    assert (kind, quarter["area"], quarter["unhidden"]) == ("surrounder", [0, 0, 8, 6], ["A"])
    assert quarter["classes"] == {"A": "surrounding", "B": "overlapping", "C": "inside"}
    for state in (step.state for step in verdicts if step.kind == "pixel"):
        assert state["present"] == ["A", "B"] and state["classes"]["A"] == "overlapping"
    leaves = [step.state["area"] for step in verdicts if step.kind != "split"]
    assert sum((right - left) * (bottom - top) for left, top, right, bottom in leaves) == 16 * 12


def test_warnock_hands_on_fewer_polygons_if_it_drops_the_hidden():
    counts = Counter()
    for drop in (True, False):
        for moment in Replay(problem_of("concave", (32, 24), "warnock", drop_hidden=drop)):
            counts[drop] += len(moment["classes"])
    assert counts[True] < counts[False]
