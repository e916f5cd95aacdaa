"""How finely a depth buffer resolves distance. Lengths are in mesh coordinates."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from viewer.hardware import context
from viewer.pipeline.request import Request
from viewer.pipeline.styles import plane_depths, rounds_corners
from viewer.pipeline.view import View
from viewer.scene.state import State
from viewer.text import depth_text


def has_depth_buffer(request: Request) -> bool:
    return "depth_bits" not in request.method.ignores


def as_given(request: Request) -> Request:
    """With the depth bits that it is drawn with, which for OpenGL are the driver's choice."""
    if request.method.name != "gl":
        return request
    bits = context.depth_buffer(request.state.depth_bits).depth_bits
    if bits == request.state.depth_bits:
        return request
    return replace(request, state=replace(request.state, depth_bits=bits))


def has_clip_control(request: Request) -> bool:
    """Whether reversed depths reach the buffer without first lying between -1 and 1."""
    return request.method.name != "gl" or context.driver().clip_control


def buffer_state(request: Request) -> State:
    """The state that the frame's depths were made under."""
    state = as_given(request).inputs.state
    if request.draws_lines:  # OpenGL's line passes set a depth state of their own
        return State(depth_bits=state.depth_bits)
    return state


def window_depth(view: View, state: State, ahead: ArrayLike) -> np.ndarray:
    """The depth of what lies this far ahead, before it is rounded for the buffer."""
    ahead = np.asarray(ahead, float)
    share = (view.far - ahead if state.reversed_z else ahead - view.near) / (view.far - view.near)
    if view.perspective:
        share = share * (view.near if state.reversed_z else view.far) / ahead
    start, end = state.depth_range
    return np.asarray(start + share * (end - start))


def stored_depth(
    view: View, state: State, ahead: ArrayLike, clip_control: bool = True
) -> np.ndarray:
    """`window_depth`, rounded as the buffer holds it."""
    depth = window_depth(view, state, ahead)
    if _is_normalised_first(state, clip_control):
        start, end = state.depth_range
        depth = start + (_normalised(view, state, ahead).astype(float) + 1) / 2 * (end - start)
    depth, highest = depth.clip(0, 1), 2.0**state.depth_bits - 1
    rounded = depth if state.depth_bits == 32 else np.rint(depth * highest) / highest
    return np.asarray(rounded, np.float32).astype(float)


def stored_text(state: State, depth: float) -> str:
    """What the buffer holds for a depth: a whole number, unless it holds floats."""
    if state.depth_bits == 32:
        return depth_text(depth)
    return f"{round(depth * (2**state.depth_bits - 1)):,}"


def distance_of(view: View, state: State, depth: ArrayLike) -> np.ndarray:
    """The inverse of `window_depth`. A depth outside the range is taken as the range's end."""
    at_near, at_far = plane_depths(state)
    # Measured from the far plane, where reversed Z keeps its digits.
    share = ((np.asarray(depth, float) - at_far) / ((at_near - at_far) or 1.0)).clip(0, 1)
    span = view.far - view.near
    if view.perspective:
        return np.asarray(view.near * view.far / (view.near + share * span))
    return np.asarray(view.far - share * span)


def depth_step(view: View, state: State, ahead: ArrayLike, clip_control: bool = True) -> np.ndarray:
    """How much farther something must be to get the buffer's next value. It may be infinite."""
    ahead = np.asarray(ahead, float)
    step = np.full(ahead.shape, 1 / (2.0**state.depth_bits - 1))
    if state.depth_bits == 32:
        step = np.spacing(np.abs(window_depth(view, state, ahead)).astype(np.float32)).astype(float)
    extent = abs(state.depth_range[1] - state.depth_range[0])
    if _is_normalised_first(state, clip_control):
        step = np.maximum(step, np.spacing(np.abs(_normalised(view, state, ahead))) * (extent / 2))
    slope = extent / (view.far - view.near)
    with np.errstate(divide="ignore"):
        return np.asarray(
            step / (slope * view.near * view.far / ahead**2 if view.perspective else slope)
        )


def _is_normalised_first(state: State, clip_control: bool) -> bool:
    """Whether `_normalised` loses digits that the buffer could have held."""
    return rounds_corners(state) or (state.reversed_z and not clip_control)


def _normalised(view: View, state: State, ahead: ArrayLike) -> np.ndarray:
    """The depth that hardware has before glDepthRange: a 32-bit float from -1 to 1."""
    return np.asarray(
        window_depth(view, State(reversed_z=state.reversed_z), ahead) * 2 - 1, np.float32
    )
