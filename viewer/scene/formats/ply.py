"""Stanford PLY: a header that declares elements and their properties, then text or binary data."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from viewer.errors import SceneError, unknown
from viewer.scene.formats import assembly, ply_textures, records
from viewer.scene.formats.records import Columns, Element, Field
from viewer.scene.formats.source import Source, quoted, within
from viewer.scene.formats.text import number_lines, plain_text, wide_encoding
from viewer.scene.polygons import Polygons, offsets
from viewer.scene.scene import Scene
from viewer.scene.size import check_size
from viewer.text import counted

_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPE_NAMES = {
    "i1": "char int8",
    "u1": "uchar uint8 byte bool",
    "i2": "short int16",
    "u2": "ushort uint16",
    "i4": "int int32 long",
    "u4": "uint uint32 ulong",
    "i8": "int64",
    "u8": "uint64",
    "f2": "half float16",
    "f4": "float float32",
    "f8": "double float64",
}
_TYPES = {name: code for code, names in _TYPE_NAMES.items() for name in names.split()}
_ALIASES = {"vertices": "vertex", "faces": "face", "polygon": "face", "tristrip": "tristrips"}
_RGB = ("red green blue", "r g b", "diffuse_red diffuse_green diffuse_blue")
_ALPHA = ("alpha", "a", "diffuse_alpha", "opacity")
_END_HEADER = re.compile(rb"(?i)[\r\n][ \t]*end_header[ \t]*")


class _Table(NamedTuple):
    element: Element
    columns: Columns
    lines: np.ndarray | None = None
    surplus: np.ndarray | None = None  # how many more numbers each line has than are declared

    def place(self, index: int) -> str:
        return f"{self.element.name} {index}" if self.lines is None else f"line {self.lines[index]}"

    def has_numbers(self, *names: str) -> bool:
        return all(isinstance(self.columns.get(name), np.ndarray) for name in names)

    def numbers(self, *names: str) -> np.ndarray:
        return np.stack([self.columns[name] for name in names], axis=1, dtype=float)


def read(data: bytes, source: Source) -> Scene:
    if wide_encoding(data):
        data = plain_text(data)
    end = _END_HEADER.search(data)
    header = plain_text(data[: end.start() if end else 1000])
    if not re.match(rb"(?i)\s*ply\b", header):
        raise SceneError("line 1: this is no PLY file, which would begin with 'ply'")
    if not end:
        raise SceneError("the file is truncated in its header: there is no end_header")
    is_text, elements = _read_header(header, source)
    totals = {element.name: element.total for element in elements}
    if not totals.get("face") and not totals.get("tristrips"):
        points = counted(totals.get("vertex", 0), "point")
        raise SceneError(f"there are no faces to draw; it holds {points}")
    check_size(totals.get("face", 0), totals.get("vertex", 0))
    if is_text:
        text = b"\n" * header.count(b"\n") + b"\n" + plain_text(data[end.end() :])
        tables = _read_text(text, elements, source)
    else:
        tables = _read_binary(data, _body_start(data, end), elements, source)
    by_name = {table.element.name: table for table in tables if table.element.total}
    return _scene(by_name, ply_textures.image_names(header), source)


def _read_header(header: bytes, source: Source) -> tuple[bool, list[Element]]:
    encoding = ""
    elements: list[Element] = []
    fields: list[Field] = []
    for line, text in enumerate(header.decode().lower().split("\n"), 1):
        with within(f"line {line}"):
            match text.partition("#")[0].split():
                case ["format", encoding, *_]:
                    if encoding not in _BYTE_ORDERS:
                        raise SceneError(unknown("format", encoding, _BYTE_ORDERS))
                case ["element", name, count, *_] if re.fullmatch(r"\+?[0-9]{1,30}", count):
                    fields = []
                    elements.append(Element(_ALIASES.get(name, name), int(count), fields))
                case ["property", "list", length, item, name, *_] if elements:
                    fields.append(Field(name, _dtype(item, encoding), _dtype(length, encoding)))
                case ["property", kind, name, *_] if elements:
                    fields.append(Field(name, _dtype(kind, encoding)))
                case ["element" | "property", *_]:
                    raise SceneError(f"cannot understand {quoted(text.strip())}")
    return encoding == "ascii", [element for element in elements if element.fields]


def _dtype(name: str, encoding: str) -> np.dtype:
    if not encoding:
        raise SceneError("the format must be stated before the first property")
    if name not in _TYPES:
        raise SceneError(unknown("property type", name, _TYPES))
    return np.dtype(_BYTE_ORDERS[encoding] + _TYPES[name])


def _body_start(data: bytes, end: re.Match[bytes]) -> int:
    """Skip exactly one line end, since the data may begin with bytes that look like another."""
    lines_end_in_return = data[end.start()] == ord("\r")
    two_bytes = data.startswith(b"\r\n", end.end()) and not lines_end_in_return
    return min(end.end() + 1 + two_bytes, len(data))


def _read_packed(data: memoryview, at: int, elements: list[Element]) -> tuple[list[_Table], int]:
    """The tables, and how many bytes are left over."""
    tables = []
    for element in elements:
        columns, at = records.read_packed(data, at, element)
        tables.append(_Table(element, columns))
    return tables, len(data) - at


def _read_binary(data: bytes, start: int, elements: list[Element], source: Source) -> list[_Table]:
    tables, spare = _read_packed(memoryview(data), start, elements)
    if data[len(data) - spare :].strip(b"\r\n\0 "):
        source.skipped(spare, "byte", "that the header does not declare")
    return tables


def _read_text(text: bytes, elements: list[Element], source: Source) -> list[_Table]:
    """A record is a line, which may hold more than is declared; or else lines mean nothing."""
    if b"m" in text or b"M" in text:
        text = re.sub(rb"(?i)comment.*", b"", text)
    values, counts, lines = number_lines(text)
    wanted = sum(element.total for element in elements)
    if len(lines) != wanted:
        with suppress(SceneError):
            as_text = [element.as_text() for element in elements]
            packed, spare = _read_packed(records.bytes_of(values), 0, as_text)
            if not spare:
                return [_Table(element, table.columns) for element, table in zip(elements, packed)]
    if len(lines) < wanted:
        last = text.rstrip().count(b"\n") + 1 if len(lines) else text.count(b"\n")
        raise SceneError(
            f"line {last}: the file is truncated: "
            f"its header claims {wanted:,} records, but it holds {len(lines):,}"
        )
    source.skipped(len(lines) - wanted, "line", "that the header does not declare")
    tables, bounds = [], offsets(counts)
    for element in elements:
        own_bounds, own_lines = bounds[: element.total + 1], lines[: element.total]
        columns = records.read_lines(values, own_bounds, own_lines, element.as_text())
        declared = sum(1 + c.counts if isinstance(c, Polygons) else 1 for c in columns.values())
        tables.append(table := _Table(element, columns, own_lines, np.diff(own_bounds) - declared))
        _note_long_rows(table, source)
        bounds, lines = bounds[element.total :], lines[element.total :]
    return tables


def _note_long_rows(table: _Table, source: Source) -> None:
    if table.surplus is not None and (long := np.flatnonzero(table.surplus)).size:
        rows = counted(len(long), f"{table.element.name} row")
        colors = _colors(table)
        lost = colors is not None and np.isnan(colors[long]).any()
        source.note(
            f"{table.place(long[0])}: {rows} {'has' if len(long) == 1 else 'have'} more numbers "
            f"than the header declares, so {'the colours there' if lost else 'these'} are skipped"
        )


def _scene(tables: dict[str, _Table], images: list[str], source: Source) -> Scene:
    vertex = tables.get("vertex")
    if not vertex or not vertex.has_numbers("x", "y"):
        raise SceneError("the header declares no vertices with the properties x, y and z")
    if not vertex.has_numbers("z"):
        source.note("the vertices have no z, which is taken as 0")
        vertex.columns["z"] = np.zeros(vertex.element.total)
    points = vertex.numbers("x", "y", "z")
    assembly.check_points(points, vertex.place, source)

    parts = []
    for name, table in tables.items():
        if name in ("face", "tristrips"):
            polygons = _polygons(table, len(points))
            colors = _face_colors(table, polygons, tables)
            own = table.columns if name == "face" else {}
            ply_textures.paint(source, colors, polygons, images, own, vertex.columns)
            parts.append((polygons, colors))
        elif name not in ("vertex", "material"):
            source.skipped(table.element.total, f"{quoted(name)} record")
    polygons, colors = parts[0]
    if len(parts) > 1:
        others, other_colors = parts[1]
        corners = np.concatenate([polygons.corners, others.corners])
        polygons = Polygons.from_counts(corners, np.concatenate([polygons.counts, others.counts]))
        colors = np.concatenate([colors, other_colors])
    return assembly.assemble(source, points, polygons, colors)


def _polygons(table: _Table, vertex_count: int) -> Polygons:
    lists = {name: item for name, item in table.columns.items() if isinstance(item, Polygons)}
    names: list[str] = [name for name in ("vertex_indices", "vertex_index") if name in lists]
    names += [name for name in lists if "tex" not in name.replace("vertex", "")]
    if not names:
        raise SceneError(f"the element {table.element.name} has no list of vertex_indices")
    polygons = lists[names[0]]
    if table.element.name == "face":
        return assembly.checked_indices(polygons, vertex_count, table.place)
    strips = np.insert(polygons.corners.astype(float), polygons.starts[1:-1], -1)
    strips[strips == 0xFFFFFFFF] = -1
    polygons = Polygons.from_lists(assembly.strip_triangles(strips))
    return assembly.checked_indices(polygons, vertex_count, lambda k: f"strip triangle {k}")


def _face_colors(face: _Table, polygons: Polygons, tables: dict[str, _Table]) -> np.ndarray:
    """The face's own colour wins over its vertices', and theirs over a material's."""
    colors = assembly.plain_colors(len(polygons.starts) - 1)
    is_polygon = face.element.name == "face"
    own = _colors(face) if is_polygon else None
    if own is not None and not np.isnan(own).any():
        assembly.overlay(colors, own)
        return colors
    if (corners := _colors(tables["vertex"])) is not None:
        assembly.overlay(colors, assembly.face_means(corners, polygons))
    elif "material" in tables and (palette := _colors(tables["material"])) is not None:
        if is_polygon and face.has_numbers("material_index"):
            assembly.overlay(colors, _look_up(palette, face))
        elif tables["vertex"].has_numbers("material_index"):
            corners = _look_up(palette, tables["vertex"])
            assembly.overlay(colors, assembly.face_means(corners, polygons))
    if own is not None:
        assembly.overlay(colors, own)
    return colors


def _look_up(palette: np.ndarray, table: _Table) -> np.ndarray:
    index = table.columns["material_index"]
    known = (index >= 0) & (index < len(palette))
    return np.where(known[:, None], palette[np.where(known, index, 0).astype(int)], np.nan)


def _colors(table: _Table) -> np.ndarray | None:
    """RGB or RGBA in 0..1 for each record, if the element has colours. NaN where unknown."""
    rgb = next((names.split() for names in _RGB if table.has_numbers(*names.split())), None)
    if not rgb:
        return None
    alpha = [name for name in _ALPHA if table.has_numbers(name)][:1]
    colors = np.hstack([_channels(table, names) for names in (rgb, alpha) if names])
    if table.surplus is not None:
        # What is undeclared may stand before the colour, unless it can only be the opacity.
        colors[table.surplus > (0 if alpha else 1)] = np.nan
    return colors


def _channels(table: _Table, names: list[str]) -> np.ndarray:
    values = table.numbers(*names)
    dtype = next(field.dtype for field in table.element.fields if field.name == names[0])
    if dtype.kind == "f" or (values % 1).any():
        return assembly.unit_colors(values)
    if dtype.itemsize == 1:
        values[values < 0] += 256  # declared as char, but meant as uchar
    return np.clip(values / (65535 if values.max() > 255 else 255), 0, 1).astype(np.float32)
