"""What this OpenGL driver does where drivers differ, found once by drawing a square with it."""

from functools import cache
from typing import Any

import numpy as np

from viewer.hardware import context
from viewer.pipeline.frame import Frame
from viewer.rendering import render
from viewer.scene.camera import Camera
from viewer.scene.scene import Scene
from viewer.scene.state import State

_SIDE = 32
_MIDDLE = _SIDE // 2, _SIDE // 2
_FACING = np.array([(-1.0, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
_AVERTED = _FACING[::-1]
_CAMERA = Camera((0, 0, 3), (0, 0, 0), near=2, far=4, orthographic=True)
_LEVELS = 8  # of 255: more than any rounding of a colour


@cache
def truncates_depth(depth_bits: int) -> bool:
    """Whether it rounds down to the buffer's integers. Only at 16 bits can that be told."""
    if context.depth_buffer(depth_bits).bits > 16:
        return False
    highest = 2**16 - 1
    frame = _draw(_square_at(30_000.75 / highest), depth_bits=depth_bits)
    return round(float(frame.depth[_MIDDLE]) * highest) == 30_000


@cache
def offset_unit(depth_bits: int, depth: float) -> float:
    """The depth that one unit of glPolygonOffset adds to this depth."""
    square = _square_at(depth)
    plain, moved = (
        float(_draw(square, depth_bits=depth_bits, polygon_offset=(0, units)).depth[_MIDDLE])
        for units in (0, 1024)
    )
    return (moved - plain) / 1024


@cache
def fogs_by_corners() -> bool:
    """Whether it interpolates the corners' unsigned distances, which for one behind the eye is
    not the distance of the points between."""
    ramp = _FACING + np.outer(_FACING[:, 1], (0, 0, 1))
    within = Camera((0, 0, 0), (0, 0, -1), near=-2, far=2, orthographic=True)
    fog = {"fog": "linear", "fog_start": 0, "fog_end": 1, "fog_color": (0, 0, 0)}
    return bool(_draw(ramp, within, shading="none", **fog).color[_MIDDLE][0] < 128)


@cache
def ignores_edge_flags() -> bool:
    inside = slice(_SIDE // 4, -_SIDE // 4)
    return bool((_draw(_FACING, polygon_mode="line").face[inside, inside] >= 0).any())


@cache
def lights_backs_as_fronts(polygon_mode: str) -> bool:
    front, back = (
        int(_draw(square, polygon_mode=polygon_mode).color[..., 0].max())
        for square in (_FACING, _AVERTED)
    )
    return abs(front - back) > _LEVELS


@cache
def ignores_culling(polygon_mode: str) -> bool:
    return bool((_draw(_AVERTED, polygon_mode=polygon_mode, cull="back").face >= 0).any())


def _square_at(depth: float) -> np.ndarray:
    return np.add(_FACING, (0, 0, 1 - 2 * depth))


def _draw(corners: np.ndarray, camera: Camera = _CAMERA, **state: Any) -> Frame:
    square = Scene.from_arrays(corners, [range(4)], (1, 1, 1))
    return render(square, camera, "gl", (_SIDE, _SIDE), State(background=(0, 0, 0), **state))
