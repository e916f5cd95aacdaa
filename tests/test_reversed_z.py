"""Reversed Z gives both paths its precision, and a reversed glDepthRange gives it to neither."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from tests.test_state import SOUP, assert_agree
from viewer import Camera, State
from viewer.analysis.comparison import Picture, compare
from viewer.analysis.history import pixel_history
from viewer.analysis.precision import depth_step, distance_of, window_depth
from viewer.hardware import calls
from viewer.pipeline.run import run
from viewer.pipeline.styles import Fog
from viewer.rendering import make_request
from viewer.scene.camera import axes
from viewer.scene.state import REVERSED_Z

REVERSED = State(**REVERSED_Z)
BY_RANGE = replace(REVERSED, reversed_z=False, depth_range=(1, 0))
BUFFERS = ["gl", "zbuffer", "scanline-z"]
SIZE = (240, 240)
AT_ORIGIN = Camera((0, 0, 0), (0, 0, -1), near=0.1, far=10_000)
ASKEW = Camera((31, -7, 12), (30, -6.7, 11), near=0.1, far=10_000)


def pairs(camera, tilt=0.0, nearest=0.15, farthest=8000, gap=2e-5):
    """A grid of tiles at all distances. Each even polygon lies just behind the next."""
    tiles = []
    for k, ahead in enumerate(np.geomspace(nearest, farthest, 64)):
        across = 0.1 * (np.array([k % 8, k // 8]) - 3.5)
        offsets = 0.04 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        depths = ahead / (1 + np.tan(np.radians(tilt)) * offsets @ (np.cos(k), np.sin(k)))
        tile = np.column_stack([across + offsets, np.ones(4)]) * depths[:, None]
        tiles += [tile * (1 + gap), np.roll(tile, 1, axis=0)]  # with another diagonal
    return scenes.soup(np.array(tiles) @ axes(camera) + camera.eye)


def lost(scene, camera, method, state):
    """The share of the covered pixels that show the farther tile."""
    face = viewer.render(scene, camera, method, SIZE, state).face
    assert len(np.unique(face[face >= 0] // 2)) == 64
    return (face[face >= 0] % 2 == 0).mean()


def picture(scene, camera, method, state, **options):
    request = make_request(scene, camera, method, SIZE, state, options=options)
    return Picture(request, run(request))


@pytest.mark.parametrize("method", BUFFERS)
@pytest.mark.parametrize("camera", [AT_ORIGIN, ASKEW])
@pytest.mark.parametrize("tilt", [0, 45, 75])
def test_surfaces_2e_5_of_their_distance_apart_are_separated(method, camera, tilt):
    assert lost(pairs(camera, tilt), camera, method, REVERSED) < 0.001  # a pixel on an edge


@pytest.mark.parametrize("method", BUFFERS)
@pytest.mark.parametrize("tilt", [0, 45])
def test_a_reversed_range_does_not_separate_distant_ones(method, tilt):
    assert lost(pairs(ASKEW, tilt, nearest=3000), ASKEW, method, BY_RANGE) > 0.3
    assert lost(pairs(ASKEW, tilt, farthest=3), ASKEW, method, BY_RANGE) < 0.001


@pytest.mark.parametrize("bits", [16, 24, 32])
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"depth_range": (0.9, 0.2)},
        {"polygon_offset": (1.5, 40)},
        {"fog": "exp", "cull": "back"},
    ],
)
def test_the_cpu_stores_what_opengl_does(bits, fields):
    for camera in (scenes.OUTSIDE, scenes.INSIDE, replace(scenes.OUTSIDE, orthographic=True)):
        assert_agree(SOUP, camera, replace(REVERSED, depth_bits=bits, **fields))


@pytest.mark.parametrize("method", ["gl", "zbuffer", "zbuffer-hier", "abuffer", "raycast-bvh"])
def test_methods_show_the_nearest_surface_whether_they_obey_or_ignore_it(method):
    frame = viewer.render(SOUP, scenes.OUTSIDE, method, SIZE, REVERSED)
    assert Oracle(SOUP, scenes.OUTSIDE, SIZE).wrong(frame.face) == []


def test_it_leaves_nothing_behind_for_the_next_frame_or_for_line_drawings():
    scene = viewer.load("concave")
    for options in ({}, {"edges": "all", "hidden": "dashed"}):
        before = picture(scene, None, "gl", State(), **options).frame
        between = picture(scene, None, "gl", REVERSED, **options).frame
        picture(scene, None, "gl", REVERSED)
        after = picture(scene, None, "gl", State(), **options).frame
        assert np.array_equal(before.depth, after.depth)
        assert (before.face != between.face).mean() < 0.0005


@pytest.mark.parametrize("method", BUFFERS)
def test_history_has_the_stored_depths(method):
    drawn = picture(pairs(AT_ORIGIN), AT_ORIGIN, method, replace(REVERSED, depth_func="gequal"))
    for face in (1, 65, 127):
        y, x = np.argwhere(drawn.frame.face == face).mean(axis=0).astype(int)
        front, back = pixel_history(drawn, x, y)
        assert (front.face, front.fate, back.fate) == (face, "shown", "painted over")
        assert front.depth == pytest.approx(drawn.frame.depth[y, x], rel=5e-6)
        assert front.depth > back.depth


def test_a_distant_gap_is_no_tie_under_reversed_z():
    scene = pairs(AT_ORIGIN, nearest=3000, gap=1e-3)
    right = picture(scene, AT_ORIGIN, "gl", REVERSED)
    swapped = np.where(right.frame.face >= 0, right.frame.face - 1, -1).astype(np.int32)
    cpu = picture(scene, AT_ORIGIN, "zbuffer", REVERSED)
    assert compare(right, cpu).agree
    counts = compare(right, Picture(cpu.request, replace(cpu.frame, face=swapped))).counts
    assert counts["tie"] == 0 and counts["wrong"] > 10_000


def test_a_worked_example_of_depths_and_steps():
    view = make_request(SOUP, AT_ORIGIN).view._replace(near=1.0, far=101.0)
    assert window_depth(view, State(), 2.0) == pytest.approx(0.505)
    assert window_depth(view, REVERSED, 2.0) == pytest.approx(0.495)
    for state in (State(), REVERSED, BY_RANGE, State(depth_range=(0.2, 0.7), reversed_z=True)):
        assert distance_of(view, state, window_depth(view, state, 70.0)) == pytest.approx(70)
    slope = 1.01 / 100**2  # of depth, at 100
    assert depth_step(view, State(depth_bits=16), 100.0) == pytest.approx(1 / 65535 / slope)
    assert depth_step(view, BY_RANGE, 100.0) == pytest.approx(2.0**-25 / slope)
    assert depth_step(view, REVERSED, 100.0) == pytest.approx(2.0**-37 / slope)


def test_the_listing_has_the_call_or_says_that_it_is_missing():
    fog = Fog(0, 1, 1, (0, 0, 0))
    assert "glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);" in calls.listing(REVERSED, fog)
    assert "has no glClipControl" in calls.listing(REVERSED, fog, clip_control=False)
    assert "glClipControl" not in calls.listing(State(), fog)


@pytest.mark.parametrize("extension", ["+GL_ARB_clip_control", "-GL_ARB_clip_control"])
def test_an_old_driver_draws_the_same_and_says_what_it_lacks(extension, tmp_path):
    if "Mesa" not in viewer.hardware.context.driver().version:
        pytest.skip("only Mesa can be told to hide an extension")
    flags = (
        "piercing --reversed-z --depth-bits 32 --depth-func greater --clear-depth 0 --size 99x99"
    )
    old = {"MESA_GL_VERSION_OVERRIDE": "2.1", "MESA_EXTENSION_OVERRIDE": extension}
    for command in (f"render --method gl --out {tmp_path / 'a.npz'}", "compare"):
        words = [sys.executable, "-m", "viewer", *command.split(), *flags.split()]
        done = subprocess.run(
            words, env=os.environ | old, capture_output=True, text=True, check=True
        )
        assert done.stderr.count("has no glClipControl") == extension.startswith("-")
    cpu = viewer.render(viewer.load("piercing"), None, "zbuffer", (99, 99), REVERSED)
    with np.load(tmp_path / "a.npz") as gl:
        assert (np.abs(gl["depth"] - cpu.depth) < 1e-5).mean() > 0.999
