"""`render`: check a caller's arguments, make them a `Request`, and draw that."""

import math
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from viewer.errors import SceneError
from viewer.limits import MAX_IMAGE_SIDE
from viewer.methods import registry
from viewer.pipeline.frame import Frame
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.pipeline.run import run
from viewer.scene import values
from viewer.scene.camera import Camera, distance, framing
from viewer.scene.compose import with_setup
from viewer.scene.options import Options
from viewer.scene.scene import Scene
from viewer.scene.state import State

DEFAULT_METHOD = "zbuffer"
DEFAULT_SIZE = (800, 600)
_CAMERA_RANGE = 1e12  # times the scene's size; beyond it, doubles cannot resolve the scene
_POSES: WeakKeyDictionary[Scene, Scene] = WeakKeyDictionary()


def render(
    scene: Scene,
    camera: Camera | None = None,
    method: str | None = None,
    size: tuple[int, int] = DEFAULT_SIZE,
    state: State | None = None,
    steps: int | None = None,
    **options: Any,
) -> Frame:
    """Draw a scene with one method, stopping after `steps` steps if that is given.

    `camera`, `method` and `state` default to what the scene asks for, and otherwise to a camera
    that frames it, "zbuffer" and `State()`. Further keywords are the method's options.
    """
    return run(make_request(scene, camera, method, size, state, steps, options))


def make_request(
    scene: Scene,
    camera: Camera | None = None,
    method: str | Method | None = None,
    size: tuple[int, int] = DEFAULT_SIZE,
    state: State | None = None,
    steps: int | None = None,
    options: Options | None = None,
) -> Request:
    """Check the arguments of `render`, and fill in its defaults."""
    _check_type("scene", scene, Scene)
    setup = scene.setup
    scene = _as_saved(scene)
    if not isinstance(method, Method):
        method = registry.find((setup.method or DEFAULT_METHOD) if method is None else method)
    width, height = (
        values.whole("size", side, 1, MAX_IMAGE_SIDE) for side in values.numbers("size", size, 2)
    )
    state = (setup.state or State()) if state is None else state
    _check_type("state", state, State)
    scene_options = setup.options if method.name == (setup.method or DEFAULT_METHOD) else {}
    return Request(
        scene,
        checked_camera(scene, camera, width / height),
        method,
        (width, height),
        state,
        method.checked_options({**scene_options, **(options or {})}),
        None if steps is None else values.whole("steps", steps, 0, 2**62),
    )


def posed(scene: Scene, time: float) -> Scene:
    """The scene as it stands at `time`, whatever time its set-up asks for."""
    if not scene.moves or time == scene.setup.time == 0:
        return scene
    return with_setup(scene.at(time), replace(scene.setup, time=0.0))


def _as_saved(scene: Scene) -> Scene:
    if not (scene.setup.time and scene.moves):
        return scene
    if scene not in _POSES:  # keep it, or its trees would be built anew for every frame
        _POSES[scene] = posed(scene, scene.setup.time)
    return _POSES[scene]


def checked_camera(scene: Scene, camera: Camera | None, aspect: float) -> Camera:
    mesh = scene.mesh
    if camera is None:
        camera = scene.setup.camera or framing(mesh.centre, mesh.scene_radius, aspect)
    _check_type("camera", camera, Camera)
    farthest = max(math.dist(camera.eye, mesh.centre), abs(camera.near or 0))
    if farthest > _CAMERA_RANGE * mesh.scene_radius:
        raise SceneError(
            f"the camera is {farthest:g} away from a scene of radius {mesh.scene_radius:g}: "
            "too far to see it"
        )
    if camera.orthographic and distance(camera) * _CAMERA_RANGE < mesh.scene_radius:
        raise SceneError("camera eye and target are too close together to give the view a size")
    return camera


def _check_type(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a viewer.{kind.__name__}, not {type(value).__name__}")
