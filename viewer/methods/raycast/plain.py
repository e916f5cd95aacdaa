"""Ray casting, in its plain form (Appel, 1968).

Idea   Cast a ray from the eye through each pixel, test it against everything in the scene, and show
       the nearest hit. Whatever a ray can be tested against will do, so curved surfaces are exact.
Cost   Pixels times primitives. It uses no coherence of any kind.
Fails  Never in the picture, but a real model may take a minute. The other six methods of this
       package find the same hits with fewer tests.
"""

import numpy as np

from viewer.jit.budget import Work
from viewer.jit.casts import unsigned
from viewer.jit.decorators import kernel
from viewer.jit.lanes import load
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hits import World, intersect
from viewer.methods.raycast.rays import may_cast
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.triangle import shear_along


@kernel
def _find_hits(primitive_count: int, world: World, packets: np.ndarray, work: Work) -> None:
    for packet in packets:
        if may_cast(work, packet):
            shear, rays = shear_along(packet, world.axes), load(packet.rays)
            for primitive in range(primitive_count):
                intersect(world, packet, shear, rays, unsigned(primitive))


METHOD = ray_caster(
    name="raycast",
    title="Ray casting",
    summary="Tests every pixel's ray against every surface. Exact, and very slow.",
    search=Search(
        build=lambda _mesh, primitives, _options, _budget: len(primitives.boxes),
        find_hits=_find_hits,
        why_slow=lambda _, triangles: f"Every ray is tested against all {triangles:,} triangles.",
    ),
)
