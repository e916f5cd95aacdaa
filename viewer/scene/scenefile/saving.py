"""Save a view: a scene file that gives the same picture wherever and whenever it is opened.

The polygons themselves go into the file, so it needs no model, gallery or other scene file. Only
a file that is saved over itself keeps the objects that its author typed.
"""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from viewer.errors import SceneError
from viewer.files import atomic_write, read_bytes
from viewer.scene.editing import NOTHING, items_of
from viewer.scene.formats.source import Source, within
from viewer.scene.formats.table import Table
from viewer.scene.scene import Scene, Setup
from viewer.scene.scenefile import fields, meshes
from viewer.scene.scenefile.reading import SUFFIX, Reader, parse
from viewer.scene.state import State

# A table's header, with the comments just above it.
_HEADER = re.compile(
    r"(?m)^(?:[ \t]*#.*\n){0,50}+"
    r"[ \t]*\[(\[?)[ \t]*(object|camera|state|options|lesson)[ \t]*([].])"
)


def save_view(path: str | os.PathLike[str], scene: Scene, setup: Setup) -> None:
    """Write `scene` with `setup`. Pass a moving scene as it was loaded, and set `setup.time`."""
    target = Path(path)
    with within(f"cannot write {target}"):
        if scene.vertices is NOTHING.vertices:
            raise SceneError("the scene has no polygon that shows")
        if target.suffix.lower() != SUFFIX:
            raise SceneError(f"the name of a scene file must end in {SUFFIX}")
        head = "\n".join(toml_lines(setup_table(setup))) + "\n"
        fields.setup(parse(head.encode())[1])  # never write what would not open
    text = _keeping_typed_objects(target, scene, head) or head + _embedded(scene)
    with atomic_write(target) as file:
        file.write(text.encode())


def setup_table(setup: Setup) -> dict[str, Any]:
    """Every setting is spelled out, so that none depends on a default."""
    lesson = setup.lesson and {
        "title": setup.lesson.title,
        "text": setup.lesson.text,
        "try": setup.lesson.try_this,
        "show": dict(setup.lesson.show),
    }
    table = {
        "version": fields.VERSION,
        "caption": setup.caption,
        "method": setup.method,
        "time": setup.time,
        "options": {key: value for key, value in setup.options.items() if value is not None},
        "camera": setup.camera and asdict(setup.camera),
        "state": asdict(setup.state or State()),
        "lesson": lesson,
    }
    return {key: value for key, value in table.items() if value}


def _embedded(scene: Scene, hidden: bool = False) -> str:
    tables = [{**({"hidden": True} if hidden else {}), **meshes.as_table(scene)}]
    if scene.hidden:
        tables = [
            {"hidden": item.hidden, **meshes.as_table(item.scene)} for item in items_of(scene)
        ]
    return "\n".join(toml_lines({"object": tables})) + "\n"


def _keeping_typed_objects(path: Path, scene: Scene, head: str) -> str | None:
    """The open file's own text under a new `head`, if that is still exactly this scene."""
    with suppress(OSError, SceneError):
        if scene.files and path.samefile(scene.files[0]):
            text, root = parse(read_bytes(path))
            preface, typed = _split(text.replace("\r\n", "\n"))
            reader, objects = Reader(), []
            for entry, own_text in zip(root.items("object"), typed):
                made = replace(reader.one_object(table := Table(entry), Source(path)), hidden=())
                lasts = _will_last(table, made, path.parent)
                objects.append(
                    f"\n{own_text.strip()}\n"
                    if lasts
                    else _embedded(made, table.get("hidden", False))
                )
            text = preface + head + "".join(objects)
            if _is_same(reader.contents(text.encode(), path), scene):
                return text
    return None


def _split(text: str) -> tuple[str, list[str]]:
    """The comments that open a scene file, and the text of each of its objects."""
    headers = list(_HEADER.finditer(text))
    objects: list[str] = []
    for header, stop in zip(headers, [*(header.start() for header in headers[1:]), len(text)]):
        if header.groups() == ("[", "object", "]"):
            objects.append("")
        if header[2] == "object" and objects:
            objects[-1] += text[header.start() : stop]
    preface = re.match(r"(?:[ \t]*(?:#.*)?\n)*+", text)
    return preface[0] if preface else "", objects


def _will_last(table: Table, made: Scene, folder: Path) -> bool:
    """Whether an object will be the same after the folder has moved and the gallery has changed."""
    if "model" not in table:
        return "gallery" not in table
    name = Path(table.text("model").replace("\\", "/"))
    relative = not name.is_absolute() and ".." not in name.parts
    inside = all(file.resolve().is_relative_to(folder.resolve()) for file in made.files)
    return relative and inside and name.suffix.lower() != SUFFIX


def _is_same(one: Scene, other: Scene) -> bool:
    arrays = [(scene.vertices, scene.colors, *scene.polygons) for scene in (one, other)]
    parts = [list(map(meshes.part_table, scene.objects)) for scene in (one, other)]
    if [place for place, _ in one.hidden] != [place for place, _ in other.hidden]:
        return False
    same_hidden = all(_is_same(a, b) for (_, a), (_, b) in zip(one.hidden, other.hidden))
    return all(map(np.array_equal, *arrays)) and parts[0] == parts[1] and same_hidden


def toml_lines(table: Mapping[str, Any], path: str = "") -> Iterator[str]:
    """TOML with each vector on one line, where tomli_w would give each number a line."""
    sections = {}
    for key, value in table.items():
        if key in ("object", "part") and path in ("", "object."):
            sections[key] = [(f"[[{path}{key}]]", item) for item in value]
        elif isinstance(value, Mapping) and path in ("", "object."):
            sections[key] = [(f"[{path}{key}]", value)]
        elif isinstance(value, list) and value and isinstance(value[0], list):
            yield from (f"{_key(key)} = [", *(f"    {_value(row)}," for row in value), "]")
        else:
            yield f"{_key(key)} = {_value(value)}"
    for key, tables in sections.items():
        for header, item in tables:
            yield from ("", header, *toml_lines(item, f"{path}{key}."))


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: object) -> str:
    match value:
        case None:
            return _value(fields.AUTOMATIC)
        case np.generic() | np.ndarray():
            return _value(value.tolist())
        case bytes():  # base64, which a literal string holds with no escapes
            return f"'{value.decode()}'"
        case Mapping():
            return f"{{ {', '.join(f'{_key(k)} = {_value(item)}' for k, item in value.items())} }}"
        case list() | tuple():
            return f"[{', '.join(map(_value, value))}]"
        case str():
            value = value.encode(errors="replace").decode()  # a file's name may not be Unicode
    try:
        return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
    except TypeError:
        raise SceneError(f"a scene file cannot hold {value!r}") from None
