"""What it takes to walk an octree from front to back.

An octant's number has bit 0 set if it is on the high side in x, bit 1 for y and bit 2 for z.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, dot, scaled, subtract
from viewer.jit.decorators import inline
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.view import View, depth_at

MOST_BOXES_SHOWN = 600  # of one level, in the observer's view
_ROWS, _ROWS_IF_SMALL = 128, 1024


class Footprint(NamedTuple):
    """Bounds on what a box may cover."""

    area: Area
    nearest: float  # screen depth


def bands_to_walk(area: Area, small_tree: bool) -> list[Area]:
    """Each band walks the tree for itself. A small tree is easier to follow in a single walk."""
    return bands(area, _ROWS_IF_SMALL if small_tree else _ROWS)


@inline
def nearest_octant(view: View, centre: Vec) -> int:
    """The octant around `centre` on the eye's side. `nearest ^ k` is then front to back in k."""
    x, y, z = subtract(view.eye, centre) if view.perspective else scaled(view.forward, -1.0)
    return (x > 0.0) + 2 * (y > 0.0) + 4 * (z > 0.0)


def covers_nothing(band: Area, picture: Area) -> str:
    """What a step says of a box with an empty footprint. It may yet show in other rows."""
    rows = "" if band == picture else f" in rows {band.top} to {band.bottom - 1}"
    return f"covers no pixel{rows}"


@inline
def footprint(view: View, centre: Vec, half_size: Vec, margin: float, band: Area) -> Footprint:
    """Where a box lies in a band, with `margin` pixels to spare. Outside, the area is empty."""
    offset = subtract(centre, view.eye)
    nearest, farthest = _extent(offset, half_size, view.forward)
    nearest, farthest = max(nearest, view.near), min(farthest, view.far)
    if nearest > farthest:
        return Footprint(Area(0, 0, 0, 0), 1.0)
    shrink = (1.0 / nearest, 1.0 / farthest) if view.perspective else (1.0, 1.0)
    low_x, high_x = _across(view, offset, half_size, view.right, view.half_width, shrink)
    low_y, high_y = _across(view, offset, half_size, view.up, view.half_height, shrink)
    scale = 0.5 * view.height / view.half_height
    x, y = 0.5 * (view.width - 1), 0.5 * (view.height - 1)
    area = Area(
        _next_pixel(x + low_x * scale - margin, band.left, band.right),
        _next_pixel(y - high_y * scale - margin, band.top, band.bottom),
        _next_pixel(x + high_x * scale + margin, band.left, band.right),
        _next_pixel(y - low_y * scale + margin, band.top, band.bottom),
    )
    return Footprint(area, depth_at(view, nearest))


@inline
def is_empty(area: Area) -> bool:
    return area.left >= area.right or area.top >= area.bottom


@inline
def _extent(offset: Vec, half_size: Vec, axis: Vec) -> tuple[float, float]:
    middle, reach = dot(offset, axis), dot(half_size, (abs(axis[0]), abs(axis[1]), abs(axis[2])))
    return middle - reach, middle + reach


@inline
def _across(
    view: View, offset: Vec, half_size: Vec, axis: Vec, edge: float, shrink: tuple[float, float]
) -> tuple[float, float]:
    """A box's extent along an axis of the picture, once distance has shrunk it.

    Measuring from any line of sight gives true bounds, and from one near the box tight ones.
    """
    most, least = shrink
    sight = min(max(dot(offset, axis) * least, -edge), edge) if view.perspective else 0.0
    low, high = _extent(offset, half_size, subtract(axis, scaled(view.forward, sight)))
    return sight + min(low * most, low * least), sight + max(high * most, high * least)


@inline
def _next_pixel(position: float, first: int, last: int) -> int:
    return int(np.ceil(min(max(position, first), last)))
