"""Grade `draw(polygons, camera, picture)`.

A mistake is named only if the textbook file, with that mistake made in it, draws the user's picture
of this scene, and spoils no scene that the user passed.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache, cached_property
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.exercises.advice import TEXTBOOK_ADVICE
from viewer.exercises.catalogue import description
from viewer.exercises.evidence import LEFT_OVER
from viewer.exercises.exercise import Exercise
from viewer.exercises.form import textbook_source
from viewer.exercises.grade import Grade
from viewer.exercises.ideals import ideals
from viewer.exercises.process import Program, ProgramError
from viewer.exercises.scenes import SIZE
from viewer.exercises.textbook_form import OwnProblem, faces_drawn, own_problem
from viewer.textbook.geometry import Picture
from viewer.tracing import naming
from viewer.tracing.catalogue import ENTRIES

_PIXELS = (64, 48)
_OTHER_PIXELS = {"hidden-line": SIZE, "raycast": (32, 24)}  # lines are thin, and rays slow
_BACKGROUND = (0.08, 0.09, 0.11)
_TIE = 1e-6


class Mistake(NamedTuple):
    cause: str
    advice: str
    method: str
    source: str


class TextbookGrader:
    def __init__(self, program: Program, exercise: Exercise, limits: list[float]) -> None:
        self._exercise, self._limits = exercise, limits
        self._draws_lines = ENTRIES[exercise.method].draws_lines
        self._problems = [self._problem(program, k) for k in range(len(exercise.cases))]
        self._drawn: dict[int, np.ndarray] = {}
        self._right: dict[int, np.ndarray] = {}
        self._ideals = cache(lambda k: list(ideals(self._problems[k], exercise.method)))
        self._imitation = cache(self._imitate)

    def _problem(self, program: Program, number: int) -> OwnProblem:
        exercise = self._exercise
        case, size = exercise.cases[number], _OTHER_PIXELS.get(exercise.method, _PIXELS)
        try:
            problem = own_problem(program, case.scene, None, size, {}, exercise.method)
        except SceneError as error:
            raise SceneError(f"scene {case.name}: {error}") from None
        return replace(problem, options=exercise.options)

    def expected(self, number: int) -> np.ndarray:
        blank = np.full(self._problems[number].size[::-1], -1)
        return _colored(self._problems[number], self._judged(number, blank)[0])

    def attempt(self, number: int) -> Grade:
        problem = self._problems[number]
        faces = self._drawn[number] = faces_drawn(problem, seconds=self._limits[number])
        right, wrong = self._judged(number, faces)
        self._right[number] = right
        name, cause = self._exercise.cases[number].name, "unknown" if wrong.any() else None
        return Grade(
            name, _colored(problem, right), cause, None, None, _colored(problem, faces), wrong
        )

    def _judged(self, number: int, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The right picture that is most like this one, and where this one is wrong."""
        method = self._exercise.method
        if self._draws_lines:
            right = self._imitation(Mistake("", "", method, textbook_source(method)), number)
            return right, self._differing(right, faces)
        answers = [(each, each.wrong_in(faces, _TIE)) for each in self._ideals(number)]
        fragments, wrong = min(answers, key=lambda answer: answer[1].sum())
        return np.where(wrong, fragments.nearest(), faces), wrong

    def _differing(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        if not self._draws_lines:
            return np.asarray(a != b)
        # There are many ways to plot a line, so it may be a pixel off.
        return np.asarray((a >= 0) & ~_grown(b >= 0) | (b >= 0) & ~_grown(a >= 0))

    def diagnosed(self, grades: list[Grade]) -> Iterator[Grade]:
        for number, result in enumerate(grades):
            if result.wrong is not None and not result.passed:
                cause, advice = self._diagnose(number, grades)
                example = self._example(number, result.wrong)
                result = replace(result, cause=cause, message=f"{example}\n{advice}")
            yield result

    def _diagnose(self, number: int, grades: list[Grade]) -> tuple[str, str]:
        method = self._exercise.method

        def fits(mistake: Mistake, scene: int) -> bool:
            imitation, faces = self._imitation(mistake, scene), self._drawn[scene]
            if grades[scene].passed:
                return not self._judged(scene, imitation)[1].any()
            allowed = LEFT_OVER * min(grades[scene].wrong_pixels or 0, (faces >= 0).sum())
            return bool(self._differing(imitation, faces).sum() <= allowed)

        if not any((faces >= 0).any() for faces in self._drawn.values()):
            cause = self._why_empty
            hint = f" {description(method)['if_empty']}" if cause == "nothing-drawn" else ""
            return cause, TEXTBOOK_ADVICE[cause] + hint
        mistakes = list(_mistakes(method))
        best = [each for each in mistakes if all(fits(each, scene) for scene in self._drawn)]
        if not best and number and self._outlives(number):
            return "never-cleared", TEXTBOOK_ADVICE["never-cleared"]
        if not best:  # there may be several mistakes, which show in different scenes
            scenes = [number, *(scene for scene in self._drawn if grades[scene].passed)]
            fitting = [each for each in mistakes if all(fits(each, scene) for scene in scenes)]
            scores = {each: sum(fits(each, scene) for scene in self._drawn) for each in fitting}
            best = [each for each in fitting if scores[each] == max(scores.values())]
        if len({each.cause for each in best}) == 1:
            return best[0].cause, best[0].advice
        if best:
            either = "\n".join(dict.fromkeys(f"- {each.advice}" for each in best))
            return "unknown", f"These scenes cannot tell which of these it is:\n{either}"
        return "unknown", TEXTBOOK_ADVICE["unknown"]

    @cached_property
    def _why_empty(self) -> str:
        """See whether other depths make anything appear."""
        if self._exercise.method == "zbuffer":
            for cause, shift in (("flipped-depth-test", 2), ("depth-cleared-near", -2)):
                faces = self._afresh(min(self._drawn), shift)
                if faces is not None and (faces >= 0).any():
                    return cause
        return "nothing-drawn"

    def _outlives(self, number: int) -> bool:
        faces = self._afresh(number)
        return faces is not None and not self._judged(number, faces)[1].any()

    def _afresh(self, number: int, shift: float = 0.0) -> np.ndarray | None:
        with closing(self._problems[number].program.afresh()) as program, suppress(ProgramError):
            problem = replace(self._problems[number], program=program)
            return faces_drawn(problem, seconds=self._limits[number], depth_shift=shift)
        return None

    def _imitate(self, mistake: Mistake, number: int) -> np.ndarray:
        problem = self._problems[number]
        picture, options = Picture(*problem.size), ENTRIES[mistake.method].usable(problem.options)
        faces = np.full(problem.size[::-1], -1)
        with suppress(ArithmeticError, RecursionError):  # then it draws nothing that is like it
            for _ in _draw_of(mistake.source)(problem.polygons, problem.camera, picture, **options):
                pass
            for (x, y), polygon in picture.shown.items():
                faces[y, x] = polygon.face
        return faces

    def _example(self, number: int, wrong: np.ndarray) -> str:
        places = np.argwhere(wrong)
        y, x = places[len(places) // 2]
        names = naming.polygon_names(self._problems[number].scene)
        if self._draws_lines:
            names = ["a line"] * len(names)
        found, right = ([*names, "nothing"][p[number][y, x]] for p in (self._drawn, self._right))
        return f"Pixel ({x}, {y}) shows {found} and should show {right}."


def _mistakes(method: str) -> Iterator[Mistake]:
    """`values` are the variants of one mistake: each stands in turn for VALUE in its edits."""
    for entry in description(method)["mistake"]:
        own = entry.get("method", method)
        for value in entry.get("values", [""]):
            source = textbook_source(own)
            for old, new in entry.get("edits", []):
                assert source.count(old) == 1, f"{own}.py has changed: {old}"
                source = source.replace(old, new.replace("VALUE", value))
            yield Mistake(entry["cause"], entry["advice"], own, source)


@cache
def _draw_of(source: str) -> Callable[..., Any]:
    """Only for the viewer's own files."""
    module = sys.modules["imitation"] = ModuleType("imitation")  # dataclasses look it up
    exec(compile(source, "<imitation>", "exec"), vars(module))
    del sys.modules["imitation"]
    return module.draw


def _grown(mask: np.ndarray) -> np.ndarray:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(mask, 1), (3, 3))
    return np.asarray(windows.any(axis=(2, 3)))


def _colored(problem: OwnProblem, faces: np.ndarray) -> np.ndarray:
    colors = np.array([*naming.polygon_colors(problem.scene), _BACKGROUND])
    return np.asarray((255 * colors).round().astype(np.uint8)[faces])
