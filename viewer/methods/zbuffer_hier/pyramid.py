"""The depth pyramid.

Level 0 is the depth buffer. Each cell above it holds the farthest of the four depths below.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from viewer.jit.decorators import inline, kernel, routine
from viewer.methods.zbuffer import DepthBuffer
from viewer.pipeline.coverage import Area
from viewer.pipeline.depth import DepthFormat, quantised
from viewer.pipeline.screen import Triangle, depth_of
from viewer.scene.polygons import offsets

NOT_HIDDEN = -1
STRIP_LEVEL = 3
STRIP_ROWS = 1 << STRIP_LEVEL
_FINER_LEVELS = 2  # that a test tries, if the coarsest one proves nothing


class Pyramid(NamedTuple):
    """Every level's sides are made even, with cells at depth 0, which never are the farthest."""

    base: DepthBuffer
    cells: np.ndarray  # all levels in one array
    starts: np.ndarray  # of each level in it
    widths: np.ndarray


def new_pyramid(band: Area, form: DepthFormat, clear_depth: float) -> Pyramid:
    shapes = _shapes(band.bottom - band.top, band.right)
    starts, widths = _layout(shapes)
    cells = np.empty(starts[-1], np.float32)
    _clear(cells, starts, widths, np.array(shapes), clear_depth)
    return Pyramid(
        DepthBuffer(cells[: starts[1]].reshape(-1, widths[0]), form, band), cells, starts, widths
    )


def pyramid_bytes(height: int, width: int) -> int:
    return sum(rows * columns for rows, columns in _shapes(height, width)) * np.float32().nbytes


def level_of(pyramid: Pyramid, level: int) -> np.ndarray:
    band = pyramid.base.area
    height, width = _shapes(band.bottom - band.top, band.right)[level]
    cells = pyramid.cells[pyramid.starts[level] : pyramid.starts[level + 1]]
    return cells.reshape(-1, pyramid.widths[level])[:height, :width]


@lru_cache(maxsize=16)
def _shapes(height: int, width: int) -> tuple[tuple[int, int], ...]:
    top_level = max((max(height, width) - 1).bit_length(), STRIP_LEVEL)
    return tuple(((height - 1 >> k) + 1, (width - 1 >> k) + 1) for k in range(top_level + 1))


@lru_cache(maxsize=16)
def _layout(shapes: tuple[tuple[int, int], ...]) -> tuple[np.ndarray, np.ndarray]:
    heights, widths = (np.array(shapes) + 1 & ~1).T.copy()
    return offsets(heights * widths), widths


@kernel
def _clear(
    cells: np.ndarray, starts: np.ndarray, widths: np.ndarray, shapes: np.ndarray, depth: float
) -> None:
    for level in range(len(shapes)):
        height, width = shapes[level, 0], shapes[level, 1]
        for y, start in enumerate(range(starts[level], starts[level + 1], widths[level])):
            cells[start : start + width] = depth if y < height else 0.0
            cells[start + width : start + widths[level]] = 0.0


@inline
def hiding_level(pyramid: Pyramid, area: Area, nearest: np.float32) -> int:
    """The coarsest level tried which proves that nothing at `nearest` or beyond shows in `area`."""
    for level in levels_tried(area):
        if _all_as_near(pyramid, level, cells_over(pyramid, area, level), nearest):
            return level
    return NOT_HIDDEN


@inline
def levels_tried(area: Area) -> range:
    """From the level whose cells are about half as large as the area, downwards."""
    side, level = max(area.right - area.left, area.bottom - area.top), 0
    while side > 2 << level:
        level += 1
    return range(level, max(level - _FINER_LEVELS, 0) - 1, -1)


@inline
def cells_over(pyramid: Pyramid, area: Area, level: int) -> Area:
    top, bottom = area.top - pyramid.base.area.top, area.bottom - pyramid.base.area.top
    return Area(
        area.left >> level, top >> level, (area.right - 1 >> level) + 1, (bottom - 1 >> level) + 1
    )


@inline
def unhidden_part(pyramid: Pyramid, triangle: Triangle, strip: Area) -> Area:
    """A strip in one row of cells at `STRIP_LEVEL`, less the ends where a triangle is hidden."""
    left, y, right, _ = cells_over(pyramid, strip, STRIP_LEVEL)
    while left < right and _cell_hides(pyramid, left, y, triangle):
        left += 1
    while left < right and _cell_hides(pyramid, right - 1, y, triangle):
        right -= 1
    left, right = max(left * STRIP_ROWS, strip.left), min(right * STRIP_ROWS, strip.right)
    return Area(left, strip.top, right, strip.bottom)


@inline
def _cell_hides(pyramid: Pyramid, x: int, y: int, triangle: Triangle) -> bool:
    """Compare a cell with the triangle's plane, at the corner where that is nearest."""
    column = x * STRIP_ROWS + (STRIP_ROWS - 1) * (triangle.dz_dx < 0.0)
    row = pyramid.base.area.top + y * STRIP_ROWS + (STRIP_ROWS - 1) * (triangle.dz_dy < 0.0)
    nearest = quantised(pyramid.base.form, max(depth_of(triangle, column, row), triangle.nearest))
    return pyramid.cells[np.uint64(_row_start(pyramid, STRIP_LEVEL, y) + x)] <= nearest


@routine
def pass_up(pyramid: Pyramid, changed: Area) -> None:
    """Bring the levels up to date above some pixels, for as long as that changes anything."""
    for level in range(1, len(pyramid.widths)):
        cells, differs = cells_over(pyramid, changed, level), False
        for y in range(cells.top, cells.bottom):
            coarse = _row_start(pyramid, level, y)
            upper = _row_start(pyramid, level - 1, 2 * y)
            lower = _row_start(pyramid, level - 1, 2 * y + 1)
            for x in range(cells.left, cells.right):
                farthest = max(_of_two(pyramid, upper + 2 * x), _of_two(pyramid, lower + 2 * x))
                differs |= farthest != pyramid.cells[np.uint64(coarse + x)]
                pyramid.cells[np.uint64(coarse + x)] = farthest
        if not differs:
            return


@inline
def _all_as_near(pyramid: Pyramid, level: int, cells: Area, depth: np.float32) -> bool:
    for y in range(cells.top, cells.bottom):
        start = _row_start(pyramid, level, y)
        for x in range(cells.left, cells.right):
            if pyramid.cells[np.uint64(start + x)] > depth:
                return False
    return True


@inline
def _row_start(pyramid: Pyramid, level: int, y: int) -> int:
    return pyramid.starts[level] + y * pyramid.widths[level]


@inline
def _of_two(pyramid: Pyramid, first: int) -> float:
    return max(pyramid.cells[np.uint64(first)], pyramid.cells[np.uint64(first + 1)])
