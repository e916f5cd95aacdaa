"""Grade your own method, or write a file to start one from."""

import argparse
import textwrap
from pathlib import Path

from viewer.cli.console import print_json, say
from viewer.errors import SceneError
from viewer.exercises import catalogue
from viewer.exercises.exercise import find_exercise
from viewer.exercises.grade import Grade
from viewer.exercises.grading import TIME_LIMIT, exercise_for, grade
from viewer.exercises.pictures import save_picture
from viewer.exercises.process import Program
from viewer.exercises.starters import starter
from viewer.resources import ASSETS
from viewer.scene import values
from viewer.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE.py", help="a file that defines a function draw"
    )
    parser.add_argument(
        "--exercise",
        metavar="NAME",
        help=f"the method to write ({', '.join(catalogue.methods())}), or a lecturer's .toml file",
    )
    parser.add_argument(
        "--starter", action="store_true", help="create FILE.py to start from, and grade nothing"
    )
    parser.add_argument("--json", action="store_true", help="report as JSON, for an autograder")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="where the difference pictures go (default: FILE-check, once a pixel is wrong)",
    )
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help=f"processor time for each scene (default: {TIME_LIMIT:g}, and more for a large one)",
    )


def run(arguments: argparse.Namespace) -> int:
    exercise = None if arguments.exercise is None else find_exercise(arguments.exercise)
    if arguments.starter:
        _write_starter(arguments.file, exercise.method if exercise else None)
        if arguments.json:
            print_json({"file": str(arguments.file)})
        else:
            name = printable(str(arguments.file))
            print(f"Wrote {name}. Watch it: hsr-viewer --method-file {name}")
        return 0

    seconds = arguments.timeout
    seconds = None if seconds is None else values.number("--timeout", seconds, 0.001)
    if exercise is None:
        exercise = exercise_for(program := Program(arguments.file))
        if program.form.is_textbook and not arguments.json:
            print(f"The exercise is {exercise.method}.\n")
    grades: list[Grade] = []
    for result in grade(arguments.file, seconds, exercise):
        if not arguments.json:
            print(_lines(result, grades), flush=True)
        grades.append(result)
    pictures = _save_pictures(grades, arguments.file, arguments.out)
    if arguments.json:
        print_json({**_report(arguments.file, grades, pictures), "exercise": exercise.method})
    else:
        print(_summary(grades, pictures))
    return 0 if all(result.passed for result in grades) else 1


def _write_starter(path: Path, method: str | None) -> None:
    source = starter(method).encode() if method else (ASSETS / "starter.py").read_bytes()
    try:
        with path.open("xb") as file:
            file.write(source)
    except FileExistsError:
        raise SceneError(f"{path} already exists; choose another name") from None
    except OSError as error:
        raise SceneError(f"cannot write {path}: {error.strerror or error}") from None


def _save_pictures(grades: list[Grade], file: Path, out: Path | None) -> dict[str, Path]:
    """Pictures of all the scenes, so that none is left over from an earlier version."""
    folder = out or Path(f"{file.stem}-check")
    try:
        if out or folder.is_dir() or any(result.wrong_pixels for result in grades):
            return {
                result.name: save_picture(result, folder / f"{file.stem}-{result.name}.png")
                for result in grades
            }
    except (SceneError, OSError) as error:
        if out:
            raise
        say(f"No pictures: {error}")  # nobody asked, so the grade stands
    return {}


def _lines(result: Grade, earlier: list[Grade]) -> str:
    """A scene's verdict, and its message unless the same has been said above."""

    def gist(each: Grade) -> str | None:
        return each.message if each.drawn is None else (each.message or "").partition("\n")[2]

    lines = [f"{result.name:<13} {result.verdict}"]
    if result.message and gist(result) not in map(gist, earlier):
        for line in result.message.splitlines():
            parts = [line] if result.drawn is None else textwrap.wrap(printable(line), 76)
            lines += [f"    {part}" for part in parts]
    return "\n".join(lines)


def _score(grades: list[Grade]) -> tuple[float, float]:
    earned = sum(result.weight for result in grades if result.passed)
    return round(earned, 9), round(sum(result.weight for result in grades), 9)


def _summary(grades: list[Grade], pictures: dict[str, Path]) -> str:
    failed = [result.name for result in grades if not result.passed]
    is_weighted = any(result.weight != 1 for result in grades)
    score = ", for {:g} of {:g} points".format(*_score(grades)) if is_weighted else ""
    if not failed:
        return f"\nAll {len(grades)} scenes pass{score}."
    see = printable(f": see {pictures[failed[0]]}") if pictures else "."
    passing = f"{len(grades) - len(failed)} of {len(grades)} scenes pass{score}"
    return f"\n{passing}. Start with {failed[0]}{see}"


def _report(file: Path, grades: list[Grade], pictures: dict[str, Path]) -> dict[str, object]:
    causes = [result.cause for result in grades if not result.passed]
    return {
        "file": str(file),
        "passed": not causes,
        "score": _score(grades)[0],
        "out_of": _score(grades)[1],
        "cause": causes[0] if causes else None,
        "scenes": [
            {
                "name": result.name,
                "passed": result.passed,
                "weight": result.weight,
                "wrong_pixels": result.wrong_pixels,
                "cause": result.cause,
                "message": result.message,
                "line": result.line,
                "picture": str(pictures[result.name]) if pictures else None,
            }
            for result in grades
        ],
    }
