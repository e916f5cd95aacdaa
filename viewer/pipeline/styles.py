"""The state as kernels read it: a record for each distinct way in which objects override it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viewer.pipeline.view import View, centre_ahead
from viewer.scene.mesh import Mesh
from viewer.scene.state import CHOICES, State

# Each constant is the value's place in `CHOICES`.
FILL, LINE, POINT = range(3)
NO_FOG, LINEAR, EXP, EXP2 = range(4)
FLAT, SMOOTH, UNLIT = range(3)

# As in OpenGL's own numbering, a depth function is the set of outcomes that pass.
LESS, EQUAL, GREATER = 1, 2, 4
_DEPTH_FUNCS = ("never", "less", "equal", "lequal", "greater", "notequal", "gequal", "always")

STYLE = np.dtype(
    [
        ("depth_test", np.bool_),
        ("depth_passes", np.uint8),
        ("depth_writes", np.bool_),
        ("culls_facing", np.bool_),  # polygons that are anticlockwise as seen from the eye
        ("culls_averted", np.bool_),
        ("polygon_mode", np.uint8),
        ("shading", np.uint8),
        ("blend", np.bool_),
        ("fog", np.uint8),
        ("rounds_corners", np.bool_),
        ("depth_near", np.float64),  # the window depth of the near plane
        ("depth_far", np.float64),
        ("offset_factor", np.float64),
        ("offset_units", np.float64),
        ("fog_start", np.float64),
        ("fog_end", np.float64),
        ("fog_density", np.float64),
        ("fog_red", np.float64),
        ("fog_green", np.float64),
        ("fog_blue", np.float64),
    ],
    align=True,
)


class Fog(NamedTuple):
    """In mesh coordinates."""

    start: float
    end: float
    density: float
    color: tuple[float, float, float]

    def in_units(self, unit: float) -> "Fog":
        return Fog(self.start / unit, self.end / unit, self.density * unit, self.color)


def fit_fog(state: State, mesh: Mesh, view: View) -> Fog:
    """Fill in what the state leaves open, so that the fog spans the scene."""
    to_centre = max(centre_ahead(view), 0.0)
    start, end = max(to_centre - mesh.radius, 0.0), to_centre + mesh.radius
    if state.fog_start is not None:
        start = state.fog_start * mesh.scale
        end = max(end, start + mesh.radius)
    if state.fog_end is not None:
        end = state.fog_end * mesh.scale
        if state.fog_start is None:
            start = min(start, end - mesh.radius)
    density = 0.8 / max(to_centre, mesh.radius)
    if state.fog_density is not None:
        density = state.fog_density / mesh.scale
    return Fog(start, end, density, state.fog_color or state.background)


def object_states(mesh: Mesh, state: State) -> list[State]:
    """The state for each of `mesh.styles`."""
    return [replace(state, **dict(overrides)) if overrides else state for overrides in mesh.styles]


def plane_depths(state: State) -> tuple[float, float]:
    """The window depths of the near plane and of the far one."""
    start, end = state.depth_range
    return (end, start) if state.reversed_z else (start, end)


def rounds_corners(state: State) -> bool:
    """Whether the buffer is finer, somewhere, than the 32-bit depths of the corners it is given.

    That is so where glDepthRange takes distant depths down to where floats lie closer together.
    """
    return state.depth_bits == 32 and not state.reversed_z and state.depth_range[1] < 0.5


def style_records(states: Sequence[State], mesh: Mesh, view: View) -> np.ndarray:
    return np.array([_record(state, fit_fog(state, mesh, view)) for state in states], STYLE)


def _record(state: State, fog: Fog) -> tuple[object, ...]:
    culled = ("front" in state.cull, "back" in state.cull)
    return (
        state.depth_test,
        _DEPTH_FUNCS.index(state.depth_func if state.depth_test else "always"),
        state.depth_test and state.depth_mask,  # OpenGL writes no depth while the test is off
        *(culled if state.front_face == "ccw" else culled[::-1]),
        CHOICES["polygon_mode"].index(state.polygon_mode),
        CHOICES["shading"].index(state.shading),
        state.blend,
        CHOICES["fog"].index(state.fog),
        rounds_corners(state),
        *plane_depths(state),
        *state.polygon_offset,
        fog.start,
        fog.end,
        fog.density,
        *fog.color,
    )
