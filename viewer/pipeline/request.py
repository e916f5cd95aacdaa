"""Everything that decides a frame."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from viewer.pipeline.inputs import Inputs
from viewer.pipeline.method import Method
from viewer.pipeline.styles import object_states
from viewer.pipeline.view import View, fit_view
from viewer.scene.camera import Camera
from viewer.scene.options import Options
from viewer.scene.scene import Scene
from viewer.scene.state import State


@dataclass(frozen=True)
class Request:
    """Already checked, with nothing left to a default. Equal requests give equal pictures."""

    scene: Scene
    camera: Camera
    method: Method
    size: tuple[int, int]
    state: State
    options: Options = field(hash=False)
    steps: int | None = None
    heat: bool = False  # whether to record the work done for each pixel
    faces: bool = True  # or else OpenGL may leave out its second pass, and `Frame.face` is blank

    @property
    def draws_lines(self) -> bool:
        """Whether the picture is a line drawing: by its method's nature, or as `edges` asks."""
        return self.method.draws_lines or self.options.get("edges", "none") != "none"

    @property
    def build_options(self) -> dict[str, Any]:
        """The options on which the method's prepared structure depends."""
        return {o.name: self.options[o.name] for o in self.method.options if o.rebuilds}

    def built(self) -> tuple[Any, float] | None:
        """That structure and the seconds that building it took, if the mesh has it."""
        kept = self.scene.mesh.derived.get(self.method.prepare)
        return kept[1:] if kept and kept[0] == self.build_options else None

    @cached_property
    def view(self) -> View:
        return fit_view(self.scene.mesh, self.camera, self.size)

    @cached_property
    def states(self) -> list[State]:
        """The state that the method obeys for each of the mesh's styles."""
        return [self.method.obeyed(state) for state in object_states(self.scene.mesh, self.state)]

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(
            self.scene,
            self.camera,
            self.size,
            self.view,
            self.method.obeyed(self.state),
            self.states,
            self.options,
            tuple(self.method.counters),
            self.draws_lines,
            self.heat,
            self.faces,
        )
