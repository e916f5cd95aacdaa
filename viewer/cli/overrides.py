"""Lay the flags over what a scene asks for, field by field."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from viewer.cli.console import say
from viewer.cli.flags import CAMERA_FIELDS, flag_of
from viewer.cli.options import option_values
from viewer.errors import SceneError
from viewer.hardware import context
from viewer.methods import registry
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.pipeline.styles import object_states
from viewer.rendering import make_request
from viewer.scene import values
from viewer.scene.camera import Camera
from viewer.scene.compose import with_setup
from viewer.scene.decals import restyled
from viewer.scene.loading import load
from viewer.scene.scene import Scene
from viewer.scene.state import FIELDS, State
from viewer.scene.viewing import DEFAULT_METHOD, default_camera, posed
from viewer.scene.views import roomy_camera, upright, view_camera


class Overrides:
    """Whatever can be judged without the scene is refused here, before anything is loaded."""

    def __init__(self, arguments: Namespace, aspect: float = 1.0, suffix: str = "") -> None:
        """`suffix` is that of the file which `render` writes: only it has sheets and outlines."""
        given = vars(arguments)
        self.state = {name: given[name] for name in FIELDS if name in given}
        self.camera = {name: given[name] for name in CAMERA_FIELDS if name in given}
        self.views: tuple[str, ...] = self.camera.pop("view", ())
        self.time = None if arguments.time is None else values.number("time", arguments.time)
        self.method: str | None = given.get("method")
        self.options: dict[str, str] = dict(arguments.options)
        self.aspect, self.suffix = aspect, suffix
        self.decals: list[str] = arguments.decal
        self.drops_object_state: bool = arguments.no_object_state

        State(**self.state)
        lenient: dict[str, Any] = {"eye": (1e99,) * 3, "target": (-1e99,) * 3, "orthographic": True}
        Camera(**lenient | self.camera)
        if self.method is not None:
            self.typed_options(registry.find(self.method))
        self._check_views()

    def typed_options(self, method: Method) -> tuple[dict[str, Any], dict[str, Any]]:
        """The method's own, and those of a filled figure's outlines."""
        if not self.suffix:
            return option_values(method, self.options), {}
        from viewer.export.outlines import split_outlines  # which would slow the window's start

        own, outlines = split_outlines(self.suffix, method, self.options)
        outlines = outlines and option_values(registry.find("hidden-line"), outlines)
        return option_values(method, own), outlines

    def _check_views(self) -> None:
        for name in ("eye", "target"):
            if self.views and name in self.camera:
                raise SceneError(f"--view places the camera, so it takes no --{name}")
        if len(self.views) > 1 and not self.suffix:
            raise SceneError("--view takes one name here; only `render` makes a sheet of several")
        if len(self.views) > 1 and ("fov" in self.camera or not self._is_parallel):
            raise SceneError("a sheet has one scale, so it takes no --fov or --no-orthographic")

    @property
    def _is_parallel(self) -> bool:
        return bool(self.camera.get("orthographic", True))

    def adjust(self, scene: Scene) -> Scene:
        setup = scene.setup
        if self.time is not None:
            setup = replace(setup, time=self.time)
        if self.state:
            setup = replace(setup, state=replace(setup.state or State(), **self.state))
        if self.views:
            place = view_camera if self._is_parallel else roomy_camera
            rest = dict(self.camera)
            standing = rest.pop("up", None) or upright(scene)
            view = place(posed(scene, setup.time).mesh, self.views[0], standing, self.aspect)
            setup = replace(setup, camera=replace(view, **rest), framed=True)
        elif self.camera:
            up = self.camera.get("up")
            camera = setup.camera or default_camera(posed(scene, setup.time), self.aspect, up)
            setup = replace(setup, camera=replace(camera, **self.camera))
        if self.method not in (None, setup.method or DEFAULT_METHOD):
            setup = replace(setup, method=self.method, options={})
        if self.options:
            typed = self.typed_options(registry.find(setup.method or DEFAULT_METHOD))[0]
            setup = replace(setup, options={**setup.options, **typed})
        scene = scene if setup is scene.setup else with_setup(scene, setup)
        return restyled(scene, self.drops_object_state, self.decals, setup.state or State())


def request_from(
    arguments: Namespace, with_opengl: bool = False, overrides: Overrides | None = None
) -> Request:
    """The one frame that a command's scene and flags describe."""
    width, height = arguments.size
    overrides = overrides or Overrides(arguments, width / height)
    own, options = None, None
    if arguments.method_file is not None:
        own = user_method(arguments.method_file)
        options, overrides.options = option_values(own, overrides.options), {}
    scene = open_scene(arguments.scene, overrides)
    request = make_request(scene, None, own, arguments.size, None, arguments.steps, options)
    report_ignored(request)
    if with_opengl and request.method.name != "gl":
        report_driver(request)
    return request


def user_method(path: str) -> Method:
    from viewer.exercises.user_method import load_method

    method: Method = load_method(Path(path))
    return method


def open_scene(source: str, overrides: Overrides) -> Scene:
    scene = load(source)
    for note in scene.notes:
        say(f"note: {note}")
    if overrides.time and not scene.moves:
        say(f"note: nothing in {scene.name} moves, so --time changes nothing")
    return overrides.adjust(scene)


def report_ignored(request: Request) -> None:
    """Name the state that was set, by a flag, the scene or an object, to no effect."""
    method, states = request.method, object_states(request.scene.mesh, request.state)
    by_reason: dict[str, list[str]] = {}
    for name, why in method.ignores.items():
        if any(getattr(state, name) != getattr(State, name) for state in states):
            by_reason.setdefault(why, []).append(flag_of(name))
    if request.steps is not None and method.name == "gl":
        by_reason["A driver cannot be stopped part-way."] = ["--steps"]
    for why, flags in by_reason.items():
        say(f"note: {method.name} ignores {', '.join(flags)}. {why}")
    if method.name == "gl":
        report_driver(request)


def report_driver(request: Request) -> None:
    """Say what OpenGL cannot do of what is asked."""
    if note := context.depth_bits_note(request.state.depth_bits):
        say(f"note: {note}")
    if request.state.reversed_z and (note := context.reversed_z_note()):
        say(f"note: {note}")
