"""What the painter and the depth sort share: a row of cards, each under the bar of its depths."""

from collections.abc import Sequence

from viewer.blackboard import figures
from viewer.blackboard.board import Board
from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import SMALL, card_width
from viewer.textbook.geometry import Polygon

_AXIS, _HEAD, _FOOT = 42.0, 26.0, 56.0


class PriorityList:
    """The painted polygons, then those that wait. Far is at the top, as in the slice."""

    def __init__(
        self,
        board: Board,
        rect: Rect,
        painted: Sequence[Polygon],
        waiting: Sequence[Polygon],
        wanted: Sequence[Polygon],
    ) -> None:
        """If not all fit, those in `wanted` and their neighbours are shown."""
        self.board, self.painted = board, painted
        self.plot = Rect(
            rect.x + _AXIS, rect.y + _HEAD, rect.width - _AXIS, rect.height - _HEAD - _FOOT
        )
        self._order = order = [*painted, *waiting]
        width = max([34.0, *(card_width(polygon.name) for polygon in order)])
        most = max(int(self.plot.width / (width + 14)), len(wanted))
        centres = [order.index(polygon) for polygon in wanted] or [len(painted)]
        near = sorted(range(len(order)), key=lambda k: min(abs(k - c) for c in centres))
        self._shown = sorted(near[:most])
        self._pitch = min(self.plot.width / max(len(self._shown), 1), 190)
        self.cards = {
            order[k]: Rect.about(self._x(column), self.plot.bottom + 23, width, figures.CARD_HEIGHT)
            for column, k in enumerate(self._shown)
        }
        ends = [end for polygon in order for end in self.extent(polygon)] or [0.0, 1.0]
        self._near, self._far = min(ends), max(ends)

    def extent(self, polygon: Polygon) -> tuple[float, float]:
        """Its least and greatest distance ahead of the eye."""
        camera, corners = self.board.camera, polygon.corners
        if polygon.on_screen:
            corners = tuple(map(camera.from_screen, polygon.box))
        distances = list(map(camera.distance_to, corners))
        return min(distances), max(distances)

    def y(self, distance: float) -> float:
        span = self._far - self._near
        share = (distance - self._near) / span if span > 1e-9 * abs(self._far) else 0.5
        return self.plot.bottom - share * self.plot.height

    def draw(self) -> None:
        sheet, theme, plot = self.board.structure, self.board.theme, self.plot
        for distance, word, side in ((self._far, "far", 1), (self._near, "near", -1)):
            y = plot.y if side > 0 else plot.bottom
            sheet.line([(plot.x, y), (plot.right, y)], theme.rule)
            sheet.text(plot.x - 6, y, f"{distance:.3g}", theme.dim, SMALL, "right")
            sheet.text(plot.x - 6, y + 16 * side, word, theme.dim, SMALL, "right")
        self.board.key(theme.dim, "bar: a polygon's depths", "patch")
        for polygon, card in self.cards.items():
            low, high = map(self.y, self.extent(polygon))
            color, done = sheet.color(polygon), polygon in self.painted
            bar = Rect.about(card.centre[0], (low + high) / 2, 16, max(low - high, 4))
            sheet.box(bar, theme.faded(color) if done else color, face=polygon.face)
            sheet.card(card, polygon, faded=done)
        for column, (before, k) in enumerate(zip([-1, *self._shown], self._shown)):
            if k > before + 1:
                self._draw_gap(self._x(column - 0.5))
        if self._shown and self._shown[-1] < len(self._order) - 1:
            self._draw_gap(self._x(len(self._shown) - 0.5) - 2)
        self._draw_divide()

    def note(self, polygon: Polygon, text: str) -> None:
        """Write under a polygon's card."""
        if card := self.cards.get(polygon):
            at = card.centre[0], card.bottom + 13
            self.board.structure.text(*at, text, None, SMALL, "middle", most=self._pitch)

    def _x(self, column: float) -> float:
        return self.plot.x + (column + 0.5) * self._pitch

    def _draw_gap(self, x: float) -> None:
        theme = self.board.theme
        self.board.structure.text(x, self.plot.bottom + 20, "…", theme.dim, SMALL, "middle")

    def _draw_divide(self) -> None:
        sheet, theme, plot = self.board.structure, self.board.theme, self.plot
        done, left = len(self.painted), len(self._order) - len(self.painted)
        x = self._x(sum(k < done for k in self._shown) - 0.5)
        sheet.line([(x, plot.y - 24), (x, plot.bottom + 38)], theme.dim, 1)
        if done:
            sheet.text(x - 7, plot.y - 16, f"{done} painted", theme.dim, SMALL, "right")
        if left:
            sheet.text(x + 7, plot.y - 16, f"{left} in the list", theme.dim, SMALL)
