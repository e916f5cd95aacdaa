"""Ways to show on the page what a question is about."""

from collections.abc import Collection, Sequence

from viewer.blackboard.board import Board
from viewer.blackboard.questions.question import Mark
from viewer.blackboard.shapes import XY, Rect
from viewer.textbook.geometry import Box, Point, Polygon

_MEANING = "asked about"
_TINT = 0.1  # faint, or the pixels would look painted


def polygon(asked: Polygon) -> Mark:
    return lambda board: board.highlight(asked, board.theme.current, _MEANING)


def second_polygon(other: Polygon) -> Mark:
    return lambda board: board.highlight(other, board.theme.other, "compared with")


def pixel(x: int, y: int) -> Mark:
    return lambda board: board.highlight_pixel(x, y, _MEANING)


def pixel_centre(x: int, y: int) -> Mark:
    return lambda board: board.picture.dot(board.picture.at(x, y), board.theme.current, 3)


def pixels(covered: Collection[tuple[int, int]]) -> Mark:
    """The outline of any set of pixels."""

    def draw(board: Board) -> None:
        sides: list[list[XY]] = []
        for x, y in covered:
            board.picture.fill(board.picture.cells(x, y).corners, board.theme.current, _TINT)
            ring = board.picture.cells(x, y).corners
            beside = ((x, y - 1), (x + 1, y), (x, y + 1), (x - 1, y))
            sides += [[ring[k], ring[(k + 1) % 4]] for k in range(4) if beside[k] not in covered]
        _draw_bold(board, sides)
        _draw_badge(board, board.picture.cells(*min(covered)))

    return draw


def block(x: int, y: int, width: int, height: int) -> Mark:
    def draw(board: Board) -> None:
        cells = board.picture.cells(x, y, width, height)
        board.picture.fill(cells.corners, board.theme.current, _TINT)
        _draw_bold(board, [[*cells.corners, cells.corners[0]]])
        _draw_badge(board, cells)

    return draw


def stretches(ends: Sequence[tuple[Point, Point]]) -> Mark:
    """Parts of a line on the screen."""
    return lambda board: _draw_bold(
        board, [[board.picture.at(x, y) for x, y, _ in pair] for pair in ends]
    )


def numbered_dots(points: Sequence[Point]) -> Mark:
    def draw(board: Board) -> None:
        picture, theme = board.picture, board.theme
        for number, point in enumerate(points, 1):
            x, y = picture.at(point.x, point.y)
            picture.dot((x, y), theme.panel, 6.5)
            picture.dot((x, y), theme.current, 4.5)
            picture.taken.append(Rect.about(x, y, 12, 12))
            picture.label((x, y), f"dot {number}")

    return draw


def box(asked: Box) -> Mark:
    def draw(board: Board) -> None:
        color = board.key(board.theme.current, _MEANING, "outline")
        board.slice.line(board.slice.region(asked), color, 2.5, closed=True)

    return draw


def sphere(centre: Point, radius: float) -> Mark:
    def draw(board: Board) -> None:
        color = board.key(board.theme.current, _MEANING, "outline")
        board.slice.line(board.slice.sphere(centre, radius), color, 2.5, closed=True)

    return draw


def front_of(owner: Polygon) -> Mark:
    """A polygon's plane in the slice, and which way it faces."""

    def draw(board: Board) -> None:
        sheet, color = board.slice, board.key(board.theme.current, f"the front of {owner}", "arrow")
        board.slice_floor.line(sheet.plane_line(owner.plane), color, 1.5, True)
        for (x0, y0), (x1, y1) in sheet.segments(owner)[:1]:
            x, y, (dx, dy) = (x0 + x1) / 2, (y0 + y1) / 2, sheet.front_of(owner.plane)
            sheet.arrow((x, y), (x + 30 * dx, y + 30 * dy), color, 2.5)
            sheet.taken.append(Rect.about(x + 18 * dx, y + 18 * dy, 22, 22))

    return draw


def _draw_badge(board: Board, cells: Rect) -> None:
    """It tells the area that is asked about from the last step's."""
    picture, inner = board.picture, board.picture.rect.inset(8)
    x, y = max(cells.x - 3, inner.x), max(cells.y - 3, inner.y)
    picture.dot((x, y), board.theme.current, 8)
    picture.text(x, y, "?", board.theme.panel, 14, "middle", "bold")


def _draw_bold(board: Board, lines: Sequence[Sequence[XY]]) -> None:
    color = board.key(board.theme.current, _MEANING, "outline")
    for shade, width in ((board.theme.panel, 6.0), (color, 3.0)):
        for line in lines:
            board.picture.line(line, shade, width)
