"""The octree, opened along the way to one cell, with the same numbers in the slice."""

from viewer.blackboard.board import Board
from viewer.blackboard.diagrams import ray_cells, rays
from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import SMALL
from viewer.textbook.geometry import Polygon
from viewer.textbook.raycast_octree import Node
from viewer.tracing.replay import Moment

_HEIGHT, _PITCH = 40.0, 66.0  # of a level


def draw(moment: Moment, board: Board) -> None:
    nodes = {node.path: node for node in rays.preorder(moment["root"])}
    current, visited = moment.get("node"), moment.get("visited", [])
    if moment.kind == "split":
        waiting = [node for node in nodes.values() if _will_split(moment, node)]
    else:
        waiting = [node for node, _, _ in moment.get("stack", [])[::-1]]
    leaves = {path or "root": node.box for path, node in nodes.items() if not node.children}
    passed = []
    if visited:
        name = (current.path or "root") if current else None
        boxes = {path: leaves[path] for path in visited if path in leaves}
        passed = rays.stretches(moment, boxes | ({name: current.box} if name else {}), name)
    last = current.path if current else visited[-1] if visited else ""
    way = [nodes[""], *(nodes[last[:length]] for length in range(1, len(last) + 1, 2))]
    _draw_levels(moment, board, way, current, waiting, visited)

    ray_cells.draw_cells(moment, board, leaves, passed)
    queue: list[str | Polygon] = [str(node) for node in waiting]
    if current:
        ray_cells.draw_current_cell(board, current.box, "this cell")
        queue[:0] = [] if current.children else rays.untested(moment, current.polygons)
    rays.key_visited(board, visited)
    rays.draw_search(moment, board, queue, passed, "cells entered")


def _will_split(moment: Moment, node: Node) -> bool:
    is_full = len(node.polygons) > moment["leaf_size"]
    return is_full and not node.children and node.level < moment["depth"]


def _draw_levels(
    moment: Moment,
    board: Board,
    way: list[Node],
    current: Node | None,
    waiting: list[Node],
    visited: list[str],
) -> None:
    """Each level is a row of the eight octants of one cell in the row above."""
    sheet, theme, area = board.structure, board.theme, rays.structure_area(board)
    opened = [node for node in way if node.children][-max(int((area.height - 24) / _PITCH), 1) :]
    top = (opened or way)[0]
    above = Rect.about(area.centre[0], area.y + 13, 90, 20)
    sheet.box(
        above, border=theme.other if top is current else theme.dim, width=1 + 2 * (top is current)
    )
    sheet.text(*above.centre, str(top), None, SMALL, "middle")
    if not opened:
        ray_cells.draw_list(
            board, Rect.about(area.centre[0], area.y + 50, 200, _HEIGHT), "lists", top.polygons
        )
    pitch = area.width / 8
    for level, parent in enumerate(opened, 1):
        y, start = area.y + 23 + level * _PITCH - _HEIGHT, (above.centre[0], above.bottom)
        for number, node in enumerate(parent.children):
            place = Rect(area.x + number * pitch + 3, y, pitch - 6, _HEIGHT)
            is_met = node.path in visited
            x, color = place.centre[0], theme.text if is_met else theme.rule
            fork = [start, (start[0], y - 12), (x, y - 12), (x, y)]
            if is_met:
                sheet.line(fork, color, 2.5)
            else:
                with sheet.beneath():
                    sheet.line(fork, theme.faded(theme.dim, 0.4))
            if is_met and not node.children and node is not current:
                sheet.box(place, rays.passed_color(board))
            name = node.path if node.level < 3 else node.path[-2:]
            ray_cells.draw_list(board, place, name, node.polygons)
            if node.children:
                sheet.text(place.right - 4, y + 10, "split", theme.dim, SMALL, "right")
            if node is current:
                sheet.box(place, border=theme.other, width=3)
            if any(node is other for other in waiting):
                rays.frame_waiting(moment, board, place.inset(1))
            if any(node is other for other in way):
                above = place


DIAGRAM = rays.diagram("The octree. Octants 0 to 3 are the half where z is high", draw)
