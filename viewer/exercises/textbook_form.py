"""The viewer's side of `draw(polygons, camera, picture)`: its picture, and its steps."""

import pickle
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from viewer.blackboard.run import Run, usual_pixels
from viewer.blackboard.themes import Theme
from viewer.exercises.child import check_values
from viewer.exercises.own_diagram import own_diagram
from viewer.exercises.process import Program
from viewer.exercises.snapshot import OwnMoment, unpack
from viewer.exercises.textbook_child import ShiftedCamera, Task
from viewer.scene.camera import Camera
from viewer.scene.options import Options, checked_options
from viewer.scene.scene import Scene
from viewer.scene.viewing import DEFAULT_METHOD
from viewer.textbook.geometry import Step
from viewer.tracing.catalogue import ENTRIES, Entry
from viewer.tracing.problem import Problem, make_problem
from viewer.tracing.replay import Call, Moment

LEAST_SECONDS = 5.0  # of processor time, for a run that is watched and not graded
_SECONDS_PER_TEST = 1e-4  # of one polygon at one pixel: ten times what the textbook's rays take

_GRACE = 2.0  # seconds before a cancel is heeded: it ends the process, which is slow to start again
NEEDS_POLYGONS = (
    "Only draw(polygons, camera, picture) has steps for the blackboard. "
    "To start such a file: hsr-viewer check --starter FILE.py --exercise zbuffer"
)

Check = Callable[[], None]


@dataclass(frozen=True)
class OwnProblem(Problem):
    """Its `method` is the textbook's that the file is a version of, under the file's name."""

    program: Program = field(kw_only=True)

    @property
    def seconds(self) -> float:
        width, height = self.size
        return round(LEAST_SECONDS + _SECONDS_PER_TEST * width * height * len(self.polygons))

    def task(self) -> Task:
        method = self.program.form.method  # which an exercise need not ask for
        options = ENTRIES[method].usable({}) if method else {}
        options |= ENTRIES[self.method.name].usable(self.options)
        return Task(self.polygons, self.camera, method, options)


def entry_of(program: Program, method: str | None = None) -> Entry:
    """With only those options that the file's `draw` takes."""
    entry = ENTRIES[method or program.form.method or DEFAULT_METHOD]
    options = tuple(each for each in entry.options if each.name in program.form.parameters)
    return entry._replace(title=program.path.name, options=options, exact=False)


def own_problem(
    program: Program,
    scene: Scene,
    camera: Camera | None,
    pixels: tuple[int, int] | None,
    options: Options,
    method: str | None = None,
) -> OwnProblem:
    entry = entry_of(program, method)
    pixels = pixels or usual_pixels(scene, entry)
    usual = make_problem(scene, camera, entry.name, pixels, {})
    chosen = {**entry.usable(usual.options), **options}
    checked = checked_options(entry.title, entry.options, chosen)
    return OwnProblem(usual.scene, usual.view, entry, usual.size, checked, program=program)


def at_any_size(
    program: Program, scene: Scene, camera: Camera, size: tuple[int, int]
) -> OwnProblem:
    """For a picture alone, which need not be coarse."""
    return replace(own_problem(program, scene, camera, (1, 1), {}), size=size)


def faces_drawn(
    problem: OwnProblem,
    check: Check = lambda: None,
    seconds: float | None = None,
    first: int | None = None,
    depth_shift: float = 0.0,
) -> np.ndarray:
    """The face that each pixel shows, or -1. `first` limits how many faces it is given."""
    task, (width, height) = problem.task(), problem.size
    if first is not None:
        task = task._replace(polygons=[each for each in task.polygons if each.face < first])
    if depth_shift:
        task = task._replace(camera=ShiftedCamera(**vars(task.camera), shift=depth_shift))

    def read(answer: bytes) -> np.ndarray:
        faces = np.frombuffer(answer, np.int32).reshape(height, width)
        check_values("id", faces, problem.scene.face_count)
        return faces

    data, seconds = pickle.dumps(task), seconds or problem.seconds
    return problem.program.ask({"for": "faces"}, data, read, lambda _: check(), seconds)


class OwnRun(Run):
    """The steps are taken in the user's process, and each that is shown is copied from there."""

    is_built_in = False

    def __init__(self, problem: OwnProblem, theme: Theme, check: Check) -> None:
        self.problem, self.theme, self._own = problem, theme, problem
        self.diagram = own_diagram(problem.program.form.method)
        self._task = problem.task()._replace(background=theme.panel)
        self._data = pickle.dumps(self._task)
        survey = self._ask({"for": "survey", "pixel": None}, check)
        self.total, self.unit_starts, _, self.result, failure = survey
        if failure:
            self.error = problem.program.error(failure["cause"], failure["place"])
            where = f"line {failure['place'][1]}" if failure["place"] else "an error"
            title = f"Your file stops at {where}, in its last step"
            self.diagram = self.diagram._replace(title=title)

    def moment(self, index: int, check: Check) -> Moment:
        answer = self._ask({"for": "moment", "index": index}, check)
        text, kind, file, line, source, picture, calls = answer
        step, calls = Step(text, kind), map(Call._make, calls)
        return OwnMoment(index, step, calls, picture, (file, line), self._task.options, source)

    def moments(self, check: Check) -> Iterator[Moment]:
        return (self.moment(index, check) for index in range(self.total))

    def steps_deciding(self, x: int, y: int, check: Check) -> list[int]:
        return self._ask({"for": "survey", "pixel": (x, y)}, check)[2]

    def _ask(self, request: dict[str, object], check: Check) -> Any:
        def read(answer: bytes) -> Any:
            return unpack(answer, self.problem.polygons)

        def waiting(_: int) -> None:
            if time.monotonic() - asked > _GRACE:
                check()

        check()
        asked = time.monotonic()
        return self._own.program.ask(request, self._data, read, waiting, self._own.seconds)
