"""Read a scene file. Each [[object]] is made, coloured, placed, set in motion and repeated."""

import math
import os
import re
import tomllib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from viewer.errors import SceneError
from viewer.files import read_bytes
from viewer.scene import compose, gallery, solids, values
from viewer.scene.editing import items_of
from viewer.scene.formats.models import read_model
from viewer.scene.formats.source import Source, is_remote, quoted, within
from viewer.scene.formats.table import Table
from viewer.scene.formats.text import encoding_doubt, legacy_readings, plain_text
from viewer.scene.objects import scaling, translation
from viewer.scene.scene import Scene
from viewer.scene.scenefile import fields, meshes
from viewer.scene.scenefile.shapes import SHAPES
from viewer.scene.size import MAX_OBJECTS
from viewer.scene.state import object_overrides

SUFFIX = ".toml"
MAX_DEPTH = 16  # of scene files inside scene files

# The key that says what an object is, and the other keys that come with it.
_KINDS: dict[str, tuple[str, ...]] = {
    "shape": (),
    "polygon": (),
    "vertices": ("faces", "part"),
    "packed": ("part",),
    "model": (),
    "gallery": (),
}
_LOOK_KEYS = (
    "name",
    "labels",
    "color",
    "colors",
    "opacity",
    "state",
    "motion",
    "repeat",
    "fit",
    "hidden",
)
_RESAVE = "save the file as UTF-8"
_OBJECT_HEADER = re.compile(r"(?m)^[ \t]*\[\[[ \t]*object[ \t]*\]\]")
# tomllib needs memory in the square of a dotted key's length.
_ENDLESS_KEY = re.compile(
    r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){64}"""
)


def read_file(path: Path) -> Scene:
    """Read a scene file or a model, as its suffix says."""
    return Reader().file(path)


def parse(data: bytes) -> tuple[str, Table]:
    """A scene file's text, and its tables."""
    with suppress(UnicodeDecodeError, SceneError):  # first as it is, which keeps its strings exact
        return _parse_text(data.decode("utf-8-sig"))
    try:
        return _parse_text(plain_text(data).decode())
    except SceneError as error:
        if not (doubt := encoding_doubt(data)):
            raise
        if names := [name for name, text in legacy_readings(data) if _is_toml(text)]:
            raise SceneError(f"{doubt}, but perhaps {' or '.join(names)}: {_RESAVE}") from None
        raise SceneError(f"{error}. Also, at {doubt}: {_RESAVE}") from None


def _is_toml(text: str) -> bool:
    with suppress(SceneError):
        return bool(_parse_text(text))
    return False


def _parse_text(text: str) -> tuple[str, Table]:
    if _ENDLESS_KEY.search(text):
        raise SceneError("a key is nested too deeply")
    try:
        return text, Table(tomllib.loads(text))
    except ValueError as error:
        raise SceneError(f"this is not valid TOML: {error}") from None


class Reader:
    """Makes each file and shape once, however often it is used."""

    def __init__(self) -> None:
        self._made: dict[object, Scene] = {}
        self._open: list[str] = []

    def file(self, path: Path) -> Scene:
        real = os.path.realpath(path)
        if path.suffix.lower() != SUFFIX:
            return self._once(real, lambda: read_model(path))
        with within(path):
            if real in self._open:
                raise SceneError("a scene file cannot include itself")
            if len(self._open) == MAX_DEPTH:
                raise SceneError(f"scene files are nested deeper than the limit of {MAX_DEPTH}")
            self._open.append(real)
            scene = self._once(real, lambda: self.contents(read_bytes(path), path))
            self._open.pop()
            return scene

    def contents(self, data: bytes, path: Path) -> Scene:
        """The scene that a file at `path` would be, if it held `data`."""
        text, root = parse(data)
        _check_version(root)
        root.allow(("version", *fields.SETUP_KEYS, "object"))
        setup, source = fields.setup(root), Source(path)
        if isinstance(root.get("object", None), dict):
            raise SceneError("write [[object]], with double brackets, above each object")
        if not root.items("object", ()):
            raise SceneError("there are no faces to draw: add an [[object]]")
        hidden: list[tuple[int, Scene]] = []
        scene = compose.joined(self._objects(text, root, source, hidden))
        files = tuple(dict.fromkeys([*source.files, *scene.files]))
        notes = (*scene.notes, *fields.ignored(setup))
        if doubt := encoding_doubt(data):
            notes += (f"{doubt}, and is taken as Windows-1252. If letters look wrong, {_RESAVE}",)
        return replace(
            scene, name=path.stem, setup=setup, files=files, notes=notes, hidden=tuple(hidden)
        )

    def one_object(self, table: Table, source: Source) -> Scene:
        with np.errstate(all="ignore"):  # an overflow is refused when the scene is made
            scene = _placed(_colored(self._geometry(table, source), table), table)
            scene = _described(scene, table)
            return _repeated(scene, table.table("repeat")) if "repeat" in table else scene

    def _objects(
        self, text: str, root: Table, source: Source, hidden: list[tuple[int, Scene]]
    ) -> Iterator[Scene]:
        """Those that show. The others go into `hidden`."""
        entries, shown = root.items("object"), 0
        for index, entry in enumerate(entries):
            try:
                made = self.one_object(table := Table(entry), source)
                if values.switch("hidden", table.get("hidden", False)):
                    parts = enumerate(items_of(replace(made, hidden=())), shown + len(hidden))
                    hidden += [(place, item.scene) for place, item in parts]
                else:
                    shown += len(made.objects)
                    yield made
            except SceneError as error:
                place, headers = f"object {index + 1}", list(_OBJECT_HEADER.finditer(text))
                if len(headers) == len(entries):
                    line = text.count("\n", 0, headers[index].start()) + 1
                    place += f" at line {line}"
                raise SceneError(f"{place}: {error}") from None

    def _geometry(self, table: Table, source: Source) -> Scene:
        kind = _kind(table)
        match kind:
            case "shape":
                name = table.text("shape")
                key = repr([table.get(key, None) for key in ("shape", *SHAPES[name].keys)])
                return compose.with_objects(
                    self._once(key, lambda: SHAPES[name].build(table)), name=name
                )
            case "polygon":
                polygon = solids.polygon(fields.rows(table, "polygon", 3, least=3))
                return compose.with_objects(polygon, name="polygon")
            case "vertices":
                return meshes.read_typed(table)
            case "packed":
                return meshes.read_packed(table)
            case "gallery":
                name = table.text("gallery")
                values.choice("gallery scene", name.partition(":")[0], list(gallery.ALL_SCENES))
                return self._once((kind, name), lambda: gallery.build(name))
            case _:
                return self._model(table.text("model"), source)

    def _model(self, name: str, source: Source) -> Scene:
        if is_remote(name):
            raise SceneError(f"the model {quoted(name)} is not local, and nothing is ever fetched")
        if not (path := source.find(name)):
            raise SceneError(f"the model {quoted(name)} is missing")
        scene = self.file(path)
        return replace(scene, notes=tuple(f"{path.name}: {note}" for note in scene.notes))

    def _once(self, key: Any, make: Callable[[], Scene]) -> Scene:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]


def _check_version(root: Table) -> None:
    if "version" not in root:
        root.allow(("version", *fields.SETUP_KEYS, "object"))
        raise SceneError(f"version is missing: begin the file with version = {fields.VERSION}")
    version = root.whole("version", low=1)
    if version > fields.VERSION:
        raise SceneError(
            f"version {version} needs a newer hsr-viewer; this one reads up to {fields.VERSION}"
        )


def _kind(table: Table) -> str:
    """Which kind of object this is, once all its keys are known to be valid."""
    kinds = [kind for kind in _KINDS if kind in table]
    common = (*_LOOK_KEYS, *fields.TRANSFORM_KEYS)
    if len(kinds) != 1:
        shape_keys = (key for shape in SHAPES.values() for key in shape.keys)
        table.allow(dict.fromkeys((*_KINDS, "faces", "part", *shape_keys, *common)))
        raise SceneError(f"an object needs exactly one of the keys {', '.join(_KINDS)}")
    own = SHAPES[table.choice("shape", SHAPES)].keys if "shape" in table else _KINDS[kinds[0]]
    table.allow((*kinds, *own, *common))
    return kinds[0]


def _colored(scene: Scene, table: Table) -> Scene:
    if "color" in table and "colors" in table:
        raise SceneError("an object takes color or colors, but not both")
    if "color" in table:
        scene = compose.painted(scene, fields.color("color", table.get("color")))
    if "colors" in table:
        in_turn = np.resize(fields.palette(table, "colors"), (scene.face_count, 4))
        scene = replace(scene, colors=in_turn)
    if "opacity" in table:
        colors = scene.colors.copy()
        colors[:, 3] = table.number("opacity", low=0, high=1)
        scene = replace(scene, colors=colors)
    return scene


def _bounds(scene: Scene) -> tuple[np.ndarray, float]:
    """The centre of the scene's bounding box, and half of its longest side."""
    used = np.zeros(len(scene.vertices), dtype=bool)
    used[scene.polygons.corners] = True
    low, high = scene.vertices[used].min(axis=0), scene.vertices[used].max(axis=0)
    return (low + high) / 2, float((high - low).max()) / 2


def _placed(scene: Scene, table: Table) -> Scene:
    if values.switch("fit", table.get("fit", False)):
        centre, reach = _bounds(scene)
        scene = compose.placed(scene, translation(-centre))
        scene = compose.placed(scene, scaling(np.ones(3) / (reach or 1)))
    if any(key in table for key in fields.TRANSFORM_KEYS):
        scene = compose.placed(scene, fields.transform(table))
    return scene


def _described(scene: Scene, table: Table) -> Scene:
    """The scene with the table's name, labels, state and motion on each of its objects."""
    objects = scene.objects
    if "name" in table:
        name, alone = table.text("name"), len(objects) == 1
        objects = tuple(replace(o, name=name if alone else f"{name}: {o.name}") for o in objects)
    if "labels" in table:
        if len(objects) > 1:
            raise SceneError(f"labels name the corners of one object, but this is {len(objects)}")
        objects = (replace(objects[0], labels=fields.labels(table, scene.polygons.corners)),)
    if "state" in table:
        own = fields.overrides(table.table("state"))
        merged = {old: object_overrides(dict(old + own)) for old in {o.overrides for o in objects}}
        objects = tuple(replace(o, overrides=merged[o.overrides]) for o in objects)
    if "motion" in table:
        motion = fields.motion(table.table("motion"), tuple(_bounds(scene)[0]))
        objects = tuple(replace(o, motion=motion) for o in objects)
    return replace(scene, objects=objects)


def _repeated(scene: Scene, table: Table) -> Scene:
    table.allow(("count", "step", "colors"))
    name = table.name("count")
    counts = [values.whole(name, count, 1, MAX_OBJECTS) for count in table.numbers("count", 3)]
    copies = compose.repeated(scene, counts, fields.triple(table, "step"))
    if "colors" not in table:
        return copies
    in_turn = np.resize(fields.palette(table, "colors"), (math.prod(counts), 4))
    colors = np.repeat(in_turn, scene.face_count, axis=0)
    colors[:, 3] *= copies.colors[:, 3]
    return replace(copies, colors=colors)
