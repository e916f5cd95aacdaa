"""A ray is a record that one kernel after another works on: aim, search, shade."""

from typing import NamedTuple

import numpy as np

from viewer.jit import Record, inline, kernel
from viewer.pipeline.budget import Work, reach_step
from viewer.pipeline.coverage import Area
from viewer.pipeline.vectors import Vec, add, scaled
from viewer.pipeline.view import View, ray_through

NO_HIT = -1

Ray = Record
RAY = np.dtype(
    [
        ("origin", np.float64, 3),
        ("direction", np.float64, 3),
        ("inverse", np.float64, 3),  # 1 / direction, always finite
        # Hits are ordered by (t, primitive). A search finds the first one after (start, passed).
        ("start", np.float64),
        ("t", np.float64),  # of the best hit so far; until there is one, where the ray ends
        ("passed", np.int32),
        ("hit", np.int32),
        ("tests", np.int64),
        ("visits", np.int32),
        ("step", np.int32),  # its pixel's place in the batch
        ("x", np.uint16),
        ("y", np.uint16),
        ("weights", np.float32, 2),  # of the second and third corner, at the hit
        ("color", np.float32, 3),  # gathered so far
        ("clear", np.float32),  # the share of light that gets through the hits so far
        ("lit", np.float32),  # the share of the key light that reaches the hit
        ("triangle", np.int32),  # the mesh triangle nearest to a hit on a quadric
        ("facing", np.bool_),  # whether the hit is on a front face
        ("from_eye", np.bool_),  # or else it is a shadow ray
    ],
    align=True,
)


class Reach(NamedTuple):
    """Rays start near the scene, however far off the eye is, which keeps rounding small."""

    ahead: float  # of the eye, where t = 0
    near: float  # t at the near plane
    far: float


@kernel
def aim_at_pixels(view: View, reach: Reach, batch: Area, rows: int, rays: np.ndarray) -> None:
    """Zigzag along strips of `rows` rows. Rays that are alike then follow each other."""
    step = 0
    for top in range(batch.top, batch.bottom, rows):
        bottom = min(top + rows, batch.bottom)
        for x in range(batch.left, batch.right):
            for k in range(bottom - top):
                y = bottom - 1 - k if x & 1 else top + k
                origin, direction = ray_through(view, x, y)
                origin, ray = add(origin, scaled(direction, reach.ahead)), rays[step]
                aim(ray, origin, direction, reach.near, reach.far)
                ray.x, ray.y, ray.step, ray.from_eye = x, y, step, True
                step += 1


@inline
def aim(ray: Ray, origin: Vec, direction: Vec, start: float, end: float) -> None:
    ray.origin[0], ray.origin[1], ray.origin[2] = origin
    ray.direction[0], ray.direction[1], ray.direction[2] = direction
    for axis in range(3):
        ray.inverse[axis] = reciprocal(ray.direction[axis])
        ray.color[axis] = 0.0
    ray.start, ray.t, ray.passed, ray.hit = start, end, NO_HIT, NO_HIT
    ray.tests, ray.visits, ray.clear, ray.lit = 0, 0, 1.0, 1.0


@inline
def pass_through(ray: Ray, end: float) -> None:
    """Make the next search find the hit behind this one."""
    ray.start, ray.passed = ray.t, ray.hit
    ray.t, ray.hit = end, NO_HIT


@inline
def may_cast(work: Work, ray: Ray) -> bool:
    """Ask the budget. A pixel's first ray takes its step; later ones stop only for a cancel."""
    return reach_step(work, max(ray.step, work.steps - 1))


@inline
def point_at_hit(ray: Ray) -> Vec:
    return add(vec(ray.origin), scaled(vec(ray.direction), ray.t))


@inline
def within_box(ray: Ray, box: np.ndarray) -> tuple[float, float]:
    """The slab test: the t where the ray enters and leaves a box. It misses if enter > leave."""
    enter, leave = ray.start, ray.t
    for axis in range(3):
        low = (box[0, axis] - ray.origin[axis]) * ray.inverse[axis]
        high = (box[1, axis] - ray.origin[axis]) * ray.inverse[axis]
        enter, leave = greater(lesser(low, high), enter), lesser(greater(low, high), leave)
    return enter, leave


@inline
def reciprocal(speed: float) -> float:
    """A ray that runs along a plane meets it very far away, which saves a case of its own."""
    return 1.0 / (speed if abs(speed) > 1e-100 else 1e-100)


@inline
def vec(values: np.ndarray) -> Vec:
    return values[0], values[1], values[2]


@inline
def lesser(a: float, b: float) -> float:
    """One instruction, where `min` takes several to deal with NaN."""
    return a if a < b else b


@inline
def greater(a: float, b: float) -> float:
    return a if a > b else b
