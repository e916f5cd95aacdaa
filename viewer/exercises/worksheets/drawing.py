"""Tables, lines to write on and squared paper, in black and greys."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from viewer.blackboard.shapes import XY, Rect, text_width
from viewer.blackboard.sheet import Sheet, circle
from viewer.blackboard.themes import Theme
from viewer.exercises.worksheets.worksheet import Drawing, number

BLACK, DARK, GREY, PALE, WHITE = ((level, level, level) for level in (0.0, 0.3, 0.68, 0.9, 1.0))
PRINT = Theme(WHITE, WHITE, GREY, DARK, BLACK, BLACK, DARK, BLACK, BLACK, PALE)
BODY, FINE = 14.0, 12.0  # about 10 and 8.5 points
_HEADER_ROW, _WRITING_ROW, _DATA_ROW = 22.0, 29.0, 23.0


def table(
    header: Sequence[str],
    shares: Sequence[float],
    rows: Sequence[Sequence[object]],
    given: int = 1,
    pitch: float = _WRITING_ROW,
) -> Drawing:
    """The first `given` columns are printed on both pages, and the others only on the key."""

    def draw(sheet: Sheet, rect: Rect, solved: bool) -> None:
        widths = [rect.width * share / sum(shares) for share in shares]
        for row, cells in enumerate([header, *rows]):
            top = rect.y + (_HEADER_ROW + (row - 1) * pitch if row else 0)
            lefts = accumulate(widths, initial=rect.x)
            for column, (cell, left, width) in enumerate(zip(cells, lefts, widths)):
                place = Rect(left, top, width, pitch if row else _HEADER_ROW)
                sheet.box(place, None if row else PALE, DARK, 0.7)
                if row == 0 or column < given:
                    size = BODY if row else FINE
                    sheet.text(*place.centre, str(cell), None, size, "middle", most=width)
                elif solved:
                    sheet.text(*place.centre, str(cell), None, BODY, "middle", "bold", most=width)

    return Drawing(_HEADER_ROW + pitch * len(rows), draw)


def data_table(
    header: Sequence[str], shares: Sequence[float], rows: Sequence[Sequence[object]]
) -> Drawing:
    return table(header, shares, rows, len(header), _DATA_ROW)


def answer_line(answer: str) -> Drawing:
    def draw(sheet: Sheet, rect: Rect, solved: bool) -> None:
        sheet.line([(rect.x, rect.bottom), (rect.right, rect.bottom)], DARK, 0.7)
        if solved:
            sheet.text(rect.x + 6, rect.bottom - 11, answer, None, BODY, typeface="bold")

    return Drawing(24, draw)


def tag(sheet: Sheet, at: XY, text: str, size: float = BODY) -> None:
    """A name on a patch of paper, so that no line runs through it."""
    sheet.box(Rect.about(*at, text_width(text, size, "bold") + 3, size), WHITE)
    sheet.text(*at, text, None, size, "middle", "bold")


class Grid(NamedTuple):
    sheet: Sheet
    corner: XY  # the top left one
    size: tuple[int, int]
    cell: float
    upwards: bool = False

    def at(self, point: Sequence[float]) -> XY:
        down = self.size[1] - point[1] if self.upwards else point[1]
        return self.corner[0] + point[0] * self.cell, self.corner[1] + down * self.cell

    def path(self, points: Iterable[Sequence[float]]) -> list[XY]:
        return [self.at(point) for point in points]

    def square(self, x: float, y: float, side: float = 1) -> Rect:
        return Rect(*self.at((x, y)), side * self.cell, side * self.cell)

    def rule(self, every: int = 1, width: float = 0.5, dark: bool = False) -> None:
        (columns, rows), color = self.size, DARK if dark else GREY
        for x in range(0, columns + 1, every):
            self.sheet.line(self.path([(x, 0), (x, rows)]), color, width)
        for y in range(0, rows + 1, every):
            self.sheet.line(self.path([(0, y), (columns, y)]), color, width)

    def write_numbers(self, axes: str, of_cells: bool = False, every: int = 1) -> None:
        """Beside its lines, or else beside its columns and rows."""
        sheet, shift, (columns, rows) = self.sheet, 0.5 * of_cells, self.size
        left, level = self.corner[0] - 6, self.at((0, 0))[1] + (11 if self.upwards else -10)
        for x in range(0, columns + (not of_cells), every):
            sheet.text(self.at((x + shift, 0))[0], level, number(x), DARK, 11, "middle")
        for y in range(0, rows + (not of_cells), every):
            sheet.text(left, self.at((0, y + shift))[1], number(y), DARK, 11, "right")
        right, end = self.at((columns - shift, rows - shift))
        sheet.text(right + 12, level, axes[0], None, FINE, typeface="bold")
        sheet.text(left, end + (-15 if self.upwards else 15), axes[1], None, FINE, "right", "bold")

    def name_corner(
        self,
        corner: Sequence[float],
        away_from: Sequence[float],
        name: str,
        dots: Sequence[XY] = (),
    ) -> None:
        """As straight outwards as it can be without touching a dot."""
        wanted = beyond(self.at(corner), self.at(away_from), 13)
        free = (
            at
            for at in (wanted, *circle(self.at(corner), 13))
            if not any(Rect.about(*at, 17, 21).holds(*dot) for dot in dots)
        )
        tag(self.sheet, min(free, key=lambda at: round(math.dist(at, wanted), 4)), name)


def beyond(point: XY, start: XY, distance: float) -> XY:
    """Farther along the line from `start` through a point."""
    dx, dy = point[0] - start[0], point[1] - start[1]
    share = distance / (dx * dx + dy * dy) ** 0.5
    return point[0] + share * dx, point[1] + share * dy


def middle(points: Sequence[Sequence[float]]) -> XY:
    return sum(p[0] for p in points) / len(points), sum(p[1] for p in points) / len(points)


def in_widest_gap(point: XY, ends: Sequence[XY], distance: float) -> XY:
    """The place near a point that is farthest from the lines which join it to `ends`."""
    lines = [beyond(point, end, -distance) for end in ends]
    places = circle(point, distance)
    return max(places, key=lambda at: round(min(math.dist(at, line) for line in lines), 4))
