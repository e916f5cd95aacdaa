"""A paused method's variables, copied out of the user's process with none of the user's code.

Polygons, points and Python's own containers arrive as themselves. Any other object arrives as a
`Record` of its attributes, which is all that a diagram reads.
"""

import io
import pickle
from collections import deque
from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import Any

import numpy as np

from viewer.textbook import geometry
from viewer.textbook.geometry import Picture, Polygon, Step
from viewer.tracing.replay import Call, Moment

FAILED, RETURNED = "<failed>", "<returned>"  # the kinds of a last step that is not the user's own


class OwnMoment(Moment):
    """A step of a user's method, in its process or copied out of it."""

    def __init__(
        self,
        index: int,
        step: Step,
        calls: Iterable[Call],
        picture: Picture,
        place: tuple[str, int],
        options: Mapping[str, Any],
        source: str = "",
    ) -> None:
        self.index, (self.text, self.kind), self.picture = index, step, picture
        self.file, self.line = place
        self._calls, self._options, self._source = calls, options, source

    @property
    def source(self) -> str:
        return self._source

    @cached_property
    def calls(self) -> list[Call]:
        return list(self._calls)

    def __getitem__(self, name: str) -> Any:
        """A diagram may ask for an option that this `draw` does without."""
        is_left_out = name in self._options and name not in self.variables
        return (self._options if is_left_out else self.variables)[name]


class Record:
    def __init__(self, kind: str) -> None:
        self._kind = kind

    def __repr__(self) -> str:
        return f"<{self._kind}>"


_GEOMETRY = (geometry.Point, geometry.Plane, geometry.Box, geometry.Edge, geometry.Ray, Polygon)
_WHOLES = (geometry.Camera, geometry.Picture)
_CLASSES = (*_GEOMETRY, *_WHOLES, Record, range, list, dict, set, int, float, str)
_BY_NAME = {(kind.__module__, kind.__name__): kind for kind in _CLASSES}


def pack(value: object, given: Sequence[Polygon]) -> bytes:
    """`given` are the polygons that both sides have, which must keep their identity."""
    numbers = {id(polygon): number for number, polygon in enumerate(given)}

    class Packer(pickle.Pickler):
        def persistent_id(self, item: object) -> int | None:
            return numbers.get(id(item))

        def reducer_override(self, item: object) -> Any:
            return _reduced(item)

    file = io.BytesIO()
    Packer(file).dump(value)
    return file.getvalue()


def unpack(data: bytes, given: Sequence[Polygon]) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, number: int) -> Polygon:
            return given[number]

        def find_class(self, module: str, name: str) -> type:
            return _BY_NAME[module, name]

    return Unpacker(io.BytesIO(data)).load()


def _reduced(item: Any) -> Any:
    kind = type(item)
    if kind in _CLASSES or any(item is known for known in _CLASSES):
        return NotImplemented
    if isinstance(item, geometry.Picture):
        return geometry.Picture, (item.width, item.height), vars(item)
    if isinstance(item, np.bool_):
        return int, (int(item),)
    for plain, kinds in ((int, int | np.integer), (float, float | np.floating), (str, str)):
        if isinstance(item, kinds):
            return plain, (plain(item),)
    if isinstance(item, Mapping):
        return dict, (), None, None, iter(item.items())
    if isinstance(item, Set):
        return set, (list(item),)
    if isinstance(item, list | deque) or (isinstance(item, np.ndarray) and item.ndim):
        return list, (), None, iter(item.tolist() if isinstance(item, np.ndarray) else item)
    if kind.__module__ == "builtins" or callable(item):  # a generator, a module, a function
        return Record, (kind.__name__,)
    slots = (*getattr(kind, "_fields", ()), *getattr(kind, "__slots__", ()))
    attributes = {name: getattr(item, name, None) for name in slots} | getattr(item, "__dict__", {})
    return Record, (kind.__name__,), {k: v for k, v in attributes.items() if k[:1] != "_"}
