"""Find a place for a name or a label, next to what it names and clear of what is drawn."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, product

from viewer.blackboard.shapes import XY, Fill, Line, Rect, Shape, Text

_SQUARE = 5.0
_DIRECTIONS = [(0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (1, -1), (-1, 1), (1, 1)]
_LEADER_COST = 0.2  # for each unit of its length


class Crowding:
    """What it costs to cover each small square of a sheet. A polygon's shapes cost the most."""

    def __init__(self, shapes: Iterable[Shape]) -> None:
        self._costs: dict[tuple[int, int], dict[int | None, float]] = defaultdict(dict)
        for shape in shapes:
            is_bold = isinstance(shape, Line) and shape.width > 3.5
            cost = 2.0 if is_bold or shape.face is not None else 0.3
            cost *= 2 if isinstance(shape, Text) else 1
            for square in _squares_of(shape):
                self._costs[square][shape.face] = cost

    def under(self, rect: Rect, but: int | None = -1) -> float:
        found = (self._costs[square] for square in _squares(rect) if square in self._costs)
        return sum(cost for costs in found for face, cost in costs.items() if face != but)

    def place(
        self,
        anchors: Sequence[XY],
        size: XY,
        gaps: Sequence[float],
        face: int | None,
        cost_of: Callable[[Rect], float],
    ) -> tuple[XY, Rect] | None:
        """The best of a face's anchors, earlier ones first, and a rectangle a gap away from it."""
        best, least = None, math.inf
        doubts = [
            0.3 * number + 2 * self.under(Rect.about(*anchor, 10, 10), face)
            for number, anchor in enumerate(anchors)
        ]
        for gap, (doubt, (x, y)) in product(gaps, sorted(zip(doubts, anchors))):
            if (base := doubt + _LEADER_COST * gap) >= least:
                continue
            for dx, dy in _DIRECTIONS:
                reach = gap / math.hypot(dx, dy)
                end = x + dx * reach, y + dy * reach
                rect = Rect.about(end[0] + dx * size[0] / 2, end[1] + dy * size[1] / 2, *size)
                if (cost := base + self.under(rect) + 0.5 * abs(dx * dy)) < least:
                    crossed = (Rect(*at, 0, 0) for at in along([(x, y), end]))
                    cost += cost_of(rect) + sum(self.under(at, face) for at in crossed) / 4
                    if cost < least:
                        best, least = ((x, y), rect), cost
        return best


def along(path: Sequence[XY]) -> Iterator[XY]:
    """Points a few units apart."""
    for (x0, y0), (x1, y1) in pairwise(path):
        count = int(math.hypot(x1 - x0, y1 - y0) / (0.7 * _SQUARE)) + 1
        for k in range(count + 1):
            yield x0 + (x1 - x0) * k / count, y0 + (y1 - y0) * k / count


def _squares(rect: Rect) -> Iterator[tuple[int, int]]:
    columns = range(int(rect.x // _SQUARE), int(rect.right // _SQUARE) + 1)
    return product(columns, range(int(rect.y // _SQUARE), int(rect.bottom // _SQUARE) + 1))


def _squares_of(shape: Shape) -> Iterable[tuple[int, int]]:
    """The grid's hairlines and broad areas of colour may be covered freely."""
    if isinstance(shape, Text):
        return _squares(shape.box.inset(2))
    if isinstance(shape, Line) and shape.width >= 1:
        return {(int(x // _SQUARE), int(y // _SQUARE)) for x, y in along(shape.points)}
    if isinstance(shape, Fill) and shape.face is not None:
        xs, ys = zip(*shape.points)
        box = Rect(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))
        return _squares(box) if min(box.width, box.height) < 2 * _SQUARE else ()
    return ()
