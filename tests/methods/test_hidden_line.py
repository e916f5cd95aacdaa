"""Hidden-line removal: the segments against Embree and worked examples, and then the picture."""

from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import embree_scene, unit
from viewer import Camera, SceneError, State, limits
from viewer.analysis.difference import line_difference
from viewer.hardware.calls import line_listing
from viewer.methods import registry
from viewer.rendering import make_request
from viewer.scene import gallery, solids
from viewer.scene.compose import joined, painted, placed, with_objects
from viewer.scene.objects import rotation, scaling, translation
from viewer.scene.state import object_overrides

FRONT = Camera((0, 0, 9), (0, 0, 0), orthographic=True)
CORNER = Camera((4, 5, 6), (0, 0, 0))
SQUARE = solids.polygon([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])


def length(segments):
    return np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum()


def whole_length(scene, camera):
    """Of the polygons' edges, and of the diagonals at which a polygon turns from the eye."""
    corners, starts = scene.polygons
    edges = set()
    for ring in np.split(scene.vertices[corners], starts[1:-1]):
        ring = list(map(tuple, ring.tolist()))
        edges.update(tuple(sorted(edge)) for edge in zip(ring, ring[1:] + ring[:1]))
    mesh, view = scene.mesh, make_request(scene, camera).view
    sides = np.sign(mesh.planes @ ((*view.eye, 1) if view.perspective else (*view.forward, 0)))
    diagonals = {}
    for t, ring in enumerate(scene.triangles().tolist()):
        for edge in zip(ring, ring[1:] + ring[:1]):
            diagonals.setdefault((mesh.face[t], *sorted(map(tuple, edge))), set()).add(sides[t])
    edges.update(key[1:] for key, seen in diagonals.items() if seen == {-1, 1})
    return length(np.array(list(edges)))


def misjudged_share(scene, camera, lines, samples=20_000):
    """By Embree, with a ray from the near plane to each of many points spread over the lines."""
    camera = make_request(scene, camera).camera
    centre, radius = scene.mesh.centre, scene.mesh.scene_radius
    segments = (np.concatenate([lines.visible, lines.hidden]) - centre) / radius
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    random = np.random.default_rng(0)
    chosen = random.choice(len(segments), samples, p=lengths / lengths.sum())
    start, end = segments[chosen].transpose(1, 0, 2)
    points = start + random.random((samples, 1)) * (end - start)

    eye, forward = (camera.eye - centre) / radius, unit(np.subtract(camera.target, camera.eye))
    ahead = (points - eye) @ forward
    near = -eye @ forward - 2 if camera.orthographic else 0
    near = near if camera.near is None else camera.near / radius
    in_range = (ahead > near) & (ahead < (np.inf if camera.far is None else camera.far / radius))
    sight = np.tile(forward, (samples, 1))
    if not camera.orthographic:
        sight = (points - eye) / ahead[:, None]
    embree = embree_scene((scene.triangles() - centre) / radius)

    def seen(shift, tie):
        origins = points + shift - sight * (ahead - near)[:, None]
        hits = embree.run(np.float32(origins), np.float32(sight), output=1)
        return in_range & ((hits["primID"] < 0) | (hits["tfar"] > ahead - near - tie))

    # Floats cannot judge a ray that grazes an outline, so either answer from close by will do.
    claimed = chosen < len(lines.visible)
    shifts = [0, *(2e-6 * random.normal(size=(6, 3)))]
    right = [seen(shift, tie) == claimed for shift in shifts for tie in (2e-6, 3e-5)]
    return 1 - np.any(right, axis=0).mean()


def check(scene, camera):
    lines = viewer.hidden_lines(scene, camera)
    whole = whole_length(scene, camera)
    assert length(lines.visible) + length(lines.hidden) == pytest.approx(whole, 1e-8)
    assert misjudged_share(scene, camera, lines) <= 2e-4
    assert misjudged_share(scene, camera, viewer.hidden_lines(scene, camera, "features")) <= 1e-3


@pytest.mark.parametrize("name", gallery.SCENES)
def test_gallery_against_embree(name):
    check(viewer.load({"city": "city:8", "knot": "knot:4000"}.get(name, name)), None)


@pytest.mark.parametrize("name", ["cornell_box.obj", "suzanne.obj", "teapot.obj", "fandisk.obj"])
def test_real_models_against_embree(name):
    check(viewer.load(scenes.model_path(name)), None)


@pytest.mark.parametrize("case", scenes.HARD_CASES)
def test_hard_cases_against_embree(case):
    check(*scenes.HARD_CASES[case](0))


def test_a_cube_shows_nine_edges_and_hides_three():
    lines = viewer.hidden_lines(solids.box(), CORNER)
    assert (lines.visible.shape, lines.hidden.shape) == ((9, 2, 3), (3, 2, 3))
    assert lines.visible.dtype == lines.hidden.dtype == np.float64
    assert (lines.hidden == -1).all(axis=2).any(axis=1).all()


def test_an_edge_exactly_behind_another_is_hidden():
    lines = viewer.hidden_lines(solids.box(), FRONT)
    assert len(lines.visible) == 4 and (lines.visible[..., 2] == 1).all()


def test_an_edge_is_cut_where_it_pierces_a_polygon():
    spike = solids.polygon([(-0.5, 0, -1), (0.5, 0.5, 3), (0.5, -0.5, 3)])
    hidden = viewer.hidden_lines(joined([SQUARE, spike]), FRONT).hidden
    ends = sorted(hidden.reshape(-1, 3).round(9).tolist())
    assert ends == [[-0.5, 0, -1], [-0.5, 0, -1], [-0.25, -0.125, 0], [-0.25, 0.125, 0]]


def test_the_field_of_view_sets_no_limit():
    scene = scenes.random_triangles(1)
    narrow, wide = (viewer.hidden_lines(scene, replace(CORNER, fov=fov)) for fov in (0.01, 120))
    assert np.array_equal(narrow.visible, wide.visible)


def test_what_is_clipped_away_is_hidden_and_hides_nothing():
    sheets = joined(placed(SQUARE, translation((0, 0, z))) for z in (10, 5, 0, -20))
    for near, far, seen in ((None, None, 5), (5, None, 0), (5, 6, None), (12, None, -20)):
        lines = viewer.hidden_lines(sheets, Camera((0, 0, 9), (0, 0, 0), near=near, far=far))
        assert lines.visible[..., 2].ravel().tolist() == ([] if seen is None else [seen] * 8)
        assert length(lines.visible) + length(lines.hidden) == 32


def test_culling_by_the_scene_drops_no_segment():
    cube = with_objects(solids.box(), overrides=object_overrides({"cull": "back"}))
    assert len(viewer.hidden_lines(cube, CORNER).hidden) == 3


def features(scene, camera, **options):
    lines = viewer.hidden_lines(scene, camera, "features", **options)
    return np.concatenate([lines.visible, lines.hidden])


def test_features_of_a_cylinder_are_its_rims_and_two_silhouettes():
    rims = 2 * 32 * 2 * np.sin(np.pi / 32)
    assert length(features(solids.cylinder(32), CORNER)) == pytest.approx(rims + 2 * 2)
    everything = features(solids.cylinder(32), CORNER, crease_angle=10)
    assert length(everything) == pytest.approx(rims + 32 * 2)


def test_features_depend_on_neither_winding_nor_shared_vertices():
    triangles = solids.sphere(24).triangles()
    expected = length(features(scenes.soup(triangles), CORNER))
    assert 2 * np.pi < expected < 3 * np.pi  # a zigzag around the sphere
    triangles[::3] = triangles[::3, ::-1]
    assert length(features(scenes.soup(triangles), CORNER)) == pytest.approx(expected)


def test_features_hold_the_line_where_polygons_cut_each_other():
    upright = placed(SQUARE, scaling((0.5, 0.5, 1)) @ rotation((0, 1, 0), 70))
    assert length(features(joined([SQUARE, upright]), CORNER)) == pytest.approx(8 + 4 + 1)


def test_a_line_of_contact_is_drawn_once():
    floor = placed(SQUARE, scaling((3, 3, 1)) @ rotation((1, 0, 0), 90))
    standing = placed(solids.box(), translation((0, 1, 0)))
    assert length(features(joined([floor, standing]), CORNER)) == pytest.approx(24 + 24)
    half_sunk = features(joined([floor, solids.sphere(32)]), Camera((0.1, 3, 0), (0, 0, 0)))
    in_floor = half_sunk[(np.abs(half_sunk[..., 1]) < 1e-9).all(axis=1)]
    assert length(in_floor) == pytest.approx(24 + 32 * 2 * np.sin(np.pi / 32))


def fence(count):
    """Crossed laths, so that each edge of the farther ones is cut many times."""
    lath = np.array([(0, -1, 0), (0.5 / count, -1, 0), (0.5 / count, 1, 0), (0, 1, 0)])
    upright = lath + np.linspace(-0.9, 0.9, count)[:, None, None] * (1, 0, 0)
    return scenes.soup(np.concatenate([upright, upright[..., [1, 0, 2]] - (0, 0, 1)]))


def test_there_is_room_for_any_number_of_parts(monkeypatch):
    assert len(viewer.hidden_lines(fence(60), FRONT).hidden) == 2 * 60 * 60
    frame = viewer.render(fence(60), FRONT, "hidden-line")
    assert (frame.counters["edges"], frame.counters["hidden_parts"]) == (480, 7200)
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 1000)
    with pytest.raises(SceneError, match="memory limit"):
        viewer.hidden_lines(fence(60), FRONT)


def test_a_scene_with_no_edge_of_any_length():
    point = scenes.soup(np.ones((1, 3, 3)))
    for edges in ("all", "features"):
        assert viewer.hidden_lines(point, edges=edges).visible.shape == (0, 2, 3)
        for method in ("hidden-line", "gl"):
            frame = viewer.render(point, method=method, edges=edges, hidden="dashed")
            assert (frame.face == -1).all()


def test_bad_arguments():
    with pytest.raises(SceneError, match="did you mean 'features'"):
        viewer.hidden_lines(SQUARE, edges="feature")
    with pytest.raises(TypeError, match=r"viewer\.Scene"):
        viewer.hidden_lines("cube")


def picture(scene, method="hidden-line", state=None, camera=CORNER, **options):
    if method == "gl":
        cpu = registry.find("hidden-line")
        options = cpu.gl_options(cpu.checked_options(options))
    return viewer.render(scene, camera, method, (240, 180), state, **options)


def test_counters_on_a_cube():
    counters = picture(solids.box()).counters
    assert (counters["edges"], counters["whole_edges"], counters["piercings"]) == (12, 12, 0)
    assert (counters["visible_parts"], counters["hidden_parts"]) == (9, 3)
    assert 3 <= counters["cuts"] <= counters["comparisons"] < 12 * 12
    culled = picture(solids.box(), state=State(cull="back")).counters
    assert (culled["edges"], culled["culled"], culled["cuts"]) == (9, 6, 0)
    assert picture(viewer.load("piercing")).counters["piercings"] > 0


@pytest.mark.parametrize("method", ["hidden-line", "gl"])
def test_hidden_parts_are_removed_dashed_or_dimmed(method):
    removed, dashed, dimmed = (
        picture(solids.box(), method, hidden=hidden) for hidden in ("removed", "dashed", "dimmed")
    )
    visible = removed.face >= 0
    behind = (dimmed.face >= 0) & ~visible
    assert behind.sum() > 80
    assert (dashed.face >= 0)[behind].mean() == pytest.approx(0.5, abs=0.1)
    assert np.array_equal(dimmed.color[visible], removed.color[visible])
    assert dimmed.color[behind, 0].max() < 0.6 * removed.color[visible, 0].min()


@pytest.mark.parametrize("method", ["hidden-line", "gl"])
@pytest.mark.parametrize("background", [State().background, (1, 1, 1), (0.5, 0.5, 0.5)])
@pytest.mark.parametrize("color", [(0, 0, 0), (1, 1, 1), (0, 0, 1), (1, 1, 0)])
def test_lines_stand_out_from_any_background(method, background, color):
    frame = picture(painted(solids.box(), color), method, State(background=background))
    contrast = (frame.color[frame.face >= 0, :3] / 255 - background) @ (0.299, 0.587, 0.114)
    assert np.abs(contrast).min() > 0.45


def test_depth_cueing_fades_far_lines():
    frame = picture(viewer.load("plot:10"), depth_cue=True, state=State(background=(0, 0, 0)))
    plain = picture(viewer.load("plot:10"), state=State(background=(0, 0, 0)))
    drawn = frame.face >= 0
    share = frame.color[drawn, 1] / plain.color[drawn, 1]
    assert np.corrcoef(share, frame.depth[drawn])[0, 1] < -0.95
    assert share.min() > 0.15


def test_a_line_shows_the_polygon_that_it_belongs_to():
    scene = viewer.load("cyclic-overlap")
    frame = viewer.render(scene, method="hidden-line", size=(240, 180))
    filled = np.pad(viewer.render(scene, size=(240, 180)).face, 1)
    around = np.lib.stride_tricks.sliding_window_view(filled, (3, 3))
    beside_it = (around == frame.face[..., None, None]).any(axis=(2, 3))
    assert beside_it[frame.face >= 0].mean() > 0.99


@pytest.mark.parametrize("name", ["still-life", "piercing", "concave", "moving", "city:4"])
@pytest.mark.parametrize(
    ("state", "options"),
    [
        (State(), {}),
        (State(cull="back", fog="exp"), {"edges": "features", "hidden": "dimmed"}),
        (
            State(cull="front", front_face="cw"),
            {"edges": "features", "hidden": "dashed", "depth_cue": True},
        ),
        (State(depth_func="never", polygon_mode="point", blend=True), {"hidden": "dashed"}),
    ],
)
def test_opengl_draws_the_same_lines(name, state, options):
    scene = viewer.load(name)
    cpu, gl = (picture(scene, method, state, None, **options) for method in ("hidden-line", "gl"))
    assert line_difference(cpu, gl).counts["wrong"] <= 0.02 * cpu.counters["pixels"]
    same = (cpu.face == gl.face) & (cpu.face >= 0)
    assert same.sum() > 0.8 * cpu.counters["pixels"]
    assert np.quantile(np.abs(cpu.color[same].astype(int) - gl.color[same]).max(axis=1), 0.75) <= 2


def test_opengl_draws_surfaces_as_before_after_lines():
    before = viewer.render(solids.box(), CORNER, "gl", state=State(polygon_mode="line"))
    picture(solids.box(), "gl", hidden="dashed", depth_cue=True)
    after = viewer.render(solids.box(), CORNER, "gl", state=State(polygon_mode="line"))
    assert np.array_equal(before.color, after.color)


def test_the_calls_of_the_line_pass_as_text():
    def text(**options):
        return line_listing(make_request(SQUARE, None, "hidden-line", options=options))

    assert "glPolygonOffset(" in text() and "GL_GREATER" not in text()
    assert "glDepthFunc(GL_GREATER);" in text(hidden="dimmed")
    assert "glLineStipple(1, 0x0F0F);" in text(hidden="dashed")
    assert "glEnable(GL_FOG);" in text(depth_cue=True)
    foggy = make_request(SQUARE, None, "hidden-line", state=State(fog="linear", fog_end=7))
    assert "glFogf(GL_FOG_END, 7);" in line_listing(foggy)


def test_steps_show_each_decision():
    scene = viewer.load("piercing")
    whole = viewer.render(scene, method="hidden-line", size=(40, 30))
    assert whole.steps == 2 * whole.counters["edges"] + whole.counters["comparisons"]
    told = [
        viewer.render(scene, method="hidden-line", size=(40, 30), steps=steps).explanation
        for steps in range(1, whole.steps + 1)
    ]
    for decision in ("is next", "passes beside", "is not behind", "hides the line", "is done"):
        assert any(decision in step.summary for step in told)
    assert sum("pierces" in step.summary for step in told) == whole.counters["piercings"]


def test_the_last_step_is_explained_though_later_lines_are_out_of_view():
    scene = joined([SQUARE, placed(solids.knot(6000), translation((50, 0, 0)))])
    frame = viewer.render(scene, FRONT, "hidden-line", (40, 30), steps=1000)
    assert frame.steps < 1000 and "100% of it is visible" in frame.explanation.summary


def test_lines_are_those_of_the_moment_that_the_file_asks_for(tmp_path):
    path = tmp_path / "swing.toml"
    path.write_text(
        'version = 1\ntime = 1\n[[object]]\nshape = "box"\nmotion = { swing = [10, 0, 0] }\n'
    )
    lines = viewer.hidden_lines(viewer.load(path), Camera((13, 4, 5), (10, 0, 0)))
    assert (len(lines.visible), len(lines.hidden)) == (9, 3)
    assert np.allclose(np.concatenate([lines.visible, lines.hidden]).mean(axis=(0, 1)), (10, 0, 0))
