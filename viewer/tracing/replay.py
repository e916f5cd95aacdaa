"""Run a textbook method, and look into its generators as a debugger would."""

import linecache
from collections.abc import Iterator
from functools import cached_property
from types import FrameType
from typing import Any, NamedTuple

from viewer.errors import SceneError
from viewer.limits import MAX_TRACED_STEPS
from viewer.textbook.geometry import Color, Picture, Step
from viewer.tracing.problem import Problem


class Call(NamedTuple):
    function: str
    variables: dict[str, Any]


class Moment:
    """A method paused at a step. These are its own objects, which change when it goes on."""

    def __init__(self, index: int, step: Step, frames: list[FrameType], picture: Picture) -> None:
        self.index = index  # from 0
        self.text, self.kind = step
        self.picture = picture
        self.file, self.line = frames[-1].f_code.co_filename, frames[-1].f_lineno
        self._frames = frames

    @property
    def source(self) -> str:
        return "".join(linecache.getlines(self.file))

    @cached_property
    def calls(self) -> list[Call]:
        """The calls in progress, from `draw` inwards."""
        return [Call(frame.f_code.co_name, dict(frame.f_locals)) for frame in self._frames]

    @cached_property
    def variables(self) -> dict[str, Any]:
        """Those of all the calls. Of several with one name, it has the innermost."""
        return {name: value for call in self.calls for name, value in call.variables.items()}

    def __getitem__(self, name: str) -> Any:
        return self.variables[name]

    def get(self, name: str, default: Any = None) -> Any:
        return self.variables.get(name, default)

    def within(self, function: str) -> list[dict[str, Any]]:
        """The variables of each call of a function that is in progress, outermost first."""
        return [call.variables for call in self.calls if call.function == function]


class Replay:
    """A generator cannot be copied, so the way back to an earlier step is from the start."""

    def __init__(self, problem: Problem, background: Color = (0.0, 0.0, 0.0)) -> None:
        self.problem = problem
        self._background = background
        self._restart()

    def _restart(self) -> None:
        problem = self.problem
        self.picture = Picture(*problem.size, background=self._background)
        self.moment: Moment | None = None
        self._ended = False
        self._generator = problem.method.draw(
            list(problem.polygons), problem.camera, self.picture, **problem.options
        )

    def __iter__(self) -> Iterator[Moment]:
        """Every step, from the first."""
        self._restart()
        while moment := self.advance():
            yield moment

    @property
    def position(self) -> int:
        return self.moment.index if self.moment else -1

    def advance(self) -> Moment | None:
        self.picture.fresh.clear()
        index, step = self.position + 1, next(self._generator, None)
        if step is None:
            self.moment, self._ended = None, True
            return None
        if index == MAX_TRACED_STEPS:
            raise SceneError(
                f"{self.problem.method.name} takes over {MAX_TRACED_STEPS:,} steps here: "
                "choose fewer pixels or polygons"
            )
        frames: list[FrameType] = []
        generator: Any = self._generator
        while generator is not None:
            frames.append(generator.gi_frame)
            generator = generator.gi_yieldfrom
        self.moment = Moment(index, step, frames, self.picture)
        return self.moment

    def towards(self, index: int) -> Iterator[Moment]:
        """The steps on the way to this one, which is then `moment`."""
        if self._ended or index < self.position:
            self._restart()
        while self.position < index and (moment := self.advance()):
            yield moment

    def at(self, index: int) -> Moment:
        for _ in self.towards(index):
            pass
        if self.moment is None:
            raise IndexError(index)
        return self.moment
