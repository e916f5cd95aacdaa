"""What makes `object-space` itself: exact visible pieces that do not overlap."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera, SceneError, limits
from viewer.jit.budget import Budget
from viewer.pipeline.job import Job
from viewer.rendering import make_request
from viewer.scene import solids
from viewer.scene.compose import joined, placed
from viewer.scene.objects import rotation, scaling, translation

# It shows from -2 to 2 both ways.
FRONT = Camera((0, 0, 2), (0, 0, 0), fov=90, orthographic=True)
SQUARE = solids.polygon([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])


def visible_shares(scene, camera, size=(100, 100)):
    """How much of the picture each polygon's pieces cover."""
    request = make_request(scene, camera, "object-space", size)
    shapes = request.method.shapes(Job(request.inputs, Budget()))
    assert shapes.disjoint
    shares = np.zeros(scene.face_count)
    for ring, triangle in zip(np.split(shapes.points, shapes.starts[1:-1]), shapes.triangles):
        x, y = ring.T
        area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
        shares[shapes.screen.triangles[triangle]["face"]] += area / np.prod(size)
    return shares


def counters(scene, camera=FRONT):
    return viewer.render(scene, camera, "object-space", (60, 60)).counters


def test_visible_areas_are_exact():
    overlapping = joined([SQUARE, placed(SQUARE, translation((1.5, 0.7, 1)))])
    assert 16 * visible_shares(overlapping, FRONT) == pytest.approx([4 - 0.5 * 1.3, 1.5 * 2])
    piercing = joined([SQUARE, placed(SQUARE, rotation((0, 1, 0), 60))])
    assert 16 * visible_shares(piercing, FRONT) == pytest.approx([3, 1])


def test_the_pieces_do_not_depend_on_the_resolution():
    scene = scenes.random_triangles(3)
    coarse, fine = (visible_shares(scene, scenes.OUTSIDE, (side, side)) for side in (3, 8000))
    assert coarse == pytest.approx(fine, abs=1e-7)


@pytest.mark.parametrize("make", [scenes.random_triangles, scenes.coplanar, scenes.slivers])
def test_the_pieces_tile_the_picture(make):
    wall = placed(SQUARE, scaling((9, 9, 1)) @ translation((0, 0, -3)))
    assert visible_shares(joined([make(5), wall]), scenes.HEAD_ON).sum() == pytest.approx(1, 1e-6)


def test_the_first_of_two_polygons_in_one_plane_is_shown():
    shifted = placed(SQUARE, translation((0.3, 0.4, 0)))
    scene = placed(joined([SQUARE, shifted]), rotation((1, 2, 3), 40))
    alone = visible_shares(placed(SQUARE, rotation((1, 2, 3), 40)), scenes.HEAD_ON)
    assert visible_shares(scene, scenes.HEAD_ON)[0] == pytest.approx(alone[0])


def test_the_fill_rule_is_the_z_buffers():
    scene = joined([SQUARE, placed(SQUARE, translation((0.5, 0.5, 1)))])
    for size in ((4, 4), (6, 6), (10, 10), (12, 12)):  # edges run through pixel centres
        frames = [viewer.render(scene, FRONT, name, size) for name in ("object-space", "zbuffer")]
        assert np.array_equal(frames[0].face, frames[1].face)


def test_counters():
    triangle = np.array([(0, 0, 0), (0.5, 0, 0), (0, 0.5, 0)])
    apart = counters(scenes.soup([triangle, triangle - 1]))
    assert (apart["comparisons"], apart["uncut"], apart["pieces"]) == (0, 2, 2)
    stack = counters(scenes.soup([triangle + np.array((0, 0, z)) for z in range(6)]))
    assert (stack["hidden"], stack["cuts"], stack["piercings"], stack["pieces"]) == (5, 5, 0, 1)
    cube = counters(solids.box(), Camera((4, 5, 6), (0, 0, 0)))
    assert (cube["uncut"], cube["hidden"], cube["pieces"], cube["piercings"]) == (6, 6, 6, 0)
    assert counters(viewer.load("piercing"), None)["piercings"] > 0


def test_a_polygon_seen_through_a_round_hole():
    ring = placed(solids.torus(90), rotation((1, 0, 0), 90) @ translation((0, 0, 1)))
    scene = joined([placed(SQUARE, scaling((5, 5, 1)) @ translation((2, 0, 0))), ring])
    frame = viewer.render(scene, scenes.HEAD_ON, "object-space", (200, 200))
    assert Oracle(scene, scenes.HEAD_ON, (200, 200)).wrong(frame.face) == []


def test_there_is_room_for_any_number_of_pieces(monkeypatch):
    sites = np.random.default_rng(0).uniform(-0.9, 0.9, (3000, 1, 3)) * (1, 1, 0)
    confetti = scenes.soup(sites + np.array([(0, 0, 1), (0.01, 0, 1), (0, 0.01, 1)]))
    scene = joined([SQUARE, confetti])
    assert visible_shares(scene, FRONT).sum() == pytest.approx(0.25, 1e-6)
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 1000)
    with pytest.raises(SceneError, match="memory limit"):
        counters(scene)


def test_steps_show_each_decision():
    scene = viewer.load("piercing")
    whole = viewer.render(scene, method="object-space", size=(40, 30))
    told = [
        viewer.render(scene, method="object-space", size=(40, 30), steps=steps).explanation
        for steps in range(1, whole.steps + 1)
    ]
    for decision in ("is next", "lies outside", "is in front", "No triangle is left"):
        assert any(decision in step.summary for step in told)
    assert sum("cut away" in step.summary for step in told) == whole.counters["cuts"]
    assert sum("pierces" in step.summary for step in told) == whole.counters["piercings"]
