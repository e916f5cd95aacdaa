"""`viewer.trace`: its limits, names, states and what it loads."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.scenes import random_triangles
from viewer.scene.scenefile.saving import save_view
from viewer.tracing.problem import make_problem

ROOT = Path(__file__).parents[2]
TRIANGLE = "polygon = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]"


def scene_of(folder, *objects):
    (folder / "a.toml").write_text("version = 1\n" + "".join(f"[[object]]\n{o}\n" for o in objects))
    return viewer.load(folder / "a.toml")


def polygons_of(scene):
    return make_problem(scene, None, None, (8, 6), {}).polygons


def test_it_never_loads_numba():
    program = (
        "import sys, viewer; from viewer.tracing.catalogue import ENTRIES;"
        "[viewer.trace(viewer.load('piercing'), method=m, size=(4, 3)) for m in ENTRIES];"
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT).strip() == b"False"


@pytest.mark.parametrize(
    ("count", "settings", "words"),
    [
        (201, {}, "201 polygons; textbook methods take at most 200"),
        (3, {"size": (128, 97)}, "at most 128x96 pixels, not 128x97"),
        (3, {"size": (0, 1)}, "size"),
        (3, {"method": "bps"}, "did you mean 'bsp'"),
        (3, {"method": "bsp", "root": "frist"}, "did you mean 'first'"),
        (3, {"quadrant": True}, "did you mean 'quadrants'"),
    ],
)
def test_refusals(count, settings, words):
    with pytest.raises(viewer.SceneError, match=words):
        viewer.trace(random_triangles(0, count), **settings)


def test_the_limits_themselves_are_allowed():
    assert viewer.trace(random_triangles(0, 200, 0.1), size=(128, 96)).face.shape == (96, 128)


def test_each_zbuffer_step_is_one_true_comparison():
    scene, buffer = viewer.load("zbuffer"), {}
    trace, frame = viewer.trace(scene, size=(16, 12)), viewer.render(scene, size=(16, 12))
    for state in (step.state for step in trace.steps):
        pixel = state["y"], state["x"]
        assert state["stored"] == buffer.get(pixel, 1)
        buffer[pixel] = min(state["z"], state["stored"])
    assert len(trace.steps) == frame.counters["fragments"]
    assert list(buffer.values()) == pytest.approx([frame.depth[p] for p in buffer], abs=1e-3)
    assert np.array_equal(trace.face, frame.face)


def test_states_are_the_same_in_any_order_and_after_pickling():
    trace = viewer.trace(viewer.load("zbuffer"), size=(16, 12))
    forwards = [step.state for step in trace.steps]
    assert [step.state for step in reversed(trace.steps)] == forwards[::-1]
    assert pickle.loads(pickle.dumps(trace)).steps[70].state == forwards[70] != forwards[71]


def test_names_and_colours_tell_polygons_apart(tmp_path):
    named = f'name = "A"\n{TRIANGLE}'
    scene = scene_of(tmp_path, named, named, TRIANGLE, f'name = "B"\n{TRIANGLE}', 'shape = "box"')
    polygons = polygons_of(scene)
    assert [p.name for p in polygons[:6]] == ["A 1", "A 2", "P3", "B", "P5", "P6"]
    assert len({p.color for p in polygons}) == 10
    assert len({name for p in polygons[4:] for name in p.edge_names}) == 12  # a box's edges


def test_labels_stay_with_their_corners_in_a_mirror_and_when_saved(tmp_path):
    scene = scene_of(
        tmp_path, TRIANGLE, f'{TRIANGLE}\nlabels = ["O", "X", "A"]\nscale = [-2, 1, 1]'
    )
    save_view(tmp_path / "b.toml", scene, scene.setup)
    for opened in (scene, viewer.load(tmp_path / "b.toml")):
        nameless, labelled = polygons_of(opened)
        assert nameless.edge_names == ("BC", "CD", "BD")
        lengths = {edge.name: np.linalg.norm(edge.end - edge.start) for edge in labelled.edges}
        assert lengths == pytest.approx({"OX": 2, "AO": 1, "AX": 5**0.5})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f'{TRIANGLE}\nlabels = ["A", "B"]', "line 2: labels has 2 names, but there are 3 corners"),
        (f'{TRIANGLE}\nlabels = ["A", "B", "A"]', "two corners one name"),
        (f"{TRIANGLE}\nlabels = [1, 2, 3]", "names in quotes"),
        (f'{TRIANGLE}\nlabels = "ABC"', "labels"),
        ('gallery = "piercing"\nlabels = ["A"]', "one object"),
    ],
)
def test_bad_labels_are_named(tmp_path, text, words):
    with pytest.raises(viewer.SceneError, match=words):
        scene_of(tmp_path, text)


def test_a_warped_face_comes_as_flat_triangles_and_a_concave_one_whole(tmp_path):
    warped = 'name = "W"\npolygon = [[0, 0, 0], [1, 0, 0], [1, 1, 1], [0, 1, 0]]'
    concave = 'name = "C"\npolygon = [[0, 0, 0], [2, 1, 0], [4, 0, 0], [2, 3, 0]]'
    assert [p.name for p in polygons_of(scene_of(tmp_path, warped, concave))] == ["W1", "W2", "C"]


def test_a_lesson_opens_under_any_number():
    assert viewer.load("05-bsp").files == viewer.load("bsp").files
