"""What the kd-tree and the BSP tree share: cutting a cell in two with a plane.

Child 0 is behind the plane and child 1 in front. A primitive that only touches a plane is listed on
one side; to make up for that, rays take every plane to be a slab as thick as the margin.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.geometry.sections import plane_in_cell
from viewer.geometry.vectors import Vec
from viewer.jit.budget import Work, take_step
from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import Lanes, greater, lesser, some, where
from viewer.methods.raycast.hits import ENTERED, World, visit
from viewer.methods.raycast.overlap import overlaps
from viewer.methods.raycast.primitives import MARGIN, Primitives
from viewer.methods.raycast.rays import Packet, reciprocal, vec
from viewer.methods.raycast.stack import Fork, Stretch
from viewer.methods.raycast.tree import ALWAYS_SPLIT, Level, Tree, half_area, nodes_of_level

IN_PLANE, BEHIND, IN_FRONT, ACROSS = range(4)  # as bits of `Level.goes_to`
NO_AXIS = 3
TOUCHING = MARGIN / 4

_CANDIDATES = 32  # primitives whose boxes' sides are tried as planes
_SAMPLE = 512  # primitives that stand for all of a cell's, in judging a plane
_VISIT_COST = 1.5  # of a plane, in intersection tests
_EMPTY_BONUS = 0.9  # favours cutting off empty space


class Cut(NamedTuple):
    axis: int  # or NO_AXIS
    position: float
    flat_side: int  # where primitives that lie in the plane go


@inline
def pass_plane(
    world: World, packet: Packet, at: Stretch, child: int, height: Lanes, climb: Lanes
) -> Fork:
    """Each ray is `height + climb * t` in front of the plane."""
    first, last = height + climb * at.enter, height + climb * at.leave
    behind = at.rays & (lesser(first, last) <= MARGIN)
    in_front = at.rays & (greater(first, last) >= -MARGIN)
    through = behind & in_front
    visit(world, packet, at.rays, at.node, ENTERED)
    if not some(through):
        return Fork(
            Stretch(child, behind, at.enter, at.leave),
            Stretch(child + 1, in_front, at.enter, at.leave),
            through,
            through,
        )
    per_unit = reciprocal(climb)
    crossing, slack = -height * per_unit, MARGIN * abs(per_unit)
    rising, falling = through & (per_unit > 0.0), through & (per_unit < 0.0)
    arrive, depart = greater(crossing - slack, at.enter), lesser(crossing + slack, at.leave)
    return Fork(
        Stretch(child, behind, where(falling, arrive, at.enter), where(rising, depart, at.leave)),
        Stretch(
            child + 1, in_front, where(rising, arrive, at.enter), where(falling, depart, at.leave)
        ),
        rising,
        falling,
    )


def most_levels(primitives: Primitives) -> int:
    return round(10 + 1.3 * math.log2(len(primitives.boxes) + 1))


def split_along_axes(
    primitives: Primitives, level: Level, cells: np.ndarray, work: Work
) -> tuple[np.ndarray, np.ndarray]:
    """Cut each of `cells` where that pays. Returns the axis, or NO_AXIS, and the position."""
    axes, positions = np.full(len(cells), NO_AXIS), np.zeros(len(cells))
    # Without the nodes, whose type differs, both trees use one compiled kernel.
    level = level._replace(nodes=np.empty(0))
    _split(primitives, level, cells, axes, positions, np.empty((2, _SAMPLE)), work)
    return axes, positions


@kernel
def _split(
    primitives: Primitives,
    level: Level,
    cells: np.ndarray,
    axes: np.ndarray,
    positions: np.ndarray,
    spans: np.ndarray,
    work: Work,
) -> None:
    for number, cell in enumerate(cells):
        start, stop, box = level.starts[cell], level.starts[cell + 1], level.boxes[cell]
        cut = _cheapest_cut(primitives.boxes, level.members[start:stop], box, level.depth, spans)
        if cut.axis != NO_AXIS:
            axes[number], positions[number] = cut.axis, cut.position
            for place in range(start, stop):
                if not take_step(work):
                    return
                level.goes_to[place] = _halves_reached(primitives, level.members[place], box, cut)


@inline
def _cheapest_cut(
    boxes: np.ndarray, members: np.ndarray, cell: np.ndarray, depth: int, spans: np.ndarray
) -> Cut:
    """The surface-area heuristic: weigh each half's primitives by the chance of entering it."""
    count, sample = len(members), min(len(members), _SAMPLE)
    size = cell[1, 0] - cell[0, 0], cell[1, 1] - cell[0, 1], cell[1, 2] - cell[0, 2]
    as_leaf = (count - _VISIT_COST) * half_area(size) * sample / count
    least, best = as_leaf if depth >= ALWAYS_SPLIT else np.inf, Cut(NO_AXIS, 0.0, 0)
    for axis in range(3):
        for k in range(sample):
            member = members[k * count // sample]
            spans[0, k], spans[1, k] = boxes[member, 0, axis], boxes[member, 1, axis]
        lowest, highest = np.inf, -np.inf
        for member in members:
            lowest = lesser(lowest, boxes[member, 0, axis])
            highest = greater(highest, boxes[member, 1, axis])
        tried = min(sample, _CANDIDATES)
        for k in range(2 * tried + 2 * (count > tried)):
            if k < 2 * tried:
                position = spans[k & 1, (k >> 1) * sample // tried]
            else:
                position = highest if k & 1 else lowest
            if cell[0, axis] + 2 * MARGIN < position < cell[1, axis] - 2 * MARGIN:
                behind = half_area(_replaced(size, axis, position - cell[0, axis]))
                in_front = half_area(_replaced(size, axis, cell[1, axis] - position))
                cost, flat_side = _cost(spans, sample, position, behind, in_front)
                if cost < least:
                    least, best = cost, Cut(axis, position, flat_side)
    return best


@inline
def _cost(
    spans: np.ndarray, sample: int, position: float, behind_area: float, front_area: float
) -> tuple[float, int]:
    behind = in_front = flat = 0
    for k in range(sample):
        below, above = spans[0, k] < position - TOUCHING, spans[1, k] > position + TOUCHING
        behind, in_front, flat = behind + below, in_front + above, flat + (not below | above)
    flat_behind = behind_area < front_area
    behind, in_front = behind + flat * flat_behind, in_front + flat * (not flat_behind)
    cost = behind * behind_area + in_front * front_area
    return cost * (
        1.0 if behind and in_front else _EMPTY_BONUS
    ), BEHIND if flat_behind else IN_FRONT


@inline
def _halves_reached(primitives: Primitives, primitive: int, cell: np.ndarray, cut: Cut) -> int:
    box = primitives.boxes[primitive]
    sides = sides_of(box[0, cut.axis] - cut.position, box[1, cut.axis] - cut.position)
    if sides != ACROSS or primitive >= len(primitives.corners):
        return sides or cut.flat_side
    corners, low, high = primitives.corners[primitive], vec(cell[0]), vec(cell[1])
    behind = overlaps(corners, low, _replaced(high, cut.axis, cut.position))
    in_front = overlaps(corners, _replaced(low, cut.axis, cut.position), high)
    return behind * BEHIND | in_front * IN_FRONT or BEHIND


@inline
def sides_of(least: float, most: float) -> int:
    """Where something lies, given its least and its greatest height above a plane."""
    return (least < -TOUCHING) * BEHIND | (most > TOUCHING) * IN_FRONT


@inline
def _replaced(values: Vec, axis: int, value: float) -> Vec:
    x, y, z = values
    return value if axis == 0 else x, value if axis == 1 else y, value if axis == 2 else z


def halves(boxes: np.ndarray, axes: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The boxes of the cells' children. Without an axis, a child keeps its parent's."""
    children, cut = boxes.repeat(2, axis=0), np.flatnonzero(axes != NO_AXIS)
    children[2 * cut, 1, axes[cut]] = children[2 * cut + 1, 0, axes[cut]] = positions[cut]
    return children


def inner_nodes(tree: Tree, level: int) -> np.ndarray:
    nodes = nodes_of_level(tree, level)
    return nodes[tree.nodes["child"][nodes] > 0]


def plane_outlines(
    planes_of: Callable[[np.ndarray], np.ndarray], tree: Tree, chosen: np.ndarray
) -> np.ndarray:
    """Each chosen node's plane, as far as it lies in the node's cell. A leaf has none."""
    inner = np.flatnonzero(tree.nodes["child"])
    children = tree.nodes["child"][inner].astype(np.int64)
    segments = [np.empty((0, 2, 3))]
    for node in chosen[tree.nodes["child"][chosen] > 0]:
        path, signs = [node], []
        while path[-1]:
            parent = np.searchsorted(children, path[-1], side="right") - 1
            signs.append(1.0 if path[-1] > children[parent] else -1.0)
            path.append(inner[parent])
        planes = planes_of(tree.nodes[path])
        walls = planes[1:] * np.array(signs)[:, None]
        segments.append(plane_in_cell(planes[0], walls, tree.bounds))
    return np.concatenate(segments)
