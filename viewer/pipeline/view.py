"""A camera, fitted to one mesh and one picture, and the transforms between their coordinates.

mesh     the scene, centred and scaled to about unit size (see `viewer.scene.mesh`)
clip     (x, y, z, w); the frustum is -w <= x, y <= w and 0 <= z <= w
screen   x rightwards and y downwards in pixels, with pixel centres on whole numbers, and
         depth from 0 at the near plane to 1 at the far plane. Planes stay planes in it.
"""

import math
from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, add, dot, scaled, subtract
from viewer.jit.decorators import inline
from viewer.scene.camera import Camera, axes, distance
from viewer.scene.mesh import Mesh
from viewer.scene.viewing import clip_planes

ClipPoint = tuple[float, float, float, float]


class View(NamedTuple):
    """All lengths are in mesh coordinates."""

    eye: Vec
    right: Vec
    up: Vec
    forward: Vec
    half_width: float  # of the picture: at distance 1 in perspective, everywhere if orthographic
    half_height: float
    near: float
    far: float
    perspective: bool
    width: int
    height: int


def fit_view(mesh: Mesh, camera: Camera, size: tuple[int, int]) -> View:
    eye = mesh.from_scene(camera.eye)
    right, up, forward = axes(camera)
    half_height = math.tan(math.radians(camera.fov) / 2)
    if camera.orthographic:
        half_height *= distance(camera) * mesh.scale
    width, height = size
    near, far = clip_planes(camera, mesh, width / height)
    return View(
        eye=tuple(eye.tolist()),
        right=tuple(right.tolist()),
        up=tuple(up.tolist()),
        forward=tuple(forward.tolist()),
        half_width=half_height * width / height,
        half_height=half_height,
        near=near,
        far=far,
        perspective=not camera.orthographic,
        width=width,
        height=height,
    )


@inline
def to_clip(view: View, point: Vec) -> ClipPoint:
    offset = subtract(point, view.eye)
    x = dot(offset, view.right) * (1.0 / view.half_width)
    y = dot(offset, view.up) * (1.0 / view.half_height)
    ahead = dot(offset, view.forward)
    z = (ahead - view.near) * (1.0 / (view.far - view.near))
    return (x, y, z * view.far, ahead) if view.perspective else (x, y, z, 1.0)


@inline
def to_screen(view: View, point: ClipPoint) -> Vec:
    x, y, z, w = point
    shrink = 1.0 / w
    return (
        (1.0 + x * shrink) * 0.5 * view.width - 0.5,
        (1.0 - y * shrink) * 0.5 * view.height - 0.5,
        z * shrink,
    )


@inline
def distance_at(view: View, depth: float) -> float:
    """How far ahead of the eye a screen depth lies."""
    if view.perspective:
        return view.near * view.far / (view.far - depth * (view.far - view.near))
    return view.near + depth * (view.far - view.near)


@inline
def depth_at(view: View, ahead: float) -> float:
    """The screen depth of whatever lies this far ahead of the eye."""
    depth = (ahead - view.near) / (view.far - view.near)
    return depth * view.far / ahead if view.perspective else depth


@inline
def ray_through(view: View, x: float, y: float) -> tuple[Vec, Vec]:
    """The origin and direction of a screen point's ray. At parameter t it is t ahead of the eye."""
    across = scaled(view.right, ((2.0 * x + 1.0) / view.width - 1.0) * view.half_width)
    upwards = scaled(view.up, (1.0 - (2.0 * y + 1.0) / view.height) * view.half_height)
    offset, fan = add(across, upwards), 1.0 if view.perspective else 0.0
    return add(view.eye, scaled(offset, 1.0 - fan)), add(view.forward, scaled(offset, fan))


@inline
def from_screen(view: View, point: Vec) -> Vec:
    origin, direction = ray_through(view, point[0], point[1])
    return add(origin, scaled(direction, distance_at(view, point[2])))


@inline
def eye_side(view: View, normal: Vec, offset: float) -> float:
    """Ax + By + Cz + D at the eye: positive if the eye is in front of that plane.

    An orthographic eye is infinitely far away, so only its direction counts.
    """
    return dot(normal, view.eye) + offset if view.perspective else -dot(normal, view.forward)


def centre_ahead(view: View) -> float:
    """How far ahead of the eye the scene's centre lies."""
    return -dot(view.eye, view.forward)


def clip_points(view: View, points: np.ndarray) -> np.ndarray:
    """`to_clip` for a (..., 3) array of points."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.stack(np.broadcast_arrays(*to_clip(view, (x, y, z))), axis=-1)


def screen_points(view: View, clip: np.ndarray) -> np.ndarray:
    """`to_screen` for a (..., 4) array of points."""
    x, y, z, w = np.moveaxis(clip, -1, 0)
    return np.stack(to_screen(view, (x, y, z, w)), axis=-1)
