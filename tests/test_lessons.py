"""Each lesson's claims, checked on its own scene file. The blackboard's are in `textbook/`."""

from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests.oracle import Oracle
from viewer.app.orbit import orbited
from viewer.scene.loading import lessons
from viewer.scene.state import REVERSED_Z
from viewer.tracing.catalogue import ENTRIES

SIZE = (300, 300)
CHECKED = set()


def lesson(name):
    CHECKED.add(name)
    return pytest.mark.parametrize("scene", [name], indirect=True)


@pytest.fixture
def scene(request):
    return viewer.load(request.param)


def draw(scene, method=None, camera=None, options=None, **state):
    changed = replace(scene.setup.state or viewer.State(), **state)
    return viewer.render(scene, camera, method, SIZE, changed, **(options or {}))


def wrong(scene, frame, camera=None):
    return Oracle(scene, camera, SIZE).wrong(frame.face)


def pixels_of(scene, frame, name):
    number = next(k for k, item in enumerate(scene.objects) if item.name.startswith(name))
    start, stop = scene.object_starts[number : number + 2]
    return (frame.face >= start) & (frame.face < stop)


@lesson("why-hide")
def test_without_the_depth_test_the_far_box_covers_the_ball(scene):
    without, with_test = draw(scene), draw(scene, depth_test=True)
    assert (pixels_of(scene, without, "far box") & pixels_of(scene, with_test, "near")).sum() > 1000
    assert wrong(scene, with_test) == []


@lesson("depth-precision")
@pytest.mark.parametrize("method", ["gl", "zbuffer"])
def test_a_farther_near_plane_or_more_bits_end_the_fight(scene, method):
    fighting, fitted = draw(scene, method), replace(scene.setup.camera, near=None)
    assert len(wrong(scene, fighting)) > 1000
    assert all(pixels_of(scene, fighting, f"poster {gap} ").any() for gap in (0.005, 0.015))
    assert wrong(scene, draw(scene, method, depth_bits=24)) == []
    assert wrong(scene, draw(scene, method, fitted), fitted) == []


@lesson("reversed-z")
@pytest.mark.parametrize("method", ["gl", "zbuffer"])
def test_only_reversed_z_with_floats_saves_the_distant_posters(scene, method):
    truth = Oracle(scene, None, SIZE)

    def spoilt(**state):
        pixels = truth.wrong(draw(scene, method, **state).face)
        return {scene.objects[truth.face[y, x]].name for y, x in pixels}

    distant = {"poster at 2,000", "poster at 6,000"}
    assert spoilt() == spoilt(depth_bits=32) == distant
    assert spoilt(**REVERSED_Z | {"depth_bits": 24}) == distant
    assert spoilt(**REVERSED_Z) == set()


@lesson("reversed-z")
def test_the_distant_posters_are_less_than_a_step_from_their_walls(scene):
    eye_to = -scene.triangles()[..., 2].reshape(8, -1).mean(axis=1)
    walls, posters = eye_to[::2], eye_to[1::2]
    assert walls - posters == pytest.approx(walls / 5000)
    steps_apart = (2**24 - 1) * 0.1 * 10_000 / (10_000 - 0.1) * (1 / posters - 1 / walls)
    assert (steps_apart < 1).tolist() == [False, False, True, True]


@lesson("depth-functions")
def test_greater_keeps_the_farthest_surface(scene):
    farthest = draw(scene)
    nearest = draw(scene, depth_func="less", clear_depth=1)
    assert (pixels_of(scene, farthest, "far") & pixels_of(scene, nearest, "near")).sum() > 1000
    assert (farthest.face != draw(scene, cull="front").face).sum() < 5
    assert (draw(scene, depth_func="less").face == -1).all()


@lesson("frozen-background")
def test_the_gem_is_hidden_by_pillars_but_writes_no_depth(scene):
    frames = [draw(scene.at(time)) for time in np.arange(0, 8, 0.5)]
    assert all(np.allclose(frame.depth, frames[0].depth, atol=1e-6) for frame in frames)
    for time, frame in zip(np.arange(0, 8, 0.5), frames):
        assert wrong(scene.at(time), frame) == []
    whole = draw(scene.at(0.5), depth_test=False)
    assert (pixels_of(scene, whole, "gem") & ~pixels_of(scene, frames[1], "gem")).any()


@lesson("sphere")
def test_rays_see_a_round_sphere_with_one_test_each(scene):
    by_rays, by_polygons = draw(scene), draw(scene, options={"analytic": False})
    assert scene.face_count == 72
    assert by_rays.counters["intersection_tests"] == SIZE[0] * SIZE[1]
    assert by_polygons.counters["intersection_tests"] > 100 * SIZE[0] * SIZE[1]
    sine = 1 / np.linalg.norm(scene.setup.camera.eye)
    radius = np.tan(np.arcsin(sine)) / np.tan(np.radians(22.5)) * SIZE[1] / 2
    assert by_rays.counters["pixels"] == pytest.approx(np.pi * radius**2, rel=0.002)
    assert draw(scene, "gl").counters["pixels"] < 0.97 * by_rays.counters["pixels"]


@lesson("search")
def test_a_hierarchy_saves_all_but_a_hundredth_of_the_tests(scene):
    plain, tree = draw(scene, "raycast"), draw(scene)
    assert np.array_equal(plain.face, tree.face)
    assert plain.counters["intersection_tests"] == 300 * SIZE[0] * SIZE[1]
    assert tree.counters["intersection_tests"] < plain.counters["intersection_tests"] / 100


@lesson("coherence-in-pictures")
def test_edge_scan_line_area_and_depth_coherence(scene):
    scanline, warnock, zbuffer = (draw(scene, m).counters for m in (None, "warnock", "zbuffer"))
    assert scanline["edges_carried"] > 10 * scanline["edges_activated"]
    assert scanline["lines_in_order"] > scanline["lines"] / 2
    assert scanline["spans_reused"] > 0
    assert warnock["settled_together"] > 0.9 * SIZE[0] * SIZE[1]
    assert zbuffer["fragments"] > 10 * zbuffer["spans"]


@lesson("coherence-in-scenes")
def test_object_face_and_frame_coherence(scene):
    bounds, pyramid = draw(scene, "raycast-bounds").counters, draw(scene).counters
    assert bounds["objects_skipped"] > 0.8 * len(scene.objects) * bounds["rays"]
    assert pyramid["triangles_hidden"] + pyramid["skipped"] > pyramid["triangles"] / 2
    nudged = orbited(scene.setup.camera, 0.01, 0)
    afresh = draw(scene, "depth-sort", nudged).counters
    draw(scene, "depth-sort", options={"reuse_order": True})
    reusing = draw(scene, "depth-sort", nudged, {"reuse_order": True}).counters
    assert reusing["out_of_order"] < afresh["out_of_order"] / 10


def test_every_lesson_is_checked_above_and_has_its_words():
    assert set(lessons()) == CHECKED | {entry.lesson for entry in ENTRIES.values()}
    for name in lessons():
        words = viewer.load(name).setup.lesson
        assert words.title and words.text and words.try_this
