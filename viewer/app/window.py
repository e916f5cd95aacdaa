"""Open the window, and run it until it is closed."""

import gc
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viewer.app.layout import SMALLEST_WINDOW
from viewer.app.sources import Adjust
from viewer.errors import OpenGLError
from viewer.hardware import context
from viewer.scene.gallery import OPENING_SCENE

if TYPE_CHECKING:
    from viewer.app.application import Application

_USUAL_SIZE = (1440, 810)
_SHORTEST_FRAME = 1 / 60
_PLAYING_FRAME = 1 / 30
_PROGRESS_FRAME = 0.1
_FILE_CHECK = 0.4
_SETTLING_FRAMES = 2
# Every OpenGL call gives up the GIL. While Numba compiles, getting it back takes this long.
_SWITCH_INTERVAL = 0.0002
# Numba imports numpy.ma at the first call of a kernel.
_NEEDED_SOON = (
    "viewer.app.scheduler",
    "viewer.hardware.method",
    "viewer.methods.zbuffer",
    "numpy.ma",
)


def open_window(
    source: str | None = None,
    adjust: Adjust | None = None,
    method_file: str | os.PathLike[str] | None = None,
    size: tuple[int, int] | None = None,
    blackboard: bool = False,
) -> int:
    """`adjust` applies the command line's flags to the scene, once that has been loaded."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    with ThreadPoolExecutor(1) as meanwhile:  # the driver takes a while to load, without the GIL
        meanwhile.map(import_module, _NEEDED_SOON)
        glfw, window = _create_window(size)
    from viewer.app.application import Application

    app = Application(window)
    if blackboard:
        app.settings.arrange("blackboard")
    try:
        app.sources.open(source or OPENING_SCENE, adjust)
        if method_file:
            app.sources.open_method(Path(method_file))
        _run(glfw, app)
    finally:
        glfw.hide_window(window)
        try:
            app.exports.finish()
        finally:
            for worker in app.workers:
                worker.cancel()
            for worker in app.workers:
                worker.join()
            context.close()
            glfw.terminate()
    return 0


def _create_window(size: tuple[int, int] | None) -> tuple[Any, Any]:
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        raise OpenGLError(
            "there is no display to open a window on. `hsr-viewer render` and "
            "`hsr-viewer compare --out FILE.png` draw pictures without one."
        )
    try:
        glfw = context.start_glfw()
    except Exception as error:  # GLFW's own, or the failure to load its library
        cause = context.cause_of(error)
        raise OpenGLError(f"cannot open a window: {cause}\n{context.remedy()}") from None
    context.open_beside_window()
    if size is None:
        monitor = glfw.get_primary_monitor()
        available = glfw.get_monitor_workarea(monitor)[2:] if monitor else _USUAL_SIZE
        scale = glfw.get_monitor_content_scale(monitor)[0] if monitor else 1
        scale = 1 if sys.platform == "darwin" else scale  # its window units are scaled already
        size = (
            min(int(_USUAL_SIZE[0] * scale), available[0]),
            min(int(_USUAL_SIZE[1] * scale), available[1]),
        )
    glfw.window_hint(glfw.DEPTH_BITS, 0)
    glfw.window_hint(glfw.STENCIL_BITS, 0)
    try:
        window = glfw.create_window(*size, "hsr-viewer", None, None)
    except glfw.GLFWError as error:
        raise context.unavailable(context.cause_of(error)) from None
    glfw.ERROR_REPORTING = "ignore"  # from here on, a desktop that lacks a feature is no failure
    least = (min(side, smallest) for side, smallest in zip(size, SMALLEST_WINDOW))
    glfw.set_window_size_limits(window, *least, glfw.DONT_CARE, glfw.DONT_CARE)
    glfw.make_context_current(window)
    glfw.swap_interval(0)  # frames are paced below; waiting for a hidden window could block
    return glfw, window


def _run(glfw: Any, app: "Application") -> None:
    """Draw only when something has happened, so that an idle window costs nothing."""
    owed, drawn, checked = _SETTLING_FRAMES, time.monotonic(), 0.0
    while not app.may_close():
        size = glfw.get_framebuffer_size(app.window)
        if glfw.get_window_attrib(app.window, glfw.ICONIFIED) or min(size) < 1:
            if app.settings.held_back:  # its question must be seen
                glfw.restore_window(app.window)
            glfw.wait_events_timeout(_FILE_CHECK)
            continue
        now = time.monotonic()
        if now - checked >= _FILE_CHECK:
            checked = now
            owed += app.sources.check_files()
        wait = drawn + _pause(app, owed) - now
        if wait > 0:
            glfw.wait_events_timeout(min(wait, _FILE_CHECK))
            continue
        woken = app.woken.is_set()
        app.woken.clear()
        unsettled = app.frame(size, min(now - drawn, 0.25))
        owed, drawn = _SETTLING_FRAMES if unsettled else max(owed - 1, woken), now
        glfw.swap_buffers(app.window)
        if not gc.isenabled() and not any(worker.busy for worker in app.workers):
            gc.freeze()  # the command line held the collector back while the libraries loaded
            gc.enable()
        glfw.poll_events()


def _pause(app: "Application", owed: int) -> float:
    """How long after the last frame the next one is due."""
    if app.scheduler.nearly_done:  # a frame now would only take the cores from the pictures
        return _PROGRESS_FRAME
    if app.events or app.woken.is_set():
        return _SHORTEST_FRAME
    if owed or app.is_playing:
        return _PLAYING_FRAME
    if app.hint_due or app.scheduler.moving or any(worker.busy for worker in app.workers):
        return _PROGRESS_FRAME
    return float("inf")
