"""What the seven ray casters share, and what makes each one itself."""

import itertools
import re
import threading
from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera, SceneError, State, limits
from viewer.jit import threads
from viewer.jit.budget import Budget, Cancelled
from viewer.methods import registry
from viewer.methods.raycast import tree
from viewer.methods.raycast.planes import NO_AXIS
from viewer.pipeline.run import prepared, run
from viewer.pipeline.shade import AMBIENT, FILL_DIRECTION, FILL_LIGHT, KEY_DIRECTION, KEY_LIGHT
from viewer.pipeline.view import distance_at, ray_through
from viewer.rendering import make_request
from viewer.scene import solids
from viewer.scene.compose import joined, painted, placed, with_objects
from viewer.scene.objects import rotation, scaling, translation
from viewer.scene.state import object_overrides

CASTERS = list(registry.FAMILIES["Ray casting"])
TREES = ["raycast-bvh", "raycast-octree", "raycast-kd", "raycast-bsp"]
SIZE = (80, 60)
PLAIN = State(shading="none", background=(0, 0, 0))
# In a picture 9 pixels square, pixel centres lie on whole coordinates from -4 to 4.
ON_LATTICE = Camera((0, 0, 4.5), (0, 0, 0), fov=90, orthographic=True)
SKEW = scaling((1, 0.6, 0.8)) @ rotation((1, 2, 3), 50) @ translation((0.1, -0.1, 0.05))

every_caster = pytest.mark.parametrize("method", CASTERS)


def pane(z, color, half=1.0):
    corners = [(-half, -half, z), (half, -half, z), (half, half, z), (-half, half, z)]
    return painted(solids.polygon(corners), color)


def structure(scene, method, **options):
    return prepared(make_request(scene, method=method, options=options), Budget())[0].structure


def hit_points(scene, camera, frame):
    """Where each covered pixel's depth puts its hit, in scene coordinates."""
    view = make_request(scene, camera, size=frame.face.shape[::-1]).view
    y, x = np.nonzero(frame.face >= 0)
    ahead = distance_at(view, frame.depth[y, x].astype(float))
    origin, direction = ray_through(view, x, y)
    return scene.mesh.to_scene(np.stack([o + ahead * d for o, d in zip(origin, direction)], -1))


def mixture(seed):
    """Glass and opaque triangles among quadrics."""
    random = np.random.default_rng(seed)
    parts = [scenes.random_triangles(seed, 150, 0.3)]
    for solid in (solids.sphere(8), solids.cylinder(8), solids.cone(8)):
        place = scaling(random.uniform(0.2, 0.5, 3)) @ rotation(random.normal(size=3), 70)
        parts.append(placed(solid, place @ translation(random.uniform(-1, 1, 3))))
    scene = joined(parts)
    colors = random.uniform(0.2, 1, (scene.face_count, 4))
    colors[::3, 3] = 1
    return replace(scene, colors=colors)


@pytest.mark.parametrize("method", CASTERS[1:])
def test_a_structure_changes_the_work_but_not_the_picture(method):
    for seed, camera in enumerate((scenes.OUTSIDE, scenes.INSIDE, ON_LATTICE)):
        scene, state = mixture(seed), State(cull=("none", "back", "front")[seed])
        plain = viewer.render(scene, camera, "raycast", SIZE, state, shadows=True)
        frame = viewer.render(scene, camera, method, SIZE, state, shadows=True)
        assert np.array_equal(frame.color, plain.color)
        assert np.array_equal(frame.face, plain.face)
        assert frame.counters["intersection_tests"] < plain.counters["intersection_tests"]


@every_caster
def test_layered_glass_follows_the_blending_formula_in_any_order(method):
    layers = [(0.6, (1, 0.2, 0, 0.5)), (0.0, (0, 1, 0.3, 0.25)), (-0.6, (0.1, 0, 1, 0.7))]
    expected = np.array(State().background)
    for _, (*color, alpha) in reversed(layers):
        expected = alpha * np.array(color) + (1 - alpha) * expected
    for order in itertools.permutations(layers):
        scene = joined(pane(*layer) for layer in order)
        frame = viewer.render(scene, scenes.HEAD_ON, method, (9, 9), State(shading="none"))
        assert np.abs(frame.color[4, 4, :3] - 255 * expected).max() <= 0.51
        assert frame.face[4, 4] == order.index(layers[0])


@every_caster
def test_glass_at_one_depth_is_all_counted_and_a_wall_ends_it(method):
    glass = pane(0, (1, 1, 1, 0.25))
    scene = joined([pane(-2, (0, 1, 0)), glass, pane(-1, (1, 0, 0)), glass, glass])
    frame = viewer.render(scene, scenes.HEAD_ON, method, (1, 1), PLAIN)
    assert frame.color[0, 0, :3].tolist() == [255, *[round(255 * (1 - 0.75**3))] * 2]
    assert frame.counters["hits"] == frame.counters["rays"] == 4


@every_caster
@pytest.mark.parametrize("bumpy", [False, True])
def test_rays_through_shared_edges_and_corners_hit_once(method, bumpy):
    for spacing in (1, 2):  # through corners only, and through sides and diagonals too
        x, y = np.meshgrid(*[np.arange(-6.0, 7, spacing)] * 2)
        z = np.random.default_rng(1).uniform(-1, 1, x.shape) * bumpy
        scene = painted(solids.sheet(np.stack([x, y, z], axis=-1)), (1, 1, 1, 0.4))
        frame = viewer.render(scene, ON_LATTICE, method, (9, 9), PLAIN)
        assert (frame.color[..., :3] == 102).all()


def test_rays_aimed_at_the_corners_of_a_closed_mesh_leave_it_once():
    ball = placed(with_objects(solids.sphere(10), quadric=None), SKEW)
    scene = painted(ball, (1, 1, 1, 0.4))
    eyes = np.random.default_rng(0).uniform(-0.2, 0.2, (len(scene.vertices), 3))
    for eye, corner in zip(eyes, scene.vertices):
        frame = viewer.render(scene, Camera(eye, corner), "raycast-kd", (1, 1), PLAIN)
        assert frame.counters["hits"] == 1


@pytest.mark.parametrize("solid", [solids.sphere, solids.cylinder, solids.cone])
@pytest.mark.parametrize("cull", ["none", "front"])
def test_quadrics_look_like_a_very_fine_tessellation(solid, cull):
    coarse, fine = placed(solid(6), SKEW), placed(solid(200), SKEW)
    cameras = [
        Camera((1.3, 1.1, 3.6), (0, 0, 0), near=1, far=7),
        Camera((0, -3, 1), (0, 0, 0), near=2.9, far=5, orthographic=True),  # the near plane cuts
        Camera((0.1, -0.2, 0), (1, 0, 1), fov=100, near=0.01, far=3),
    ]
    for camera in cameras:
        exact = viewer.render(coarse, camera, "raycast", SIZE, State(cull=cull))
        drawn = viewer.render(fine, camera, "zbuffer", SIZE, State(cull=cull))
        assert (exact.face >= 0).mean() > 0.05
        assert (np.abs(exact.depth - drawn.depth) > 2e-3).mean() < 0.003
        assert (np.abs(exact.color.astype(int) - drawn.color) > 5).mean() < 0.003


@pytest.mark.parametrize("solid", [solids.cylinder, solids.cone])
def test_quadrics_seen_along_their_axes_and_sides(solid):
    scene = painted(solid(8), (1, 1, 1, 0.4))
    for eye in ((0, 4, 0), (0, -4, 0), (4, 0, 0), (2, -4, 0), (-2, 4, 0)):
        camera = Camera(eye, (0, 0, 0), up=(0, 0, 1), orthographic=True)
        frame = viewer.render(scene, camera, "raycast", (41, 41), PLAIN)
        assert set(np.unique(frame.color[..., 0])) == {0, 163}  # in and out, or not at all
        assert frame.color[21, 20, 0] == 163


def test_a_sphere_is_round_and_counts_as_its_nearest_polygons():
    scene = placed(solids.sphere(6), scaling((3, 3, 3)) @ translation((10, 20, 30)))
    camera = Camera((14, 25, 39), (10, 20, 30))
    frame = viewer.render(scene, camera, "raycast-bvh", (40, 30))
    points = hit_points(scene, camera, frame)
    assert np.allclose(np.linalg.norm(points - (10, 20, 30), axis=1), 3, atol=1e-5)

    weights = np.array([(a, b, 40 - a - b) for a in range(41) for b in range(41 - a)]) / 40
    samples = weights @ scene.triangles()
    for point, face in zip(points, frame.face[frame.face >= 0]):
        gaps = np.linalg.norm(samples - point, axis=-1).min(axis=1)
        assert gaps[scene.triangulation.face == face].min() < gaps.min() + 0.03


def test_fitted_planes_do_not_cut_a_quadric_that_bulges_past_its_polygons():
    scene, camera = placed(solids.sphere(6), scaling((5, 1, 1))), Camera((20, 0, 0), (0, 0, 0))
    frame = viewer.render(scene, camera, "raycast", (1, 1), State(cull="back"))
    assert frame.face[0, 0] >= 0


@every_caster
def test_quadrics_can_be_left_to_their_polygons(method):
    scene = placed(solids.cone(5), SKEW)
    oracle = Oracle(scene, scenes.OUTSIDE, SIZE)
    assert oracle.wrong(viewer.render(scene, scenes.OUTSIDE, method, SIZE).face)
    frame = viewer.render(scene, scenes.OUTSIDE, method, SIZE, analytic=False)
    assert oracle.wrong(frame.face) == []


@every_caster
@pytest.mark.parametrize("opacity", [1.0, 0.4])
def test_a_shadow_takes_away_the_key_light(method, opacity):
    towards_light = np.multiply(KEY_DIRECTION, 2 / KEY_DIRECTION[2])
    shade = placed(pane(0, (1, 1, 1, opacity), half=0.4), translation(towards_light))
    scene = joined([pane(0, (1, 1, 1), half=5), shade])
    lit = viewer.render(scene, ON_LATTICE, method, (9, 9))
    frame = viewer.render(scene, ON_LATTICE, method, (9, 9), shadows=True)
    light = AMBIENT + FILL_LIGHT * FILL_DIRECTION[2] + KEY_LIGHT * KEY_DIRECTION[2] * (1 - opacity)
    assert frame.color[4, 4, 0] == round(255 * light)
    assert np.argwhere(frame.color[..., 0] != lit.color[..., 0]).tolist() == [[4, 4]]
    assert frame.counters["shadow_rays"] >= 81 and lit.counters["shadow_rays"] == 0


@pytest.mark.parametrize("solid", [solids.dodecahedron, solids.sphere, solids.cone])
def test_a_convex_solid_does_not_shadow_itself(solid):
    scene = placed(solid(), SKEW)
    frames = [viewer.render(scene, None, "raycast-bvh", SIZE, shadows=on) for on in (False, True)]
    assert np.array_equal(frames[0].color, frames[1].color)


@every_caster
@pytest.mark.parametrize("mode", ["line", "point"])
def test_ribbons_cover_the_pixels_that_the_rasteriser_does(method, mode):
    wired = with_objects(solids.box(), overrides=object_overrides({"polygon_mode": mode}))
    scene = joined([pane(0, (1, 0, 0), half=3), placed(wired, scaling((2, 2, 2)))])
    for camera in (Camera((3, 4, 8), (0, 0, 0)), ON_LATTICE):
        for size in (SIZE, (18, 18)):  # at 18 the lines run exactly between pixel centres
            frame = viewer.render(scene, camera, method, size, State(cull="back"))
            drawn = viewer.render(scene, camera, "zbuffer", size, State(cull="back"))
            assert (frame.face > 0).any()
            assert ((frame.face > 0) != (drawn.face > 0)).sum() <= (size == SIZE) * 2


def test_plain_tests_everything_and_bounds_skip_whole_objects():
    scene = joined(placed(solids.box(), translation((x, 0, 0))) for x in (-3, 0, 3))
    plain = viewer.render(scene, ON_LATTICE, "raycast", SIZE).counters
    assert plain["intersection_tests"] == 36 * plain["rays"] == 36 * 80 * 60
    boxes = viewer.render(scene, ON_LATTICE, "raycast-bounds", SIZE)
    spheres = viewer.render(scene, ON_LATTICE, "raycast-bounds", SIZE, volume="sphere")
    assert boxes.counters["intersection_tests"] == 12 * boxes.counters["pixels"]
    assert boxes.counters["objects_skipped"] == 3 * 80 * 60 - boxes.counters["pixels"]
    assert 0 < spheres.counters["objects_skipped"] < boxes.counters["objects_skipped"]
    assert np.array_equal(boxes.color, spheres.color)


def test_bounding_spheres_hold_quadrics():
    scene = mixture(5)
    frame = viewer.render(scene, None, "raycast-bounds", SIZE, volume="sphere")
    assert np.array_equal(frame.color, viewer.render(scene, None, "raycast", SIZE).color)


@pytest.mark.parametrize("method", [*TREES, "raycast-grid"])
def test_a_structure_is_built_once_and_leaves_few_tests(method):
    scene = viewer.load("knot:5000")
    request = make_request(scene, None, method, SIZE)
    frame, built = run(replace(request, heat=True)), structure(scene, method)
    assert frame.counters["intersection_tests"] < 20 * frame.counters["rays"]
    assert (
        frame.heat.sum() == frame.counters["intersection_tests"] + frame.counters["nodes_visited"]
    )
    viewer.render(scene, scenes.INSIDE, method, SIZE)
    assert structure(scene, method) is built


def test_the_hierarchy_parts_by_area_and_lists_each_triangle_once():
    crowd = scenes.random_triangles(0, 200, 0.1)
    scene = joined([crowd, placed(scenes.random_triangles(1, 3), translation((50, 0, 0)))])
    nodes, members, *_ = structure(scene, "raycast-bvh")
    assert sorted(members) == list(range(203))
    assert nodes["box"][1, 1, 0] < nodes["box"][2, 0, 0] - 1  # not at the median


@every_caster
def test_a_ray_does_the_same_work_in_any_packet(method):
    """Stepping packs rays by row, and a whole frame by tile. In so wide a view they disagree."""
    cameras = [replace(scenes.INSIDE, fov=170), scenes.OUTSIDE, ON_LATTICE]
    for seed, camera in enumerate(cameras):
        request = make_request(mixture(seed), camera, method, (21, 14), options={"shadows": True})
        tiles, rows = (run(replace(request, heat=True, steps=steps)) for steps in (None, 21 * 14))
        assert np.array_equal(tiles.heat, rows.heat)
        assert np.array_equal(tiles.color, rows.color)
        assert tiles.counters == rows.counters


def test_the_grid_lists_a_triangle_only_in_cells_that_it_reaches():
    scene = scenes.soup([[(0, 0, 0), (1, 1, 1), (1, 1, 0.999)]] * 10)
    grid = structure(scene, "raycast-grid", density=100)
    assert grid.shape.tolist() == [10, 10, 10]
    cells = np.argwhere(np.diff(grid.starts).reshape(grid.shape))
    assert len(cells) >= 10 and np.ptp(cells, axis=1).max() <= 1


def test_a_flat_scene_gets_one_layer_of_cells():
    grid = structure(pane(0, (1, 1, 1)), "raycast-grid", density=50)
    assert grid.shape.tolist() == [10, 10, 1]


def test_octree_options_limit_its_depth_and_its_leaves():
    scene = viewer.load("knot:2000")
    assert viewer.render(scene, None, "raycast-octree", SIZE, depth=3).counters["levels"] == 4
    assert 8 < structure(scene, "raycast-octree", leaf_size=40).nodes["count"].max() <= 40


@pytest.mark.parametrize("name", ["cyclic-overlap", "piercing", "knot:2000"])
def test_the_bsp_tree_cuts_along_polygons(name):
    scene = viewer.load(name)
    nodes = structure(scene, "raycast-bsp").nodes
    inner = nodes[nodes["child"] > 0]
    own = inner["plane"][inner["axis"] == NO_AXIS]
    assert len(own) > len(inner) / 2
    assert viewer.render(scene, None, "raycast-bsp", SIZE).counters["polygon_planes"] == len(own)
    for plane in own[:200]:
        assert np.abs(scene.mesh.planes - plane).max(axis=1).min() < 1e-9


@pytest.mark.parametrize("method", TREES)
def test_trees_stay_small_where_splitting_cannot_help(method):
    pile = scenes.soup(np.tile(scenes.random_triangles(0, 2).triangles(), (500, 1, 1)))
    assert viewer.render(pile, None, method, (4, 4)).counters["references"] <= 1000 * 32 * 8


@pytest.mark.parametrize("method", [*TREES, "raycast-grid"])
def test_too_large_a_structure_is_refused(method, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 10_000)
    with pytest.raises(SceneError, match="memory limit"):
        viewer.render(viewer.load("knot:2000"), None, method, SIZE)


@pytest.mark.parametrize("method", TREES)
def test_counters_do_not_depend_on_the_cores(method, monkeypatch):
    counters = []
    for cores in (1, 5):
        monkeypatch.setattr(threads, "CORES", cores)
        monkeypatch.setattr(tree, "CORES", cores)
        counters.append(viewer.render(viewer.load("knot:6000"), None, method, (200, 99)).counters)
    assert counters[0] == counters[1]


@pytest.mark.parametrize("method", CASTERS[1:])
def test_structures_are_drawn_by_level(method):
    scene, entry = mixture(0), registry.find(method)
    built = prepared(make_request(scene, method=method), Budget())[0]
    levels = [entry.structure(built, scene.mesh, level) for level in (0, 1, 99)]
    assert len(levels[0]) and len(levels[2]) == 0
    assert all(level.shape[1:] == (2, 3) and (np.abs(level) < 3).all() for level in levels)


@every_caster
def test_a_step_shows_what_its_ray_did(method):
    scene, step = viewer.load("piercing"), 30 * 80 + 41
    before, frame = (viewer.render(scene, None, method, SIZE, steps=n) for n in (step - 1, step))
    told = frame.explanation.summary
    assert f"pixel (40, 30) hits polygon {frame.face[30, 40]}," in told
    assert frame.face[30, 40] != before.face[30, 40]
    for pattern, counter in (
        (r"(\d+) test", "intersection_tests"),
        (r"(\d+) \w+ visit", "nodes_visited"),
    ):
        spent = frame.counters.get(counter, 0) - before.counters.get(counter, 0)
        assert sum(map(int, re.findall(pattern, told))) == spent
    view = make_request(scene, None, method, SIZE).view
    ahead = distance_at(view, float(frame.depth[30, 40])) / scene.mesh.scale
    assert float(re.search(r"(\S+) ahead", told)[1]) == pytest.approx(ahead, rel=1e-3)
    assert any(
        np.allclose(mark.segments[:1, 0], [view.eye])
        for mark in frame.explanation.marks
        if mark.segments.shape == (1, 2, 3)
    )


def test_a_slow_frame_shows_progress_and_can_be_cancelled():
    request = make_request(viewer.load("knot:50000"), None, "raycast", (1024, 768))
    budget = Budget()

    def cancel_once_under_way():
        while not budget.progress:
            threading.Event().wait(0.001)
        budget.cancel()

    threading.Thread(target=cancel_once_under_way, daemon=True).start()
    with pytest.raises(Cancelled):
        run(request, budget)
    assert budget.progress < 0.5


@every_caster
def test_of_coplanar_polygons_the_first_is_shown_without_speckle(method):
    scene = placed(joined([pane(0, (1, 0, 0)), pane(0, (0, 1, 0), half=0.7)]), SKEW)
    assert set(np.unique(viewer.render(scene, None, method, SIZE).face)) == {-1, 0}


def test_polygons_on_a_quadric_have_clean_borders():
    """Beside an edge or a corner, a point of the sphere is equally near to several polygons."""
    face = viewer.render(placed(solids.sphere(12), SKEW), None, "raycast", (400, 400)).face
    alike = sum(np.roll(face, shift, axis) == face for shift in (-1, 1) for axis in (0, 1))
    inner = np.all([np.roll(face, s, axis) >= 0 for s in (-20, 20) for axis in (0, 1)], axis=0)
    assert np.count_nonzero((alike == 0) & inner) <= 2
