"""Three-component vectors as tuples, which compiled code keeps in registers."""

from typing import Any

import numpy as np

from viewer.jit.decorators import inline

Vec = tuple[float, float, float]


@inline
def row(array: np.ndarray, index: int) -> tuple[Any, Any, Any]:
    return array[index, 0], array[index, 1], array[index, 2]


@inline
def add(a: Vec, b: Vec) -> Vec:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inline
def subtract(a: Vec, b: Vec) -> Vec:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def scaled(a: Vec, factor: float) -> Vec:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inline
def dot(a: Vec, b: Vec) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def cross(a: Vec, b: Vec) -> Vec:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def normalised(a: Vec) -> Vec:
    """`a` at length 1, or zero if it is zero."""
    length = np.sqrt(dot(a, a))
    return scaled(a, 1.0 / length if length > 0.0 else 0.0)


@inline
def mix(a: Vec, b: Vec, share_of_b: float) -> Vec:
    return add(a, scaled(subtract(b, a), share_of_b))
