"""Make any text safe for ImGui, and fit it to a width in the current font."""

from bisect import bisect_right
from functools import lru_cache

from viewer.app.gui.backend import backend, imgui


def printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else " " if c.isspace() else "?" for c in text)


def literal(text: str) -> str:
    """ImGui hides whatever follows ## in a label. A zero-width space keeps the two apart."""
    return printable(text).replace("#", "#\u200b")


def text_size(text: str) -> tuple[float, float]:
    return backend.text_size(printable(text))


def shortened(text: str, width: float) -> str:
    return _shortened(text, width, imgui.get_font_size())


def wrapped(text: str, width: float) -> tuple[str, ...]:
    """Break at spaces only, where ImGui would also break a number at its point."""
    return _wrapped(text, width, imgui.get_font_size())


@lru_cache(maxsize=1024)
def _shortened(text: str, width: float, _font_size: float) -> str:
    line = printable(text[:400]).replace("\n", " ")
    if text_size(line)[0] <= width:
        return line
    return line[: _fitting(line, width - text_size("…")[0])] + "…"


@lru_cache(maxsize=256)
def _wrapped(text: str, width: float, _font_size: float) -> tuple[str, ...]:
    lines = []
    for rest in printable(text).split("\n"):
        while (count := max(_fitting(rest, width), 1)) < len(rest):
            space = rest.rfind(" ", 1, count + 1)
            lines.append(rest[: space if space > 0 else count])
            rest = rest[len(lines[-1]) :].lstrip()
        lines.append(rest)
    return tuple(lines)


def _fitting(line: str, width: float) -> int:
    """How many of the first characters fit."""
    lengths = range(1, min(len(line), 1000) + 1)
    return bisect_right(lengths, width, key=lambda length: backend.text_size(line[:length])[0])
