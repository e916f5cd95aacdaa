"""Appel's shadows: a point gets the key light only if a ray from it reaches that light.

Glass dims the light by its opacity. Culling is the eye's affair, so a culled polygon still casts a
shadow. Lines and points neither cast nor receive one.
"""

import numpy as np

from viewer.jit import kernel
from viewer.methods.raycast.rays import NO_HIT, aim, pass_through, point_at_hit
from viewer.methods.raycast.shading import UNSEEN, Surfaces, is_ribbon, triangle_hit, true_normal
from viewer.pipeline.budget import Work
from viewer.pipeline.styles import UNLIT
from viewer.pipeline.vectors import dot

_LIFT = 1e-7  # a shadow ray starts this far along, or it would meet the surface that it leaves
_ENDLESS = 1e30


@kernel
def aim_at_light(surfaces: Surfaces, rays: np.ndarray, feelers: np.ndarray) -> int:
    """Make a shadow ray for each hit that faces the light. Returns their number."""
    primitives, shader, count = surfaces.primitives, surfaces.shader, 0
    for number, ray in enumerate(rays):
        ray.lit = 0.0
        if ray.hit == NO_HIT or is_ribbon(primitives, ray):
            continue
        towards_light = (dot(true_normal(surfaces, ray), shader.key) > 0.0) == ray.facing
        if towards_light and shader.styles[primitives.styles[ray.hit]].shading != UNLIT:
            aim(feelers[count], point_at_hit(ray), shader.key, _LIFT, _ENDLESS)
            # No ray's number is above its step, so the budget has allowed this one.
            feelers[count].step, feelers[count].from_eye = number, False
            count += 1
    return count


@kernel
def dim_light(surfaces: Surfaces, rays: np.ndarray, feelers: np.ndarray, work: Work) -> int:
    """Move the shadow rays that go on to the front of `feelers`, and return their number."""
    primitives, model, going_on = surfaces.primitives, surfaces.model, 0
    for feeler in feelers:
        work.shadow_rays += 1
        if feeler.hit != NO_HIT and not is_ribbon(primitives, feeler):
            feeler.clear *= 1.0 - model.colors[model.face[triangle_hit(primitives, feeler)], 3]
        if feeler.hit != NO_HIT and feeler.clear > UNSEEN:
            pass_through(feeler, _ENDLESS)
            feelers[going_on] = feeler
            going_on += 1
        else:
            ray = rays[feeler.step]
            ray.lit = feeler.clear
            ray.tests += feeler.tests
            ray.visits += feeler.visits
    return going_on
