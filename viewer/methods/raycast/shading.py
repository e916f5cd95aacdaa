"""Turn hits into pixels. A ray gathers colour from front to back until something opaque stops it.

That gives the blending formula's result, whatever order the polygons were listed in.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, add, dot, row, scaled
from viewer.jit.budget import Work
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import LANES, Mask, greater, load, some, store, total, where
from viewer.methods.raycast.primitives import Primitives
from viewer.methods.raycast.quadric import quadric_normal
from viewer.methods.raycast.rays import NO_HIT, Packet, Reach, pass_through, point_at_hit, vec
from viewer.pipeline.canvas import Canvas
from viewer.pipeline.project import Model
from viewer.pipeline.screen import Screen
from viewer.pipeline.shade import (
    KEY_LIGHT,
    Shader,
    clamped,
    fogged,
    fragment_color,
    illumination,
    pack,
    unpack,
)
from viewer.pipeline.styles import SMOOTH, UNLIT
from viewer.pipeline.view import depth_at

UNSEEN = 2.0**-10  # light that is dimmed to this share changes no pixel


class Surfaces(NamedTuple):
    primitives: Primitives
    model: Model
    ribbons: Screen  # ribbon k is primitive `first_ribbon` + k
    shader: Shader
    reach: Reach


class Hit(NamedTuple):
    """One lane of a packet."""

    packet: Packet
    lane: int
    primitive: int


@kernel
def shade_hits(surfaces: Surfaces, canvas: Canvas, packets: np.ndarray, work: Work) -> int:
    """Move the packets with rays that go on through glass to the front, and return their number."""
    going_on = 0
    for packet in packets:
        cast = load(packet.rays)
        store(packet.rays, False)
        to_shade = cast & ((load(packet.hit) > NO_HIT) | (load(packet.passed) > NO_HIT))
        if some(to_shade):
            for lane in range(LANES):
                if to_shade[lane]:
                    _shade(surfaces, canvas, Hit(packet, lane, packet.hit[lane]), work)
        work.rays += total(cast)
        _count(canvas, packet, cast & ~load(packet.rays), work)
        if some(load(packet.rays)):
            packets[going_on] = packet
            going_on += 1
    return going_on


@inline
def _shade(surfaces: Surfaces, canvas: Canvas, hit: Hit, work: Work) -> None:
    packet, lane, _ = hit
    x, y = unsigned(packet.x[lane]), unsigned(packet.y[lane])
    color, clear = (0.0, 0.0, 0.0), 1.0
    if packet.passed[lane] != NO_HIT:
        color, clear = vec(packet.color[:, lane]), packet.clear[lane]
    if hit.primitive != NO_HIT:
        triangle = triangle_hit(surfaces.primitives, hit)
        face, ahead = unsigned(surfaces.model.face[triangle]), surfaces.reach.ahead + packet.t[lane]
        if packet.passed[lane] == NO_HIT:
            canvas.shown[y, x] = face
            canvas.depth[y, x] = clamped(depth_at(surfaces.shader.lens, ahead))
            work.pixels += 1
        share = clear * surfaces.model.colors[face, 3]
        color = add(color, scaled(_color(surfaces, hit, triangle, face, ahead), share))
        clear -= share
        work.hits += 1
    if hit.primitive != NO_HIT and clear > UNSEEN:
        packet.color[0, lane], packet.color[1, lane], packet.color[2, lane] = color
        packet.clear[lane], packet.rays[lane] = clear, True
        pass_through(packet, lane, surfaces.reach.far)
    else:
        canvas.color[y, x] = pack(add(color, scaled(unpack(canvas.background), clear)), 1.0)


@inline
def _count(canvas: Canvas, packet: Packet, finished: Mask, work: Work) -> None:
    work.intersection_tests += total(where(finished, load(packet.tests), 0))
    work.nodes_visited += total(where(finished, load(packet.visits), 0))
    if len(canvas.heat):
        for lane in range(LANES):
            if finished[lane]:
                effort = packet.tests[lane] + packet.visits[lane]
                canvas.heat[packet.y[lane], packet.x[lane]] = effort


@inline
def _color(surfaces: Surfaces, hit: Hit, triangle: int, face: int, ahead: float) -> Vec:
    primitives, shader = surfaces.primitives, surfaces.shader
    if is_ribbon(primitives, hit):
        x, y = hit.packet.x[hit.lane], hit.packet.y[hit.lane]
        ribbon = hit.primitive - primitives.first_ribbon
        return unpack(fragment_color(shader, surfaces.ribbons, ribbon, x, y))
    style = shader.styles[unsigned(primitives.styles[unsigned(hit.primitive)])]
    light = 1.0 if style.shading == UNLIT else _light(surfaces, hit, triangle, face, style.shading)
    return fogged(style, scaled(row(surfaces.model.colors, face), light), ahead)


@inline
def _light(surfaces: Surfaces, hit: Hit, triangle: int, face: int, shading: int) -> float:
    model, shader = surfaces.model, surfaces.shader
    if hit.primitive >= len(surfaces.primitives.corners):
        return _light_on(shader, true_normal(surfaces, hit), hit)
    if shading != SMOOTH:
        return _light_on(shader, row(model.face_normals, face), hit)
    light, second, third = 0.0, hit.packet.weights[0, hit.lane], hit.packet.weights[1, hit.lane]
    for corner, weight in enumerate((1.0 - second - third, second, third)):
        x, y, z = vec(model.corner_normals[triangle, corner])
        light += weight * _light_on(shader, (np.float64(x), np.float64(y), np.float64(z)), hit)
    return light


@inline
def _light_on(shader: Shader, normal: Vec, hit: Hit) -> float:
    facing, lit = hit.packet.facing[hit.lane] > 0, hit.packet.lit[hit.lane]
    key = KEY_LIGHT * greater(dot(normal, shader.key) * (1.0 if facing else -1.0), 0.0)
    return illumination(shader, normal, facing) - (1.0 - lit) * key


@inline
def true_normal(surfaces: Surfaces, hit: Hit) -> Vec:
    quadric = hit.primitive - len(surfaces.primitives.corners)
    if quadric >= 0:
        point = point_at_hit(hit.packet, hit.lane)
        return quadric_normal(surfaces.primitives.quadrics[quadric], point)
    return vec(surfaces.model.planes[surfaces.primitives.sources[hit.primitive]])


@inline
def triangle_hit(primitives: Primitives, hit: Hit) -> int:
    """The mesh triangle that a hit counts as."""
    if hit.primitive < len(primitives.corners):
        return unsigned(primitives.sources[unsigned(hit.primitive)])
    return unsigned(hit.packet.triangle[hit.lane])


@inline
def is_ribbon(primitives: Primitives, hit: Hit) -> bool:
    return primitives.first_ribbon <= hit.primitive < len(primitives.corners)
