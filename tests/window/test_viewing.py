"""The window's basics, by real mouse and key events, checked by the pixels on the screen."""

import time
from dataclasses import fields

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.window.desktop import OPENGL_21, Viewer, virtual_screen
from viewer.scene.camera import axes

AGREE = "Both pictures are right. They match."


def differing(a, b):
    return (np.abs(a.astype(int) - b).max(axis=2) > 2).mean()


def expected(window, scene, method):
    """The same view, drawn through the public interface."""
    camera = viewer.Camera(**window.ask("vars(settings.camera)"))
    state = viewer.State(**window.ask("vars(settings.state)"))
    size = window.ask("app.layout.panes[1].size")
    return viewer.render(viewer.load(scene), camera, method, size, state).color[..., :3]


@pytest.mark.parametrize("environment", [{}, OPENGL_21], ids=["default", "opengl-2.1"])
def test_both_panes_follow_the_mouse_and_the_switches(launch, environment):
    with launch(environment=environment) as window:
        version = window.ask("__import__('viewer').hardware.context.driver().version")
        assert version.startswith("2.1") == bool(environment)
        before = np.zeros_like(window.panes()[1])
        for act in (
            lambda: None,
            lambda: window.drag(window.centre(0), (90, 40)),
            lambda: window.drag(window.centre(1), (30, -50), button=3),
            lambda: window.drag(window.centre(1), (-40, 20), button=2),
            lambda: window.xdotool("mousemove", *window.centre(1), "click", "--repeat", 2, 4),
            lambda: window.press("f"),
            lambda: window.press("p"),
            lambda: window.press("y"),
            lambda: window.drag(window.centre(0), (40, -90)),
            lambda: window.choose("fog", "linear"),
            lambda: window.choose("cull", "front"),
            lambda: window.click("depth_test"),
            lambda: window.click("Reset"),
        ):
            act()
            gl, cpu = window.panes()
            assert np.array_equal(cpu, expected(window, "still-life", "zbuffer"))
            assert differing(gl, cpu) < 0.0005
            assert differing(before, cpu) > 0.01
            assert "They match" in window.verdict()
            before = cpu
        window.press("p")  # in a parallel view, raw depth is linear already
        for key in "2345":  # the views' shaders
            window.press(key)
            gl, cpu = window.panes()
            assert differing(before[40:], cpu[40:]) > 0.05
            assert differing(gl[40:], cpu[40:]) < 0.002
            before = cpu


def test_views_show_the_frames_own_numbers(launch):
    with launch("piercing", "--method", "painter") as window:
        window.press("2")
        window.click("greys Whole")
        depth = window.panes()[0][40:, :, 0]
        stored = np.array(window.ask("scheduler.panes[0].picture.frame.depth"))[40:]
        assert np.abs(depth - 255 * stored).max() <= 1
        window.choose("view", "difference")
        orange = (np.abs(window.panes()[0] - np.array([255, 106, 0])).max(axis=2) <= 1).sum()
        assert orange > 1000
        assert window.verdict().endswith(f"They differ in {orange:,} pixels.")


def test_every_state_field_has_a_control_that_changes_it(launch):
    with launch("convex") as window:
        window.click("More OpenGL state")
        window.xdotool("click", "--repeat", 20, "--delay", 5, 5)
        window.choose("depth_bits", 16)
        window.choose("front_face", "cw")
        window.choose("shading", "smooth")
        for name in ("blend", "reversed_z", "sort_blended"):
            window.click(name)
        window.click("clear_depth", 0.8)
        window.click("depth_range.near", 0.3)
        window.drag(np.add(window.place("polygon_offset.units")[:2], 9), (30, 0))
        window.click("background")
        window.click_at(*np.add(window.place("background")[:2], (100, -130)))
        window.click_at(*window.centre(1))  # closes the colour picker
        window.xdotool("mousemove", 20, 400, "click", "--repeat", 20, "--delay", 5, 4)
        window.click("More OpenGL state")
        window.choose("depth_func", "lequal")
        window.choose("cull", "back")
        window.choose("polygon_mode", "line")
        window.click("depth_mask")
        window.click("depth_test")
        window.choose("fog", "exp")
        window.click("fog_density.auto")
        window.choose("fog", "linear")
        for name in ("fog_start", "fog_end", "fog_color"):
            window.click(f"{name}.auto")
        state = viewer.State(**window.ask("vars(settings.state)"))
        assert [f.name for f in fields(state) if getattr(state, f.name) == f.default] == []
        assert window.verdict().endswith("They match.")

        window.click("OpenGL calls in force")
        window.xdotool("click", "--repeat", 3, "--delay", 5, 5)
        window.click("Copy")
        copied = window.ask("app._paste()")
        assert "glDepthFunc(GL_LEQUAL);" in copied
        assert "glDisable(GL_DEPTH_TEST);" in copied


def test_standard_views_by_flag_and_in_the_panel(launch, tmp_path):
    def forward():
        return axes(viewer.Camera(**window.ask("vars(settings.camera)")))[2].tolist()

    def is_framed():
        picture = window.panes()[1]
        drawn = (picture != picture[0, 0]).any(axis=2)
        spans = drawn.any(axis=0).mean(), drawn.any(axis=1).mean()
        return max(spans) == pytest.approx(0.9, abs=0.02)

    path = tmp_path / "wedge.stl"
    corners = "vertex 0 0 0\nvertex 9 0 1\nvertex 0 2 3"
    path.write_text(
        f"solid\nfacet normal 0 0 0\nouter loop\n{corners}\nendloop\nendfacet\nendsolid"
    )
    with launch(path, "--view", "front") as window:
        assert forward() == [0, 1, 0] and is_framed()
    with launch(path) as window:
        window.click("Camera")
        window.xdotool("click", "--repeat", 20, "--delay", 5, 5)
        window.choose("standard view", "top")
        assert forward() == [0, 0, -1] and is_framed()
        window.click("up Y")
        window.choose("standard view", "top")
        assert forward() == [0, -1, 0] and window.ask("settings.camera.orthographic")


def test_camera_controls(launch):
    with launch("concave") as window:
        window.click("Camera")
        window.xdotool("click", "--repeat", 20, "--delay", 5, 5)
        window.click("up Z")
        window.click("along Z")
        window.click("fov", 0.6)
        window.drag(np.add(window.place("near")[:2], 9), (40, 0))
        camera = viewer.Camera(**window.ask("vars(settings.camera)"))
        assert camera.up == (0, 0, 1) and camera.eye[:2] == camera.target[:2]
        assert 70 < camera.fov < 100 and camera.near > 0
        assert np.array_equal(window.panes()[1], expected(window, "concave", "zbuffer"))


def test_a_typed_number_counts_only_when_it_is_complete(launch):
    with launch("concave", "--near", 3) as window:
        window.click("Camera")
        for name, typed in (("far", "20"), ("fov", "120")):
            window.xdotool("keydown", "ctrl")
            window.click(name)
            window.xdotool("keyup", "ctrl")
            before = window.ask(f"settings.camera.{name}")
            window.type(typed)
            assert window.ask(f"[settings.camera.{name}, settings.error]") == [before, ""]
            window.press("Return")
            assert window.ask(f"[settings.camera.{name}, settings.view]") == [float(typed), "color"]


def test_screenshots_never_overwrite(launch, tmp_path):
    with launch("convex") as window:
        window.settle()
        shown = window.screen()
        window.press("s")
        window.press("F12")
        first, second = sorted(tmp_path.glob("*.png"), key=lambda path: len(path.name))
        assert second.name == "hsr-viewer-screenshot-2.png"
        assert np.array_equal(Image.open(first), shown)
        window.press("h")
        assert differing(window.screen(), shown) > 0.1
        window.press("Escape")
        assert window.ask("app.dialogs.showing") is None


def test_an_idle_window_draws_nothing(launch):
    with launch("convex") as window:
        window.settle()
        time.sleep(1)
        frames = window.ask("frames")
        time.sleep(1)
        assert window.ask("frames") - frames <= 2


def test_resizing_and_hiding(launch):
    with launch("concave") as window:
        for size in ((901, 563), (1200, 700)):
            window.xdotool("windowsize", "--sync", window.window, *size)
            window.xdotool("windowunmap", "--sync", window.window)
            window.xdotool("windowmap", "--sync", window.window, "windowfocus", window.window)
            window.wait_for(f"app.layout.panel.height == {size[1]}")
            assert np.array_equal(window.panes()[1], expected(window, "concave", "zbuffer"))


def test_the_interface_grows_on_a_4k_screen(tmp_path):
    with (
        virtual_screen((3840, 2160)) as display,
        Viewer(display, tmp_path, "convex", "--size", "3840x2160") as window,
    ):
        assert window.place("Reset")[3] > 50
        window.choose("polygon_mode", "line")
        assert np.array_equal(window.panes()[1], expected(window, "convex", "zbuffer"))


def test_objects_move_until_paused(launch):
    with launch("moving") as window:
        window.wait_for("settings.time > 0.3 and scheduler.verdict.result is not None")
        window.press("space")
        first = window.panes()[1]
        assert np.array_equal(first, window.panes()[1])
        assert differing(first, expected(window, "moving", "zbuffer")) > 0.001
        assert window.verdict().startswith(AGREE)


def test_a_slow_method_shows_progress_and_can_be_cancelled(launch):
    with launch("knot:400000") as window:
        window.settle()
        window.choose("method", "raycast")
        window.wait_for("(b := scheduler.panes[1].worker.batch) and b.progress")
        assert window.ask("scheduler.panes[1].recent is None and scheduler.verdict.result is None")
        camera = window.ask("settings.camera.eye")
        window.drag(window.centre(0), (60, 0))
        assert window.ask("settings.camera.eye") != camera
        window.wait_for("scheduler.panes[0].finished is not None and not scheduler.moving")
        window.place("cancel right pane")
        window.click("cancel right pane")
        assert window.verdict().startswith("No verdict")
        window.choose("method", "zbuffer")
        assert window.verdict().startswith(AGREE)


def test_a_slow_method_draws_drafts_while_the_camera_moves_and_then_refines(launch):
    with launch("knot:5000", "--method", "raycast") as window:
        window.settle()
        full = window.ask("app.layout.panes[1].size")
        deadline = time.monotonic() + 60
        while window.ask("scheduler.panes[1].picture.request.size") == full:
            assert time.monotonic() < deadline
            window.xdotool("key", "Left")
        assert np.array_equal(window.panes()[1], expected(window, "knot:5000", "raycast"))


def test_nothing_is_judged_until_the_camera_rests(launch):
    with launch("knot:200000") as window:
        window.settle()
        for _ in range(40):
            window.xdotool("key", "Left")
            assert window.ask(
                "not (scheduler.moving and scheduler.verdict.key and scheduler.verdict.busy)"
            )
        assert window.verdict().startswith("Both pictures are right. They match.")
        assert window.ask("scheduler.panes[0].picture.frame.face.max()") > 0


def test_the_calls_in_force_are_those_of_a_line_drawing(launch):
    with launch("convex", "--method", "gl", "--edges", "all") as window:
        assert "GL_LINES" in window.ask("state_controls.calls_in_force(settings)")
