"""Turn hits into pixels. A ray gathers colour from front to back until something opaque stops it.

That gives the blending formula's result, whatever order the polygons were listed in.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit import inline, kernel
from viewer.methods.raycast.primitives import Primitives
from viewer.methods.raycast.quadric import quadric_normal
from viewer.methods.raycast.rays import NO_HIT, Ray, Reach, pass_through, point_at_hit, vec
from viewer.pipeline.budget import Work
from viewer.pipeline.canvas import Canvas
from viewer.pipeline.project import Model
from viewer.pipeline.screen import Screen
from viewer.pipeline.shade import (
    KEY,
    Shader,
    clamped,
    fogged,
    fragment_color,
    illumination,
    pack,
    unpack,
)
from viewer.pipeline.styles import SMOOTH, UNLIT
from viewer.pipeline.vectors import Vec, add, dot, scaled
from viewer.pipeline.view import depth_at

UNSEEN = 2.0**-10  # light that is dimmed to this share changes no pixel


class Surfaces(NamedTuple):
    primitives: Primitives
    model: Model
    ribbons: Screen  # ribbon k is primitive `first_ribbon` + k
    shader: Shader
    reach: Reach


@kernel
def shade_hits(surfaces: Surfaces, canvas: Canvas, rays: np.ndarray, work: Work) -> int:
    """Move the rays that go on through glass to the front of `rays`, and return their number."""
    going_on = 0
    for ray in rays:
        x, y = ray.x, ray.y
        work.rays += 1
        if ray.hit != NO_HIT:
            _gather(surfaces, canvas, ray, x, y, work)
            if ray.clear > UNSEEN:
                pass_through(ray, surfaces.reach.far)
                rays[going_on] = ray
                going_on += 1
                continue
        if ray.hit != NO_HIT or ray.passed != NO_HIT:
            behind = scaled(unpack(canvas.background), ray.clear)
            canvas.color[y, x] = pack(add(vec(ray.color), behind), 1.0)
        work.intersection_tests += ray.tests
        work.nodes_visited += ray.visits
        if len(canvas.heat):
            canvas.heat[y, x] = min(ray.tests + ray.visits, 2**31 - 1)
    return going_on


@inline
def _gather(surfaces: Surfaces, canvas: Canvas, ray: Ray, x: int, y: int, work: Work) -> None:
    primitives, model, shader = surfaces.primitives, surfaces.model, surfaces.shader
    triangle = triangle_hit(primitives, ray)
    face, ahead = model.face[triangle], surfaces.reach.ahead + ray.t
    if ray.passed == NO_HIT:
        canvas.shown[y, x], canvas.depth[y, x] = face, clamped(depth_at(shader.lens, ahead))
        work.pixels += 1
    if is_ribbon(primitives, ray):
        ribbon = ray.hit - primitives.first_ribbon
        color = unpack(fragment_color(shader, surfaces.ribbons, ribbon, x, y))
    else:
        style = shader.styles[primitives.styles[ray.hit]]
        light = 1.0 if style.shading == UNLIT else _light(surfaces, ray, triangle, style.shading)
        color = fogged(style, scaled(vec(model.colors[face]), light), ahead)
    share = ray.clear * model.colors[face, 3]
    ray.color[0], ray.color[1], ray.color[2] = add(vec(ray.color), scaled(color, share))
    ray.clear -= share
    work.hits += 1


@inline
def _light(surfaces: Surfaces, ray: Ray, triangle: int, shading: int) -> float:
    primitives, model, shader = surfaces.primitives, surfaces.model, surfaces.shader
    if ray.hit >= len(primitives.corners):
        return _light_on(shader, true_normal(surfaces, ray), ray)
    if shading != SMOOTH:
        return _light_on(shader, vec(model.face_normals[model.face[triangle]]), ray)
    light, second, third = 0.0, np.float64(ray.weights[0]), np.float64(ray.weights[1])
    for corner, weight in enumerate((1.0 - second - third, second, third)):
        x, y, z = vec(model.corner_normals[triangle, corner])
        light += weight * _light_on(shader, (np.float64(x), np.float64(y), np.float64(z)), ray)
    return light


@inline
def _light_on(shader: Shader, normal: Vec, ray: Ray) -> float:
    key = KEY * max(dot(normal, shader.key) * (1.0 if ray.facing else -1.0), 0.0)
    return illumination(shader, normal, ray.facing) - (1.0 - ray.lit) * key


@inline
def true_normal(surfaces: Surfaces, ray: Ray) -> Vec:
    quadric = ray.hit - len(surfaces.primitives.corners)
    if quadric >= 0:
        return quadric_normal(surfaces.primitives.quadrics[quadric], point_at_hit(ray))
    return vec(surfaces.model.planes[surfaces.primitives.sources[ray.hit]])


@inline
def triangle_hit(primitives: Primitives, ray: Ray) -> int:
    """The mesh triangle that a hit counts as."""
    return primitives.sources[ray.hit] if ray.hit < len(primitives.corners) else ray.triangle


@inline
def is_ribbon(primitives: Primitives, ray: Ray) -> bool:
    return primitives.first_ribbon <= ray.hit < len(primitives.corners)
