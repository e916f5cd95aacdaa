"""Grade `draw(polygons, camera, picture)`.

A mistake is named only if the textbook file, with that mistake made in it, draws the user's picture
of every scene: alone, or else together with one other mistake.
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
from viewer.exercises.evidence import LEFT_OVER, STRAY
from viewer.exercises.exercise import Exercise
from viewer.exercises.form import textbook_source
from viewer.exercises.grade import Grade
from viewer.exercises.ideals import ideals
from viewer.exercises.idle_calls import with_yield_from
from viewer.exercises.process import Program, ProgramError
from viewer.exercises.scenes import SIZE
from viewer.exercises.textbook_form import OwnProblem, faces_drawn, own_problem
from viewer.text import listed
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
    edits: tuple[tuple[str, str], ...] = ()

    @property
    def source(self) -> str | None:
        """The textbook's file with the edits made, unless one has taken away another's place."""
        source = textbook_source(self.method)
        for old, new in self.edits:
            if source.count(old) != 1:
                return None
            source = source.replace(old, new)
        return source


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
            right = self._imitation(Mistake("", "", method), number)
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
            if result.cause == "error" and (advice := self._idle_calls(number, result)):
                result = replace(result, message=f"{result.message}\n{advice}")
            elif result.wrong is not None and not result.passed:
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
            stray = STRAY * (scene != number)
            return bool(self._differing(imitation, faces).sum() <= max(allowed, stray))

        if advice := self._idle_calls(number, grades[number]):
            return "no-yield-from", advice
        if not any((faces >= 0).any() for faces in self._drawn.values()):
            cause = self._why_empty
            hint = f" {description(method)['if_empty']}" if cause == "nothing-drawn" else ""
            return cause, TEXTBOOK_ADVICE[cause] + hint
        mistakes = list(_mistakes(method))
        best = [each for each in mistakes if all(fits(each, scene) for scene in self._drawn)]
        if not best and number and self._outlives(number):
            return "never-cleared", TEXTBOOK_ADVICE["never-cleared"]
        if not best:  # one scene's likeness may be chance, unless a second mistake gives the rest
            best = [
                each
                for each in mistakes
                if fits(each, number)
                and any(
                    all(fits(both, scene) for scene in self._drawn)
                    for both in _with_another(each, mistakes)
                )
            ]
        if len({each.cause for each in best}) == 1:
            return best[0].cause, best[0].advice
        if best:
            either = "\n".join(dict.fromkeys(f"- {each.advice}" for each in best))
            return "unknown", f"These scenes cannot tell which of these it is:\n{either}"
        return "unknown", TEXTBOOK_ADVICE["unknown"]

    def _idle_calls(self, number: int, result: Grade) -> str | None:
        """Advice, if adding `yield from` to the user's own file makes this scene better."""
        mended = with_yield_from(self._problems[number].program.source)
        if not mended or (faces := self._afresh(number, source=mended.source)) is None:
            return None
        if self._judged(number, faces)[1].sum() >= (result.wrong_pixels or 1):
            return None
        places = listed([f"line {line} ({name})" for line, name in mended.calls])
        return TEXTBOOK_ADVICE["no-yield-from"].format(places)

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

    def _afresh(self, number: int, shift: float = 0.0, source: bytes = b"") -> np.ndarray | None:
        own = self._problems[number].program
        with closing(Program(own.path, source or own.source)) as program, suppress(ProgramError):
            problem = replace(self._problems[number], program=program)
            return faces_drawn(problem, seconds=self._limits[number], depth_shift=shift)
        return None

    def _imitate(self, mistake: Mistake, number: int) -> np.ndarray:
        problem = self._problems[number]
        picture, options = Picture(*problem.size), ENTRIES[mistake.method].usable(problem.options)
        faces = np.full(problem.size[::-1], -1)
        # A mistake that ends in an error draws nothing that is like the user's picture.
        with suppress(ArithmeticError, LookupError, ValueError, RecursionError):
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
            edits = ((old, new.replace("VALUE", value)) for old, new in entry.get("edits", []))
            yield Mistake(entry["cause"], entry["advice"], own, tuple(edits))


def _with_another(mistake: Mistake, mistakes: list[Mistake]) -> Iterator[Mistake]:
    for other in mistakes:
        both = mistake._replace(edits=mistake.edits + other.edits)
        if other.cause != mistake.cause and other.method == mistake.method and both.source:
            yield both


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
