"""Wavefront OBJ: one statement on each line, named by its first word."""

import re
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.scene.formats import assembly
from viewer.scene.formats.mtl import Materials, without_comment
from viewer.scene.formats.source import Source, quoted
from viewer.scene.formats.text import Words, blocks, is_any, join_continued_lines, key, plain_text
from viewer.scene.polygons import Polygons, offsets, runs
from viewer.scene.scene import Scene
from viewer.scene.size import check_size

_VERTEX, _FACE, _OLD_FACE = key(b"v"), key(b"f"), key(b"fo")
_IGNORED = [key(word) for word in (b"vt", b"vn", b"vp", b"s")]
_NOT_FACES = {"p": "point", "l": "line", "curv": "curve", "curv2": "curve", "surf": "curved patch"}


class _Geometry(NamedTuple):
    points: np.ndarray  # (v, 3)
    point_colors: np.ndarray  # (v, 4), NaN where the file has none
    point_lines: np.ndarray
    written: np.ndarray  # each corner's index as in the file
    corners: np.ndarray  # the same, counted from 0
    counts: np.ndarray
    face_lines: np.ndarray


class _Statements:
    """What the statements other than vertices and faces have said. Positions are line numbers."""

    def __init__(self) -> None:
        self.libraries: list[str] = []
        self.materials: list[tuple[int, str]] = []
        self.objects: list[tuple[int, str]] = []
        self.others: Counter[str] = Counter()
        self._object = ""

    def add(self, line: int, text: str) -> None:
        first, *rest = text.split() or [""]
        keyword, name = first.lower(), " ".join(rest)
        if keyword == "mtllib":
            self.libraries.append(text.strip()[len(first) :].strip())
        elif keyword == "usemtl":
            self.materials.append((line, name))
        elif keyword in ("o", "g"):
            name = without_comment(name)
            if keyword == "o":
                self._object = name
            elif name in ("", "default", "(null)", "off"):
                name = self._object
            if keyword == "o" or not self.objects or self.objects[-1][1] != name:
                self.objects.append((line, name))
        else:
            self.others[keyword] += 1


def read(data: bytes, source: Source) -> Scene:
    text = join_continued_lines(plain_text(data))
    statements, parts, vertex_count, triangle_count = _Statements(), [], 0, 0
    for words in blocks(text):
        parts.append(part := _read_block(words, vertex_count, statements))
        vertex_count += len(part.points)
        triangle_count += len(part.corners) - 2 * len(part.counts)
        check_size(triangle_count, vertex_count)
    whole = _Geometry(*(np.concatenate(column) for column in zip(*parts)))
    del parts

    assembly.check_points(whole.points, assembly.on_lines(whole.point_lines), source)
    if len(whole.counts) and whole.counts[-1] < 3 and whole.face_lines[-1] == words.next_line:
        raise SceneError(f"line {words.next_line}: the file is truncated in the middle of a face")
    polygons = Polygons.from_counts(whole.corners, whole.counts)
    place = assembly.on_lines(whole.face_lines)
    polygons = assembly.checked_indices(polygons, vertex_count, place, whole.written)
    for keyword, count in statements.others.items():
        if keyword in _NOT_FACES:
            source.skipped(count, _NOT_FACES[keyword])
    if unread := [keyword for keyword in statements.others if keyword not in _NOT_FACES]:
        source.note(f"skipped statements such as {', '.join(map(quoted, unread[:3]))}")

    colors = _face_colors(source, text, statements, whole, polygons)
    first_faces = np.searchsorted(whole.face_lines, [line for line, _ in statements.objects])
    objects = zip(first_faces, (name for _, name in statements.objects))
    return assembly.assemble(source, whole.points, polygons, colors, objects)


def _read_block(words: Words, vertices_before: int, statements: _Statements) -> _Geometry:
    first, counts, lines = words.lines()
    keys = words.keys(first)
    is_vertex, is_face = keys == _VERTEX, is_any(keys, _FACE, _OLD_FACE)
    for line in lines[~(is_vertex | is_face | is_any(keys, *_IGNORED))].tolist():
        statements.add(line, words.line_text(line))

    vertices = _read_vertices(words, first[is_vertex] + 1, counts[is_vertex] - 1, lines[is_vertex])
    corner_counts = counts[is_face] - 1
    written = words.leading_integers(runs(first[is_face] + 1, corner_counts))
    corners = written - 1
    if (written < 0).any():  # these count back from the latest vertex
        seen = vertices_before + np.repeat(np.cumsum(is_vertex)[is_face], corner_counts)
        corners = np.where(written < 0, seen + written, corners)
    return _Geometry(*vertices, lines[is_vertex], written, corners, corner_counts, lines[is_face])


def _read_vertices(
    words: Words, first: np.ndarray, counts: np.ndarray, lines: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A vertex is x y z, then perhaps a weight, which polygons ignore, or r g b, or r g b a."""
    if (counts < 3).any():
        short = (counts < 3).argmax()
        raise SceneError(f"line {lines[short]}: a vertex needs 3 coordinates, not {counts[short]}")
    values = words.floats(runs(first, counts))
    starts = np.cumsum(counts) - counts
    points = values[starts[:, None] + np.arange(3)]
    colors = np.full((len(points), 4), np.nan, dtype=np.float32)
    colors[counts >= 6, :3] = values[starts[counts >= 6, None] + np.arange(3, 6)]
    colors[counts == 7, 3] = values[starts[counts == 7] + 6]
    return points, colors


def _vertex_colors(text: bytes, written: np.ndarray) -> np.ndarray | None:
    # ZBrush keeps them in comments, as a mask byte and then RGB.
    digits = b"".join(re.findall(rb"#MRGB[ \t]+([0-9a-fA-F]+)", text))
    if digits and len(digits) == 8 * len(written):
        return np.frombuffer(bytes.fromhex(digits.decode()), np.uint8).reshape(-1, 4)[:, 1:] / 255
    if np.isnan(written[:, 0]).all() or (written < -0.1).any():  # the latter are normals
        return None
    return assembly.unit_rgba(written)


def _face_colors(
    source: Source, text: bytes, statements: _Statements, whole: _Geometry, polygons: Polygons
) -> np.ndarray:
    """A texture wins over the vertices' colours, and they over the material's."""
    names = list(dict.fromkeys(name for _, name in statements.materials))
    materials = Materials(source, statements.libraries, names)
    number_of = {name: number for number, name in enumerate(names)}
    numbers = [-1, *(number_of[name] for _, name in statements.materials)]
    changes = np.searchsorted(whole.face_lines, [line for line, _ in statements.materials])
    material_of = np.repeat(numbers, np.diff(changes, prepend=0, append=len(whole.face_lines)))
    order = np.argsort(material_of, kind="stable")
    _, *groups = np.split(order, offsets(np.bincount(material_of + 1, minlength=1))[1:-1])

    colors, textured = assembly.plain_colors(len(order)), np.zeros(len(order), dtype=bool)
    corner_uv = cache(lambda: _read_corner_uv(text, source))
    for name, faces in zip(names, groups):
        if len(faces):
            counts, texture, uv = whole.counts[faces], materials.texture(name), None
            if texture and (known := corner_uv()) is not None:
                uv = known[runs(polygons.starts[faces], counts)]
                textured[faces] = ~np.isnan(known[:, 0].take(polygons.starts[faces], mode="clip"))
            colors[faces] = materials.face_colors(name, texture, uv, counts)
    if (rgba := _vertex_colors(text, whole.point_colors)) is not None:
        means = assembly.face_means(rgba, polygons)
        means[textured] = np.nan
        assembly.overlay(colors, means)
    return colors


def _read_corner_uv(text: bytes, source: Source) -> np.ndarray | None:
    """Each corner's texture coordinates, or NaN. Only a texture is worth this second pass."""
    points, corners, total = [], [], 0
    for words in blocks(text):
        first, counts, _ = words.lines()
        keys = words.keys(first)
        is_point, is_face = keys == key(b"vt"), is_any(keys, _FACE, _OLD_FACE)
        widths = np.minimum(counts[is_point] - 1, 2)
        points.append(uv := np.zeros((len(widths), 2)))
        try:
            uv[np.arange(2) < widths[:, None]] = words.floats(runs(first[is_point] + 1, widths))
        except SceneError as error:
            source.note(f"skipped the texture coordinates: {error}")
            return None
        written = words.second_integers(runs(first[is_face] + 1, counts[is_face] - 1))
        seen = total + np.repeat(np.cumsum(is_point)[is_face], counts[is_face] - 1)
        corners.append(np.where(written < 0, seen + written, written - 1))
        total += len(uv)
    indices = np.concatenate(corners)
    rows = np.concatenate([*points, [[np.nan, np.nan]]])
    return rows[np.where((indices >= 0) & (indices < total), indices, -1)] if len(indices) else None
