"""The walk through the octree, front to back, for one band of the picture."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import row
from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.decorators import Record, inline, kernel
from viewer.methods.shared.octree_walk import footprint, is_empty, nearest_octant
from viewer.methods.zbuffer import COUNTERS as ZBUFFER_COUNTERS
from viewer.methods.zbuffer import draw_triangle
from viewer.methods.zbuffer_hier.geometry import MOST_PIECES, GeometryStage, set_up
from viewer.methods.zbuffer_hier.pyramid import (
    NOT_HIDDEN,
    STRIP_ROWS,
    Pyramid,
    hiding_level,
    pass_up,
    unhidden_part,
)
from viewer.methods.zbuffer_hier.tree import Tree
from viewer.pipeline.canvas import Canvas
from viewer.pipeline.coverage import Area
from viewer.pipeline.depth import quantised
from viewer.pipeline.screen import Screen
from viewer.pipeline.shade import Shader
from viewer.pipeline.view import View

COUNTERS = {
    "nodes_tested": "boxes compared with the pyramid",
    "nodes_hidden": "boxes that it rejected, with everything in them",
    "skipped": "triangles never even transformed, as their box was hidden or outside",
    "triangles_tested": "triangles compared with the pyramid",
    "triangles_hidden": "triangles that it rejected before scan conversion",
    **ZBUFFER_COUNTERS,
}
_STATE = (
    "waiting",  # nodes on the stack
    *("next", "stop"),  # what is left to draw of the present leaf
    "kept",  # screen triangles that have won a pixel
    "full",  # whether there is no room for more of them
    *("stale_left", "stale_top", "stale_right", "stale_bottom", "stale_writes"),
)
CORNERS = ("x0", "y0", "x1", "y1", "x2", "y2")
_WATCHED = ("node", "face", "level", *Area._fields, *CORNERS)
WORK = work_type(
    (*COUNTERS, *_STATE, *_WATCHED, "last_fragments", "last_writes"), nearest=np.float32
)
NO_TRIANGLE = -1

_LARGE = 128  # pixels in a triangle's rectangle
_LINE_REACH = 0.51  # in pixels, of lines, points and snapped corners beyond a box


class Walk(NamedTuple):
    tree: Tree
    pyramid: Pyramid
    stack: np.ndarray


@kernel
def walk_band(walk: Walk, stage: GeometryStage, shader: Shader, canvas: Canvas, work: Work) -> None:
    """It also returns if the stage is full. Another call then goes on from there."""
    while _draw_queued_triangles(walk, stage, shader, canvas, work):
        _update_pyramid(walk.pyramid, work)
        if work.waiting == 0 or not take_step(work):
            return
        work.waiting -= 1
        node = walk.stack[work.waiting]
        if _box_may_show(walk, shader.lens, node, work):
            _open(walk, shader.lens, node, work)


@inline
def _draw_queued_triangles(
    walk: Walk, stage: GeometryStage, shader: Shader, canvas: Canvas, work: Work
) -> bool:
    """Returns whether it got through them all."""
    pyramid, screen = walk.pyramid, stage.screen
    while work.next < work.stop:
        work.full = work.kept + MOST_PIECES > len(screen.triangles)
        if work.full:
            return False
        pieces = set_up(stage, shader, walk.tree.order[work.next], work.kept)
        for index in range(work.kept, work.kept + pieces):
            area = _within(screen.boxes[index], pyramid.base.area)
            if is_empty(area):
                continue
            if not take_step(work):
                return False
            if _triangle_may_show(pyramid, screen, index, area, work):
                _draw(pyramid, screen, shader, canvas, index, area, work)
                if _worth_updating(work):
                    _update_pyramid(pyramid, work)
        work.next += 1
    return True


@inline
def _box_may_show(walk: Walk, view: View, node: int, work: Work) -> bool:
    centre, half_size = row(walk.tree.centres, node), row(walk.tree.half_sizes, node)
    area, nearest = footprint(view, centre, half_size, _LINE_REACH, walk.pyramid.base.area)
    work.node, work.face = node, NO_TRIANGLE
    if is_empty(area):
        work.left, work.top, work.right, work.bottom = area
        return False
    hidden = _is_hidden(walk.pyramid, area, nearest, work)
    work.nodes_tested += 1
    work.nodes_hidden += hidden
    return not hidden


@inline
def _open(walk: Walk, view: View, node: int, work: Work) -> None:
    """Queue a leaf's triangles, or stack a node's children with the nearest on top."""
    tree = walk.tree
    if tree.is_leaf[node]:
        work.next, work.stop = tree.starts[node], tree.stops[node]
        return
    nearest = nearest_octant(view, row(tree.splits, node))
    for place in range(7, -1, -1):
        if tree.children[node, nearest ^ place]:
            walk.stack[work.waiting] = tree.children[node, nearest ^ place]
            work.waiting += 1


@inline
def _triangle_may_show(
    pyramid: Pyramid, screen: Screen, index: int, area: Area, work: Work
) -> bool:
    t = screen.triangles[index]  # noted down, as the next one takes its place if it wins no pixel
    work.face, work.x0, work.y0, work.x1, work.y1 = t.face, t.x0, t.y0, t.x1, t.y1
    work.x2, work.y2 = t.x2, t.y2
    hidden = _is_hidden(pyramid, area, np.float64(t.nearest), work)
    work.triangles_tested += 1
    work.triangles_hidden += hidden
    return not hidden


@inline
def _draw(
    pyramid: Pyramid,
    screen: Screen,
    shader: Shader,
    canvas: Canvas,
    index: int,
    area: Area,
    work: Work,
) -> None:
    """Use the plain z-buffer. A large triangle goes in strips, each cut to what may show."""
    fragments, writes = work.fragments, work.writes
    part, top = area, area.top
    while top < area.bottom:
        if (area.right - area.left) * (area.bottom - area.top) > _LARGE:
            strip = Area(area.left, top, area.right, min((top | STRIP_ROWS - 1) + 1, area.bottom))
            part = unhidden_part(pyramid, screen.triangles[index], strip)
        if not is_empty(part):
            draw_triangle(screen, shader, canvas, pyramid.base, index, part, work)
        top = part.bottom
    work.last_fragments, work.last_writes = work.fragments - fragments, work.writes - writes
    if work.last_writes:
        work.kept = index + 1
        _note_change(area, work)


@inline
def _is_hidden(pyramid: Pyramid, area: Area, nearest: float, work: Work) -> bool:
    work.left, work.top, work.right, work.bottom = area
    work.nearest = quantised(pyramid.base.form, nearest)
    work.level = hiding_level(pyramid, area, work.nearest)
    return work.level != NOT_HIDDEN


@inline
def _note_change(area: Area, work: Work) -> None:
    """Grow the stale area: the pixels above which the pyramid is out of date, and so too far."""
    if work.stale_writes == 0:
        work.stale_left, work.stale_top, work.stale_right, work.stale_bottom = area
    work.stale_left, work.stale_top = min(work.stale_left, area.left), min(work.stale_top, area.top)
    work.stale_right = max(work.stale_right, area.right)
    work.stale_bottom = max(work.stale_bottom, area.bottom)
    work.stale_writes += work.last_writes


@inline
def _worth_updating(work: Work) -> bool:
    """Small and thin triangles wait for the leaf's end, or upkeep would cost more than drawing."""
    pixels = (work.stale_right - work.stale_left) * (work.stale_bottom - work.stale_top)
    return 8 * work.stale_writes >= pixels + 1024


@inline
def _update_pyramid(pyramid: Pyramid, work: Work) -> None:
    if work.stale_writes:
        pass_up(pyramid, Area(work.stale_left, work.stale_top, work.stale_right, work.stale_bottom))
        work.stale_writes = 0


@inline
def _within(box: Record, band: Area) -> Area:
    left, top = max(box.left, band.left), max(box.top, band.top)
    return Area(left, top, min(box.right, band.right), min(box.bottom, band.bottom))
