"""STL: loose triangles, as text or as 50-byte records."""

import re
from dataclasses import replace

import numpy as np

from viewer.errors import SceneError
from viewer.scene.camera import Z_UP
from viewer.scene.formats import assembly
from viewer.scene.formats.source import Source
from viewer.scene.formats.text import Words, blocks, is_any, key, plain_text, wide_encoding
from viewer.scene.polygons import Polygons, runs
from viewer.scene.scene import Scene
from viewer.scene.size import check_size

_HEADER_BYTES = 84
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_TOP_BIT = 1 << 15
_SOLID, _END_SOLID, _FACET, _END_FACET, _NORMAL, _OUTER, _END_LOOP, _VERTEX = map(
    key, (b"solid", b"endsolid", b"facet", b"endfacet", b"normal", b"outer", b"endloop", b"vertex")
)


def read(data: bytes, source: Source) -> Scene:
    scene = _read_text(data, source) if _is_text(data) else _read_binary(data, source)
    return replace(scene, up=Z_UP, up_is_guess=True)  # as 3D printers take it


def _is_text(data: bytes) -> bool:
    """Binary files may begin with `solid` too, so go by the length and by what follows."""
    if len(data) == _HEADER_BYTES + _RECORD.itemsize * _claimed_count(data):
        return False
    start = data[:1000]
    if wide_encoding(start):
        start = plain_text(start)
    if re.search(rb"(?i)\b(facet\s+normal|outer\s+loop)", start[80:]):
        return True
    return not re.search(rb"[\0-\x08]", start.rstrip(b"\0")) and start[80:84].count(0) == 0


def _claimed_count(data: bytes) -> int:
    return int.from_bytes(data[80:_HEADER_BYTES], "little")


def _read_binary(data: bytes, source: Source) -> Scene:
    if len(data) < _HEADER_BYTES:
        raise SceneError(f"byte {len(data)}: the file is truncated in its header")
    count = _claimed_count(data)
    capacity, spare = divmod(len(data) - _HEADER_BYTES, _RECORD.itemsize)
    # Exporters that stream leave the count at 0, and some count too few.
    if count < capacity and (count == 0 or not spare) and data[-_RECORD.itemsize :].strip(b"\0 "):
        source.note(f"the header counts {count:,} triangles, but the file holds {capacity:,}")
        count = capacity
    if count > capacity:
        raise SceneError(
            f"byte {len(data):,}: the file is truncated: "
            f"its header claims {count:,} triangles, but it holds {capacity:,}"
        )
    check_size(triangles=count)
    source.skipped((capacity - count) * _RECORD.itemsize + spare, "byte", "after the last triangle")
    records = np.frombuffer(data, _RECORD, count, _HEADER_BYTES)
    points = records["corners"].reshape(-1, 3)
    assembly.check_points(points, lambda index: f"triangle {index // 3}", source)
    vertices, corners = _welded(points)
    polygons = Polygons(corners, np.arange(0, 3 * count + 1, 3))
    colors = _colors(data[:80], records["attribute"])
    return assembly.assemble(source, vertices, polygons, colors)


def _colors(header: bytes, attributes: np.ndarray) -> np.ndarray:
    """Five bits a channel. Magics and VisCAM disagree on their order and on the top bit."""
    colors = assembly.plain_colors(len(attributes))
    if magics := re.search(rb"(?s)COLOR=(....)", header):
        colors[:, :3] = np.frombuffer(magics[1], np.uint8)[:3] / 255
        own, shifts = (attributes < _TOP_BIT) & attributes.any(), [0, 5, 10]
    else:
        own, shifts = attributes >= _TOP_BIT, [10, 5, 0]
    colors[own, :3] = (attributes[own, None] >> shifts & 31) / 31
    return colors


def _read_text(data: bytes, source: Source) -> Scene:
    parts, solids, vertex_count, facet_count = [], [], 0, 0
    closed = True  # whether an endsolid has followed the latest vertex
    for words in blocks(plain_text(data), boundary=rb"(?i)endfacet\s"):
        keys = words.keys(slice(None))
        names = _take_names(words, keys)
        vertices = np.flatnonzero(keys == _VERTEX)
        # Any of these ends a facet, since sloppy exporters leave some out.
        marks = np.flatnonzero(is_any(keys, _END_LOOP, _END_FACET, _FACET, _END_SOLID))
        ends = _distinct(vertex_count + np.searchsorted(vertices, marks))
        parts.append((_points(words, vertices, source), ends))
        solids += [(vertex_count + np.searchsorted(vertices, at), name) for at, name in names]
        vertex_count, facet_count = vertex_count + len(vertices), facet_count + len(ends)
        check_size(vertex_count - 2 * facet_count, vertex_count)
        if len(vertices):
            closed, keys = False, keys[vertices[-1] :]
        closed = closed or _END_SOLID in keys
        if len(words):
            last_key, last_line = keys[-1], words.line_of(len(words) - 1)
    if not closed:
        if last_key != _END_FACET:
            raise SceneError(f"line {last_line}: the file is truncated in the middle of a facet")
        source.note("there is no endsolid at the end, so the file may be truncated")
    points, ends = (np.concatenate(column) for column in zip(*parts))
    starts = _distinct(np.concatenate([[0], ends]))
    unique, corners = _welded(points)
    objects = [(int(np.searchsorted(starts[:-1], vertex)), name) for vertex, name in solids]
    colors = assembly.plain_colors(len(starts) - 1)
    return assembly.assemble(source, unique, Polygons(corners, starts), colors, objects)


def _distinct(ascending: np.ndarray) -> np.ndarray:
    return ascending[np.diff(ascending, prepend=-1) > 0]


def _take_names(words: Words, keys: np.ndarray) -> list[tuple[int, str]]:
    """Find each solid's name, and clear it from `keys`, as it may hold any keyword."""
    names = []
    for at in np.flatnonzero(is_any(keys, _SOLID, _END_SOLID)).tolist():
        if not keys[at]:
            continue
        stop, line = at + 1, words.line_of(at)
        while stop < len(keys) and words.line_of(stop) == line:
            if keys[stop] == _FACET and is_any(keys[stop + 1 : stop + 2], _NORMAL, _OUTER).any():
                break  # the whole file is on one line
            stop += 1
        keys[at + 1 : stop] = 0
        if at and words[at - 1].lower() == b"end":
            keys[at] = _END_SOLID
        if keys[at] == _SOLID:
            names.append((at, b" ".join(words[k] for k in range(at + 1, stop)).decode()))
    return names


def _points(words: Words, vertices: np.ndarray, source: Source) -> np.ndarray:
    if len(vertices) and vertices[-1] + 3 >= len(words):
        line = words.line_of(vertices[-1])
        raise SceneError(f"line {line}: the file is truncated in the middle of a vertex")
    if (crowded := np.flatnonzero(np.diff(vertices) < 4)).size:
        line = words.line_of(vertices[crowded[0]])
        raise SceneError(f"line {line}: a vertex needs 3 coordinates")
    points = words.floats(runs(vertices + 1, np.full(len(vertices), 3))).reshape(-1, 3)
    assembly.check_points(points, lambda index: f"line {words.line_of(vertices[index])}", source)
    return points


def _welded(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct points in the order of their first use, and each point's index among them."""
    points = points + 0  # makes -0 into 0
    first = _first_with_same_hash(points)
    if (clashes := _distinct(np.flatnonzero(points != points.take(first, axis=0)) // 3)).size:
        _, own, group = np.unique(points[clashes], axis=0, return_index=True, return_inverse=True)
        first[clashes] = clashes[own[group.ravel()]]
    is_first = first == np.arange(len(points))
    return points[is_first], (np.cumsum(is_first, dtype=np.int32) - 1)[first]


def _first_with_same_hash(points: np.ndarray) -> np.ndarray:
    # With the index in the low bits, a plain sort does the work of a far slower argsort.
    index_bits = len(points).bit_length()
    index_mask = np.uint64((1 << index_bits) - 1)
    hashes = np.zeros(len(points), dtype=np.uint64)
    for column in points.view(f"u{points.itemsize}").T:
        hashes ^= column
        hashes ^= hashes >> 32
        hashes *= 0x9E3779B97F4A7C15
    hashes &= ~index_mask
    hashes |= np.arange(len(points), dtype=np.uint64)
    hashes.sort()
    order = (hashes & index_mask).astype(np.int32)
    hashes >>= index_bits
    leaders = np.flatnonzero(np.concatenate(([True], hashes[1:] != hashes[:-1]))[: len(points)])
    first = np.empty_like(order)
    first[order] = np.repeat(order[leaders], np.diff(leaders, append=len(points)))
    return first
