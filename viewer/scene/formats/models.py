"""Choose the reader for a model file."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from viewer.errors import SceneError, unknown
from viewer.files import read_bytes
from viewer.scene.formats import gltf, obj, off, ply, stl
from viewer.scene.formats.source import Source, within
from viewer.scene.formats.text import plain_text
from viewer.scene.scene import Scene

Reader = Callable[[bytes, Source], Scene]

READERS: dict[str, Reader] = {
    ".obj": obj.read,
    ".stl": stl.read,
    ".ply": ply.read,
    ".off": off.read,
    ".gltf": gltf.read,
    ".glb": gltf.read,
}
# These beginnings outrank the suffix.
_SIGNATURES: dict[bytes, Reader] = {
    rb"glTF[\1\2]\0\0\0": gltf.read,
    rb"(?i)ply\s+(format|comment)\s": ply.read,
    rb"(ST)?C?N?4?n?OFF\s+\d+\s+\d+\s": off.read,
    rb"(?i)solid.*\s+facet\s+normal\s": stl.read,
}
_IMPOSTORS = {
    rb"\x1f\x8b\x08": "gzip compression is not supported: unpack the file first",
    rb"PK\x03\x04": "zip compression is not supported: unpack the file first",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": (
        "this compression is not supported: unpack the file first"
    ),
    rb"DRACO[\1\2]": "Draco compression is not supported: export the model without it",
    rb"version \S+git-lfs": "this is a Git LFS pointer, not the model: run `git lfs pull`",
    rb"(?i)\s*<(!doctype html|html)": "this is a web page, not a model: download the raw file",
}


def read_model(path: Path) -> Scene:
    # Files may hold any bits as numbers. The readers check the results instead.
    with within(path), np.errstate(all="ignore"):
        data = read_bytes(path)
        return _reader(data, path.suffix.lower())(data, Source(path))


def _reader(data: bytes, suffix: str) -> Reader:
    if not data:
        raise SceneError("the file is empty: there are no faces to draw")
    for signature, complaint in _IMPOSTORS.items():
        if re.match(signature, data[:100]):
            raise SceneError(complaint)
    start = plain_text(data[:400])
    for signature, reader in _SIGNATURES.items():
        if re.match(signature, start):
            return reader
    if suffix not in READERS:
        raise SceneError(unknown("file type", suffix, [*READERS, ".toml"]))
    return READERS[suffix]
