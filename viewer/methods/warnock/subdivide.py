"""Settle an area if it is simple, and quarter it if not."""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.casts import wide
from viewer.jit.decorators import Record, inline, kernel, routine
from viewer.methods.shared.depth_order import lead
from viewer.methods.warnock.classify import (
    INSIDE,
    OUTSIDE,
    SURROUNDING,
    before_at_corners,
    hides,
    is_inside,
    rectangles_meet,
    relation,
)
from viewer.pipeline.canvas import NOTHING, Canvas, add_heat
from viewer.pipeline.coverage import Area, rows_within, span
from viewer.pipeline.screen import Screen

COUNTERS = {
    "areas": "areas looked at, of every size",
    "areas_empty": "areas that stopped as every polygon was outside",
    "areas_single": "areas that stopped as one polygon was left",
    "areas_surrounded": "areas that stopped as a surrounder hid the rest",
    "areas_pixel": "areas of one pixel that still had several polygons to compare",
    "settled_together": "pixels, background too, settled in areas larger than one pixel",
    "rectangle_tests": "bounding rectangles compared with an area",
    "edge_tests": "triangles whose edges had to be tested as well",
    "depth_tests": "comparisons of two triangles' depths, at a corner or over an area",
    "writes": "pixels painted",
}
WORK = work_type(COUNTERS, surrounder=np.int64)

EMPTY, SINGLE, SURROUNDED, PIXEL, QUARTERED = range(5)  # the verdicts on an area

NODE = np.dtype([(name, np.int16) for name in (*Area._fields, "level", "verdict")])


class Tree(NamedTuple):
    """The walk through one branch of the quadtree, whose first area has level 0."""

    lists: np.ndarray  # row n: the triangles that the current area of level n was handed
    lengths: np.ndarray  # of those rows
    relations: np.ndarray  # of each triangle that the latest area was handed
    waiting: np.ndarray  # NODE: a stack of the areas still to look at
    visited: np.ndarray  # NODE: one for each step; empty unless stepping


def new_tree(area: Area, triangles: np.ndarray, levels: int, steps_kept: int) -> Tree:
    """Room to look at `levels` levels of areas. No list is longer than the one above it."""
    tree = Tree(
        np.empty((levels + 1, len(triangles)), np.uint32),
        np.zeros(levels + 1, np.int64),
        np.empty(len(triangles), np.uint8),
        np.empty(3 * levels + 1, NODE),
        np.empty(steps_kept, NODE),
    )
    tree.lists[0], tree.lengths[0], tree.waiting[0] = triangles, len(triangles), (*area, 0, 0)
    return tree


@kernel
def subdivide(screen: Screen, canvas: Canvas, tree: Tree, drop_hidden: bool, work: Work) -> int:
    """Returns how many areas are left waiting, as they lie below the tree's last level."""
    waiting = 1
    while waiting and tree.waiting[waiting - 1].level + 1 < len(tree.lists) and take_step(work):
        waiting -= 1
        node = tree.waiting[waiting]
        area = Area(wide(node.left), wide(node.top), wide(node.right), wide(node.bottom))
        level = wide(node.level)
        if area.right - area.left == 1 and area.bottom - area.top == 1:
            verdict = _settle_pixel(screen, canvas, tree, level, area.left, area.top, work)
        else:
            verdict = _settle(screen, canvas, tree, level, area, drop_hidden, work)
        _record(canvas, tree, level, area, verdict, work)
        if verdict == QUARTERED:
            waiting = _push_quarters(tree, waiting, area, level + 1)
    return waiting


@inline
def _settle(
    screen: Screen,
    canvas: Canvas,
    tree: Tree,
    level: int,
    area: Area,
    drop_hidden: bool,
    work: Work,
) -> int:
    """Warnock's tests, cheapest first. Leaves the list for the quarters in the next row."""
    handed, kept = tree.lists[level, : tree.lengths[level]], tree.lists[level + 1]
    count, surrounder = _classify(screen, handed, area, tree.relations, kept, work)
    work.surrounder, tree.lengths[level + 1] = surrounder, count
    if count == 0:
        return EMPTY
    if _is_one_polygon(screen, kept[:count], area, work):
        for k in range(count):
            _paint(screen, canvas, kept[k], area, work)
        return SINGLE
    if surrounder != NOTHING:
        unhidden = _unhidden(screen, kept[:count], surrounder, area, drop_hidden, work)
        if unhidden == 1:
            kept[0], tree.lengths[level + 1] = surrounder, 1
            _fill(canvas, surrounder, area, work)
            return SURROUNDED
        if drop_hidden:
            tree.lengths[level + 1] = unhidden
    return QUARTERED


@inline
def _classify(
    screen: Screen,
    handed: np.ndarray,
    area: Area,
    relations: np.ndarray,
    kept: np.ndarray,
    work: Work,
) -> tuple[int, int]:
    """Keep those that are not outside. Returns their number, and the likeliest surrounder.

    Only the surrounder that is nearest at one corner can be the nearest all over the area.
    """
    near = _by_rectangles(screen, handed, area, relations, kept)
    count, surrounder, edge_tests, depth_tests = 0, NOTHING, 0, 0
    for k in range(near):
        place = kept[k]
        index = handed[place]
        triangle, box = screen.triangles[index], screen.boxes[index]
        if is_inside(box, area):
            found = INSIDE
        else:
            found = relation(triangle, box, area)
            edge_tests += 1
        relations[place], kept[np.uint64(count)] = found, index
        count += found != OUTSIDE
        if found == SURROUNDING:
            depth_tests += surrounder != NOTHING
            if surrounder == NOTHING or (
                lead(screen.triangles[surrounder], triangle, area.left, area.top) < 0.0
            ):
                surrounder = wide(index)
    work.edge_tests += edge_tests
    work.depth_tests += depth_tests
    return count, surrounder


@inline
def _by_rectangles(
    screen: Screen, handed: np.ndarray, area: Area, relations: np.ndarray, places: np.ndarray
) -> int:
    """List the places of those whose bounding rectangles meet the area. Returns their number."""
    count = 0
    for place in range(len(handed)):
        relations[place], places[np.uint64(count)] = OUTSIDE, place
        count += rectangles_meet(screen.boxes[handed[place]], area)
    return count


@inline
def _settle_pixel(
    screen: Screen, canvas: Canvas, tree: Tree, level: int, x: int, y: int, work: Work
) -> int:
    """Whatever is not outside a pixel surrounds it, so the nearest of them hides the rest."""
    handed, kept = tree.lists[level, : tree.lengths[level]], tree.lists[level + 1]
    pixel = Area(x, y, x + 1, y + 1)
    count, nearest = _classify(screen, handed, pixel, tree.relations, kept, work)
    work.surrounder, tree.lengths[level + 1] = nearest, min(count, 1)
    if count == 0:
        return EMPTY
    kept[0] = nearest
    _fill(canvas, nearest, pixel, work)
    return SINGLE if count == 1 else PIXEL


@inline
def _is_one_polygon(screen: Screen, triangles: np.ndarray, area: Area, work: Work) -> bool:
    """Triangles of one polygon count as one if it is flat, for then none can hide another."""
    first = screen.triangles[triangles[0]]
    if first.face != screen.triangles[triangles[-1]].face:  # lists are in the polygons' order
        return False
    for k in range(1, len(triangles)):
        other = screen.triangles[triangles[k]]
        work.depth_tests += 1
        if not (before_at_corners(first, other, area) and before_at_corners(other, first, area)):
            return False
    return True


@inline
def _unhidden(
    screen: Screen, triangles: np.ndarray, surrounder: int, area: Area, drop: bool, work: Work
) -> int:
    """Count the surrounder and those that it does not hide; to `drop` the rest, move these up."""
    count = 0
    for k in range(len(triangles)):
        index = triangles[k]
        if drop:
            triangles[np.uint64(count)] = index
        hidden = hides(screen.triangles[surrounder], screen.triangles[index], area)
        count += (index == surrounder) | (not hidden)
    work.depth_tests += len(triangles) - 1
    return count


@inline
def _fill(canvas: Canvas, index: int, area: Area, work: Work) -> None:
    for y in range(area.top, area.bottom):
        for x in range(area.left, area.right):
            canvas.shown[np.uint64(y), np.uint64(x)] = index
    work.writes += max(area.right - area.left, 0) * (area.bottom - area.top)


@routine
def _paint(screen: Screen, canvas: Canvas, index: int, area: Area, work: Work) -> None:
    for y in rows_within(screen.boxes[index], area):
        left, right = span(screen.triangles[index], y, area)
        _fill(canvas, index, Area(left, y, right, y + 1), work)


@inline
def middle(area: Area) -> tuple[int, int]:
    return (area.left + area.right + 1) // 2, (area.top + area.bottom + 1) // 2


@inline
def _push_quarters(tree: Tree, waiting: int, area: Area, level: int) -> int:
    """Last first, so that they come off in reading order. An area one pixel thin has only two."""
    x, y = middle(area)
    for quarter in range(4):
        left, right = (area.left, x) if quarter % 2 else (x, area.right)
        top, bottom = (area.top, y) if quarter // 2 else (y, area.bottom)
        if left < right and top < bottom:
            _store(tree.waiting[np.uint64(waiting)], Area(left, top, right, bottom), level, 0)
            waiting += 1
    return waiting


@inline
def _store(node: Record, area: Area, level: int, verdict: int) -> None:
    node.left, node.top, node.right, node.bottom = area
    node.level, node.verdict = level, verdict


@inline
def _record(canvas: Canvas, tree: Tree, level: int, area: Area, verdict: int, work: Work) -> None:
    pixels = (area.right - area.left) * (area.bottom - area.top)
    work.areas += 1
    work.areas_empty += verdict == EMPTY
    work.areas_single += verdict == SINGLE
    work.areas_surrounded += verdict == SURROUNDED
    work.areas_pixel += verdict == PIXEL
    work.settled_together += pixels if verdict != QUARTERED and pixels > 1 else 0
    work.rectangle_tests += tree.lengths[level]
    if len(canvas.heat):  # the area's tests, shared among its pixels, and one for being settled
        share = tree.lengths[level] // pixels + (verdict != QUARTERED and verdict != EMPTY)
        for y in range(area.top, area.bottom):
            add_heat(canvas, y, area.left, area.right, share)
    if len(tree.visited):
        _store(tree.visited[work.steps - 1], area, level, verdict)
