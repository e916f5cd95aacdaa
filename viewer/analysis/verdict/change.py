"""A change of settings, which can be tried on a request and said in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from viewer.analysis.comparison import with_method
from viewer.pipeline.request import Request
from viewer.scene.decals import restyled
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.text import listed, number_text

_SWITCHES = {
    "depth_test": "the depth test",
    "depth_mask": "depth writes",
    "reversed_z": "reversed Z",
    "sort_blended": "sorting of glass from far to near",
}
_CALLS = {
    "depth_func": "glDepthFunc",
    "clear_depth": "glClearDepth",
    "depth_range": "glDepthRange",
    "polygon_offset": "glPolygonOffset",
    "front_face": "glFrontFace",
    "cull": "glCullFace",
}


@dataclass(frozen=True)
class Change:
    state: Mapping[str, Any] = field(default_factory=dict)
    camera: Mapping[str, Any] = field(default_factory=dict)  # near and far
    method: str | None = None  # for the pane that is at fault
    decals: tuple[str, ...] = ()
    drops_object_state: bool = False

    def then(self, other: "Change") -> "Change":
        return Change(
            {**self.state, **other.state},
            {**self.camera, **other.camera},
            other.method or self.method,
            (*self.decals, *other.decals),
            self.drops_object_state or other.drops_object_state,
        )

    def on_scene(self, scene: Scene, state: State) -> Scene:
        """`state` is the one that it will be drawn with."""
        return restyled(scene, self.drops_object_state, self.decals, state)

    def on_request(self, request: Request, at_fault: bool = True) -> Request:
        state, camera = replace(request.state, **self.state), replace(request.camera, **self.camera)
        request = replace(
            request, scene=self.on_scene(request.scene, state), camera=camera, state=state
        )
        return with_method(request, self.method) if self.method and at_fault else request

    def text(self, before: Request) -> str:
        """Such as "near 12 instead of 0.1"."""
        return listed(list(self._phrases(before)))

    def _phrases(self, before: Request) -> Iterator[str]:
        if self.method:
            yield f"{self.method} instead of {before.method.name}"
        if self.drops_object_state:
            yield "none of the objects' own state"
        for name, distance in self.camera.items():
            old = getattr(before.view, name) / before.scene.mesh.scale
            yield f"{name} {number_text(distance, 12)} instead of {number_text(old)}"
        for name, value in self.state.items():
            if name in _SWITCHES:
                yield f"{_SWITCHES[name]} {'on' if value else 'off'}"
            elif name == "depth_bits":
                yield "float depth" if value == 32 else f"{value} depth bits"
            else:
                yield "culling off" if value == "none" else call_text(name, value)
        if self.decals:
            names = (f"polygon {d}" if d[:1].isdigit() else f'"{d}"' for d in self.decals)
            yield f"a polygon offset on {', then on '.join(names)}"


def call_text(name: str, value: Any) -> str:
    if isinstance(value, str):
        return f"{_CALLS[name]}(GL_{value.upper()})"
    numbers = value if isinstance(value, tuple) else (value,)
    return f"{_CALLS[name]}({', '.join(f'{number:g}' for number in numbers)})"
