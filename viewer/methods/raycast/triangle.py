"""The watertight ray-triangle test (Woop, Benthin and Wald, 2013).

Shear space so that the ray is the z axis. It hits if the origin is on the same side of all three
edges. Neighbours work out a shared edge from the same numbers, and a ray exactly on it is given to
one of them, so no ray slips through a surface and none meets it twice.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit import inline, routine
from viewer.methods.raycast.rays import Ray, greater, lesser
from viewer.pipeline.vectors import Vec

_BARELY = 1e-200


class Shear(NamedTuple):
    """The ray's axes, renamed so that it runs mostly along z, and its origin and slopes in them."""

    x: np.uint8
    y: np.uint8
    z: np.uint8
    origin: Vec
    x_per_z: float
    y_per_z: float
    t_per_z: float


class Hit(NamedTuple):
    t: float  # infinite for a miss
    facing: bool
    second: float  # the weights of those corners
    third: float


@inline
def shear_along(ray: Ray) -> Shear:
    direction, origin = ray.direction, ray.origin
    x, y, z = (1, 2, 0) if abs(direction[0]) > abs(direction[1]) else (2, 0, 1)
    if abs(direction[2]) > abs(direction[z]):
        x, y, z = 0, 1, 2
    if direction[z] < 0.0:
        x, y = y, x  # so that anticlockwise stays anticlockwise
    per_z = ray.inverse[z]
    return Shear(
        np.uint8(x),
        np.uint8(y),
        np.uint8(z),
        (origin[x], origin[y], origin[z]),
        direction[x] * per_z,
        direction[y] * per_z,
        per_z,
    )


@inline
def hit_triangle(shear: Shear, corners: np.ndarray) -> Hit:
    a, b, c = _sheared(shear, corners[0]), _sheared(shear, corners[1]), _sheared(shear, corners[2])
    u, v, w = _side(b, c), _side(c, a), _side(a, b)
    if (lesser(u, lesser(v, w)) < 0.0) & (greater(u, greater(v, w)) > 0.0):
        return Hit(np.inf, False, 0.0, 0.0)
    if u * v * w == 0.0:
        u, v, w = _exact_side(b, c), _exact_side(c, a), _exact_side(a, b)
        if lesser(u, lesser(v, w)) <= 0.0 <= greater(u, greater(v, w)):
            return Hit(np.inf, False, 0.0, 0.0)
    share = 1.0 / (u + v + w)
    z = a[2] + (v * (b[2] - a[2]) + w * (c[2] - a[2])) * share
    return Hit(z * shear.t_per_z, share < 0.0, v * share, w * share)


@inline
def _sheared(shear: Shear, corner: np.ndarray) -> Vec:
    z = corner[shear.z] - shear.origin[2]
    x = corner[shear.x] - shear.origin[0] - shear.x_per_z * z
    y = corner[shear.y] - shear.origin[1] - shear.y_per_z * z
    return x, y, z


@inline
def _side(p: Vec, q: Vec) -> float:
    """Positive if the ray passes left of the edge. Rounding may make it 0, but never flips it."""
    return p[0] * q[1] - p[1] * q[0]


@routine
def _exact_side(p: Vec, q: Vec) -> float:
    """`_side`, with ties broken as if the ray had moved a little in x, and far less in y."""
    side = _side(p, q)
    if side == 0.0:
        side = _lost_in_product(p[0], q[1]) - _lost_in_product(p[1], q[0])
    if side == 0.0:
        side = _BARELY * np.sign(p[1] - q[1] if p[1] != q[1] else q[0] - p[0])
    return side


@routine
def _lost_in_product(a: float, b: float) -> float:
    """Exactly what rounding takes from a * b, by Dekker's split of each into two short halves."""
    wide_a, wide_b = a * (2.0**27 + 1), b * (2.0**27 + 1)
    high_a, high_b = wide_a - (wide_a - a), wide_b - (wide_b - b)
    low_a, low_b = a - high_a, b - high_b
    return high_a * high_b - a * b + high_a * low_b + low_a * high_b + low_a * low_b
