"""Each lesson's claims, checked on its own scene file."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests.oracle import Oracle
from viewer.analysis.comparison import Picture, compare, opengl_counterpart
from viewer.analysis.history import pixel_history
from viewer.app.orbit import orbited
from viewer.pipeline.run import run
from viewer.rendering import make_request
from viewer.scene.loading import lessons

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


@lesson("culling")
def test_culling_halves_the_polygons_and_fails_on_the_comb_alone(scene):
    frame = draw(scene)
    assert 0.4 < frame.counters["culled"] / frame.counters["triangles"] < 0.65
    errors = wrong(scene, frame)
    assert len(errors) > 200
    assert pixels_of(scene, frame, "comb")[tuple(np.transpose(errors))].all()


@lesson("painters-cycle")
def test_no_order_and_no_key_paints_the_cycle(scene):
    for key in ("farthest", "centre", "nearest"):
        assert wrong(scene, draw(scene, options={"key": key}))
    planks = scene.polygons.corners.reshape(3, 4)
    for order in itertools.permutations(range(3)):
        ordered = viewer.Scene.from_arrays(scene.vertices, planks[list(order)])
        frame = draw(ordered, "gl", scene.setup.camera, depth_test=False)
        assert wrong(ordered, frame, scene.setup.camera)


@lesson("splitting")
def test_cutting_mends_the_cycle(scene):
    frame = draw(scene)
    assert frame.counters["splits"] == 1
    assert wrong(scene, frame) == []


@lesson("bsp")
def test_one_tree_serves_every_view(scene):
    for turn in range(6):
        camera = orbited(scene.setup.camera, turn, 0.3 - 0.2 * turn)
        frame = draw(scene, camera=camera)
        assert frame.counters["builds"] == 1
        assert wrong(scene, frame, camera) == []


@lesson("depth-precision")
@pytest.mark.parametrize("method", ["gl", "zbuffer"])
def test_a_farther_near_plane_or_more_bits_end_the_fight(scene, method):
    fighting, fitted = draw(scene, method), replace(scene.setup.camera, near=None)
    assert len(wrong(scene, fighting)) > 1000
    assert all(pixels_of(scene, fighting, f"poster {gap} ").any() for gap in (0.005, 0.015))
    assert wrong(scene, draw(scene, method, depth_bits=24)) == []
    assert wrong(scene, draw(scene, method, fitted), fitted) == []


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


@lesson("glass-layers")
def test_only_the_abuffer_mixes_all_three_panes_in_order(scene):
    request = make_request(scene, None, "gl", SIZE)
    x, y = 135, 150
    history = pixel_history(Picture(request, run(request)), x, y)
    assert [s.object for s in history] == ["front pane", "middle pane", "back pane"]
    assert history[2].fate == "failed"
    front, middle, back = (255 * scene.colors[s.face, :3] for s in history)
    behind = 255 * np.array(scene.setup.state.background)
    mixed = front / 2 + middle / 4 + back / 8 + behind / 8
    assert draw(scene, shading="none").color[y, x, :3] == pytest.approx(mixed, abs=2)
    blue_on_top = back / 2 + front / 4 + middle / 8 + behind / 8
    unmasked = draw(scene, "gl", shading="none", depth_mask=False)
    assert unmasked.color[y, x, :3] == pytest.approx(blue_on_top, abs=2)


@lesson("hidden-lines")
def test_hidden_parts_are_dashed_and_far_lines_are_dimmer(scene):
    removed, dashed, whole = (
        draw(scene, options={"hidden": way}) for way in ("removed", "dashed", "dimmed")
    )
    assert removed.counters["pixels"] < dashed.counters["pixels"] < whole.counters["pixels"]
    drawn = removed.face >= 0
    assert np.corrcoef(removed.depth[drawn], removed.color[drawn, 0])[0, 1] < -0.5
    request = make_request(scene, size=SIZE, options={"hidden": "removed"})
    imitation = opengl_counterpart(request)
    found = compare(Picture(imitation, run(imitation)), Picture(request, removed))
    assert found.counts["wrong"] < 0.05 * drawn.sum()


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
    assert set(lessons()) == CHECKED
    for name in lessons():
        words = viewer.load(name).setup.lesson
        assert words.title and words.text and words.try_this
