"""A control for every `State` field, labelled with its OpenGL call."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from viewer.app.gui import numbers, theme, widgets
from viewer.app.settings import LEFT, RIGHT, Settings
from viewer.hardware import calls, context
from viewer.pipeline.styles import Fog, fit_fog, object_states
from viewer.scene.state import CHOICES, SWITCHES, State


class Control(NamedTuple):
    call: str
    explanation: str


CONTROLS = {
    "depth_test": Control(
        "GL_DEPTH_TEST", "glEnable: compare each fragment's depth with the stored one."
    ),
    "depth_func": Control("glDepthFunc", "Which outcome of that comparison lets a fragment pass."),
    "depth_mask": Control("glDepthMask", "Whether a fragment that passes also stores its depth."),
    "cull": Control("glCullFace", "Which side's polygons are dropped before they are drawn."),
    "polygon_mode": Control("glPolygonMode", "Draw polygons filled, as edges, or as corners."),
    "fog": Control("GL_FOG_MODE", "glFogi: how colour fades with distance, which cues depth."),
    "fog_start": Control("GL_FOG_START", "glFogf: where linear fog begins, in scene units."),
    "fog_end": Control("GL_FOG_END", "glFogf: where linear fog hides all, in scene units."),
    "fog_density": Control("GL_FOG_DENSITY", "glFogf: how thick exp fog is, per scene unit."),
    "fog_color": Control("GL_FOG_COLOR", "glFogfv: the colour that distant things fade to."),
    "depth_bits": Control(
        "GL_DEPTH_BITS", "glRenderbufferStorage: bits a depth. Fewer bits, more z-fighting."
    ),
    "clear_depth": Control("glClearDepth", "The depth that every pixel starts from."),
    "depth_range": Control(
        "glDepthRange", "The depths of the near and far planes. They may be reversed."
    ),
    "reversed_z": Control(
        "Reversed Z",
        "glClipControl, and a projection that takes near to 1 and far to 0. "
        "It goes with float depth, GL_GREATER and a clear value of 0.",
    ),
    "polygon_offset": Control(
        "glPolygonOffset", "Push depth back by factor times its slope, plus units of the buffer."
    ),
    "front_face": Control("glFrontFace", "Which winding, as the eye sees it, is the front."),
    "shading": Control("glShadeModel", "Light each polygon, each vertex, or nothing."),
    "blend": Control("GL_BLEND", "glEnable: mix each fragment into the picture by its opacity."),
    "sort_blended": Control(
        "Sort blended", "Draw what is opaque first, then blended polygons from far to near."
    ),
    "background": Control("glClearColor", "The colour that every pixel starts from."),
}
MAIN = ("depth_test", "depth_func", "depth_mask", "cull", "polygon_mode", "fog")
_FOG_FIELDS = {
    "none": (),
    "linear": ("fog_start", "fog_end", "fog_color"),
    "exp": ("fog_density", "fog_color"),
    "exp2": ("fog_density", "fog_color"),
}
MORE = tuple(name for name in CONTROLS if name not in MAIN and not name.startswith("fog_"))
_MOST_STYLES = 8
_CAPTIONS = {
    ("cull", "none"): "off",
    ("fog", "none"): "off",
    ("shading", "none"): "no lighting",
    ("depth_bits", 16): "16 bits",
    ("depth_bits", 24): "24 bits",
    ("depth_bits", 32): "32-bit float",
}


def main_switches(settings: Settings) -> None:
    controls(settings, (*MAIN, *_FOG_FIELDS[settings.state.fog]))


def more_state(settings: Settings) -> None:
    controls(settings, MORE)
    driver_note(settings)


def driver_note(settings: Settings) -> None:
    if note := context.depth_bits_note(settings.state.depth_bits):
        widgets.note(note, theme.WARNING)
    if settings.state.reversed_z and (note := context.reversed_z_note()):
        widgets.note(note, theme.WARNING)


def reset(settings: Settings) -> None:
    settings.state = State()


def call_list(settings: Settings, copy: Callable[[str], None]) -> None:
    listing = calls_in_force(settings)
    if widgets.button("Copy"):
        copy(listing + "\n")
        settings.notice = "Copied the OpenGL calls."
    widgets.note(listing, theme.TEXT)


def calls_in_force(settings: Settings) -> str:
    request = settings.request(LEFT if settings.methods[LEFT] == "gl" else RIGHT, (1, 1))
    if request.draws_lines:
        return calls.line_listing(request)
    assert settings.scene
    fog = _fog_in_scene_units(settings, settings.state)
    listing = calls.listing(settings.state, fog, context.driver().clip_control)
    mesh = settings.scene.mesh
    for style, own in enumerate(object_states(mesh, settings.state)[:_MOST_STYLES]):
        if changes := calls.override_listing(
            settings.state, own, fog, _fog_in_scene_units(settings, own)
        ):
            name = mesh.objects[int((mesh.object_style == style).argmax())].name
            listing += f"\n// for {name!r}, and any object like it:\n{changes}"
    return listing


def controls(settings: Settings, names: tuple[str, ...]) -> None:
    methods = [settings.method(side) for side in (RIGHT, LEFT)]
    reasons = []
    for name in names:
        call, explanation = CONTROLS[name]
        ignoring = next((method for method in methods if name in method.ignores), None)
        if ignoring:
            why = f"{ignoring.name} ignores this. {ignoring.ignores[name]}"
            reasons.append(why)
            call, explanation = f"{call} *", f"{explanation}\n{why}"
        if name == "depth_bits":
            given = context.depth_buffer(settings.state.depth_bits)
            explanation += f"\nOpenGL's driver gave a {given} buffer."
        with widgets.row(call, explanation, theme.WARNING if ignoring else theme.TEXT):
            value = _edit(settings, name)
        if value != getattr(settings.state, name):
            with settings.reporting():
                settings.state, settings.error = replace(settings.state, **{name: value}), ""
    for why in dict.fromkeys(reasons):
        widgets.note(f"* {why}", theme.WARNING)


def _edit(settings: Settings, name: str) -> Any:
    value = getattr(settings.state, name)
    if name in SWITCHES:
        return widgets.checkbox(name, value)
    if name in CHOICES:
        return widgets.choice(
            name, value, CHOICES[name], lambda v: _CAPTIONS.get((name, v), f"GL_{v}".upper())
        )
    if name.startswith("fog_"):
        return _edit_fog(settings, name, value)
    if name == "background":
        return widgets.color_swatch(name, value)
    if name == "clear_depth":
        return numbers.slider(name, value, 0, 1)
    half = (widgets.free_width() - widgets.scaled(6)) / 2
    if name == "depth_range":
        near = numbers.slider(f"{name}.near", value[0], 0, 1, width=half)
        widgets.same_line()
        return near, numbers.slider(f"{name}.far", value[1], 0, 1)
    factor = numbers.field(f"{name}.factor", value[0], 0.02, half)
    widgets.same_line()
    return factor, numbers.field(f"{name}.units", value[1], 1.0)


def _edit_fog(settings: Settings, name: str, value: Any) -> Any:
    assert settings.scene
    fitted = getattr(_fog_in_scene_units(settings, settings.state), name.removeprefix("fog_"))
    automatic = widgets.checkbox(f"{name}.auto", value is None, "auto")
    widgets.same_line()
    radius = settings.scene.mesh.scene_radius
    if name == "fog_color":
        edited = widgets.color_swatch(name, fitted)
    elif name == "fog_density":
        edited = max(numbers.field(name, fitted, 0.002 / radius), 0.0)
    else:
        edited = numbers.field(name, fitted, 0.01 * radius)
    return None if automatic and edited == fitted else edited


def _fog_in_scene_units(settings: Settings, state: State) -> Fog:
    request = settings.request(RIGHT, (1, 1))
    mesh = request.scene.mesh
    return fit_fog(state, mesh, request.view).in_units(mesh.scale)
