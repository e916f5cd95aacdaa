"""Scan conversion: which pixel centres a screen triangle covers.

A centre exactly on an edge belongs to the triangle if that is a left or a bottom edge. Corners are
whole numbers of subpixels and each crossing takes one correctly rounded division, so the answer is
exact: neighbours leave no gap and share no pixel.
"""

import itertools
from typing import NamedTuple

import numpy as np

from viewer.jit.decorators import Record, inline
from viewer.jit.threads import CORES
from viewer.pipeline.screen import SUBPIXELS, Triangle


class Area(NamedTuple):
    """The pixels with left <= x < right and top <= y < bottom."""

    left: int
    top: int
    right: int
    bottom: int


class Outline(NamedTuple):
    """All that `span` needs of a triangle: its corners in subpixels, from the top down."""

    x0: int
    y0: int
    x1: int
    y1: int
    x2: int
    y2: int


def bands(area: Area, rows: int | None = None) -> list[Area]:
    """Cut an area into bands: a few for each core, or of a fixed number of `rows`.

    Fix the rows where a method's counters or steps depend on the cuts, so that they are the same on
    every machine.
    """
    rows = rows or max(32, -(-(area.bottom - area.top) // (3 * CORES)))
    cuts = [*range(area.top, area.bottom, rows), area.bottom]
    return [Area(area.left, top, area.right, bottom) for top, bottom in itertools.pairwise(cuts)]


@inline
def touches(box: Record, area: Area) -> bool:
    return (
        box.top < area.bottom
        and box.bottom > area.top
        and box.left < area.right
        and box.right > area.left
    )


@inline
def rows_within(box: Record, area: Area) -> range:
    return range(max(box.top, area.top), min(box.bottom, area.bottom))


@inline
def span(triangle: Triangle, y: int, area: Area) -> tuple[int, int]:
    """The covered pixels left <= x < right of row `y`. Nonsense outside the triangle's rows."""
    x0, y0, x1, y1 = triangle.x0, triangle.y0, triangle.x1, triangle.y1
    x2, y2 = triangle.x2, triangle.y2
    long_side = crossing(x0, y0, x2, y2, y)
    xa, ya, xb, yb = (x0, y0, x1, y1) if y * SUBPIXELS <= y1 else (x1, y1, x2, y2)
    short_side = crossing(xa, ya, xb, yb, y)
    return max(min(long_side, short_side), area.left), min(max(long_side, short_side), area.right)


@inline
def crossing(x_top: int, y_top: int, x_bottom: int, y_bottom: int, y: int) -> int:
    """The first pixel of row `y` whose centre is on or to the right of an edge."""
    rise = y_bottom - y_top
    scaled_x = x_top * rise + (y * SUBPIXELS - y_top) * (x_bottom - x_top)
    return int(np.ceil(scaled_x / (rise * SUBPIXELS)))
