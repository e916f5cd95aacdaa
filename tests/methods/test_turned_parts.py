"""Patches of thin triangles must save `hidden-line` and `object-space` work, and change nothing."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.methods import test_hidden_line as lines
from tests.methods.test_object_space import visible_shares
from tests.methods.turned_parts import NAMES, VIEWS, crumpled, spoilt, tilted, turned
from tests.oracle import Oracle, unit
from viewer import Camera, State
from viewer.geometry import triangle_tree
from viewer.geometry.intersections import intersections
from viewer.geometry.strips import find_strips
from viewer.jit.budget import Budget
from viewer.scene.objects import rotation

METHODS = ["hidden-line", "object-space"]
FLAWS = {"sound": np.copy, "tilted": tilted, "crumpled": crumpled, "spoilt": spoilt}
MOST_GROWTH = 20  # for ten times the triangles; with boxes alone it is close to 100


def comparisons(corners, camera, method, **more):
    frame = viewer.render(scenes.soup(corners), camera, method, (320, 240), **more)
    return frame.counters["comparisons"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("method", METHODS)
def test_comparisons_grow_little_faster_than_the_triangles(method, name):
    few, many = turned(name, 2000), turned(name, 20_000)
    for view, camera in VIEWS.items():
        counts = [comparisons(corners, camera, method) for corners in (few, many)]
        assert counts[1] <= MOST_GROWTH * counts[0], view
    for state in (State(), State(cull="back"), State(cull="front")):
        counts = [
            comparisons(tilted(c), VIEWS["slanted"], method, state=state) for c in (few, many)
        ]
        assert counts[1] <= MOST_GROWTH * counts[0], state.cull


class CountingBudget(Budget):
    comparisons = 0

    def run_uncounted(self, *arguments, **more):
        works = super().run_uncounted(*arguments, **more)
        if "comparisons" in works.dtype.names:
            self.comparisons += works["comparisons"].sum()
        return works


@pytest.mark.parametrize("flaw", ["sound", "tilted"])
@pytest.mark.parametrize("name", NAMES)
def test_so_does_the_search_for_intersections(name, flaw):
    few, many = CountingBudget(), CountingBudget()
    intersections(scenes.soup(FLAWS[flaw](turned(name, 2000))).mesh, few)
    intersections(scenes.soup(FLAWS[flaw](turned(name, 20_000))).mesh, many)
    assert 0 < many.comparisons <= MOST_GROWTH * few.comparisons


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("name", NAMES)
def test_against_embree(name, flaw):
    scene = scenes.soup(FLAWS[flaw](turned(name, 800)))
    for view in ("slanted", "grazing", "cut-open"):
        camera = VIEWS[view]
        frame = viewer.render(scene, camera, "object-space", (120, 90))
        assert Oracle(scene, camera, (120, 90)).wrong(frame.face) == [], view
        assert lines.misjudged_share(scene, camera, viewer.hidden_lines(scene, camera), 4000) < 2e-3


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("name", NAMES)
def test_patches_give_what_single_triangles_give(name, flaw, monkeypatch):
    def measure():
        scene = scenes.soup(FLAWS[flaw](turned(name, 600)))
        return (
            [lines.length(viewer.hidden_lines(scene, view).visible) for view in VIEWS.values()],
            np.array([visible_shares(scene, view) for view in VIEWS.values()]),
            lines.length(intersections(scene.mesh, Budget())["ends"]),
        )

    together = measure()
    monkeypatch.setattr(
        triangle_tree, "find_strips", lambda corners, _, flat: find_strips(corners, _ & False, flat)
    )
    for found, expected in zip(together, measure()):
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_a_cylinder_is_three_strips_in_whatever_order_its_triangles_come():
    corners = np.random.default_rng(0).permutation(turned("cylinder", 400))
    corners[::2] = corners[::2, ::-1]
    strips = find_strips(corners, np.ones(400, bool), flat=False)
    assert sorted(np.diff(strips.starts)) == [100, 100, 200]
    strip = np.arange(3).repeat(np.diff(strips.starts))
    for k, triangle in enumerate(strips.triangles):
        ends = strips.rungs[k + strip[k] : k + strip[k] + 2].reshape(-1, 3)
        assert set(map(tuple, ends)) == set(map(tuple, corners[triangle]))


def test_a_part_whose_triangles_all_come_twice_still_forms_strips():
    fan = turned("fan", 200)
    strips = find_strips(
        np.stack([fan, fan[:, ::-1]], 1).reshape(-1, 3, 3), np.ones(400, bool), False
    )
    assert len(strips.triangles) == 400


@pytest.mark.parametrize("method", METHODS)
def test_steps_show_the_patches(method):
    scene, camera = scenes.soup(turned("cone", 64)), VIEWS["slanted"]
    whole = viewer.render(scene, camera, method, (40, 30))
    told = [
        viewer.render(scene, camera, method, (40, 30), steps=steps).explanation
        for steps in range(1, whole.steps + 1, 3)
    ]
    told = [step for step in told if "thin triangles" in step.summary]
    for decision in ("its parts are next", " hides ", "so it stays"):
        assert any(decision in step.summary for step in told)
    if method == "hidden-line":  # the outline is marked in the scene, on the cone's corners
        ends = np.concatenate([step.marks[0].segments for step in told]).reshape(-1, 1, 3)
        assert np.abs(ends - scene.mesh.vertices).max(axis=2).min(axis=1).max() < 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_a_long_diagonal_is_not_compared_with_all_that_its_box_holds(method):
    sites = np.random.default_rng(0).uniform(-1, 1, (4000, 1, 3)) * (1, 1, 0)
    confetti = sites + np.array([(0, 0, 1), (0.01, 0, 1), (0, 0.01, 1)])
    needle = np.array([[(-1, -1, 0), (1, 1, 0), (1, 0.999, 0)]])
    alone = comparisons(confetti, lines.FRONT, method)
    assert 0 < comparisons(np.concatenate([confetti, needle]), lines.FRONT, method) - alone < 400


def test_rounding_lets_no_flat_fan_hide_itself():
    """Its needles' planes miss their own corners, and a close near plane makes depths alike."""
    scene = scenes.soup(turned("fan", 1200) * (1, 1, 1e-3))
    for eye in 0.3 * unit(np.random.default_rng(0).normal(size=(8, 3))):
        frame = viewer.render(scene, Camera(eye, (0, 0, 0), fov=157), "object-space", (100, 100))
        assert frame.counters["cuts"] == 0 and frame.counters["pieces"] > 600


def test_half_a_disc_has_no_core():
    """Its corners lie in one line, so it would hide all that is in line with its diameter."""
    for degrees in range(0, 180, 7):
        disc = turned("fan", 64) @ (rotation((1, 0, 0), 70) @ rotation((0, 0, 1), degrees))[:3, :3]
        tree = triangle_tree.build_triangle_tree(disc, np.ones(64, bool), Budget(), flat=True)
        with_core = tree.patches[np.isfinite(tree.patches["inner"][:, 0])]
        assert with_core["size"].max() == 16, degrees
