"""The primitives of a glTF mesh: triangles, and the attributes of their vertices."""

import numpy as np

from viewer.errors import SceneError
from viewer.scene.formats import assembly
from viewer.scene.formats.gltf_compression import DRACO, decode_draco
from viewer.scene.formats.gltf_data import Document
from viewer.scene.formats.source import Source, within
from viewer.scene.formats.table import Table
from viewer.scene.polygons import Polygons

_TRIANGLES, _STRIP, _FAN = 4, 5, 6  # the lower modes are points and lines


def triangle_count(document: Document, primitive: Table) -> int:
    mode, attributes = primitive.whole("mode", _TRIANGLES, high=_FAN), primitive.table("attributes")
    if mode < _TRIANGLES or "POSITION" not in attributes:
        return 0
    table, key = (primitive, "indices") if "indices" in primitive else (attributes, "POSITION")
    count = document.count(table, key)
    return count // 3 if mode == _TRIANGLES else max(count - 2, 0)


class Primitive:
    """One that has triangles. These index the rows of `points` and of every `attribute`."""

    def __init__(self, document: Document, source: Source, table: Table) -> None:
        self.table, self.attributes, self._document = table, table.table("attributes"), document
        self._decoded: dict[str, np.ndarray] = {}
        is_stored = "bufferView" in document.follow(self.attributes, "POSITION", "accessors")
        if DRACO in table.table("extensions") and not is_stored:
            draco = table.table("extensions").table(DRACO)
            data = document.view_bytes(draco)
            with within(table.path):
                triangles, self._decoded = decode_draco(data, draco.table("attributes"))
            self._count = len(self._rows(self.attributes, "POSITION", ("VEC3",)))
            self.triangles = _checked(triangles.ravel(), self._count, table).reshape(-1, 3)
        else:
            self._count = len(self._rows(self.attributes, "POSITION", ("VEC3",)))
            self.triangles = _triangles(document, source, table, self._count)
        self._used: np.ndarray | slice = slice(self._count)
        if self.triangles.size < self._count:  # primitives may share one large set of vertices
            self._used, renumbered = np.unique(self.triangles, return_inverse=True)
            self.triangles = renumbered.reshape(-1, 3)
        self.points = self.attribute("POSITION", "VEC3")

    def attribute(
        self, key: str, *types: str, normalized: bool = False, target: Table | None = None
    ) -> np.ndarray:
        """The primitive's own values, or those of one of its morph targets."""
        table = target or self.attributes
        rows = self._rows(table, key, types)
        if len(rows) < self._count:
            raise SceneError(f"{table.name(key)} has fewer elements than there are vertices")
        return self._document.real(table, key, rows[self._used], normalized)

    def _rows(self, table: Table, key: str, types: tuple[str, ...]) -> np.ndarray:
        if table is not self.attributes or key not in self._decoded:
            return self._document.rows(table, key, *types)
        rows = self._decoded[key]
        if f"VEC{rows.shape[1]}" not in types:
            raise SceneError(f"{table.name(key)} must be {' or '.join(types)} in the Draco data")
        return rows


def _checked(order: np.ndarray, count: int, primitive: Table) -> np.ndarray:
    listed = Polygons(order, np.array([0, len(order)]))
    return assembly.checked_indices(listed, count, lambda _: primitive.path).corners


def _triangles(document: Document, source: Source, primitive: Table, count: int) -> np.ndarray:
    if "indices" in primitive:
        order = _checked(document.rows(primitive, "indices", "SCALAR")[:, 0], count, primitive)
    else:
        order = np.arange(count)
    mode = primitive.whole("mode", _TRIANGLES)
    if mode == _STRIP:
        return assembly.strip_triangles(order)
    if mode == _FAN:
        return np.column_stack([order[1:-1], order[2:], np.full(len(order) - 2, order[0])])
    if len(order) % 3:
        source.note(f"skipped an incomplete triangle at the end of {primitive.path}")
    return order[: len(order) // 3 * 3].reshape(-1, 3)
