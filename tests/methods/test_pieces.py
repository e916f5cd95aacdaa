"""What the two methods that cut polygons share: no cracks, true order, and exact shapes."""

from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import SceneError, State, limits
from viewer.jit.budget import Budget
from viewer.methods.pieces import cutting
from viewer.methods.pieces.polygons import flat_polygons
from viewer.pipeline.job import Job
from viewer.pipeline.run import prepared, run
from viewer.rendering import make_request
from viewer.scene import solids
from viewer.scene.compose import joined, painted, with_objects
from viewer.scene.state import object_overrides

SIZE = (161, 120)
each_method = pytest.mark.parametrize("method", ["bsp", "depth-sort"])


def shapes_of(scene, camera, method, size=SIZE):
    request, budget = make_request(scene, camera, method, size), Budget()
    return request.method.shapes(Job(request.inputs, budget, prepared(request, budget)[0]))


def rings_of(shapes):
    return np.split(shapes.points, shapes.starts[1:-1])


def area(ring):
    x, y = (ring - ring[0]).T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize("mode", ["fill", "line", "point"])
@pytest.mark.parametrize("case", ["piercing", "inside", "orthographic", "cycle", "lattice-on-axis"])
@each_method
def test_every_pixel_of_a_polygon_is_painted_exactly_once(method, case, mode):
    scene, camera = scenes.HARD_CASES[case](1)
    request = make_request(scene, camera, method, SIZE, State(polygon_mode=mode))
    uncut = make_request(scene, camera, "painter", SIZE, request.state)
    frame, expected = (run(replace(r, heat=True)) for r in (request, uncut))
    assert np.array_equal(frame.heat, expected.heat)
    assert frame.counters["writes"] == expected.counters["writes"] > 0


@pytest.mark.parametrize("case", ["piercing", "inside", "orthographic", "cycle"])
@each_method
def test_painting_the_shapes_gives_the_true_picture(method, case):
    scene, camera = scenes.HARD_CASES[case](2)
    shapes = shapes_of(scene, camera, method, (40, 30))
    y, x = np.mgrid[:30, :40][..., None]
    face = np.full((30, 40), -1)
    for ring, triangle in zip(rings_of(shapes), shapes.triangles):
        dx, dy = (np.roll(ring, -1, axis=0) - ring).T
        sides = dx * (y - ring[:, 1]) - dy * (x - ring[:, 0])
        inside = ((sides >= -1e-9).all(-1) | (sides <= 1e-9).all(-1)) & (area(ring) > 1e-6)
        face[inside] = shapes.screen.triangles[triangle]["face"]
    assert Oracle(scene, camera, (40, 30)).wrong(face) == []

    wholes = [area(corners[:, :2]) for corners in shapes.screen.corners]
    parts = np.bincount(shapes.triangles, [area(ring) for ring in rings_of(shapes)], len(wholes))
    assert len(shapes.triangles) > len(wholes)
    assert parts == pytest.approx(wholes, abs=1e-6)


@each_method
def test_an_empty_view_has_no_shapes(method):
    shapes = shapes_of(*scenes.HARD_CASES["empty-view"](0), method)
    assert (len(shapes.points), len(shapes.triangles), shapes.starts.tolist()) == (0, 0, [0])


@each_method
def test_panes_of_glass_that_cross_blend_in_the_right_order_on_each_side(method):
    red = solids.polygon([(-1, -1, 0.5), (1, -1, -0.5), (1, 1, -0.5), (-1, 1, 0.5)])
    blue = solids.polygon([(-1, -1, -0.5), (1, -1, 0.5), (1, 1, 0.5), (-1, 1, -0.5)])
    scene = joined([painted(red, (1, 0, 0, 0.5)), painted(blue, (0, 0, 1, 0.5))])
    state = State(blend=True, shading="none", background=(0, 0, 0))
    row = viewer.render(scene, scenes.HEAD_ON, method, (100, 100), state).color[50, :, :3]
    assert np.abs(row[30:50] - np.array([128, 0, 64])).max() <= 1
    assert np.abs(row[50:70] - np.array([64, 0, 128])).max() <= 1


@each_method
def test_a_solid_hides_the_wires_behind_it(method):
    line = object_overrides({"polygon_mode": "line"})
    wires = with_objects(scenes.soup([[(-1, 0, -1), (1, 0, 1), (0, 0.8, 0)]]), overrides=line)
    wall = solids.polygon([(-2, -2, 0), (2, -2, 0), (2, 2, 0), (-2, 2, 0)])
    face = viewer.render(joined([wires, wall]), scenes.HEAD_ON, method, (100, 100)).face
    assert (face[:, :49] == 1).all()
    assert (face[:, 51:80] == 0).any(axis=0).all()


@pytest.mark.parametrize("gap", [1e-10, 2e-9, 1e-8, 1e-6])
@each_method
def test_cuts_by_nearly_the_same_plane_do_no_harm(method, gap):
    random = np.random.default_rng(5)
    sheets = random.uniform(-1, 1, (25, 3, 3)) * (1, 1, gap)
    scene = scenes.soup(np.concatenate([sheets, random.uniform(-1, 1, (10, 3, 3))]))
    frame = viewer.render(scene, scenes.OUTSIDE, method, SIZE)
    assert Oracle(scene, scenes.OUTSIDE, SIZE).wrong(frame.face) == []


@each_method
def test_too_many_pieces_are_refused(method, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 30_000)
    with pytest.raises(SceneError, match=f"{method}.*memory limit"):
        viewer.render(scenes.random_triangles(0), scenes.OUTSIDE, method, SIZE)


@pytest.mark.parametrize(
    ("corners", "counts"),
    [
        ([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], [4]),
        ([(0, 0, 0), (1, 0, 0), (1, 1, 0.1), (0, 1, 0)], [3, 3]),
        ([(0, 0, 0), (1, 0, 0), (0.2, 0.2, 0), (0, 1, 0)], [3, 3]),
        ([(0.2, 0.2, 0), (0, 1, 0), (0, 0, 0), (1, 0, 0)], [3, 3]),
    ],
    ids=["square", "warped", "dart", "dart-from-its-notch"],
)
def test_only_flat_convex_faces_stay_whole(corners, counts):
    assert np.diff(flat_polygons(solids.polygon(corners).mesh, Budget()).starts).tolist() == counts


def test_triangles_of_no_area_still_lie_in_their_planes():
    mesh = joined([scenes.slivers(0), scenes.edge_on(0)]).mesh
    planes = flat_polygons(mesh, Budget()).planes
    heights = np.einsum("tki,ti->tk", mesh.vertices[mesh.triangles], planes[:, :3]) + planes[:, 3:]
    assert np.linalg.norm(planes[:, :3], axis=1) == pytest.approx(1)
    assert np.abs(heights).max() < 1e-12


@each_method
def test_the_limit_is_checked_before_anything_grows(method, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 1)
    monkeypatch.setattr(cutting, "resized", lambda *_: pytest.fail("allocated first"))
    with pytest.raises(SceneError, match="memory limit"):
        viewer.render(scenes.random_triangles(0), scenes.OUTSIDE, method, SIZE)
