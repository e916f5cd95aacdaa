"""`trace`: a textbook method's picture, and every step that led to it."""

import math
import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np

from viewer.scene.camera import Camera
from viewer.scene.scene import Scene
from viewer.textbook import geometry
from viewer.tracing.problem import Problem, make_problem
from viewer.tracing.replay import Moment, Replay

_KEPT_STATES = 64


class _States:
    """Keeping every state would take a depth buffer a step, so each is found by running again."""

    def __init__(self, problem: Problem) -> None:
        self._replay = Replay(problem)
        self._lock = threading.Lock()
        self._kept: dict[int, dict[str, Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _States, (self._replay.problem,)

    def at(self, index: int) -> dict[str, Any]:
        with self._lock:
            if index not in self._kept:
                # Whoever goes back one step is likely to go back another.
                first = index - _KEPT_STATES + 1 if index < self._replay.position else index
                for step in range(max(first, 0), index + 1):
                    self._kept.pop(step, None)
                    self._kept[step] = _state(self._replay.at(step))
                while len(self._kept) > _KEPT_STATES:
                    del self._kept[next(iter(self._kept))]
            return self._kept[index]


@dataclass(frozen=True, eq=False, slots=True)
class Step:
    file: str
    line: int
    text: str
    _index: int = field(repr=False)
    _states: _States = field(repr=False)

    @property
    def state(self) -> dict[str, Any]:
        """The method's variables, as `json` can write them."""
        return self._states.at(self._index)


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    face: np.ndarray  # (h, w) int32, as in a `Frame`
    steps: list[Step]

    def __repr__(self) -> str:
        height, width = self.face.shape
        return f"<Trace {width}x{height}, {len(self.steps):,} steps>"


def trace(
    scene: Scene,
    camera: Camera | None = None,
    method: str | None = None,
    size: tuple[int, int] = (32, 24),
    **options: Any,
) -> Trace:
    """Run a method's plain Python edition on a small scene, and keep its steps.

    `camera` and `method` default as in `render`. Further keywords are the method's options.
    """
    problem = make_problem(scene, camera, method, size, options)
    replay, states = Replay(problem), _States(problem)
    steps = [Step(m.file, m.line, sys.intern(m.text), m.index, states) for m in replay]
    face = np.full(problem.size[::-1], -1, np.int32)
    for (x, y), polygon in replay.picture.shown.items():
        face[y, x] = polygon.face
    return Trace(face, steps)


def _state(moment: Moment) -> dict[str, Any]:
    left_out = (geometry.Camera, geometry.Picture)
    state = {
        name: _plain(value)
        for name, value in moment.variables.items()
        if not (callable(value) or isinstance(value, left_out))
    }
    return {**state, "painted": _plain(moment.picture.painted)}


def _plain(value: Any) -> Any:
    """Polygons, edges and whatever else has a name go by that. Infinity is None."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    if hasattr(value, "name"):
        return value.name
    if isinstance(value, Mapping):
        return {_key(key): _plain(item) for key, item in value.items()}
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, set | frozenset):
        return sorted(map(_plain, value), key=str)
    return [_plain(item) for item in value] if hasattr(value, "__len__") else None


def _key(key: object) -> str:
    plain = _plain(key)
    return ",".join(map(str, plain)) if isinstance(plain, list) else str(plain)
