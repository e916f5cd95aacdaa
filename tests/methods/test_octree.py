"""What makes the octree method itself: cubes, front to back, each pixel once."""

import re
from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera, Scene, State, limits
from viewer.jit.budget import Budget
from viewer.methods.octree import METHOD, prepare
from viewer.methods.octree.solids import OPEN, closed_solids
from viewer.methods.octree.voxels import cube_of
from viewer.scene import solids
from viewer.scene.compose import joined, painted, placed
from viewer.scene.objects import rotation, scaling, translation

SIZE = (161, 121)
CUT_OPEN = Camera((0, 0, 4), (0, 0, 0), near=4, far=9)


def render(scene, camera=None, state=None, depth=6, **options):
    return viewer.render(scene, camera, "octree", SIZE, state, depth=depth, **options)


def overlap(frame, true_face):
    a, b = frame.face >= 0, true_face >= 0
    return (a & b).sum() / (a | b).sum()


def full_cubes(scene, depth):
    """The tree, and the low corner, side and cell of each of its full cubes."""
    voxels = prepare(scene.mesh, {"depth": depth, "fill": True}, Budget())
    places = np.nonzero(voxels.octants < 0)
    *low, side = cube_of(voxels, *places)
    return voxels, np.column_stack(low), side, voxels.cells[~voxels.octants[places]]


def faces_of(scene):
    return [list(face) for face in np.split(scene.polygons.corners, scene.polygons.starts[1:-1])]


def inside_out(scene):
    return Scene.from_arrays(scene.vertices, [face[::-1] for face in faces_of(scene)])


@pytest.mark.parametrize("name", ["still-life", "cyclic-overlap", "teapot.obj"])
def test_the_outline_closes_in_on_the_true_one(name):
    scene = viewer.load(scenes.model_path(name) if "." in name else name)
    true_face = Oracle(scene, None, SIZE).face
    frames = [render(scene, depth=depth) for depth in (3, 5, 7)]
    frames.append(viewer.render(scene, None, "octree", SIZE))
    overlaps = [overlap(frame, true_face) for frame in frames]
    assert overlaps == sorted(overlaps) and overlaps[-1] >= 0.95
    for frame in frames:
        assert (frame.face[true_face >= 0] >= 0).all()
        assert frame.counters["writes"] == frame.counters["pixels"]


@pytest.mark.parametrize("orthographic", [False, True])
@pytest.mark.parametrize("eye", [(3, 2, 4), (-3, 1, -2), (0, -4, 0), (4, 0, 0), (0.1, 0.2, -0.1)])
def test_the_order_shows_the_nearest_cube_from_any_eye(eye, orthographic):
    scene = scenes.random_triangles(3, 25, 0.3)
    voxels, low, _, _ = full_cubes(scene, 4)
    box = solids.box().triangles() / 2 + 0.5
    cubes = scene.mesh.to_scene((low[:, None, None] + box) * voxels.cell_size + voxels.corner)
    camera = Camera(eye, (0, 0, 0), near=0.01, far=9, orthographic=orthographic)
    frame = render(scene, camera, depth=4)
    exact = viewer.render(scenes.soup(cubes.reshape(-1, 3, 3)), camera, "zbuffer", SIZE)
    uncut = frame.depth > 1e-9  # where the near plane cuts, a cube is solid and its mesh hollow
    assert (frame.face >= 0).any()
    assert (np.abs(frame.depth - exact.depth)[uncut] > 1e-5).mean() < 0.005  # at edges


def test_a_sparse_scene_gets_a_deeper_tree():
    apart = joined(placed(solids.sphere(8), translation((x, 0, 0))) for x in (-20, 20))
    assert render(apart, depth=0).counters["levels"] == 12
    assert render(apart, depth=3).counters["levels"] == 3


def test_a_full_front_hides_the_cells_behind_it():
    wall = solids.polygon([(-2, -2, 2), (2, -2, 2), (2, 2, 2), (-2, 2, 2)])
    counters = render(joined([scenes.random_triangles(0), wall]), scenes.HEAD_ON).counters
    assert counters["cells_hidden"] > 0
    assert counters["cells_painted"] < counters["cells_visited"] < counters["surface_cells"] / 4


@pytest.mark.parametrize("seed", range(4))
def test_cells_fill_a_solid_and_nothing_else(seed):
    turn = rotation(np.random.default_rng(seed).normal(size=3), 40 * seed)
    scene = placed(solids.octahedron(), turn)
    voxels, low, side, cells = full_cubes(scene, 5)
    filled = np.zeros((32, 32, 32), int)
    for (x, y, z), n in zip(low, side):
        filled[x : x + n, y : y + n, z : z + n] += 1
    centres = (
        np.moveaxis(np.indices(filled.shape), 0, -1) + 0.5
    ) * voxels.cell_size + voxels.corner
    planes = scene.mesh.planes
    beyond = (centres @ planes[:, :3].T + planes[:, 3]).max(axis=-1) / voxels.cell_size
    assert (filled[beyond < 0] == 1).all()
    assert (filled[beyond > 3**0.5 / 2] == 0).all()
    assert side[cells["inside"]].max() > 2


def test_only_closed_solids_count():
    box = solids.box()
    faces = faces_of(box)

    def closed(scene):
        return (closed_solids(scene.mesh, Budget()) != OPEN).tolist()

    assert closed(box) == closed(scenes.soup(box.triangles())) == [True] * 12
    assert closed(Scene.from_arrays(box.vertices, faces[1:])) == [False] * 10
    with_flap = Scene.from_arrays([*box.vertices, (0, -3, 3)], [*faces, [0, 1, 8]])
    assert closed(with_flap) == [True] * 12 + [False]
    assert all(closed(scenes.lattice(0)))


def test_the_bunny_is_open_and_so_not_filled():
    bunny = viewer.load(scenes.model_path("stanford-bunny.obj"))
    assert render(bunny).counters["solid_cells"] == 0


def test_a_cut_shows_the_filling_and_hollows_stay_empty():
    ball = solids.sphere(16)
    hollow = joined([ball, inside_out(placed(ball, scaling((0.5, 0.5, 0.5))))])
    shell, solid = (render(hollow, CUT_OPEN, fill=flag) for flag in (False, True))
    assert shell.counters["solid_cells"] == 0 < solid.counters["solid_cells"]
    in_hollow, in_wall = (60, 80), (60, 107)
    assert solid.depth[in_wall] == 0 < min(solid.depth[in_hollow], shell.depth[in_wall])
    assert render(inside_out(ball)).counters["solid_cells"] == 0


def test_the_filling_has_the_colour_of_its_own_solid():
    behind = placed(solids.box(), scaling((0.5, 0.5, 0.6)) @ translation((0, 0, -1)))
    scene = joined([painted(solids.box(), (1, 0, 0)), painted(behind, (0, 1, 0))])
    assert render(scene, CUT_OPEN, State(shading="none")).color[60, 80].tolist() == [255, 0, 0, 255]


@pytest.mark.parametrize("cull", ["none", "back", "front"])
def test_culling_shows_the_polygons_that_it_should(cull):
    thin = placed(solids.box(), scaling((1, 1, 1e-3)) @ translation((0, 0, -1.2)))
    scene = joined([viewer.load("concave"), thin])
    true_face = Oracle(scene, scenes.OUTSIDE, SIZE, cull).face
    frame = render(scene, scenes.OUTSIDE, State(cull=cull), depth=8)
    assert (frame.face == true_face)[true_face >= 0].mean() > 0.93


@pytest.mark.parametrize("mode", ["line", "point"])
def test_polygon_modes_keep_the_cells_on_edges_or_corners(mode):
    state = State(polygon_mode=mode)
    drawn = render(solids.box(), None, state).face >= 0
    exact = viewer.render(solids.box(), None, "zbuffer", SIZE, state).face >= 0
    gaps = np.abs(np.argwhere(drawn)[:, None] - np.argwhere(exact)).max(axis=-1)
    assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) <= 3


@pytest.mark.parametrize("state", [State(fog="linear"), State(shading="smooth", fog="exp")])
def test_light_and_fog_are_those_of_the_polygons(state):
    scene = solids.sphere(12)
    frame, exact = render(scene, None, state, 8), viewer.render(scene, None, "zbuffer", SIZE, state)
    same = (frame.face == exact.face) & (exact.face >= 0)
    assert same.sum() > 0.85 * (exact.face >= 0).sum()
    assert np.quantile(np.abs(frame.color.astype(int) - exact.color)[same], 0.95) <= 3


def test_lit_cubes_show_three_sides():
    frame = render(solids.sphere(), Camera((3, 4, 5), (0, 0, 0), near=1), depth=3, cubes=True)
    assert len(np.unique(frame.color[frame.face >= 0], axis=0)) == 3


def test_cells_by_level():
    scene = solids.box()
    voxels = prepare(scene.mesh, {"depth": 2, "fill": True}, Budget())
    assert [len(METHOD.structure(voxels, scene.mesh, k)) // 12 for k in range(4)] == [1, 8, 64, 0]
    counters = render(scene, depth=2).counters
    assert [counters[f"{kind}_cells"] for kind in ("mixed", "surface", "solid")] == [9, 56, 8]


def test_too_many_cells_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 4_000_000)
    with pytest.raises(viewer.SceneError, match="memory limit"):
        render(solids.box(), depth=9)


def test_a_scene_without_area_is_empty():
    frame = render(scenes.soup([[(0, 0, 0), (1, 1, 1), (2, 2, 2)]]))
    assert frame.steps == frame.counters["pixels"] == 0


def test_steps_go_through_the_octants_in_order():
    camera = replace(scenes.OUTSIDE, eye=(4, -5, 6))
    shown = [render(solids.box(), camera, depth=1, steps=n).explanation for n in range(1, 9)]
    assert [re.search("octant (.*) at level 1", step.summary)[1] for step in shown] == [
        f"{x}x {y}y {z}z" for z in "+-" for y in "-+" for x in "+-"
    ]
