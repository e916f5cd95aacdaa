"""Rays travel in packets of sixteen, from one kernel to the next: aim, search, shade.

Neighbouring rays meet much the same boxes and triangles, so the processor tests a whole packet at
once, a ray in each of its lanes (Wald and others, 2001): see `pipeline.lanes`. A mask says which
take part. Each ray still makes just the visits and tests that it would alone, in the same order.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, add, scaled
from viewer.jit.budget import Work, reach_step
from viewer.jit.decorators import Record, inline, kernel
from viewer.jit.lanes import (
    FLAG,
    LANE_NUMBERS,
    LANES,
    Lanes,
    LaneVec,
    Mask,
    greater,
    lanes_record,
    lesser,
    load,
    load_vec,
    some,
    store,
    store_vec,
    total,
    where,
)
from viewer.pipeline.coverage import Area
from viewer.pipeline.view import View, ray_through

NO_HIT = -1

Packet = Record
PACKET = lanes_record(
    ("origin", np.float64, (3, LANES)),
    ("direction", np.float64, (3, LANES)),
    ("inverse", np.float64, (3, LANES)),  # 1 / direction, always finite
    # Hits are ordered by (t, primitive). A search finds the first one after (start, passed).
    ("start", np.float64, LANES),
    ("t", np.float64, LANES),  # of the best hit so far; until there is one, where the ray ends
    ("passed", np.int32, LANES),
    ("hit", np.int32, LANES),
    ("tests", np.int32, LANES),
    ("visits", np.int32, LANES),
    ("x", np.int32, LANES),
    ("y", np.int32, LANES),
    ("weights", np.float64, (2, LANES)),  # of the second and third corner, at the hit
    ("color", np.float64, (3, LANES)),  # gathered so far
    ("clear", np.float64, LANES),  # the share of light that gets through the hits so far
    ("lit", np.float64, LANES),  # the share of the key light that reaches the hit
    ("triangle", np.int32, LANES),  # the mesh triangle nearest to a hit on a quadric
    ("facing", FLAG, LANES),  # whether the hit is on a front face
    ("rays", FLAG, LANES),  # the lanes that have a ray to follow
    ("step", np.int64),  # its last pixel's place in the batch
)


class Reach(NamedTuple):
    """Rays start near the scene, however far off the eye is, which keeps rounding small."""

    ahead: float  # of the eye, where t = 0
    near: float  # t at the near plane
    far: float


@kernel
def aim_at_pixels(
    view: View, reach: Reach, batch: Area, rows: int, most: int, packets: np.ndarray
) -> int:
    """Give each packet a tile of `rows` rows, up to `most` pixels. Returns how many it filled."""
    columns, lane = LANES // rows, load(LANE_NUMBERS)
    across, down = lane % columns, lane // columns
    count = pixels = 0
    for top in range(batch.top, batch.bottom, rows):
        for left in range(batch.left, batch.right, columns):
            if pixels == most:
                return count
            packet, x, y = packets[count], left + across, top + down
            rays = (x < batch.right) & (y < batch.bottom) & (lane < min(most - pixels, LANES))
            origin, direction = ray_through(view, x, y)
            origin = add(origin, scaled(direction, reach.ahead))
            aim(packet, rays, origin, direction, reach.near, reach.far)
            store(packet.x, x)
            store(packet.y, y)
            count, pixels = count + 1, pixels + total(rays)
            packet.step = pixels - 1
    return count


@inline
def aim(
    packet: Packet, rays: Mask, origin: LaneVec, direction: LaneVec, start: float, end: float
) -> None:
    x, y, z = direction
    store(packet.rays, rays)
    store_vec(packet.origin, origin)
    store_vec(packet.direction, direction)
    store_vec(packet.inverse, (reciprocal(x), reciprocal(y), reciprocal(z)))
    store(packet.start, start)
    store(packet.t, end)
    store(packet.passed, NO_HIT)
    store(packet.hit, NO_HIT)
    store(packet.tests, 0)
    store(packet.visits, 0)
    store(packet.lit, 1.0)


@inline
def pass_through(packet: Packet, lane: int, end: float) -> None:
    """Make the next search find the hit behind this one."""
    packet.start[lane], packet.passed[lane] = packet.t[lane], packet.hit[lane]
    packet.t[lane], packet.hit[lane] = end, NO_HIT


@inline
def may_cast(work: Work, packet: Packet) -> bool:
    """Ask the budget. A pixel's first ray takes its step; later ones stop only for a cancel."""
    return some(load(packet.rays)) and reach_step(work, max(packet.step, work.steps - 1))


@inline
def points_at_hits(packet: Packet) -> LaneVec:
    return add(load_vec(packet.origin), scaled(load_vec(packet.direction), load(packet.t)))


@inline
def point_at_hit(packet: Packet, lane: int) -> Vec:
    origin, direction = vec(packet.origin[:, lane]), vec(packet.direction[:, lane])
    return add(origin, scaled(direction, packet.t[lane]))


@inline
def within_box(packet: Packet, box: np.ndarray) -> tuple[Lanes, Lanes]:
    """The slab test: the t where each ray enters and leaves a box. It misses if enter > leave."""
    enter, leave = load(packet.start), load(packet.t)
    for axis in range(3):
        origin, inverse = load(packet.origin[axis]), load(packet.inverse[axis])
        low, high = (box[0, axis] - origin) * inverse, (box[1, axis] - origin) * inverse
        enter, leave = greater(lesser(low, high), enter), lesser(greater(low, high), leave)
    return enter, leave


@inline
def reciprocal(speed: Lanes) -> Lanes:
    """A ray that runs along a plane meets it very far away, which saves a case of its own."""
    return 1.0 / where(abs(speed) > 1e-100, speed, 1e-100)


@inline
def vec(values: np.ndarray) -> Vec:
    return values[0], values[1], values[2]
