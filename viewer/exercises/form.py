"""What can be told of a user's file without running it, even while it has a syntax error."""

import ast
import re
from importlib.resources import files
from typing import NamedTuple

from viewer.tracing.catalogue import ENTRIES

_DECLARED = re.compile(r"""^EXERCISE\s*=\s*["']([\w-]+)["']""", re.MULTILINE)
_LOOKS_TEXTBOOK = re.compile(r"^def draw\(\s*polygons\b|^from viewer\.textbook\b", re.MULTILINE)


class Form(NamedTuple):
    is_textbook: bool  # draw(polygons, camera, picture), or else draw(triangles, frame)
    method: str | None = None  # the textbook method that it is a version of
    parameters: tuple[str, ...] = ()  # those that follow the first three


def form_of(source: bytes) -> Form:
    text = source.decode("utf-8-sig", "replace")
    try:
        statements = ast.parse(source).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        statements = []
    draws = [s.args for s in statements if isinstance(s, ast.FunctionDef) and s.name == "draw"]
    if not draws and not _LOOKS_TEXTBOOK.search(text):
        return Form(False)
    if not draws:  # its options stay on show, and so does its step, until the typo is mended
        heading = "".join(re.findall(r"^def draw\(([^)]*)", text, re.MULTILINE))
        return Form(True, _method_of(text), tuple(re.findall(r",\s*(\w+)", heading)[2:]))
    names = [parameter.arg for parameter in (*draws[-1].posonlyargs, *draws[-1].args)]
    if len(names) - len(draws[-1].defaults) < 3 or names[0] == "triangles":
        return Form(False)
    keywords = (parameter.arg for parameter in draws[-1].kwonlyargs)
    return Form(True, _method_of(text), (*names[3:], *keywords))


def textbook_source(method: str) -> str:
    return (files("viewer.textbook") / f"{ENTRIES[method].module}.py").read_text("utf-8")


def _method_of(text: str) -> str | None:
    """A starter names its method. A copy of a textbook file is known by its first line."""
    if declared := _DECLARED.search(text):
        return declared[1] if declared[1] in ENTRIES else None
    titles = {textbook_source(name).splitlines()[0]: name for name in ENTRIES}
    return titles.get(text.partition("\n")[0].rstrip())
