"""Back-face removal: each polygon's two vectors in a table, and this one's at their true angle."""

import math

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import SMALL
from viewer.textbook.backface import normal_of
from viewer.textbook.geometry import Point, Polygon
from viewer.tracing.replay import Moment

_MOST_ARROWS = 12
_TIMES = "\N{MULTIPLICATION SIGN}"


def draw(moment: Moment, board: Board) -> None:
    polygons, polygon, theme = moment["polygons"], moment["polygon"], board.theme
    place = polygons.index(polygon)
    rows: list[list[str | bool | Polygon]] = []
    for number, each in enumerate(polygons):
        normal, view = normal_of(each), board.camera.view_vector(each.corners[0])
        dot = normal.dot(view)
        result: list[str | bool] = [f"{dot:.3g}", dot > 0] if number <= place else ["?", ""]
        rows.append([each, str(normal), str(view), *result])
        if number <= place and dot <= 0:
            board.faded.append(each)
    left, right = board.structure.rect.inset(10, 4).cut_left(455, 16)
    header = ("Polygon", "normal N      ", "to the eye, V      ", "N · V   ", "painted")
    figures.table(board.structure, left, header, rows, [place])
    _draw_angle(board, right, polygon, moment["normal"], moment["view"])

    board.slice.draw_axes()
    board.highlight(polygon, theme.current, "this polygon")
    board.key(theme.current, "its normal N", "arrow")
    board.key(theme.other, "V, to the eye", "arrow")
    if len(polygons) <= _MOST_ARROWS:
        for other in (other for other in polygons if other is not polygon):
            if arrow := _normal_in_slice(board, other, 20):
                board.slice.arrow(*arrow, board.key(theme.dim, "other normals", "arrow"))
    if board.faded:
        board.key(theme.dim, "culled", "dashed")
    _draw_vectors_in_scene(board, polygon)


def _draw_angle(board: Board, rect: Rect, polygon: Polygon, normal: Point, view: Point) -> None:
    """In the plane of N and V, where the polygon is seen edge-on."""
    sheet, theme, dot = board.structure, board.theme, normal.dot(view)
    rect = sheet.caption(rect, f"{polygon} from the side, with the true angle")
    figure, foot = rect.cut_top(min(rect.height - 52, 240))
    (x, y), reach = figure.centre, figure.height / 2 - 6
    angle = math.atan2(math.hypot(*normal.cross(view)), dot)

    def at(turn: float, radius: float) -> XY:
        return x + radius * math.sin(turn), y - radius * math.cos(turn)

    sheet.box(figure._replace(height=figure.height / 2), theme.faded(theme.rule, 0.6))
    sheet.text(figure.x + 6, y - 30, "front:", theme.dim, SMALL)
    sheet.text(figure.x + 6, y - 14, "N · V > 0", theme.dim, SMALL)
    sheet.text(figure.x + 6, y + 14, "back:", theme.dim, SMALL)
    sheet.text(figure.x + 6, y + 30, "N · V < 0", theme.dim, SMALL)
    sheet.line([(x - 80, y), (x + 80, y)], sheet.color(polygon), 5, face=polygon.face)
    sheet.line([at(angle * k / 24, 28) for k in range(25)], theme.dim, 1.5)
    sheet.arrow((x, y), at(0, reach), theme.current, 3)
    sheet.arrow((x, y), at(angle, reach), theme.other, 3)
    sheet.text(x - 12, y - reach + 10, "N", theme.current, 18, "right", "bold")
    tip_x, tip_y = at(angle, reach)
    sheet.text(tip_x + 12, max(tip_y, y - reach + 10), "V", theme.other, 18, typeface="bold")
    sheet.text(x - 8, y - 18, f"{math.degrees(angle):.0f}°", None, 14, "right")

    tiny = 1e-9 * math.hypot(*normal), 1e-9 * math.hypot(*view)
    terms = (f"{_factor(n, tiny[0])}{_TIMES}{_factor(v, tiny[1])}" for n, v in zip(normal, view))
    sheet.text(x, foot.y + 14, " + ".join(terms), None, 15, "middle", most=foot.width)
    verdict, color = ("> 0: paint", theme.good) if dot > 0 else ("≤ 0: cull", theme.bad)
    sheet.text(x, foot.y + 39, f"N · V = {dot:.3g} {verdict}", color, 20, "middle", "bold")


def _factor(value: float, tiny: float) -> str:
    return "0" if abs(value) <= tiny else f"{value:.3g}" if value > 0 else f"({value:.3g})"


def _normal_in_slice(board: Board, polygon: Polygon, length: float) -> tuple[XY, XY] | None:
    for (x0, y0), (x1, y1) in board.slice.segments(polygon):
        x, y, (dx, dy) = (x0 + x1) / 2, (y0 + y1) / 2, board.slice.front_of(polygon.plane)
        board.slice.taken.append(Rect.about(x + 0.6 * length * dx, y + 0.6 * length * dy, 12, 12))
        return (x, y), (x + length * dx, y + length * dy)
    return None


def _draw_vectors_in_scene(board: Board, polygon: Polygon) -> None:
    theme, camera = board.theme, board.camera
    if arrow := _normal_in_slice(board, polygon, 36):
        start, end = arrow
        eye = board.slice.eye if camera.perspective else (start[0], board.slice.eye[1])
        board.slice.arrow(start, _between(start, eye, 0.93), theme.other, 2)
        board.slice.arrow(start, end, theme.current, 2.5)
        board.slice.label(_between(start, end, 1.35), "N", theme.current)
        board.slice.label(_between(start, eye, 0.65), "V", theme.other)
    tip = polygon.centre.plus(polygon.plane.normal, 0.7 * math.sqrt(polygon.area))
    if ends := board.picture.segment(polygon.centre, tip):
        board.picture.dot(ends[0], theme.current, 3)
        board.picture.arrow(ends[0], ends[1], theme.current, 2.5)
        board.picture.label(_between(ends[0], ends[1], 1.2), "N", theme.current)


def _between(a: XY, b: XY, share: float) -> XY:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


def _decides(moment: Moment, x: int, y: int) -> bool:
    return moment["camera"].ray(x, y).hits(moment["polygon"]) is not None


DIAGRAM = Diagram(
    "Which polygons face the eye?",
    draw,
    "polygon",
    lambda moment: moment.index,
    focus=lambda moment: moment["polygon"],
    decides=_decides,
)
