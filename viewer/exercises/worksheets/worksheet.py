"""What a worksheet holds. One `Drawing` serves both pages: left open, or solved for the key."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import Sheet


class Drawing(NamedTuple):
    height: float
    draw: Callable[[Sheet, Rect, bool], None]  # the last argument says whether it is solved


class Question(NamedTuple):
    text: str
    answer: object  # as `json` can write it
    space: Drawing | None  # None if the answer goes into the figure
    working: str = ""  # on the key only


class Worksheet(NamedTuple):
    method: str
    seed: int
    scene: str  # the text of a scene file
    figure: Drawing
    figure_width: float
    setting: str  # beside the figure, above the data
    data: Drawing
    rules: Sequence[str]  # every convention that an answer depends on
    questions: Sequence[Question]
    on_blackboard: str  # how its numbers read there


def number(value: float) -> str:
    """To one decimal if it is not whole, and with a true minus sign."""
    return f"{round(value + 1e-6, 1) + 0.0:g}".replace("-", "\N{MINUS SIGN}")


def coordinates(point: Iterable[float]) -> str:
    return f"({listed(map(number, point))})"


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))
