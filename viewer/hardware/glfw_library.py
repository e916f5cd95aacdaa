"""Which GLFW library the `glfw` package loads. It brings its own, and so does `imgui-bundle`."""

import ctypes
import os
import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_BUNDLED = {"darwin": "libglfw.3.dylib", "win32": "glfw3.dll", "linux": "libglfw.so.3"}


@cache
def choose_glfw() -> None:
    """Must come before `import glfw`."""
    bundled = _bundled_library()
    if sys.platform != "linux":
        if bundled:  # ImGui loads it in any case, and two copies would share Cocoa's class names
            os.environ.setdefault("PYGLFW_LIBRARY", str(bundled))
        return
    if bundled:
        # ImGui binds to the first library of this name, and needs X11's functions in it. But this
        # one has no Wayland, so the window still uses the `glfw` package's own.
        with suppress(OSError):
            ctypes.CDLL(str(bundled))
    # The package goes by XDG_SESSION_TYPE alone, even where that names a display that is absent.
    wayland, x11 = os.getenv("WAYLAND_DISPLAY"), os.getenv("DISPLAY")
    if bool(wayland) != bool(x11):
        os.environ.setdefault("PYGLFW_LIBRARY_VARIANT", "wayland" if wayland else "x11")


def _bundled_library() -> Path | None:
    package = find_spec("imgui_bundle")
    if package and package.origin and sys.platform in _BUNDLED:
        library = Path(package.origin).with_name(_BUNDLED[sys.platform])
        if library.is_file():
            return library
    return None
