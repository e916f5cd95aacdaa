"""The buffers that a method draws in.

A method records which screen triangle each pixel shows, and `resolve` colours each pixel once,
afterwards. Only blending cannot wait, since it needs the colour underneath: then `paint_span`
shades as it goes.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel, routine
from viewer.pipeline.coverage import Area
from viewer.pipeline.screen import Screen, depth_of
from viewer.pipeline.shade import OPAQUE, Shader, blended, clamped, fragment_color

NOTHING = -1


class Canvas(NamedTuple):
    """Each array is (height, width), top row first."""

    shown: np.ndarray  # int32: a screen triangle while drawing, its polygon once resolved
    depth: np.ndarray  # float32
    color: np.ndarray  # uint32, packed
    heat: np.ndarray  # int32: the work done for each pixel; empty unless asked for
    blending: bool
    background: int
    clear_depth: float


@inline
def paint_span(
    canvas: Canvas, shader: Shader, screen: Screen, index: int, y: int, left: int, right: int
) -> None:
    """Cover pixels with screen triangle `index`, whatever they showed before."""
    for x in range(left, right):
        canvas.shown[y, np.uint64(x)] = index  # unsigned, to spare the test for negative indices
    if canvas.blending:
        _shade_span(canvas.color, shader, screen, index, y, left, right)


@inline
def add_heat(canvas: Canvas, y: int, left: int, right: int, amount: int) -> None:
    if len(canvas.heat):
        for x in range(left, right):
            canvas.heat[y, x] += amount


@routine
def _shade_span(
    color: np.ndarray, shader: Shader, screen: Screen, index: int, y: int, left: int, right: int
) -> None:
    blend = shader.styles[screen.triangles[index].style].blend
    for x in range(left, right):
        fragment = fragment_color(shader, screen, index, x, y)
        color[y, x] = blended(fragment, color[y, x]) if blend else fragment | OPAQUE


def clear(canvas: Canvas, band: Area) -> None:
    rows = slice(band.top, band.bottom)
    canvas.shown[rows] = NOTHING
    canvas.depth[rows] = canvas.clear_depth
    canvas.color[rows] = canvas.background


def resolve(
    canvas: Canvas, shader: Shader, screen: Screen, band: Area, color: bool, depth: bool
) -> int:
    """Give each covered pixel its polygon, and its `color` and `depth`. Returns their number."""
    if depth:
        _find_depths(canvas, screen, band)
    if color and not shader.plain:
        _shade(canvas, shader, screen, band)
    return _name_polygons(canvas, screen, band, color and shader.plain)


@kernel
def _find_depths(canvas: Canvas, screen: Screen, band: Area) -> None:
    for y in range(band.top, band.bottom):
        shown, depths = canvas.shown[y], canvas.depth[y]
        for x in _covered_extent(shown):
            if shown[x] >= 0:
                depths[x] = clamped(depth_of(screen.triangles[unsigned(shown[x])], x, y))


@kernel
def _shade(canvas: Canvas, shader: Shader, screen: Screen, band: Area) -> None:
    for y in range(band.top, band.bottom):
        shown, colors = canvas.shown[y], canvas.color[y]
        for x in _covered_extent(shown):
            if shown[x] >= 0:
                colors[x] = fragment_color(shader, screen, shown[x], x, y) | OPAQUE


@kernel
def _name_polygons(canvas: Canvas, screen: Screen, band: Area, copy_color: bool) -> int:
    covered = 0
    for y in range(band.top, band.bottom):
        shown, colors = canvas.shown[y], canvas.color[y]
        for x in _covered_extent(shown):
            if shown[x] >= 0:
                triangle = screen.triangles[unsigned(shown[x])]
                shown[x] = triangle.face
                if copy_color:
                    colors[x] = triangle.color | OPAQUE
                covered += 1
    return covered


@inline
def _covered_extent(shown: np.ndarray) -> range:
    """From a row's first covered pixel to its last. This loop vectorises."""
    left, right = np.int32(len(shown)), np.int32(0)
    for x in range(len(shown)):
        left = min(left, np.int32(x) if shown[x] >= 0 else np.int32(len(shown)))
        right = max(right, np.int32(x + 1) if shown[x] >= 0 else np.int32(0))
    return range(np.uint64(left), np.uint64(right))
