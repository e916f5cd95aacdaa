"""Settle an area if it is simple, and quarter it if not."""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import Record, inline, kernel, routine
from viewer.methods.outlines.joining import Outlines, side_count, side_of
from viewer.methods.shared.depth_order import lead
from viewer.methods.warnock.classify import (
    INSIDE,
    OUTSIDE,
    SURROUNDING,
    before_at_corners,
    hides,
    is_inside,
    is_pixel,
    rectangles_meet,
    relation,
)
from viewer.pipeline.canvas import NOTHING, Canvas, add_heat
from viewer.pipeline.coverage import Area, crossing, rows_within
from viewer.pipeline.job import bytes_in
from viewer.pipeline.screen import SUBPIXELS, Screen

COUNTERS = {
    "areas": "areas looked at, of every size",
    "areas_empty": "areas that stopped as every polygon was outside",
    "areas_single": "areas that stopped as one polygon was left",
    "areas_surrounded": "areas that stopped as a surrounder hid the rest",
    "areas_pixel": "areas of one pixel that still had several polygons to compare",
    "settled_together": "pixels, background too, settled in areas larger than one pixel",
    "rectangle_tests": "bounding rectangles compared with an area",
    "edge_tests": "polygons whose edges had to be tested as well",
    "depth_tests": "comparisons of two polygons' depths, at a corner or over an area",
    "writes": "pixels painted",
}
WORK = work_type(COUNTERS, surrounder=np.int64, touching=np.int64, most_listed=np.int64)

EMPTY, SINGLE, SURROUNDED, PIXEL, QUARTERED = range(5)  # the verdicts on an area

NODE = np.dtype([(name, np.int16) for name in (*Area._fields, "level", "verdict")])


class Tree(NamedTuple):
    """The walk through one branch of the quadtree, whose first area has level 0."""

    # A stack: the current area of level n was handed the polygons `lists[starts[n]:starts[n + 1]]`.
    lists: np.ndarray
    starts: np.ndarray
    waiting: np.ndarray  # NODE: a stack of the areas still to look at
    visited: np.ndarray  # NODE: one for each step; empty unless stepping


def new_tree(area: Area, polygons: np.ndarray, levels: int, steps_kept: int) -> Tree:
    """Room to look at `levels` levels of areas. No list is longer than the one above it."""
    tree = Tree(
        np.empty((levels + 1) * len(polygons), np.uint32),
        np.zeros(levels + 2, np.int64),
        np.empty(3 * levels + 1, NODE),
        np.empty(steps_kept, NODE),
    )
    tree.lists[: len(polygons)], tree.starts[1] = polygons, len(polygons)
    tree.waiting[0] = (*area, 0, 0)
    return tree


def tree_bytes(area: Area, most_listed: int) -> int:
    """What one walk through all of an area's quadtree needs, given the height of its `lists`."""
    empty = new_tree(area, np.empty(0, np.uint32), levels_of(area), 0)
    return bytes_in(empty) + most_listed * empty.lists.itemsize


def levels_of(area: Area) -> int:
    """From the area itself down to single pixels."""
    return 1 + (max(area.right - area.left, area.bottom - area.top) - 1).bit_length()


@kernel
def subdivide(
    screen: Screen, outlines: Outlines, canvas: Canvas, tree: Tree, drop_hidden: bool, work: Work
) -> int:
    """Returns how many areas are left waiting, as they lie below the tree's last level."""
    waiting = 1
    while waiting and tree.waiting[waiting - 1].level + 2 < len(tree.starts) and take_step(work):
        waiting -= 1
        node = tree.waiting[waiting]
        area = Area(wide(node.left), wide(node.top), wide(node.right), wide(node.bottom))
        level = wide(node.level)
        start, stop = tree.starts[level], tree.starts[level + 1]
        handed, kept = tree.lists[start:stop], tree.lists[stop:]
        if is_pixel(area):
            verdict = _settle_pixel(screen, outlines, canvas, handed, kept, area, work)
        else:
            verdict, count = _settle(
                screen, outlines, canvas, handed, kept, area, drop_hidden, work
            )
            tree.starts[level + 2] = stop + count
        _record(canvas, tree, level, area, verdict, work)
        if verdict == QUARTERED:
            waiting = _push_quarters(tree, waiting, area, level + 1)
    return waiting


@inline
def _settle(
    screen: Screen,
    outlines: Outlines,
    canvas: Canvas,
    handed: np.ndarray,
    kept: np.ndarray,
    area: Area,
    drop_hidden: bool,
    work: Work,
) -> tuple[int, int]:
    """Warnock's tests, cheapest first. Returns the verdict, and how many the quarters get."""
    count, surrounder = _classify(screen, outlines, handed, area, kept, work)
    if count == 0:
        return EMPTY, 0
    if _is_one_polygon(screen, kept[:count], area, work):
        for k in range(count):
            _paint(screen, outlines, canvas, kept[k], area, work)
        return SINGLE, 0
    if surrounder != NOTHING:
        unhidden = _unhidden(screen, kept[:count], surrounder, area, drop_hidden, work)
        if unhidden == 1:
            _fill(canvas, surrounder, area, work)
            return SURROUNDED, 0
        if drop_hidden:
            count = unhidden
    return QUARTERED, count


@inline
def _settle_pixel(
    screen: Screen,
    outlines: Outlines,
    canvas: Canvas,
    handed: np.ndarray,
    kept: np.ndarray,
    area: Area,
    work: Work,
) -> int:
    """Whatever is not outside a pixel surrounds it, so the nearest of them hides the rest."""
    pixel = Area(area.left, area.top, area.left + 1, area.top + 1)  # tells the compiler its size
    count, nearest = _classify(screen, outlines, handed, pixel, kept, work)
    if count == 0:
        return EMPTY
    _fill(canvas, nearest, pixel, work)
    return SINGLE if count == 1 else PIXEL


@inline
def _classify(
    screen: Screen, outlines: Outlines, handed: np.ndarray, area: Area, kept: np.ndarray, work: Work
) -> tuple[int, int]:
    """Keep those that are not outside. Returns their number, and the likeliest surrounder.

    Only the surrounder that is nearest at one corner can be the nearest all over the area.
    """
    near = _by_rectangles(screen, handed, area, kept)
    count, surrounder, edge_tests, depth_tests = 0, NOTHING, 0, 0
    for k in range(near):
        index = kept[k]
        if is_inside(screen.boxes[index], area):
            found = INSIDE
        else:
            found = relation(screen, outlines, index, area)
            edge_tests += 1
        kept[np.uint64(count)] = index
        count += found != OUTSIDE
        if found == SURROUNDING:
            depth_tests += surrounder != NOTHING
            plane = screen.triangles[index]
            if surrounder == NOTHING or (
                lead(screen.triangles[unsigned(surrounder)], plane, area.left, area.top) < 0.0
            ):
                surrounder = wide(index)
    work.edge_tests += edge_tests
    work.depth_tests += depth_tests
    work.touching, work.surrounder = count, surrounder
    return count, surrounder


@inline
def _by_rectangles(screen: Screen, handed: np.ndarray, area: Area, kept: np.ndarray) -> int:
    """Keep those whose bounding rectangles meet the area. Returns their number."""
    count = 0
    for k in range(len(handed)):
        index = handed[k]
        kept[np.uint64(count)] = index
        count += rectangles_meet(screen.boxes[index], area)
    return count


@inline
def _is_one_polygon(screen: Screen, triangles: np.ndarray, area: Area, work: Work) -> bool:
    """The triangles of a flat face that is not whole count as one, as none can hide another."""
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
    screen: Screen, polygons: np.ndarray, surrounder: int, area: Area, drop: bool, work: Work
) -> int:
    """Count the surrounder and those that it does not hide; to `drop` the rest, put these first."""
    count, front = 0, screen.triangles[surrounder]
    for k in range(len(polygons)):
        index = polygons[k]
        if drop:  # a swap, so that a step can still mark the hidden ones
            polygons[k], polygons[np.uint64(count)] = polygons[np.uint64(count)], index
        hidden = hides(front, screen.triangles[index], area)
        count += (index == surrounder) | (not hidden)
    work.depth_tests += len(polygons) - 1
    return count


@inline
def _fill(canvas: Canvas, index: int, area: Area, work: Work) -> None:
    for y in range(area.top, area.bottom):
        for x in range(area.left, area.right):
            canvas.shown[np.uint64(y), np.uint64(x)] = index
    work.writes += max(area.right - area.left, 0) * (area.bottom - area.top)


@routine
def _paint(
    screen: Screen, outlines: Outlines, canvas: Canvas, index: int, area: Area, work: Work
) -> None:
    for y in rows_within(screen.boxes[index], area):
        left, right = area.left, area.right
        for k in range(side_count(outlines, index)):
            x_top, y_top, x_end, y_end, is_left = side_of(screen, outlines, index, k)
            if y_top < y * SUBPIXELS <= y_end:
                x = crossing(x_top, y_top, x_end, y_end, y)
                left, right = (max(left, x), right) if is_left else (left, min(right, x))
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
    handed = tree.starts[level + 1] - tree.starts[level]
    work.rectangle_tests += handed
    work.most_listed = max(work.most_listed, tree.starts[level + 1] + work.touching)
    if len(canvas.heat):  # the area's tests, shared among its pixels, and one for being settled
        share = handed // pixels + (verdict != QUARTERED and verdict != EMPTY)
        for y in range(area.top, area.bottom):
            add_heat(canvas, y, area.left, area.right, share)
    if len(tree.visited):
        _store(tree.visited[work.steps - 1], area, level, verdict)
