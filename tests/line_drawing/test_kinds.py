"""Tangents, folds, the near plane's cut, and all edges together with features."""

from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.line_drawing.segments import (
    assert_same,
    both,
    farthest,
    features,
    fixture,
    length,
    looking_at,
    loose_ends,
)
from viewer import Camera
from viewer.analysis.difference import line_difference
from viewer.scene import solids

CORNER = Camera((4, 5, 6), (0, 0, 0))
ISO = Camera((40, -40, 40), (0, 0, 0), (0, 0, 1), orthographic=True)
CUT = Camera((0, 0, 4), (0, 0, 0), near=3.5, orthographic=True)


def added_by_tangents(scene, camera):
    plain = {tuple(segment.round(9).ravel()) for segment in features(scene, camera)}
    found = features(scene, camera, tangents=True)
    return found[[tuple(segment.round(9).ravel()) not in plain for segment in found]]


def test_tangents_outline_the_flats_of_a_rounded_box():
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    flats = [
        np.insert(square * np.delete((20, 12, 5), axis), axis, side * (22, 14, 7)[axis], axis=1)
        for axis in range(3)
        for side in (-1, 1)
    ]
    expected = np.concatenate([np.stack([f, np.roll(f, 1, axis=0)], axis=1) for f in flats])
    assert_same(added_by_tangents(fixture("rounded-box.stl"), ISO), expected, 1e-5)


@pytest.mark.parametrize(("steps", "flat"), [(4, 3), (4, 0.6), (9, 0.3), (200, 1)])
def test_a_slot_has_four_tangents(steps, flat):
    angles = np.linspace(-np.pi / 2, np.pi / 2, 2 * steps + 1)
    end = np.column_stack([np.cos(angles) + flat / 2, np.sin(angles)])
    scene = solids.prism(np.concatenate([end, -end]))
    added = added_by_tangents(scene, CORNER)
    assert length(added) == pytest.approx(4 * np.ptp(scene.vertices[:, 2]))
    assert np.abs(added[..., :2]) == pytest.approx(np.tile((flat / 2, 1), (len(added), 2, 1)))


def uneven_cylinder():
    angles = np.cumsum(np.random.default_rng(0).uniform(1, 4, 60))
    angles *= 2 * np.pi / angles[-1]
    return solids.prism(np.column_stack([np.cos(angles), np.sin(angles)]))


@pytest.mark.parametrize(
    "make",
    [
        *(lambda n=n: solids.cylinder(n) for n in (16, 100, 5000)),
        uneven_cylinder,
        solids.sphere,
        solids.cone,
        solids.torus,
        solids.box,
        lambda: solids.knot(4000),
    ],
)
def test_a_solid_without_fillets_has_no_tangents(make):
    assert len(added_by_tangents(make(), CORNER)) == 0


def test_a_finely_divided_cylinder_keeps_its_silhouettes():
    lines = viewer.hidden_lines(solids.cylinder(5000), CORNER, "features")
    upright = lines.visible[np.ptp(lines.visible[..., 1], axis=1) > 1e-3]
    assert length(upright) == pytest.approx(4, abs=1e-3)


def test_the_fold_of_a_warped_polygon_is_drawn_where_it_is_the_outline():
    scene = fixture("warped-quad.obj")
    sides = 4 * np.hypot(2, 1.2)
    side_on = both(viewer.hidden_lines(scene, Camera((4, 1.2, -3), (0, 0.6, 0))))
    assert length(side_on) == pytest.approx(sides + np.sqrt(8))
    from_above = both(viewer.hidden_lines(scene, Camera((0.1, 9, 0), (0, 0.6, 0))))
    assert length(from_above) == pytest.approx(sides)


def test_with_all_edges_and_features_no_line_ends_in_mid_air():
    scene = fixture("pierce.toml")
    camera = replace(looking_at(scene, (0.3, 0.2, 1)), orthographic=True)
    across = np.linalg.svd([np.subtract(camera.eye, camera.target)])[2][1:].T
    edges, whole = (viewer.hidden_lines(scene, camera, e) for e in ("all", "all+features"))
    assert len(loose_ends(edges.visible @ across)) > 5
    assert len(loose_ends(whole.visible @ across)) == 0
    assert farthest(both(edges), both(whole)) < 1e-9
    assert farthest(features(scene, camera), both(whole)) < 1e-9


@pytest.mark.parametrize("edges", ["features", "all+features"])
@pytest.mark.parametrize("orthographic", [True, False])
def test_the_near_plane_cuts_a_circle_from_a_sphere(edges, orthographic):
    camera = replace(CUT, orthographic=orthographic)
    visible = viewer.hidden_lines(fixture("cut-sphere.toml"), camera, edges).visible
    circle = visible[(np.abs(visible[..., 2] - 0.5) < 1e-6).all(axis=1)]
    assert np.linalg.norm(circle[..., :2], axis=2) == pytest.approx(0.866, abs=0.012)
    assert length(circle) == pytest.approx(2 * np.pi * 0.866, rel=0.01)
    assert len(loose_ends(circle)) == 0


def test_the_cut_of_two_sided_faces_is_drawn_once():
    cube = solids.box().triangles()
    scene = scenes.soup(np.concatenate([cube, cube[:, ::-1]]))
    assert length(features(scene, CUT)) == pytest.approx(24 + 8)


@pytest.mark.parametrize(
    ("name", "camera", "options"),
    [
        ("cut-sphere.toml", CUT, {"edges": "features"}),
        ("cut-sphere.toml", replace(CUT, orthographic=False), {"edges": "features"}),
        (
            "cut-sphere.toml",
            replace(CUT, eye=(20, 30, 60), near=69.5, fov=2),
            {"edges": "features"},
        ),
        ("rounded-box.stl", ISO, {"edges": "features", "tangents": True}),
        ("pierce.toml", None, {"edges": "all+features"}),
        ("warped-quad.obj", Camera((4, 1.2, -3), (0, 0.6, 0)), {"edges": "all"}),
    ],
)
def test_opengl_draws_them_too(name, camera, options):
    cpu, gl = (
        viewer.render(fixture(name), camera, method, (240, 180), **options)
        for method in ("hidden-line", "gl")
    )
    assert line_difference(cpu, gl).counts["wrong"] <= 0.02 * cpu.counters["pixels"]
