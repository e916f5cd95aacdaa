"""A method's diagram for a user's version of it, which may lack what the diagram reads."""

import math
import reprlib
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Any

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram, paints
from viewer.blackboard.run import diagram_of
from viewer.blackboard.shapes import Text
from viewer.blackboard.sheet import Sheet
from viewer.exercises.snapshot import FAILED, RETURNED, Record
from viewer.textbook.geometry import Camera, Picture, Point, Polygon
from viewer.tracing.catalogue import ENTRIES
from viewer.tracing.replay import Moment

_SHEETS = ("picture", "slice", "slice_floor", "structure")
_UNDECLARED = 'To see a method\'s diagram here, name the method in your file: EXERCISE = "zbuffer".'


def own_diagram(method: str | None) -> Diagram:
    usual = diagram_of(ENTRIES[method]) if method else None

    def draw(moment: Moment, board: Board) -> None:
        if moment.kind == FAILED:
            _draw_plain(moment, board, moment.text, failed=True)
        elif usual is None or moment.kind == RETURNED:
            _draw_plain(moment, board, "" if usual else _UNDECLARED)
        elif lack := _attempt(usual, moment, board):
            _draw_plain(moment, board, f"The diagram of {method} {lack}. Here are your variables.")

    if usual is None:
        return Diagram("Your variables", draw, "step", lambda moment: moment.index)

    def focus(moment: Moment) -> int | Polygon | None:
        found = _or_else(usual.focus, lambda _: None)(moment)
        return found if isinstance(found, int | Polygon) else None

    unit_of = _or_else(usual.unit_of, lambda moment: getattr(moment.get("polygon"), "name", None))
    decides = _or_else(usual.decides, paints)
    return usual._replace(draw=draw, unit_of=unit_of, focus=focus, decides=decides)


def _or_else(first: Callable[..., Any], second: Callable[..., Any]) -> Callable[..., Any]:
    def either(*arguments: Any) -> Any:
        try:
            return first(*arguments)
        except Exception:
            return second(*arguments)

    return either


def _attempt(diagram: Diagram, moment: Moment, board: Board) -> str | None:
    """Draw all of the diagram, or else nothing and say what it lacks."""
    sheets = {name: _copied(getattr(board, name)) for name in _SHEETS}
    trial = replace(board, polygons=list(board.polygons), faded=[], keys={}, **sheets)
    try:
        diagram.draw(moment, trial)
        if _is_sound(trial):
            vars(board).update(vars(trial))
            return None
    except KeyError as error:
        if error.args and isinstance(error.args[0], str):
            return f"needs a variable named {error.args[0]} at this step"
    except Exception:
        pass
    return "cannot show this step, which is unlike the textbook's"


def _copied(sheet: Sheet) -> Any:
    twin = copy(sheet)
    twin.shapes, twin.taken = list(sheet.shapes), list(sheet.taken)
    return twin


def _is_sound(board: Board) -> bool:
    shapes = (shape for name in _SHEETS for shape in getattr(board, name).shapes)
    points = (p for s in shapes for p in ([(s.x, s.y)] if isinstance(s, Text) else s.points))
    return all(math.isfinite(x + y) for x, y in points) and all(
        isinstance(polygon, Polygon) for polygon in (*board.polygons, *board.faded)
    )


def _draw_plain(moment: Moment, board: Board, note: str, failed: bool = False) -> None:
    sheet, theme = board.structure, board.theme
    rect = sheet.rect.inset(10, 4)
    if note:
        rect = sheet.paragraph(rect, note, *((theme.bad, 16) if failed else (theme.dim, 14)))
    rows: list[list[str | Polygon]] = [
        [name, value if isinstance(value, Polygon) else _Brief().repr(value)[:48]]
        for call in reversed(moment.calls)
        for name, value in reversed(call.variables.items())
        if moment.get(name) is value and _is_worth_showing(name, value)
    ]
    rows = list({row[0]: row for row in rows}.values())
    rect = rect.cut_top(8)[1]
    left, right = rect.cut_left(rect.width / 2, 10)
    fitting = max(int(left.height / figures.ROW_HEIGHT) - 1, 1)
    for column, part in ((left, rows[:fitting]), (right, rows[fitting:])):
        if part:
            figures.table(sheet, column, ("variable", "value"), part)
    if moment.calls and isinstance(polygon := moment.calls[-1].variables.get("polygon"), Polygon):
        board.highlight(polygon, theme.current, "your variable polygon")


def _is_worth_showing(name: str, value: object) -> bool:
    is_code = isinstance(value, Record) and repr(value) in ("<function>", "<generator>", "<module>")
    return name.isidentifier() and not (is_code or isinstance(value, Camera | Picture))


class _Brief(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxlevel, self.maxdict, self.maxother, self.maxstring = 2, 3, 48, 48

    def repr1(self, x: Any, level: int) -> str:
        if isinstance(x, float):
            return f"{x:.4g}"
        if isinstance(x, int) and x.bit_length() > 200:
            return "a huge number"
        if isinstance(x, Point) and all(isinstance(axis, int | float) for axis in x):
            return str(x)
        return str(x.name) if hasattr(x, "name") else super().repr1(x, level)
