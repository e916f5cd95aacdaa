"""Open the window, and run it until it is closed."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viewer.app.layout import SMALLEST_WINDOW
from viewer.app.placement import first_size, fit_with_frame
from viewer.app.sources import Adjust
from viewer.errors import OpenGLError
from viewer.hardware import context
from viewer.scene.gallery import OPENING_SCENE

if TYPE_CHECKING:
    from viewer.app.application import Application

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
    with _application(size, visible=True) as (glfw, app):
        if blackboard:
            app.settings.arrange("blackboard")
        app.sources.open(source or OPENING_SCENE, adjust)
        if method_file:
            app.sources.open_method(Path(method_file))
        app.compiler.start()
        _run(glfw, app)
    return 0


def draw_unseen() -> None:
    """Open the window without showing it, draw one frame and close it, to learn if that works."""
    with _application(None, visible=False) as (glfw, app):
        app.frame(glfw.get_framebuffer_size(app.window), _SHORTEST_FRAME)


@contextmanager
def _application(
    size: tuple[int, int] | None, visible: bool
) -> Iterator[tuple[Any, "Application"]]:
    sys.setswitchinterval(_SWITCH_INTERVAL)
    with ThreadPoolExecutor(1) as meanwhile:  # the driver takes a while to load, without the GIL
        meanwhile.map(import_module, _NEEDED_SOON)
        glfw, window = _create_window(size, visible)
    from viewer.app.application import Application

    app = Application(window)
    try:
        yield glfw, app
    finally:
        glfw.hide_window(window)
        app.compiler.stop()
        try:
            app.exports.finish()
        finally:
            for worker in app.workers:
                worker.cancel()
            for worker in app.workers:
                worker.join()
            context.close()
            glfw.terminate()


def _create_window(size: tuple[int, int] | None, visible: bool) -> tuple[Any, Any]:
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
    glfw.window_hint(glfw.VISIBLE, False)  # until it has its size, which depends on its frame
    glfw.window_hint(glfw.DEPTH_BITS, 0)
    glfw.window_hint(glfw.STENCIL_BITS, 0)
    try:
        window = glfw.create_window(*(size or first_size(glfw)), "hsr-viewer", None, None)
    except glfw.GLFWError as error:
        raise context.unavailable(context.cause_of(error)) from None
    glfw.ERROR_REPORTING = "ignore"  # from here on, a desktop that lacks a feature is no failure
    size = size or fit_with_frame(glfw, window)
    least = (min(side, smallest) for side, smallest in zip(size, SMALLEST_WINDOW))
    glfw.set_window_size_limits(window, *least, glfw.DONT_CARE, glfw.DONT_CARE)
    if visible:
        glfw.show_window(window)
    glfw.make_context_current(window)
    glfw.swap_interval(0)  # frames are paced below; waiting for a hidden window could block
    return glfw, window


def _run(glfw: Any, app: "Application") -> None:
    """Draw only when something has happened, so that an idle window costs nothing.

    All of `app` reads `perf_counter`, as Windows' other clock ticks only once in a frame.
    """
    owed, drawn, checked = _SETTLING_FRAMES, time.perf_counter(), 0.0
    drawn_size: tuple[int, int] | None = None
    drawing = False

    def draw(size: tuple[int, int]) -> None:
        nonlocal owed, drawn, drawn_size, drawing
        drawing, woken, now = True, app.woken.is_set(), time.perf_counter()
        app.woken.clear()
        unsettled = app.frame(size, min(now - drawn, 0.25))
        owed = _SETTLING_FRAMES if unsettled else max(owed - 1, woken)
        glfw.swap_buffers(app.window)
        drawing, drawn, drawn_size = False, now, size

    def refresh(window: Any) -> None:
        """On Windows and macOS, GLFW does not return to the loop until a resize has ended."""
        size = glfw.get_framebuffer_size(window)
        if not drawing and min(size) > 0 and size != drawn_size:
            draw(size)
        app.events.add("redraw", window)

    glfw.set_window_refresh_callback(app.window, refresh)
    while not app.may_close():
        size = glfw.get_framebuffer_size(app.window)
        if glfw.get_window_attrib(app.window, glfw.ICONIFIED) or min(size) < 1:
            if app.settings.held_back:  # its question must be seen
                glfw.restore_window(app.window)
            glfw.wait_events_timeout(_FILE_CHECK)
            continue
        now = time.perf_counter()
        if now - checked >= _FILE_CHECK:
            checked = now
            owed += app.sources.check_files()
        wait = drawn + _pause(app, owed) - now
        if wait > 0:
            glfw.wait_events_timeout(min(wait, _FILE_CHECK))
            continue
        draw(size)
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
