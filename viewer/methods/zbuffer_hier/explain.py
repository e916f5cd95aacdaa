"""What the last step of a walk decided, and from which numbers."""

import numpy as np

from viewer.geometry.sections import ring_segments
from viewer.jit.budget import Work
from viewer.methods.shared.octree_walk import covers_nothing, is_empty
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
from viewer.pipeline.explanation import Explanation, Mark, area_mark
from viewer.pipeline.screen import SUBPIXELS


def explain(walk: Walk, picture: Area, work: Work) -> Explanation:
    area = Area(*(int(work[side]) for side in Area._fields))
    box = boxes(walk.tree, np.array([work["node"]]))
    if work["face"] == NO_TRIANGLE:
        summary, marks = _about_node(walk, area, picture, work), [Mark("current", box)]
    else:
        corners = np.reshape([work[name] for name in CORNERS], (3, 2)) / SUBPIXELS
        summary = _about_triangle(walk.pyramid, area, work)
        marks = [Mark("context", box), Mark("current", ring_segments(corners))]
    if not is_empty(area):
        level = int(levels_tried(area)[-1] if work["level"] == NOT_HIDDEN else work["level"])
        marks.append(area_mark("other", _pixels_under(walk.pyramid, area, level)))
    return Explanation(summary, marks)


def _about_node(walk: Walk, area: Area, picture: Area, work: Work) -> str:
    node = work["node"]
    count = walk.tree.stops[node] - walk.tree.starts[node]
    held = "its triangle" if count == 1 else f"its {count:,} triangles"
    if is_empty(area):
        why = covers_nothing(walk.pyramid.base.area, picture)
        return f"Node {node} {why}, so it is skipped with {held}."
    if work["level"] != NOT_HIDDEN:
        return f"Node {node} {_hidden(walk.pyramid, area, work)}, so it is skipped with {held}."
    if walk.tree.is_leaf[node]:
        return f"Leaf {node} may be visible, so {held} must be projected."
    return f"Node {node} may be visible, so its children are queued, nearest first."


def _about_triangle(pyramid: Pyramid, area: Area, work: Work) -> str:
    name = f"A triangle of polygon {work['face']}"
    if work["level"] != NOT_HIDDEN:
        return f"{name} {_hidden(pyramid, area, work)}, so none of its pixels is tested."
    return (
        f"{name} may be visible: {work['last_writes']:,} of the {work['last_fragments']:,} pixels "
        "that are tested pass."
    )


def _hidden(pyramid: Pyramid, area: Area, work: Work) -> str:
    level = int(work["level"])
    left, top, right, bottom = cells_over(pyramid, area, level)
    farthest = level_of(pyramid, level)[top:bottom, left:right].max()
    return (
        f"begins at depth {work['nearest']:.6g}, behind the {farthest:.6g} "
        f"that level {level} of the pyramid has there"
    )


def _pixels_under(pyramid: Pyramid, area: Area, level: int) -> Area:
    band = pyramid.base.area
    left, top, right, bottom = (side << level for side in cells_over(pyramid, area, level))
    return Area(left, band.top + top, min(right, band.right), min(band.top + bottom, band.bottom))
