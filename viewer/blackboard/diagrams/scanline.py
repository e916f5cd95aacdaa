"""The scan-line method: the edge table, the flags, and the active edges under their crossings."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import SMALL, card_width
from viewer.textbook.geometry import Point, Polygon
from viewer.textbook.scanline import Entry
from viewer.tracing.replay import Moment


def draw(moment: Moment, board: Board) -> None:
    board.names_corners = len(board.problem.labels) <= 26
    left, right = board.structure.rect.inset(10, 4).cut_left(235, 20)
    line, flags = right.cut_top(128)
    _draw_edge_table(moment, board, left)
    _draw_line(moment, board, line)
    _draw_polygon_table(moment, board, flags)
    _draw_marks(moment, board)


def _edge(moment: Moment) -> Entry | None:
    """The last edge that the scan has passed."""
    return None if moment.kind == "line" else moment["edge"]


def _span(moment: Moment) -> range | None:
    return moment["span"] if moment.within("fill") else None


def _draw_edge_table(moment: Moment, board: Board, rect: Rect) -> None:
    table, y = moment["edge_table"], moment["y"]
    edges = [edge for first in sorted(table) for edge in table[first]]
    rect = board.structure.caption(rect, "Edge table, by first line")
    if (len(edges) + 1) * figures.ROW_HEIGHT > rect.height:
        edges = [edge for edge in edges if edge.lines[-1] >= y]
    rows: list[list[str | Polygon]] = [
        [edge.name, edge.polygon, f"{edge.lines[0]} to {edge.lines[-1]}", f"{edge.dx:+.2f}"]
        for edge in edges
    ]
    lit = [k for k, edge in enumerate(edges) if y in edge.lines]
    done = [k for k, edge in enumerate(edges) if edge.lines[-1] < y]
    board.key(board.theme.lit, "active edge, or flag on", "patch")
    figures.table(board.structure, rect, ("edge", "of", "lines", "dx"), rows, lit, done)


def _draw_line(moment: Moment, board: Board, rect: Rect) -> None:
    sheet, theme, y, width = board.structure, board.theme, moment["y"], board.camera.width
    rect = sheet.caption(rect, f"Line {y}, and its active edges sorted by x")
    strip, pitch = Rect(rect.x, rect.y + 6, rect.width, 22), rect.width / width
    for x in range(width):
        shown = moment.picture.shown.get((x, y))
        paint, face = (board.picture.paint_of(shown), shown.face) if shown else (None, None)
        cell = Rect(strip.x + x * pitch, strip.y, pitch, strip.height)
        sheet.box(cell, paint, theme.rule if pitch >= 6 else None, face=face)
    sheet.box(strip, border=theme.rule)
    if span := _span(moment):
        place = strip._replace(x=strip.x + span[0] * pitch, width=len(span) * pitch)
        sheet.box(place, border=theme.other, width=3)
    active, current = moment["active"], _edge(moment)
    if not active:
        sheet.text(rect.x, strip.bottom + 32, "No edge crosses this line.", theme.dim)
        return
    passed = active.index(current) if current else -1
    size = max(40, *(card_width(edge.name) for edge in active))
    shown_edges = figures.excerpt(len(active), passed, int(rect.width / (size + 8)))
    crossings = [strip.x + min(max(active[k].x + 0.5, 0), width) * pitch for k in shown_edges]
    middles = _spread(crossings, size + 8, rect.x + size / 2, rect.right - size / 2)
    for k, crossing, middle in zip(shown_edges, crossings, middles):
        edge, card = active[k], Rect.about(middle, strip.bottom + 34, size, 24)
        path = [(crossing, strip.y - 4), (crossing, strip.bottom + 6), (middle, card.y)]
        sheet.line(path, theme.panel, 4.5)
        sheet.line(path, sheet.color(edge.polygon), 2, face=edge.polygon.face)
        sheet.card(card, edge.polygon, edge.name)
        sheet.text(middle, card.bottom + 13, f"{edge.x:.1f}", theme.dim, SMALL, "middle")
        if k == passed:
            figures.frame(sheet, card, theme.current)
    if len(shown_edges) < len(active):
        words = f"{shown_edges[0] + 1} to {shown_edges.stop} of {len(active)}"
        sheet.text(rect.right, rect.y - 12, words, theme.dim, SMALL, "right")


def _spread(places: list[float], gap: float, low: float, high: float) -> list[float]:
    """The same places, pushed apart as far as they must be."""
    spread: list[float] = []
    for k, place in enumerate(places):
        least = spread[-1] + gap if spread else low
        spread.append(min(max(place, least), high - gap * (len(places) - 1 - k)))
    return spread


def _draw_polygon_table(moment: Moment, board: Board, rect: Rect) -> None:
    flags, y, span = moment["flags"], moment["y"], _span(moment)
    polygons = list(flags)
    if (len(polygons) + 1) * figures.ROW_HEIGHT > rect.height - 20:
        flipped = moment["edge"].polygon if moment.kind in ("on", "off") else None
        polygons.sort(key=lambda p: (p is not flipped, p is not moment.get("left"), not flags[p]))
    ends = (span[0], span[-1]) if span and moment.kind in ("nearest", "split") else ()
    rows: list[list[str | Polygon]] = []
    for polygon in polygons:
        depths = [
            f"{polygon.depth_at(x, y):.2f}" + ", nearest" * (polygon is moment[end])
            for x, end in zip(ends, ("left", "right"))
            if flags[polygon]
        ]
        rows.append([polygon, "on" if flags[polygon] else "off", *(depths or ["", ""])])
    header = ("polygon", "flag", "depth at the span's left end", "at its right end")
    lit = [k for k, polygon in enumerate(polygons) if flags[polygon]]
    figures.table(
        board.structure, board.structure.caption(rect, "Polygon table"), header, rows, lit
    )


def _draw_marks(moment: Moment, board: Board) -> None:
    picture, theme, camera, y = board.picture, board.theme, board.camera, moment["y"]
    ends = [picture.at(x, y) for x in (-0.5, camera.width - 0.5)]
    picture.line(ends, board.key(theme.text, "scan line"), 1.2)
    board.slice.draw_depths()
    if span := _span(moment):
        color = board.key(theme.other, "this span", "outline")
        picture.box(picture.cells(span[0], y, len(span)), border=color, width=3)
        outline = [(span[0] - 0.5, 0), (span[-1] + 0.5, 0), (span[-1] + 0.5, 1), (span[0] - 0.5, 1)]
        ring = [board.slice.at(camera.from_screen(Point(x, y, z))) for x, z in outline]
        board.slice_floor.fill(ring, color, 0.25)
    for edge in moment["active"]:
        at, is_current = picture.at(edge.x, y), edge is _edge(moment)
        picture.dot(at, theme.current if is_current else theme.panel, 6.5 if is_current else 5)
        picture.dot(at, picture.color(edge.polygon), 3.5, edge.polygon.face)
        picture.taken.append(Rect.about(*at, 12, 12))
        if is_current:
            board.key(theme.current, "the edge just passed", "ring")
            sight = [board.slice.at(camera.from_screen(Point(edge.x, y, z))) for z in (0, 1)]
            board.slice.line(
                sight, board.key(theme.dim, "line of sight to it", "dashed"), 1.5, True
            )
        if len(moment["active"]) <= 8:
            point = camera.from_screen(Point(edge.x, y, edge.polygon.depth_at(edge.x, y)))
            across, down = board.slice.at(point)
            board.slice.label((across, down + 14), edge.name, face=edge.polygon.face)


DIAGRAM = Diagram(
    "Edges, flags and spans",
    draw,
    "line",
    lambda moment: moment["y"],
    focus=lambda moment: moment["y"],
    decides=lambda moment, x, y: y == moment["y"] and x in (_span(moment) or ()),
    pixels=(24, 18),
)
