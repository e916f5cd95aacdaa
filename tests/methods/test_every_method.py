"""One set of tests for the whole registry."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera, State
from viewer.analysis.difference import difference
from viewer.jit.budget import Budget, Cancelled
from viewer.methods import registry
from viewer.pipeline.job import PIPELINE_COUNTERS
from viewer.pipeline.run import prepared, run
from viewer.rendering import make_request
from viewer.scene import gallery, solids
from viewer.scene.compose import with_objects

ALL = viewer.methods()
CPU = [name for name in ALL if name != "gl"]
EXACT = [name for name in ALL if registry.find(name).exact]
UNINDEXED = ("raycast", "raycast-bounds")  # they would take minutes on large scenes
SIZE = (161, 120)
MODELS = ["cornell_box.obj", "suzanne.obj", "teapot.obj", "fandisk.obj", "stanford-bunny.obj"]

load = cache(viewer.load)


@cache
def oracle_for(source, size):
    return Oracle(load(source), None, size)


def size_for(method, scene, size):
    return (40, 30) if method in UNINDEXED and scene.face_count > 2000 else size


@pytest.mark.parametrize("name", gallery.SCENES)
@pytest.mark.parametrize("method", EXACT)
def test_no_wrong_pixel_in_the_gallery(method, name):
    scene = load(name)
    size = size_for(method, scene, (320, 240))
    frame = viewer.render(scene, method=method, size=size)
    assert (frame.face >= 0).mean() > 0.1
    assert oracle_for(name, size).wrong(frame.face) == []


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("method", EXACT)
def test_no_wrong_pixel_on_real_models(method, name):
    path = scenes.model_path(name)
    size = size_for(method, load(path), (512, 384))
    frame = viewer.render(load(path), method=method, size=size)
    assert oracle_for(path, size).wrong(frame.face) == []


@pytest.mark.parametrize("case", scenes.HARD_CASES)
@pytest.mark.parametrize("method", EXACT)
def test_no_wrong_pixel_in_hard_cases(method, case):
    for seed, size in ((0, SIZE), (1, (64, 64)), (2, (33, 90)), (3, (1, 1))):
        scene, camera = scenes.HARD_CASES[case](seed)
        scene = with_objects(scene, quadric=None)
        frame = viewer.render(scene, camera, method, size)
        assert Oracle(scene, camera, size).wrong(frame.face) == [], f"seed {seed}"


@pytest.mark.parametrize("cull", ["back", "front"])
@pytest.mark.parametrize("method", EXACT)
def test_culling(method, cull):
    scene = scenes.random_triangles(4)
    oracle = Oracle(scene, scenes.OUTSIDE, SIZE, cull)
    mirrored = State(cull={"back": "front", "front": "back"}[cull], front_face="cw")
    for state in (State(cull=cull), mirrored):
        assert oracle.wrong(viewer.render(scene, scenes.OUTSIDE, method, SIZE, state).face) == []


@pytest.mark.parametrize("method", ALL)
def test_culling_both_sides_leaves_the_background(method):
    state = State(cull="front_and_back", background=(0.2, 0.4, 1))
    frame = viewer.render(load("convex"), None, method, SIZE, state)
    assert (frame.face == -1).all()
    assert (frame.color == (51, 102, 255, 255)).all()


@pytest.mark.parametrize(
    "state",
    [
        State(shading="none"),
        State(shading="flat", fog="linear"),
        State(shading="smooth", fog="exp2", fog_color=(1, 1, 1)),
        State(polygon_mode="line", fog="exp"),
        State(polygon_mode="line", cull="back"),
        State(polygon_mode="point"),
    ],
    ids=lambda state: f"{state.shading}-{state.fog}-{state.polygon_mode}-{state.cull}",
)
@pytest.mark.parametrize("method", [name for name in EXACT if name != "gl"])
def test_picture_matches_opengl(method, state):
    request = make_request(solids.knot(300), scenes.OUTSIDE, "gl", (240, 180), state)
    expected = run(request)
    frame = viewer.render(request.scene, request.camera, method, request.size, state)
    counts = difference(request, expected, frame).counts
    assert counts["wrong"] == 0
    assert counts["color"] <= 0.02 * (expected.face >= 0).sum()
    if state.polygon_mode == "fill":
        same = frame.face == expected.face
        assert np.quantile(np.abs(frame.depth - expected.depth)[same], 0.999) < 1e-4


@pytest.mark.parametrize("method", ALL)
def test_frame_has_the_promised_form(method):
    scene = load("cyclic-overlap")
    frame = viewer.render(scene, method=method, size=(50, 31))
    assert (frame.color.shape, frame.color.dtype) == ((31, 50, 4), np.uint8)
    assert (frame.depth.shape, frame.depth.dtype) == ((31, 50), np.float32)
    assert (frame.face.shape, frame.face.dtype) == ((31, 50), np.int32)
    assert (frame.color[..., 3] == 255).all()
    assert set(np.unique(frame.face)) == {-1, 0, 1, 2}
    assert frame.counters["pixels"] == (frame.face >= 0).sum()
    assert set(frame.counters) <= {*registry.find(method).counters, *PIPELINE_COUNTERS}
    assert all(type(count) is int and count >= 0 for count in frame.counters.values())


@pytest.mark.parametrize("method", ALL)
def test_empty_view_and_single_pixel(method):
    scene = load("convex")
    assert (viewer.render(scene, Camera((0, 0, 5), (0, 0, 9)), method, SIZE).face == -1).all()
    assert viewer.render(scene, None, method, (1, 1)).face.shape == (1, 1)


@pytest.mark.parametrize("method", ALL)
def test_heat_records_work_without_changing_the_picture(method):
    request = make_request(load("concave"), None, method, SIZE)
    frame = run(replace(request, heat=True))
    assert np.array_equal(frame.color, run(request).color)
    assert frame.heat.shape == frame.face.shape
    assert frame.heat.min() >= 0 and frame.heat.max() > 0


@pytest.mark.parametrize("name", ["cyclic-overlap", "piercing", "concave"])
@pytest.mark.parametrize("method", CPU)
def test_stepping_is_the_same_kernel_stopped_early(method, name):
    def at(steps):
        return viewer.render(load(name), method=method, size=(80, 70), steps=steps)

    whole = at(None)
    assert whole.steps > 1
    assert (at(0).face == -1).all()
    for steps in (whole.steps, whole.steps + 5):
        last = at(steps)
        assert last.steps == whole.steps
        assert last.counters == whole.counters
        for array in ("color", "depth", "face"):
            assert np.array_equal(getattr(last, array), getattr(whole, array))
    pictures = set()
    for steps in np.unique(np.linspace(1, whole.steps, 12).astype(int)):
        part = at(steps)
        assert part.steps == steps
        assert np.array_equal(part.color, at(steps).color)
        assert part.explanation.summary.endswith(".")
        assert all(np.isfinite(mark.segments).all() for mark in part.explanation.marks)
        pictures.add(part.color.tobytes())
    assert len(pictures) > 1


@pytest.mark.parametrize("method", CPU)
def test_a_cancelled_frame_stops_and_spoils_nothing(method):
    request = make_request(viewer.load("knot:2000"), None, method, (60, 45))
    budget = Budget()
    budget.cancel()
    with pytest.raises(Cancelled):
        run(request, budget)
    fresh = viewer.render(viewer.load("knot:2000"), None, method, (60, 45))
    assert np.array_equal(run(request).face, fresh.face)


@pytest.mark.parametrize("method", ALL)
def test_threads_may_render_at_once(method):
    scene = load("concave")
    expected = viewer.render(scene, method=method, size=SIZE).color
    same = []

    def draw():
        same.append(np.array_equal(viewer.render(scene, method=method, size=SIZE).color, expected))

    threads = [threading.Thread(target=draw) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert same == [True] * 4


@pytest.mark.parametrize("method", CPU)
def test_no_words_tell_how_the_work_is_shared_out(method):
    entry, size = registry.find(method), (24, 1100)  # several bands for every method
    words = [entry.summary, *entry.counters.values(), *PIPELINE_COUNTERS.values()]
    words += [option.summary for option in entry.options]
    scene, camera = load("piercing"), Camera((0.3, 0.4, 3), (0, 0, 0), fov=25)
    total = viewer.render(scene, camera, method, size).steps
    for steps in np.unique(np.linspace(1, total, 20).astype(int)):
        words.append(viewer.render(scene, camera, method, size, steps=steps).explanation.summary)
    assert not re.findall(r"\b(?:band|thread|batch).*", "\n".join(words))


@pytest.mark.parametrize(
    ("method", "more"),
    [
        ("zbuffer", 4 * 256 * 256),
        ("zbuffer-hier", 4 * (4**9 - 1) // 3 + 4),  # a second square's pyramid, and a new top
        ("abuffer", 16 * 256 * 256),
        ("octree", 256 * 256 // 8),
        ("scanline-z", 8 * 256),  # a bucket for each line
        ("scanline", 8 * 256),
        ("raycast-bvh", 0),
    ],
)
def test_memory_is_for_the_whole_picture(method, more):
    away = Camera((0, 0, 9), (0, 0, 20))
    low, high = (viewer.render(load("piercing"), away, method, (256, h)) for h in (256, 512))
    assert high.counters["memory"] - low.counters["memory"] == more


@pytest.mark.parametrize("method", CPU)
def test_work_names_counters_that_count(method):
    frame, names = viewer.render(load("piercing"), None, method, SIZE), registry.find(method).work
    assert names and all(frame.counters[name] > 0 for name in names)
    is_pixels = frame.steps == SIZE[0] * SIZE[1]
    assert registry.find(method).steps_are_pixels == is_pixels


def test_threads_share_one_build_and_waiting_for_it_can_be_cancelled():
    builds, begun, may_end = [], threading.Event(), threading.Event()

    def prepare(mesh, options, budget):
        builds.append(object())
        begun.set()
        assert may_end.wait(10)
        return builds[-1]

    method = replace(registry.find("painter"), prepare=prepare)
    request, cancelled = make_request(viewer.load("convex"), method=method), Budget()
    cancelled.cancel()
    with ThreadPoolExecutor(2) as pool:
        both = [pool.submit(prepared, request, Budget()) for _ in range(2)]
        assert begun.wait(10)
        with pytest.raises(Cancelled):
            prepared(request, cancelled)
        may_end.set()
    assert [future.result()[0] for future in both] == 2 * builds


def test_a_failed_build_lets_the_next_one_in():
    request, cancelled = make_request(viewer.load("piercing"), method="bsp"), Budget()
    cancelled.cancel()
    with pytest.raises(Cancelled):
        prepared(request, cancelled)
    assert run(request).counters["builds"] == 1


@pytest.mark.parametrize("method", ["scanline-z", "depth-sort", "bsp"])
def test_steps_name_a_second_triangle_in_one_way(method):
    bent = viewer.Scene.from_arrays([(0, 0, 0), (1, 0, 0), (1, 1, 0.5), (0, 1, 0)], [[0, 1, 2, 3]])
    steps = range(1, viewer.render(bent, None, method, (8, 8)).steps + 1)
    told = [viewer.render(bent, None, method, (8, 8), steps=n).explanation for n in steps]
    assert any(" 0/2 " in step.summary for step in told)
