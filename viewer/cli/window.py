"""`hsr-viewer [SCENE]`: open the window."""

from argparse import SUPPRESS, Action, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from viewer.cli import flags
from viewer.cli.console import PROGRAM
from viewer.cli.overrides import Overrides
from viewer.cli.parser import Parser, picture_size
from viewer.errors import SceneError


class _Version(Action):
    """As argparse's own, but the version is looked up only when it is asked for."""

    def __call__(self, parser: Any, *_: Any) -> None:
        from viewer.cli.trials import installed_version

        print(PROGRAM, installed_version(PROGRAM) or "(not installed)")
        parser.exit()


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s [SCENE] [flags]\n       %(prog)s COMMAND ..."
    parser.add_argument("scene", nargs="?", metavar="SCENE", help=flags.SCENE_HELP)
    parser.add_argument(
        "--version", action=_Version, nargs=0, default=SUPPRESS, help="show the version and exit"
    )
    flags.add_method(parser)
    parser.add_argument("--size", type=picture_size, metavar="WxH", help="the window's size")
    parser.add_argument("--blackboard", action="store_true", help="open on the blackboard")
    flags.add_view(parser)


def run(arguments: Namespace) -> int:
    overrides = Overrides(arguments)
    method_file = None if arguments.method_file is None else Path(arguments.method_file)

    from viewer.app.window import open_window

    lesson = _lesson_for(method_file) if method_file else None
    scene, blackboard = arguments.scene or lesson, arguments.blackboard or lesson is not None
    return int(open_window(scene, overrides.adjust, method_file, arguments.size, blackboard))


def _lesson_for(method_file: Path) -> str | None:
    """Only a file in the textbook's form has one. The window reports a file that is missing."""
    from viewer.exercises.process import Program
    from viewer.exercises.textbook_form import entry_of

    with suppress(SceneError):
        if (program := Program(method_file)).form.is_textbook:
            return entry_of(program).lesson
    return None
