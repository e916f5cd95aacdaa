"""What makes the spanning scan-line method itself."""

import re

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.methods.convex_polygons import BETWEEN_PLANES, disc
from tests.oracle import Oracle
from viewer import Camera, State
from viewer.jit import threads
from viewer.jit.budget import Budget
from viewer.methods.outlines.joining import join_triangles
from viewer.methods.scanline.tables import build_tables
from viewer.pipeline.job import Job, bytes_in
from viewer.pipeline.run import prepared
from viewer.rendering import make_request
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
    assert frame.counters["memory"] < 8 * (640 + 480)  # a few words for each column and line


@pytest.mark.parametrize("method", ["scanline", "scanline-z", "warnock"])
def test_counters_do_not_depend_on_the_cores(method, monkeypatch):
    scene, found = viewer.load("still-life"), []
    for cores in (1, 7):
        monkeypatch.setattr(threads, "CORES", cores)
        monkeypatch.setattr("viewer.pipeline.coverage.CORES", cores)
        frame = viewer.render(scene, None, method, (200, 300))
        found.append((frame.steps, frame.counters))
    assert found[0] == found[1]


def every_step(scene, camera, size):
    total = render(scene, camera, size).steps
    return [render(scene, camera, size, steps=steps) for steps in range(1, total + 1)]


def active_edges(frames):
    """For each line that has any, their number."""
    found = (re.match(r"Line (\d+) has (\d+) active", f.explanation.summary) for f in frames)
    return {int(match[1]): int(match[2]) for match in found if match}


def test_two_quads_have_four_active_edges_and_no_diagonals():
    first = [(-5, 1, 1), (-3, -3, 1), (1, -1.5, 1), (-1.5, 4, 1)]
    second = [(0.5, 3.5, 0), (-2, -2.5, 0), (4, -3.5, 0), (4.5, 3, 0)]
    scene = scenes.soup(np.add(np.multiply([first, second], 3), (0, 0.25, 0)))
    frames = every_step(scene, FLAT, (32, 32))
    # The first reaches from line 4 to 24, and the second from 5 to 25.
    assert active_edges(frames) == {4: 2, **dict.fromkeys(range(5, 25), 4), 25: 2}
    assert frames[-1].counters["edges_activated"] == 8
    assert frames[-1].counters["edges_carried"] == 2 + 20 * 4 + 2 - 8
    told = [frame.explanation.summary for frame in frames]
    at = next(k for k, summary in enumerate(told) if summary.startswith("Line 16 "))
    assert [summary.split(":")[0] for summary in told[at + 1 : at + 4]] == [
        "Pixels 3 to 12 show polygon 0",
        "Pixels 13 to 16 show polygon 0",
        "Pixels 17 to 28 show polygon 1",
    ]


@pytest.mark.parametrize("corners", [3, 4, 7])
def test_a_clipped_polygon_has_one_span_on_each_line(corners):
    frames = every_step(scenes.soup([disc(corners)]), BETWEEN_PLANES, (40, 30))
    counters = frames[-1].counters
    assert counters["clipped"] > 0
    assert set(active_edges(frames).values()) == {2}
    assert counters["spans"] == (frames[-1].face == 0).any(axis=1).sum() > 5


def test_memory_is_that_of_the_tables_of_the_whole_picture():
    request = make_request(viewer.load("still-life"), None, "scanline", (200, 300))
    job = Job(request.inputs, Budget(), prepared(request, Budget())[0])
    screen = job.project()
    outlines = join_triangles(job, screen)
    held = job.prepared, outlines, build_tables(screen, outlines, job.area)
    assert render(request.scene, size=request.size).counters["memory"] == bytes_in(held)


def test_each_step_tells_and_marks_what_it_painted():
    scene, size = viewer.load("piercing"), (60, 45)
    before, told = render(scene, size=size, steps=0), ""
    for frame in every_step(scene, None, size):
        summary, marks = frame.explanation.summary, frame.explanation.marks
        painted = np.argwhere(frame.face != before.face)
        if len(painted):
            (y, left), (_, last) = painted[0], painted[-1]
            assert summary.startswith(f"Pixels {left} to {last} show polygon {frame.face[y, left]}")
            assert marks[-1].segments.tolist() == [[[left - 0.5, y], [last + 0.5, y]]]
        else:
            assert summary.startswith("Line ")
        before, told = frame, told + summary
    for words in ("order holds.", "no other flag", "line before", "both ends", "is split"):
        assert words in told


def test_a_line_where_the_list_starts_afresh_claims_no_new_edges():
    frames = every_step(scenes.soup([wall()]), FLAT, (2, 70))
    assert frames[2 * 64].explanation.summary == "Line 64 has 2 active edges, sorted by x."


def test_a_triangle_of_a_bent_face_is_named_as_such():
    bent = scenes.soup([[(0, 0, 0), (1, 0, 0), (1, 1, 0.5), (0, 1, 0)]])
    assert any("polygon 0/2:" in f.explanation.summary for f in every_step(bent, None, (8, 8)))
