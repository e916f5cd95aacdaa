"""The context that the OpenGL path draws in.

It lives on a thread of its own. So any thread may ask for a frame, a heavy frame never stalls the
window, and a context that the calling program has made current is left alone.
"""

import os
import re
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

from viewer.errors import OpenGLError
from viewer.hardware.depth_formats import DepthBuffer, ask_driver
from viewer.hardware.glfw_library import choose_glfw

T = TypeVar("T")

BASELINE = (2, 1)
MESA_PACKAGES = "libgl1 libegl1 libopengl0 libglx-mesa0 libegl-mesa0 libgl1-mesa-dri"
_SURFACELESS_PLATFORM = 0x31DD  # EGL_PLATFORM_SURFACELESS_MESA


class Driver(NamedTuple):
    context: str  # how the context was made
    renderer: str
    version: str
    subpixel_bits: int
    largest_side: int
    float_depth: bool
    clip_control: bool
    depth_buffers: dict[int, DepthBuffer]  # by the `State.depth_bits` that asks for each


class _ContextThread(NamedTuple):
    thread: ThreadPoolExecutor
    driver: Driver


_lock = threading.Lock()
_homes: dict[int, _ContextThread] = {}  # by process, since a fork inherits no threads


def call(task: Callable[[], T]) -> T:
    """Run `task` with the context current, making one first if there is none."""
    return _home().thread.submit(task).result()


def driver() -> Driver:
    return _home().driver


def depth_buffer(depth_bits: int) -> DepthBuffer:
    """What the driver gives when it is asked for these."""
    return driver().depth_buffers.get(depth_bits, DepthBuffer.named_by(depth_bits))


def depth_bits_note(depth_bits: int) -> str:
    """Empty if the driver gives what it is asked for."""
    asked, given = DepthBuffer.named_by(depth_bits), depth_buffer(depth_bits)
    if given == asked:
        return ""
    return f"Asked for a {asked} depth buffer, the driver gave a {given} one, as OpenGL allows."


def reversed_z_note() -> str:
    """What the user should know before trusting reversed Z on this driver, if anything."""
    if driver().clip_control:
        return ""
    return (
        f"{driver().renderer} has no glClipControl. OpenGL's depths are reversed, "
        "but they are no more precise for it."
    )


def open_beside_window() -> None:
    """Make the context through GLFW, so that it gets the window's graphics card. Main thread."""
    _home(ways=(_hidden_window,))


def close() -> None:
    """Let go of the context, as is needed before GLFW ends."""
    with _lock:
        if home := _homes.pop(os.getpid(), None):
            if home.driver.context == "GLFW":
                import glfw

                home.thread.submit(glfw.make_context_current, None).result()
            home.thread.shutdown()


def remedy() -> str:
    if sys.platform == "win32":
        return (
            "Install your graphics card's own driver. In a virtual machine or a remote desktop, "
            "turn on 3D acceleration or put Mesa's opengl32.dll beside python.exe."
        )
    if sys.platform == "darwin":
        return "Run it from a logged-in desktop: macOS gives no OpenGL over SSH."
    return (
        f"On Debian or Ubuntu, run: sudo apt-get install {MESA_PACKAGES}\n"
        "If a driver is installed but too old, set LIBGL_ALWAYS_SOFTWARE=1 to use Mesa's own."
    )


def unavailable(cause: str) -> OpenGLError:
    return OpenGLError(f"OpenGL {BASELINE[0]}.{BASELINE[1]} is not available: {cause}.\n{remedy()}")


def cause_of(error: Exception) -> str:
    """One short line. GLFW's messages come as `(65550) b'the cause'`."""
    cause = re.sub(r"^\(\d+\) b?['\"](.*)['\"]$", r"\1", " ".join(str(error).split()))
    return cause[:160] or type(error).__name__


def start_glfw() -> Any:
    """Import and start GLFW, with its errors as exceptions."""
    choose_glfw()
    import glfw

    glfw.ERROR_REPORTING = "raise"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        glfw.init()
    return glfw


def _home(ways: tuple[Callable[[], tuple[str, Callable[[], object]]], ...] = ()) -> _ContextThread:
    with _lock:
        if os.getpid() in _homes:
            return _homes[os.getpid()]
        causes = []
        for way in ways or ((_surfaceless,) * (sys.platform == "linux") + (_hidden_window,)):
            thread = ThreadPoolExecutor(1, thread_name_prefix="opengl")
            try:
                kind, make_current = way()
                thread.submit(make_current).result()
                home = _ContextThread(thread, thread.submit(_describe, kind).result())
            except Exception as error:  # each library and loader fails in a way of its own
                thread.shutdown()
                causes.append(cause_of(error))
            else:
                _homes[os.getpid()] = home
                return home
        raise unavailable("; ".join(dict.fromkeys(causes)))


def _surfaceless() -> tuple[str, Callable[[], object]]:
    """EGL needs no display at all."""
    try:
        from OpenGL import EGL

        display = EGL.eglGetPlatformDisplay(_SURFACELESS_PLATFORM, EGL.EGL_DEFAULT_DISPLAY, None)
        EGL.eglInitialize(display, None, None)
    except Exception:
        raise OpenGLError("no EGL driver could be loaded") from None
    wanted = (EGL.EGL_RENDERABLE_TYPE, EGL.EGL_OPENGL_BIT, EGL.EGL_SURFACE_TYPE, 0, EGL.EGL_NONE)
    config, found = EGL.EGLConfig(), EGL.EGLint()
    EGL.eglChooseConfig(display, (EGL.EGLint * len(wanted))(*wanted), config, 1, found)
    if not found.value:
        raise OpenGLError("EGL offers no desktop OpenGL")

    def make_current() -> None:
        EGL.eglBindAPI(EGL.EGL_OPENGL_API)
        context = EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, None)
        EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, context)

    return "EGL", make_current


def _hidden_window() -> tuple[str, Callable[[], object]]:
    glfw = start_glfw()
    glfw.default_window_hints()
    glfw.window_hint(glfw.VISIBLE, False)
    window = glfw.create_window(1, 1, "", None, None)
    glfw.default_window_hints()
    return "GLFW", lambda: glfw.make_context_current(window)


def _describe(kind: str) -> Driver:
    from OpenGL import GL

    renderer, version, extensions = (
        (GL.glGetString(name) or b"").decode(errors="replace")
        for name in (GL.GL_RENDERER, GL.GL_VERSION, GL.GL_EXTENSIONS)
    )
    release = tuple(int(part) for part in version.split()[0].split(".")[:2])
    if release < BASELINE:
        raise OpenGLError(f"{renderer} offers only version {version}")
    if release < (3, 0) and "GL_ARB_framebuffer_object" not in extensions:
        raise OpenGLError(f"{renderer} has no framebuffer objects")
    float_depth = release >= (3, 0) or "GL_ARB_depth_buffer_float" in extensions
    return Driver(
        kind,
        renderer,
        version,
        int(GL.glGetIntegerv(GL.GL_SUBPIXEL_BITS)),
        int(GL.glGetIntegerv(GL.GL_MAX_RENDERBUFFER_SIZE)),
        float_depth,
        release >= (4, 5) or "GL_ARB_clip_control" in extensions,
        ask_driver(float_depth),
    )
