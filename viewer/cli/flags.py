"""The flags that the commands share. One that is not given leaves no attribute behind."""

from argparse import SUPPRESS, Action, BooleanOptionalAction
from dataclasses import fields
from typing import Any

from viewer.cli.options import add_option_flags, name_and_value
from viewer.cli.parser import Numbers, Parser, picture_size, whole_number
from viewer.rendering import DEFAULT_SIZE
from viewer.scene import values
from viewer.scene.camera import Camera
from viewer.scene.state import CHOICES, FIELDS, SWITCHES, State
from viewer.scene.viewing import DEFAULT_METHOD
from viewer.scene.views import VIEWS, view_names

SCENE_HELP = "a model, a scene file, or the name of a gallery scene or a lesson"
_CAMERAS_OWN = tuple(field.name for field in fields(Camera))
CAMERA_FIELDS = ("view", *_CAMERAS_OWN)

# Each field's placeholder, with a word for each number that it takes, and its help.
_STATE = {
    "depth_test": ("", "glEnable(GL_DEPTH_TEST)"),
    "depth_func": ("FUNC", "glDepthFunc"),
    "depth_mask": ("", "glDepthMask"),
    "clear_depth": ("DEPTH", "glClearDepth, from 0 to 1"),
    "depth_range": ("NEAR FAR", "glDepthRange, each from 0 to 1"),
    "depth_bits": ("BITS", "the depth buffer's format, where 32 is float"),
    "cull": ("FACES", "glCullFace"),
    "front_face": ("WINDING", "glFrontFace"),
    "polygon_mode": ("MODE", "glPolygonMode"),
    "polygon_offset": ("FACTOR UNITS", "glPolygonOffset"),
    "fog": ("MODE", "GL_FOG_MODE"),
    "fog_start": ("DISTANCE", "GL_FOG_START in scene units, or auto to fit the scene"),
    "fog_end": ("DISTANCE", "GL_FOG_END in scene units, or auto"),
    "fog_density": ("DENSITY", "GL_FOG_DENSITY, or auto"),
    "fog_color": ("R G B", "GL_FOG_COLOR, each from 0 to 1, or auto for the background's"),
    "shading": ("MODE", "lighting"),
    "blend": ("", "glEnable(GL_BLEND)"),
    "background": ("R G B", "glClearColor, each from 0 to 1"),
    "reversed_z": ("", "project the near plane to depth 1 and the far one to 0"),
    "sort_blended": ("", "draw what is opaque first, then blended polygons from far to near"),
}
_CAMERA = {
    "eye": ("X Y Z", "where the camera is"),
    "target": ("X Y Z", "the point that it looks at"),
    "up": ("X Y Z", "the direction that is upwards in the picture"),
    "fov": ("DEGREES", "the vertical field of view"),
    "near": ("DISTANCE", "the near plane, or auto to fit the scene"),
    "far": ("DISTANCE", "the far plane, or auto"),
    "orthographic": ("", "project in parallel, not in perspective"),
}


class _Instead(Action):
    def __call__(self, _parser: Any, given: Any, name: Any, _flag: Any = None) -> None:
        given.method, given.method_file, given.options = name, None, []


def flag_of(field: str) -> str:
    return "--" + field.replace("_", "-")


def add_json(parser: Any) -> None:
    parser.add_argument("--json", action="store_true", help="report as JSON")


def add_size(parser: Parser, default: tuple[int, int] = DEFAULT_SIZE) -> None:
    about = "in pixels (default: {}x{})".format(*default)
    parser.add_argument("--size", type=picture_size, default=default, metavar="WxH", help=about)


def add_steps(parser: Parser) -> None:
    parser.add_argument(
        "--steps", type=whole_number(0, 2**62), metavar="N", help="stop the method after N steps"
    )


def add_timeout(parser: Parser, about: str) -> None:
    parser.add_argument(
        "--timeout",
        type=lambda text: values.number("it", Numbers()(text), 0.001, 86_400),
        metavar="SECONDS",
        help=about,
    )


def add_method(parser: Parser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--method",
        metavar="NAME",
        help=f"one of `hsr-viewer list methods` (default: the scene's, or {DEFAULT_METHOD})",
    )
    choice.add_argument("--method-file", metavar="FILE.py", help="a method of your own")
    parser.add_argument(
        "--instead",
        action=_Instead,
        default=SUPPRESS,
        metavar="NAME",
        help="this method, in place of the method and options that come before",
    )


def add_view(parser: Parser) -> None:
    """The time, the camera, the state and the methods' options."""
    parser.add_argument(
        "--time", type=Numbers(), metavar="SECONDS", help="the moment of a scene that moves"
    )
    parser.add_argument(
        "--option",
        dest="options",
        action="append",
        default=[],
        type=name_and_value,
        metavar="NAME=VALUE",
        help="set an option of the method; may be repeated",
    )
    camera = parser.add_argument_group("camera, where it is to differ from the scene's")
    camera.add_argument(
        "--view",
        type=view_names,
        default=SUPPRESS,
        metavar="NAME",
        help=f"frame the scene orthographically: {', '.join(VIEWS)}. "
        "For `render`, several with commas make one sheet",
    )
    for name in _CAMERAS_OWN:
        _add_field(camera, name, *_CAMERA[name], automatic=name in ("near", "far"))
    state = parser.add_argument_group("state, where it is to differ from the scene's")
    for name in FIELDS:
        _add_field(state, name, *_STATE[name], automatic=getattr(State, name) is None)
    state.add_argument(
        "--decal",
        action="append",
        default=[],
        metavar="NAME",
        help="give an object, or polygons like 3,7-9, a polygon offset forwards; repeatable",
    )
    state.add_argument(
        "--no-object-state",
        action="store_true",
        help="ignore the state that objects set themselves",
    )
    parser.add_more = add_option_flags


def _add_field(group: Any, name: str, placeholder: str, about: str, automatic: bool) -> None:
    kind: dict[str, Any] = {"metavar": placeholder}
    if name in (*SWITCHES, "orthographic"):
        kind = {"action": BooleanOptionalAction}
    elif name in CHOICES:
        by_text = {str(choice): choice for choice in CHOICES[name]}
        kind["type"] = lambda text: by_text.get(text, text)  # `State` refuses the rest
        about += f": {', '.join(by_text)}"
    else:
        kind["type"] = Numbers(len(placeholder.split()), automatic)
    group.add_argument(flag_of(name), default=SUPPRESS, help=about, **kind)
