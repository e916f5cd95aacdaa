"""How a scene is seen where the caller does not say: its pose, camera and clipping planes."""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from viewer.errors import SceneError
from viewer.scene.camera import Y_UP, Camera, axes, distance, framing, three_quarter_view
from viewer.scene.clearance import nearest_in_view
from viewer.scene.compose import with_setup
from viewer.scene.mesh import Mesh
from viewer.scene.scene import Scene
from viewer.scene.values import Vector

DEFAULT_METHOD = "zbuffer"
_MARGIN = 1.02  # of the fitted planes around the scene's bounding sphere
_NEAREST_FIT = 1e-3  # of far; 24 bits then still tell apart depths that differ by 1e-4
_CLEARANCE = 0.9  # of the distance to the nearest thing in view, where that is nearer still
_AT_THE_EYE = 1e-9  # of the scene's depth; a polygon that passes this close is seen edge on
_CAMERA_RANGE = 1e12  # times the scene's size; beyond it, doubles cannot resolve the scene
_POSES: WeakKeyDictionary[Scene, Scene] = WeakKeyDictionary()


def posed(scene: Scene, time: float) -> Scene:
    """The scene as it stands at `time`, whatever time its set-up asks for."""
    if not scene.moves or time == scene.setup.time == 0:
        return scene
    return with_setup(scene.at(time), replace(scene.setup, time=0.0))


def as_saved(scene: Scene) -> Scene:
    if not (scene.setup.time and scene.moves):
        return scene
    if scene not in _POSES:  # keep it, or its trees would be built anew for every frame
        _POSES[scene] = posed(scene, scene.setup.time)
    return _POSES[scene]


def default_camera(scene: Scene, aspect: float, up: Vector | None = None) -> Camera:
    """The usual view of the whole scene, standing as its file says unless `up` is given."""
    up = up or (Y_UP if scene.up_is_guess else scene.up)
    return framing(scene.mesh.centre, scene.mesh.scene_radius, aspect, three_quarter_view(up), up)


def checked_camera(scene: Scene, camera: Camera | None, aspect: float) -> Camera:
    mesh = scene.mesh
    if camera is None:
        camera = scene.setup.camera or default_camera(scene, aspect)
    check_type("camera", camera, Camera)
    farthest = max(math.dist(camera.eye, mesh.centre), abs(camera.near or 0))
    if farthest > _CAMERA_RANGE * mesh.scene_radius:
        raise SceneError(
            f"the camera is {farthest:g} away from a scene of radius {mesh.scene_radius:g}: "
            "too far to see it"
        )
    if camera.orthographic and distance(camera) * _CAMERA_RANGE < mesh.scene_radius:
        raise SceneError("camera eye and target are too close together to give the view a size")
    return camera


def check_type(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a viewer.{kind.__name__}, not {type(value).__name__}")


def clip_planes(camera: Camera, mesh: Mesh, aspect: float) -> tuple[float, float]:
    """The distances of the near and far planes, in mesh coordinates.

    `aspect`, the picture's width over its height, decides what is in view and must not be cut.
    """
    to_centre = float(-mesh.from_scene(camera.eye) @ axes(camera)[2])
    reach = max(_MARGIN * mesh.radius, 1e-6 * abs(to_centre))
    far = to_centre + reach if camera.far is None else camera.far * mesh.scale
    if camera.near is not None:
        near = camera.near * mesh.scale
        return near, far if far > near else near + max(reach, abs(near))
    near = to_centre - reach
    if camera.orthographic:
        return near if near < far else far - reach, far
    far = far if far > 0 else reach
    if _NEAREST_FIT * far < near < far:
        return near, far
    return _cutting_nothing(camera, mesh, aspect, far), far


def _cutting_nothing(camera: Camera, mesh: Mesh, aspect: float, far: float) -> float:
    """The near plane for an eye that is within the scene's bounding sphere, or close to it."""
    usual, slope = _NEAREST_FIT * far, math.tan(math.radians(camera.fov) / 2)
    to_pyramid = axes(camera) / np.array([[slope * aspect], [slope], [1.0]])
    least = _AT_THE_EYE * min(far, 2 * mesh.radius)  # a far plane may be set far beyond the scene
    nearest = nearest_in_view(mesh, mesh.from_scene(camera.eye), to_pyramid, usual, least)
    return usual if nearest >= usual else _CLEARANCE * max(nearest, min(least, usual))
