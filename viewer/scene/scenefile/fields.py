"""The values that scene files hold: colours, points, transforms, motion, camera and state."""

import math
import re
from dataclasses import fields
from typing import Any

import numpy as np

from viewer.errors import SceneError, unknown
from viewer.scene import values
from viewer.scene.camera import Camera, unit
from viewer.scene.formats.table import Table
from viewer.scene.objects import Motion, rotation, scaling, translation
from viewer.scene.scene import Lesson, Setup
from viewer.scene.state import FIELDS, Overrides, State, object_overrides
from viewer.scene.values import Vector

VERSION = 1
AUTOMATIC = "auto"  # stands for None, which TOML lacks
_SHOW_KEYS = ("view", "layout", "page", "left", "level", "counters", "pixels")
SETUP_KEYS = ("caption", "method", "time", "options", "camera", "state", "lesson")
TRANSFORM_KEYS = ("scale", "rotate", "translate", "matrix")

# Part of the format, so these stay as they are even if the gallery's palette changes.
COLORS = {
    "orange": (0.90, 0.62, 0.00),
    "sky": (0.34, 0.71, 0.91),
    "green": (0.00, 0.62, 0.45),
    "yellow": (0.94, 0.89, 0.26),
    "blue": (0.00, 0.45, 0.70),
    "red": (0.84, 0.37, 0.00),
    "pink": (0.80, 0.47, 0.65),
    "grey": (0.52, 0.54, 0.58),
    "gray": (0.52, 0.54, 0.58),
    "chalk": (0.93, 0.93, 0.90),
    "white": (1.0, 1.0, 1.0),
    "black": (0.0, 0.0, 0.0),
}


def color_name(rgb: list[float]) -> str | list[float]:
    """Its name, if it has one."""
    names = (name for name, own in COLORS.items() if np.allclose(own, rgb, 0, 1e-7))
    return next(names, rgb)


def color(name: str, value: object) -> tuple[float, ...]:
    """RGB or RGBA, from a name, from #rrggbb or #rrggbbaa, or from numbers."""
    if not isinstance(value, str):
        count = 4 if isinstance(value, list) and len(value) == 4 else 3
        return values.numbers(name, value, count, 0, 1)
    if re.fullmatch(r"#([0-9a-fA-F]{2}){3,4}", value):
        return tuple(byte / 255 for byte in bytes.fromhex(value[1:]))
    if value not in COLORS:
        raise SceneError(f"{name}: {unknown('colour', value, [*COLORS, '#rrggbb'])}")
    return COLORS[value]


def palette(table: Table, key: str) -> np.ndarray:
    """A list of colours, as (n, 4)."""
    colors = [(*color(table.name(key), item), 1.0)[:4] for item in table.items(key)]
    if not colors:
        raise SceneError(f"{table.name(key)} must hold at least one colour")
    return np.array(colors)


def rows(table: Table, key: str, width: int, least: int) -> np.ndarray:
    """A list of lists of `width` numbers."""
    name, items = table.name(key), table.items(key)
    if len(items) < least:
        raise SceneError(f"{name} must have at least {least} entries, not {len(items)}")
    return np.array([values.numbers(f"{name}[{k}]", row, width) for k, row in enumerate(items)])


def triple(table: Table, key: str, *default: float) -> Vector:
    """Three numbers, or one that stands for all three."""
    value = table.get(key, *default)
    return values.numbers(table.name(key), value if isinstance(value, list) else [value] * 3, 3)


def transform(table: Table) -> np.ndarray:
    """Scale, rotate, translate, and then the matrix."""
    if isinstance(table.get("rotate", None), dict):
        turn = table.table("rotate")
        turn.allow(("axis", "angle"))
        turned = rotation(tuple(unit(_axis(turn))), turn.number("angle"))
    else:
        x, y, z = table.numbers("rotate", 3, (0, 0, 0))
        turned = rotation((1, 0, 0), x) @ rotation((0, 1, 0), y) @ rotation((0, 0, 1), z)
    moved = translation(table.numbers("translate", 3, (0, 0, 0)))
    last = matrix(table) if "matrix" in table else np.eye(4)
    return scaling(triple(table, "scale", 1)) @ turned @ moved @ last


def matrix(table: Table) -> np.ndarray:
    """Written as in textbooks, for column vectors; returned for row vectors."""
    written = rows(table, "matrix", 4, least=3)
    if written[3:].tolist() not in ([], [[0, 0, 0, 1]]):
        raise SceneError(f"{table.name('matrix')} must have 3 rows, or a fourth of [0, 0, 0, 1]")
    return np.vstack([written[:3], (0, 0, 0, 1)]).T.copy()


def motion(table: Table, centre: Vector) -> Motion:
    table.allow([field.name for field in fields(Motion)])
    return Motion(
        spin=table.number("spin", 0),
        axis=_axis(table, (0, 1, 0)),
        pivot=table.numbers("pivot", 3, centre),
        swing=table.numbers("swing", 3, (0, 0, 0)),
        period=table.number("period", 4, low=1e-6),
    )


def overrides(table: Table) -> Overrides:
    return object_overrides(_state_settings(table))


def setup(root: Table) -> Setup:
    return Setup(
        camera=_camera(root.table("camera")) if "camera" in root else None,
        state=State(**_state_settings(root.table("state"))) if "state" in root else None,
        method=root.text("method", "") or None,
        options=root.table("options").entries,
        caption=root.text("caption", ""),
        lesson=_lesson(root.table("lesson")) if "lesson" in root else None,
        time=root.number("time", 0),
    )


def _axis(table: Table, *default: Vector) -> Vector:
    axis = table.numbers("axis", 3, *default)
    if math.hypot(*axis) < 1e-100:
        raise SceneError(f"{table.name('axis')} must not be [0, 0, 0]")
    return axis


def _with_none(table: Table) -> dict[str, Any]:
    return {key: None if value == AUTOMATIC else value for key, value in table.entries.items()}


def _state_settings(table: Table) -> dict[str, Any]:
    table.allow(FIELDS)
    settings = _with_none(table)
    for key in ("background", "fog_color"):
        if isinstance(settings.get(key), str):
            settings[key] = color(table.name(key), settings[key])
    return settings


def _camera(table: Table) -> Camera:
    table.allow([field.name for field in fields(Camera)])
    return Camera(**{"eye": table.get("eye"), "target": (0, 0, 0), **_with_none(table)})


def ignored(setup: Setup) -> list[str]:
    """Notes and not errors, as version 1 allows any key in `show`."""
    return [
        f"ignored {unknown('lesson.show key', key[:70], _SHOW_KEYS)}"
        for key in list(setup.lesson.show if setup.lesson else ())[:20]
        if key not in _SHOW_KEYS
    ]


def _lesson(table: Table) -> Lesson:
    table.allow(("title", "text", "try", "show"))
    show = table.table("show")
    for key, value in show.entries.items():
        if not isinstance(value, str | bool):
            show.number(key)
    title, text, try_this = (table.text(key, "") for key in ("title", "text", "try"))
    return Lesson(title, text, try_this, show.entries)


def labels(table: Table, corners: np.ndarray) -> tuple[str, ...]:
    """A name for each of the vertices that `corners` use."""
    given, count, name = table.items("labels"), len(np.unique(corners)), table.name("labels")
    if not all(isinstance(label, str) and label.strip() for label in given):
        raise SceneError(f'{name} must be names in quotes, like ["A", "B", "C"]')
    if len(given) != count:
        raise SceneError(f"{name} has {len(given):,} names, but there are {count:,} corners")
    if len(set(given)) < count:
        raise SceneError(f"{name} gives two corners one name")
    return tuple(given)
