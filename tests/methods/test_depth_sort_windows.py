"""The depth sort of a crowded picture, window by window."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.methods.turned_parts import PROFILES, VIEWS, turned_scene
from tests.oracle import Oracle
from viewer import Camera, SceneError, State, limits
from viewer.jit.budget import Budget, Cancelled
from viewer.methods.depth_sort import forecast
from viewer.pipeline.job import Job
from viewer.pipeline.run import prepared, run
from viewer.rendering import make_request
from viewer.scene import gallery, solids
from viewer.scene.compose import joined, painted
from viewer.scene.hard_shapes import leaves

SIZE = (161, 120)
OUTCOMES = "rectangles_apart wholly_behind wholly_in_front projections_apart swaps splits"
CAMERAS = {
    "outside": VIEWS["slanted"],
    "inside": Camera((0.1, 0.05, 0.2), (0, 0, -1), fov=90, near=0.1),
    "orthographic": replace(VIEWS["slanted"], orthographic=True),
}


def render(scene, camera=VIEWS["slanted"], windows="always", size=SIZE, **more):
    return viewer.render(scene, camera, "depth-sort", size, windows=windows, **more)


@pytest.mark.parametrize("case", scenes.HARD_CASES)
def test_hard_cases_are_exact(case):
    scene, camera = scenes.HARD_CASES[case](3)
    assert Oracle(scene, camera, SIZE).wrong(render(scene, camera).face) == []


@pytest.mark.parametrize("name", gallery.SCENES)
def test_the_gallery_looks_as_with_one_list(name):
    scene = viewer.load(name)
    frame, expected = (render(scene, None, windows) for windows in ("always", "never"))
    assert frame.counters["writes"] == expected.counters["writes"]
    assert np.mean(frame.face != expected.face) < 0.002


@pytest.mark.parametrize("name", ["teapot.obj", "fandisk.obj", "regr01.obj", "stanford-bunny.obj"])
def test_real_models_are_exact(name):
    scene = viewer.load(scenes.model_path(name))
    assert Oracle(scene, None, SIZE).wrong(render(scene, None).face) == []


@pytest.mark.parametrize("name", [*PROFILES, "ball"])
def test_turned_parts_are_exact(name):
    scene = turned_scene(name, 4000, is_tilted=True)
    assert Oracle(scene, VIEWS["slanted"], SIZE).wrong(render(scene).face) == []


@pytest.mark.parametrize("size", [SIZE, (1, 1), (3, 200)])
@pytest.mark.parametrize("camera", CAMERAS.values(), ids=CAMERAS)
def test_leaves_are_exact(camera, size):
    scene = leaves(800)
    assert Oracle(scene, camera, size).wrong(render(scene, camera, size=size).face) == []


@pytest.mark.parametrize("mode", ["fill", "line", "point"])
@pytest.mark.parametrize("camera", CAMERAS.values(), ids=CAMERAS)
def test_every_pixel_of_a_polygon_is_painted_exactly_once(camera, mode):
    scene, state = leaves(600), State(polygon_mode=mode)
    request = make_request(scene, camera, "depth-sort", SIZE, state, options={"windows": "always"})
    uncut = make_request(scene, camera, "painter", SIZE, state)
    frame, expected = (run(replace(r, heat=True)) for r in (request, uncut))
    assert frame.counters["windows"] > 20
    assert np.array_equal(frame.heat, expected.heat)


def test_glass_blends_in_the_order_of_one_list():
    panes = leaves(300).triangles()
    colors = np.random.default_rng(2).uniform(0.3, 1, (len(panes), 4))
    scene = joined(painted(solids.polygon(pane), color) for pane, color in zip(panes, colors))
    frame, expected = (
        render(scene, windows=w, state=State(blend=True)) for w in ("always", "never")
    )
    assert frame.counters["windows"] > 20
    assert np.mean((frame.color != expected.color).any(axis=2)) < 0.002


@pytest.mark.parametrize("step", [1, -1])
def test_a_decal_shows_in_every_window_whichever_is_listed_first(step):
    wall = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    scene = scenes.soup([wall, 0.8 * wall][::step])
    assert np.array_equal(render(scene).face, render(scene, windows="never").face)


def piercings(scene):
    """Pairs of triangles that meet: two edges, of one or of both, then pass through the other."""
    triangles, hits = scene.triangles(), 0
    starts, ends = triangles.reshape(-1, 3), np.roll(triangles, 1, axis=1).reshape(-1, 3)
    for a, b, c in triangles:
        normal = np.cross(b - a, c - a)
        across = ((starts - a) @ normal) * ((ends - a) @ normal) < -1e-20
        p, along = starts[across], (ends - starts)[across]
        turns = [
            np.einsum("ij,ij->i", np.cross(u - p, v - p), along)
            for u, v in ((a, b), (b, c), (c, a))
        ]
        hits += np.count_nonzero(np.abs(np.sign(turns).sum(axis=0)) == 3)
    return hits // 2


def test_the_work_grows_no_faster_than_the_piercings():
    few, many = leaves(500), leaves(2000)
    before, after = (render(scene, windows="if-crowded").counters for scene in (few, many))
    growth = piercings(many) / piercings(few)
    assert 14 < growth < 18
    for name in ("pairs", "splits", "painted", "memory"):
        assert after[name] < growth * before[name]


@pytest.mark.parametrize("name", ["fan", "cone", "cylinder"])
def test_pairs_of_slivers_grow_no_faster_than_their_number(name):
    few, many = (render(turned_scene(name, count)).counters for count in (3000, 30_000))
    assert many["pairs"] < 10 * few["pairs"]


def test_sheets_that_lie_one_behind_the_other_are_not_divided():
    sheet = np.array([(-9, -9, -1), (9, -9, -1), (9, 9, 1), (-9, 9, 1)])
    scene = scenes.soup([np.add(sheet, (0, 0, k * 1e-4)) for k in range(100)])
    assert render(scene, scenes.HEAD_ON).counters["windows"] <= 6


@pytest.mark.parametrize(
    ("make", "options", "is_divided"),
    [
        (lambda: leaves(200), {}, False),
        (lambda: leaves(600), {}, True),
        (lambda: leaves(600), {"grid": False}, False),
        (lambda: gallery.knot(6000), {}, False),
        (lambda: gallery.knot(60_000), {}, True),
        (lambda: gallery.knot(60_000), {"reuse_order": True}, False),
    ],
)
def test_only_a_crowded_or_large_scene_is_divided(make, options, is_divided):
    assert (render(make(), None, "if-crowded", **options).counters["windows"] > 0) == is_divided


def test_every_pair_has_one_outcome():
    counters = render(leaves(600)).counters
    assert counters["pairs"] == sum(counters[name] for name in OUTCOMES.split())


def test_each_step_is_explained_and_only_adds_to_the_picture():
    scene, size = scenes.random_triangles(4, 60), (10, 8)
    whole = render(scene, scenes.OUTSIDE, size=size)
    frames = [render(scene, scenes.OUTSIDE, size=size, steps=n + 1) for n in range(whole.steps)]
    assert [frame.steps for frame in frames] == list(range(1, whole.steps + 1))
    assert (np.diff([frame.counters["writes"] for frame in frames]) >= 0).all()
    said = [frame.explanation.summary for frame in frames]
    assert sum("window's list" in words for words in said) == whole.counters["windows"]
    assert sum(words.endswith("painted.") for words in said) == whole.counters["painted"]
    assert sum(" cuts " in words for words in said) == whole.counters["splits"]
    assert any(words.endswith("halved.") for words in said)
    beyond = render(scene, scenes.OUTSIDE, size=size, steps=10**9)
    assert beyond.explanation.summary == said[-1]
    assert beyond.counters == frames[-1].counters == whole.counters
    assert np.array_equal(beyond.color, whole.color)


def test_it_can_be_cancelled_under_way():
    request, budget = make_request(leaves(8000), VIEWS["slanted"], "depth-sort"), Budget()
    over = threading.Event()

    def cancel_when_ordering():
        while not over.wait(0.001):
            if budget.stage == "Ordering":
                budget.cancel()

    watcher = threading.Thread(target=cancel_when_ordering)
    watcher.start()
    try:
        with pytest.raises(Cancelled):
            run(request, budget)
    finally:
        over.set()
        watcher.join()


def test_a_single_list_too_large_is_refused_by_its_forecast_where_windows_fit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 2**26)
    scene, begun, ended, check = leaves(4000), [], [], forecast.refuse_if_too_large
    monkeypatch.setattr(
        forecast, "refuse_if_too_large", lambda *a: (begun.append(a), ended.append(check(*a)))
    )
    with pytest.raises(SceneError, match=r"depth-sort.*memory limit.*zbuffer"):
        render(scene, windows="never")
    request = make_request(scene, VIEWS["slanted"], "depth-sort", SIZE)
    with pytest.raises(SceneError, match=r"memory limit.*object-space"):
        request.method.shapes(Job(request.inputs, Budget(), prepared(request, Budget())[0]))
    assert len(begun) == 2 and len(ended) == 0
    assert render(scene, windows="if-crowded").counters["painted"] > 0


def test_a_forecast_lets_a_single_list_that_fits_go_on(monkeypatch):
    scene, forecasts, check = leaves(800), [], forecast.refuse_if_too_large
    expected = render(scene, windows="never").counters
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", int(1.5 * expected["memory"]))
    monkeypatch.setattr(forecast, "refuse_if_too_large", lambda *a: forecasts.append(check(*a)))
    assert render(scene, windows="never").counters == expected
    assert len(forecasts) == 1
