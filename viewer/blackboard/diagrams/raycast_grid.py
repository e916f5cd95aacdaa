"""The grid as a table for each layer of cells, with the same numbers in the slice."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board
from viewer.blackboard.diagrams import ray_cells, rays
from viewer.blackboard.shapes import Rect
from viewer.textbook.geometry import Polygon
from viewer.textbook.raycast_grid import Cell, Grid, walk
from viewer.tracing.replay import Moment

_LEAST_CELL, _MOST_CELL, _GAP = (56.0, 40.0), (110.0, 60.0), 14.0


def draw(moment: Moment, board: Board) -> None:
    grid, count = moment["grid"], len(moment.get("visited", []))
    route = list(walk(grid, moment["ray"])) if count else []
    current = route[count - 1][0] if moment.within("visit") else None
    passed = [
        rays.Stretch(str(cell.number), enter, leave, cell is current)
        for cell, enter, leave in route[:count]
    ]
    waiting = [cell for cell, _, _ in route[count:]] if current else []
    places = _layout(board, grid, route[count - 1][0] if count else None)
    for cell, _, _ in route[:count]:
        if cell.number in places and cell is not current:
            board.structure.box(places[cell.number], rays.passed_color(board))
    for cell in grid.cells.values():
        if cell.number in places:
            ray_cells.draw_list(board, places[cell.number], str(cell.number), cell.polygons)
    for cell in waiting:
        if cell.number in places:
            rays.frame_waiting(moment, board, places[cell.number].inset(3))

    ray_cells.draw_cells(
        moment, board, {str(cell.number): cell.box for cell in grid.cells.values()}, passed
    )
    queue: list[str | Polygon] = [f"cell {cell.number}" for cell in waiting]
    if current:
        board.structure.box(places[current.number], border=board.theme.other, width=3)
        ray_cells.draw_current_cell(board, current.box, "this cell")
        queue[:0] = rays.untested(moment, current.polygons)
    rays.draw_search(moment, board, queue, passed, "cells entered")


def _layout(board: Board, grid: Grid, focus: Cell | None) -> dict[int, Rect]:
    """Caption the layers, and place the cells that fit around `focus`, by their numbers."""
    area, (across, layers, deep) = rays.structure_area(board), grid.counts
    i, j, k = grid.index(focus.box.centre if focus else grid.box.centre)
    columns = figures.excerpt(across, i, int(area.width / _LEAST_CELL[0]))
    rows = figures.excerpt(deep, k, int((area.height - 20) / _LEAST_CELL[1]))
    fitting = max(int((area.width + _GAP) / (max(len(columns), 3) * _LEAST_CELL[0] + _GAP)), 1)
    shown = figures.excerpt(layers, layers - 1 - j, fitting)
    pitch = (area.width + _GAP) / len(shown)
    width = min((pitch - _GAP) / len(columns), _MOST_CELL[0])
    height = min((area.height - 22) / len(rows), _MOST_CELL[1])
    part = "Part of layer" if (len(columns), len(rows)) != (across, deep) else "Layer"
    places = {}
    for slot, layer in enumerate(shown):
        table = area._replace(x=area.x + slot * pitch, width=pitch - _GAP)
        top = " (the top)" if layer == 0 and layers > 1 else ""
        table = board.structure.caption(table, f"{part} {layer + 1} of {layers}{top}")
        for down, row in enumerate(rows):
            for right, column in enumerate(columns):
                place = Rect(table.x + right * width, table.y + down * height, width, height)
                places[grid.cells[column, layers - 1 - layer, row].number] = place
    return places


DIAGRAM = rays.diagram("The cells and their lists, with x to the right and z downwards", draw)
