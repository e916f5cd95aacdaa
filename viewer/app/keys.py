"""The keyboard, as one table that both acts and explains itself."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import glfw

from viewer.app import orbit
from viewer.app.controller import Controller
from viewer.app.layout import interface_scale
from viewer.app.settings import LAYOUTS, PICKING_PAGES, RIGHT, VIEWS
from viewer.methods import registry
from viewer.scene.state import CHOICES


class Binding(NamedTuple):
    """`act` gets the index of the key among `keys`."""

    keys: tuple[str, ...]
    description: str
    act: Callable[[Controller, int], object]
    repeats: bool = False


# Keys that type no character. All others go by their character, so that any layout works.
NAMED_KEYS = {
    glfw.KEY_LEFT: "Left",
    glfw.KEY_RIGHT: "Right",
    glfw.KEY_UP: "Up",
    glfw.KEY_DOWN: "Down",
    glfw.KEY_DELETE: "Delete",
    glfw.KEY_HOME: "Home",
    glfw.KEY_END: "End",
    glfw.KEY_PAGE_UP: "PgUp",
    glfw.KEY_PAGE_DOWN: "PgDn",
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_SPACE: "Space",
    glfw.KEY_F1: "F1",
    glfw.KEY_F12: "F12",
}
MOUSE = (
    ("Left drag", "Orbit"),
    ("Right or middle drag", "Pan"),
    ("Wheel", "Zoom"),
    ("Click", "Inspect that pixel, or go to the steps that decide it"),
    ("Drop a file", "Open it"),
)


def _refit(app: Controller, _: int) -> None:
    settings = app.settings
    settings.move_camera(orbit.refitted(settings.camera, settings.posed_scene().mesh, app.aspect))
    settings.observer = app.scheduler.edit_page.editor.plan = None


def _look_along(app: Controller, axis: int) -> None:
    app.settings.move_camera(orbit.along_axis(app.settings.camera, axis))


def _switch_projection(app: Controller, _: int) -> None:
    camera = app.settings.camera
    app.settings.move_camera(orbit.with_projection(camera, not camera.orthographic))


def _next_value(app: Controller, key: int) -> None:
    name, state = ("depth_test", "cull", "polygon_mode")[key], app.settings.state
    values = CHOICES.get(name, (True, False))
    following = values[(values.index(getattr(state, name)) + 1) % len(values)]
    app.settings.state = replace(state, **{name: following})


def _next_method(app: Controller, key: int) -> None:
    settings = app.settings
    names = registry.names_with(settings.user_method)[1:]
    place = names.index(settings.methods[RIGHT]) if settings.methods[RIGHT] in names else 0
    settings.methods[RIGHT] = names[(place + (-1, 1)[key]) % len(names)]


def _next_layout(app: Controller, _: int) -> None:
    layouts = list(LAYOUTS)
    app.settings.arrange(layouts[(layouts.index(app.settings.layout) + 1) % len(layouts)])


def _arrow(app: Controller, key: int) -> None:
    settings = app.settings
    dx, dy = ((-1, 0), (1, 0), (0, -1), (0, 1))[key]
    size, total = app.layout.panes[RIGHT].size, app.scheduler.total_steps
    if settings.layout == "blackboard" and dy:
        app.scheduler.blackboard.long_step(forwards=dy > 0)
    elif settings.layout == "blackboard":
        app.scheduler.blackboard.go_to(app.scheduler.blackboard.step + dx)
    elif settings.page in PICKING_PAGES and (pixel := settings.pixel(size)):
        settings.pick(pixel[0] + dx, pixel[1] + dy, size)
    elif app.scheduler.stepping:
        settings.playback.move_to(settings.playback.step(total) + dx - 10 * dy, total)
    else:
        settings.move_camera(orbit.orbited(settings.camera, -0.08 * dx, 0.08 * dy))


def _turn_page(app: Controller, key: int) -> None:
    player = app.scheduler.blackboard
    player.go_to((1, player.total, player.step - 1, player.step + 1)[key])


def _play(app: Controller, _: int) -> None:
    if app.settings.layout == "blackboard":
        app.scheduler.blackboard.playback.toggle(app.scheduler.blackboard.total)
    elif app.scheduler.stepping:
        app.settings.playback.toggle(app.scheduler.total_steps)
    elif app.settings.scene and app.settings.scene.moves:
        app.settings.animating = not app.settings.animating
    else:
        app.settings.turn_to("steps")


def _undo(app: Controller, key: int) -> None:
    editor = app.scheduler.edit_page.editor
    if key:
        editor.redo()
    elif app.settings.applied:
        app.settings.undo_remedy()
    else:
        editor.undo()


def _delete(app: Controller, _: int) -> None:
    if app.settings.is_editing and (editor := app.scheduler.edit_page.editor).selected:
        editor.delete()


def _resize_text(app: Controller, key: int) -> None:
    size, now = (app.layout.verdict.right, app.layout.verdict.bottom), app.settings.zoom
    content_scale = max(glfw.get_window_content_scale(app.window))
    zoom = now + (0.125, -0.125)[key]
    if interface_scale(size, content_scale, zoom) != interface_scale(size, content_scale, now):
        app.settings.zoom = zoom


def _escape(app: Controller, _: int) -> None:
    if app.dialogs.showing or app.settings.held_back:
        app.dialogs.close()
    elif app.sources.pending and app.settings.scene:
        app.sources.give_up()
    elif slow := [w for w in (*app.scheduler.cancellable, app.exports.worker) if w.age > 0.3]:
        for worker in slow:
            worker.cancel()
    elif not app.scheduler.blackboard.pick(None):
        app.settings.turn_to("controls")


BINDINGS = (
    Binding(("F",), "Fit the scene", _refit),
    Binding(("X", "Y", "Z"), "Look along an axis; again for the other side", _look_along),
    Binding(("P",), "Perspective or orthographic", _switch_projection),
    Binding(("D", "C", "W"), "Next depth test, culling, polygon mode", _next_value),
    Binding(("B", "N"), "Previous or next method", _next_method),
    Binding(
        tuple("123456"),
        "Colour, depth, linear depth, id, work, difference",
        lambda app, key: setattr(app.settings, "view", list(VIEWS)[key]),
    ),
    Binding(("L",), "Next layout", _next_layout),
    Binding(("Space",), "Play or pause the steps, or the motion", _play),
    Binding(("Left", "Right", "Up", "Down"), "Move the pixel, step, or orbit", _arrow, True),
    Binding(
        ("Home", "End", "PgUp", "PgDn"),
        "Blackboard: first, last, previous, next step",
        _turn_page,
        True,
    ),
    Binding(("T",), "Blackboard: light or dark theme", lambda app, _: app.settings.switch_theme()),
    Binding(("Esc",), "Close a box, cancel slow work, or back to the controls", _escape),
    Binding(("+", "-"), "Larger or smaller text", _resize_text),
    Binding(("S", "F12"), "Save a screenshot", lambda app, _: app.ask_for_screenshot()),
    Binding(("Ctrl+Z", "Ctrl+Y"), "Undo an edit or a remedy; redo an edit", _undo),
    Binding(("Delete",), "Editing: delete what is selected", _delete),
    Binding(("Ctrl+O",), "Open a file", lambda app, _: app.dialogs.ask_to_open()),
    Binding(
        ("Ctrl+S",),
        "Save or export",
        lambda app, _: app.dialogs.ask_to_save(app.layout.panes[RIGHT].size),
    ),
    Binding(("Ctrl+Q",), "Quit", lambda app, _: app.quit()),
    Binding(("H", "?", "F1"), "This list", lambda app, _: app.dialogs.toggle_help()),
)


def press(app: Controller, key: str, is_repeat: bool = False) -> None:
    for binding in BINDINGS:
        if key in binding.keys and (binding.repeats or not is_repeat):
            with app.settings.reporting():
                binding.act(app, binding.keys.index(key))


def help_rows() -> list[tuple[str, str]]:
    return [*MOUSE, *(("  ".join(binding.keys), binding.description) for binding in BINDINGS)]
