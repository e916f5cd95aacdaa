"""The standard views of a technical drawing, and cameras that frame a scene in them."""

import math
from dataclasses import replace

import numpy as np

from viewer.errors import SceneError
from viewer.scene import values
from viewer.scene.camera import Camera, axes, framing, standing_axes, unit
from viewer.scene.mesh import Mesh
from viewer.scene.scene import Scene
from viewer.scene.values import Vector

# Towards the eye, and upwards in the picture. Each is rightwards, upwards and to the front.
VIEWS = {
    "front": ((0, 0, 1), (0, 1, 0)),
    "back": ((0, 0, -1), (0, 1, 0)),
    "left": ((-1, 0, 0), (0, 1, 0)),
    "right": ((1, 0, 0), (0, 1, 0)),
    "top": ((0, 1, 0), (0, 0, -1)),
    "bottom": ((0, -1, 0), (0, 0, 1)),
    "iso": ((1, 1, 1), (0, 1, 0)),
}
_FILL = 0.9  # of the picture's width or height
_LEAST_EXTENT = 1e-3  # of the scene's radius, for what is seen edge on
_LEAN = 1e-5  # of `up`, to settle the roll of a camera that looks along it


def view_names(given: object) -> tuple[str, ...]:
    """Check "front,top" or a list of names."""
    names = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or not names:
        raise SceneError(f"view must be one or more of {', '.join(VIEWS)}, not {given!r}")
    return tuple(dict.fromkeys(values.choice("view", name, list(VIEWS)) for name in names))


def upright(scene: Scene) -> Vector:
    """The axis that the scene stands on: as its own camera has it, or else as its format does."""
    if scene.setup.camera is None:
        return scene.up
    up = np.array(scene.setup.camera.up)
    axis = np.abs(up).argmax()
    return tuple((np.eye(3)[axis] * np.sign(up[axis]) + 0.0).tolist())


def view_camera(mesh: Mesh, name: str, up: Vector, aspect: float) -> Camera:
    """An orthographic camera whose picture the scene nearly fills."""
    centre, (width, height) = view_extent(mesh, name, up)
    return showing(mesh, name, up, centre, max(height, width / aspect) / _FILL)


def roomy_camera(mesh: Mesh, name: str, up: Vector, aspect: float) -> Camera:
    """One that still holds the scene in perspective, or while it turns."""
    towards_eye, picture_up = np.array(VIEWS[name]) @ standing_axes(up)
    camera = framing(mesh.centre, mesh.scene_radius, aspect, towards_eye, up)
    if axes(camera)[1] @ picture_up < 0.5 or abs(axes(camera)[0] @ picture_up) > _LEAN:
        # Were `up` replaced outright, orbiting would go on about another axis.
        camera = replace(camera, up=tuple(unit(up) + _LEAN * picture_up))
    return replace(camera, orthographic=True)


def view_extent(mesh: Mesh, name: str, up: Vector) -> tuple[np.ndarray, np.ndarray]:
    """The point in the middle of a view, and the view's width and height, in scene units."""
    towards_eye, picture_up = np.array(VIEWS[name]) @ standing_axes(up)
    right = unit(np.cross(picture_up, towards_eye))
    plane = np.array([right, np.cross(unit(towards_eye), right)])
    seen = np.einsum("kj,ij->ki", plane, mesh.vertices)
    low, high = seen.min(axis=1), seen.max(axis=1)
    extent = np.maximum(high - low, _LEAST_EXTENT * mesh.radius) / mesh.scale
    return mesh.to_scene((low + high) / 2 @ plane), extent


def showing(mesh: Mesh, name: str, up: Vector, centre: np.ndarray, height: float) -> Camera:
    """An orthographic camera that shows `height` scene units, from outside the scene."""
    camera = roomy_camera(mesh, name, up, 1.0)
    offset = np.subtract(camera.eye, camera.target)
    offset *= max(1.0, height / 2 / math.hypot(*offset))
    eye = centre + offset
    fov = 2 * math.degrees(math.atan2(height / 2, math.dist(eye, centre)))
    return replace(camera, eye=tuple(eye), target=tuple(centre), fov=fov)
