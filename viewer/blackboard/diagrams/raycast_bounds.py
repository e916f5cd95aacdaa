"""Bounding volumes: the list of them, and what one ray made of each."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board
from viewer.blackboard.diagrams import rays
from viewer.blackboard.shapes import XY
from viewer.textbook.geometry import Box, Polygon
from viewer.textbook.raycast_bounds import Bound, through
from viewer.tracing.replay import Moment


def draw(moment: Moment, board: Board) -> None:
    theme, bounds, current = board.theme, moment["bounds"], moment.get("bound")
    done = len(moment.get("visited", []))
    rows = [_row(moment, bound, number < done) for number, bound in enumerate(bounds)]
    header = [
        "Volume",
        "Around",
        "The ray is in it                   ",
        "So                       ",
    ]
    lit, waiting = [done - 1] if current else [], range(done, len(bounds) if done else 0)
    figures.table(board.structure, rays.structure_area(board), header, rows, lit, waiting)

    for number, bound in enumerate(bounds, 1):
        if not (ring := _ring(board, bound)):
            continue
        if bound is current:
            board.slice_floor.fill(ring, theme.other, 0.2)
            board.slice_floor.line(ring, theme.other, 2.2, closed=True)
        else:
            board.slice_floor.line(ring, board.key(theme.dim, "volumes"), 1, closed=True)
        if bound is current or len(bounds) <= rays.MOST_NAMED:
            x, y = min(ring, key=lambda point: round(point[1]) * 1000 - point[0])
            color = theme.other if bound is current else theme.dim
            board.slice.label((x + 8, y), str(number), color)

    queue: list[str | Polygon] = [bound.label for bound in bounds[done:] if done]
    passed = []
    if current:
        board.key(theme.other, "this volume", "outline")
        if span := moment["span"]:
            passed = [rays.Stretch(current.label, span[0], span[1], True)]
        if moment.kind not in ("outside", "behind"):
            queue[:0] = rays.untested(moment, current.polygons)
    rays.draw_search(moment, board, queue, passed, f"{moment['volume']} tests")


def _row(moment: Moment, bound: Bound, is_done: bool) -> list[str | Polygon]:
    first, count = bound.polygons[0], len(bound.polygons)
    start: list[str | Polygon] = [bound.label, f"{first.solid} ({count})" if count > 1 else first]
    if not is_done:
        return [*start, "", ""]
    if not (span := through(moment["ray"], bound.shape)):
        return [*start, "nowhere", "skip it"]
    is_open = first in moment["found"] or (moment.kind == "inside" and bound is moment["bound"])
    verdict = "test what is inside" if is_open else "skip it: behind a hit"
    return [*start, "from t = {:.3g} to {:.3g}".format(*span), verdict]


def _ring(board: Board, bound: Bound) -> list[XY]:
    shape = bound.shape
    return board.slice.region(shape) if isinstance(shape, Box) else board.slice.sphere(*shape)


DIAGRAM = rays.diagram("A volume around each object", draw)
