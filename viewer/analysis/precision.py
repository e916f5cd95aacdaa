"""How finely a depth buffer resolves distance. Lengths are in mesh coordinates."""

import numpy as np
from numpy.typing import ArrayLike

from viewer.pipeline.view import View
from viewer.scene.state import State


def window_depth(view: View, state: State, ahead: ArrayLike) -> np.ndarray:
    """The depth of what lies this far ahead, before it is rounded for the buffer."""
    ahead = np.asarray(ahead, float)
    share = (view.far - ahead if state.reversed_z else ahead - view.near) / (view.far - view.near)
    if view.perspective:
        share = share * (view.near if state.reversed_z else view.far) / ahead
    start, end = state.depth_range
    return np.asarray(start + share * (end - start))


def depth_step(view: View, state: State, ahead: ArrayLike) -> np.ndarray:
    """How much farther something must be to get the buffer's next value. It may be infinite."""
    ahead = np.asarray(ahead, float)
    step = np.full(ahead.shape, 1 / (2.0**state.depth_bits - 1))
    if state.depth_bits == 32:
        step = np.spacing(np.abs(window_depth(view, state, ahead)).astype(np.float32)).astype(float)
    slope = abs(state.depth_range[1] - state.depth_range[0]) / (view.far - view.near)
    with np.errstate(divide="ignore"):
        return np.asarray(
            step / (slope * view.near * view.far / ahead**2 if view.perspective else slope)
        )
