"""Opening, reloading and saving in the window."""

import os

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.export.reading import rasterised
from tests.formats.library_writers import collada, threemf, zipped
from viewer.scene.formats.extras import FORMATS

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
BOX = 'version = 1\n[[object]]\nshape = "box"\ncolor = "{}"\n'
OWN_METHOD = """
def draw(triangles, frame):
    {}
"""


def rewrite(path, text):
    path.write_text(text)
    os.utime(path, ns=(0, path.stat().st_mtime_ns + 1))


def save(window, kind, name):
    window.press("ctrl+s")
    window.choose("kind", kind)
    window.click("file name")
    window.type(name)
    window.press("Return")
    window.settle()


def test_picker_and_drop_open_files_and_a_bad_one_leaves_the_scene(launch, tmp_path):
    odd = "50%s ##off ü.obj"
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / odd).write_text(TRIANGLE)
    (tmp_path / "bad.obj").write_text(TRIANGLE + "f 1 2 9\n")
    with launch() as window:
        window.click("Open")
        window.click("file/models/")
        window.click(f"file/{odd}")
        window.click("confirm")
        window.wait_for("settings.scene.face_count == 1")
        before = window.panes()[1]

        window.press("ctrl+o")
        window.type(str(tmp_path / "bad.obj"))
        window.press("Return")
        error = window.wait_for("settings.error")
        assert "bad.obj" in error and "line 5" in error
        assert np.array_equal(window.panes()[1], before)

        # xdotool cannot drag a file, so this enters where GLFW's callback does.
        (tmp_path / "box.toml").write_text(BOX.format("sky"))
        window.ask("app.events.add('drop', None, ['box.toml'])")
        window.wait_for("settings.scene.face_count == 6 and not settings.error")


@pytest.mark.skipif(not FORMATS.is_installed(), reason="needs the extra")
def test_a_packed_model_stands_upright_and_a_crashing_library_leaves_it(launch, tmp_path):
    (tmp_path / "part.zip").write_bytes(zipped({"part.3mf": threemf()}))
    (tmp_path / "other.dae").write_bytes(collada())
    with launch() as window:
        window.click("Open")
        window.click("file/part.zip")
        window.click("confirm")
        window.wait_for("settings.scene.name == 'part'")
        assert window.ask("settings.camera.up") == [0, 0, 1]

        (tmp_path / "assimp_py.py").write_text("import os\nos.abort()")
        window.ask(f"__import__('os').environ.update(PYTHONPATH={str(tmp_path)!r})")
        window.click("Open")
        window.click("file/other.dae")
        window.click("confirm")
        assert "other.dae: assimp-py crashed" in window.wait_for("settings.error")
        assert window.ask("settings.scene.name") == "part"


def test_a_bad_file_at_start_leaves_the_window_open(launch):
    with launch("missing.obj") as window:
        assert "missing.obj" in window.ask("settings.error")
        assert window.verdict().startswith("Both pictures are right. They match.")


def test_a_changed_file_is_reloaded_and_the_camera_stays(launch, tmp_path):
    path = tmp_path / "box.toml"
    path.write_text(BOX.format("#ff0000"))
    with launch(path) as window:
        window.drag(window.centre(0), (50, 20))
        red = window.panes()[1]
        rewrite(path, BOX.format("#ff0000") + "colour = 1\n")
        assert "color" in window.wait_for("settings.error")
        assert np.array_equal(window.panes()[1], red)
        rewrite(path, BOX.format("#00ff00"))
        window.wait_for("not settings.error")
        covered = red[..., 1] == 0
        assert np.array_equal(window.panes()[1][covered], red[covered][:, [1, 0, 2]])


def test_a_saved_view_gives_the_same_pixels_after_its_folder_moves(launch, tmp_path):
    (tmp_path / "first").mkdir()
    with launch("moving", "--method", "painter", "--fog", "exp") as window:
        window.wait_for("settings.time > 0.3")
        window.choose("painter.key", "nearest")
        window.drag(window.centre(1), (70, 25))
        window.press("space")
        shown = window.panes()[1]
        save(window, "view", "first/view")
    path = (tmp_path / "first").rename(tmp_path / "second") / "view.toml"
    frame = viewer.render(viewer.load(path), size=shown.shape[1::-1])
    assert np.array_equal(frame.color[..., :3], shown)
    with launch(path) as window:
        assert np.array_equal(window.panes()[1], shown)


def test_exports(launch, tmp_path):
    with launch("cyclic-overlap") as window:
        shown = window.panes()[1]
        save(window, "picture", "a.png")
        assert np.array_equal(Image.open(tmp_path / "a.png").convert("RGB"), shown)

        (tmp_path / "b.png").write_text("mine")
        save(window, "comparison", "b.png")
        assert (tmp_path / "b.png").read_text() == "mine"
        window.click("confirm")
        window.settle()
        assert Image.open(tmp_path / "b.png").width > 2 * shown.shape[1]

        save(window, "steps", "c.gif")
        assert Image.open(tmp_path / "c.gif").n_frames > 3
        save(window, "figure", "d.svg")
        assert "object-space" in window.ask("settings.error")
        window.click("Dismiss")
        window.choose("method", "bsp")
        save(window, "figure", "d.svg")
        assert "<svg" in (tmp_path / "d.svg").read_text()
        window.press("ctrl+s")
        window.choose("kind", "figure-pdf")
        window.click("outlines")
        window.click("confirm")
        window.settle()
        saved = tmp_path / "cyclic-overlap-figure.pdf"
        assert (rasterised(saved)[..., :3] == 0).all(axis=2).any()  # only outlines are black


def test_an_own_method_reloads_shows_its_errors_and_can_be_stopped(launch, tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(OWN_METHOD.format("pass"))
    with launch("convex", "--method-file", path) as window:
        assert window.verdict().startswith("OpenGL is right; mine")
        rewrite(path, OWN_METHOD.format("1 / 0"))
        failure = window.wait_for("scheduler.panes[1].worker.failure")
        assert "line 3" in failure and "ZeroDivisionError" in failure
        rewrite(path, OWN_METHOD.format("while True: pass"))
        window.place("cancel right pane")
        window.click("cancel right pane")
        assert window.verdict().startswith("No verdict")


def test_files_that_failed_to_open_are_opened_once_mended(launch, tmp_path):
    scene, method = tmp_path / "box.toml", tmp_path / "mine.py"
    scene.write_text("version = 1\n")
    with launch(scene, "--method-file", method) as window:
        assert "box.toml" in window.ask("settings.error") and "mine.py" in window.ask(
            "settings.error"
        )
        rewrite(scene, BOX.format("#ff0000"))
        window.wait_for("settings.scene.name == 'box'")
        rewrite(method, OWN_METHOD.format("pass"))
        window.wait_for("settings.user_method and settings.method() is settings.user_method")
        window.press("n")
        assert window.ask("settings.methods[1]") == "zbuffer"
        window.press("b")
        assert window.ask("settings.method() is settings.user_method")


def test_a_view_is_saved_whatever_the_hidden_size_field_holds(launch, tmp_path):
    with launch("convex") as window:
        window.press("ctrl+s")
        window.choose("kind", "picture")
        window.click("export size")
        window.type("huge")
        window.choose("kind", "view")
        window.click("confirm")
        window.settle()
    assert viewer.load(tmp_path / "convex-view.toml").face_count == 12
