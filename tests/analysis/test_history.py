"""The pixel inspector and the observer."""

import re
from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera, State
from viewer.analysis import observer
from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture, compare
from viewer.analysis.difference import WRONG
from viewer.analysis.history import pixel_history, why_different
from viewer.pipeline.run import run
from viewer.pipeline.view import clip_points
from viewer.rendering import make_request
from viewer.scene.compose import joined

SIZE = (41, 41)


def picture(scene, camera, method, state=None, size=SIZE):
    request = make_request(scene, camera, method, size, state)
    return Picture(request, run(request))


def sheets(*heights, flipped=()):
    triangle = np.array([(-1, -1, 0), (1, -1, 0), (0, 1, 0)])
    return scenes.soup([np.add(triangle[:: -1 if z in flipped else 1], (0, 0, z)) for z in heights])


@pytest.mark.parametrize("method", ["gl", "zbuffer"])
def test_every_fate_in_a_worked_example(method):
    scene = sheets(0, 1, -1, 2, 3.5, -9, flipped=[2])
    camera = Camera((0, 0, 4), (0, 0, 0), near=1, far=9)
    history = pixel_history(picture(scene, camera, method, State(cull="back")), 20, 20)
    assert [(s.face, s.fate) for s in history] == [
        (4, "clipped"),
        (3, "culled"),
        (1, "shown"),
        (0, "painted over"),
        (2, "failed"),
        (5, "clipped"),
    ]
    assert [s.distance for s in history] == pytest.approx([0.5, 2, 3, 4, 5, 13])
    assert "near" in history[0].why and "far" in history[5].why
    # Depth is far (d - near) / (d (far - near)): 0.9 at a distance of 5, and 0.75 at 3.
    new, stored = map(float, re.findall(r"\d\.\d+", history[4].why))
    assert (new, stored) == pytest.approx((0.9, 0.75), abs=1e-7)


@pytest.mark.parametrize("method", viewer.methods())
def test_the_history_agrees_with_the_frame_and_with_embree(method):
    scene = scenes.random_triangles(5, 25)
    drawn = picture(scene, scenes.OUTSIDE, method)
    nearest = Oracle(scene, scenes.OUTSIDE, SIZE).face
    for x, y in np.random.default_rng(0).integers(0, 41, (25, 2)).tolist():
        history = pixel_history(drawn, x, y)
        shown = [s.face for s in history if s.fate == "shown"]
        assert shown == [drawn.frame.face[y, x]][: int(drawn.frame.face[y, x] >= 0)]
        assert nearest[y, x] < 0 or nearest[y, x] in [s.face for s in history[:2]]


@pytest.mark.parametrize(
    ("method", "state", "words"),
    [
        ("painter", State(), "Painter's algorithm shows polygon .* painted over"),
        ("bsp", State(depth_test=False), "OpenGL shows polygon .* painted over"),
        ("bsp", State(depth_func="never"), "OpenGL shows the background.*GL_NEVER"),
    ],
)
def test_the_sentence_blames_the_right_pane(method, state, words):
    scene = viewer.load("cyclic-overlap")
    pictures = tuple(picture(scene, None, name, state, (90, 90)) for name in ("gl", method))
    y, x = np.argwhere(compare(*pictures).kinds == WRONG)[3].tolist()
    histories = tuple(pixel_history(one, x, y) for one in pictures)
    assert re.match(words, why_different(WRONG, pictures, histories))


def test_an_exact_sphere_is_listed_at_its_own_distance():
    camera = Camera((0.5, 1, 3), (0, 0, 0), near=1)
    first = pixel_history(picture(viewer.load("sphere"), camera, "raycast"), 20, 20)[0]
    assert first.fate == "shown" and "exact sphere" in first.why
    assert first.distance == pytest.approx(np.linalg.norm(camera.eye) - 1, rel=1e-5)


def test_the_observer_keeps_colours_and_fades_them_by_fate():
    scene = sheets(1, 0, -1, -9, flipped=[-1])
    scene = replace(
        scene, colors=np.array([(1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1), (1, 0, 1, 1)])
    )
    black = State(background=(0, 0, 0))
    seen = picture(scene, Camera((0, 0, 4), (0, 0, 0), near=1, far=9), "zbuffer", black)
    classes = [observer.VISIBLE, observer.HIDDEN, observer.BACK_FACING, observer.BEYOND]
    assert observer.classify(seen).tolist() == classes
    outside = observer.observe(seen, Camera((14, 2, 6), (0, 0, -3)), (200, 150), Batch())
    plain, looks = run(outside.request), []
    for face in range(4):
        own, shown = (f.color[plain.face == face][:, :3] for f in (plain, outside.frame))
        assert ((shown > 0) == (scene.colors[face, :3] > 0)).all()
        looks.append(shown.max(axis=1) / own.max(axis=1))
    visible, hidden, back_facing, clipped = looks
    assert (visible == 1).all() and hidden.max() < 0.5
    assert np.ptp(hidden) < 0.05 and min(np.ptp(back_facing), np.ptp(clipped)) > 0.4
    assert clipped.mean() < back_facing.mean()
    assert np.array_equal(run(seen.request).color, seen.frame.color)


@pytest.mark.parametrize("size", [(459, 615), (900, 500)])
@pytest.mark.parametrize("name", ["piercing", "concave", "plot", "city:4"])
def test_the_first_observer_just_holds_the_scene_and_the_eye(name, size):
    request = make_request(viewer.load(name), None, "zbuffer", size)
    camera = observer.first_observer(request, size[0] / size[1])
    first, second = request.view, replace(request, camera=camera).view
    held = [request.scene.mesh.vertices, [first.eye], observer.plane_ring(first, 0)]
    clip = clip_points(second, np.concatenate(held))
    places = clip[:, :2] / clip[:, 3:]
    assert np.abs(places).max() < 1 and np.ptp(places, axis=0).max() > 1.7


@pytest.mark.parametrize("orthographic", [False, True])
def test_the_picked_ray_runs_from_the_eye_to_the_far_plane(orthographic):
    camera = Camera((0, 0, 4), (0, 0, 0), near=1, far=9, orthographic=orthographic)
    request = make_request(sheets(0), camera, "zbuffer", SIZE)
    ends = request.scene.mesh.to_scene(observer.ray_segment(request.view, 20, 20)[0])
    assert ends == pytest.approx(np.array([(0, 0, 4), (0, 0, -5)]), abs=1e-9)


def test_an_object_of_one_polygon_lends_it_its_name():
    assert observer.polygon_names(viewer.load("piercing")) == {0: "wall", 1: "spike", 2: "shelf"}
    assert observer.polygon_names(viewer.load("concave")) == {}
    assert observer.polygon_names(joined([sheets(0), sheets(1)])) == {}  # they share one name


def test_polygons_smaller_than_a_pixel_still_count_as_visible():
    scene = viewer.load("knot")
    coarse, fine = (
        observer.classify(picture(scene, None, "zbuffer", size=(side, side))) == observer.VISIBLE
        for side in (100, 1500)
    )
    owning_a_pixel = np.unique(picture(scene, None, "zbuffer", size=(100, 100)).frame.face)
    assert len(owning_a_pixel) < 0.7 * fine.sum()
    assert (coarse & fine).sum() > 0.9 * fine.sum()
    assert (coarse & ~fine).sum() < 0.1 * (~fine).sum()


def test_opengls_line_drawing_has_no_filled_depth_test_to_replay():
    camera = Camera((0, 0, 4), (0, 0, 0))
    request = make_request(sheets(0, 1), camera, "gl", SIZE, options={"edges": "all"})
    drawn, by_geometry = (
        Picture(request, run(request)),
        picture(sheets(0, 1), camera, "hidden-line"),
    )
    history = pixel_history(drawn, 20, 20)
    assert [s.fate for s in history] == ["not covered"] * 2
    assert [s.why for s in history] == [s.why for s in pixel_history(by_geometry, 20, 20)]
    assert compare(drawn, picture(request.scene, camera, "zbuffer")) is None
