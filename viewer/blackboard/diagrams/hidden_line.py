"""Hidden lines: an edge over its cutter, and the same edge as a strip, before and after."""

import math
from itertools import pairwise

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.diagrams.close_up import CloseUp, draw_list
from viewer.blackboard.shapes import XY, Rect, text_width
from viewer.blackboard.sheet import SMALL, Sheet
from viewer.textbook.geometry import Box, Point, Polygon, Ray
from viewer.textbook.hidden_line import HAIR, Spans
from viewer.tracing.replay import Moment

_MOST_NAMED = 8


def draw(moment: Moment, board: Board) -> None:
    theme, cutters, cutter = board.theme, moment["cutters"], _cutter(moment)
    rest, figure = board.structure.rect.inset(10, 4).cut_left(450, 14)
    place = [edge for edge, _, _ in moment["edges"]].index(moment["edge"])
    rest = _draw_edges(moment, board, rest, place)
    done = cutters.index(cutter) if cutter else len(cutters) * (moment.kind == "draw")
    title = f"Cutters of {moment['edge']}"
    rest = draw_list(board, rest, title, cutters, done, cutter, theme.other)
    board.key(theme.current, "this edge: visible so far")
    board.key(theme.bad, "hidden")
    _draw_strips(moment, board, rest)
    _draw_close_up(moment, board, figure)
    _draw_scene(moment, board, place)


def _cutter(moment: Moment) -> Polygon | None:
    return moment["cutter"] if moment.within("clip") else None


def _draw_edges(moment: Moment, board: Board, rect: Rect, place: int) -> Rect:
    sheet, theme, edges = board.structure, board.theme, moment["edges"]
    title = f"The edges, each once: {place + 1} of {len(edges)}"
    row, rest = sheet.caption(rect, title).cut_top(figures.CARD_HEIGHT + 14)
    width = min(max(text_width(edge.name, 14, "bold") for edge, _, _ in edges) + 8, 110)
    shown = figures.excerpt(len(edges), place, int((row.width - 2) / (width + 5)))
    for column, number in enumerate(shown):
        edge, _, owner = edges[number]
        card = Rect(row.x + 4 + column * (width + 5), row.y + 2, width, figures.CARD_HEIGHT)
        sheet.card(card, owner, edge.name, number < place)
        if number == place:
            figures.frame(sheet, card, theme.current)
    return rest


def _draw_spans(sheet: Sheet, ends: list[XY], visible: Spans, width: float) -> None:
    """A straight edge, with what it has lost in the colour of hidden parts."""
    (x0, y0), (x1, y1) = ends
    marks = [0.0, *(t for span in visible for t in span), 1.0]
    for number, (start, stop) in enumerate(pairwise(marks)):
        if stop - start > HAIR:
            part = [(x0 + t * (x1 - x0), y0 + t * (y1 - y0)) for t in (start, stop)]
            color = sheet.theme.current if number % 2 else sheet.theme.bad
            sheet.line(part, color, width if number % 2 else width / 2)


def _end_labels(moment: Moment, board: Board) -> list[str]:
    """The corners' labels. An end that was cut off at the picture's border has none."""
    edge, line, camera, face = moment["edge"], moment["line"], board.camera, moment["owner"].face
    labels = {place: label for label, place, own in board.problem.labels if own == face}
    return [
        labels.get(end, "")
        if camera.near <= camera.distance_to(end) <= camera.far
        and math.dist(camera.to_screen(end), line.at(t)) < 1e-6
        else ""
        for t, end in enumerate((edge.start, edge.end))
    ]


def _draw_strips(moment: Moment, board: Board, rect: Rect) -> None:
    sheet, theme, cutter = board.structure, board.theme, _cutter(moment)
    left, right, (first, last) = rect.x + 105, rect.right - 30, _end_labels(moment, board)
    # The strip runs as the edge does in the picture: to the right, or down if it is upright.
    across, down, _ = moment["line"].direction
    is_reversed = (across if abs(across) > 0.1 * abs(down) else down) < 0
    start, end = (right, left) if is_reversed else (left, right)
    first, last = (last, first) if is_reversed else (first, last)
    rows = [("What is left", moment["visible"])]
    if cutter:
        rows.insert(0, (f"Before {cutter}", moment["before"]))
    for number, (title, spans) in enumerate(rows, 2 - len(rows)):
        y = rect.y + 22 + 46 * number
        sheet.text(rect.x, y, title, theme.dim, SMALL, most=78)
        sheet.text(left - 7, y, first, None, 15, "right", "bold", most=22)
        sheet.text(right + 7, y, last, None, 15, typeface="bold")
        _draw_spans(sheet, [(start, y), (end, y)], spans, 8)
    for t in moment["marks"][1:-1] if cutter else []:
        x = start + t * (end - start)
        sheet.line([(x, rect.y + 22), (x, rect.y + 68)], theme.rule)
        _draw_mark(board, sheet, (x, rect.y + 22), t in moment["piercing"])
    for t in sorted({t for span in moment["visible"] for t in span} - {0.0, 1.0}):
        at = start + t * (end - start), rect.y + 88
        if not any(Rect.about(*at, 34, 14).overlap(other) for other in sheet.taken):
            sheet.text(*at, f"{1 - t if is_reversed else t:.0%}", theme.dim, SMALL, "middle")


def _draw_mark(board: Board, sheet: Sheet, at: XY, pierces: bool) -> None:
    theme = board.theme
    color, meaning = (theme.good, "pierces it") if pierces else (theme.other, "crosses its outline")
    sheet.dot(at, theme.panel, 7.5)
    sheet.dot(at, board.key(color, meaning, "dot"), 5.5)


def _draw_close_up(moment: Moment, board: Board, rect: Rect) -> None:
    edge, line, cutter = moment["edge"], moment["line"], _cutter(moment)
    cutters, ends = (
        [cutter] if cutter else moment["cutters"][:_MOST_NAMED],
        [line.at(0), line.at(1)],
    )
    title = f"{edge} against {cutter}" if cutter else f"{edge} and its cutters"
    view = CloseUp(board, rect, title, [*ends, *(c for each in cutters for c in each.corners)])
    for each in cutters:
        view.polygon(each, 0.3)
    if cutter:
        board.key(board.theme.other, "the cutter", "outline")
        view.line(view.ring(cutter), board.theme.other, 2.5, face=cutter.face, closed=True)
    (x0, y0), (x1, y1) = places = list(map(view.at, ends))
    _draw_spans(view, places, moment["visible"], 5)
    for t in moment["marks"][1:-1] if cutter else []:
        _draw_mark(board, view, view.at(line.at(t)), t in moment["piercing"])
    beyond = 11 / (math.dist(*places) or 1)
    for label, t in zip(_end_labels(moment, board), (-beyond, 1 + beyond)):
        if label:
            view.label((x0 + t * (x1 - x0), y0 + t * (y1 - y0)), label)
    view.taken += [Rect.about(*view.at(line.at(k / 20)), 8, 8) for k in range(21)]
    for each in cutters:
        view.name(view.at(_clear_place(each, line)), each)
    view.finish()


def _clear_place(polygon: Polygon, line: Ray) -> Point:
    """Inside it, even if it is concave, and away from the edge."""
    places = [polygon.centre.towards(corner, 0.5) for corner in polygon.corners]
    inside = [place for place in places if polygon.covers(place.x, place.y)] or places
    return max(inside, key=lambda place: abs(line.direction.cross(place - line.origin).z))


def _draw_scene(moment: Moment, board: Board, place: int) -> None:
    """Only the edges that wait are outlined, since outlines would bury the finished drawing."""
    picture, theme, polygons, line = board.picture, board.theme, board.polygons, moment["line"]
    board.polygons, few = [], len(polygons) <= _MOST_NAMED
    board.names_corners = few

    def ends(line: Ray) -> list[XY]:
        return [picture.at(*line.at(t)[:2]) for t in (0, 1)]

    for _, waiting, owner in moment["edges"][place + 1 :]:
        picture.line(
            ends(waiting), board.key(theme.dim, "edges that wait", "dashed"), 1, True, owner.face
        )
    board.slice.draw_polygons(polygons)
    if cutter := _cutter(moment):
        board.highlight(cutter, theme.other, "the cutter")
    if moment.kind != "draw":
        _draw_spans(picture, ends(line), moment["visible"], 4)
    t = _share_at_row(line, board.slice.row)
    point = line.at(t)
    sight = board.key(theme.faded(theme.dim, 0.4), "line of sight")
    board.slice.ray(board.camera.ray(point.x, point.y), sight, _ahead(board, point), 1)
    at = board.slice.at(board.camera.from_screen(point))
    seen = any(start <= t <= stop for start, stop in moment["visible"])
    board.slice.dot(at, theme.panel, 7)
    board.slice.dot(at, theme.current if seen else theme.bad, 5)
    board.slice.taken.append(Rect.about(*at, 14, 14))
    board.slice.label(at, moment["edge"].name)
    if few:
        picture.draw_names(polygons)
        board.slice.draw_names(polygons)


def _ahead(board: Board, point: Point) -> float:
    return board.camera.distance_to(board.camera.from_screen(point))


def _share_at_row(line: Ray, row: int) -> float:
    rise = line.direction.y
    return min(max((row - line.origin.y) / rise, 0), 1) if abs(rise) > 1 else 0.5


def _focus(moment: Moment) -> int:
    """The row through the middle of the longest hidden stretch, or else of the edge."""
    marks = [0.0, *(t for span in moment["visible"] for t in span), 1.0]
    start, stop = max(zip(marks[::2], marks[1::2]), key=lambda gap: gap[1] - gap[0])
    return round(moment["line"].at((start + stop) / 2 if stop - start > HAIR else 0.5).y)


def _decides(moment: Moment, x: int, y: int) -> bool:
    """Whether the edge passes through the pixel."""
    pixel = Box(Point(x - 0.5, y - 0.5, -1), Point(x + 0.5, y + 0.5, 2))
    return moment["line"].through(pixel) is not None


DIAGRAM = Diagram(
    "The edge, its cutter, and what is left",
    draw,
    "edge",
    lambda moment: moment["edge"],
    focus=_focus,
    decides=_decides,
    pixels=(64, 48),
)
