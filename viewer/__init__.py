"""Hidden-surface removal, by OpenGL and by the textbook methods.

The names below are the whole public interface. Everything in the submodules may change.
"""

import warnings
from importlib import import_module
from typing import TYPE_CHECKING

from viewer.errors import OpenGLError, SceneError

if TYPE_CHECKING:
    from viewer.export.saving import save
    from viewer.pipeline.frame import Frame
    from viewer.rendering import render
    from viewer.scene.camera import Camera
    from viewer.scene.loading import load
    from viewer.scene.scene import Scene
    from viewer.scene.state import State
    from viewer.tracing.trace import trace
    from viewer.wireframe import hidden_lines

__all__ = [
    "Camera",
    "Frame",
    "OpenGLError",
    "Scene",
    "SceneError",
    "State",
    "hidden_lines",
    "load",
    "methods",
    "render",
    "save",
    "trace",
]

# Each is imported on first use, so that the program can start, and stop, before Numba has loaded.
_HOMES = {
    "Camera": "viewer.scene.camera",
    "Frame": "viewer.pipeline.frame",
    "Scene": "viewer.scene.scene",
    "State": "viewer.scene.state",
    "hidden_lines": "viewer.wireframe",
    "load": "viewer.scene.loading",
    "render": "viewer.rendering",
    "save": "viewer.export.saving",
    "trace": "viewer.tracing.trace",
}

# One of pyrr's docstrings has a stray backslash, of which Python warns whenever it compiles it.
warnings.filterwarnings("ignore", ".*invalid escape sequence", module=r"(.*[\\/])?pyrr[\\/.]")

# The subpackage of this name must come first, or importing it later would replace the function.
import_module("viewer.methods")


def methods() -> list[str]:
    """Every name that `render` takes as its `method`."""
    return list(import_module("viewer.methods.registry").names())


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'viewer' has no attribute {name!r}")
        return globals().setdefault(name, getattr(import_module(_HOMES[name]), name))

    def __dir__() -> list[str]:
        return __all__
