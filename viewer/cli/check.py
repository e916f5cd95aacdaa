"""Grade your own method, or write a file to start one from."""

import argparse
import textwrap
from pathlib import Path

from viewer.cli.console import print_json, say
from viewer.errors import SceneError
from viewer.exercises.grading import TIME_LIMIT, Grade, grade
from viewer.exercises.pictures import save_picture
from viewer.resources import ASSETS
from viewer.scene import values
from viewer.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE.py", help="a file that defines draw(triangles, frame)"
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
        default=TIME_LIMIT,
        metavar="SECONDS",
        help="the time allowed for each scene (default: %(default)g)",
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.starter:
        _write_starter(arguments.file)
        if arguments.json:
            print_json({"file": str(arguments.file)})
        else:
            name = printable(str(arguments.file))
            print(f"Wrote {name}. Watch it: hsr-viewer --method-file {name}")
        return 0

    grades: list[Grade] = []
    for result in grade(arguments.file, values.number("--timeout", arguments.timeout, 0.001)):
        if not arguments.json:
            print(_lines(result, grades), flush=True)
        grades.append(result)
    pictures = _save_pictures(grades, arguments.file, arguments.out)
    if arguments.json:
        print_json(_report(arguments.file, grades, pictures))
    else:
        print(_summary(grades, pictures))
    return 0 if all(result.passed for result in grades) else 1


def _write_starter(path: Path) -> None:
    source = (ASSETS / "starter.py").read_bytes()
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
    lines = [f"{result.name:<14}{result.verdict}"]
    said = {other.cause if other.drawn else other.message for other in earlier}
    if result.message and (result.cause if result.drawn else result.message) not in said:
        for line in result.message.splitlines():
            lines += [
                f"    {part}" for part in (textwrap.wrap(line, 76) if result.drawn else [line])
            ]
    return "\n".join(lines)


def _summary(grades: list[Grade], pictures: dict[str, Path]) -> str:
    failed = [result.name for result in grades if not result.passed]
    if not failed:
        return f"\nAll {len(grades)} scenes pass."
    see = printable(f": see {pictures[failed[0]]}") if pictures else "."
    return (
        f"\n{len(grades) - len(failed)} of {len(grades)} scenes pass. Start with {failed[0]}{see}"
    )


def _report(file: Path, grades: list[Grade], pictures: dict[str, Path]) -> dict[str, object]:
    causes = [result.cause for result in grades if not result.passed]
    return {
        "file": str(file),
        "passed": not causes,
        "score": len(grades) - len(causes),
        "out_of": len(grades),
        "cause": causes[0] if causes else None,
        "scenes": [
            {
                "name": result.name,
                "passed": result.passed,
                "wrong_pixels": result.wrong_pixels,
                "cause": result.cause,
                "message": result.message,
                "line": result.line,
                "picture": str(pictures[result.name]) if pictures else None,
            }
            for result in grades
        ],
    }
