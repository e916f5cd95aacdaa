"""The state as a list of OpenGL calls. The renderer makes these calls, and the panel shows them."""

from typing import Any, NamedTuple

from viewer.pipeline.styles import Fog
from viewer.scene.state import State

DEPTH_FORMATS = {
    16: "GL_DEPTH_COMPONENT16",
    24: "GL_DEPTH_COMPONENT24",
    32: "GL_DEPTH_COMPONENT32F",
}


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


def listing(state: State, fog: Fog) -> str:
    """The calls in force, as C."""
    storage = _call(
        "glRenderbufferStorage", "GL_RENDERBUFFER", DEPTH_FORMATS[state.depth_bits], "w", "h"
    )
    calls = [storage, *clear_calls(state), *visibility_calls(state), *color_calls(state, fog)]
    return "\n".join(map(str, calls))


def _call(function: str, *arguments: Any) -> Call:
    return Call(function, arguments)


def _switch(capability: str, on: bool) -> Call:
    return _call("glEnable" if on else "glDisable", capability)


def _as_c(argument: Any) -> str:
    if isinstance(argument, tuple):
        return f"(GLfloat[]){{{', '.join(map(_as_c, argument))}}}"
    return argument if isinstance(argument, str) else f"{argument:.6g}"
