"""`render`: check a caller's arguments, make them a `Request`, and draw that."""

from typing import Any

from viewer.limits import MAX_IMAGE_SIDE
from viewer.methods import registry
from viewer.pipeline.frame import Frame
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.pipeline.run import run
from viewer.scene import values
from viewer.scene.camera import Camera
from viewer.scene.options import Options
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.scene.viewing import DEFAULT_METHOD, as_saved, check_type, checked_camera

DEFAULT_SIZE = (800, 600)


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
    check_type("scene", scene, Scene)
    setup = scene.setup
    scene = as_saved(scene)
    if not isinstance(method, Method):
        method = registry.find((setup.method or DEFAULT_METHOD) if method is None else method)
    width, height = (
        values.whole("size", side, 1, MAX_IMAGE_SIDE) for side in values.numbers("size", size, 2)
    )
    state = (setup.state or State()) if state is None else state
    check_type("state", state, State)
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
