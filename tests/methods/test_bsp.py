"""What makes the BSP tree itself."""

import threading

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.methods.turned_parts import PROFILES, VIEWS, turned_scene
from tests.oracle import Oracle
from viewer import Camera, SceneError, State, limits
from viewer.jit.budget import Budget, Cancelled
from viewer.methods.bsp import METHOD, forecast
from viewer.methods.bsp.build_arrays import BYTES_PER_CUT
from viewer.methods.pieces import cutting
from viewer.pipeline.advice import advice_on
from viewer.pipeline.run import prepared, run
from viewer.rendering import make_request
from viewer.scene import solids
from viewer.scene.compose import with_objects
from viewer.scene.hard_shapes import leaves

SIZE = (120, 90)
SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])


def render(scene, camera=None, **options):
    return viewer.render(scene, camera, "bsp", SIZE, **options)


def sheets(*heights):
    return scenes.soup([np.add(SQUARE, (0, 0, z)) for z in heights])


def tree_of(scene, **options):
    return prepared(make_request(scene, method="bsp", options=options), Budget())[0]


def test_one_tree_serves_every_camera():
    scene = scenes.random_triangles(7)
    tree = tree_of(scene)
    for k, eye in enumerate(np.random.default_rng(0).uniform(-2, 2, (8, 3))):
        camera = Camera(eye, (0, 0, 0), orthographic=k % 2 == 1)
        frame = render(scene, camera)
        assert frame.counters["builds"] == 1
        assert Oracle(scene, camera, SIZE).wrong(frame.face) == []
    assert tree_of(scene) is tree
    assert render(scene, root="first").counters["builds"] == 2


@pytest.mark.parametrize(
    "options", [{"root": "first"}, {"root": "random"}, {"candidates": 1}, {"candidates": 100}]
)
def test_every_choice_of_root_gives_the_true_picture(options):
    scene = scenes.random_triangles(8)
    frame = render(scene, scenes.OUTSIDE, **options)
    assert Oracle(scene, scenes.OUTSIDE, SIZE).wrong(frame.face) == []
    assert frame.counters["pieces"] == 60 + frame.counters["splits"]


def test_more_candidates_cut_less():
    scene = scenes.random_triangles(9, 300, 0.3)
    choices = ({"root": "random"}, {"candidates": 2}, {})
    random, two, five = (render(scene, **options).counters["splits"] for options in choices)
    assert random > two > five > 0


def test_the_first_polygon_may_be_a_poor_root():
    upright = SQUARE[:, [2, 0, 1]] * 0.5 + (0, 0, 1)  # its plane halves the floor below it
    scene = scenes.soup([upright, SQUARE])
    assert render(scene, root="first").counters["splits"] == 1
    assert render(scene).counters["splits"] == 0


def test_a_random_root_balances_a_stack_that_the_first_makes_a_chain():
    scene = sheets(*range(200))
    assert render(scene, root="first").counters["levels"] == 200
    assert render(scene, root="random").counters["levels"] < 30


def test_coplanar_polygons_share_a_node_even_when_turned_over():
    scene = scenes.soup([SQUARE, np.add(SQUARE, (3, 0, 0)), np.add(SQUARE[::-1], (0, 3, 0))])
    counters = render(scene).counters
    assert (counters["nodes"], counters["pieces"], counters["nodes_visited"]) == (1, 3, 1)


def test_without_free_planes_a_large_convex_mesh_gives_a_chain_and_still_draws():
    scene = with_objects(solids.sphere(200), quadric=None)
    frame = render(scene, free_planes=False)
    assert (frame.counters["levels"], frame.counters["splits"]) == (scene.face_count, 0)
    assert Oracle(scene, None, SIZE).wrong(frame.face) == []
    tree = tree_of(scene, free_planes=False)
    assert len(METHOD.structure(tree, scene.mesh, scene.face_count - 1)) >= 3


def sides_found(tree):
    """How often the build had to find a piece's side: once for each node above the piece."""
    nodes, level, total = np.zeros(1, int), 1, 0
    while len(nodes):
        found = tree.nodes[nodes]
        total += level * int((found["stop"] - found["first"]).sum())
        nodes = np.concatenate([found["back"], found["front"]])
        nodes, level = nodes[nodes >= 0], level + 1
    return total


@pytest.mark.parametrize("tilted", [False, True])
@pytest.mark.parametrize("name", [*PROFILES, "ball"])
def test_ten_times_the_slivers_take_little_over_ten_times_the_work(name, tilted):
    scene = turned_scene(name, 30_000, tilted)
    small, large = tree_of(turned_scene(name, 3000, tilted)), tree_of(scene)
    assert sides_found(large) < 20 * sides_found(small)
    assert large.held < 3 * scene.face_count
    assert large.levels < 300
    assert Oracle(scene, VIEWS["slanted"], SIZE).wrong(render(scene, VIEWS["slanted"]).face) == []


def test_only_a_long_list_takes_a_free_plane():
    assert render(turned_scene("cone", 250)).counters["free_planes"] == 0
    assert render(turned_scene("cone", 2000)).counters["free_planes"] > 0
    for root in ("first", "random"):
        assert render(turned_scene("cone", 2000), root=root).counters["free_planes"] == 0


def test_a_free_plane_is_explained_and_drawn():
    scene = turned_scene("ball", 3000)
    step = render(scene, steps=1).explanation
    assert "a free plane" in step.summary
    assert len(METHOD.structure(tree_of(scene), scene.mesh, 0)) >= 3


def test_the_advice_blames_the_cuts_only_where_they_are_many():
    def reason(scene):
        render(scene)
        return advice_on(make_request(scene, method="bsp")).reason

    assert "1,000 polygons into" in reason(leaves(500))
    assert reason(turned_scene("cylinder", 1000)) == ""


def test_a_tree_far_too_large_is_refused_after_a_small_share_of_its_cuts(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 2**27)
    lengths, resized = [], cutting.resized

    def watched(array, length):
        lengths.append(length * (array.dtype == cutting.PIECE))
        return resized(array, length)

    monkeypatch.setattr(cutting, "resized", watched)
    with pytest.raises(SceneError, match=r"16,000 polygons.*memory limit.*plane.*zbuffer"):
        tree_of(leaves(8000))
    assert max(lengths) / 2 * BYTES_PER_CUT < 2**27 / 4


@pytest.mark.parametrize("make", [lambda: leaves(1500), lambda: scenes.random_triangles(1, 1000)])
def test_a_forecast_neither_refuses_nor_changes_a_tree_that_fits(make, monkeypatch):
    expected, forecasts, check = tree_of(make()), [], forecast.refuse_if_too_large
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", int(1.7 * expected.held * BYTES_PER_CUT))
    monkeypatch.setattr(forecast, "refuse_if_too_large", lambda *a: forecasts.append(check(*a)))
    tree = tree_of(make())
    assert len(forecasts) == 1
    assert np.array_equal(tree.nodes, expected.nodes)
    assert np.array_equal(tree.pieces, expected.pieces)


def test_culled_polygons_are_in_the_tree_but_not_painted():
    counters = render(solids.box(), scenes.OUTSIDE, state=State(cull="back")).counters
    assert (counters["nodes_visited"], counters["painted"]) == (6, 3)
    assert counters["writes"] == counters["pixels"]


@pytest.mark.parametrize(
    ("eye", "side", "painted"),
    [(5, "in front of", ["1", "0", "2"]), (-5, "behind", ["2", "0", "1"])],
)
def test_the_steps_of_a_walk_from_either_side(eye, side, painted):
    scene, camera = sheets(0, -1, 1), Camera((0, 0, eye), (0, 0, 0))
    assert render(scene, camera, root="first").steps == 6
    told = [render(scene, camera, root="first", steps=n).explanation for n in range(1, 7)]
    said = [step.summary for step in told]
    assert said[0].startswith(f"The eye is {side} the plane of polygon 0 (")
    assert f"D = {eye})" in said[0]
    assert [f"eye is {side}" in words for words in said] == [1, 1, 0, 0, 1, 0]
    assert [words.split()[1] for words in said if "is painted" in words] == painted


def test_each_level_shows_its_planes_within_their_cells():
    upright = SQUARE[:, [2, 0, 1]] * 0.5 + (0, 0, 1)
    scene = scenes.soup([SQUARE, upright])
    tree = tree_of(scene, root="first")
    floor, wall, none = (
        scene.mesh.to_scene(METHOD.structure(tree, scene.mesh, level)) for level in range(3)
    )
    assert floor[..., 2] == pytest.approx(0)
    assert wall[..., 0] == pytest.approx(0)
    assert wall[..., 2].min() == pytest.approx(0)  # it stops at its parent's plane
    assert none.shape == (0, 2, 3)


def test_a_build_shows_progress_and_can_be_cancelled():
    scene = with_objects(solids.sphere(300), quadric=None)
    request = make_request(scene, method="bsp", options={"free_planes": False})
    budget, over = Budget(), threading.Event()

    def cancel_when_under_way():
        while not over.wait(0.001):
            if (budget.progress or 0) > 0.01:
                budget.cancel()

    watcher = threading.Thread(target=cancel_when_under_way)
    watcher.start()
    try:
        with pytest.raises(Cancelled):
            run(request, budget)
    finally:
        over.set()
        watcher.join()
    assert budget.stage == "Building"
    assert METHOD.prepare not in request.scene.mesh.derived
