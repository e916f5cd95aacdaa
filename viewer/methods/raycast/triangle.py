"""The watertight ray-triangle test (Woop, Benthin and Wald, 2013).

Shear space so that the ray is the z axis. It hits if the origin is on the same side of all three
edges. Neighbours work out a shared edge from the same numbers, and a ray exactly on it is given to
one of them, so no ray slips through a surface and none meets it twice.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, dot
from viewer.jit.decorators import inline, routine
from viewer.jit.lanes import Lanes, Mask, greater, lesser, load_vec, some, where
from viewer.methods.raycast.rays import Packet, vec

_BARELY = 1e-200

Axes = tuple[Vec, Vec, Vec]  # right-handed, and every ray advances along the last
_Point = tuple[Lanes, Lanes]


class Shear(NamedTuple):
    """In the `axes`, a ray passes through (x + z * x_per_z, y + z * y_per_z, z)."""

    axes: Axes
    x: Lanes
    y: Lanes
    x_per_z: Lanes
    y_per_z: Lanes
    z_at_origin: Lanes
    t_per_z: Lanes


class Hits(NamedTuple):
    rays: Mask  # those that hit; the other lanes hold nonsense
    t: Lanes
    facing: Mask
    second: Lanes  # the weights of those corners
    third: Lanes


@inline
def shear_along(packet: Packet, axes: Axes) -> Shear:
    x, y, z = _turned(axes, load_vec(packet.origin))
    dx, dy, dz = _turned(axes, load_vec(packet.direction))
    per_z = 1.0 / dz
    x_per_z, y_per_z = dx * per_z, dy * per_z
    return Shear(axes, x - z * x_per_z, y - z * y_per_z, x_per_z, y_per_z, z, per_z)


@inline
def hit_triangle(shear: Shear, rays: Mask, corners: np.ndarray) -> Hits:
    (a, za), (b, zb) = _sheared(shear, vec(corners[0])), _sheared(shear, vec(corners[1]))
    c, zc = _sheared(shear, vec(corners[2]))
    u, v, w = _side(b, c), _side(c, a), _side(a, b)
    lowest, highest = lesser(u, lesser(v, w)), greater(u, greater(v, w))
    rays &= (lowest >= 0.0) | (highest <= 0.0)
    if not some(rays):
        return Hits(rays, u, rays, v, w)
    if some(rays & ((lowest == 0.0) | (highest == 0.0))):
        u, v, w = _exact_side(b, c), _exact_side(c, a), _exact_side(a, b)
        rays &= (lesser(u, lesser(v, w)) > 0.0) | (greater(u, greater(v, w)) < 0.0)
    share = 1.0 / (u + v + w)
    z = za - shear.z_at_origin + (v * (zb - za) + w * (zc - za)) * share
    return Hits(rays, z * shear.t_per_z, share < 0.0, v * share, w * share)


@inline
def _turned(axes: Axes, point: Vec) -> Vec:
    return dot(axes[0], point), dot(axes[1], point), dot(axes[2], point)


@inline
def _sheared(shear: Shear, corner: Vec) -> tuple[_Point, float]:
    x, y, z = _turned(shear.axes, corner)
    return (x - (shear.x + z * shear.x_per_z), y - (shear.y + z * shear.y_per_z)), z


@inline
def _side(p: _Point, q: _Point) -> Lanes:
    """Positive if the ray passes left of the edge. Rounding may make it 0, but never flips it."""
    return p[0] * q[1] - p[1] * q[0]


@routine
def _exact_side(p: _Point, q: _Point) -> Lanes:
    """`_side`, with ties broken as if the ray had moved a little in x, and far less in y."""
    side = _side(p, q)
    side = where(side == 0.0, _lost_in_product(p[0], q[1]) - _lost_in_product(p[1], q[0]), side)
    moved = where(p[1] == q[1], q[0] - p[0], p[1] - q[1])
    return where(side == 0.0, _BARELY * (moved > 0.0) - _BARELY * (moved < 0.0), side)


@inline
def _lost_in_product(a: Lanes, b: Lanes) -> Lanes:
    """Exactly what rounding takes from a * b, by Dekker's split of each into two short halves."""
    wide_a, wide_b = a * (2.0**27 + 1), b * (2.0**27 + 1)
    high_a, high_b = wide_a - (wide_a - a), wide_b - (wide_b - b)
    low_a, low_b = a - high_a, b - high_b
    return high_a * high_b - a * b + high_a * low_b + low_a * high_b + low_a * low_b
