"""Hidden-surface removal, by OpenGL and by the textbook methods.

The names below are the whole public interface. Everything in the submodules may change.
"""

from viewer.errors import OpenGLError, SceneError
from viewer.pipeline.frame import Frame
from viewer.rendering import methods, render
from viewer.scene.camera import Camera
from viewer.scene.loading import load
from viewer.scene.scene import Scene
from viewer.scene.state import State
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
]
