"""The state as a list of OpenGL calls. The renderer makes these calls, and the panel shows them."""

from dataclasses import replace
from typing import Any, NamedTuple

from viewer.hardware.depth_formats import DEPTH_FORMATS
from viewer.line_drawing.style import DASH_PERIOD, cued, in_dash
from viewer.pipeline.inputs import Inputs
from viewer.pipeline.request import Request
from viewer.pipeline.styles import Fog, fit_fog
from viewer.scene.state import State


class Call(NamedTuple):
    function: str
    arguments: tuple[Any, ...]  # a string names a constant, and a tuple is an array of floats

    def __str__(self) -> str:
        return f"{self.function}({', '.join(map(_as_c, self.arguments))});"


def clear_calls(state: State) -> list[Call]:
    return [
        _call("glClearColor", *state.background, 1.0),
        _call("glClearDepth", state.clear_depth),
        _call("glDepthMask", "GL_TRUE"),  # the mask holds for clearing too
        _call("glClear", "GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT"),
    ]


def clip_control_call(reversed_z: bool) -> Call:
    """Between -1 and 1, distant depths would lie near -1, where floats are coarse."""
    depths = "GL_ZERO_TO_ONE" if reversed_z else "GL_NEGATIVE_ONE_TO_ONE"
    return _call("glClipControl", "GL_LOWER_LEFT", depths)


def visibility_calls(state: State) -> list[Call]:
    """What decides which polygon each pixel shows."""
    mode = state.polygon_mode.upper()
    calls = [
        _switch("GL_DEPTH_TEST", state.depth_test),
        _call("glDepthFunc", f"GL_{state.depth_func.upper()}"),
        _call("glDepthMask", "GL_TRUE" if state.depth_mask else "GL_FALSE"),
        _call("glDepthRange", *state.depth_range),
        _switch("GL_CULL_FACE", state.cull != "none"),
    ]
    if state.cull != "none":
        calls.append(_call("glCullFace", f"GL_{state.cull.upper()}"))
    calls += [
        _call("glFrontFace", f"GL_{state.front_face.upper()}"),
        _call("glPolygonMode", "GL_FRONT_AND_BACK", f"GL_{mode}"),
        _switch(f"GL_POLYGON_OFFSET_{mode}", any(state.polygon_offset)),
    ]
    if any(state.polygon_offset):
        calls.append(_call("glPolygonOffset", *state.polygon_offset))
    return calls


def color_calls(state: State, fog: Fog) -> list[Call]:
    """What decides the colour in which it is shown."""
    calls = [
        _switch("GL_LIGHTING", state.shading != "none"),
        _call("glShadeModel", "GL_SMOOTH" if state.shading == "smooth" else "GL_FLAT"),
        _switch("GL_BLEND", state.blend),
    ]
    if state.blend:
        calls.append(_call("glBlendFunc", "GL_SRC_ALPHA", "GL_ONE_MINUS_SRC_ALPHA"))
    calls.append(_switch("GL_FOG", state.fog != "none"))
    if state.fog == "none":
        return calls
    calls += [
        _call("glHint", "GL_FOG_HINT", "GL_NICEST"),  # or a driver may fog only the vertices
        _call("glFogi", "GL_FOG_MODE", f"GL_{state.fog.upper()}"),
        _call("glFogfv", "GL_FOG_COLOR", (*fog.color, 1.0)),
    ]
    if state.fog == "linear":
        return [
            *calls,
            _call("glFogf", "GL_FOG_START", fog.start),
            _call("glFogf", "GL_FOG_END", fog.end),
        ]
    return [*calls, _call("glFogf", "GL_FOG_DENSITY", fog.density)]


def listing(state: State, fog: Fog, clip_control: bool = True) -> str:
    """The calls in force, as C. `clip_control` is whether the driver has that call."""
    calls: list[Call | str] = [_storage(state)]
    if state.reversed_z and clip_control:
        calls += [clip_control_call(True), "// project near to z = 1, and far to z = 0"]
    elif state.reversed_z:
        calls += [
            "// this driver has no glClipControl",
            "// project near to z = 1, and far to z = -1",
        ]
    calls += [*clear_calls(state), *visibility_calls(state), *color_calls(state, fog)]
    if state.sort_blended:
        calls.append("// draw what is opaque, then what is blended from far to near")
    return "\n".join(map(str, calls))


def override_listing(state: State, own: State, fog: Fog, own_fog: Fog) -> str:
    """The calls by which an object's own state differs from the frame's."""
    usual = [*visibility_calls(state), *color_calls(state, fog)]
    calls = [*visibility_calls(own), *color_calls(own, own_fog)]
    return "\n".join(str(call) for call in calls if call not in usual)


def depth_pass_calls(state: State) -> list[Call]:
    """A line drawing starts with the surfaces' depths, pushed back so that their own edges pass."""
    surfaces = State(cull=state.cull, front_face=state.front_face, polygon_offset=(1, 1))
    return [_call("glColorMask", *["GL_FALSE"] * 4), *visibility_calls(surfaces)]


def line_pass_calls(hidden: bool, dashed: bool = False) -> list[Call]:
    """Then each line is drawn where it is behind those depths, or where it is not."""
    return [
        _call("glColorMask", *["GL_TRUE"] * 4),
        _call("glDepthMask", "GL_FALSE"),
        _call("glDepthFunc", "GL_GREATER" if hidden else "GL_LEQUAL"),
        _switch("GL_LINE_STIPPLE", dashed),
    ]


def line_color_calls(state: State, inputs: Inputs, unit: float = 1.0) -> list[Call]:
    """Fog distances are in multiples of `unit`, itself in mesh coordinates."""
    state = cued(replace(state, shading="none", blend=False), inputs)
    return color_calls(state, fit_fog(state, inputs.scene.mesh, inputs.view).in_units(unit))


def stipple_call(first_pixel: int) -> Call:
    """The dashes of a line that starts in this column or row."""
    pattern = sum(in_dash(first_pixel + bit) << bit for bit in range(2 * DASH_PERIOD))
    return _call("glLineStipple", 1, f"0x{pattern:04X}")


def line_listing(request: Request) -> str:
    """The calls of a line drawing, as C. The request is for `hidden-line`, or its counterpart."""
    state, hidden = request.state, request.options["hidden"]
    lines = _call("glDrawArrays", "GL_LINES", 0, "2 * lines")
    calls: list[Call | str] = [
        _storage(state),
        *clear_calls(State(background=state.background)),
        "// the surfaces, into the depth buffer alone",
        *depth_pass_calls(state),
        _call("glDrawArrays", "GL_TRIANGLES", 0, "3 * triangles"),
        "// the lines' colours",
        *line_color_calls(state, request.inputs, unit=request.scene.mesh.scale),
    ]
    if hidden != "removed":
        calls += ["// the hidden parts", *line_pass_calls(True, hidden == "dashed")]
        calls += [stipple_call(0), lines] if hidden == "dashed" else [lines]
    calls += ["// the visible parts", *line_pass_calls(False), lines]
    return "\n".join(map(str, calls))


def _storage(state: State) -> Call:
    form = DEPTH_FORMATS[state.depth_bits]
    return _call("glRenderbufferStorage", "GL_RENDERBUFFER", form, "w", "h")


def _call(function: str, *arguments: Any) -> Call:
    return Call(function, arguments)


def _switch(capability: str, on: bool) -> Call:
    return _call("glEnable" if on else "glDisable", capability)


def _as_c(argument: Any) -> str:
    if isinstance(argument, tuple):
        return f"(GLfloat[]){{{', '.join(map(_as_c, argument))}}}"
    return argument if isinstance(argument, str) else f"{argument:.6g}"
