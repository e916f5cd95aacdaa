"""Records of numbers and lists of numbers, one after another: the bodies of PLY and OFF files.

Text is read by the same code, as a buffer in which every number has become a float64.
"""

import struct
from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.scene.polygons import Polygons, runs

TEXT_NUMBER = np.dtype("=f8")


class Field(NamedTuple):
    name: str
    dtype: np.dtype
    length_dtype: np.dtype | None = None  # only lists have one


class Element(NamedTuple):
    """A kind of record, and how many of them there are."""

    name: str
    total: int
    fields: Sequence[Field]

    def as_text(self) -> "Element":
        fields = [
            Field(name, TEXT_NUMBER, None if length_dtype is None else TEXT_NUMBER)
            for name, _, length_dtype in self.fields
        ]
        return self._replace(fields=fields)


Columns = dict[str, Any]  # by field: an array of its numbers, or `Polygons` of its lists


def read_packed(data: memoryview, start: int, element: Element) -> tuple[Columns, int]:
    """Read records that follow each other from byte `start`. Also gives the byte after them."""
    least = sum((field.length_dtype or field.dtype).itemsize for field in element.fields)
    if start + least * element.total > len(data):
        raise SceneError(
            f"the file is truncated: its header claims {element.total:,} {element.name} records, "
            f"but it has room for only {(len(data) - start) // least:,}"
        )
    if element.total and (alike := _read_alike(data, start, element)):
        return alike
    bounds = _walk(data, start, element, element.total)
    return _gather(data, bounds[:-1], bounds[1:], element), int(bounds[-1])


def read_lines(
    values: np.ndarray, bounds: np.ndarray, lines: np.ndarray, element: Element
) -> Columns:
    """Read one record from the start of each line. Line k has `values[bounds[k]:bounds[k + 1]]`."""
    size = TEXT_NUMBER.itemsize
    return _gather(bytes_of(values), size * bounds[:-1], size * bounds[1:], element, lines)


def bytes_of(values: np.ndarray) -> memoryview:
    return values.view(np.uint8).data


def _read_alike(data: memoryview, start: int, element: Element) -> tuple[Columns, int] | None:
    """Read the records in place, if all their lists are as long as the first record's."""
    stride = int(_walk(data, start, element, 1)[1]) - start
    stop = start + stride * element.total
    if stop > len(data):
        return None

    def view(dtype: np.dtype, at: int, width: int) -> np.ndarray:
        return np.ndarray((element.total, width), dtype, data, at, (stride, dtype.itemsize))

    columns: Columns = {}
    at = start
    for name, dtype, length_dtype in element.fields:
        if length_dtype is None:
            columns[name] = view(dtype, at, 1)[:, 0]
            at += dtype.itemsize
            continue
        lengths = view(length_dtype, at, 1)
        length = int(lengths[0, 0])
        if (lengths != length).any():
            return None
        items = view(dtype, at + length_dtype.itemsize, length).flatten()
        columns[name] = Polygons(items, np.arange(element.total + 1) * length)
        at += length_dtype.itemsize + length * dtype.itemsize
    return columns, stop


def _walk(data: memoryview, start: int, element: Element, count: int) -> np.ndarray:
    """Where each of the first `count` records starts, and where the last one ends."""
    lists, fixed = [], 0
    for _, dtype, length_dtype in element.fields:
        if length_dtype is None:
            fixed += dtype.itemsize
        else:
            order = ">" if length_dtype.str[0] == ">" else "<"
            code = {"i8": "q", "u8": "Q"}.get(length_dtype.str[1:], length_dtype.char)
            unpack = struct.Struct(order + code).unpack_from
            lists.append((fixed, unpack, fixed + length_dtype.itemsize, dtype.itemsize))
            fixed = 0
    at, size, bounds = start, len(data), array("q", [start])
    for index in range(count):
        for before, unpack, head, item in lists:
            (length,) = unpack(data, at + before) if at + head <= size else (0,)
            if length < 0 or length % 1:
                raise SceneError(f"{element.name} {index}: a list cannot have {length:g} items")
            at += head + int(length) * item
        at += fixed
        if at > size:
            raise SceneError(
                f"{element.name} {index}: the file is truncated here, "
                f"though its header claims {element.total:,} such records"
            )
        bounds.append(at)
    return np.array(bounds)


def _gather(
    data: memoryview,
    starts: np.ndarray,
    stops: np.ndarray,
    element: Element,
    lines: np.ndarray | None = None,
) -> Columns:
    """Read records that start anywhere, a field at a time."""

    def require(sound: np.ndarray, problem: str) -> None:
        if not sound.all():
            index = sound.argmin()
            place = f"{element.name} {index}" if lines is None else f"line {lines[index]}"
            raise SceneError(f"{place}: {problem}")

    def take(dtype: np.dtype, at: np.ndarray) -> np.ndarray:
        capacity = max(len(data) - dtype.itemsize + 1, 0)
        return np.ndarray(capacity, dtype, data, strides=(1,))[at]

    columns: Columns = {}
    at = starts
    for name, dtype, length_dtype in element.fields:
        short = f"this {element.name} is truncated: it has too few numbers for {name}"
        first_dtype = length_dtype or dtype
        require(at + first_dtype.itemsize <= stops, short)
        columns[name] = take(first_dtype, at)
        at = at + first_dtype.itemsize
        if length_dtype is not None:
            lengths = columns[name]
            require((lengths >= 0) & (lengths % 1 == 0), f"{name} needs a whole number as length")
            require(lengths <= (stops - at) // dtype.itemsize, short)
            lengths = lengths.astype(np.int64)
            items = take(dtype, runs(at, lengths, dtype.itemsize))
            columns[name] = Polygons.from_counts(items, lengths)
            at = at + lengths * dtype.itemsize
    return columns
