"""What the diagrams of the three z-buffers share."""

from collections.abc import Mapping

from viewer.blackboard import figures
from viewer.blackboard.board import Board
from viewer.blackboard.picture_sheet import COARSE
from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import SMALL, card_width
from viewer.blackboard.themes import text_on
from viewer.textbook.geometry import Color, Picture, Point, Polygon

Pixel = tuple[int, int]
Named = tuple[str, float]
_ZOOMED_CELL = (40.0, 24.0)


def depth_text(depth: float) -> str:
    """As short as a pixel needs it: .37, or 1."""
    return f"{depth:.2f}".removeprefix("0").replace("1.00", "1")


def _face(shown: Polygon | None) -> int | None:
    return shown.face if shown else None


def draw_numbers(
    board: Board, picture: Picture, depths: Mapping[Pixel, float], pixel: Pixel, zoom: Rect | None
) -> None:
    """Write the stored depths into the picture if they fit, and those near `pixel` into `zoom`."""
    grid, sheet, theme = board.picture, board.structure, board.theme

    def colors(place: Pixel) -> tuple[Color, Color]:
        """Of its number, and of its paint."""
        if shown := picture.shown.get(place):
            return text_on(grid.paint_of(shown)), grid.paint_of(shown)
        return theme.faded(theme.dim, 0.35), theme.panel

    board.slice.draw_depths()
    for place in depths if grid.cell_size >= COARSE else ():
        grid.write(
            place, depth_text(depths[place]), *colors(place), _face(picture.shown.get(place))
        )
    if zoom is None:
        return
    zoom, (width, height) = (
        sheet.caption(zoom, "The buffer around this pixel, after the test"),
        _ZOOMED_CELL,
    )
    columns = figures.excerpt(picture.width, pixel[0], int(zoom.width / width))
    rows = figures.excerpt(picture.height, pixel[1], int(zoom.height / height))
    cells = {
        (x, y): Rect(zoom.x + across * width, zoom.y + down * height, width, height)
        for down, y in enumerate(rows)
        for across, x in enumerate(columns)
    }
    for place, cell in cells.items():
        shown = picture.shown.get(place)
        sheet.box(cell, grid.paint_of(shown) if shown else None, theme.rule, face=_face(shown))
        if place in depths:
            words, color = depth_text(depths[place]), colors(place)[0]
            sheet.text(*cell.centre, words, color, 14, "middle", face=_face(shown))
    if pixel in cells:
        sheet.box(cells[pixel], border=theme.current, width=2.5)


def draw_test(
    board: Board, rect: Rect, polygon: Polygon, own: Named, against: Named, verdict: str
) -> None:
    """Whether a polygon's depth is less than another, in large numbers."""
    (name, z), (other_name, stored) = own, against
    sheet, theme, passed = board.structure, board.theme, z < stored
    digits = next((n for n in range(2, 5) if round(z, n) != round(stored, n)), 2)
    left, right, y = rect.x + 50, rect.x + 180, rect.y + 12
    sheet.card(Rect.about(left, y, card_width(name), 20), polygon, name)
    sheet.text(right, y, other_name, theme.other, 14, "middle", "bold")
    sheet.text(left, y + 30, f"{z:.{digits}f}", None, 26, "middle", "bold")
    sheet.text((left + right) / 2, y + 30, "<" if passed else "≥", None, 26, "middle", "bold")
    sheet.text(right, y + 30, f"{stored:.{digits}f}", theme.other, 26, "middle", "bold")
    sheet.tick((rect.x + 8, y + 60), passed)
    sheet.text(rect.x + 22, y + 60, verdict, theme.good if passed else theme.bad)


def draw_comparison(
    board: Board, rect: Rect, polygon: Polygon, pixel: Pixel, z: float, stored: float
) -> None:
    """The depth test in large numbers, and its two depths on the pixel's ray. It is 105 high."""
    theme = board.theme
    verdict = "nearer: store z and paint" if z < stored else "no nearer: keep what is there"
    rect = board.structure.caption(rect, f"The depth test at pixel {pixel}")
    draw_test(board, rect, polygon, (f"z of {polygon}", z), ("stored before", stored), verdict)
    board.highlight_pixel(*pixel)
    board.key(theme.other, "depth stored before this test", "dot")
    for depth, color, radius in ((stored, theme.other, 5.5), (z, board.slice.color(polygon), 4.5)):
        at = board.slice.at(board.camera.from_screen(Point(*pixel, depth)))
        board.slice.dot(at, theme.current, radius + 1.5)
        board.slice.dot(at, color, radius)


def draw_row_graph(
    board: Board,
    rect: Rect,
    picture: Picture,
    stored: Mapping[int, float],
    y: int,
    polygon: Polygon | None,
    x: int | None,
) -> Rect:
    """One row's stored depths as steps, and those of `polygon` as dots. Returns the plot."""
    sheet, theme = board.structure, board.theme
    rect = sheet.caption(rect, f"The depths along row {y}")
    plot = rect.cut_left(46)[1].inset(0, 6).cut_top(rect.height - 26)[0]
    pitch = plot.width / picture.width

    def at(column: float, depth: float) -> XY:
        return plot.x + (column + 0.5) * pitch, plot.bottom - depth * plot.height

    if x is not None:
        sheet.box(Rect(at(x - 0.5, 0)[0], plot.y, pitch, plot.height), theme.lit)
    for depth, name in ((0, "0, near"), (0.5, "0.5"), (1, "1, far")):
        sheet.line([at(-0.5, depth), at(picture.width - 0.5, depth)], theme.rule)
        sheet.text(plot.x - 6, at(0, depth)[1], name, theme.dim, SMALL - 1, "right")
    for column in range(0, picture.width, 1 + int(20 / pitch)):
        sheet.text(at(column, 0)[0], plot.bottom + 11, str(column), theme.dim, 12, "middle")
    board.key(theme.dim, "stored depth")
    for column, depth in stored.items():
        shown, ends = picture.shown.get((column, y)), [at(column + d, depth) for d in (-0.4, 0.4)]
        sheet.line(ends, sheet.color(shown) if shown else theme.dim, 4, face=_face(shown))
    if polygon is None:
        return plot
    color = board.key(sheet.color(polygon), f"{polygon}'s depths", "dot")
    for column in picture.columns_of(polygon, y):
        place = at(column, polygon.depth_at(column, y))
        radius = min(0.3 * pitch, 5.5 if column == x else 3.5)
        sheet.dot(place, theme.current if column == x else theme.panel, radius + 1.5)
        sheet.dot(place, color, radius, polygon.face)
    return plot
