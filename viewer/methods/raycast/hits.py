"""What every search does with the primitives that it turns up: test them, and keep the nearest."""

from typing import NamedTuple

import numpy as np

from viewer.jit import Record, inline, routine
from viewer.methods.raycast.quadric import within_quadric
from viewer.methods.raycast.rays import Ray
from viewer.methods.raycast.triangle import Hit, Shear, hit_triangle
from viewer.pipeline.cull import is_culled

_T_STEPS = 2.0**36  # in a unit of t: a step is far above rounding, and far below the margin

# What came of testing a primitive, and of visiting a box, cell or plane.
MISSED, OUT_OF_RANGE, CULLED, NEAREST = np.arange(4, dtype=np.uint8)
SKIPPED, ENTERED, FRONT_ONLY, BACK_ONLY, BOTH_SIDES = np.arange(4, 9, dtype=np.uint8)
EVENT = np.dtype([("t", np.float64), ("subject", np.int32), ("outcome", np.uint8)], align=True)

# A node that a search will come back to, and the stretch of the ray that is in it. `open` is for
# the BSP tree.
PENDING = np.dtype(
    [("enter", np.float64), ("leave", np.float64), ("node", np.uint32), ("open", np.bool_)],
    align=True,
)


class World(NamedTuple):
    """What a search needs besides its own structure."""

    corners: np.ndarray  # as in `Primitives`
    quadrics: np.ndarray
    first_ribbon: int
    style_of: np.ndarray
    styles: np.ndarray
    stack: np.ndarray  # PENDING, with room for two from each level of the deepest tree
    log: np.ndarray  # EVENT; empty except for the ray that a step-through shows


@inline
def intersect_all(world: World, ray: Ray, shear: Shear, members: np.ndarray, node: Record) -> None:
    """Test the primitives that are listed in a node."""
    for place in range(node.first, node.first + node.count):
        intersect(world, ray, shear, members[np.uint32(place)])


@inline
def intersect(world: World, ray: Ray, shear: Shear, primitive: np.uint32) -> None:
    """Test one primitive, and make it the ray's hit if it is the nearest so far."""
    if primitive < len(world.corners):
        hit = hit_triangle(shear, world.corners[primitive])
    else:
        quadric = world.quadrics[primitive - len(world.corners)]
        hit = _hit_quadric(ray, quadric, primitive, world.styles[world.style_of[primitive]])
    t = _rounded(hit.t)
    if hit.t == np.inf:
        outcome = MISSED
    elif not _in_range(ray, t, primitive):
        outcome = OUT_OF_RANGE
    elif ray.from_eye and _is_culled(world, primitive, hit.facing):
        outcome = CULLED
    else:
        outcome = NEAREST
        ray.t, ray.hit, ray.facing = t, primitive, hit.facing
        ray.weights[0], ray.weights[1] = hit.second, hit.third
    _note(world.log, ray, primitive, outcome, t)
    ray.tests += 1


@inline
def visit(world: World, ray: Ray, node: np.uint32, outcome: np.uint8, t: float) -> None:
    """Count a box, cell or plane that the search has looked at."""
    _note(world.log, ray, node, outcome, t)
    ray.visits += 1


@inline
def still_pending(stack: np.ndarray, size: int, ray: Ray) -> int:
    """The stack's size without the nodes on top that lie behind the best hit so far."""
    while size and stack[np.uint32(size - 1)].enter > ray.t:
        size -= 1
    return size


@routine
def _hit_quadric(ray: Ray, quadric: Record, primitive: np.uint32, style: Record) -> Hit:
    """Where the ray goes in; or where it comes out, if the way in is behind it or culled."""
    enter, leave = within_quadric(ray, quadric)
    enter, leave = _rounded(enter), _rounded(leave)
    if not enter < leave:
        return Hit(np.inf, False, 0.0, 0.0)
    facing = _is_ahead(ray, enter, primitive) and not (ray.from_eye and style.culls_facing)
    return Hit(enter if facing else leave, facing, 0.0, 0.0)


@inline
def _rounded(t: float) -> float:
    """Coplanar surfaces get one t, so the first listed wins and rounding does not speckle them."""
    return np.rint(t * _T_STEPS) * (1 / _T_STEPS)


@inline
def _is_culled(world: World, primitive: np.uint32, facing: bool) -> bool:
    if world.first_ribbon <= primitive < len(world.corners):
        return False  # a ribbon has no sides, and its polygon has passed this test already
    return is_culled(world.styles[world.style_of[primitive]], facing)


@inline
def _in_range(ray: Ray, t: float, primitive: np.uint32) -> bool:
    nearer = t < ray.t or (t == ray.t and primitive < ray.hit)
    return nearer and _is_ahead(ray, t, primitive)


@inline
def _is_ahead(ray: Ray, t: float, primitive: np.uint32) -> bool:
    return t > ray.start or (t == ray.start and primitive > ray.passed)


@inline
def _note(log: np.ndarray, ray: Ray, subject: np.uint32, outcome: np.uint8, t: float) -> None:
    if len(log) and ray.tests + ray.visits < len(log):
        event = log[ray.tests + ray.visits]
        event.subject, event.outcome, event.t = subject, outcome, t
