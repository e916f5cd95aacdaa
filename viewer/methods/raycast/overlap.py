"""Whether a primitive truly reaches into a cell, by separating axes (Akenine-Möller, 2001)."""

import numpy as np

from viewer.jit import inline, routine
from viewer.methods.raycast.primitives import MARGIN
from viewer.methods.raycast.rays import greater, lesser, vec
from viewer.pipeline.vectors import Vec, add, cross, dot, mix, subtract


@routine
def overlaps(corners: np.ndarray, low: Vec, high: Vec) -> bool:
    """Whether a triangle meets a cell, given that the box around it does."""
    centre = mix(low, high, 0.5)
    half = add(subtract(high, centre), (MARGIN, MARGIN, MARGIN))
    a, b = subtract(vec(corners[0]), centre), subtract(vec(corners[1]), centre)
    c = subtract(vec(corners[2]), centre)
    if _separates(cross(subtract(b, a), subtract(c, a)), (a, b, c), half):
        return False
    for x, y, z in (subtract(b, a), subtract(c, b), subtract(a, c)):
        for axis in ((0.0, -z, y), (z, 0.0, -x), (-y, x, 0.0)):
            if _separates(axis, (a, b, c), half):
                return False
    return True


@inline
def _separates(axis: Vec, triangle: tuple[Vec, Vec, Vec], half: Vec) -> bool:
    a, b, c = dot(axis, triangle[0]), dot(axis, triangle[1]), dot(axis, triangle[2])
    reach = abs(axis[0]) * half[0] + abs(axis[1]) * half[1] + abs(axis[2]) * half[2]
    return (lesser(a, lesser(b, c)) > reach) | (greater(a, greater(b, c)) < -reach)
