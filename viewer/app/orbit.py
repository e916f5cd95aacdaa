"""Camera moves. Each takes a camera and returns a new one."""

import math
from dataclasses import replace

import numpy as np

from viewer.scene.camera import THREE_QUARTER_VIEW, Camera, axes, distance, framing, unit
from viewer.scene.mesh import Mesh
from viewer.scene.values import Vector

UP_AXES: dict[str, Vector] = {"Y": (0.0, 1.0, 0.0), "Z": (0.0, 0.0, 1.0)}

_STEEPEST = math.radians(89.99)  # stopping short of a pole keeps the view from flipping over it
_ZOOM_RANGE = 1e4  # times the scene's radius, either way


def orbited(camera: Camera, turn: float, rise: float) -> Camera:
    """Move the eye around the target, by radians: anticlockwise about `up`, and upwards."""
    up = unit(camera.up)
    right, _, forward = axes(camera)
    level = np.cross(right, up)  # from the target to below the eye, even at a pole
    elevation = math.atan2(-forward @ up, -forward @ level)
    elevation = min(max(elevation + rise, -_STEEPEST), _STEEPEST)
    level = level * math.cos(turn) + right * math.sin(turn)
    return seen_from(camera, level * math.cos(elevation) + up * math.sin(elevation))


def seen_from(camera: Camera, towards_eye: Vector | np.ndarray) -> Camera:
    return replace(camera, eye=tuple(camera.target + unit(towards_eye) * distance(camera)))


def panned(camera: Camera, rightwards: float, upwards: float) -> Camera:
    """Slide the scene by these shares of the picture's height."""
    right, up, _ = axes(camera)
    height = 2 * distance(camera) * math.tan(math.radians(camera.fov) / 2)
    shift = -(right * rightwards + up * upwards) * height
    return replace(camera, eye=tuple(camera.eye + shift), target=tuple(camera.target + shift))


def zoomed(camera: Camera, notches: float, radius: float) -> Camera:
    before = distance(camera)
    low, high = min(radius / _ZOOM_RANGE, before), max(radius * _ZOOM_RANGE, before)
    after = min(max(before * 0.88**notches, low), high)
    return replace(camera, eye=tuple(camera.target - axes(camera)[2] * after))


def refitted(camera: Camera, mesh: Mesh, aspect: float) -> Camera:
    """Hold the whole scene, from the same direction."""
    towards_eye = -axes(camera)[2]
    fitted = framing(mesh.centre, mesh.scene_radius, aspect, towards_eye, camera.up, camera.fov)
    return replace(fitted, orthographic=camera.orthographic)


def with_up(camera: Camera, axis: str) -> Camera:
    """Stand the scene on another axis, and look at it from the front, right and above."""
    right, above, front = THREE_QUARTER_VIEW
    towards_eye = (right, above, front) if axis == "Y" else (right, -front, above)
    return seen_from(replace(camera, up=UP_AXES[axis]), towards_eye)


def along_axis(camera: Camera, axis: int) -> Camera:
    """Look from the positive end of an axis, or from the negative end if already there."""
    towards_eye = np.eye(3)[axis]
    there = -axes(camera)[2] @ towards_eye > 1 - 1e-9
    return seen_from(camera, -towards_eye if there else towards_eye)


def stretched(camera: Camera, factor: float) -> Camera:
    """Show `factor` times the height, from the same place."""
    fov = 2 * math.degrees(math.atan(math.tan(math.radians(camera.fov) / 2) * factor))
    return replace(camera, fov=min(max(fov, 0.001), 179))


def with_projection(camera: Camera, orthographic: bool) -> Camera:
    """Perspective cannot have a plane at or behind the eye, so such a one is fitted anew."""
    near, far = (p if orthographic or (p or 0) > 0 else None for p in (camera.near, camera.far))
    return replace(camera, orthographic=orthographic, near=near, far=far)
