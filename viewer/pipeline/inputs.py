"""What a method draws from: a request, worked out for that method."""

from typing import NamedTuple

from viewer.pipeline.view import View
from viewer.scene.camera import Camera
from viewer.scene.options import Options
from viewer.scene.scene import Scene
from viewer.scene.state import State


class Inputs(NamedTuple):
    scene: Scene
    camera: Camera
    size: tuple[int, int]
    view: View
    state: State  # as the method obeys it
    states: list[State]  # the same for each of the mesh's styles
    options: Options
    counters: tuple[str, ...]  # the method's own
    draws_lines: bool
    heat: bool
    faces: bool
