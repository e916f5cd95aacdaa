"""Carry a camera around its target."""

from dataclasses import replace

import numpy as np

from viewer.scene.camera import Camera, axes, unit
from viewer.scene.objects import rotation


def turned(camera: Camera, degrees: float) -> Camera:
    """The camera after a turn about its `up`, or about the picture's if it looks along that."""
    if degrees == 0:
        return camera
    _, picture_up, forward = axes(camera)
    axis = unit(camera.up) if abs(unit(camera.up) @ forward) < 1 - 1e-9 else picture_up
    offset = np.subtract(camera.eye, camera.target) @ rotation(tuple(axis), degrees)[:3, :3]
    return replace(camera, eye=tuple(camera.target + offset), up=tuple(axis))
