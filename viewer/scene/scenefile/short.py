"""Save a scene as a person would have typed it: named polygons, and nothing that is a default."""

import os
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from viewer.errors import SceneError
from viewer.files import atomic_write
from viewer.limits import MAX_TRACED_POLYGONS
from viewer.scene.camera import Camera, distance
from viewer.scene.editing import Item, items_of
from viewer.scene.scene import Scene, Setup
from viewer.scene.scenefile import meshes
from viewer.scene.scenefile.fields import color_name
from viewer.scene.scenefile.reading import Reader
from viewer.scene.scenefile.saving import setup_table, toml_lines
from viewer.scene.state import State

_CAMERA_DIGITS = 3  # significant ones, of its distance


def save_short(path: str | os.PathLike[str], scene: Scene, setup: Setup) -> None:
    """Unlike a saved view, it rounds the camera, and leaves to the defaults what it can."""
    if scene.face_count > MAX_TRACED_POLYGONS:
        raise SceneError(f"A short file holds up to {MAX_TRACED_POLYGONS} polygons: save a view.")
    items, table = items_of(scene), setup_table(setup)
    if all(item.hidden for item in items):
        raise SceneError(f"cannot write {path}: the scene has no polygon that shows")
    table |= {
        "state": _changed(setup.state or State()),
        "camera": setup.camera and _camera(setup.camera),
    }
    table = {key: value for key, value in table.items() if value}
    lines = toml_lines(_plain({**table, "object": [_object(item) for item in items]}))
    text = "\n".join(lines).encode() + b"\n"
    Reader().contents(text, Path(path))  # never write what would not open
    with atomic_write(Path(path)) as file:
        file.write(text)


def _changed(settings: State | Camera) -> dict[str, Any]:
    values = asdict(settings)
    return {f.name: values[f.name] for f in fields(settings) if values[f.name] != f.default}


def _camera(camera: Camera) -> dict[str, Any]:
    digits = _CAMERA_DIGITS - int(np.floor(np.log10(distance(camera)))) - 1
    places = {name: tuple(np.round(getattr(camera, name), digits)) for name in ("eye", "target")}
    return {
        **_changed(camera),
        **places,
        **({"fov": round(camera.fov, 3)} if camera.fov != 45 else {}),
    }


def _object(item: Item) -> dict[str, Any]:
    scene, (own,) = item.scene, item.scene.objects
    table = meshes.part_table(own)
    del table["first_face"]
    if own.quadric:  # only a part can hold one
        table = meshes.as_table(scene)
    elif scene.face_count == 1:
        if own.labels:
            table["labels"] = [own.labels[vertex] for vertex in scene.polygons.corners]
        table = {"name": own.name, "polygon": tuple(map(tuple, item.corners)), **table}
    else:
        mesh = meshes.as_table(scene)
        table = {"name": own.name, **{k: v for k, v in mesh.items() if k != "part"}, **table}
    if (scene.colors == scene.colors[0]).all():
        *rgb, opacity = (meshes.short(part) for part in scene.colors[0])
        table.pop("colors", None)
        table |= {"color": color_name(rgb), **({"opacity": opacity} if opacity < 1 else {})}
    return {**table, **({"hidden": True} if item.hidden else {})}


def _plain(value: Any) -> Any:
    """2, and not 2.0."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_plain, value))
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return value
