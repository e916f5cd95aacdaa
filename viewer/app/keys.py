"""The keyboard, as one table that both acts and explains itself."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import glfw

from viewer.app import orbit
from viewer.app.layout import interface_scale
from viewer.app.workspace import LAYOUTS, RIGHT, VIEWS
from viewer.methods import registry
from viewer.scene.state import CHOICES

if TYPE_CHECKING:
    from viewer.app.application import Application


class Binding(NamedTuple):
    """`act` gets the index of the key among `keys`."""

    keys: tuple[str, ...]
    description: str
    act: Callable[["Application", int], object]
    repeats: bool = False


# Keys that type no character. All others go by their character, so that any layout works.
NAMED_KEYS = {
    glfw.KEY_LEFT: "Left",
    glfw.KEY_RIGHT: "Right",
    glfw.KEY_UP: "Up",
    glfw.KEY_DOWN: "Down",
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_SPACE: "Space",
    glfw.KEY_F1: "F1",
    glfw.KEY_F12: "F12",
}
MOUSE = (
    ("Left drag", "Orbit"),
    ("Right or middle drag", "Pan"),
    ("Wheel", "Zoom"),
    ("Click", "Inspect that pixel"),
    ("Drop a file", "Open it"),
)


def _refit(app: "Application", _: int) -> None:
    space = app.workspace
    space.move_camera(orbit.refitted(space.camera, space.posed_scene().mesh, app.aspect))
    space.observer = None


def _look_along(app: "Application", axis: int) -> None:
    app.workspace.move_camera(orbit.along_axis(app.workspace.camera, axis))


def _switch_projection(app: "Application", _: int) -> None:
    camera = app.workspace.camera
    app.workspace.move_camera(orbit.with_projection(camera, not camera.orthographic))


def _next_value(app: "Application", key: int) -> None:
    name, state = ("depth_test", "cull", "polygon_mode")[key], app.workspace.state
    values = CHOICES.get(name, (True, False))
    following = values[(values.index(getattr(state, name)) + 1) % len(values)]
    app.workspace.state = replace(state, **{name: following})


def _next_method(app: "Application", key: int) -> None:
    space = app.workspace
    names = registry.names_with(space.own_method)[1:]
    place = names.index(space.methods[RIGHT]) if space.methods[RIGHT] in names else 0
    space.methods[RIGHT] = names[(place + (-1, 1)[key]) % len(names)]


def _next_layout(app: "Application", _: int) -> None:
    layouts = list(LAYOUTS)
    app.workspace.arrange(layouts[(layouts.index(app.workspace.layout) + 1) % len(layouts)])


def _arrow(app: "Application", key: int) -> None:
    space = app.workspace
    dx, dy = ((-1, 0), (1, 0), (0, -1), (0, 1))[key]
    size, total = app.layout.panes[RIGHT].size, app.studio.total_steps
    if space.page == "pixel" and (pixel := space.pixel(size)):
        space.pick(pixel[0] + dx, pixel[1] + dy, size)
    elif app.studio.stepping:
        space.playback.move_to(space.playback.step(total) + dx - 10 * dy, total)
    else:
        space.move_camera(orbit.orbited(space.camera, -0.08 * dx, 0.08 * dy))


def _play(app: "Application", _: int) -> None:
    if app.studio.stepping:
        app.workspace.playback.toggle(app.studio.total_steps)
    elif app.workspace.scene and app.workspace.scene.moves:
        app.workspace.animating = not app.workspace.animating
    else:
        app.workspace.turn_to("steps")


def _resize_text(app: "Application", key: int) -> None:
    size, now = (app.layout.verdict.right, app.layout.panel.height), app.workspace.zoom
    content_scale = max(glfw.get_window_content_scale(app.window))
    zoom = now + (0.125, -0.125)[key]
    if interface_scale(size, content_scale, zoom) != interface_scale(size, content_scale, now):
        app.workspace.zoom = zoom


def _escape(app: "Application", _: int) -> None:
    if app.dialogs.showing:
        app.dialogs.close()
    elif app.sources.wish and app.workspace.scene:
        app.sources.give_up()
    elif slow := [w for w in (*app.studio.cancellable, app.exports.worker) if w.age > 0.3]:
        for worker in slow:
            worker.cancel()
    else:
        app.workspace.turn_to("controls")


BINDINGS = (
    Binding(("F",), "Fit the scene", _refit),
    Binding(("X", "Y", "Z"), "Look along an axis; again for the other side", _look_along),
    Binding(("P",), "Perspective or orthographic", _switch_projection),
    Binding(("D", "C", "W"), "Next depth test, culling, polygon mode", _next_value),
    Binding(("B", "N"), "Previous or next method", _next_method),
    Binding(
        tuple("123456"),
        "Colour, depth, linear depth, id, work, difference",
        lambda app, key: setattr(app.workspace, "view", list(VIEWS)[key]),
    ),
    Binding(("L",), "Next layout", _next_layout),
    Binding(("Space",), "Play or pause the steps, or the motion", _play),
    Binding(("Left", "Right", "Up", "Down"), "Move the pixel, step, or orbit", _arrow, True),
    Binding(("Esc",), "Close a box, cancel slow work, or back to the controls", _escape),
    Binding(("+", "-"), "Larger or smaller text", _resize_text),
    Binding(("S", "F12"), "Save a screenshot", lambda app, _: app.ask_for_screenshot()),
    Binding(("Ctrl+O",), "Open a file", lambda app, _: app.dialogs.ask_to_open()),
    Binding(("Ctrl+S",), "Save or export", lambda app, _: app.dialogs.ask_to_save()),
    Binding(("Ctrl+Q",), "Quit", lambda app, _: app.quit()),
    Binding(("H", "?", "F1"), "This list", lambda app, _: app.dialogs.toggle_help()),
)


def press(app: "Application", key: str, is_repeat: bool = False) -> None:
    for binding in BINDINGS:
        if key in binding.keys and (binding.repeats or not is_repeat):
            with app.workspace.reporting():
                binding.act(app, binding.keys.index(key))


def help_rows() -> list[tuple[str, str]]:
    return [*MOUSE, *(("  ".join(binding.keys), binding.description) for binding in BINDINGS)]
