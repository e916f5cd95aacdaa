"""Ray casting with a bounding volume around each object (Clark, 1976; Whitted, 1980).

Idea   An object's polygons lie close together. If a ray misses a box or a sphere around them, it
       misses them all. This is object coherence.
Cost   For each pixel, one cheap test for every object, and then every primitive of those that pass.
Fails  Never in the picture. It saves little on a scene that is one large object, and a sphere fits
       a long or flat object badly.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.sections import box_segments, ring_segments
from viewer.geometry.vectors import add, dot, scaled, subtract
from viewer.jit.budget import Budget, Work
from viewer.jit.decorators import Record, inline, kernel
from viewer.jit.lanes import Lanes, greater, lesser, load, load_vec, some, total, where
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hits import ENTERED, SKIPPED, World, intersect_all, visit
from viewer.methods.raycast.primitives import MARGIN, Primitives
from viewer.methods.raycast.rays import Packet, may_cast, vec, within_box
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.tree import node_type
from viewer.methods.raycast.triangle import shear_along
from viewer.scene.mesh import Mesh
from viewer.scene.options import Option, Options

_VOLUME = node_type(("box", np.float64, (2, 3)), ("centre", np.float64, 3), ("radius", np.float64))


class Volumes(NamedTuple):
    objects: np.ndarray  # _VOLUME
    members: np.ndarray
    spheres: bool


@kernel
def _find_hits(volumes: Volumes, world: World, packets: np.ndarray, work: Work) -> None:
    for packet in packets:
        if not may_cast(work, packet):
            continue
        shear, rays = shear_along(packet, world.axes), load(packet.rays)
        for number, item in enumerate(volumes.objects):
            enter, leave = (
                _within_sphere(packet, item) if volumes.spheres else within_box(packet, item.box)
            )
            inside = rays & (enter <= leave)
            visit(world, packet, rays, number, ENTERED if some(inside) else SKIPPED)
            work.objects_skipped += total(rays & ~inside)
            if some(inside):
                intersect_all(world, packet, shear, inside, volumes.members, item)


@inline
def _within_sphere(packet: Packet, item: Record) -> tuple[Lanes, Lanes]:
    offset = subtract(load_vec(packet.origin), vec(item.centre))
    direction = load_vec(packet.direction)
    middle = -dot(offset, direction) / dot(direction, direction)
    nearest = add(offset, scaled(direction, middle))
    discriminant = item.radius**2 - dot(nearest, nearest)
    half = where(
        discriminant < 0.0, -np.inf, np.sqrt(abs(discriminant) / dot(direction, direction))
    )
    return greater(middle - half, load(packet.start)), lesser(middle + half, load(packet.t))


def _build(mesh: Mesh, primitives: Primitives, options: Options, _budget: Budget) -> Volumes:
    owners = mesh.object_of[primitives.sources]
    members = np.argsort(owners, kind="stable").astype(np.uint32)
    _, first, owners, counts = np.unique(owners[members], True, True, True)
    objects = np.zeros(len(first), _VOLUME)
    objects["first"], objects["count"] = first, counts
    boxes = primitives.boxes[members]
    objects["box"][:, 0] = np.minimum.reduceat(boxes[:, 0], first) - MARGIN
    objects["box"][:, 1] = np.maximum.reduceat(boxes[:, 1], first) + MARGIN

    centres, flat = objects["box"].mean(axis=1), members < len(primitives.corners)
    reach = np.empty(len(members))
    spokes = primitives.corners[members[flat]] - centres[owners[flat], None]
    reach[flat] = np.sqrt(np.einsum("tki,tki->tk", spokes, spokes).max(axis=1))
    quadrics = primitives.quadrics[members[~flat] - len(primitives.corners)]
    centres[owners[~flat]], reach[~flat] = quadrics["centre"], quadrics["radius"]
    objects["centre"], objects["radius"] = centres, np.maximum.reduceat(reach, first) + MARGIN
    return Volumes(objects, members, options["volume"] == "sphere")


def _outline(volumes: Volumes, chosen: np.ndarray) -> np.ndarray:
    objects = volumes.objects[chosen]
    if not volumes.spheres:
        return box_segments(objects["box"])
    angles = np.linspace(0, 2 * np.pi, 32 if len(objects) < 64 else 8, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    circles = np.array([np.roll(circle, axis, axis=1) for axis in range(3)])
    rings = objects["centre"][:, None, None] + objects["radius"][:, None, None, None] * circles
    return ring_segments(rings)


def _why_slow(volumes: Volumes | None, _triangles: int) -> str:
    if volumes is None:
        return ""
    objects, largest = len(volumes.objects), int(volumes.objects["count"].max(initial=0))
    if objects > largest:
        return f"Every ray is tested against the volumes of all {objects:,} objects."
    return f"One object has {largest:,} triangles, and a ray into its volume is tested against all."


METHOD = ray_caster(
    name="raycast-bounds",
    title="Ray casting, bounding volumes",
    summary="Skips each object whose box or sphere the ray misses.",
    search=Search(
        build=_build,
        find_hits=_find_hits,
        node_name="volume",
        level=lambda volumes, level: np.arange(len(volumes.objects) if level == 0 else 0),
        outline=_outline,
        why_slow=_why_slow,
    ),
    counters={
        "nodes_visited": "tests of a ray against an object's volume",
        "objects_skipped": "times that one such test ruled out a whole object: object coherence",
    },
    options=(
        Option(
            "volume", "box", "What is put around each object.", ("box", "sphere"), rebuilds=True
        ),
    ),
)
