"""The process in which a user's `draw(polygons, camera, picture)` runs. See `child` for messages.

Each request brings its whole `Task`, since a cancel ends the process.
"""

import inspect
import linecache
import math
import operator
import pickle
import random
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import decode_source
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from viewer.exercises.child import Mistake, Place, Server, serve
from viewer.exercises.snapshot import FAILED, RETURNED, OwnMoment, pack
from viewer.limits import MAX_TRACED_STEPS
from viewer.textbook.geometry import Camera, Color, Picture, Point, Polygon, Step
from viewer.tracing.replay import Call


class Task(NamedTuple):
    polygons: list[Polygon]
    camera: Camera
    method: str | None
    options: dict[str, Any]  # those that `draw` does not name are left out of the call
    background: Color = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class ShiftedCamera(Camera):
    """Adds to every depth, to learn why a depth test lets nothing through."""

    shift: float = 0.0

    def to_screen(self, point: Point) -> Point:
        return super().to_screen(point).plus(Point(0, 0, self.shift))


class CheckedPicture(Picture):
    """Refuses a bad call at the line that makes it."""

    def paint(self, x: int, y: int, polygon: Polygon, color: Color | None = None) -> None:
        try:
            x, y = operator.index(x), operator.index(y)
        except TypeError:
            raise Mistake(f"a pixel's x and y must be of type int, not ({x!r}, {y!r})") from None
        if not (0 <= x < self.width and 0 <= y < self.height):
            raise Mistake(f"({x}, {y}) is no (x, y) of the {self.width} by {self.height} picture")
        if not isinstance(polygon, Polygon):
            raise Mistake(f"a pixel is painted with a polygon, not with: {type(polygon).__name__}")
        if color is not None:
            red, green, blue = map(float, color)
            if not math.isfinite(red + green + blue):
                raise Mistake(f"{color} is no colour")
            color = red, green, blue
        super().paint(x, y, polygon, color)

    def fill(self, polygon: Polygon) -> None:
        super().fill(_on_screen(polygon, "fill"))

    def pixels_of(self, polygon: Polygon) -> Iterator[tuple[int, int]]:
        return super().pixels_of(_on_screen(polygon, "pixels_of"))


def _check(picture: Picture) -> None:
    """For what was written into `shown` directly."""
    copy = CheckedPicture(picture.width, picture.height)
    for (x, y), polygon in picture.shown.items():
        copy.paint(x, y, polygon, picture.mixed.get((x, y)))


def _on_screen(polygon: Polygon, function: str) -> Polygon:
    if not getattr(polygon, "on_screen", False):
        raise Mistake(f"picture.{function} takes a polygon on the screen: camera.project(polygon)")
    return polygon


class TextbookServer(Server):
    signature = "draw(polygons, camera, picture)"
    _data = b""
    _moments: Iterator[OwnMoment] = iter(())
    _moment: OwnMoment | None = None
    _failure: dict[str, object] | None = None
    _steps: Any = None  # the user's latest generator

    def answer(self, request: dict[str, Any], data: bytes) -> bytes:
        if data != self._data:
            self._data, self._task, self._moment = data, pickle.loads(data), None
        if request["for"] == "faces":
            return self._faces()
        if request["for"] == "moment":
            return self._snapshot(self._moment_at(request["index"]))
        return self._survey(request["pixel"])

    def failure(self, error: BaseException) -> dict[str, object]:
        failure: Any = super().failure(error)
        if failure["place"] and str(error) == "'NoneType' object is not iterable":
            file, line = failure["place"]
            if "yield from" in "".join(self._source_of(file).split("\n")[line - 1 : line]):
                failure["cause"] = "yield from needs a function that has a yield Step(...) in it"
        return failure

    def own_place(self, stack: Iterable[tuple[FrameType, int]]) -> Place | None:
        """Between two steps none of the user's code runs, but it is paused at a line."""
        paused = getattr(self._steps, "gi_frame", None)
        return super().own_place([*stack, *([(paused, paused.f_lineno)] if paused else [])])

    def _source_of(self, file: str) -> str:
        if file == self.path:  # it may have been saved again since
            with suppress(SyntaxError, ValueError):
                return decode_source(self.source)
            return self.source.decode("utf-8", "replace")
        return "".join(linecache.getlines(file))

    def _start(self, draw: Callable[..., Any], picture: Picture) -> Iterator[Any]:
        task, names = self._task, inspect.signature(draw).parameters
        options = {name: value for name, value in task.options.items() if name in names}
        steps = self._steps = draw(list(task.polygons), task.camera, picture, **options)
        return steps if isinstance(steps, Iterator) else iter(())

    def _picture(self) -> CheckedPicture:
        camera = self._task.camera
        return CheckedPicture(camera.width, camera.height, background=self._task.background)

    def _faces(self) -> bytes:
        picture = self._picture()
        for _ in self._start(self.function or self.load(), picture):
            pass
        _check(picture)
        faces = np.full((picture.height, picture.width), -1, np.int32)
        for (x, y), polygon in picture.shown.items():
            faces[y, x] = polygon.face
        return faces.tobytes()

    def _run(self) -> Iterator[OwnMoment]:
        """A step back runs it all again, so every run starts from the same top level and seed."""
        picture, count, self._failure = self._picture(), 0, None
        random.seed(0)
        try:
            draw = self.load()
            steps = self._start(draw, picture)
            for step in steps:
                if count == MAX_TRACED_STEPS:
                    raise Mistake(f"it is still running after {count:,} steps")
                yield self._paused(count, step, steps, picture)
                count += 1
                picture.fresh.clear()
            if picture.fresh or not count:
                words = (
                    "draw has returned. To stop on the way, yield Step(...) after each decision."
                )
                yield self._placed(count, Step(words, RETURNED), [], picture, self._line_of(draw))
        except GeneratorExit:
            raise
        except BaseException as error:
            failure: Any = self.failure(error)
            self._failure, place = failure, failure["place"] or (self.path, 1)
            calls = (call for call, _ in traceback.walk_tb(error.__traceback__))
            own = [call for call in calls if self._owns(call.f_code.co_filename)]
            step = Step(f"Line {place[1]}: {failure['cause']}", FAILED)
            own = [call for call in own if call.f_code.co_name != "<module>"]
            yield self._placed(count, step, own, picture, place)

    def _paused(self, index: int, step: object, steps: Any, picture: Picture) -> OwnMoment:
        calls = []
        while inspect.isgenerator(steps) and steps.gi_frame:
            calls.append(steps.gi_frame)
            steps = steps.gi_yieldfrom
        text, kind = step if isinstance(step, Step) else ("" if step is None else step, "")
        if inspect.isgenerator(text):
            text = f"{text.__name__} was not run: write yield from, and not yield, before it."
        place = (calls[-1].f_code.co_filename, calls[-1].f_lineno) if calls else (self.path, 1)
        return self._placed(index, Step(str(text)[:400], str(kind)), calls, picture, place)

    def _placed(
        self, index: int, step: Step, calls: list[FrameType], picture: Picture, place: Place
    ) -> OwnMoment:
        read = (Call(call.f_code.co_name, dict(call.f_locals)) for call in calls)
        return OwnMoment(index, step, read, picture, place, self._task.options)

    def _line_of(self, draw: object) -> Place:
        code = getattr(draw, "__code__", None)
        return (code.co_filename, code.co_firstlineno) if code else (self.path, 1)

    def _survey(self, pixel: list[int] | None) -> bytes:
        from viewer.exercises.own_diagram import own_diagram

        diagram, self._moment = own_diagram(self._task.method), None
        starts, deciding, unit = [], [], object()
        for moment in self._run():
            previous, unit = unit, diagram.unit_of(moment)
            if unit != previous:
                starts.append(moment.index)
            if pixel and diagram.decides(moment, *pixel):
                deciding.append(moment.index)
        _check(moment.picture)
        survey = (moment.index + 1, starts, deciding, moment.picture, self._failure)
        return pack(survey, self._task.polygons)

    def _moment_at(self, index: int) -> OwnMoment:
        if self._moment is None or self._moment.index > index:
            self._moments = self._run()
            self._moment = next(self._moments)
        while self._moment.index < index and (moment := next(self._moments, None)):
            self._moment = moment
        return self._moment

    def _snapshot(self, moment: OwnMoment) -> bytes:
        _check(moment.picture)
        source = self._source_of(moment.file)
        head = (moment.text, moment.kind, moment.file, moment.line, source, moment.picture)
        try:
            return pack((*head, list(map(tuple, moment.calls))), self._task.polygons)
        except Exception:  # they are nested too deeply, or refuse to be read
            return pack((*head, []), self._task.polygons)


def main() -> None:
    serve(TextbookServer)
