"""What the user has chosen. The panel edits this, and the panes draw it."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from viewer.analysis.comparison import opengl_counterpart
from viewer.analysis.verdict.change import Change
from viewer.analysis.verdict.remedies import Remedy
from viewer.app import orbit
from viewer.app.worker import message_for
from viewer.limits import MAX_TRACED_POLYGONS
from viewer.methods import registry
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.scene import values
from viewer.scene.camera import Camera
from viewer.scene.scene import Lesson, Scene, Setup
from viewer.scene.state import State
from viewer.scene.values import Vector
from viewer.scene.viewing import DEFAULT_METHOD, checked_camera, posed

LEFT, RIGHT = 0, 1

VIEWS = {
    "color": "Colour",
    "depth": "Depth, raw",
    "linear": "Depth, linear",
    "ids": "Polygon id",
    "work": "Overdraw and work",
    "difference": "Difference",
}
LAYOUTS = {
    "side": "Side by side",
    "blackboard": "Blackboard",
    "wipe": "Wipe",
    "observer": "Observer",
    "all": "Compare all",
}
PAGES = {
    "controls": "Controls",
    "steps": "Steps",
    "pixel": "Pixel",
    "depth": "Depth",
    "work": "Work",
}
PICKING_PAGES = ("pixel", "depth")  # those that are about the picked pixel

_WHOLE_RUN_SECONDS = 15  # a step-through plays at about this length until its speed is set
_SLOWEST_STEPS = 1.2  # a second


@dataclass
class Playback:
    """The place in a step-through."""

    position: float = 1.0
    playing: bool = False
    chosen_speed: float | None = None  # steps a second

    def step(self, total: int) -> int:
        return min(int(self.position), total)

    def speed(self, total: int) -> float:
        return self.chosen_speed or max(total / _WHOLE_RUN_SECONDS, _SLOWEST_STEPS)

    def move_to(self, step: int, total: int) -> None:
        self.position, self.playing = float(min(max(step, 0), total)), False

    def toggle(self, total: int) -> None:
        self.playing = not self.playing
        if self.playing and self.position >= total:
            self.position = 1.0

    def advance(self, seconds: float, total: int) -> None:
        if self.playing:
            self.position = min(self.position + self.speed(total) * seconds, total)
            self.playing = self.position < total


class Applied(NamedTuple):
    """A remedy, and what it replaced."""

    text: str
    side: int
    before: Change
    scene: Scene


@dataclass
class Settings:
    scene: Scene | None = None  # as it was loaded
    camera: Camera = field(default_factory=lambda: Camera((0, 0, 1), (0, 0, 0)))
    chosen_up: Vector | None = None  # for the standard views, in place of the scene's
    state: State = field(default_factory=State)
    methods: list[str] = field(default_factory=lambda: ["gl", DEFAULT_METHOD])
    options: dict[str, dict[str, Any]] = field(default_factory=dict)  # by method
    user_method: Method | None = None

    time: float = 0.0
    animating: bool = False
    view: str = "color"
    layout: str = "side"
    page: str = "controls"
    lesson: Lesson | None = None
    playback: Playback = field(default_factory=Playback)
    picked: tuple[float, float] | None = None  # as shares of the picture, so it survives a resize
    observer: Camera | None = None
    level: int = 0  # of the structure that the observer shows
    wipe: float = 0.5
    grey_span: tuple[float, float] | None = None  # of the raw depth view, or else it is fitted
    before_reversed_z: State = field(default_factory=State)
    zoom: float = 1.0  # of the interface
    sorting: tuple[int | None, bool] = (None, False)  # the survey's column, and if descending

    finding: tuple[tuple[int, ...], str] | None = (
        None  # the sides and cause whose pixels are marked
    )
    applied: list[Applied] = field(default_factory=list)

    editing: bool = False  # on the blackboard
    saved_scene: Scene | None = None  # as it was opened or saved, once it has been edited
    saved_as: str = ""  # the name that saving gave it
    # Something that would lose unsaved changes, and waits for the user: what it is, and the doing.
    held_back: tuple[str, Callable[[], None]] | None = None

    theme: str = "dark"  # of the blackboard
    blackboard_pixels: tuple[int, int] | None = None  # or else whatever suits the method
    blackboard_speed: float | None = None  # steps a second

    error: str = ""
    notice: str = ""

    _pose: tuple[Scene, float, Scene] | None = None

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show bad input in the panel instead of raising it."""
        try:
            yield
        except Exception as error:
            self.error = message_for(error)

    @property
    def is_editing(self) -> bool:
        return self.editing and self.layout == "blackboard"

    @property
    def has_unsaved_changes(self) -> bool:
        return self.saved_scene is not None and self.saved_scene is not self.scene

    @property
    def scene_name(self) -> str:
        return self.saved_as or (self.scene.name if self.scene else "")

    def edit(self, scene: Scene) -> None:
        self.saved_scene = self.saved_scene or self.scene
        self.scene, self.time, self.applied, self.notice = scene, 0.0, [], ""

    def unless_unsaved(self, what: str, act: Callable[[], None]) -> None:
        if self.has_unsaved_changes:
            self.held_back = what, act
        else:
            act()

    def method_named(self, name: str) -> Method:
        if self.user_method and name == self.user_method.name:
            return self.user_method
        return registry.find(name)

    def method(self, side: int = RIGHT) -> Method:
        return self.method_named(self.methods[side])

    def posed_scene(self) -> Scene:
        assert self.scene
        if self._pose is None or self._pose[:2] != (self.scene, self.time):
            self._pose = (self.scene, self.time, posed(self.scene, self.time))
        return self._pose[2]

    def request(self, side: int, size: tuple[int, int]) -> Request:
        method, other = self.method(side), self.method(1 - side)
        if method.name == "gl" and other.gl_options:
            return opengl_counterpart(self.request(1 - side, size))
        options = method.checked_options(self.options.get(method.name, {}))
        scene, heat = self.posed_scene(), self.view == "work"
        return Request(scene, self.camera, method, size, self.state, options, heat=heat)

    def pixel(self, size: tuple[int, int]) -> tuple[int, int] | None:
        if self.picked is None:
            return None
        x, y = (min(math.floor(share * side), side - 1) for share, side in zip(self.picked, size))
        return x, y

    def pick(self, x: float, y: float, size: tuple[int, int]) -> None:
        width, height = size
        x, y = min(max(int(x), 0), width - 1), min(max(int(y), 0), height - 1)
        self.picked = ((x + 0.5) / width, (y + 0.5) / height)

    def move_camera(self, camera: Camera) -> None:
        assert self.scene
        self.camera = checked_camera(self.scene, camera, 1.0)

    def turn_to(self, page: str) -> None:
        if page == "steps" != self.page:
            self.playback = Playback(playing=True)
        if page in ("steps", *PICKING_PAGES) and self.layout in ("all", "blackboard"):
            self.layout = "side"
        self.page = page

    def arrange(self, layout: str) -> None:
        self.layout, self.observer = layout, None
        if layout == "all":
            self.page = "work"

    def apply_remedy(self, remedy: Remedy, side: int) -> None:
        assert self.scene
        change = remedy.change
        before = Change(
            {name: getattr(self.state, name) for name in change.state},
            {name: getattr(self.camera, name) for name in change.camera},
            change.method and self.methods[side],
        )
        applied = Applied(remedy.text, side, before, self.scene)
        self._change(change, side)
        self.scene = change.on_scene(self.scene, self.state)
        self.applied.append(applied)

    def undo_remedy(self) -> None:
        """Put back what the last remedy changed, and leave whatever has changed since."""
        if self.applied:
            _, side, before, self.scene = self.applied.pop()
            self._change(before, side)

    def _change(self, change: Change, side: int) -> None:
        self.camera = replace(self.camera, **change.camera)
        self.state, self.finding = replace(self.state, **change.state), None
        self.methods[side] = change.method or self.methods[side]

    def switch_theme(self) -> None:
        self.theme = "light" if self.theme == "dark" else "dark"

    def setup(self) -> Setup:
        """What a saved view holds."""
        assert self.scene
        method = (
            registry.find(DEFAULT_METHOD) if self.method() is self.user_method else self.method()
        )
        return replace(
            self.scene.setup,
            camera=self.camera,
            state=self.state,
            method=method.name,
            options=method.checked_options(self.options.get(method.name, {})),
            time=self.time,
        )

    def open(self, scene: Scene, aspect: Callable[[], float], built_in: bool) -> None:
        """Show a scene as it asks to be shown. If that raises, nothing has changed.

        `aspect` is asked afterwards, as a lesson's text changes the panes' shape.
        """
        setup = scene.setup
        camera = checked_camera(scene, setup.camera, 1.0)
        self._take(scene, replace(setup, camera=camera, state=setup.state or State()))
        if setup.camera is None:
            self.camera = checked_camera(scene, None, aspect())
        elif (
            built_in or setup.framed
        ) and aspect() < 1:  # their cameras are set for a square picture
            self.camera = orbit.stretched(camera, 1 / aspect())
        self.animating = scene.moves and not setup.time  # a saved moment stands still
        self.chosen_up = None
        self.picked = self.observer = self.blackboard_pixels = self.grey_span = None
        self.before_reversed_z = State()
        self.playback = Playback(playing=self.page == "steps")

    def reload(self, scene: Scene) -> None:
        """Show a scene whose file changed, keeping the settings that it did not change."""
        assert self.scene
        before, after = vars(self.scene.setup), vars(scene.setup)
        changed = {name: value for name, value in after.items() if value != before[name]}
        if changed.keys() & {"method", "options"}:
            changed.update(method=scene.setup.method, options=scene.setup.options)
        if "state" in changed:
            changed["state"] = scene.setup.state or State()
        self._take(scene, replace(Setup(time=self.time), **changed))
        if "lesson" not in changed and scene.setup.lesson:
            self.lesson = scene.setup.lesson

    def _take(self, scene: Scene, setup: Setup) -> None:
        """Adopt whatever `setup` sets."""
        camera = checked_camera(scene, setup.camera or self.camera, 1.0)
        name = setup.method or (DEFAULT_METHOD if setup.options else None)
        options = self.method_named(name).checked_options(setup.options) if name else {}
        shown = _shown_by(setup.lesson) if setup.lesson else {}
        if self.scene and self.scene.setup.lesson and not scene.setup.lesson:
            shown = _shown_by(Lesson())
        if self.scene and self.layout == "blackboard" and not scene.setup.lesson:
            shown["layout"] = "blackboard" if scene.face_count <= MAX_TRACED_POLYGONS else "side"

        self.scene, self.camera, self.time = scene, camera, setup.time
        self.state = setup.state or self.state
        if name:
            self.methods[RIGHT], self.options[name] = name, options
        self.applied, self.finding, self.saved_scene, self.saved_as = [], None, None, ""
        self.editing &= not setup.lesson
        self.lesson, self.error, self.notice = setup.lesson, "", ""
        self.methods[LEFT] = shown.pop("left", self.methods[LEFT])
        vars(self).update(shown)


def _shown_by(lesson: Lesson) -> dict[str, Any]:
    """The window's settings that a lesson's `show` table asks for."""
    choices = {"view": VIEWS, "layout": LAYOUTS, "page": PAGES, "left": registry.names()}
    shown: dict[str, Any] = {
        name: values.choice(f"lesson.show.{name}", lesson.show[name], list(valid))
        if name in lesson.show
        else next(iter(valid))
        for name, valid in choices.items()
    }
    return {**shown, "level": values.whole("lesson.show.level", lesson.show.get("level", 0), 0, 64)}
