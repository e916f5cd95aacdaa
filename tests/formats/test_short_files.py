"""Edited scenes stay flat, and are saved as short files that open as they were."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import viewer
from viewer.scene import editing, solids
from viewer.scene.loading import lessons
from viewer.scene.scenefile.saving import save_view
from viewer.scene.scenefile.short import save_short
from viewer.tracing.problem import make_problem

SMALL = [n for n in [*lessons(), "glass", "moving"] if viewer.load(n).face_count <= 200]


def contents(scene):
    def facts(item, own):
        shape = item.scene.triangles().tolist(), item.scene.colors.tolist(), bool(own.quadric)
        return item.hidden, own.name, own.overrides, own.motion, set(own.labels), shape

    return [facts(item, *item.scene.objects) for item in editing.items_of(scene)]


@pytest.mark.parametrize("name", SMALL)
def test_a_short_file_opens_as_the_scene_that_was_saved(tmp_path, name):
    scene = viewer.load(name)
    save_short(tmp_path / "a.toml", scene, scene.setup)
    again = viewer.load(tmp_path / "a.toml")
    assert contents(again) == contents(scene)
    assert (again.setup.lesson, again.setup.method) == (scene.setup.lesson, scene.setup.method)
    assert again.setup.camera.eye == pytest.approx(scene.setup.camera.eye, abs=0.06)


def test_it_reads_as_if_typed(tmp_path):
    scene = viewer.load(Path(__file__).parents[1] / "fixtures" / "two-quads.toml")
    first, second = editing.items_of(scene)
    scene = editing.assembled([editing.flipped(first), second._replace(hidden=True)], scene)
    save_short(tmp_path / "a.toml", scene, scene.setup)
    text = (tmp_path / "a.toml").read_text()
    assert "polygon = [[-1.5, 4, 1], [1, -1.5, 1], [-3, -3, 1], [-5, 1, 1]]\n" in text
    assert 'labels = ["B", "C", "D", "A"]\ncolor = "orange"\n' in text
    assert text.endswith('color = "sky"\nhidden = true\n') and "[state]" not in text


@pytest.mark.parametrize("save", [save_short, save_view])
def test_hidden_objects_keep_their_places_and_draw_nothing(tmp_path, save):
    scene = viewer.load("piercing")
    items = editing.items_of(scene)
    scene = editing.assembled([items[0]._replace(hidden=True), *items[1:]], scene)
    for _ in range(2):  # the second time, over its own file
        save(tmp_path / "a.toml", scene, scene.setup)
        again = viewer.load(tmp_path / "a.toml")
        assert again.face_count == 2 and contents(again) == contents(scene)
        scene = again


@pytest.mark.parametrize("save", [save_short, save_view])
def test_an_empty_scene_is_not_saved(tmp_path, save):
    scene = editing.assembled([], viewer.load("convex"))
    with pytest.raises(viewer.SceneError, match="no polygon"):
        save(tmp_path / "a.toml", scene, scene.setup)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("seed", range(8))
def test_no_edits_warp_a_polygon_or_give_it_long_numbers(seed):
    random, step = np.random.default_rng(seed), 0.2
    angles = np.linspace(0, 2 * np.pi, 4 + seed % 3, endpoint=False)
    ring = np.round(2 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), 1)
    item = editing.Item(solids.polygon(ring))
    for _ in range(12):
        a, b, c = item.corners[:3]
        item = [
            editing.moved(item, random.normal(size=3), step),
            editing.turned(item, random.normal(size=3), random.uniform(0, 360), step),
            editing.with_corner_moved(item, 1, b + 0.2 * random.random() * (2 * b - a - c), step),
            editing.with_end_moved(item, a, c, c + random.normal(0, 0.3, 3), step),
        ][random.integers(4)]
        assert len(make_problem(replace(item.scene), None, None, (4, 3), {}).polygons) == 1
        assert np.array_equal(item.corners, item.corners.round(4))
