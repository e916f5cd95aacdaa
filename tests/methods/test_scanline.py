"""What makes the spanning scan-line method itself."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera, State
from viewer.jit import threads
from viewer.methods.scanline.explain import PSEUDOCODE
from viewer.scene import solids

SIZE = (161, 150)  # three bands
# At 32 x 32, one unit is one pixel.
FLAT = Camera((0, 0, 16), (0, 0, 0), fov=90, orthographic=True)


def render(scene, camera=None, size=SIZE, **more):
    return viewer.render(scene, camera, "scanline", size, **more)


def wall(dz_dx=0.0, dz_dy=0.0, z=0.0):
    """A triangle that more than fills the view of `FLAT`, but needs no clipping."""
    return [(x, y, z + x * dz_dx + y * dz_dy) for x, y in ((-31, -17), (31, -17), (0, 31))]


def test_no_depth_work_on_disjoint_polygons():
    counters = render(viewer.load("convex"), state=State(cull="back")).counters
    assert counters["depth_tests"] == 0
    assert counters["spans_alone"] == counters["spans"] > 0


@pytest.mark.parametrize("seed", range(4))
def test_neighbours_neither_overlap_nor_part_on_pixel_centres(seed):
    points = np.stack(np.meshgrid(*[np.arange(-20, 21, 4.0)] * 2, [0.0]), axis=-1)[:, :, 0]
    points[..., :2] += np.random.default_rng(seed).integers(-1, 2, (11, 11, 2)) / 2
    frame = render(solids.sheet(points), FLAT, (32, 32))
    assert frame.counters["depth_tests"] == 0
    assert np.array_equal(frame.face, viewer.render(solids.sheet(points), FLAT, size=(32, 32)).face)


def test_the_depth_order_is_reused_from_line_to_line():
    scene = viewer.load("cyclic-overlap")
    on, off = (render(scene, size=(800, 600), reuse=flag).counters for flag in (True, False))
    assert off["spans_reused"] == 0
    assert on["spans_reused"] > 0.6 * (on["spans"] - on["spans_alone"])
    assert on["depth_tests"] < 0.6 * off["depth_tests"]
    assert on["lines_in_order"] > 0.8 * on["lines"]
    assert on["edges_carried"] > 20 * on["edges_activated"]
    assert on["splits"] == 0


@pytest.mark.parametrize("seed", range(12))
def test_reuse_never_changes_the_picture(seed):
    scene = scenes.random_triangles(seed, 3 + seed, 1.5)
    on, off = (render(scene, scenes.OUTSIDE, (300, 400), reuse=flag) for flag in (True, False))
    assert on.counters["spans_reused"] > 0
    assert np.array_equal(on.face, off.face)


def test_reuse_ends_where_surfaces_cross_along_a_line():
    """No edge and no split gives warning of this: the two just change places."""
    frame = render(scenes.soup([wall(), wall(dz_dy=0.1)]), FLAT, (32, 32))
    assert frame.counters["spans_reused"] > 16
    assert frame.counters["splits"] == 0
    assert frame.face[:, 16].tolist() == [1] * 16 + [0] * 16


def test_a_span_is_split_wherever_surfaces_cut_through():
    scene = scenes.soup([wall(dz_dx=0.2, z=-0.6), wall(), wall(dz_dx=-0.2, z=-0.6)])
    frame = render(scene, FLAT, (32, 32))
    assert frame.face[-1].tolist() == [2] * 13 + [1] * 6 + [0] * 13
    assert frame.counters["splits"] == 2 * 32
    assert frame.counters["spans"] == 3 * 32


def test_the_first_of_coplanar_polygons_shows():
    first, second = wall(0.13, 0.07), np.multiply(wall(0.13, 0.07), 0.7)
    frame = render(scenes.soup([first, second]), FLAT, (32, 32))
    assert set(np.unique(frame.face)) == {-1, 0}
    assert frame.counters["splits"] == 0


def test_no_depth_buffer_and_no_pixel_painted_twice():
    scene = viewer.load("z-fighting")
    frame = render(scene, size=(640, 480), state=State(depth_bits=16, depth_func="never"))
    assert Oracle(scene, None, (640, 480)).wrong(frame.face) == []
    assert set(np.unique(frame.face)) == {-1, 0, 1, 2, 3}
    assert frame.counters["writes"] == frame.counters["pixels"]
    assert frame.counters["memory"] < 640 * 8


@pytest.mark.parametrize("method", ["scanline", "scanline-z", "warnock"])
def test_counters_do_not_depend_on_the_cores(method, monkeypatch):
    scene, found = viewer.load("still-life"), []
    for cores in (1, 7):
        monkeypatch.setattr(threads, "CORES", cores)
        monkeypatch.setattr("viewer.pipeline.coverage.CORES", cores)
        frame = viewer.render(scene, None, method, (200, 300))
        found.append((frame.steps, frame.counters))
    assert found[0] == found[1]


def test_each_step_shows_its_span_and_its_flags():
    scene, size, lit = viewer.load("piercing"), (60, 45), set()
    before = render(scene, size=size, steps=0)
    for steps in range(1, render(scene, size=size).steps + 1):
        frame = render(scene, size=size, steps=steps)
        shown, painted = frame.explanation, np.argwhere(frame.face != before.face)
        edges, *others = shown.tables
        assert [row[0] for row in edges.rows] == sorted(row[0] for row in edges.rows)
        if len(painted):
            assert set(painted[:, 0]) == {shown.values["line"]}
            assert shown.values["span"] == f"{painted[0, 1]} to {painted[-1, 1]}"
            assert len(others[0].rows) == shown.values["flags on"]
            assert others[0].rows[0][0] == shown.values["shows"]
            assert (shown.values["flags on"] == 1) == ("one flag" in PSEUDOCODE[shown.line])
        lit.add(shown.line)
        before = frame
    assert lit == {2, 5, 6, 7, 8}
