"""What every search does with the primitives that it turns up: test them, and keep the nearest."""

from typing import NamedTuple

import numpy as np

from viewer.jit.casts import unsigned
from viewer.jit.decorators import Record, inline, routine
from viewer.jit.lanes import Lanes, Mask, load, some, store, update, where
from viewer.methods.raycast.quadric import within_quadric
from viewer.methods.raycast.rays import Packet
from viewer.methods.raycast.triangle import Axes, Hits, Shear, hit_triangle

_T_STEPS = 2.0**36  # in a unit of t: a step is far above rounding, and far below the margin

# What came of testing a primitive, and of visiting a box, cell or plane.
PASSED_OVER, NEAREST, SKIPPED, ENTERED = np.arange(4, dtype=np.uint8)
EVENT = np.dtype([("t", np.float64), ("subject", np.int32), ("outcome", np.uint8)], align=True)


class World(NamedTuple):
    """What a search needs besides its own structure."""

    corners: np.ndarray  # as in `Primitives`
    quadrics: np.ndarray
    first_ribbon: int
    style_of: np.ndarray
    styles: np.ndarray
    axes: Axes
    from_eye: bool  # or else these are shadow rays, for which nothing is culled
    stack: np.ndarray  # of `stack.PENDING`
    log: np.ndarray  # EVENT; empty except when a step-through casts one ray, in lane 0


@inline
def intersect_all(
    world: World, packet: Packet, shear: Shear, rays: Mask, members: np.ndarray, node: Record
) -> None:
    """Test the primitives that are listed in a node."""
    for place in range(node.first, node.first + node.count):
        intersect(world, packet, shear, rays, members[unsigned(place)])


@inline
def intersect(world: World, packet: Packet, shear: Shear, rays: Mask, primitive: int) -> None:
    """Test one primitive, and make it the hit of those rays for which it is the nearest so far."""
    if primitive < len(world.corners):
        hits = hit_triangle(shear, rays, world.corners[primitive])
    else:
        quadric = world.quadrics[primitive - len(world.corners)]
        hits = _hit_quadric(packet, rays, quadric, primitive, _culls(world, primitive)[0])
    outcome = _keep_nearest(world, packet, primitive, hits) if some(hits.rays) else PASSED_OVER
    if len(world.log):
        _note(world.log, packet, primitive, outcome, hits.t[0])
    store(packet.tests, load(packet.tests) + rays)


@inline
def visit(world: World, packet: Packet, rays: Mask, node: int, outcome: np.uint8) -> None:
    """Count a box, cell or plane that some rays have come to."""
    if len(world.log):
        _note(world.log, packet, node, outcome, 0.0)
    store(packet.visits, load(packet.visits) + rays)


@inline
def _keep_nearest(world: World, packet: Packet, primitive: int, hits: Hits) -> np.uint8:
    t, best = rounded(hits.t), load(packet.t)
    nearer = (t < best) | (t == best) & (primitive < load(packet.hit))
    in_range = hits.rays & nearer & _is_ahead(packet, t, primitive)
    culls_facing, culls_averted = _culls(world, primitive)
    kept = in_range & ~where(hits.facing, culls_facing, culls_averted)
    update(packet.t, kept, t)
    update(packet.hit, kept, primitive)
    update(packet.facing, kept, hits.facing)
    update(packet.weights[0], kept, hits.second)
    update(packet.weights[1], kept, hits.third)
    return NEAREST if some(kept) else PASSED_OVER


@routine
def _hit_quadric(
    packet: Packet, rays: Mask, quadric: Record, primitive: int, culls_facing: bool
) -> Hits:
    """Where a ray goes in; or where it comes out, if the way in is behind it or culled."""
    enter, leave = within_quadric(packet, quadric)
    enter, leave = rounded(enter), rounded(leave)
    facing = _is_ahead(packet, enter, primitive) & (not culls_facing)
    no_weights = where(rays, 0.0, 0.0)
    return Hits(rays & (enter < leave), where(facing, enter, leave), facing, no_weights, no_weights)


@inline
def rounded(t: Lanes) -> Lanes:
    """Surfaces at one distance get one t, so the first listed wins and nothing speckles."""
    return np.rint(t * _T_STEPS) * (1 / _T_STEPS)


@inline
def _culls(world: World, primitive: int) -> tuple[bool, bool]:
    """Whether its front and its back are culled. A ribbon's polygon has passed that test."""
    style = world.styles[unsigned(world.style_of[primitive])]
    has_sides = not world.first_ribbon <= primitive < len(world.corners)
    applies = world.from_eye & has_sides
    return style.culls_facing & applies, style.culls_averted & applies


@inline
def _is_ahead(packet: Packet, t: Lanes, primitive: int) -> Mask:
    start = load(packet.start)
    return (t > start) | (t == start) & (primitive > load(packet.passed))


@routine
def _note(log: np.ndarray, packet: Packet, subject: int, outcome: np.uint8, t: float) -> None:
    place = packet.tests[0] + packet.visits[0]
    if place < len(log):
        log[place].subject, log[place].outcome, log[place].t = subject, outcome, t
