"""What the window does on systems that the tests do not run on, with stand-ins for those."""

import os
import sys
import threading
from pathlib import Path
from unittest.mock import MagicMock

import pytest

from viewer.app import placement, window
from viewer.hardware import glfw_library


@pytest.mark.parametrize(
    ("system", "area", "scale", "frame", "size"),
    [
        ("win32", (0, 0, 1366, 728), 1, (8, 31, 8, 8), (1350, 689)),
        ("win32", (0, 0, 1920, 1020), 1.5, (11, 45, 11, 11), (1898, 964)),
        ("win32", (62, 0, 3778, 2160), 2, (13, 58, 13, 13), (2880, 1620)),
        ("darwin", (0, 25, 1440, 805), 2, (0, 28, 0, 0), (1440, 777)),
    ],
)
def test_the_first_window_fits_with_its_frame(system, area, scale, frame, size, monkeypatch):
    glfw = MagicMock()
    glfw.get_monitor_workarea.return_value = area
    glfw.get_monitor_content_scale.return_value = scale, scale
    glfw.get_window_frame_size.return_value = frame
    monkeypatch.setattr(sys, "platform", system)
    assert placement.fit_with_frame(glfw, "window") == size
    glfw.set_window_size.assert_called_once_with("window", *size)
    for axis, start in enumerate(glfw.set_window_pos.call_args.args[1:]):
        assert start - frame[axis] >= area[axis]
        assert start + size[axis] + frame[axis + 2] <= area[axis] + area[axis + 2]


def test_frames_are_drawn_while_a_resize_blocks_the_loop():
    glfw, app, sizes = MagicMock(), MagicMock(), [(900, 600)]
    glfw.get_window_attrib.return_value = False
    glfw.get_framebuffer_size.side_effect = lambda _: sizes[-1]
    app.sources.check_files.return_value, app.woken = 0, threading.Event()
    app.may_close.side_effect = lambda: len(sizes) > 1

    def drag_the_corner(*_):
        for size in [(910, 600), (910, 600), (0, 0), (920, 610)]:
            sizes.append(size)
            glfw.set_window_refresh_callback.call_args.args[1](app.window)

    glfw.poll_events.side_effect = glfw.wait_events_timeout.side_effect = drag_the_corner
    window._run(glfw, app)
    drawn = [call.args[0] for call in app.frame.call_args_list]
    assert [size for size in drawn if size != sizes[0]] == [(910, 600), (920, 610)]
    assert glfw.swap_buffers.call_count == len(drawn)


def test_the_window_reads_only_the_fine_clock():
    """Before Python 3.13, `time.monotonic` ticks every 15.6 ms on Windows."""
    sources = Path(window.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "time.monotonic" in path.read_text("utf-8")] == []


@pytest.mark.parametrize(
    ("system", "name"), [("darwin", "libglfw.3.dylib"), ("win32", "glfw3.dll")]
)
def test_windows_and_macos_load_one_glfw(system, name, tmp_path, monkeypatch):
    (tmp_path / name).touch()
    package = MagicMock(origin=str(tmp_path / "__init__.py"))
    monkeypatch.setattr(glfw_library, "find_spec", lambda _: package)
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(sys, "platform", system)
    glfw_library.choose_glfw.__wrapped__()
    assert os.environ["PYGLFW_LIBRARY"] == str(tmp_path / name)
