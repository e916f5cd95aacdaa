"""The geometry stage for one triangle at a time, so that hidden nodes never pay for it."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import row
from viewer.jit.buffers import check_memory
from viewer.jit.decorators import inline
from viewer.pipeline import clip
from viewer.pipeline.primitives import store_polygon, triangle_count
from viewer.pipeline.project import Model, clipped_ring, fate_of, lit_surface
from viewer.pipeline.screen import (
    BOX,
    CULLED,
    OUTSIDE,
    TRIANGLE,
    WHOLE,
    Corner,
    Screen,
    store_triangle,
)
from viewer.pipeline.shade import Shader
from viewer.pipeline.styles import FILL
from viewer.pipeline.view import ClipPoint, View, to_clip, to_screen

UNSEEN = 255  # the fate of a triangle that was never transformed
MOST_PIECES = 2 * clip.new_rings().shape[1]  # screen triangles that one triangle can become
_FIRST_CAPACITY = 1 << 15


class GeometryStage(NamedTuple):
    model: Model
    screen: Screen  # holds the screen triangles that have won a pixel, then the newest ones
    rings: np.ndarray


def new_stage(model: Model, fates: np.ndarray) -> GeometryStage:
    capacity = min(len(fates), _FIRST_CAPACITY) + MOST_PIECES
    screen = Screen(
        np.empty(capacity, TRIANGLE),
        np.empty(capacity, BOX),
        np.empty((0, 3, 3)),
        np.empty((capacity if len(model.corner_normals) else 0, 3)),
        np.empty(len(fates), np.int32),
        fates,
    )
    return GeometryStage(model, screen, clip.new_rings())


def enlarged(stage: GeometryStage) -> GeometryStage:
    triangles, boxes, corners, lights, *rest = stage.screen
    check_memory(2 * triangles.nbytes, "the visible triangles")
    doubled = (np.concatenate([a, a], dtype=a.dtype) for a in (triangles, boxes, corners, lights))
    return stage._replace(screen=Screen(*doubled, *rest))


@inline
def set_up(stage: GeometryStage, shader: Shader, t: int, index: int) -> int:
    """Store triangle `t` as screen triangles from `index` on. Returns their number."""
    model, view = stage.model, shader.lens
    a = to_clip(view, row(model.vertices, model.triangles[t, 0]))
    b = to_clip(view, row(model.vertices, model.triangles[t, 1]))
    c = to_clip(view, row(model.vertices, model.triangles[t, 2]))
    fate = fate_of(model, shader, t, clip.outcode(a), clip.outcode(b), clip.outcode(c))
    stage.screen.fates[t] = fate
    if fate in (OUTSIDE, CULLED):
        return 0
    surface, lights = lit_surface(model, shader, t)
    mode = shader.styles[surface.style].polygon_mode
    if fate == WHOLE and mode == FILL:
        corners = (
            _corner(view, a, lights[0]),
            _corner(view, b, lights[1]),
            _corner(view, c, lights[2]),
        )
        store_triangle(stage.screen, index, view, surface, corners[0], corners[1], corners[2])
        return 1
    count = clipped_ring(model, view, t, lights, stage.screen.fates[t], stage.rings)
    pieces = triangle_count(stage.rings[0], count, mode)
    if pieces:
        stage.screen.starts[t] = index
        store_polygon(stage.screen, view, surface, stage.rings[0], count, mode)
    return pieces


@inline
def _corner(view: View, point: ClipPoint, light: float) -> Corner:
    x, y, depth = to_screen(view, point)
    return Corner(x, y, depth, light / point[3])
