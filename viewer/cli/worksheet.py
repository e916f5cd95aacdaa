"""`hsr-viewer worksheet`: write a problem to print, with its answer key."""

from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

from viewer.cli import flags
from viewer.cli.console import print_json
from viewer.cli.parser import Parser, whole_number
from viewer.errors import SceneError
from viewer.exercises.worksheets import catalogue, pages
from viewer.export.output import check_output
from viewer.files import atomic_write
from viewer.text import printable

MAX_SEED = 2**32 - 1


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s --method NAME [--seed N] --out FILE [flags]"
    parser.add_argument(
        "--method", required=True, metavar="NAME", help=", ".join(catalogue.ATTEMPTS)
    )
    parser.add_argument(
        "--seed",
        type=whole_number(0, MAX_SEED),
        default=1,
        metavar="N",
        help="which problem (default: 1)",
    )
    parser.add_argument(
        "--out",
        metavar="FILE",
        help=".pdf, with the key on page 2; or .svg, with the key in NAME-key.svg",
    )
    parser.add_argument("--scene", metavar="FILE.toml", help="write its scene, for the blackboard")
    flags.add_json(parser)


def run(arguments: Namespace) -> int:
    out, scene = arguments.out, arguments.scene
    worksheet = catalogue.make_worksheet(arguments.method, arguments.seed)
    if out is None and scene is None and not arguments.json:
        raise SceneError("say where the sheet goes, as in --out sheet.pdf")
    files: dict[Path, bytes] = {}
    if out is not None:
        check_output(out, pages.SUFFIXES)
        files |= pages.files_of(worksheet, Path(out))
    if scene is not None:
        check_output(scene, (".toml",))
        files[Path(scene)] = worksheet.scene.encode()
    with ExitStack() as stack:  # if one cannot be written, none is
        for path, contents in files.items():
            stack.enter_context(atomic_write(path)).write(contents)
    if arguments.json:
        print_json(
            {
                "method": worksheet.method,
                "seed": worksheet.seed,
                "scene": worksheet.scene,
                "questions": [question.text for question in worksheet.questions],
                "answers": [question.answer for question in worksheet.questions],
                "out": out,
                "files": list(map(str, files)),
            }
        )
    else:
        names = ", ".join(map(str, files))
        print(printable(f"Wrote {names}: {worksheet.method}, sheet {worksheet.seed}."))
    return 0
