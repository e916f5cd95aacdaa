"""What makes zbuffer, backface and painter themselves."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera, Scene, State
from viewer.scene import solids

SIZE = (161, 121)


def wrong_pixels(name, method, **options):
    scene = viewer.load(name)
    frame = viewer.render(scene, method=method, size=SIZE, **options)
    return len(Oracle(scene, None, SIZE).wrong(frame.face))


@pytest.mark.parametrize("size", [SIZE, (1, 1), (2, 7)])
def test_quadrants_give_the_same_frame_from_a_quarter_of_the_memory(size):
    scene = scenes.random_triangles(3)
    whole, parts = (viewer.render(scene, size=size, quadrants=flag) for flag in (False, True))
    assert np.array_equal(whole.face, parts.face)
    assert np.allclose(whole.depth, parts.depth, atol=2e-7)
    assert whole.counters["memory"] == 4 * size[0] * size[1]
    assert parts.counters["memory"] == 4 * -(-size[0] // 2) * -(-size[1] // 2)


@pytest.mark.parametrize("seed", range(6))
def test_neighbours_cover_every_pixel_exactly_once(seed):
    """The corners lie exactly on pixel centres, or halfway between: all ties."""
    random = np.random.default_rng(seed)
    points = np.stack(np.meshgrid(*[np.arange(-20, 21, 4.0)] * 2, [0.0]), axis=-1)[:, :, 0]
    points[..., :2] += random.integers(-1, 2, (11, 11, 2)) / 2
    camera = Camera((0, 0, 16), (0, 0, 0), fov=90, orthographic=True)
    frame = viewer.render(solids.sheet(points), camera, size=(32, 32))
    assert frame.counters["fragments"] == frame.counters["pixels"] == 32 * 32


def test_clipped_neighbours_leave_no_gap():
    frame = viewer.render(
        solids.sphere(12), Camera((0.5, 0.2, 0.6), (0, 0.3, 0), fov=120), size=SIZE
    )
    assert frame.counters["clipped"] > 0
    assert frame.counters["fragments"] == frame.counters["pixels"] == SIZE[0] * SIZE[1]


def test_writes_match_opengls_occlusion_query():
    gl, cpu = (
        viewer.render(viewer.load("concave"), method=m, size=SIZE) for m in ("gl", "zbuffer")
    )
    assert cpu.counters["writes"] == pytest.approx(gl.counters["writes"], abs=5)
    assert cpu.counters["fragments"] > cpu.counters["writes"] > cpu.counters["pixels"]


def test_backface_is_right_for_a_convex_solid_only():
    assert wrong_pixels("convex", "backface") == 0
    assert wrong_pixels("concave", "backface") > 100


@pytest.mark.parametrize(("normal", "faces_front"), [((2, 1, 2), True), ((-3, 1, -2), False)])
def test_the_textbook_back_face_example(normal, faces_front):
    u = np.cross(normal, (0, 1, 0))
    scene = Scene.from_arrays([(0, 0, 0), u, np.cross(normal, u)], [[0, 1, 2]])
    camera = Camera((20, 0, 20), (0, 0, 0), orthographic=True)
    frame = viewer.render(scene, camera, "backface", SIZE)
    assert (frame.face == 0).any() == faces_front
    assert frame.counters["culled"] == (not faces_front)


@pytest.mark.parametrize("key", ["farthest", "centre", "nearest"])
def test_painter_fails_on_cycles_and_piercing(key):
    assert wrong_pixels("cyclic-overlap", "painter", key=key) > 20
    assert wrong_pixels("piercing", "painter", key=key) > 20


@pytest.mark.parametrize(("key", "on_top"), [("farthest", 0), ("centre", 1), ("nearest", 2)])
def test_painter_sorts_by_its_key(key, on_top):
    heights = [(0, 0, 0), (-0.2, 0.5, 0.5), (-0.6, -0.6, 0.8)]
    scene = scenes.soup([[(-1, -1, a), (1, -1, b), (0, 1, c)] for a, b, c in heights])
    frame = viewer.render(scene, scenes.HEAD_ON, "painter", (9, 9), key=key)
    assert frame.face[4, 4] == on_top


def test_painter_has_no_depth_test_to_switch():
    scene = viewer.load("piercing")
    never = viewer.render(scene, None, "painter", SIZE, State(depth_func="never"))
    assert np.array_equal(never.color, viewer.render(scene, None, "painter", SIZE).color)
