"""The CPU z-buffer obeys every State field as OpenGL does."""

import itertools

import numpy as np
import pytest

import viewer
from tests import scenes
from viewer import Camera, Scene, State
from viewer.scene.compose import joined, with_objects
from viewer.scene.state import CHOICES, object_overrides

SIZE = (200, 150)
SOUP = scenes.random_triangles(11)


def both(scene, camera, state):
    return [viewer.render(scene, camera, method, SIZE, state) for method in ("gl", "zbuffer")]


def assert_agree(scene, camera, state):
    gl, cpu = both(scene, camera, state)
    rounding = 1.01 / 65535 if state.depth_bits == 16 else 4e-6
    same = (gl.face == cpu.face) & (np.abs(gl.depth - cpu.depth) <= rounding)
    same &= np.abs(gl.color.astype(int) - cpu.color).max(axis=2) <= 2
    assert same.mean() >= 0.9995, state


def grown(mask):
    padded = np.pad(mask, 1)
    return np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).any(axis=(2, 3))


@pytest.mark.parametrize("depth_bits", CHOICES["depth_bits"])
@pytest.mark.parametrize("depth_func", CHOICES["depth_func"])
def test_the_whole_matrix_of_depth_and_cull_states(depth_func, depth_bits):
    settings = {
        "depth_test": (True, False),
        "depth_mask": (True, False),
        "clear_depth": (1.0, 0.7, 0.0),
        "depth_range": ((0, 1), (1, 0), (0.2, 0.9)),
        "cull": CHOICES["cull"],
        "front_face": CHOICES["front_face"],
    }
    for values in itertools.product(*settings.values()):
        state = State(depth_func=depth_func, depth_bits=depth_bits, **dict(zip(settings, values)))
        assert_agree(SOUP, scenes.OUTSIDE, state)


@pytest.mark.parametrize("shading", CHOICES["shading"])
@pytest.mark.parametrize("fog", CHOICES["fog"])
def test_fog_and_shading(fog, shading):
    given = {"fog_start": 4.0, "fog_end": 6.5, "fog_density": 0.2, "fog_color": (0.9, 0.9, 1)}
    inside = Camera((0.2, 0.1, 0.9), (0, 0, 0), fov=70, near=0.3)
    flat = Camera((1, 2, 4), (0, 0, 0), orthographic=True)
    for camera, fields in itertools.product(
        (None, inside, flat), ({}, given, {"front_face": "cw"})
    ):
        assert_agree(viewer.load("still-life"), camera, State(fog=fog, shading=shading, **fields))


@pytest.mark.parametrize("depth_bits", CHOICES["depth_bits"])
@pytest.mark.parametrize("offset", [(1.5, 0), (0, 300), (-1, -40)])
def test_polygon_offset(offset, depth_bits):
    assert_agree(SOUP, scenes.OUTSIDE, State(polygon_offset=offset, depth_bits=depth_bits))


@pytest.mark.parametrize("depth_mask", [True, False])
def test_blending(depth_mask):
    assert_agree(viewer.load("glass"), None, State(blend=True, depth_mask=depth_mask, fog="exp"))


@pytest.mark.parametrize("name", ["concave", "still-life", "city:3"])
@pytest.mark.parametrize("cull", ["none", "back"])
@pytest.mark.parametrize("mode", ["line", "point"])
def test_lines_and_points_lie_within_a_pixel(mode, cull, name):
    scene = viewer.load(name)
    camera = Camera((4, 3.1, 7), (0, 0.3, 0))
    gl, cpu = (f.face >= 0 for f in both(scene, camera, State(polygon_mode=mode, cull=cull)))
    assert gl.any()
    assert not (gl & ~grown(cpu)).any()
    assert not (cpu & ~grown(gl)).any()


@pytest.mark.parametrize("mode", ["line", "point"])
def test_clipped_lines_and_points(mode):
    camera = Camera((1, 1, 2), (0, 0, 0), fov=100, near=1.8, far=3)
    gl, cpu = (f.face >= 0 for f in both(viewer.load("concave"), camera, State(polygon_mode=mode)))
    assert not (gl & ~grown(cpu)).any()
    assert not (cpu & ~grown(gl)).any()


@pytest.mark.parametrize("method", ["gl", "zbuffer"])
def test_wireframe_shows_no_diagonals(method):
    ell = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)]
    scene, camera = Scene.from_arrays(ell, [range(6)]), Camera((1, 1, 4), (1, 1, 0))
    filled, lines = (
        viewer.render(scene, camera, method, SIZE, State(polygon_mode=mode)).face >= 0
        for mode in ("fill", "line")
    )
    assert lines.sum() > 300
    assert not (lines & ~grown(~filled)).any()


def test_objects_override_the_state():
    ways = [{}, {"depth_mask": False}, {"cull": "back", "fog": "exp"}, {"depth_func": "greater"}]
    parts = [
        with_objects(scenes.random_triangles(seed, 12), overrides=object_overrides(way))
        for seed, way in enumerate(ways)
    ]
    scene = joined(parts)
    assert_agree(scene, scenes.OUTSIDE, State())
    plain = viewer.render(with_objects(scene, overrides=()), scenes.OUTSIDE, size=SIZE)
    assert (viewer.render(scene, scenes.OUTSIDE, size=SIZE).face != plain.face).mean() > 0.02


@pytest.mark.parametrize("method", ["gl", "zbuffer"])
def test_a_moving_object_leaves_the_depth_buffer_alone(method):
    scene = viewer.load("moving")
    before, after = (viewer.render(scene.at(time), method=method, size=SIZE) for time in (0, 4))
    assert not np.array_equal(before.face, after.face)
    assert np.allclose(before.depth, after.depth, atol=1e-6)


@pytest.mark.parametrize("bits", [16, 24])
def test_depths_are_whole_steps_of_the_buffer(bits):
    depth = viewer.render(SOUP, scenes.OUTSIDE, size=SIZE, state=State(depth_bits=bits)).depth
    highest = 2**bits - 1
    assert np.array_equal(depth, np.float32(np.rint(depth.astype(float) * highest) / highest))
