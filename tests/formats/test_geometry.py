"""Triangulation, solids and composition, against areas and volumes known from formulas."""

from collections import Counter

import numpy as np
import pytest

import viewer
from tests.formats.checks import area, normals, volume
from viewer.scene import compose, solids
from viewer.scene.objects import Motion, rotation, scaling, translation

ODD_OUTLINES = {
    "dart": ([(0, 0), (2, 1), (0, 2), (1, 1)], 1),
    "straight corner": ([(0, 0), (1, 0), (2, 0), (0, 2)], 2),
    "straight corners": ([(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1)], 4),
    "straight run": ([(0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (2, 1)], 2),
    "repeated corner": ([(0, 0), (2, 0), (2, 0), (0, 2)], 2),
    "closed again": ([(0, 0), (2, 0), (2, 2), (0, 2), (0, 0)], 4),
    "repeated inward corner": ([(0, 0), (2, 1), (0, 2), (1, 1), (1, 1)], 1),
    "whisker": ([(0, 0), (2, 0), (2, 2), (3, 3), (2, 2), (0, 2)], 4),
    "keyhole": (
        [(0, 0), (3, 0), (3, 3), (0, 3), (0, 0), (1, 1), (1, 2), (2, 2), (2, 1), (1, 1)],
        8,
    ),
    "touching itself": ([(0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (1, 2), (1, 1), (0, 1)], 2),
    "line": ([(0, 0), (1, 0), (2, 0), (3, 0), (4, 0)], 0),
    "point": ([(1, 1)] * 5, 0),
}


def flat_polygon(outline):
    return solids.polygon([(x, y, 0) for x, y in outline])


def walked_edges(triangles):
    return Counter((a, b) for t in triangles.tolist() for a, b in zip(t, t[1:] + t[:1]))


def flagged_edges(scene):
    triangles, _, flags = scene.triangulation
    return sorted(
        (t[k], t[(k + 1) % 3])
        for t, f in zip(triangles.tolist(), flags)
        for k in range(3)
        if f >> k & 1
    )


@pytest.mark.parametrize("name", ODD_OUTLINES)
def test_odd_polygons_keep_their_area_from_any_corner_in_any_plane(name):
    outline, expected = ODD_OUTLINES[name]
    random = np.random.default_rng(0)
    for first in range(len(outline)):
        for step in (1, -1):
            flat = flat_polygon((outline[first:] + outline[:first])[::step])
            assert area(flat) == pytest.approx(expected)
            assert normals(flat)[:, 2].sum() == pytest.approx(step * expected)
            for _ in range(8):
                tilted = compose.placed(flat, rotation(random.normal(size=3), 50))
                assert area(tilted) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["dart", "straight corner", "straight corners", "straight run"])
def test_every_edge_is_kept_so_that_neighbours_meet_without_cracks(name):
    outline = ODD_OUTLINES[name][0]
    for first in range(count := len(outline)):
        scene = flat_polygon(outline[first:] + outline[:first])
        assert flagged_edges(scene) == [(k, (k + 1) % count) for k in range(count)]


def test_random_concave_polygons():
    random = np.random.default_rng(1)
    for count in random.integers(4, 120, 100):
        angles = (np.arange(count) + random.uniform(0, 0.9, count)) * 2 * np.pi / count
        x, y = random.uniform(0.2, 1, count) * [np.cos(angles), np.sin(angles)]
        size = 10.0 ** random.integers(-30, 30)
        matrix = (
            rotation(random.normal(size=3), 70) @ translation((1e4, 0, 0)) @ scaling([size] * 3)
        )
        scene = compose.placed(flat_polygon(zip(x, y)), matrix)
        shoelace = (x * np.roll(y, -1) - y * np.roll(x, -1)).sum() / 2
        assert area(scene) / size**2 == pytest.approx(shoelace)
        assert flagged_edges(scene) == [(k, (k + 1) % count) for k in range(count)]


def test_a_ring_that_winds_over_itself_becomes_a_fan():
    scene = viewer.Scene.from_arrays(np.eye(3), [[0, 0, 1, 2] * 50])
    assert len(scene.triangles()) == 198


def test_any_ring_of_points_gives_triangles_of_its_own_in_order():
    random = np.random.default_rng(2)
    faces = [random.integers(0, 30, count).tolist() for count in random.integers(3, 12, 500)]
    scene = viewer.Scene.from_arrays(random.integers(0, 3, (30, 3)), faces)
    triangles, face, _ = scene.triangulation
    assert np.array_equal(np.unique(face), np.arange(500)) and (np.diff(face) >= 0).all()
    assert all(set(triangle) <= set(faces[k]) for triangle, k in zip(triangles.tolist(), face))


@pytest.mark.parametrize(
    ("solid", "expected"),
    [
        (solids.box(), 8),
        (solids.tetrahedron(), 8 / 3),
        (solids.octahedron(), 4 / 3),
        (solids.dodecahedron(), (15 + 7 * 5**0.5) / 4 * (3 - 5**0.5) ** 3),
        (solids.sphere(64), 4 / 3 * np.pi),
        (solids.cylinder(64), 2 * np.pi),
        (solids.cone(64), 2 / 3 * np.pi),
        (solids.torus(96), 2 * np.pi**2 * 0.75 * 0.25**2),
        (solids.knot(20_000), 31.9 * np.pi * 0.6**2 / 3.6**3),
    ],
)
def test_solids_are_closed_and_face_outwards(solid, expected):
    edges = walked_edges(solid.triangulation.triangles)
    assert all(count == edges[b, a] == 1 for (a, b), count in edges.items())
    assert volume(solid) == pytest.approx(expected, rel=0.015)
    assert volume(compose.placed(solid, scaling((1, -1, 1)))) == pytest.approx(volume(solid))


@pytest.mark.parametrize("mirror", [1, -1])
def test_placing_and_moving_commute(mirror):
    motion = Motion(spin=40, axis=(1, 2, 3), pivot=(1, 0, 2), swing=(0, 1, 1))
    scene = compose.with_objects(solids.box(), motion=motion)
    matrix = scaling((2 * mirror, 2, 2)) @ rotation((0, 1, 1), 30) @ translation((3, 4, 5))
    expected = compose.placed(scene.at(0.7), matrix).vertices
    assert compose.placed(scene, matrix).at(0.7).vertices == pytest.approx(expected)


def test_a_flattened_quadric_is_only_its_polygons():
    assert compose.placed(solids.sphere(), scaling((1, 0, 1))).objects[0].quadric is None
