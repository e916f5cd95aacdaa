"""The z-buffer: its depths as numbers, the one comparison of a step, and the row as a graph."""

from viewer.blackboard.board import Board, Diagram, is_at
from viewer.blackboard.diagrams.depths import draw_comparison, draw_numbers, draw_row_graph
from viewer.tracing.replay import Moment


def draw(moment: Moment, board: Board) -> None:
    x, y, polygon, depth = moment["x"], moment["y"], moment["polygon"], moment["depth"]
    left, right = board.structure.rect.inset(10, 4).cut_left(290, 20)
    draw_numbers(board, moment.picture, depth, (x, y), left.cut_top(112)[1])
    draw_comparison(board, left, polygon, (x, y), moment["z"], moment["stored"])
    row = {column: stored for (column, line), stored in depth.items() if line == y}
    draw_row_graph(board, right, moment.picture, row, y, polygon, x)


DIAGRAM = Diagram(
    "The depth buffer: 0 is the near plane, 1 the far plane",
    draw,
    "polygon",
    lambda moment: (moment["polygon"].name, moment["part"][0]),
    focus=lambda moment: moment["y"],
    decides=is_at,
    pixels=(16, 12),
)
