"""The two compressions of glTF: Draco for whole primitives, and meshopt for buffer views."""

import io
from importlib import import_module
from types import ModuleType

import numpy as np

from viewer.errors import SceneError
from viewer.limits import MAX_VERTICES
from viewer.scene.formats.table import Table
from viewer.scene.size import check_size

DRACO = "KHR_draco_mesh_compression"
MESHOPT = ("EXT_meshopt_compression", "KHR_meshopt_compression")

_DRACO_MESH, _SEQUENTIAL = b"DRACO\2\2\1", 0  # version 2.2, which glTF prescribes
_INDEX_STRIDES = (2, 4)
_STRIDES = {"ATTRIBUTES": range(4, 257, 4), "TRIANGLES": _INDEX_STRIDES, "INDICES": _INDEX_STRIDES}
_FILTER_STRIDES = {
    "NONE": range(257),
    "OCTAHEDRAL": (4, 8),
    "QUATERNION": (8,),
    "EXPONENTIAL": range(4, 257, 4),
    "COLOR": (4, 8),
}
_BEST_RATIO = 1024  # of meshopt, whose cheapest code is 2 bits for a byte of 256 elements


class MissingDecoder(SceneError):
    pass


def decode_draco(data: memoryview, ids: Table) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The (n, 3) triangles, and the rows of each attribute that `ids` names."""
    library = _library("DracoPy", "Draco")
    check_size(*_draco_claims(io.BytesIO(data)))
    try:
        mesh = library.decode(bytes(data))
        triangles = np.reshape(mesh.faces, (-1, 3))
        items = (item for item in mesh.attributes if np.ndim(item["data"]) == 2)
        by_id = {item["unique_id"]: item["data"] for item in items}
    except Exception:  # the binding raises errors of many types
        raise SceneError("its Draco data is damaged or truncated, or has no faces") from None
    found = {key: by_id[ids.whole(key)] for key in ids.entries if ids.whole(key) in by_id}
    if "POSITION" not in found or not len(triangles):
        raise SceneError("its Draco data has no faces, or not the POSITION that is named")
    return triangles, found


def _draco_claims(file: io.BytesIO) -> tuple[int, int]:
    """The triangles and vertices that a header claims, which the library allocates unchecked."""

    def varint() -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = ord(file.read(1) or b"\0")
            value |= (byte & 127) << shift
            if byte < 128:
                break
        return value

    def skip_name() -> bool:
        return bool(file.read(ord(file.read(1) or b"\0")))

    def skip_metadata() -> None:
        for _ in range(varint()):
            if not skip_name():
                return
            file.read(min(varint(), 1 << 30))
        for _ in range(varint()):
            if not skip_name():
                return
            skip_metadata()

    header = file.read(11)
    if len(header) < 11 or not header.startswith(_DRACO_MESH):
        return 0, 0
    if header[10] & 0x80:
        for _ in range(min(varint(), 256)):  # that of each attribute, and then the mesh's
            varint()
            skip_metadata()
        skip_metadata()
    if header[8] == _SEQUENTIAL:
        return varint(), varint()
    file.read(1)
    vertices = varint()
    return varint(), vertices


def decode_meshopt(data: memoryview, layout: Table) -> memoryview:
    """A buffer view's bytes, given those that its extension, `layout`, points to."""
    mode = layout.choice("mode", _STRIDES)
    kind = layout.choice("filter", _FILTER_STRIDES if mode == "ATTRIBUTES" else ["NONE"], "NONE")
    count, stride = layout.whole("count", high=MAX_VERTICES), layout.whole("byteStride")
    if stride not in _STRIDES[mode] or stride not in _FILTER_STRIDES[kind]:
        raise SceneError(f"{layout.name('byteStride')} cannot be {stride} for this mode and filter")
    if mode == "TRIANGLES" and count % 3:
        raise SceneError(f"{layout.name('count')} must be a multiple of 3, not {count}")
    damaged = SceneError(f"{layout.path}: the meshopt data is damaged or truncated")
    if count * stride > _BEST_RATIO * len(data):
        raise damaged
    library = _library("meshopt", "meshopt")
    try:
        rows = library.decode_gltf_buffer(bytes(data), count, stride, mode, kind)
    except (ValueError, RuntimeError):
        raise damaged from None
    return rows.reshape(-1).view(np.uint8).data


def _library(package: str, compression: str) -> ModuleType:
    try:
        return import_module(package)
    except ImportError:
        raise MissingDecoder(
            f"{compression} compression needs the package {package}, which is missing or does not "
            f"load on this system. Run: pip install {package}"
        ) from None
