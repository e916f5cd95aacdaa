"""On a noisy surface, features are long strokes, and the outline stays whole."""

from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.line_drawing.segments import features, length, looking_at, loose_ends
from viewer import Camera
from viewer.scene import solids


def noisy(scene, seed, noise):
    """Each vertex moves at random, by about `noise`."""
    points, index = np.unique(scene.triangles().reshape(-1, 3), axis=0, return_inverse=True)
    points += np.random.default_rng(seed).normal(0, noise, points.shape)
    return scenes.soup(points[index].reshape(-1, 3, 3))


def in_picture(segments, camera):
    return segments @ np.linalg.svd([np.subtract(camera.eye, camera.target)])[2][1:].T


def assert_whole_outline(scene, camera):
    """Wherever the filled picture meets the background, a line is within two pixels."""
    size = (300, 300)
    lines = viewer.render(scene, camera, "hidden-line", size, edges="features").face >= 0
    filled = np.pad(viewer.render(scene, camera, size=size).face >= 0, 1, mode="edge")
    around = np.lib.stride_tricks.sliding_window_view
    rim = filled[1:-1, 1:-1] & ~around(filled, (3, 3)).all(axis=(2, 3))
    near_a_line = around(np.pad(lines, 2), (5, 5)).any(axis=(2, 3))
    assert rim.sum() > 100 and near_a_line[rim].mean() > 0.995


@pytest.mark.parametrize("seed", range(4))
def test_a_rough_torus_is_two_rings(seed):
    torus = noisy(solids.torus(128, 0.3), seed, 0.001)
    camera = Camera((0.2, 5, 0.1), (0, 0, 0), orthographic=True)
    visible = in_picture(viewer.hidden_lines(torus, camera, "features").visible, camera)
    radii = np.linalg.norm(torus.vertices[:, ::2], axis=1)
    assert length(visible) == pytest.approx(2 * np.pi * (radii.max() + radii.min()), rel=0.08)
    assert len(loose_ends(visible, 1e-5)) == 0
    assert_whole_outline(torus, camera)


def test_a_scanned_cube_keeps_its_creases():
    steps = np.linspace(-1, 1, 25)
    grid = np.stack([*np.meshgrid(steps, steps), np.ones((25, 25))], axis=2)
    side = solids.sheet(grid).triangles()
    cube = np.concatenate([np.roll(side * s, k, axis=2) for k in range(3) for s in (1, -1)])
    scan = noisy(scenes.soup(cube.round(9)), 0, 0.004)
    assert length(features(scan, Camera((4, 5, 6), (0, 0, 0)))) == pytest.approx(24, rel=0.02)


@pytest.mark.parametrize("direction", [(0, 0.2, 1), (-1, 0.5, 0.3), (1, 0.6, 0.6), (0.1, 1, -1)])
def test_the_bunny_has_few_loose_ends_and_a_whole_outline(direction):
    bunny = viewer.load(scenes.model_path("stanford-bunny.obj"))
    camera = looking_at(bunny, direction, orthographic=True)
    visible = viewer.hidden_lines(bunny, camera, "features").visible
    assert len(loose_ends(in_picture(visible, camera), 1e-6)) < 40  # of hundreds
    assert_whole_outline(bunny, camera)
    assert_whole_outline(bunny, replace(camera, orthographic=False))


def test_close_up_a_short_piece_of_outline_is_no_speck():
    ring = noisy(solids.torus(128, 0.3), 0, 0.002)
    edge = float(ring.vertices[:, 0].max())
    assert_whole_outline(ring, Camera((edge, 5, 0), (edge, 0, 0), (0, 0, 1), fov=0.5))
