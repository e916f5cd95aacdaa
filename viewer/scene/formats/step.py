"""STEP, through Open CASCADE, which cuts its exact surfaces into triangles."""

import re
from dataclasses import replace

from viewer.errors import SceneError
from viewer.scene.camera import Z_UP
from viewer.scene.formats import extras, gltf
from viewer.scene.formats.source import Source
from viewer.scene.formats.text import plain_text
from viewer.scene.formats.unread import UNREAD
from viewer.scene.scene import Scene

_METRES = {
    "micrometre": 1e-6,
    "millimetre": 1e-3,
    "centimetre": 1e-2,
    "metre": 1.0,
    "kilometre": 1e3,
    "inch": 0.0254,
    "foot": 0.3048,
}
_CONTEXT = re.compile(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\s*\(([#\d\s,]*)")
_COMPLEX_ENTITY = re.compile(rb"(#\d+)\s*=\s*\(([^;]*+)")
_UNIT_NAME = re.compile(rb"CONVERSION_BASED_UNIT\s*\(\s*'(\w+)|(?:\.(\w+)\.\s*,\s*)?\.(METRE)\.")


def read(data: bytes, source: Source) -> Scene:
    text = plain_text(data)
    if re.search(rb"FILE_SCHEMA[\s(]*'IFC", text[:10_000]):
        raise SceneError(UNREAD[".ifc"])
    glb = extras.converted(extras.STEP, text, ".step")
    scene = gltf.read(glb, Source(source.path))  # whose notes would be about glTF
    if (unit := _unit(text)) != "millimetre":
        source.note_unit(unit)
    notes, files = tuple(source.notes), tuple(source.files)
    vertices = scene.vertices / _METRES[unit]
    return replace(scene, vertices=vertices, notes=notes, files=files, up=Z_UP)


def _unit(text: bytes) -> str:
    """The file's unit of length, or the millimetre if its parts differ."""
    assigned = {name for names in _CONTEXT.findall(text) for name in re.findall(rb"#\d+", names)}
    units = set()
    for name, entity in _COMPLEX_ENTITY.findall(text):
        if name in assigned and b"LENGTH_UNIT" in entity and (found := _UNIT_NAME.search(entity)):
            units.add(b"".join(found.groups(b"")).decode().lower())
    return units.pop() if len(units) == 1 and units <= _METRES.keys() else "millimetre"
