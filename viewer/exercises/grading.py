"""Grade a user's method against the z-buffer, on scenes of rising difficulty."""

import os
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from viewer.analysis.difference import EDGE, WRONG, difference
from viewer.exercises.causes import ADVICE, Evidence, diagnose
from viewer.exercises.fragments import gaps
from viewer.exercises.process import Drawing, Program, ProgramError
from viewer.exercises.scenes import HEIGHT, SCENES, SIZE, WIDTH
from viewer.exercises.user_method import Triangles, show, triangles_for
from viewer.jit.budget import Budget
from viewer.pipeline.frame import Frame
from viewer.pipeline.job import Job
from viewer.pipeline.request import Request
from viewer.pipeline.run import run
from viewer.rendering import make_request
from viewer.text import counted

TIME_LIMIT = 20.0  # seconds for one scene
_INDEX_HINT = "The arrays are indexed [y, x], and corners may lie outside the frame."


@dataclass(frozen=True, eq=False)
class Grade:
    """How one scene went."""

    name: str
    expected: Frame
    cause: str | None = None  # None if it passed
    message: str | None = None
    line: int | None = None  # of the user's file
    drawn: Frame | None = None  # None if the function did not finish
    wrong: np.ndarray | None = None  # (h, w) bool

    @property
    def passed(self) -> bool:
        return self.cause is None

    @property
    def wrong_pixels(self) -> int | None:
        return None if self.wrong is None else int(self.wrong.sum())

    @property
    def verdict(self) -> str:
        count = self.wrong_pixels
        if not count:
            return self.cause or "passed"
        return f"{counted(count, 'wrong pixel')}: {self.cause}"


class _OutOfTime(Exception):
    pass


@dataclass(frozen=True)
class _Run:
    """The user's function, under a time limit."""

    program: Program
    seconds: float

    def draw(self, triangles: Triangles) -> Drawing:
        deadline = time.monotonic() + self.seconds

        def waiting(done: int) -> None:
            if time.monotonic() > deadline:
                raise _OutOfTime

        return self.program.draw(triangles.rows(), SIZE, waiting)

    def redraw(self, corners: np.ndarray) -> np.ndarray:
        triangles = Triangles(corners, np.ones((len(corners), 3)), np.arange(len(corners)))
        try:
            return self.draw(triangles).ids
        except (ProgramError, _OutOfTime):
            return np.full((HEIGHT, WIDTH), -1)


def grade(path: str | os.PathLike[str], seconds: float = TIME_LIMIT) -> Iterator[Grade]:
    """One grade for each scene. Only a file that cannot be read or started is an exception."""
    with closing(Program(path)) as program:
        causes: set[str] = set()
        for name, build in SCENES.items():
            request = make_request(build(), method="zbuffer", size=SIZE)
            expected = run(request)
            if "timeout" in causes:
                yield Grade(name, expected, "skipped")
                continue
            try:
                result = _grade_scene(name, request, expected, _Run(program, seconds), causes)
            except ProgramError as error:
                hint = f"\n{_INDEX_HINT}" if "is out of bounds for axis" in str(error) else ""
                result = Grade(name, expected, "error", f"{error}{hint}", error.line)
            except _OutOfTime:
                place = program.stopped(f"still running after {seconds:g} s")
                result = Grade(name, expected, "timeout", str(place), place.line)
            if result.cause:
                causes.add(result.cause)
            yield result


def _grade_scene(
    name: str, request: Request, expected: Frame, user: _Run, suspects: set[str]
) -> Grade:
    job = Job(request.inputs, Budget())
    screen = job.project()
    triangles = triangles_for(job, screen)
    drawing = user.draw(triangles)
    show(job, screen, triangles, drawing)
    canvas = job.canvas
    color = canvas.color.view(np.uint8).reshape(HEIGHT, WIDTH, 4)
    drawn = Frame(color, canvas.depth, canvas.shown, counters={}, steps=0)

    kinds = difference(request, expected, drawn).kinds
    # An edge excuses showing either of its sides, but not showing what is behind both.
    missed = (kinds == EDGE) & gaps(triangles.corners, drawing.ids)
    wrong = (kinds == WRONG) | missed
    if not wrong.any():
        return Grade(name, expected, drawn=drawn, wrong=wrong)
    evidence = Evidence(triangles.corners, drawing, wrong, missed, user.redraw, suspects)
    cause = diagnose(evidence)
    return Grade(
        name, expected, cause, f"{_example(evidence)}\n{ADVICE[cause]}", None, drawn, wrong
    )


def _example(evidence: Evidence) -> str:
    places = np.argwhere(evidence.wrong)
    y, x = places[len(places) // 2]
    found, right = evidence.drawing.ids[y, x], evidence.fragments.nearest()[y, x]
    return f"At x={x}, y={y}, frame.id is {found} and should be {right}."
