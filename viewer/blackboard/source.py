"""The fourth part: the method's own source, with the step's line lit."""

import ast
import re
from collections.abc import Iterable
from functools import lru_cache

from viewer.blackboard.shapes import Rect, text_width
from viewer.blackboard.sheet import Sheet

_SIZE, _PITCH = 15.0, 16.5
_TOKEN = re.compile(r"""#.*|f?"(?:[^"\\]|\\.)*"|\w+|.""")


def draw_source(sheet: Sheet, rect: Rect, source: str, line: int, scroll: int) -> int:
    """Show the function around `line`, moved by `scroll` lines. Returns how far it really moved."""
    lines, spans = _parsed(source)
    count = max(int(rect.height / _PITCH), 1)
    start, stop = min((s for s in spans if s[0] <= line <= s[1]), default=(line, line))
    last = _statement_end(source, line)
    # Keep the function's own top in view for as long as that leaves the step in view too.
    home = start if min(last + 1, stop) < start + count else min(last + 3, stop) - count + 1
    home = max(min(home, len(lines) - count + 1, line), 1)
    first = max(min(home + scroll, len(lines) - count + 1), 1)
    numbers = list(range(first, min(first + count, len(lines) + 1)))
    if start < first < min(line, stop):
        numbers[0] = start
    size = min(_SIZE, (rect.width - 40) / text_width("m" * 100, 1, "code"))
    for place, number in enumerate(numbers):
        row = Rect(rect.x, rect.y + place * _PITCH, rect.width, _PITCH)
        if line <= number <= last:
            sheet.box(row, sheet.theme.lit)
        if number == start < first:
            sheet.line([(row.x, row.bottom), (row.right, row.bottom)], sheet.theme.rule, 1, True)
        sheet.text(row.x + 26, row.centre[1], str(number), sheet.theme.dim, 12, "right", "code")
        _draw_line(
            sheet, row.x + 36, row.centre[1], lines[number - 1], size, start <= number <= stop
        )
    return first - home


def _draw_line(sheet: Sheet, x: float, y: float, line: str, size: float, running: bool) -> None:
    """Sentences and comments are pale, which leaves the algorithm standing out."""
    theme, advance = sheet.theme, text_width("m", size, "code")
    runs: list[tuple[int, str, bool]] = []
    for token in _TOKEN.finditer(line):
        pale = not running or token[0].startswith(("#", '"', 'f"'))
        if runs and runs[-1][2] == pale:
            runs[-1] = (runs[-1][0], runs[-1][1] + token[0], pale)
        elif token[0] != " ":
            runs.append((token.start(), token[0], pale))
    for column, text, pale in runs:
        color = theme.dim if pale else theme.text
        sheet.text(x + column * advance, y, text.rstrip(), color, size, typeface="code")


@lru_cache(maxsize=32)
def _parsed(source: str) -> tuple[list[str], list[tuple[int, int]]]:
    """Its lines, and the first and last of each function."""
    functions = (node for node in _nodes(source) if isinstance(node, ast.FunctionDef))
    lines = source.expandtabs(4).removesuffix("\n").split("\n")
    return lines, [(node.lineno, node.end_lineno or 0) for node in functions]


@lru_cache(maxsize=256)
def _statement_end(source: str, line: int) -> int:
    steps = (node for node in _nodes(source) if isinstance(node, ast.Yield | ast.Raise))
    return max((node.end_lineno or line for node in steps if node.lineno == line), default=line)


def _nodes(source: str) -> Iterable[ast.AST]:
    try:
        return ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):  # a user's file, shown for that very error
        return ()
