"""Geomview's OFF: the counts, then the vertices, then the faces, as text or big-endian binary."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.scene.formats import assembly, records
from viewer.scene.formats.records import TEXT_NUMBER, Element, Field
from viewer.scene.formats.source import Source
from viewer.scene.formats.text import join_continued_lines, number_lines, plain_text
from viewer.scene.polygons import Polygons, offsets, runs
from viewer.scene.scene import Scene
from viewer.scene.size import check_size

_PREAMBLE = rb"(?:\s|#[^\n]*)*+"
_KEYWORD = re.compile(_PREAMBLE + rb"((?:ST|[CN4])*+)OFF([ \t]+BINARY[^\n]*\n)?", re.IGNORECASE)
_INT, _FLOAT = np.dtype(">i4"), np.dtype(">f4")


class _Layout(NamedTuple):
    """What the letters before OFF say of each vertex, in the order of its numbers."""

    states_dimension: bool = False  # n
    homogeneous: bool = False  # 4
    normal: bool = False  # N
    color: bool = False  # C
    texture: bool = False  # ST
    dimension: int = 3

    @classmethod
    def of(cls, letters: bytes) -> "_Layout":
        if letters.isupper() or not letters.endswith(b"n"):
            return cls(False, *(letter in letters.upper() for letter in (b"4", b"N", b"C", b"ST")))
        return cls.of(letters[:-1].upper())._replace(states_dimension=True)

    @property
    def before_color(self) -> int:
        return self.dimension + self.homogeneous + 3 * self.normal

    @property
    def width(self) -> int:
        return self.before_color + 4 * self.color + 2 * self.texture


class _Body(NamedTuple):
    vertices: Polygons  # each vertex's numbers
    faces: Polygons
    face_colors: Polygons  # each face's numbers after its corners
    vertex_place: assembly.Place = "vertex {}".format
    face_place: assembly.Place = "face {}".format


def read(data: bytes, source: Source) -> Scene:
    keyword = _KEYWORD.match(data)
    if keyword and keyword[2]:
        layout, body = _read_binary(data[keyword.end() :], _Layout.of(keyword[1]))
    else:
        layout, body = _read_text(join_continued_lines(plain_text(data)), source)

    numbers, counts = body.vertices, body.vertices.counts
    needed = layout.dimension + layout.homogeneous
    if (counts < needed).any():
        place = body.vertex_place(int(counts.argmin()))
        raise SceneError(f"{place}: a vertex needs {needed} coordinates, not {counts.min()}")
    points = np.zeros((len(counts), 3))
    for axis in range(layout.dimension):
        points[:, axis] = numbers.corners[numbers.starts[:-1] + axis]
    if layout.homogeneous:
        points /= numbers.corners[numbers.starts[:-1, None] + layout.dimension]
    assembly.check_points(points, body.vertex_place, source)
    polygons = assembly.checked_indices(body.faces, len(points), body.face_place)
    return assembly.assemble(source, points, polygons, _colors(layout, body, polygons, source))


def _read_counts(values: np.ndarray, layout: _Layout) -> tuple[_Layout, int, int]:
    """The layout with its dimension, and the numbers of vertices and faces."""
    counts = values[: 2 + layout.states_dimension].tolist()
    if len(counts) < 2 + layout.states_dimension:
        raise SceneError("the file is truncated before the numbers of vertices and faces")
    if any(count < 0 or count % 1 for count in counts):
        raise SceneError(f"the header's counts must be whole numbers, not {counts}")
    *dimension, vertex_count, face_count = map(int, counts)
    if dimension not in ([], [2], [3]):
        raise SceneError(f"the header states {dimension[0]} dimensions; only 2 and 3 can be drawn")
    check_size(face_count, vertex_count)
    return layout._replace(dimension=[*dimension, 3][0]), vertex_count, face_count


def _read_binary(data: bytes, layout: _Layout) -> tuple[_Layout, _Body]:
    head = np.frombuffer(data, _INT, min(len(data) // 4, 3))
    layout, vertex_count, face_count = _read_counts(head, layout)
    rest = memoryview(data)[4 * (3 + layout.states_dimension) :]
    face = Element("face", face_count, [Field("corners", _INT, _INT), Field("color", _FLOAT, _INT)])
    return layout, _read_packed(rest, _FLOAT, layout.width, vertex_count, face)[0]


def _read_packed(
    data: memoryview, dtype: np.dtype, width: int, vertex_count: int, face: Element
) -> tuple[_Body, int]:
    """The body, and how many bytes are left over."""
    size = vertex_count * width * dtype.itemsize
    if size > len(data):
        raise SceneError(
            f"vertex {len(data) // (width * dtype.itemsize)}: the file is truncated here, "
            f"though its header claims {vertex_count:,} vertices"
        )
    vertices = Polygons.from_lists(np.frombuffer(data[:size], dtype).reshape(-1, width))
    columns, stop = records.read_packed(data, size, face)
    no_colors = Polygons.from_lists(np.empty((face.total, 0)))
    return _Body(vertices, columns["corners"], columns.get("color", no_colors)), len(data) - stop


def _read_text(text: bytes, source: Source) -> tuple[_Layout, _Body]:
    keyword = _KEYWORD.match(text)  # which is optional
    if not keyword and not re.match(_PREAMBLE + rb"\d", text):
        raise SceneError("line 1: this is no OFF file, which would begin with 'OFF'")
    values, counts, lines = number_lines(text, keyword.end() if keyword else 0)
    layout = _Layout.of(keyword[1] if keyword else b"")
    layout, vertex_count, face_count = _read_counts(values, layout)
    face = Element("face", face_count, [Field("corners", TEXT_NUMBER, TEXT_NUMBER)])

    bounds = offsets(counts)
    header = 3 + layout.states_dimension
    if header - 1 in bounds[:4] and header not in bounds[:5]:  # the edges are not counted
        header -= 1
    first = int(np.searchsorted(bounds, header))
    bounds, lines = bounds[first:], lines[first:]
    wanted = vertex_count + face_count
    if len(lines) != wanted:  # then perhaps lines mean nothing
        with suppress(SceneError):
            rest = records.bytes_of(values[header:])
            body, spare = _read_packed(rest, TEXT_NUMBER, layout.width, vertex_count, face)
            if not spare:
                return layout, body
    if len(lines) < wanted:
        last = text.rstrip().count(b"\n") + 1
        raise SceneError(
            f"line {last}: the file is truncated: its header claims {vertex_count:,} vertices "
            f"and {face_count:,} faces, but only {len(lines):,} lines follow"
        )
    source.skipped(len(lines) - wanted, "line", "after the last face")
    return layout, _read_lines(values, bounds[: wanted + 1], lines[:wanted], face)


def _read_lines(values: np.ndarray, bounds: np.ndarray, lines: np.ndarray, face: Element) -> _Body:
    split = len(lines) - face.total
    faces = records.read_lines(values, bounds[split:], lines[split:], face)["corners"]
    after_corners = bounds[split:-1] + 1 + faces.counts
    extra = bounds[split + 1 :] - after_corners
    colors = Polygons.from_counts(values[runs(after_corners, extra)], extra)
    places = assembly.on_lines(lines[:split]), assembly.on_lines(lines[split:])
    return _Body(Polygons(values, bounds[: split + 1]), faces, colors, *places)


def _colors(layout: _Layout, body: _Body, polygons: Polygons, source: Source) -> np.ndarray:
    colors = assembly.plain_colors(len(polygons.counts))
    numbers = body.vertices
    channels = numbers.counts - layout.before_color - 2 * layout.texture
    if (channels >= 3).any():
        rgba = _rgba(numbers.corners, numbers.starts[:-1] + layout.before_color, channels)
        # Without a C in the keyword, negative numbers give away that these are normals.
        if layout.color or not (rgba < 0).any():
            assembly.overlay(colors, assembly.face_means(assembly.unit_rgba(rgba), polygons))
    numbers, channels = body.face_colors, body.face_colors.counts
    if (channels >= 3).any():
        rgba = _rgba(numbers.corners, numbers.starts[:-1], channels)
        in_bytes = rgba >= 2  # each face may choose between 0..1 and 0..255
        in_bytes[:, :3] = in_bytes.any(axis=1, keepdims=True)
        assembly.overlay(colors, np.clip(np.where(in_bytes, rgba / 255, rgba), 0, 1))
    source.skipped(int((channels == 1).sum()), "colour", "that need a colour map")
    return colors


def _rgba(values: np.ndarray, starts: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """The three or four channels from each start, with NaN for those that are absent."""
    rgba = np.full((len(starts), 4), np.nan)
    rgba[channels >= 3, :3] = values[starts[channels >= 3, None] + np.arange(3)]
    rgba[channels >= 4, 3] = values[starts[channels >= 4] + 3]
    return rgba
