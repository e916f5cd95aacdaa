"""A tree of bounding boxes, to find the few things that may overlap a given one.

A node holds up to sixteen boxes, which are tested at once, in the order of their lowest z. It links
to where a walk goes on after it. So a walk needs no stack: one number, its *place*, says how far it
has come, and it can be put aside and taken up again.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, row
from viewer.jit.budget import Budget, Work, reach_step
from viewer.jit.buffers import FULL, UNCOUNTED, with_growing_buffer
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import Record, inline, kernel, routine
from viewer.jit.lane_bits import as_bits, from_bits, lowest_bit
from viewer.jit.lanes import (
    LANE_NUMBERS,
    LANES,
    Lanes,
    aligned,
    greater,
    lanes_record,
    least,
    lesser,
    load,
    store,
    total,
    where,
)

Box = tuple[Vec, Vec]  # the low and the high corner
# (a, b, low, high): where ax + by is from low to high. It trims the box of a long thin thing.
Slant = tuple[float, float, float, float]
NO_SLANT = 0.0, 0.0, 0.0, 0.0
Probe = tuple[tuple[int, int, int, int, int, int], Slant]  # what the nodes are tested against

# A place is the complement of a node and a lane, until the walk is over. So only then is it not
# less than the tree's length.
ROOT = ~0
_OVER = _EMPTY = np.iinfo(np.int32).max
_LANE_BITS = 5  # a walk may stand past the last lane
UNTESTED = 1  # the hits of a walk that begins, or whose box has changed
_ALL_LANES, _TWO_NODES, _THREE_NODES = (1 << LANES) - 1, 1 << 2 * LANES, 1 << 3 * LANES

NODE = lanes_record(
    ("bounds", np.int32, (6, LANES)),  # as `_ordinal`s: the low corner, then minus the high one
    ("inside", np.int32, LANES),  # a child, or the complement of an item
    ("after", np.int32),  # a place
)
_USUAL_FILL = 11  # of a node's lanes; dividing in space cannot aim at all sixteen
_SAMPLE = 24  # boxes enough to say where to divide
_GAP = 0.4  # the share of their depth that parts two layers


class _Build(NamedTuple):
    nodes: np.ndarray
    shares: np.ndarray  # node k holds the items from `shares[k, 0]` to `shares[k, 1]`
    items: np.ndarray
    centres: np.ndarray  # (n, 4) of their boxes, doubled; and each box's width plus its height
    groups: np.ndarray  # (LANES, 2) how the current node's items are divided
    unsorted: np.ndarray  # one NODE


def build_tree(boxes: np.ndarray, items: np.ndarray, budget: Budget, columns: bool) -> np.ndarray:
    """A tree over `items`, which index the (n, 2, 3) `boxes`.

    Set `columns` if the boxes asked for will reach all the way down z, as lines of sight do.
    """
    corners, trees = np.ascontiguousarray(boxes, np.float32).reshape(-1, 6), []

    def build(count: int, work: Work) -> None:
        def attempt(capacity: int) -> np.ndarray | None:
            parts = _Build(
                aligned(capacity, NODE),
                np.empty((capacity, 2), np.int32),
                items.astype(np.int32),
                np.empty((count, 4), np.float32),
                np.empty((LANES, 2), np.int64),
                aligned(1, NODE),
            )
            used = _build(parts, corners, columns, work)
            return None if used == FULL else parts.nodes[:used]

        usual = count // 6 + LANES
        trees.append(with_growing_buffer(attempt, work, usual, NODE.itemsize, "the tree of boxes"))

    budget.run_uncounted(build, [len(items)], UNCOUNTED, len(items) // _USUAL_FILL, "Sorting boxes")
    return trees[0]


@inline
def next_overlap(tree: np.ndarray, place: int, box: Box) -> tuple[int, int]:
    """Walk on from `place` to an item whose box meets `box`. Gives it or -1, and the next place."""
    item, place, _ = next_probed(tree, place, UNTESTED, probe_for(box, NO_SLANT))
    return item, place


@inline
def next_probed(tree: np.ndarray, place: int, hits: int, probe: Probe) -> tuple[int, int, int]:
    """`next_overlap`, for a walk that asks for one box again and again.

    So that no node is tested twice, it passes on its `hits`: sixteen bits for the lanes that are
    yet to be visited in this node, above them those of the nodes that led here, and then a 1.
    """
    while place < 0:
        number = ~place >> _LANE_BITS
        node = tree[unsigned(number)]
        if hits == UNTESTED:
            passed = ~place & (1 << _LANE_BITS) - 1
            hits = hits << LANES | _test(node, probe) >> passed << passed
        while hits & _ALL_LANES:
            lane, hits = lowest_bit(hits), hits & hits - 1
            inside = wide(node.inside[unsigned(lane)])
            if inside < 0:
                return ~inside, _place(number, lane + 1), hits
            if hits >= _THREE_NODES:  # there is no room for a fourth
                hits = hits & _TWO_NODES - 1 | _TWO_NODES
            number, node = inside, tree[unsigned(inside)]
            hits = hits << LANES | _test(node, probe)
        place, hits = wide(node.after), hits >> LANES
    return -1, place, hits


@inline
def _test(node: Record, probe: Probe) -> int:
    limits, slant = probe
    meets = load(node.bounds[0]) <= limits[0]
    for k in range(1, 6):
        meets &= load(node.bounds[k]) <= limits[k]
    if slant[2] < slant[3]:
        return as_bits(meets) & _within_slant(node, slant)
    return as_bits(meets)


@routine
def _within_slant(node: Record, slant: Slant) -> int:
    a, b, low, high = slant
    x0, y0 = _values(load(node.bounds[0])), _values(load(node.bounds[1]))
    x1, y1 = -_values(load(node.bounds[3])), -_values(load(node.bounds[4]))
    least_sum = lesser(a * x0, a * x1) + lesser(b * y0, b * y1)
    most_sum = greater(a * x0, a * x1) + greater(b * y0, b * y1)
    return as_bits(~((least_sum > high) | (most_sum < low)))


@inline
def probe_for(box: Box, slant: Slant) -> Probe:
    (x0, y0, z0), (x1, y1, z1) = box
    limits = _ordinal(x1), _ordinal(y1), _ordinal(z1), _ordinal(-x0), _ordinal(-y0), _ordinal(-z0)
    return limits, slant


@inline
def slant_within(box: Box, a: float, b: float, low: float, high: float) -> Slant:
    """The slant of something within `box`, with room for the rounding of the tree's boxes."""
    (x0, y0, _), (x1, y1, _) = box
    room = 1e-6 * (abs(a) + abs(b)) * max(-x0, -y0, x1, y1)
    return a, b, low - room, high + room


@inline
def point_box(point: Vec) -> Box:
    return point, point


@inline
def including(box: Box, point: Vec) -> Box:
    low, high = box
    return (
        (lesser(point[0], low[0]), lesser(point[1], low[1]), lesser(point[2], low[2])),
        (greater(point[0], high[0]), greater(point[1], high[1]), greater(point[2], high[2])),
    )


@inline
def widened(box: Box, by: float) -> Box:
    low, high = box
    return (low[0] - by, low[1] - by, low[2] - by), (high[0] + by, high[1] + by, high[2] + by)


@inline
def is_larger(box: Box, size: float) -> bool:
    """Both in x and in y."""
    low, high = box
    return lesser(high[0] - low[0], high[1] - low[1]) > size


@inline
def column_below(box: Box) -> Box:
    """The box, drawn out to the lowest z: all that could stand between it and the eye."""
    return (box[0][0], box[0][1], -np.inf), box[1]


@inline
def _place(node: int, lane: int) -> int:
    return ~(node << _LANE_BITS | lane)


@inline
def _ordinal(value: float) -> int:
    """Its number among the 32-bit floats. Rounding keeps order, so boxes that meet still do."""
    bits = wide(np.float32(value).view(np.int32))
    return bits if bits >= 0 else -(bits & _EMPTY)


@inline
def _values(ordinals: Lanes) -> Lanes:
    return where(ordinals < 0, -from_bits(0 - ordinals), from_bits(ordinals))


@kernel
def _build(build: _Build, boxes: np.ndarray, columns: bool, work: Work) -> int:
    """Divide the items from the root down, then box them from the leaves up. Counts the nodes."""
    for k, item in enumerate(build.items):
        box = boxes[item]
        for axis in range(3):
            build.centres[k, axis] = box[axis] + box[axis + 3]
        build.centres[k, 3] = box[3] - box[0] + box[4] - box[1]

    build.shares[0, 0], build.shares[0, 1], build.nodes[0].after = 0, len(build.items), _OVER
    number, count = 0, 1
    while number < count:
        if not reach_step(work, number):
            return 0
        if count + LANES > len(build.nodes):
            return FULL
        inside = build.nodes[number].inside
        store(inside, _EMPTY)
        for lane in range(_group(build, build.shares[number, 0], build.shares[number, 1], columns)):
            start, stop = build.groups[lane, 0], build.groups[lane, 1]
            if stop - start == 1:
                inside[lane] = ~build.items[start]
            else:
                inside[lane], build.shares[count, 0], build.shares[count, 1] = count, start, stop
                count += 1
        number += 1
    for number in range(count - 1, -1, -1):
        _enclose(build, boxes, build.nodes[number], build.unsorted[0])
        _sort_lanes(build, number, build.unsorted[0])
    return count


@inline
def _group(build: _Build, start: int, stop: int, columns: bool) -> int:
    """Divide a node's items into `build.groups`, one for each lane. Returns how many."""
    groups = build.groups
    if stop - start <= LANES:
        for lane in range(stop - start):
            groups[lane, 0], groups[lane, 1] = start + lane, start + lane + 1
        return stop - start
    enough = LANES  # so that the lanes left empty are those of the few nodes near the root
    while enough * _USUAL_FILL < stop - start:
        enough *= _USUAL_FILL
    groups[0, 0], groups[0, 1] = start, stop
    for count in range(1, LANES):
        largest = 0
        for lane in range(count):
            if groups[lane, 1] - groups[lane, 0] > groups[largest, 1] - groups[largest, 0]:
                largest = lane
        low, high = groups[largest, 0], groups[largest, 1]
        if high - low <= enough:
            return count
        middle = low + _divide(build.centres[low:high], build.items[low:high], columns)
        groups[largest, 1], groups[count, 0], groups[count, 1] = middle, middle, high
    return LANES


@routine
def _divide(centres: np.ndarray, items: np.ndarray, columns: bool) -> int:
    """Put first the items whose centres lie in the lower half. Returns their number."""
    axis, middle = _where_to_divide(centres, columns)
    lower = 0
    for number in range(len(items)):  # swapping each costs less than a branch that no one can guess
        a, b = unsigned(number), unsigned(lower)
        lower += centres[a, unsigned(axis)] < middle
        items[a], items[b] = items[b], items[a]
        for k in range(4):
            centres[a, k], centres[b, k] = centres[b, k], centres[a, k]
    return lower if 0 < lower < len(items) else len(items) // 2


@inline
def _where_to_divide(centres: np.ndarray, columns: bool) -> tuple[int, float]:
    """An axis, and the middle of the centres along it."""
    sample = centres[:: max(len(centres) // _SAMPLE, 1)]
    box, sizes = ((np.inf, np.inf, np.inf), (-np.inf, -np.inf, -np.inf)), 0.0
    for k in range(len(sample)):
        box, sizes = including(box, row(sample, k)), sizes + sample[k, 3]
    low, high = box
    axis = 0 if high[0] - low[0] > high[1] - low[1] else 1
    spread = high[axis] - low[axis]
    depth, midway, between = high[2] - low[2], (low[2] + high[2]) / 2, 0
    for k in range(len(sample)):
        between += abs(sample[k, 2] - midway) <= _GAP * depth / 2
    # A column passes through both halves of z. So dividing that helps only if the boxes lie in a
    # pile, or in two layers, of which the nearer may well settle the matter.
    if (spread * len(sample) <= sizes or between == 0) if columns else spread < depth:
        axis = 2
    return axis, (low[axis] + high[axis]) / 2


@inline
def _enclose(build: _Build, boxes: np.ndarray, node: Record, boxed: Record) -> None:
    """Copy a node's lanes to `boxed`, each with the box of what is inside it."""
    for lane in range(LANES):
        inside = boxed.inside[lane] = node.inside[lane]
        for k in range(6):
            if inside == _EMPTY:
                boxed.bounds[k, lane] = _EMPTY
            elif inside < 0:
                boxed.bounds[k, lane] = _ordinal(boxes[~inside, k]) * (1 if k < 3 else -1)
            else:
                boxed.bounds[k, lane] = least(load(build.nodes[inside].bounds[k]))


@inline
def _sort_lanes(build: _Build, number: int, boxed: Record) -> None:
    node, lowest = build.nodes[number], load(boxed.bounds[2])
    for lane in range(LANES):
        own, inside = boxed.bounds[2, lane], boxed.inside[lane]
        rank = total((lowest < own) | (lowest == own) & (load(LANE_NUMBERS) < lane))
        node.inside[rank] = inside
        for k in range(6):
            node.bounds[k, rank] = boxed.bounds[k, lane]
        if 0 <= inside < _EMPTY:
            build.nodes[inside].after = _place(number, rank + 1)
