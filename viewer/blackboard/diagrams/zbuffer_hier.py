"""The hierarchical z-buffer: the pyramid's levels, one comparison, and the cells still to visit."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.diagrams import depths
from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import SMALL
from viewer.blackboard.themes import mixed
from viewer.textbook.geometry import Point
from viewer.textbook.zbuffer_hier import below, rectangle
from viewer.tracing.replay import Moment

Place = tuple[int, int, int]  # level, x, y
_SLOTS = ((8, 6, 28.0), (4, 4, 32.0), (2, 2, 34.0), (1, 1, 40.0))  # columns, rows, cell width


def draw(moment: Moment, board: Board) -> None:
    sheet, theme, polygon = board.structure, board.theme, moment["polygon"]
    level, x, y = place = _place(moment)
    left, right = sheet.rect.inset(10, 4).cut_left(265, 18)
    buffer, row = moment["pyramid"][0], _row(moment)
    depths.draw_numbers(board, moment.picture, buffer, (x, y), None)
    _draw_test(moment, board, left)
    stored = {column: buffer[column, row] for column in range(board.camera.width)}
    graph = left.cut_top(110)[1]
    depths.draw_row_graph(board, graph, moment.picture, stored, row, polygon, None if level else x)
    levels, foot = right.cut_top(right.height - 28)
    waiting = _waiting(moment)
    _draw_pyramid(moment, board, levels, waiting)
    for other in waiting:
        color = board.key(theme.dim, "still to visit", "dashed")
        ring = _in_picture(board, other).inset(1.5).corners
        board.picture.line(ring, theme.panel, 3, closed=True)
        board.picture.line(ring, color, 1.5, True, closed=True)
    if level:
        color = board.key(theme.current, "this cell", "outline")
        board.picture.box(_in_picture(board, place), border=theme.panel, width=6)
        board.picture.box(_in_picture(board, place), border=color, width=3)
        _draw_in_slice(moment, board)
    width = sheet.text(foot.x, foot.y + 12, "Polygons, nearest first:", theme.dim, SMALL)
    queue = moment["queue"]
    done = queue[: queue.index(polygon)]
    figures.cards(sheet, foot.cut_left(width + 10)[1], queue, polygon, done)


def _draw_test(moment: Moment, board: Board, rect: Rect) -> None:
    sheet, polygon, (level, x, y) = board.structure, moment["polygon"], _place(moment)
    if moment.kind in ("passed", "failed"):
        depths.draw_comparison(board, rect, polygon, (x, y), moment["z"], moment["stored"])
    elif moment.kind == "polygon":
        words = f"It begins at depth {polygon.box.low.z:.2f}. Is that nearer than the framed cell?"
        sheet.paragraph(sheet.caption(rect, f"{polygon} is next"), words)
        if not level:
            board.highlight_pixel(x, y)
    elif moment.kind == "update":
        finer = moment["finer"]
        values = ", ".join(depths.depth_text(finer[c]) for c in below(x, y) if c in finer)
        rect = sheet.caption(rect, f"Upkeep of a cell on level {level}")
        sheet.text(rect.x, rect.y + 12, f"the farthest of {values}")
        sheet.text(
            rect.x, rect.y + 42, f"is {moment['z']:.2f}", board.theme.other, 26, "left", "bold"
        )
    else:
        verdict = "may show: look closer" if moment.kind == "open" else "hidden in this whole cell"
        own, cell = (f"nearest of {polygon}", moment["z"]), ("farthest in cell", moment["stored"])
        rect = sheet.caption(rect, f"The test of a cell on level {level}")
        depths.draw_test(board, rect, polygon, own, cell, verdict)


def _draw_pyramid(moment: Moment, board: Board, rect: Rect, waiting: list[Place]) -> None:
    """Level 0 is in the picture. Of a large pyramid, this is the part around the current cell."""
    sheet, theme, pyramid = board.structure, board.theme, moment["pyramid"]
    (level, x, y), left = _place(moment), rect.x
    height = min((rect.height - 46) / 6, 32)
    for index, (across, down, width) in zip(figures.excerpt(len(pyramid) - 1, level, 4), _SLOTS):
        k = index + 1
        here, last = ((x << level) >> k, (y << level) >> k), max(pyramid[k])
        columns = figures.excerpt(last[0] + 1, here[0], across)
        rows = figures.excerpt(last[1] + 1, here[1], down)
        is_part = len(columns) * len(rows) < len(pyramid[k])
        sheet.text(left, rect.y + 8, f"Level {k}", None, SMALL)
        size = "part" if is_part else f"{1 << k} by {1 << k}" + " pixels a cell" * (across == 8)
        sheet.text(left, rect.y + 25, size, theme.dim, 12)
        cells = {
            (column, row): Rect(left + i * width, rect.y + 38 + j * height, width, height)
            for j, row in enumerate(rows)
            for i, column in enumerate(columns)
        }
        for cell, box in cells.items():
            depth = pyramid[k][cell]
            fill = mixed(theme.panel, theme.other, 0.3) if depth < 1 else None
            sheet.box(box, fill, theme.rule)
            color = theme.text if depth < 1 else theme.dim
            sheet.text(*box.centre, depths.depth_text(depth), color, SMALL, "middle")
            if fill:
                board.key(fill, "all its pixels painted", "patch")
            if (k, *cell) in waiting:
                sheet.line(box.inset(2).corners, theme.dim, 1.5, True, closed=True)
        if k == level:
            sheet.box(cells[here], border=theme.current, width=3)
        elif k > level:
            sheet.box(cells[here], border=board.key(theme.dim, "cells above", "outline"), width=2)
        left += max(len(columns) * width, 130 if across == 8 else 46) + 14


def _draw_in_slice(moment: Moment, board: Board) -> None:
    """All that lies beyond a cell's depth is hidden."""
    (level, x, y), row, camera = _place(moment), _row(moment), board.camera
    depth, sides = moment["pyramid"][level][x, y], (x << level, min((x + 1) << level, camera.width))
    near, far = (
        [board.slice.at(camera.from_screen(Point(side - 0.5, row, z))) for side in sides]
        for z in (depth, 1)
    )
    color = board.key(board.theme.other, "its farthest depth", "bold")
    if depth < 1:
        board.key(board.theme.faded(board.theme.rule, 0.1), "hidden beyond it", "patch")
        board.slice_floor.fill([*near, *far[::-1]], board.theme.rule, 0.9)
    board.slice_floor.line(near, color, 8 if depth < 1 else 4)


def _place(moment: Moment) -> Place:
    return moment["level"], moment["x"], moment["y"]


def _waiting(moment: Moment) -> list[Place]:
    places = []
    for call in moment.within("visit"):
        if "cells" in call:
            cells = call["cells"][call["cells"].index(call["cell"]) + 1 :]
            places += [(call["level"] - 1, x, y) for x, y in cells]
    polygon = moment["polygon"]
    if moment.kind == "open":
        level, x, y = _place(moment)
        columns, rows = rectangle(polygon, level - 1, moment.picture)
        places += [(level - 1, i, j) for i, j in below(x, y) if i in columns and j in rows]
    return [(k, x, y) for k, x, y in places if k or polygon.covers(x, y)]


def _in_picture(board: Board, place: Place) -> Rect:
    (level, x, y), camera = place, board.camera
    left, top, side = x << level, y << level, 1 << level
    return board.picture.cells(
        left, top, min(side, camera.width - left), min(side, camera.height - top)
    )


def _row(moment: Moment) -> int:
    """The row of the current cell that is nearest to the middle of the polygon."""
    level, _, y = _place(moment)
    last = min((y + 1) << level, moment.picture.height) - 1
    return min(max(round(moment["polygon"].centre.y), y << level), last)


def _decides(moment: Moment, x: int, y: int) -> bool:
    level = moment["level"]
    is_here = (level, x >> level, y >> level) == _place(moment)
    ends = moment.kind in ("hidden", "passed", "failed")
    return is_here and ends and moment["polygon"].covers(x, y)


DIAGRAM = Diagram(
    "The pyramid: level 0 is the depth buffer, in the picture",
    draw,
    "polygon",
    lambda moment: moment["polygon"].name,
    focus=_row,
    decides=_decides,
    pixels=(16, 12),
)
