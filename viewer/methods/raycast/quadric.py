"""Spheres, cylinders and cones, hit exactly.

The ray is taken into the solid's own coordinates, where its surface is a simple quadratic in t.
Each solid is convex, so a ray is inside it for one stretch: it goes in by a front face and out by
a back face, even at a rim.
"""

from collections.abc import Sequence

import numpy as np

from viewer.geometry.vectors import Vec, add, dot, normalised, scaled, subtract
from viewer.jit.decorators import Record, inline, routine
from viewer.jit.lanes import Lanes, Mask, greater, lesser, load_vec, where
from viewer.methods.raycast.rays import Packet, reciprocal, vec
from viewer.scene.mesh import Mesh
from viewer.scene.objects import QUADRICS, Quadric

SPHERE, CYLINDER, CONE = (QUADRICS.index(kind) for kind in ("sphere", "cylinder", "cone"))

QUADRIC = np.dtype(
    [
        ("centre", np.float64, 3),
        ("to_own", np.float64, (3, 3)),  # row k gives its own coordinate k
        ("box", np.float64, (2, 3)),
        ("radius", np.float64),  # of a sphere about the centre that holds it
        ("kind", np.int64),
    ]
)


def quadric_records(mesh: Mesh, quadrics: Sequence[Quadric]) -> np.ndarray:
    """The quadrics in mesh coordinates."""
    matrices = np.reshape([quadric.matrix for quadric in quadrics], (-1, 4, 4))
    axes = matrices[:, :3, :3] * mesh.scale
    records = np.empty(len(quadrics), QUADRIC)
    records["kind"] = kinds = np.array([QUADRICS.index(quadric.kind) for quadric in quadrics])
    records["centre"] = mesh.from_scene(matrices[:, 3, :3])
    records["to_own"] = np.linalg.inv(axes).transpose(0, 2, 1)
    longest = np.linalg.svd(axes, compute_uv=False)[:, 0]
    records["radius"] = longest * np.where(kinds == SPHERE, 1.0, np.sqrt(2))

    up, disc = axes[:, 1], np.hypot(axes[:, 0], axes[:, 2])
    top_disc = disc * (kinds == CYLINDER)[:, None]
    for side, sign in enumerate((-1, 1)):
        between_ends = np.maximum(sign * up + top_disc, disc - sign * up)
        extent = np.where((kinds == SPHERE)[:, None], np.hypot(up, disc), between_ends)
        records["box"][:, side] = records["centre"] + sign * extent
    return records


@inline
def within_quadric(packet: Packet, quadric: Record) -> tuple[Lanes, Lanes]:
    """The t where each ray's line enters and leaves the solid. It misses unless enter < leave."""
    origin = _to_own(quadric, subtract(load_vec(packet.origin), vec(quadric.centre)))
    direction = _to_own(quadric, load_vec(packet.direction))
    # Measuring from the point nearest the centre keeps a small, distant solid precise.
    middle = -dot(origin, direction) / dot(direction, direction)
    x, y, z = add(origin, scaled(direction, middle))
    dx, dy, dz = direction

    a, half_b, c = dx * dx + dz * dz, x * dx + z * dz, x * x + z * z
    if quadric.kind == SPHERE:  # x² + y² + z² = 1
        a, half_b, c = a + dy * dy, half_b + y * dy, c + y * y - 1.0
    elif quadric.kind == CYLINDER:  # x² + z² = 1
        c -= 1.0
    else:  # x² + z² = ((1 - y) / 2)²
        drop = 1.0 - y
        a, half_b, c = a - dy * dy / 4, half_b + drop * dy / 4, c - drop * drop / 4
    enter, leave = _where_negative(a, half_b, c, dy > 0.0)

    if quadric.kind != SPHERE:
        base, top = (-1.0 - y) * reciprocal(dy), (1.0 - y) * reciprocal(dy)
        enter, leave = greater(enter, lesser(base, top)), lesser(leave, greater(base, top))
    return middle + enter, middle + leave


@inline
def _where_negative(a: Lanes, half_b: Lanes, c: Lanes, rising: Mask) -> tuple[Lanes, Lanes]:
    """The stretch where a t² + 2 half_b t + c < 0. Of a cone's two halves, it takes the lower."""
    a = where(a == 0.0, 1e-100, a)
    root = np.sqrt(greater(half_b * half_b - a * c, 0.0))
    q = where(half_b > 0.0, -half_b - root, root - half_b)  # the sum that does not cancel
    one = q / a
    other = where(root > 0.0, c / q, one)  # with no roots, nothing lies between the two
    low, high = lesser(one, other), greater(one, other)
    enter = where(a > 0.0, low, where(rising, -np.inf, high))
    return enter, where(a > 0.0, high, where(rising, low, np.inf))


@routine
def quadric_normal(quadric: Record, point: Vec) -> Vec:
    """The outward unit normal at a point of the surface."""
    x, y, z = _to_own(quadric, subtract(point, vec(quadric.centre)))
    from_axis = np.sqrt(x * x + z * z)
    if quadric.kind == CYLINDER:
        on_cap = abs(abs(y) - 1.0) < abs(from_axis - 1.0)
        x, y, z = (0.0, y, 0.0) if on_cap else (x, 0.0, z)
    elif quadric.kind == CONE:
        on_cap = abs(y + 1.0) < abs(from_axis - (1.0 - y) / 2)
        x, y, z = (0.0, -1.0, 0.0) if on_cap else (x, max(from_axis / 2, 1e-30), z)
    rows = quadric.to_own
    across = add(scaled(vec(rows[0]), x), scaled(vec(rows[2]), z))
    return normalised(add(across, scaled(vec(rows[1]), y)))


@inline
def _to_own(quadric: Record, offset: Vec) -> Vec:
    rows = quadric.to_own
    return dot(vec(rows[0]), offset), dot(vec(rows[1]), offset), dot(vec(rows[2]), offset)
