"""Grade a user's file on an exercise's scenes, against what that exercise's method should give."""

import os
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from viewer.exercises.exercise import Exercise, default_exercise, find_exercise
from viewer.exercises.grade import Grade
from viewer.exercises.process import OutOfTime, Program, ProgramError, Unwritten
from viewer.exercises.textbook_grading import TextbookGrader
from viewer.exercises.triangle_grading import TriangleGrader
from viewer.scene.viewing import DEFAULT_METHOD
from viewer.text import listed

TIME_LIMIT = 20.0  # seconds of processor time for one scene
TIME_PER_TRIANGLE = 0.2  # more, as a plain ray caster tests each at every pixel
_INDEX_HINT = "The arrays are indexed [y, x], and corners may lie outside the frame."
_NEEDS_POLYGONS = (
    "hidden-line needs draw(polygons, camera, picture), as triangles do not tell which of their "
    "sides are edges. Start with: hsr-viewer check --starter FILE.py --exercise hidden-line"
)
_GAP = re.compile(rb"\s*raise NotImplementedError\(")


def exercise_for(program: Program) -> Exercise:
    """When the command names none."""
    if program.form.is_textbook:
        return find_exercise(program.form.method or DEFAULT_METHOD)
    return default_exercise()


def grade(
    path: str | os.PathLike[str], seconds: float | None = None, exercise: Exercise | None = None
) -> Iterator[Grade]:
    """One grade for each scene. A fault in the user's code is a grade, and no exception."""
    with closing(Program(path)) as program:
        exercise = exercise or exercise_for(program)
        limits = [
            seconds or exercise.seconds or TIME_LIMIT + TIME_PER_TRIANGLE * len(c.scene.triangles())
            for c in exercise.cases
        ]
        grader: TextbookGrader | TriangleGrader
        if program.form.is_textbook or exercise.method == "hidden-line":
            grader = TextbookGrader(program, exercise, limits)
        else:
            grader = TriangleGrader(program, exercise, limits)
        grades = _attempts(grader, program, exercise)
        if isinstance(grader, TextbookGrader):
            grades = grader.diagnosed(list(grades))
        for case, result in zip(exercise.cases, grades):
            yield replace(result, weight=case.weight)


def _attempts(
    grader: TextbookGrader | TriangleGrader, program: Program, exercise: Exercise
) -> Iterator[Grade]:
    has_timed_out = False
    for number, case in enumerate(exercise.cases):
        if has_timed_out:
            yield Grade(case.name, grader.expected(number), "skipped")
            continue
        try:
            if isinstance(grader, TextbookGrader) and not program.form.is_textbook:
                raise program.error(_NEEDS_POLYGONS, None)
            result = grader.attempt(number)
        except ProgramError as error:
            has_timed_out = isinstance(error, OutOfTime)
            cause, message = _explained(error, program)
            result = Grade(case.name, grader.expected(number), cause, message, error.line)
        yield result


def _explained(error: ProgramError, program: Program) -> tuple[str, str]:
    if isinstance(error, Unwritten):
        lines = enumerate(program.source.splitlines(), 1)
        others = [f"line {k}" for k, text in lines if _GAP.match(text) and k != error.line]
        return "unwritten", f"{error}\nMore is left at {listed(others)}." if others else str(error)
    if "is out of bounds for axis" in str(error) and not program.form.is_textbook:
        return "error", f"{error}\n{_INDEX_HINT}"
    return "timeout" if isinstance(error, OutOfTime) else "error", str(error)
