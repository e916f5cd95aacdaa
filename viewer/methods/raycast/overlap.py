"""Whether a primitive truly reaches into a cell."""

import numpy as np

from viewer.geometry.triangles import slanted_axis_separates
from viewer.geometry.vectors import Vec, add, mix, row, subtract
from viewer.jit.decorators import inline
from viewer.methods.raycast.primitives import MARGIN


@inline
def overlaps(corners: np.ndarray, low: Vec, high: Vec) -> bool:
    """Whether a triangle meets a cell, given that the box around it does."""
    centre = mix(low, high, 0.5)
    half = add(subtract(high, centre), (MARGIN, MARGIN, MARGIN))
    triangle = row(corners, 0), row(corners, 1), row(corners, 2)
    return not slanted_axis_separates(triangle, centre, half)
