"""What is known of one picture by `draw(triangles, frame)`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.exercises.fragments import Fragments, rasterise
from viewer.exercises.triangle_form import Drawing

LEFT_OVER = 0.1  # the share of the wrong pixels that a cause may leave unexplained
STRAY = 16  # pixels by which its picture of another scene may differ all the same


@dataclass(frozen=True)
class Evidence:
    method: str
    corners: np.ndarray  # (n, 3, 3): what the function was given
    ideal: np.ndarray  # the same, with such depths that the nearest is the one that should show
    drawing: Drawing
    wrong: np.ndarray  # (h, w) bool, gaps included
    gaps: np.ndarray
    redraw: Callable[[np.ndarray], np.ndarray | None]  # its ids for other corners, if it has any

    @cached_property
    def fragments(self) -> Fragments:
        return rasterise(self.corners, self.wrong.shape)

    @cached_property
    def ideal_fragments(self) -> Fragments:
        return rasterise(self.ideal, self.wrong.shape)

    @cached_property
    def expected(self) -> np.ndarray:
        return self.ideal_fragments.nearest()

    def explained_by(self, pixels: np.ndarray) -> bool:
        return bool((self.wrong & ~pixels).sum() <= LEFT_OVER * self.wrong.sum())
