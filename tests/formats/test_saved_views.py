import shutil
from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests.formats import writers
from tests.formats.checks import FIXTURES
from viewer.scene import gallery
from viewer.scene.scene import Lesson, Setup
from viewer.scene.scenefile.saving import save_view

SETUP = Setup(
    camera=viewer.Camera((1 / 3, 2, 7), (0, 0.1, 0), fov=38.7, far=90, orthographic=True),
    state=viewer.State(
        cull="back", fog="exp", fog_density=0.03, depth_bits=16, reversed_z=True, sort_blended=True
    ),
    method="zbuffer",
    options={"odd key": [1, 2], "seed": 3, "deep": {"a": True}},
    caption='"Quoted"\\\n[[object]]\x7f\xa0\u2212 球',
    lesson=Lesson("Title", "Two\nlines", "Orbit", {"view": "depth"}),
    time=1.25,
)


def assert_same(scene, other):
    assert np.array_equal(scene.vertices, other.vertices)
    assert np.array_equal(scene.colors, other.colors)
    assert all(map(np.array_equal, scene.polygons, other.polygons))
    for a, b in zip(scene.objects, other.objects, strict=True):
        assert (a.name, a.first_face, a.overrides) == (b.name, b.first_face, b.overrides)
        assert a.motion == b.motion
        assert all(map(np.array_equal, a.quadric or [None], b.quadric or [None]))


def saved_and_moved(path, scene):
    save_view(path, scene, SETUP)
    moved = path.parent.parent / "far" / "away"
    moved.parent.mkdir()
    reopened = viewer.load(path.parent.rename(moved) / path.name)
    assert_same(reopened, scene)
    assert reopened.setup == SETUP
    return reopened


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURES, tmp_path / "views")


@pytest.mark.parametrize("name", [*gallery.SCENES, "wedge.obj", "version-1.toml"])
def test_a_view_needs_no_other_file(folder, name):
    before = {path.name for path in folder.iterdir()}
    scene = viewer.load(name if name in gallery.SCENES else folder / name)
    (file,) = saved_and_moved(folder / "view.toml", scene).files
    assert {path.name for path in file.parent.iterdir()} == before | {"view.toml"}


@pytest.mark.parametrize("name", ["moving", "glass", "version-1.toml"])
def test_a_view_gives_the_same_pixels(folder, name):
    scene = viewer.load(name if name in gallery.SCENES else folder / name)
    camera = replace(scene.setup.camera, fov=100 / 3)
    state = viewer.State(fog="linear", shading="smooth", blend=True)
    setup = Setup(camera, state, "zbuffer", time=0.7)
    save_view(folder / "view.toml", scene, setup)
    view = viewer.load(folder.rename(folder.with_name("moved")) / "view.toml")
    shown = viewer.render(replace(scene, setup=setup), size=(160, 120))
    again = viewer.render(view, size=(160, 120))
    assert len(np.unique(shown.face)) > 3
    assert np.array_equal(shown.color, again.color) and np.array_equal(shown.face, again.face)


@pytest.mark.parametrize("faces", [1, 20, 400])
def test_arrays_come_back_exactly(folder, faces):
    model = writers.random_model(faces, faces=faces)
    scene = viewer.Scene.from_arrays(model.vertices / 3, model.faces, model.colors / 257)
    saved_and_moved(folder / "view.toml", scene)


def test_saving_over_the_open_file_keeps_what_was_typed(folder):
    path = folder / "version-1.toml"
    save_view(path, viewer.load(path), replace(SETUP, caption=""))
    text = path.read_text(encoding="utf-8")
    assert text.startswith("# Every key") and "# The floor comes first.\n[[object]]" in text
    assert 'model = "wedge.obj"' in text and 'shape = "torus"' in text and "gallery" not in text
    save_view(path, viewer.load(path), replace(SETUP, caption=""))
    assert path.read_text(encoding="utf-8") == text
    saved_and_moved(path, viewer.load(path))


@pytest.mark.parametrize("name", ["../wedge.obj", "../views/wedge.obj", "{folder}/wedge.obj"])
def test_saving_over_the_open_file_embeds_what_a_move_would_lose(folder, name):
    shutil.copy(folder / "wedge.obj", folder.parent)
    path = folder / "view.toml"
    objects = f"[[object]]\nmodel = '{name.format(folder=folder)}'\n[[object]]\nshape = 'cone'"
    path.write_text(f"version = 1\n{objects}")
    (file,) = saved_and_moved(path, viewer.load(path)).files
    assert "shape = 'cone'" in file.read_text(encoding="utf-8")


def test_what_is_saved_is_what_was_shown_though_the_model_has_changed(folder):
    scene = viewer.load(folder / "version-1.toml")
    (folder / "wedge.mtl").write_text("")
    saved_and_moved(folder / "version-1.toml", scene)


def test_a_failure_leaves_files_as_they_were(folder):
    scene, before = viewer.load("convex"), {path: path.read_bytes() for path in folder.glob("*.*")}
    for name, setup, message in [
        ("wedge.obj", SETUP, "must end in .toml"),
        ("gone/view.toml", SETUP, "there is no folder"),
        ("version-1.toml", replace(SETUP, options={"f": print}), "cannot hold"),
        ("version-1.toml", replace(SETUP, time=float("nan")), "time must be finite"),
    ]:
        with pytest.raises(viewer.SceneError, match=f"cannot write .*{message}"):
            save_view(folder / name, scene, setup)
    assert {path: path.read_bytes() for path in folder.glob("*.*")} == before
