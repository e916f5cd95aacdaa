"""The entry point: choose a command, run it, and turn whatever goes wrong into one message.

A command is a module with `add_arguments(parser)` and `run(arguments) -> int`. Only the one that
runs is imported.
"""

import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from difflib import get_close_matches
from importlib import import_module
from traceback import walk_tb

from viewer.cli.console import PROGRAM, say, table
from viewer.errors import OpenGLError, SceneError

COMMANDS = {
    "render": ("viewer.cli.render", "Write one picture: .png, .svg, .pdf, .gif or .npz."),
    "compare": (
        "viewer.cli.compare",
        "Judge OpenGL and a CPU method: wrong pixels, why, and a cure.",
    ),
    "bench": ("viewer.cli.bench", "Measure the methods: time, memory, work and wrong pixels."),
    "check": ("viewer.cli.check", "Grade a method of your own."),
    "worksheet": ("viewer.cli.worksheet", "Write a problem to print, with its answer key."),
    "list": ("viewer.cli.listing", "List the methods, their options, the scenes and the lessons."),
    "doctor": ("viewer.cli.doctor", "Check the OpenGL set-up, and say how to mend it."),
}
# 1 is left to the commands that give a grade. The last two are what shells report for the signals.
REFUSED, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may be in any script
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        if sys.stdout:
            sys.stdout.flush()
        return status
    except (SceneError, OpenGLError) as error:
        return _fail(str(error), REFUSED)
    except MemoryError:
        return _fail("there is not enough memory; try a smaller size or scene", REFUSED)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:
        _abandon_output()
        return _fail("the output was closed before all of it was written", PIPE_CLOSED)
    except Exception as error:
        if library := _library_that_failed_to_load(error):
            cause = " ".join(str(error).split())[:200]
            return _fail(f"{library} does not load: {cause}\nRun: {PROGRAM} doctor", REFUSED)
        if not isinstance(error, OSError):
            raise
        _abandon_output()
        return _fail(f"{error.filename or 'cannot go on'}: {error.strerror or error}", REFUSED)
    finally:
        gc.enable()


def _run(words: list[str]) -> int:
    from viewer.cli.parser import Parser  # here, an interrupt during slow imports is caught

    if words and words[0] in COMMANDS:
        name = words.pop(0)
        module, summary = COMMANDS[name]
        parser = Parser(f"{PROGRAM} {name}", summary)
    else:
        _refuse_misspelt_command(words)
        gc.disable()  # loading libraries makes little garbage, but many searches for it
        module, parser = "viewer.cli.window", Parser(PROGRAM, _overview())
    command = import_module(module)
    command.add_arguments(parser)
    try:
        arguments = parser.read(words)
    except SystemExit:  # --help or --version has been answered
        return 0
    return int(command.run(arguments))


def _overview() -> str:
    commands = table([(f"  {name}", summary) for name, (_, summary) in COMMANDS.items()])
    return (
        "Hidden-surface removal, side by side: OpenGL and every textbook algorithm.\n"
        f"With no command, it opens the window.\n\ncommands, each with its own --help:\n{commands}"
    )


def _refuse_misspelt_command(words: list[str]) -> None:
    if words and words[0].isalpha() and not os.path.lexists(words[0]):
        for nearest in get_close_matches(words[0].lower(), COMMANDS, n=1, cutoff=0.75):
            raise SceneError(f"unknown command {words[0]!r}; did you mean {nearest!r}?")


def _library_that_failed_to_load(error: Exception) -> str | None:
    packages = [
        frame.f_globals.get("__name__", "").partition(".")[0]
        for frame, _ in walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    ]
    if isinstance(error, ImportError) and error.name:
        packages.append(error.name.partition(".")[0])
    return next((package for package in packages if package != "viewer"), None)


def _fail(message: str, status: int) -> int:
    say(message)
    return status


def _abandon_output() -> None:
    """Or Python would try once more to write it at exit, and complain."""
    with suppress(OSError, ValueError, AttributeError):
        try:
            sys.stdout.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
