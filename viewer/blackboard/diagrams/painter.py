"""The painter's list as a row of cards, with the one depth of each marked on its bar."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.diagrams.priority_list import PriorityList
from viewer.blackboard.sheet import SMALL
from viewer.textbook.geometry import Plane, Polygon
from viewer.tracing.replay import Moment


def draw(moment: Moment, board: Board) -> None:
    sheet, theme, camera = board.structure, board.theme, board.camera
    painted, depth, polygon = moment.picture.painted, moment["depth"], _polygon(moment)
    done, waiting = moment["polygons"][: len(painted)], moment["polygons"][len(painted) :]
    row = PriorityList(board, sheet.rect.inset(10, 4), done, waiting, [polygon] if polygon else [])
    row.draw()
    for each, card in row.cards.items():
        if each not in depth:
            row.note(each, "?")
            continue
        row.note(each, f"{depth[each]:.3g}")
        at = card.centre[0], row.y(depth[each])
        sheet.dot(at, theme.panel, 7.5)
        sheet.dot(at, board.key(theme.other, f"its {moment['key']} depth", "dot"), 5.5, each.face)
    if polygon is None:
        return
    figures.frame(sheet, row.cards[polygon], theme.current)
    board.highlight(polygon, theme.current, f"just {'painted' if done else 'measured'}")
    level = Plane(camera.eye.plus(camera.forward, depth[polygon]), camera.forward)
    if len(ends := board.slice.plane_line(level)) == 2:
        board.slice_floor.line(ends, theme.other, 1.5, True)
        x, y = board.slice.rect.right - 6, ends[0][1] + 10
        board.slice.text(x, y, f"depth {depth[polygon]:.3g}", theme.other, SMALL, "right")


def _polygon(moment: Moment) -> Polygon | None:
    return None if moment.kind == "sort" else moment["polygon"]


DIAGRAM = Diagram(
    "The list: measure, sort, then paint from left to right",
    draw,
    "polygon",
    lambda moment: moment.index,
    focus=_polygon,
)
