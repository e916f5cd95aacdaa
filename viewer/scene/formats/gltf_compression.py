"""The two compressions of glTF: Draco for whole primitives, and meshopt for buffer views."""

from importlib import import_module
from types import ModuleType

import numpy as np

from viewer.errors import SceneError
from viewer.limits import MAX_VERTICES
from viewer.scene.formats.table import Table

DRACO = "KHR_draco_mesh_compression"
MESHOPT = ("EXT_meshopt_compression", "KHR_meshopt_compression")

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
