"""A question on one step, and what the methods' questions share."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from viewer.blackboard.board import Board
from viewer.blackboard.run import Run
from viewer.textbook.geometry import Edge, Polygon
from viewer.tracing.replay import Moment

T = TypeVar("T")
Mark = Callable[[Board], None]
MOST_CHOICES = 8
YES_NO = ("Yes", "No")


class Choice(NamedTuple):
    label: str
    polygon: Polygon | None = None  # a click on it anywhere on the page makes this choice
    edge: Edge | None = None  # or a click on this edge of it, in the picture


class Question(NamedTuple):
    """It is asked over the page of the step before. It holds nothing that the method changes."""

    step: int  # the index of the step that answers it
    topic: str
    text: str
    choices: tuple[Choice, ...]
    right: frozenset[int]
    reason: str  # adds to the step's own sentence
    marks: tuple[Mark, ...] = ()  # show what it is about
    focus: int | Polygon | None = None  # for the slice
    several: bool = False  # whether any number of choices may be right
    # The variables to draw that page with, where its own would give the answer away.
    conceal: Callable[[Moment], Mapping[str, Any]] = lambda _: {}
    title: str = ""  # of the structure's part, if concealing makes the diagram's untrue
    likeness: Hashable = None  # of questions that share one, only the first is asked

    @property
    def answer(self) -> list[str]:
        return [self.choices[number].label for number in sorted(self.right)]

    @property
    def key(self) -> Hashable:
        """Equal for the same question of another run, as after a change of theme."""
        return self.step, self.text, tuple(choice.label for choice in self.choices), self.right


Questions = Iterator[Question]
# Sees every step of a run in order, and gives the questions that are worth asking about it.
Asker = Callable[[Moment, Run], Questions]


def one_of(
    moment: Moment,
    topic: str,
    text: str,
    choices: Sequence[str | Polygon],
    right: int,
    reason: str,
    *marks: Mark,
    **more: Any,
) -> Question:
    made = tuple(Choice(c) if isinstance(c, str) else Choice(c.name, c) for c in choices)
    return Question(moment.index, topic, text, made, frozenset([right]), reason, marks, **more)


def among(needed: Sequence[T], everything: Sequence[T]) -> list[T]:
    """As many as fit on the page, `needed` first of all. Their order is that of `everything`."""
    kept = list(dict.fromkeys([*needed, *everything]))[:MOST_CHOICES]
    return [each for each in everything if each in kept]


def by_name(polygons: Sequence[Polygon]) -> list[Polygon]:
    """An order that says nothing about the answer."""
    return sorted(polygons, key=lambda polygon: (polygon.face, polygon.name))


def depth_digits(*gaps: float) -> int | None:
    """The decimals at which depths this far apart plainly differ, unless that takes too many."""
    least = min(map(abs, gaps), default=1.0)
    return next((digits for digits in (2, 3) if least > 1.7 * 10**-digits), None)


def differ(a: float, b: float) -> bool:
    """Whether they plainly do, when written with three significant digits."""
    return abs(a - b) > 0.017 * max(abs(a), abs(b))
