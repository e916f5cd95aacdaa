"""Meshes inside a scene file, typed out or packed. They can hold any scene exactly."""

import base64
import zlib
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

import numpy as np

from viewer.errors import SceneError
from viewer.limits import MAX_TRIANGLES, MAX_VERTICES
from viewer.scene.compose import is_flat
from viewer.scene.formats.source import quoted
from viewer.scene.formats.table import Table
from viewer.scene.objects import QUADRICS, Quadric, SceneObject
from viewer.scene.polygons import Polygons
from viewer.scene.scene import Scene
from viewer.scene.scenefile import fields
from viewer.scene.size import check_size

_MOST_TYPED_OUT = 300  # vertices or faces
# Each packed array's type, and its largest length.
_PACKED = {
    "vertices": (np.dtype(("<f8", 3)), MAX_VERTICES),
    "counts": (np.dtype("<i4"), MAX_TRIANGLES),
    "corners": (np.dtype("<i4"), 3 * MAX_TRIANGLES),
    "colors": (np.dtype(("<f4", 4)), MAX_TRIANGLES),
}


def read_typed(table: Table) -> Scene:
    faces = table.items("faces")
    for number, face in enumerate(faces):
        if not isinstance(face, list) or any(type(k) is not int or abs(k) >> 62 for k in face):
            raise SceneError(f"faces[{number}] must be a list of indices, not {quoted(face)}")
    return _with_parts(Scene.from_arrays(fields.rows(table, "vertices", 3, least=1), faces), table)


def read_packed(table: Table) -> Scene:
    packed = table.table("packed")
    packed.allow(_PACKED)
    vertices, counts, corners, colors = (_unpack(packed, key) for key in _PACKED)
    if counts.sum(dtype=np.int64) != len(corners):
        raise SceneError("packed.counts must add up to the length of packed.corners")
    return _with_parts(Scene(vertices, Polygons.from_counts(corners, counts), colors), table)


def as_table(scene: Scene) -> dict[str, Any]:
    """The object table that reads back as exactly these polygons and objects."""
    parts = {"part": [part_table(item) for item in scene.objects]}
    corners, starts = scene.polygons
    if max(len(scene.vertices), scene.face_count) > _MOST_TYPED_OUT:
        arrays = scene.vertices, scene.polygons.counts, corners, scene.colors
        return {"packed": dict(zip(_PACKED, map(_pack, _PACKED, arrays))), **parts}
    one_color = (scene.colors == scene.colors[0]).all()
    return {
        "vertices": scene.vertices.tolist(),
        "faces": [corners[start:stop].tolist() for start, stop in pairwise(starts)],
        "colors": [list(map(short, rgba)) for rgba in scene.colors[: 1 if one_color else None]],
        **parts,
    }


def short(value: np.float32) -> float:
    """0.9, not 0.8999999761581421."""
    short = float(str(value))
    return short if np.float32(short) == value else float(value)


def _pack(key: str, array: np.ndarray) -> bytes:
    return base64.b64encode(zlib.compress(array.astype(_PACKED[key][0].base).tobytes(), 1))


def _unpack(packed: Table, key: str) -> np.ndarray:
    dtype, longest = _PACKED[key]
    text, stream = packed.text(key), zlib.decompressobj()
    try:
        data = stream.decompress(base64.b64decode(text), longest * dtype.itemsize + 1)
    except (ValueError, zlib.error):
        data = b""
    if len(data) > longest * dtype.itemsize:
        raise SceneError(f"{packed.name(key)} exceeds the limit of {longest:,} entries")
    if not data or not stream.eof or len(data) % dtype.itemsize:
        raise SceneError(f"{packed.name(key)} is damaged or truncated")
    return np.frombuffer(data, dtype)


def part_table(item: SceneObject) -> dict[str, Any]:
    table: dict[str, Any] = {"name": item.name, "first_face": item.first_face}
    if item.labels:
        table["labels"] = list(item.labels)
    if item.overrides:
        table["state"] = dict(item.overrides)
    if item.motion:
        table["motion"] = asdict(item.motion)
    if item.quadric:
        table["quadric"] = {"kind": item.quadric.kind, "matrix": item.quadric.matrix.T[:3].tolist()}
    return table


def _with_parts(scene: Scene, table: Table) -> Scene:
    check_size(objects=len(table.items("part", ())))
    objects: list[SceneObject] = []
    for part in table.tables("part"):
        part.allow(("name", "first_face", "labels", "state", "motion", "quadric"))
        span = (objects[-1].first_face + 1, scene.face_count - 1) if objects else (0, 0)
        item = SceneObject(
            part.text("name", "part"),
            part.whole("first_face", 0, *span),
            fields.overrides(part.table("state")) if "state" in part else (),
            fields.motion(part.table("motion"), (0, 0, 0)) if "motion" in part else None,
            _quadric(part.table("quadric")) if "quadric" in part else None,
        )
        objects.append(item)
    starts = scene.polygons.starts[[*(item.first_face for item in objects), scene.face_count]]
    for number, part in enumerate(table.tables("part")):
        if "labels" in part:
            corners = scene.polygons.corners[starts[number] : starts[number + 1]]
            objects[number] = replace(objects[number], labels=fields.labels(part, corners))
    return replace(scene, objects=tuple(objects) or (SceneObject("mesh"),))


def _quadric(table: Table) -> Quadric:
    table.allow(("kind", "matrix"))
    matrix = fields.matrix(table)
    if is_flat(matrix):
        raise SceneError(f"{table.name('matrix')} must not flatten the solid")
    return Quadric(table.choice("kind", QUADRICS), matrix)
