"""The automatic near plane cuts nothing that is in view, and moves only where it must."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera
from viewer.rendering import make_request
from viewer.scene import solids
from viewer.scene.camera import axes
from viewer.scene.compose import joined, placed
from viewer.scene.objects import scaling, translation

SIZE = (160, 120)
GROUND = viewer.load(Path(__file__).parent / "fixtures" / "ground.toml")
ROOM = placed(solids.box(), scaling((1000, 1000, 1000)))
WALL_AT = ROOM.vertices.max()
IN_A_CORNER = joined([placed(viewer.load("convex"), translation((400, 400, 400))), ROOM])
CASES = {
    "ground": (GROUND, GROUND.setup.camera),
    "sky box": (joined([viewer.load("convex"), ROOM]), Camera((1, 0.6, 1.4), (0, 0, 0))),
    "off centre": (IN_A_CORNER, Camera((401, 400.6, 401.4), (400, 400, 400))),
    "wall": (ROOM, Camera((3, 2, WALL_AT - 0.01), (3.4, 2.1, WALL_AT))),
    "set far": (viewer.load("convex"), Camera((1, 2, 4), (0, 0, 0), far=1e5)),
}


def planes(scene, camera, size=SIZE):
    view = make_request(scene, camera, size=size).view
    return view.near / scene.mesh.scale, view.far / scene.mesh.scale


@pytest.mark.parametrize("method", ["gl", "zbuffer", "raycast-bvh"])
@pytest.mark.parametrize("name", CASES)
def test_nothing_is_cut(name, method):
    scene, camera = CASES[name]
    frame = viewer.render(scene, camera, method, SIZE)
    assert Oracle(scene, replace(camera, near=1e-4), SIZE).wrong(frame.face) == []


def test_a_worked_example():
    """From 2 above a floor, with 45 degrees below the horizon in view, it begins 2 ahead."""
    floor = solids.polygon([(-9e3, 0, 9e3), (9e3, 0, 9e3), (9e3, 0, -9e3), (-9e3, 0, -9e3)])
    assert planes(floor, Camera((0, 2, 0), (0, 2, -1), fov=90))[0] == pytest.approx(0.9 * 2)
    for unseen in (Camera((0, 2, 0), (0, 9, -1)), Camera((0, 0, 0), (0, 0, -1))):
        near, far = planes(floor, unseen)
        assert near == pytest.approx(far / 1000)


def test_a_wider_picture_sees_more():
    beside = solids.polygon([(0.2, -0.1, -0.2), (0.3, -0.1, -0.2), (0.3, 0.1, -0.2)])
    scene, camera = joined([ROOM, beside]), Camera((0, 0, 0), (0, 0, -1))
    near, far = planes(scene, camera, (100, 100))
    assert near == pytest.approx(far / 1000)
    assert planes(scene, camera, (400, 100))[0] == pytest.approx(0.9 * 0.2)
    assert (viewer.trace(scene, camera, "zbuffer", (40, 10)).face == ROOM.face_count).any()


@pytest.mark.parametrize("seed", range(30))
def test_the_plane_is_where_clipping_each_triangle_puts_it(seed):
    random = np.random.default_rng(seed)
    scene = scenes.random_triangles(seed, 400, random.uniform(0.05, 1))
    eye, target = random.uniform(-1, 1, (2, 3))
    camera = Camera(eye, target, fov=random.uniform(5, 120), far=10 ** random.uniform(1, 3))
    half = np.tan(np.radians(camera.fov / 2)) * np.array([SIZE[0] / SIZE[1], 1])
    nearest = np.inf
    for ring in (scene.triangles() - eye) @ axes(camera).T:
        for side in ((1, 0, half[0]), (-1, 0, half[0]), (0, 1, half[1]), (0, -1, half[1])):
            ring = list(clipped(ring, np.array(side)))
        nearest = min([nearest, *(point[2] for point in ring)])
    expected = 0.9 * nearest if nearest < camera.far / 1000 else camera.far / 1000
    assert planes(scene, camera)[0] == pytest.approx(expected)


def clipped(ring, side):
    for a, b in zip(ring, [*ring[1:], *ring[:1]]):
        if a @ side >= 0:
            yield a
        if (a @ side >= 0) != (b @ side >= 0):
            yield a + (b - a) * (a @ side) / ((a - b) @ side)
