"""The scan-line z-buffer: its one row of depths, a comparison, and the polygons by their lines."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram, is_at
from viewer.blackboard.diagrams import depths
from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import SMALL
from viewer.blackboard.themes import text_on
from viewer.textbook.geometry import Polygon
from viewer.textbook.scanline_z import lines_of
from viewer.tracing.replay import Moment

_NUMBER_WIDTH = 24.0


def draw(moment: Moment, board: Board) -> None:
    sheet, y, x = board.structure, moment["y"], moment.get("x")
    polygon = None if x is None else moment["polygon"]
    left, right = sheet.rect.inset(10, 4).cut_left(265, 15)
    row = dict(enumerate(moment["depth"]))
    depths.draw_numbers(board, moment.picture, {(k, y): z for k, z in row.items()}, (0, y), None)
    line = board.picture.cells(0, y, board.camera.width)
    board.picture.box(line, border=board.key(board.theme.dim, "this line", "outline"), width=2)
    board.picture.taken.append(line)
    if polygon:
        depths.draw_comparison(board, left, polygon, (x, y), moment["z"], moment["stored"])
    else:
        words = "Every depth is 1 again. " + (
            f"{moment['active'][0]} is scanned first."
            if moment["active"]
            else "No polygon is active, so this line is done."
        )
        sheet.paragraph(sheet.caption(left, f"Line {y} begins"), words)
    _draw_polygons(moment, board, left.cut_top(112)[1], polygon)
    graph, strip = right.cut_top(right.height - 48)
    upcoming = polygon or next(iter(moment["active"]), None)
    plot = depths.draw_row_graph(board, graph, moment.picture, row, y, upcoming, x)
    _draw_buffer(moment, board, strip._replace(x=plot.x, width=plot.width))


def _draw_polygons(moment: Moment, board: Board, rect: Rect, current: Polygon | None) -> None:
    active, waiting = moment["active"], moment["waiting"]
    polygons = [*active, *(polygon for line in sorted(waiting) for polygon in waiting[line])]
    rows: list[list[str | Polygon]] = [
        [p, f"{lines_of(p)[0]} to {lines_of(p)[-1]}", "active" if p in active else "waiting"]
        for p in polygons
    ]
    lit, faded = [active.index(current)] if current else [], range(len(active), len(rows))
    figures.table(board.structure, rect, ("polygon", "its lines", "now"), rows, lit, faded)


def _draw_buffer(moment: Moment, board: Board, rect: Rect) -> None:
    sheet, theme, depth, x = board.structure, board.theme, moment["depth"], moment.get("x")
    columns = figures.excerpt(len(depth), x or 0, int(rect.width / _NUMBER_WIDTH))
    part = f"Columns {columns[0]} to {columns[-1]} of the"
    title = f"{'The whole' if len(columns) == len(depth) else part} depth buffer"
    rect, width = sheet.caption(rect, title), rect.width / len(columns)
    cells = {k: Rect(rect.x + n * width, rect.y, width, 24) for n, k in enumerate(columns)}
    for column, cell in cells.items():
        shown = moment.picture.shown.get((column, moment["y"]))
        paint, face = (board.picture.paint_of(shown), shown.face) if shown else (None, None)
        sheet.box(cell, paint, theme.rule, face=face)
        color = text_on(paint) if paint else theme.dim
        sheet.text(
            *cell.centre, depths.depth_text(depth[column]), color, SMALL, "middle", face=face
        )
    if x in cells:
        sheet.box(cells[x], border=theme.current, width=2.5)


DIAGRAM = Diagram(
    "One line of depths: 0 is the near plane, 1 the far plane",
    draw,
    "line",
    lambda moment: moment["y"],
    focus=lambda moment: moment["y"],
    decides=is_at,
    pixels=(16, 12),
)
