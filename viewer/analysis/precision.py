"""How finely a depth buffer resolves distance. Lengths are in mesh coordinates."""

import numpy as np
from numpy.typing import ArrayLike

from viewer.pipeline.request import Request
from viewer.pipeline.styles import plane_depths, rounds_corners
from viewer.pipeline.view import View
from viewer.scene.state import State

# The fields that reversed Z needs, together, to gain any precision.
REVERSED_Z = {"reversed_z": True, "depth_bits": 32, "depth_func": "greater", "clear_depth": 0.0}


def has_depth_buffer(request: Request) -> bool:
    return "depth_bits" not in request.method.ignores


def buffer_state(request: Request, face: int | None = None) -> State:
    """The state that the frame's depths were made under, or those of one polygon."""
    mesh, state = request.scene.mesh, request.inputs.state
    if request.draws_lines:  # OpenGL's line passes set a depth state of their own
        return State(depth_bits=state.depth_bits)
    return state if face is None else request.states[mesh.style_of(mesh.face_starts[face])]


def window_depth(view: View, state: State, ahead: ArrayLike) -> np.ndarray:
    """The depth of what lies this far ahead, before it is rounded for the buffer."""
    ahead = np.asarray(ahead, float)
    share = (view.far - ahead if state.reversed_z else ahead - view.near) / (view.far - view.near)
    if view.perspective:
        share = share * (view.near if state.reversed_z else view.far) / ahead
    start, end = state.depth_range
    return np.asarray(start + share * (end - start))


def distance_of(view: View, state: State, depth: ArrayLike) -> np.ndarray:
    """The inverse of `window_depth`. A depth outside the range is taken as the range's end."""
    at_near, at_far = plane_depths(state)
    # Measured from the far plane, where reversed Z keeps its digits.
    share = ((np.asarray(depth, float) - at_far) / ((at_near - at_far) or 1.0)).clip(0, 1)
    span = view.far - view.near
    if view.perspective:
        return np.asarray(view.near * view.far / (view.near + share * span))
    return np.asarray(view.far - share * span)


def depth_step(view: View, state: State, ahead: ArrayLike) -> np.ndarray:
    """How much farther something must be to get the buffer's next value. It may be infinite."""
    ahead = np.asarray(ahead, float)
    step = np.full(ahead.shape, 1 / (2.0**state.depth_bits - 1))
    if state.depth_bits == 32:
        step = np.spacing(np.abs(window_depth(view, state, ahead)).astype(np.float32)).astype(float)
    extent = abs(state.depth_range[1] - state.depth_range[0])
    if rounds_corners(state):
        normalised = window_depth(view, State(), ahead) * 2 - 1
        step = np.maximum(step, np.spacing(np.abs(normalised).astype(np.float32)) * (extent / 2))
    slope = extent / (view.far - view.near)
    with np.errstate(divide="ignore"):
        return np.asarray(
            step / (slope * view.near * view.far / ahead**2 if view.perspective else slope)
        )
