"""The OpenGL state that both renderers obey."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from viewer.errors import SceneError, unknown
from viewer.scene import values
from viewer.scene.values import Vector

CHOICES: dict[str, tuple[Any, ...]] = {
    "depth_func": ("less", "never", "equal", "lequal", "greater", "notequal", "gequal", "always"),
    "depth_bits": (24, 16, 32),
    "cull": ("none", "back", "front", "front_and_back"),
    "front_face": ("ccw", "cw"),
    "polygon_mode": ("fill", "line", "point"),
    "fog": ("none", "linear", "exp", "exp2"),
    "shading": ("flat", "smooth", "none"),
}
SWITCHES = ("depth_test", "depth_mask", "blend", "reversed_z", "sort_blended")
REVERSED_Z: dict[str, Any] = {
    "reversed_z": True,
    "depth_bits": 32,
    "depth_func": "greater",
    "clear_depth": 0.0,
}
# These belong to the framebuffer, so no object can override them.
FRAME_FIELDS = ("clear_depth", "depth_bits", "background", "reversed_z", "sort_blended")


@dataclass(frozen=True)
class State:
    """One field for each OpenGL setting.

    Fog distances are in scene units from the eye, and fit the scene when None. The fog's colour is
    the background's when None.
    """

    depth_test: bool = True
    depth_func: str = "less"
    depth_mask: bool = True
    clear_depth: float = 1.0
    depth_range: tuple[float, float] = (0.0, 1.0)
    depth_bits: int = 24
    cull: str = "none"
    front_face: str = "ccw"
    polygon_mode: str = "fill"
    polygon_offset: tuple[float, float] = (0.0, 0.0)
    fog: str = "none"
    fog_start: float | None = None
    fog_end: float | None = None
    fog_density: float | None = None
    fog_color: Vector | None = None
    shading: str = "flat"
    blend: bool = False
    background: Vector = (0.11, 0.12, 0.15)
    reversed_z: bool = False
    sort_blended: bool = False

    def __post_init__(self) -> None:
        for name in FIELDS:
            object.__setattr__(self, name, _checked(name, getattr(self, name)))
        if self.fog == "linear" and self.fog_start is not None and self.fog_start == self.fog_end:
            raise SceneError(f"fog_start and fog_end must differ, but both are {self.fog_end:g}")


FIELDS = tuple(field.name for field in fields(State))
Overrides = tuple[tuple[str, Any], ...]


def nearer_is_less(state: State) -> bool:
    return (state.depth_range[0] <= state.depth_range[1]) != state.reversed_z


def object_overrides(settings: Mapping[str, Any]) -> Overrides:
    """Check the state that one object asks for, and give it a hashable form."""
    for name in settings:
        if name in FRAME_FIELDS:
            raise SceneError(f"{name} holds for the whole frame, so an object cannot set it")
        if name not in FIELDS:
            raise SceneError(unknown("state field", name, FIELDS))
    state = replace(State(), **settings)
    return tuple((name, getattr(state, name)) for name in FIELDS if name in settings)


def _checked(name: str, value: object) -> object:
    if name in CHOICES:
        return values.choice(name, value, CHOICES[name])
    if name in SWITCHES:
        return values.switch(name, value)
    if value is None and name.startswith("fog_"):
        return None
    match name:
        case "clear_depth":
            return values.number(name, value, 0, 1)
        case "depth_range":
            return values.numbers(name, value, 2, 0, 1)
        case "polygon_offset":
            return values.numbers(name, value, 2, -1e9, 1e9)
        case "fog_color" | "background":
            return values.numbers(name, value, 3, 0, 1)
        case "fog_density":
            return values.number(name, value, 0)
        case _:
            return values.number(name, value)
