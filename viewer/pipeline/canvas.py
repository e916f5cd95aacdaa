"""The buffers that a method draws in.

A method records which screen triangle each pixel shows, and `resolve` colours each pixel once,
afterwards. Only blending cannot wait, since it needs the colour underneath: then `paint_span`
shades as it goes.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit import inline, kernel, routine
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


@kernel
def clear(canvas: Canvas, band: Area) -> None:
    for y in range(band.top, band.bottom):
        canvas.shown[y] = NOTHING
        canvas.depth[y] = canvas.clear_depth
        canvas.color[y] = canvas.background


@kernel
def resolve(
    canvas: Canvas, shader: Shader, screen: Screen, band: Area, color: bool, depth: bool
) -> int:
    """Give each covered pixel its polygon, and its `color` and `depth`. Returns their number."""
    covered = 0
    for y in range(band.top, band.bottom):
        shown, colors, depths = canvas.shown[y], canvas.color[y], canvas.depth[y]
        left, right = _covered_extent(shown)
        if depth:
            for x in range(left, right):
                if shown[x] >= 0:
                    depths[x] = clamped(depth_of(screen.triangles[np.uint32(shown[x])], x, y))
        if color and not shader.plain:
            for x in range(left, right):
                if shown[x] >= 0:
                    colors[x] = fragment_color(shader, screen, shown[x], x, y) | OPAQUE
        copy_color = color and shader.plain
        for x in range(left, right):
            if shown[x] >= 0:
                triangle = screen.triangles[np.uint32(shown[x])]
                shown[x] = triangle.face
                if copy_color:
                    colors[x] = triangle.color | OPAQUE
                covered += 1
    return covered


@inline
def _covered_extent(shown: np.ndarray) -> tuple[np.uint64, np.uint64]:
    """Where a row's first covered pixel is, and where its last one ends. This loop vectorises."""
    left, right = np.int32(len(shown)), np.int32(0)
    for x in range(len(shown)):
        left = min(left, np.int32(x) if shown[x] >= 0 else np.int32(len(shown)))
        right = max(right, np.int32(x + 1) if shown[x] >= 0 else np.int32(0))
    return np.uint64(left), np.uint64(right)
