"""What the last step of a walk decided, and from which numbers."""

import numpy as np

from viewer.geometry.sections import ring_segments
from viewer.jit.budget import Work
from viewer.methods.shared.octree_walk import is_empty
from viewer.methods.zbuffer_hier.pyramid import (
    NOT_HIDDEN,
    Pyramid,
    cells_over,
    level_of,
    levels_tried,
)
from viewer.methods.zbuffer_hier.tree import boxes
from viewer.methods.zbuffer_hier.walk import CORNERS, NO_TRIANGLE, Walk
from viewer.pipeline.coverage import Area
from viewer.pipeline.explanation import Explanation, Inset, Mark, Table, area_mark
from viewer.pipeline.screen import SUBPIXELS

PSEUDOCODE = (
    "take the nearest waiting node:",
    "  if its box is out of view: skip it",
    "  if the pyramid hides its box: skip it",
    "  queue its children, front to back",
    "  for each triangle, if it is a leaf:",
    "    if the pyramid hides it: skip it",
    "    draw it with the depth test",
    "    pass the new depths up the pyramid",
)


def explain(walk: Walk, clear_depth: float, work: Work) -> Explanation:
    tree, pyramid, node = walk.tree, walk.pyramid, int(work["node"])
    area = Area(*(int(work[side]) for side in Area._fields))
    values = {"node": node, "tree level": tree.levels[node]}
    box = boxes(tree, np.array([node]))
    marks = [area_mark("context", pyramid.base.area)]
    if work["face"] == NO_TRIANGLE:
        line, summary = _about_node(walk, area, work)
        marks.append(Mark("current", box))
    else:
        line, summary = _about_triangle(work)
        corners = np.reshape([work[name] for name in CORNERS], (3, 2)) / SUBPIXELS
        marks += [Mark("context", box), Mark("current", ring_segments(corners))]

    level = min(3, len(pyramid.widths) - 1)
    if not is_empty(area):
        level = int(levels_tried(area)[-1] if work["level"] == NOT_HIDDEN else work["level"])
        left, top, right, bottom = cells = cells_over(pyramid, area, level)
        values["nearest z"], values["pyramid level"] = work["nearest"], level
        values["farthest z there now"] = level_of(pyramid, level)[top:bottom, left:right].max()
        marks.append(area_mark("other", _pixels_under(pyramid, cells, level)))
    waiting = walk.stack[: work["waiting"]][::-1][:8]
    rows = [(k, tree.levels[k], tree.stops[k] - tree.starts[k]) for k in waiting]
    insets = [_inset(pyramid, shown, clear_depth) for shown in sorted({0, level})]
    table = Table("Waiting, nearest first", ("node", "level", "triangles"), rows)
    return Explanation(line, summary, values, [table], marks, insets)


def _about_node(walk: Walk, area: Area, work: Work) -> tuple[int, str]:
    node = work["node"]
    count = walk.tree.stops[node] - walk.tree.starts[node]
    held = "its triangle" if count == 1 else f"its {count:,} triangles"
    if is_empty(area):
        return 1, f"Node {node} is outside this band of the view, and is skipped with {held}."
    if work["level"] != NOT_HIDDEN:
        return 2, f"Node {node} is behind all that is drawn there, and is skipped with {held}."
    if walk.tree.is_leaf[node]:
        return 4, f"Leaf {node} may be visible, so {held} must be projected."
    return 3, f"Node {node} may be visible, so its children are queued, nearest first."


def _about_triangle(work: Work) -> tuple[int, str]:
    name, writes = f"A triangle of polygon {work['face']}", work["last_writes"]
    if work["level"] != NOT_HIDDEN:
        return 5, f"{name} is behind all that is drawn there, so none of its pixels is tested."
    return 7 if writes and not work["stale_writes"] else 6, (
        f"{name} may be visible: {writes:,} of the {work['last_fragments']:,} pixels "
        "that are tested pass."
    )


def _pixels_under(pyramid: Pyramid, cells: Area, level: int) -> Area:
    band = pyramid.base.area
    left, top, right, bottom = (side << level for side in cells)
    return Area(left, band.top + top, min(right, band.right), min(band.top + bottom, band.bottom))


def _inset(pyramid: Pyramid, level: int, clear_depth: float) -> Inset:
    depths = level_of(pyramid, level)
    written = np.where(depths == np.float32(clear_depth), np.nan, depths)
    return Inset(f"Pyramid level {level}" if level else "Depth buffer", written)
