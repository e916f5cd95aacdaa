"""The nodes that a walk through a tree will come back to."""

from typing import NamedTuple

import numpy as np

from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline
from viewer.jit.lanes import (
    FLAG,
    LANES,
    Lanes,
    Mask,
    aligned,
    lanes_record,
    load,
    some,
    store,
)
from viewer.methods.raycast.rays import Packet, within_box
from viewer.methods.raycast.tree import MAX_LEVELS

PENDING = lanes_record(
    ("enter", np.float64, LANES),
    ("leave", np.float64, LANES),
    ("rays", FLAG, LANES),
    ("node", np.int64),
)


class Stretch(NamedTuple):
    """The rays that are in a node's cell, and from which t to which."""

    node: int
    rays: Mask
    enter: Lanes
    leave: Lanes


class Fork(NamedTuple):
    """A node's two children, and the rays that must take them in order."""

    low: Stretch
    high: Stretch
    rising: Mask  # `low` first
    falling: Mask


def new_stack() -> np.ndarray:
    return aligned(5 * MAX_LEVELS, PENDING)  # no walk stacks more than five at a level


@inline
def at_root(packet: Packet, bounds: np.ndarray) -> Stretch:
    enter, leave = within_box(packet, bounds)
    return Stretch(wide(0), load(packet.rays) & (enter <= leave), enter, leave)


@inline
def only(stretch: Stretch, rays: Mask) -> Stretch:
    return Stretch(stretch.node, stretch.rays & rays, stretch.enter, stretch.leave)


@inline
def push(stack: np.ndarray, size: int, stretch: Stretch) -> int:
    """Returns the new size. A node that no ray is in is left out."""
    if not some(stretch.rays):
        return size
    top = stack[unsigned(size)]
    top.node = stretch.node
    store(top.rays, stretch.rays)
    store(top.enter, stretch.enter)
    store(top.leave, stretch.leave)
    return size + 1


@inline
def pop(stack: np.ndarray, size: int, packet: Packet) -> tuple[Stretch, int]:
    """The next node that a ray gets to before its best hit, and the new size. No rays: the end."""
    while True:
        top = stack[unsigned(max(size - 1, 0))]
        enter = load(top.enter)
        rays = load(top.rays) & (enter <= load(packet.t)) & (size > 0)
        size -= 1
        if size <= 0 or some(rays):
            return Stretch(top.node, rays, enter, load(top.leave)), size


@inline
def take_turns(stack: np.ndarray, size: int, fork: Fork) -> tuple[Stretch, int]:
    """Go on with one child and stack the other, so that every ray takes its nearer one first."""
    low, high, rising, falling = fork
    if not some(rising) and some(high.rays):
        return high, push(stack, size, low)
    size = push(stack, size, only(high, ~falling))
    if not some(falling):
        return low, size
    # The packet disagrees, so `high` is taken both before and after `low`.
    return only(high, falling), push(stack, size, low)
