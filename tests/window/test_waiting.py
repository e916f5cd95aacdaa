"""The window compiles ahead of need, and says why a method is slow."""

import itertools
import time

import psutil
import pytest

from tests.window.desktop import PATIENCE, Viewer, virtual_screen


@pytest.fixture
def display():
    with virtual_screen() as name:
        yield name


def test_methods_are_compiled_behind_the_window_the_chosen_one_first(display, tmp_path):
    cold = {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    with Viewer(display, tmp_path, "convex", "--method", "backface", environment=cold) as app:
        child = psutil.Process(app.wait_for("app.compiler._process and app.compiler._process.pid"))
        app.wait_for("app.compiler.done")
        assert app.ask("app.compiler.done[0]") == "backface"
        assert child.nice() == 19
        x, y = app.centre(0)
        app.xdotool("mousemove", x, y, "mousedown", 1)
        deadline = time.monotonic() + PATIENCE
        for step in itertools.count():  # it pauses for an orbit
            app.xdotool("mousemove", x + step % 50, y)
            assert time.monotonic() < deadline
            if step % 50 == 49:  # it may be between two parts, and begins none until the view rests
                time.sleep(1)
            if child.status() == psutil.STATUS_STOPPED:
                break
        app.xdotool("mouseup", 1)
    assert not child.is_running()
    assert list(tmp_path.rglob("backface.*.compiled"))


def test_a_slow_method_says_why_and_one_click_takes_another(display, tmp_path):
    with Viewer(display, tmp_path, "knot:400000", "--method", "raycast") as app:
        assert "Every ray is tested against all" in app.wait_for("scheduler.panes[1].advice")[1]
        app.click("instead 1")
        assert app.ask("settings.methods[1]") == "raycast-bvh"
        app.settle()
        assert app.ask("scheduler.panes[1].finished is not None")
