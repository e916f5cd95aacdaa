"""What makes the A-buffer itself: glass in any order, and smooth edges with no seam."""

import itertools

import numpy as np
import pytest

import viewer
from tests import scenes
from viewer import Camera, Scene, State, limits
from viewer.scene import solids
from viewer.scene.compose import painted

SIDE = 32
# One scene unit is one pixel, and the picture spans -16 to 16.
CAMERA = Camera((0, 0, 16), (0, 0, 0), fov=90, near=1, far=31, orthographic=True)
BACKGROUND = (0.2, 0.4, 0.6)
PLAIN = State(shading="none", background=BACKGROUND)


def render(polygons, colors, **options):
    polygons = np.asarray(polygons, float)
    faces = np.arange(polygons.size // 3).reshape(polygons.shape[:2])
    scene = Scene.from_arrays(polygons.reshape(-1, 3), faces, colors)
    return viewer.render(scene, CAMERA, "abuffer", (SIDE, SIDE), PLAIN, **options)


def sheet(z):
    return [(-20, -20, z), (20, -20, z), (20, 20, z), (-20, 20, z)]


def blended_by_formula(triangles, colors, columns, rows):
    """Blend from back to front at every sample, then average each pixel's samples."""
    x, y = np.meshgrid(*[(np.arange(SIDE * n) + 0.5) / n - SIDE / 2 for n in (columns, rows)])
    points = np.stack([x, -y, np.ones_like(x)], axis=-1)
    weights = np.array([points @ np.linalg.inv(t * (1, 1, 0) + (0, 0, 1)) for t in triangles])
    heights = np.einsum("tyxk,tk->tyx", weights, triangles[..., 2])
    covers, picture = (weights > 0).all(axis=-1), np.array(BACKGROUND)
    for layer in np.argsort(heights, axis=0):
        alpha = colors[layer, 3:] * np.take_along_axis(covers, layer[None], 0)[0, ..., None]
        picture = alpha * colors[layer, :3] + (1 - alpha) * picture
    return 255 * picture.reshape(SIDE, rows, SIDE, columns, 3).mean(axis=(1, 3))


def test_layered_glass_follows_the_formula_in_every_order():
    layers = [(3, (1, 0, 0, 0.4)), (1, (0, 1, 0, 0.6)), (-2, (0, 0, 1, 1)), (-4, (1, 1, 1, 0.8))]
    for order in itertools.permutations(layers):
        frame = render([sheet(z) for z, _ in order], [color for _, color in order])
        expected = 255 * np.array([0.4, 0.6 * 0.6, 0.6 * 0.4])
        assert np.abs(frame.color[..., :3] - expected).max() < 0.6
        assert (frame.face == order.index(layers[0])).all()
        assert np.allclose(frame.depth, (13 - 1) / 30)


@pytest.mark.parametrize("antialias", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_piercing_glass_and_opaque_triangles_match_every_sample(seed, antialias):
    random = np.random.default_rng(seed)
    # Corners on the subpixel grid are not moved by snapping.
    triangles = random.integers(-256, 256, (25, 3, 3)) * (17, 17, 9) / 256
    colors = random.integers(0, 256, (25, 4)) / 255
    colors[: 5 * seed, 3] = 1
    frame = render(triangles, colors, antialias=antialias)
    expected = blended_by_formula(triangles, colors, *((8, 4) if antialias else (1, 1)))
    off = np.abs(frame.color[..., :3] - expected).max(axis=-1) > 0.51
    assert off.sum() <= 1  # the formula has no fill rule for a sample exactly on an edge
    assert (frame.counters["tangled_pixels"] > 0) == antialias


@pytest.mark.parametrize("alpha", [1.0, 0.4])
@pytest.mark.parametrize("seed", range(3))
def test_neighbours_leave_no_seam(seed, alpha):
    random = np.random.default_rng(seed)
    points = np.stack(np.meshgrid(*[np.arange(-20, 21, 2.0)] * 2, [0.0]), axis=-1)[:, :, 0]
    points += random.integers(-7, 8, points.shape) / 16  # many edges run through samples
    scene = painted(solids.sheet(points), (1, 1, 1, alpha))
    frame = viewer.render(scene, CAMERA, "abuffer", (SIDE, SIDE), PLAIN)
    expected = 255 * (alpha + (1 - alpha) * np.array(BACKGROUND))
    assert np.abs(frame.color[..., :3] - expected).max() < 0.6


def test_an_edge_is_as_bright_as_its_share_of_the_pixel():
    pane = [[(-20, -20, 0), (0.25, -20, 0), (0.25, 20, 0), (-20, 20, 0)]]
    smooth, hard = (render(pane, [(1, 1, 1)], antialias=flag) for flag in (True, False))
    assert smooth.color[5, 15:18, 0].tolist() == [255, 102, 51]
    assert hard.color[5, 15:18, 0].tolist() == [255, 51, 51]
    assert np.array_equal(smooth.face, hard.face)


def test_without_antialiasing_an_opaque_scene_is_the_z_buffers():
    scene, state = scenes.random_triangles(2), State(shading="smooth", fog="exp")
    plain = viewer.render(scene, scenes.OUTSIDE, "zbuffer", (120, 90), state)
    frame = viewer.render(scene, scenes.OUTSIDE, "abuffer", (120, 90), state, antialias=False)
    assert np.array_equal(frame.color, plain.color)
    assert frame.counters["fragments"] == plain.counters["fragments"]


def test_opacity_counts_whatever_the_blend_state():
    scene = viewer.load("glass")
    on, off = (
        viewer.render(scene, None, "abuffer", (60, 45), State(blend=b)) for b in (True, False)
    )
    assert np.array_equal(on.color, off.color)


def test_counters():
    glass, opaque, pixels = (1, 1, 1, 0.5), (1, 0, 0, 1), SIDE * SIDE
    triangle = [(-17, -17, 0), (17, -17, 0), (0, 17, 0)]
    one = render([triangle], [opaque], antialias=False).counters["pixels"]
    assert 0 < one < pixels

    def counters(*layers):
        stack = [np.add(triangle, (0, 0, z)) for z, _ in layers]
        found = render(stack, [color for _, color in layers], antialias=False).counters
        names = ("fragments", "hidden", "listed", "single_pixels", "list_pixels")
        return [found[name] / one for name in names], found["longest_list"]

    assert counters((2, opaque), (1, opaque), (0, glass)) == ([3, 2, 0, 1, 0], 0)
    assert counters((0, opaque), (1, glass), (2, glass)) == ([3, 0, 3, 0, 1], 3)
    assert counters((0, glass), (1, glass), (2, opaque)) == ([3, 0, 2, 1, 0], 0)


def test_memory_is_every_pixel_and_every_listed_fragment():
    frame = render([sheet(z) for z in range(3)], [(1, 1, 1, 0.5)] * 3, antialias=False)
    assert frame.counters["listed"] == 3 * SIDE * SIDE
    assert frame.counters["memory"] == SIDE * SIDE * (16 + 3 * 25)


def test_long_lists_lose_no_fragment():
    heights = np.random.default_rng(0).permutation(np.linspace(-9, 9, 300))
    frame = render([sheet(z) for z in heights], [(1, 1, 1, 1 / 255)] * 300)
    expected = 255 * (1 - (1 - np.array(BACKGROUND)) * (254 / 255) ** 300)
    assert np.abs(frame.color[..., :3] - expected).max() < 0.6
    assert frame.counters["listed"] == frame.counters["fragments"]
    assert frame.counters["longest_list"] == 600  # on the diagonal


def test_lists_beyond_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 100_000)
    with pytest.raises(viewer.SceneError, match="memory limit"):
        render([sheet(z) for z in range(-9, 9)], [(1, 1, 1, 0.5)] * 18)


def test_steps_grow_the_lists_and_say_where_the_fragments_went():
    panes, colors = [sheet(z) for z in (0, 2, -2)], [(1, 1, 1, 0.5)] * 3
    before = 0
    for steps in range(1, 7):
        frame = render(panes, colors, steps=steps, antialias=False)
        new, before = frame.counters["listed"] - before, frame.counters["listed"]
        assert frame.counters["longest_list"] == (steps + 1) // 2
        assert f"{(steps - 1) // 2} gives {new} fragments: {new} join" in frame.explanation.summary
