"""A rectangle of the page to draw in. Whatever reaches beyond it is cut off."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise, product
from typing import Literal

from viewer.blackboard.placing import Crowding
from viewer.blackboard.shapes import (
    XY,
    Fill,
    Line,
    Rect,
    Shape,
    Text,
    Typeface,
    shortened,
    text_width,
    wrapped,
)
from viewer.blackboard.themes import Theme, text_on
from viewer.text import one_line
from viewer.textbook.geometry import Color, Polygon

TEXT_SIZE, SMALL = 15.0, 13.0
Anchor = Literal["left", "middle", "right"]
_SHARES = {"left": 0.0, "middle": 0.5, "right": 1.0}
_LEADERS = (7.0, 16.0, 30.0, 50.0, 80.0)  # their lengths
_NUDGES = sorted(product((0, 1, -1), (0, -1, 1, -2, 2)), key=lambda n: 1.5 * abs(n[0]) + abs(n[1]))


class Sheet:
    def __init__(self, rect: Rect, theme: Theme) -> None:
        self.rect = rect
        self.theme = theme
        self.shapes: list[Shape] = []
        self.taken: list[Rect] = []  # what labels keep clear of
        self.gaps: list[Rect] = []  # where lines break off for text, unless they are a polygon's

    @contextmanager
    def beneath(self) -> Iterator[None]:
        """What is drawn in this block goes under all that has been drawn so far."""
        above, self.shapes = self.shapes, []
        yield
        self.shapes += above

    def color(self, polygon: Polygon) -> Color:
        return self.theme.legible(polygon.color)

    def fill(
        self, points: Sequence[XY], color: Color, opacity: float = 1.0, face: int | None = None
    ) -> None:
        ring = list(points)
        if not all(self.rect.holds(*point) for point in ring):
            for border in _borders(self.rect):
                ring = [p for side in pairwise(ring + ring[:1]) for p in _inside(*side, border)]
        if len(ring) >= 3:
            self.shapes.append(Fill(ring, color, opacity, face))

    def line(
        self,
        points: Sequence[XY],
        color: Color,
        width: float = 1.0,
        dashed: bool = False,
        face: int | None = None,
        closed: bool = False,
    ) -> None:
        path = [*points, *points[:1]] if closed else list(points)
        runs = [path]
        if not all(self.rect.holds(*point) for point in path):
            runs = [list(side) for side in pairwise(path)]
            for border in _borders(self.rect):
                runs = [kept for run in runs if (kept := _inside(run[0], run[1], border))]
        for gap in self.gaps if face is None else []:
            runs = [kept for run in runs for kept in _around(run, gap)]
        self.shapes += [Line(run, color, width, dashed, face) for run in runs if len(run) > 1]

    def make_gap(self, gap: Rect) -> None:
        """Break off the lines that cross a text, both those drawn so far and those to come."""
        self.gaps.append(gap)
        shapes, self.shapes = self.shapes, []
        for shape in shapes:
            if isinstance(shape, Line) and shape.face is None:
                self.shapes += [shape._replace(points=run) for run in _around(shape.points, gap)]
            else:
                self.shapes.append(shape)

    def box(
        self,
        rect: Rect,
        fill: Color | None = None,
        border: Color | None = None,
        width: float = 1.0,
        face: int | None = None,
    ) -> None:
        if fill:
            self.fill(rect.corners, fill, face=face)
        if border:
            self.line(rect.corners, border, width, face=face, closed=True)

    def dot(self, at: XY, color: Color, radius: float = 3.5, face: int | None = None) -> None:
        self.fill(circle(at, radius), color, face=face)

    def plus(self, at: XY, color: Color, reach: float = 2.5, width: float = 0.9) -> None:
        x, y = at
        for dx, dy in ((reach, 0), (0, reach)):
            self.line([(x - dx, y - dy), (x + dx, y + dy)], color, width)

    def arrow(
        self, start: XY, end: XY, color: Color, width: float = 1.5, face: int | None = None
    ) -> None:
        (x, y), length = end, math.dist(start, end)
        if length < 1:
            return
        head = min(5 + 2 * width, length)
        dx, dy = ((b - a) / length * head for a, b in zip(start, end))
        self.line([start, (x - 0.8 * dx, y - 0.8 * dy)], color, width, face=face)
        barbs = [(x - dx + side * dy, y - dy - side * dx) for side in (0.45, -0.45)]
        self.fill([end, *barbs], color, face=face)

    def tick(self, at: XY, passed: bool, size: float = 5.0) -> None:
        """A tick or a cross."""
        (x, y), color = at, self.theme.good if passed else self.theme.bad
        strokes = [[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]]
        for stroke in [[(-1, 0.0), (-0.3, 0.8), (1.1, -1)]] if passed else strokes:
            self.line([(x + size * dx, y + size * dy) for dx, dy in stroke], color, 2.2)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        color: Color | None = None,
        size: float = TEXT_SIZE,
        anchor: Anchor = "left",
        typeface: Typeface = "normal",
        face: int | None = None,
        most: float = math.inf,
    ) -> float:
        """A line with its middle at `y`, shortened to `most` and the sheet. Returns its width."""
        share = _SHARES[anchor]
        if not self.rect.holds(x, y):
            return 0.0
        spaces = ((x - self.rect.x, share), (self.rect.right - x, 1 - share))
        most = min(most, *(space / part for space, part in spaces if part))
        text = shortened(one_line(text), most, size, typeface)
        width = text_width(text, size, typeface)
        if text.strip():
            shape = Text(x - share * width, y, text, color or self.theme.text, size, typeface, face)
            self.shapes.append(shape)
            self.taken.append(shape.box)
        return width

    def caption(self, rect: Rect, text: str) -> Rect:
        """A small heading at the top of a rectangle. Returns what is left below it."""
        self.text(rect.x, rect.y + 8, text, self.theme.dim, SMALL, most=rect.width)
        return rect.cut_top(20)[1]

    def paragraph(
        self, rect: Rect, text: str, color: Color | None = None, size: float = TEXT_SIZE
    ) -> Rect:
        """Returns what is left of the rectangle below it."""
        pitch = 1.25 * size
        lines, fitting = wrapped(text, rect.width, size), max(int(rect.height / pitch + 0.01), 1)
        if len(lines) > fitting:
            lines[fitting - 1 :] = [" ".join(lines[fitting - 1 :])]
        for number, line in enumerate(lines):
            self.text(rect.x, rect.y + (number + 0.5) * pitch, line, color, size, most=rect.width)
        return rect.cut_top(len(lines) * pitch)[1]

    def card(
        self, rect: Rect, polygon: Polygon, text: str = "", faded: bool = False, size: float = 14
    ) -> None:
        """A polygon's name, or `text`, on a rectangle of its colour."""
        color = self.theme.faded(self.color(polygon)) if faded else self.color(polygon)
        self.box(rect, color, face=polygon.face)
        letters = self.theme.dim if faded else text_on(color)
        words, most = text or polygon.name, rect.width - 2
        self.text(*rect.centre, words, letters, size, "middle", "bold", polygon.face, most)
        self.taken.append(rect)

    def label(self, at: XY, text: str, color: Color | None = None, face: int | None = None) -> None:
        """Small text on a patch of the panel, as near to a point as other text allows."""
        if place := self.free_place(at, min(text_width(text, SMALL), 150) + 6, SMALL + 3):
            self.fill(place.corners, self.theme.panel, 0.85)
            self.gaps.append(place)
            self.text(*place.centre, text, color, SMALL, "middle", face=face, most=place.width - 5)

    def name(self, at: XY, polygon: Polygon, faded: bool = False) -> None:
        """A polygon's card, as near to a point as other text allows."""
        if place := self.free_place(at, card_width(polygon.name, SMALL), SMALL + 4):
            self._name_in(place, polygon, faded)

    def name_with_leader(
        self,
        anchors: Sequence[XY],
        polygon: Polygon,
        faded: bool,
        crowding: Crowding,
        cost_of: Callable[[Rect], float] = lambda _: 0.0,
    ) -> None:
        """A polygon's card, joined to one of some points on its line that is clear of others."""
        size = card_width(polygon.name, SMALL), SMALL + 4
        anchors = [anchor for anchor in anchors if self.rect.holds(*anchor)]

        def cost(place: Rect) -> float:
            return cost_of(place) if self.is_free(place) else math.inf

        if found := crowding.place(anchors, size, _LEADERS, polygon.face, cost):
            anchor, place = found
            color = self.theme.faded(self.color(polygon), 0.4 * faded)
            self.line([anchor, place.centre], color, 1.3, face=polygon.face)
            self._name_in(place, polygon, faded)

    def is_free(self, place: Rect) -> bool:
        is_inside = all(self.rect.holds(*corner) for corner in place.corners)
        return is_inside and not any(map(place.inset(-1).overlap, self.taken))

    def _name_in(self, place: Rect, polygon: Polygon, faded: bool) -> None:
        self.shapes = [s for s in self.shapes if not (isinstance(s, Text) and place.overlap(s.box))]
        self.card(place, polygon, faded=faded, size=SMALL)
        self.box(place, border=self.theme.panel, face=polygon.face)

    def free_place(self, at: XY, width: float, height: float) -> Rect | None:
        if not self.rect.inset(-height).holds(*at):
            return None
        inner = self.rect.inset(width / 2 + 1, height / 2 + 1)
        for dx, dy in _NUDGES:
            x = min(max(at[0] + dx * (width / 2 + 10), inner.x), inner.right)
            y = min(max(at[1] + dy * (height + 1), inner.y), inner.bottom)
            place = Rect.about(x, y, width, height)
            if not any(place.overlap(other) for other in self.taken):
                return place
        return None


def card_width(text: str, size: float = 14) -> float:
    return min(max(text_width(text, size, "bold") + 9, 20), 110)


def circle(centre: XY, radius: float) -> list[XY]:
    count = min(max(int(radius * 2), 12), 64)
    angles = (math.tau * k / count for k in range(count))
    return [(centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a)) for a in angles]


def _borders(rect: Rect) -> list[tuple[int, float, int]]:
    """Each is an axis, a place along it, and the direction of the inside."""
    return [(0, rect.x, 1), (0, rect.right, -1), (1, rect.y, 1), (1, rect.bottom, -1)]


def _around(path: list[XY], gap: Rect) -> list[list[XY]]:
    """The runs of a path that lie outside a rectangle."""
    xs, ys = zip(*path or [(0, 0)])
    if max(xs) < gap.x or min(xs) > gap.right or max(ys) < gap.y or min(ys) > gap.bottom:
        return [path]
    runs = [path[:1]]
    for start, end in pairwise(path):
        lost = [start, end]
        for border in _borders(gap):
            lost = lost and _inside(lost[0], lost[1], border)
        if lost:
            runs[-1].append(lost[0])
            runs.append([lost[1]])
        runs[-1].append(end)
    return [run for run in runs if len(set(run)) > 1]


def _inside(start: XY, end: XY, border: tuple[int, float, int]) -> list[XY]:
    """The ends of what is left of a segment within one border."""
    axis, place, inwards = border
    here, there = (start[axis] - place) * inwards, (end[axis] - place) * inwards
    if (here >= 0) == (there >= 0):
        return [start, end] if here >= 0 else []
    share = here / (here - there)
    crossing = (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))
    return [start, crossing] if here >= 0 else [crossing, end]
