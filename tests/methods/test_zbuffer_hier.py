"""What makes the hierarchical z-buffer itself: what is hidden costs next to nothing."""

import re

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera, State
from viewer.jit.budget import Budget
from viewer.methods.zbuffer_hier import METHOD, geometry, pyramid, tree
from viewer.pipeline.coverage import Area
from viewer.pipeline.depth import depth_format
from viewer.scene import solids
from viewer.scene.compose import joined

SIZE = (200, 150)
STREET = Camera((0, 0.4, 11), (1, 0.8, -5), fov=60)


def render(scene, camera=None, state=None, **options):
    return viewer.render(scene, camera, "zbuffer-hier", SIZE, state, **options)


def behind_a_wall(count):
    wall = solids.polygon([(-1.6, -1.6, 2), (1.6, -1.6, 2), (1.6, 1.6, 2), (-1.6, 1.6, 2)])
    return joined([scenes.random_triangles(0, count, 0.1), wall])


def test_what_a_wall_hides_is_never_transformed():
    few, many = (render(behind_a_wall(n), scenes.HEAD_ON, leaf_size=1) for n in (3000, 30_000))
    for frame, hidden in ((few, 3000), (many, 30_000)):
        assert (frame.face == hidden).all()
        assert frame.counters["skipped"] >= 0.99 * hidden
        assert frame.counters["nodes_hidden"] > 0
    assert many.steps < 2 * few.steps < 1000


def test_the_pyramid_rejects_triangles_within_a_leaf():
    sheets = [
        [(-w, -w, z), (w, -w, z), (0, w, z)] for z, w in ((1, 0.3), (0, 0.3), (-1, 0.2), (-2, 0.7))
    ]
    counters = render(scenes.soup(sheets), Camera((0, 0, -4), (0, 0, 0)), leaf_size=4).counters
    assert (counters["nodes_tested"], counters["nodes_hidden"]) == (1, 0)
    assert counters["fragments"] == counters["writes"] == counters["pixels"] > 0
    assert (counters["triangles_tested"], counters["triangles_hidden"]) == (4, 3)


@pytest.mark.parametrize("camera", [None, STREET], ids=["above", "street"])
def test_the_city_takes_a_fraction_of_the_z_buffers_work(camera):
    city = viewer.load("city")
    frame, plain = (viewer.render(city, camera, m, (640, 480)) for m in ("zbuffer-hier", "zbuffer"))
    assert Oracle(city, camera, (640, 480)).wrong(frame.face) == []
    assert frame.counters["fragments"] < plain.counters["fragments"] / 3
    assert frame.counters["skipped"] > 0.6 * frame.counters["triangles"]


@pytest.mark.parametrize("leaf_size", [1, 5, 1024])
@pytest.mark.parametrize("case", ["many-small", "inside", "coplanar", "lattice-on-axis"])
def test_any_leaf_size_is_exact(case, leaf_size):
    scene, camera = scenes.HARD_CASES[case](5)
    assert Oracle(scene, camera, SIZE).wrong(render(scene, camera, leaf_size=leaf_size).face) == []


def test_the_tree_holds_each_triangle_once_and_is_kept():
    scene = scenes.random_triangles(1, 500, 0.1)
    built = tree.build(scene.mesh, {"leaf_size": 4}, Budget())
    corners = scene.mesh.vertices[scene.mesh.triangles]
    held = [built.order[start:stop] for start, stop in zip(built.starts, built.stops)]
    for own, centre, half_size in zip(held, built.centres, built.half_sizes):
        assert np.allclose(np.abs(corners[own] - centre).max(axis=(0, 1)), half_size)
    leaves = [own for own, is_leaf in zip(held, built.is_leaf) if is_leaf]
    assert sorted(np.concatenate(leaves)) == list(range(500))
    assert max(map(len, leaves)) <= 4
    assert [len(METHOD.structure(built, scene.mesh, k)) for k in (0, 1, 30)] == [12, 96, 0]
    assert render(scene).build_seconds == render(scene, scenes.INSIDE).build_seconds


@pytest.mark.parametrize("size", [(1, 1), (37, 21), (64, 16)])
def test_each_cell_holds_the_farthest_depth_below_it(size):
    area = Area(0, 128, size[0], 128 + size[1])
    built = pyramid.new_pyramid(area, depth_format(32), 1.0)
    depths = pyramid.level_of(built, 0)
    depths[:] = np.random.default_rng(0).uniform(size=depths.shape)
    pyramid.pass_up(built, area)
    for level in range(len(built.widths)):
        for (y, x), cell in np.ndenumerate(pyramid.level_of(built, level)):
            assert cell == depths[y << level : y + 1 << level, x << level : x + 1 << level].max()


def test_running_out_of_room_changes_nothing(monkeypatch):
    scene, state = solids.knot(2000), State(polygon_mode="line", shading="smooth")
    larger = render(scene, state=state)
    monkeypatch.setattr(geometry, "_FIRST_CAPACITY", 1)
    tight = render(scene, state=state)
    assert np.array_equal(tight.color, larger.color)
    assert (tight.counters, tight.steps) == (larger.counters, larger.steps)


@pytest.mark.parametrize("state", [State(depth_bits=16), State(clear_depth=0.6)])
def test_the_buffers_format_and_clear_value_hold(state):
    scene = viewer.load("piercing")
    frame, plain = render(scene, state=state), viewer.render(scene, None, "zbuffer", SIZE, state)
    assert np.abs(frame.depth - plain.depth).max() < 2e-7
    assert not np.array_equal(frame.depth, render(scene).depth)


def test_a_step_names_the_triangle_that_it_rejected():
    sheets = [[(-w, -w, z), (w, -w, z), (0, w, z)] for z, w in ((-2, 0.7), (0, 0.2), (1, 0.2))]
    scene, camera = scenes.soup(sheets), Camera((0, 0, -4), (0, 0, 0))
    for face in range(3):
        step = render(scene, camera, steps=2 + face, leaf_size=4).explanation
        assert f"polygon {face} " in step.summary
        assert ("none of its pixels is tested" in step.summary) == (face > 0)


def test_steps_show_every_decision():
    scene = behind_a_wall(40)
    steps = range(1, render(scene, scenes.HEAD_ON, leaf_size=8).steps + 1)
    told = [render(scene, scenes.HEAD_ON, steps=n, leaf_size=8).explanation.summary for n in steps]
    for decision in ("has there, so it is skipped", "are queued", "must be projected", "pass."):
        assert any(decision in sentence for sentence in told)


def test_a_rejection_gives_the_two_depths():
    sheets = [[(-w, -w, z), (w, -w, z), (0, w, z)] for z, w in ((-1, 0.9), (1, 0.1))]
    camera = Camera((0, 0, -4), (0, 0, 0), near=1, far=9, orthographic=True)
    told = render(scenes.soup(sheets), camera, steps=3, leaf_size=4).explanation.summary
    depths = re.search(r"depth (\S+), behind the (\S+)", told).groups()
    assert [float(depth) for depth in depths] == pytest.approx([0.5, 0.25], abs=1e-5)
