"""Appel's shadows: a point gets the key light only if a ray from it reaches that light.

Glass dims the light by its opacity. Culling is the eye's affair, so a culled polygon still casts a
shadow. Lines and points neither cast nor receive one.
"""

import numpy as np

from viewer.geometry.vectors import dot
from viewer.jit.budget import Work
from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import LANES, load
from viewer.methods.raycast.rays import NO_HIT, aim, pass_through, points_at_hits
from viewer.methods.raycast.shading import (
    UNSEEN,
    Hit,
    Surfaces,
    is_ribbon,
    triangle_hit,
    true_normal,
)
from viewer.pipeline.styles import UNLIT

_LIFT = 1e-7  # a shadow ray starts this far along, or it would meet the surface that it leaves
_ENDLESS = 1e30


@kernel
def aim_at_light(surfaces: Surfaces, packets: np.ndarray, feelers: np.ndarray) -> None:
    """Make a shadow ray for each hit that faces the light, in the same place in `feelers`."""
    for packet, feeler in zip(packets, feelers):
        points = points_at_hits(packet)
        aim(feeler, load(packet.rays), points, surfaces.shader.key, _LIFT, _ENDLESS)
        feeler.step = packet.step
        for lane in range(LANES):
            hit = Hit(packet, lane, packet.hit[lane])
            feeler.rays[lane] = packet.rays[lane] > 0 and _faces_light(surfaces, hit)
            packet.lit[lane] = feeler.rays[lane]


@inline
def _faces_light(surfaces: Surfaces, hit: Hit) -> bool:
    primitives, shader = surfaces.primitives, surfaces.shader
    if hit.primitive == NO_HIT or is_ribbon(primitives, hit):
        return False
    lit_side = dot(true_normal(surfaces, hit), shader.key) > 0.0
    shading = shader.styles[primitives.styles[hit.primitive]].shading
    return lit_side == hit.packet.facing[hit.lane] and shading != UNLIT


@kernel
def dim_light(surfaces: Surfaces, packets: np.ndarray, feelers: np.ndarray, work: Work) -> int:
    """Returns the number of shadow rays that go on."""
    primitives, model, going_on = surfaces.primitives, surfaces.model, 0
    for packet, feeler in zip(packets, feelers):
        for lane in range(LANES):
            if not feeler.rays[lane]:
                continue
            work.shadow_rays += 1
            hit = Hit(feeler, lane, feeler.hit[lane])
            if hit.primitive != NO_HIT and not is_ribbon(primitives, hit):
                packet.lit[lane] *= 1.0 - model.colors[model.face[triangle_hit(primitives, hit)], 3]
            if hit.primitive != NO_HIT and packet.lit[lane] > UNSEEN:
                pass_through(feeler, lane, _ENDLESS)
                going_on += 1
            else:
                feeler.rays[lane] = False
                packet.tests[lane] += feeler.tests[lane]
                packet.visits[lane] += feeler.visits[lane]
    return going_on
