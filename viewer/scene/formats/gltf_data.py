"""The containers of glTF 2: JSON or GLB, and the buffers and accessors that hold its numbers."""

import binascii
import json
import re
import struct
from urllib.parse import unquote, unquote_to_bytes

import numpy as np

from viewer.errors import SceneError
from viewer.limits import MAX_VERTICES
from viewer.scene import values
from viewer.scene.formats.gltf_compression import DRACO, MESHOPT, MissingDecoder, decode_meshopt
from viewer.scene.formats.source import Source, is_remote, quoted, within
from viewer.scene.formats.table import Table
from viewer.scene.formats.text import plain_text

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5124: "<i4", 5125: "<u4"}
_COMPONENTS |= {5126: "<f4", 5130: "<f8"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_READ_EXTENSIONS = {
    DRACO,
    *MESHOPT,
    "EXT_mesh_gpu_instancing",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
    "MSFT_texture_dds",
}
# An extension with one of these words in its name leaves the shape as it is.
_APPEARANCE = re.compile(
    r"(?i)(^|_)(material|texture|image|light|lightmap|technique|shader|blend|packing|environment"
    r"|outline|animation|audio|interactivity|physic|selectability|hoverability|xmp|metadata"
    r"|feature|lod|rtc|vrm)s?(_|$)"
)
_OLD_VERSION = "this is glTF {}, but only glTF 2 can be read: convert it"


class Document:
    """A glTF file's JSON, and the arrays behind it."""

    def __init__(self, data: bytes, source: Source) -> None:
        text, self._binary = _split_glb(data) if data.startswith(b"glTF") else (data, None)
        self.root = Table(_parse_json(text))
        self._source = source
        self._buffers: dict[str, memoryview] = {}
        self._decoded_views: dict[str, memoryview] = {}
        _check_version(self.root)
        for extension in map(str, self.root.items("extensionsRequired", ())):
            if extension in _READ_EXTENSIONS:
                continue
            if not _APPEARANCE.search(extension):
                raise SceneError(
                    f"extensionsRequired: the extension {quoted(extension)} may change the shape, "
                    "and is not supported"
                )
            source.note(f"skipped the extension {quoted(extension)}, which changes no shape")

    def index(self, collection: str, value: object, place: str) -> int:
        index, count = values.whole(place, value), len(self.root.items(collection, ()))
        if not 0 <= index < count:
            raise SceneError(f"{place} is {index}, out of range: there are {count} {collection}")
        return index

    def entry(self, collection: str, index: int) -> Table:
        return Table(self.root.items(collection)[index], f"{collection}[{index}]")

    def follow(self, table: Table, key: str, collection: str) -> Table:
        """The entry of `collection` whose index is `table[key]`."""
        return self.entry(collection, self.index(collection, table.get(key), table.name(key)))

    def count(self, table: Table, key: str) -> int:
        """The number of rows that an accessor claims."""
        return self.follow(table, key, "accessors").whole("count")

    def rows(self, table: Table, key: str, *types: str) -> np.ndarray:
        """The accessor that `table[key]` points to, as it is stored, one element in each row."""
        accessor = self.follow(table, key, "accessors")
        shape = accessor.whole("count", high=MAX_VERTICES), _WIDTHS[accessor.choice("type", types)]
        dtype = _component(accessor)
        if "bufferView" in accessor:
            rows = self._view(accessor, shape, dtype)
        else:
            rows = np.zeros(shape, dtype)
        if "sparse" in accessor:
            rows = rows.copy() if "bufferView" in accessor else rows
            self._substitute(rows, accessor.table("sparse"))
        return rows

    def real(
        self, table: Table, key: str, rows: np.ndarray, normalized: bool = False
    ) -> np.ndarray:
        """What some of an accessor's `rows` mean: integers may stand for fractions."""
        normalized = normalized or bool(self.follow(table, key, "accessors").get("normalized", 0))
        if normalized and rows.dtype.kind != "f":
            return np.maximum(rows / np.iinfo(rows.dtype).max, -1)
        return rows.astype(float)

    def _substitute(self, rows: np.ndarray, sparse: Table) -> None:
        count, indices = sparse.whole("count", high=len(rows)), sparse.table("indices")
        at = self._view(indices, (count, 1), _component(indices))[:, 0]
        if at.dtype.kind == "f" or ((at < 0) | (at >= len(rows))).any():
            raise SceneError(
                f"{indices.path}: an index is out of range of the {len(rows)} elements"
            )
        rows[at] = self._view(sparse.table("values"), (count, rows.shape[1]), rows.dtype)

    def view_bytes(self, user: Table) -> memoryview:
        """What the `bufferView` of `user` holds, once it is decompressed."""
        view = self.follow(user, "bufferView", "bufferViews")
        name = next((name for name in MESHOPT if name in view.table("extensions")), None)
        if not name:
            return self._stored_bytes(view)
        if view.path not in self._decoded_views:
            layout = view.table("extensions").table(name)
            try:
                self._decoded_views[view.path] = decode_meshopt(self._stored_bytes(layout), layout)
            except MissingDecoder:
                if "uri" not in self.follow(view, "buffer", "buffers"):
                    raise
                return self._stored_bytes(view)  # the file has a plain copy too
        return self._decoded_views[view.path]

    def _stored_bytes(self, view: Table) -> memoryview:
        buffer = self._buffer(self.follow(view, "buffer", "buffers"))
        start = view.whole("byteOffset", 0)
        stop = start + view.whole("byteLength")
        if stop > len(buffer):
            raise SceneError(
                f"{view.path} ends at byte {stop:,}, but its buffer is truncated at {len(buffer):,}"
            )
        return buffer[start:stop]

    def _view(self, user: Table, shape: tuple[int, int], dtype: np.dtype) -> np.ndarray:
        view, data = self.follow(user, "bufferView", "bufferViews"), self.view_bytes(user)
        if shape[0] == 0:
            return np.zeros(shape, dtype)
        size = shape[1] * dtype.itemsize
        stride = view.whole("byteStride", 0, high=1 << 16) or size
        offset = user.whole("byteOffset", 0)
        needed = offset + stride * (shape[0] - 1) + size
        if needed > len(data):
            raise SceneError(
                f"{user.path} needs {needed:,} bytes, but {view.path} has only {len(data):,}"
            )
        return np.ndarray(shape, dtype, data, offset, (stride, dtype.itemsize))

    def _buffer(self, buffer: Table) -> memoryview:
        if buffer.path not in self._buffers:
            uri = buffer.text("uri", "")
            with within(buffer.path):
                self._buffers[buffer.path] = self._contents(uri)
        return self._buffers[buffer.path]

    def _contents(self, uri: str) -> memoryview:
        if not uri:
            if self._binary is None:
                raise SceneError("it has no uri, and the file has no binary chunk")
            return self._binary
        if is_data_uri(uri):
            return memoryview(decode_data_uri(uri))
        path = self._source.find(unquote(uri)) or self._source.find(uri)
        if not path:
            why = "is not local, and nothing is ever fetched" if is_remote(uri) else "is missing"
            raise SceneError(f"the file {quoted(uri)} {why}")
        return memoryview(self._source.read(path))


def _check_version(root: Table) -> None:
    asset = root.table("asset")
    version = str(asset.get("version", "2.0"))
    if isinstance(root.get("meshes", None), dict):
        version = "1.0"
    if version.partition(".")[0] != "2":
        raise SceneError(_OLD_VERSION.format(version))
    least = re.match(r"(\d{1,9})(?:\.(\d{1,9}))?", str(asset.get("minVersion", "2.0")))
    if least and (int(least[1]), int(least[2] or 0)) > (2, 0):
        raise SceneError(
            f"asset.minVersion: the file needs glTF {least[0]}, but only glTF 2.0 can be read"
        )


def _component(table: Table) -> np.dtype:
    return np.dtype(_COMPONENTS[table.choice("componentType", _COMPONENTS)])


def is_data_uri(uri: str) -> bool:
    return uri[:5].lower() == "data:"


def decode_data_uri(uri: str) -> bytes:
    kind, _, payload = uri.encode(errors="replace").partition(b",")
    data = unquote_to_bytes(payload)
    if not kind.lower().endswith(b";base64"):
        return data
    try:
        return binascii.a2b_base64(data.translate(bytes.maketrans(b"-_", b"+/")) + b"==")
    except binascii.Error:
        raise SceneError("its base64 data is damaged or truncated") from None


def _parse_json(data: bytes) -> object:
    try:
        return json.loads(plain_text(data).decode().rstrip("\0 \n\x1a"), strict=False)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise SceneError(f"{place}: the JSON is damaged or truncated: {error.msg}") from None
    except ValueError:
        raise SceneError("the JSON holds a number with too many digits") from None


def _split_glb(data: bytes) -> tuple[bytes, memoryview | None]:
    """The JSON chunk, and the binary chunk if there is one."""
    if len(data) < 20:
        raise SceneError(f"byte {len(data)}: the file is truncated in its header")
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise SceneError(_OLD_VERSION.format(version))
    chunks: dict[bytes, memoryview] = {}
    at = 12
    # Some exporters get the total length wrong, so only the chunks' own lengths are trusted.
    while at + 8 <= len(data) and (at < length or b"BIN\0" not in chunks):
        size, kind = struct.unpack_from("<I4s", data, at)
        if at + 8 + size > len(data):
            if at >= length:
                break
            raise SceneError(
                f"byte {at:,}: the file is truncated: "
                f"a chunk claims {size:,} bytes, but {len(data) - at - 8:,} are left"
            )
        chunks.setdefault(kind, memoryview(data)[at + 8 : at + 8 + size])
        at += 8 + size
    if b"JSON" not in chunks:
        raise SceneError("byte 12: there is no JSON chunk")
    return bytes(chunks[b"JSON"]), chunks.get(b"BIN\0")
