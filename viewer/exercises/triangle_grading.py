"""Grade `draw(triangles, frame)`."""

from contextlib import closing
from functools import cache, partial

import numpy as np

from viewer.analysis.difference import EDGE, WRONG, difference
from viewer.exercises.advice import ADVICE
from viewer.exercises.causes import Misses, diagnose, misses_of
from viewer.exercises.evidence import Evidence
from viewer.exercises.exercise import Exercise
from viewer.exercises.fragments import gaps, rasterise, signed_areas
from viewer.exercises.grade import Grade
from viewer.exercises.imitations import painter_keys, with_depths
from viewer.exercises.process import Program, ProgramError
from viewer.exercises.scenes import HEIGHT, SIZE, WIDTH
from viewer.exercises.triangle_form import Drawing, Triangles, draw_rows, show, triangles_for
from viewer.jit.budget import Budget
from viewer.pipeline.frame import Frame
from viewer.pipeline.job import Job
from viewer.pipeline.request import Request
from viewer.pipeline.run import run
from viewer.rendering import make_request
from viewer.tracing.catalogue import ENTRIES

_SHAPE = (HEIGHT, WIDTH)


class TriangleGrader:
    def __init__(self, program: Program, exercise: Exercise, limits: list[float]) -> None:
        self._program, self._exercise, self._limits = program, exercise, limits
        self._is_exact = ENTRIES[exercise.method].exact
        self._suspects: set[str] = set()
        self._passed: list[Misses] = []

    def expected(self, number: int) -> np.ndarray:
        request = self._request(number)
        if self._is_exact:
            return run(request).color[..., :3]
        ids = rasterise(self._ideals(_triangles(request).corners)[0], _SHAPE).nearest()
        return _shaded(request, Drawing(ids, np.ones(_SHAPE))).color[..., :3]

    def attempt(self, number: int) -> Grade:
        request, seconds = self._request(number), self._limits[number]
        triangles = _triangles(request)
        drawing = draw_rows(self._program, triangles.rows(), SIZE, seconds=seconds)
        drawn, ideals = _shaded(request, drawing), self._ideals(triangles.corners)
        if self._is_exact:
            ideal, expected = ideals[0], run(request)
            kinds = difference(request, expected, drawn).kinds
            # An edge excuses showing either of its sides, but not showing what is behind both.
            missed = (kinds == EDGE) & gaps(ideal, drawing.ids)
            wrong = (kinds == WRONG) | missed
        else:
            ideal, wrong, missed = min(
                (_judged(ideal, drawing.ids) for ideal in ideals), key=lambda each: each[1].sum()
            )
            ids = np.where(wrong, rasterise(ideal, _SHAPE).nearest(), drawing.ids)
            expected = _shaded(request, Drawing(ids, np.ones(_SHAPE)))

        redraw = partial(self._redraw, triangles.colors, seconds)
        evidence = Evidence(
            self._exercise.method, triangles.corners, ideal, drawing, wrong, missed, redraw
        )
        cause = message = None
        if wrong.any():
            cause = diagnose(evidence, self._suspects, self._passed, is_first=number == 0)
            message = f"{_example(evidence)}\n{ADVICE[cause]}"
            self._suspects.add(cause)
        else:
            self._passed.append(cache(partial(misses_of, evidence)))
        name, colors = self._exercise.cases[number].name, drawn.color[..., :3]
        return Grade(name, expected.color[..., :3], cause, message, None, colors, wrong)

    def _request(self, number: int) -> Request:
        return make_request(self._exercise.cases[number].scene, method="zbuffer", size=SIZE)

    def _ideals(self, corners: np.ndarray) -> list[np.ndarray]:
        """Each right answer, as triangles of which a z-buffer would draw that very picture."""
        if self._exercise.method == "backface":
            fronts = corners * (signed_areas(corners) < 0)[:, None, None]
            return [with_depths(fronts, -np.arange(len(corners)))]
        if self._exercise.method == "painter":
            keys, asked = painter_keys(corners[..., 2]), self._exercise.options.get("key")
            return [with_depths(corners, keys[name]) for name in ([asked] if asked else keys)]
        return [corners]

    def _redraw(self, colors: np.ndarray, seconds: float, corners: np.ndarray) -> np.ndarray | None:
        """In a new process, which neither knows of the earlier frames nor spoils the later ones."""
        count = len(corners)
        triangles = Triangles(corners, np.resize(colors, (count, 3)), np.arange(count))
        with closing(self._program.afresh()) as program:
            try:
                return draw_rows(program, triangles.rows(), SIZE, seconds=seconds).ids
            except ProgramError:
                return None


def _judged(ideal: np.ndarray, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    fragments = rasterise(ideal, _SHAPE)
    wrong = fragments.wrong_in(ids)
    missed = gaps(ideal, ids) & fragments.where(fragments.on_edge) & ~fragments.ties()
    return ideal, wrong | missed, missed & ~wrong


def _triangles(request: Request) -> Triangles:
    job = Job(request.inputs, Budget())
    return triangles_for(job, job.project())


def _shaded(request: Request, drawing: Drawing) -> Frame:
    job = Job(request.inputs, Budget())
    screen = job.project()
    show(job, screen, triangles_for(job, screen), drawing)
    color = job.canvas.color.view(np.uint8).reshape(HEIGHT, WIDTH, 4)
    return Frame(color, job.canvas.depth, job.canvas.shown, counters={}, steps=0)


def _example(evidence: Evidence) -> str:
    places = np.argwhere(evidence.wrong)
    y, x = places[len(places) // 2]
    found, right = evidence.drawing.ids[y, x], evidence.expected[y, x]
    return f"At x={x}, y={y}, frame.id is {found} and should be {right}."
