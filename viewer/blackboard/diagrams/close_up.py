"""What the diagrams of the two clipping methods share: a part of the screen, drawn large."""

from collections.abc import Iterable, Sequence

from viewer.blackboard import figures
from viewer.blackboard.board import Board
from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import Sheet
from viewer.textbook.geometry import Box, Color, Point, Polygon


class CloseUp(Sheet):
    """It shows some points of the screen as large as it can. `finish` puts it on the board."""

    def __init__(self, board: Board, rect: Rect, title: str, points: Iterable[Point]) -> None:
        super().__init__(board.structure.caption(rect, title), board.theme)
        self._board, self._box = board, Box.around(points)
        inner, size = self.rect.inset(20, 16), self._box.high - self._box.low
        self._scale = min(inner.width / max(size.x, 1e-3), inner.height / max(size.y, 1e-3))

    def at(self, point: Point) -> XY:
        (x, y), offset = self.rect.centre, point - self._box.centre
        return x + offset.x * self._scale, y + offset.y * self._scale

    def ring(self, polygon: Polygon) -> list[XY]:
        return list(map(self.at, polygon.corners))

    def polygon(self, polygon: Polygon, opacity: float) -> None:
        ring, color = self.ring(polygon), self.color(polygon)
        self.fill(ring, color, opacity, polygon.face)
        self.line(ring, color, 1.5, face=polygon.face, closed=True)

    def finish(self) -> None:
        self.box(self.rect, border=self.theme.rule)
        self._board.structure.shapes += self.shapes


def draw_list(
    board: Board,
    rect: Rect,
    title: str,
    polygons: Sequence[Polygon],
    done: int = 0,
    current: Polygon | None = None,
    color: Color | None = None,
) -> Rect:
    """A row of cards under a caption, with the first `done` pale. Returns what is left below."""
    sheet = board.structure
    row, rest = sheet.caption(rect, title).cut_top(figures.CARD_HEIGHT + 14)
    places = figures.cards(sheet, row.inset(4, 2), polygons, current, polygons[:done])
    if color and current in places:
        figures.frame(sheet, places[current], color)
    return rest
