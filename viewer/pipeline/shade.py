"""Lighting, fog and blending, by the same formulas as fixed-function OpenGL.

Two lights move with the camera, and both sides of a polygon are lit. They never add up to more than
1, so nothing is clamped.
"""

import math
from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, dot, mix, scaled
from viewer.jit.decorators import Record, inline
from viewer.pipeline.screen import Screen, depth_of
from viewer.pipeline.styles import EXP, LINEAR, NO_FOG, SMOOTH
from viewer.pipeline.view import View, distance_at
from viewer.scene.camera import unit

AMBIENT, KEY_LIGHT, FILL_LIGHT = 0.3, 0.65, 0.2
# Towards each light: rightwards, upwards, and out of the screen.
KEY_DIRECTION = unit((-0.4, 0.55, 0.75))
FILL_DIRECTION = unit((0.8, -0.1, 0.6))

OPAQUE = 0xFF << 24


class Shader(NamedTuple):
    lens: View  # Numba reserves the attribute name `view`
    styles: np.ndarray
    key: Vec  # towards the light, in mesh coordinates
    fill: Vec
    plain: bool  # no fog and no smooth shading, so every triangle has one colour


def make_shader(view: View, styles: np.ndarray) -> Shader:
    basis = np.array([view.right, view.up, np.negative(view.forward)])
    key, fill = (tuple((light @ basis).tolist()) for light in (KEY_DIRECTION, FILL_DIRECTION))
    plain = not ((styles["shading"] == SMOOTH) | (styles["fog"] != NO_FOG)).any()
    return Shader(view, styles, key, fill, plain)


@inline
def illumination(shader: Shader, normal: Vec, facing: bool) -> float:
    """The light on the side of a surface that the eye sees."""
    side = 1.0 if facing else -1.0
    key = max(side * dot(normal, shader.key), 0.0)
    fill = max(side * dot(normal, shader.fill), 0.0)
    return AMBIENT + KEY_LIGHT * key + FILL_LIGHT * fill


@inline
def fogged(style: Record, color: Vec, ahead: float) -> Vec:
    """`color` as seen from `ahead` away, measured along the view's axis as OpenGL does."""
    if style.fog == NO_FOG:
        return color
    if style.fog == LINEAR:
        clear = (style.fog_end - ahead) / (style.fog_end - style.fog_start)
    else:
        thickness = style.fog_density * ahead
        clear = math.exp(-thickness if style.fog == EXP else -thickness * thickness)
    return mix((style.fog_red, style.fog_green, style.fog_blue), color, clamped(clear))


@inline
def fragment_color(shader: Shader, screen: Screen, index: int, x: int, y: int) -> int:
    """The packed colour and opacity of screen triangle `index` at a pixel."""
    triangle = screen.triangles[index]
    style = shader.styles[triangle.style]
    if style.shading != SMOOTH and style.fog == NO_FOG:
        return np.int64(triangle.color)  # type: ignore[return-value]
    color = unpack(triangle.color)
    ahead = distance_at(shader.lens, clamped(depth_of(triangle, x, y)))
    if style.shading == SMOOTH:
        light = screen.lights[index, 0] + x * screen.lights[index, 1] + y * screen.lights[index, 2]
        color = scaled(color, clamped(light * ahead if shader.lens.perspective else light))
    return pack(fogged(style, color, ahead), opacity(triangle.color))


@inline
def blended(over: int, under: int) -> int:
    """glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA) on packed colours."""
    return pack(mix(unpack(under), unpack(over), opacity(over)), 1.0)


@inline
def pack(color: Vec, alpha: float) -> int:
    """Four bytes that lie in memory as red, green, blue, alpha."""
    return _byte(color[0]) | _byte(color[1]) << 8 | _byte(color[2]) << 16 | _byte(alpha) << 24


@inline
def unpack(packed: int) -> Vec:
    return scaled((packed & 255, packed >> 8 & 255, packed >> 16 & 255), 1 / 255)


@inline
def opacity(packed: int) -> float:
    return (packed >> 24 & 255) * (1 / 255)


@inline
def clamped(value: float) -> float:
    return min(max(value, 0.0), 1.0)


@inline
def _byte(value: float) -> int:
    return int(value * 255.0 + 0.5)
