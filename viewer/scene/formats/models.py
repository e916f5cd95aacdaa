"""Choose the reader for a model file, which may have to be unpacked first."""

import re
from collections.abc import Callable
from pathlib import Path, PurePosixPath

import numpy as np

from viewer.errors import SceneError
from viewer.files import read_bytes
from viewer.scene.formats import assimp, collada, fbx, gltf, obj, off, ply, step, stl, threemf
from viewer.scene.formats.archives import GZIP, ZIP, Zip, ZipSource, gunzipped
from viewer.scene.formats.extras import EXTRAS
from viewer.scene.formats.source import Source, quoted, within
from viewer.scene.formats.text import plain_text
from viewer.scene.formats.unread import COMPANIONS, UNREAD, refuse_impostors
from viewer.scene.scene import Scene
from viewer.text import counted

Reader = Callable[[bytes, Source], Scene]

READERS: dict[str, Reader] = {
    ".obj": obj.read,
    ".stl": stl.read,
    ".ply": ply.read,
    ".off": off.read,
    ".gltf": gltf.read,
    ".glb": gltf.read,
    ".3mf": threemf.read,
    ".dae": collada.read,
    ".fbx": fbx.read,
    ".3ds": assimp.read_3ds,
    ".step": step.read,
    ".stp": step.read,
}
# Each suffix of a packed file, and what it leaves when it is taken off.
PACKED = {".gz": "", ".zip": "", ".stpz": ".stp", ".zae": "", ".kmz": ""}
# These beginnings outrank the suffix.
_SIGNATURES: dict[bytes, Reader] = {
    rb"glTF[\1\2]\0\0\0": gltf.read,
    rb"(?i)ply\s+(format|comment)\s": ply.read,
    rb"(ST)?C?N?4?n?OFF\s+\d+\s+\d+\s": off.read,
    rb"(?i)solid.*\s+facet\s+normal\s": stl.read,
    rb"Kaydara FBX Binary|; FBX \d": fbx.read,
    rb"\s*(<[?!][^>]*>\s*)*<COLLADA\s": collada.read,
    rb"\s*ISO-10303-21\s*;": step.read,
}
_MOST_LAYERS = 3  # of archives inside archives
_MOST_TRIED = 3  # of the models in a zip file


def read_model(path: Path) -> Scene:
    # Files may hold any bits as numbers. The readers check the results instead.
    with within(path), np.errstate(all="ignore"):
        return _read(read_bytes(path), Source(path), 0)


def _read(data: bytes, source: Source, layers: int) -> Scene:
    suffix = source.path.suffix.lower()
    if not data:
        raise SceneError("the file is empty: there are no faces to draw")
    start = plain_text(data[:400])
    for signature, reader in _SIGNATURES.items():
        if re.match(signature, start):
            return reader(data, source)
    if suffix in UNREAD:
        raise SceneError(UNREAD[suffix])
    refuse_impostors(data)
    if data.startswith((GZIP, ZIP)) and layers == _MOST_LAYERS:
        raise SceneError(f"archives are nested deeper than the limit of {_MOST_LAYERS}")
    if data.startswith(ZIP):
        return _read_zip(data, source, layers + 1)
    if suffix in PACKED and (data.startswith(GZIP) or _suffix(source.path.stem) in READERS):
        source.path = source.path.with_suffix(PACKED[suffix])
        if not data.startswith(GZIP):  # browsers unpack a download and keep its name
            return _read(data, source, layers)
    if data.startswith(GZIP):
        return _read(gunzipped(data), source, layers + 1)
    if suffix in PACKED:
        raise SceneError("this is neither a zip nor a gzip file, or it is damaged")
    if suffix == ".toml":
        raise SceneError("a scene file must be unpacked first")
    if suffix not in READERS:
        valid = ", ".join([*READERS, ".toml", ".gz", ".zip"])
        raise SceneError(COMPANIONS.get(suffix, f"unknown file type {suffix!r}; valid: {valid}"))
    return READERS[suffix](data, source)


def _read_zip(data: bytes, source: Source, layers: int) -> Scene:
    archive = Zip(data)
    if source.path.suffix.lower() == ".3mf" or threemf.is_package(archive):
        return threemf.read(data, source)
    names, failures = _models_in(archive), list[SceneError]()
    for name in names[:_MOST_TRIED]:
        inner = ZipSource(source, archive, name)
        for failure in failures:
            inner.note(f"could not open {failure}")
        if others := [other for other in names[len(failures) + 1 :] if _is_model(other)]:
            skipped = f"{counted(len(others), 'other model')}, such as {quoted(others[0])}"
            inner.note(f"opened {quoted(name)} and skipped {skipped}: unpack the file to choose")
        try:
            with within(name):
                return _read(archive.read(name), inner, layers)
        except SceneError as error:
            failures.append(error)
    raise failures[0]


def _models_in(archive: Zip) -> list[str]:
    """The largest that has a reader comes first. Failing those, one whose message will help."""
    names = sorted(archive.sizes, key=lambda name: (-archive.sizes[name], name))
    lacking = [suffix for extra in EXTRAS if not extra.is_installed() for suffix in extra.suffixes]
    if models := sorted(filter(_is_model, names), key=lambda name: _suffix(name) in lacking):
        return models
    for kinds in (PACKED, UNREAD, [".toml"]):
        if models := [name for name in names if _suffix(name) in kinds]:
            return models[:1]
    example = f", such as {quoted(names[0])}" if names else ""
    raise SceneError(f"there is no model among its {counted(len(names), 'file')}{example}")


def _is_model(name: str) -> bool:
    return _suffix(name.lower().removesuffix(".gz")) in READERS


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()
