"""Stored depth against distance, as numbers to plot. Distances are in scene units."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viewer.analysis.precision import depth_step, stored_depth
from viewer.pipeline.view import View
from viewer.scene.state import State

_MARGIN = 3.5  # steps to each side of the surfaces
_MOST_STEPS = 30  # between the surfaces of one close-up; more could not be told apart


class Staircase(NamedTuple):
    view: View
    state: State
    scale: float  # the mesh's
    clip_control: bool = True

    @property
    def planes(self) -> tuple[float, float]:
        return self.view.near / self.scale, self.view.far / self.scale

    def stored(self, distances: np.ndarray | float) -> np.ndarray:
        ahead = np.multiply(distances, self.scale)
        return stored_depth(self.view, self.state, ahead, self.clip_control)

    def step(self, distance: float) -> float:
        step = depth_step(self.view, self.state, distance * self.scale, self.clip_control)
        return float(step) / self.scale

    def close_up(self, distances: Sequence[float]) -> tuple[float, float]:
        """A few steps about the first distance, and about the others that are close behind it."""
        first, (near, far) = distances[0], self.planes
        # Around depth 0, a float's steps are finer than any distance can show.
        step = max(self.step(first), 1e-10 * abs(first), 1e-14 * (far - near))
        last = max(distance for distance in distances if distance <= first + _MOST_STEPS * step)
        return max(first - _MARGIN * step, near), min(last + _MARGIN * step, far)
