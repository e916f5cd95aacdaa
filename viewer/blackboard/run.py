"""All the steps of one problem, indexed so that they can be visited in any order."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from importlib import import_module

from viewer.blackboard.board import Diagram
from viewer.blackboard.themes import Theme
from viewer.errors import SceneError
from viewer.scene.scene import Scene
from viewer.scene.viewing import DEFAULT_METHOD
from viewer.textbook.geometry import Polygon
from viewer.tracing.catalogue import Entry
from viewer.tracing.problem import Problem
from viewer.tracing.replay import Moment, Replay

_CHECK_EVERY = 256
_TIE = 1e-4  # of the distance


def diagram_of(method: Entry) -> Diagram:
    return import_module(f"viewer.blackboard.diagrams.{method.module}").DIAGRAM


def usual_pixels(scene: Scene, method: Entry) -> tuple[int, int]:
    """The grid that a lesson asks for its own method, or else the one that suits the method."""
    lesson = scene.setup.lesson if method.name == (scene.setup.method or DEFAULT_METHOD) else None
    if not (lesson and "pixels" in lesson.show):
        return diagram_of(method).pixels
    if not (sides := re.fullmatch(r"(\d{1,9})x(\d{1,9})", str(lesson.show["pixels"]))):
        raise SceneError(f'{scene.name}: lesson.show.pixels must be like "16x12"')
    return int(sides[1]), int(sides[2])


class Run:
    """Each method that may take long has a `check`, which raises to stop it."""

    is_built_in = True
    error: SceneError | None = None  # what a user's method ended in; its last step shows that

    def __init__(self, problem: Problem, theme: Theme, check: Callable[[], None]) -> None:
        self.problem, self.theme = problem, theme
        self.diagram = diagram_of(problem.method)
        self.total = 0
        self.unit_starts: list[int] = []
        self._replay = Replay(problem, theme.panel)
        unit: object = self
        for moment in _checked(self._replay, check):
            self.total, previous, unit = moment.index + 1, unit, self.diagram.unit_of(moment)
            if unit != previous:
                self.unit_starts.append(moment.index)
        self.result = self._replay.picture

    def moment(self, index: int, check: Callable[[], None]) -> Moment:
        for _ in _checked(self._replay.towards(index), check):
            pass
        return self._replay.at(index)

    def moments(self, check: Callable[[], None]) -> Iterator[Moment]:
        return _checked(self._replay, check)

    def next_unit(self, index: int) -> int:
        place = bisect_right(self.unit_starts, index)
        return self.unit_starts[place] if place < len(self.unit_starts) else self.total - 1

    def previous_unit(self, index: int) -> int:
        return (
            self.unit_starts[max(bisect_left(self.unit_starts, index) - 1, 0)] if self.total else 0
        )

    def steps_deciding(self, x: int, y: int, check: Callable[[], None]) -> list[int]:
        return [m.index for m in self.moments(check) if self.diagram.decides(m, x, y)]

    @cached_property
    def wrong_pixels(self) -> list[tuple[int, int]]:
        """Where the finished picture does not show the nearest polygon on the pixel's ray."""
        if self.problem.method.exact or self.problem.method.draws_lines:
            return []
        return [pixel for pixel in self.result.pixels() if not self._shows_nearest(*pixel)]

    def row_for(self, focus: int | Polygon | None, picked: int | None) -> int:
        """The row to slice through. It stays where it is for as long as it meets the focus."""
        camera = self.problem.camera
        if isinstance(focus, int):
            return min(max(focus, 0), camera.height - 1)
        if picked is not None:
            return picked
        if focus is not None:
            rows = self._rows_of(focus if focus.on_screen else camera.project(focus))
            return next((row for row in self._busiest_rows if row in rows), self._busiest_rows[0])
        return self._busiest_rows[0]

    @cached_property
    def _busiest_rows(self) -> list[int]:
        """First the rows that meet the most polygons, and of those the ones where most overlap."""
        flats, picture = self.problem.camera.project_all(self.problem.polygons), self.result

        def interest(row: int) -> tuple[float, ...]:
            spans = [span for flat in flats if (span := picture.columns_of(flat, row))]
            overlap = sum(map(len, spans)) - len(set().union(*spans))
            return len(spans), overlap, -abs(row - picture.height / 2)

        return sorted(range(picture.height), key=interest, reverse=True)

    def _rows_of(self, flat: Polygon) -> range:
        if not flat.corners:
            return range(0)
        return range(math.ceil(flat.box.low.y), math.ceil(flat.box.high.y))

    def _shows_nearest(self, x: int, y: int) -> bool:
        ray, shown = self.problem.camera.ray(x, y), self.result.shown.get((x, y))
        hits = [(t, p.face) for p in self.problem.polygons if (t := ray.hits(p)) is not None]
        if not (hits and shown):
            return not (hits or shown)
        nearest = min(hits)[0]
        return any(face == shown.face and t - nearest <= _TIE * abs(nearest) for t, face in hits)


def _checked(moments: Iterable[Moment], check: Callable[[], None]) -> Iterator[Moment]:
    for moment in moments:
        if moment.index % _CHECK_EVERY == 0:
            check()
        yield moment
