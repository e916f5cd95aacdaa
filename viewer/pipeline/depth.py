"""A depth buffer's arithmetic, as OpenGL defines it: range, offset, quantisation and comparison."""

import math
from typing import NamedTuple

import numpy as np

from viewer.jit.decorators import Record, inline, routine
from viewer.pipeline.screen import SUBPIXELS, Corner, Triangle, depth_of, plane_through
from viewer.pipeline.styles import EQUAL, GREATER, LESS

_FLOAT_FRACTION_BITS = 23


class DepthFormat(NamedTuple):
    highest: float  # the integer that stands for depth 1, or 0 for a buffer of floats
    step: float  # between neighbouring integers


class DepthPlane(NamedTuple):
    z: float
    dz_dx: float
    dz_dy: float


def depth_format(bits: int) -> DepthFormat:
    return DepthFormat(0.0, 0.0) if bits == 32 else DepthFormat(2.0**bits - 1, 1 / (2.0**bits - 1))


@inline
def window_plane(triangle: Triangle, style: Record, form: DepthFormat) -> DepthPlane:
    """A triangle's plane after reversed Z, glDepthRange and glPolygonOffset."""
    z, dz_dx, dz_dy = triangle.z, triangle.dz_dx, triangle.dz_dy
    if style.rounds_corners:
        z, dz_dx, dz_dy = _through_rounded_corners(triangle)
    extent = style.depth_far - style.depth_near
    offset = style.offset_factor * triangle.slope * abs(extent)
    if style.offset_units != 0.0:
        deepest = style.depth_near + max(triangle.nearest * extent, triangle.farthest * extent)
        offset += style.offset_units * resolution(form, deepest)
    return DepthPlane(style.depth_near + z * extent + offset, dz_dx * extent, dz_dy * extent)


@routine
def _through_rounded_corners(triangle: Triangle) -> tuple[float, float, float]:
    """Hardware has each corner's depth as a float from -1 to 1 before glDepthRange sees it.

    What that rounds away, a reversed range cannot bring back.
    """
    a = _rounded_corner(triangle, triangle.x0, triangle.y0)
    b = _rounded_corner(triangle, triangle.x1, triangle.y1)
    c = _rounded_corner(triangle, triangle.x2, triangle.y2)
    return plane_through(a, b, c, (a.depth, b.depth, c.depth))


@inline
def _rounded_corner(triangle: Triangle, subpixel_x: int, subpixel_y: int) -> Corner:
    x, y = subpixel_x / SUBPIXELS, subpixel_y / SUBPIXELS
    normalised = np.float32(2.0 * depth_of(triangle, x, y) - 1.0)
    return Corner(x, y, 0.5 * np.float64(normalised) + 0.5, 0.0)


@inline
def resolution(form: DepthFormat, depth: float) -> float:
    """One unit of polygon offset: a difference that is sure to survive rounding near `depth`."""
    if form.highest:
        return 2 * form.step  # OpenGL leaves this to the driver; Mesa takes two steps
    return 2.0 ** (np.floor(math.log2(max(depth, 1e-30))) - _FLOAT_FRACTION_BITS)


@inline
def quantised(form: DepthFormat, depth: float) -> np.float32:
    """The nearest depth that the buffer can hold. A float32 keeps all 24-bit values apart."""
    depth = min(max(depth, 0.0), 1.0)
    return np.float32(np.rint(depth * form.highest) * form.step if form.highest else depth)


@inline
def passes(depth_func: int, new: np.float32, stored: np.float32) -> bool:
    outcome = LESS if new < stored else GREATER if new > stored else EQUAL
    return depth_func & outcome != 0
