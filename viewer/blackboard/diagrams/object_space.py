"""Polygon clipping: a piece under its cutter, and beside it all that is left of its polygon."""

from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.diagrams.close_up import CloseUp, draw_list
from viewer.blackboard.shapes import Rect
from viewer.textbook.geometry import Polygon
from viewer.textbook.object_space import is_sliver
from viewer.tracing.replay import Moment

_MOST_NAMES = 10


def draw(moment: Moment, board: Board) -> None:
    theme, rect = board.theme, board.structure.rect.inset(10, 4)
    polygons, polygon, pieces = moment["polygons"], moment["polygon"], moment["pieces"]
    lists, rest = rect.cut_left(205, 12)
    before, after = rest.cut_left(rest.width / 2 - 5, 10)
    place, cutters = polygons.index(polygon), moment["cutters"]
    piece, cutter = _pair(moment)
    done = cutters.index(cutter) if cutter else len(cutters) * (moment.kind == "paint")
    lists = draw_list(board, lists, "Polygons", polygons, place, polygon)
    lists = draw_list(board, lists, f"Cutters of {polygon}", cutters, done, cutter, theme.other)
    if cutter:
        draw_list(board, lists, f"Pieces yet to meet {cutter}", moment["waiting"])

    painted = [part for part in moment.picture.painted if part not in pieces]
    board.polygons = [*painted, *pieces, *polygons[place + 1 :]]
    _draw_before(moment, board, before)
    if piece and not is_sliver(hidden := moment["hidden"]):  # no name should sit on it
        board.picture.taken.append(Rect.about(*board.picture.at(*hidden.centre[:2]), 30, 20))
    view = CloseUp(board, after, f"What is left of {polygon}", polygon.corners)
    view.line(view.ring(polygon), theme.dim, 1, True, polygon.face, closed=True)
    board.key(theme.dim, "the whole polygon", "dashed")
    for part in pieces:
        view.polygon(part, 0.55)
    for part in pieces if len(pieces) <= _MOST_NAMES else []:
        view.name(view.at(part.centre), part)
    if not pieces:
        view.text(*view.rect.centre, "nothing", theme.dim, anchor="middle")
    view.finish()
    if cutter:
        board.highlight(cutter, theme.other, "the cutter")
    for part in [piece] if piece else pieces:
        board.highlight(
            part, theme.current, "just painted" if moment.kind == "paint" else "this piece"
        )


def _pair(moment: Moment) -> tuple[Polygon | None, Polygon | None]:
    call = (moment.within("clip") or [{}])[0]
    return call.get("piece"), call.get("cutter")


def _draw_before(moment: Moment, board: Board, rect: Rect) -> None:
    theme, polygon, (piece, cutter) = board.theme, moment["polygon"], _pair(moment)
    subject, cutters = piece or polygon, [cutter] if cutter else moment["cutters"]
    title = f"{piece} against {cutter}" if cutter else f"{polygon} and its cutters"
    cutters = cutters[:_MOST_NAMES]
    view = CloseUp(board, rect, title, [c for p in (subject, *cutters) for c in p.corners])
    view.polygon(subject, 0.55)
    for each in cutters:
        view.polygon(each, 0.18)
    if cutter:
        hidden = moment["hidden"]
        if not is_sliver(hidden):
            color = board.key(theme.bad, "hidden: thrown away", "patch")
            view.fill(view.ring(hidden), color)
            board.picture.fill(board.picture.ring(hidden), color, 0.75)
            for segment in board.slice.segments(hidden):
                board.slice_floor.line(segment, color, 14)
        view.line(view.ring(cutter), theme.other, 2.5, face=cutter.face, closed=True)
    view.line(view.ring(subject), theme.current, 2.5, face=subject.face, closed=True)
    for each in (subject, *cutters):
        others = [other for other in (subject, *cutters) if other is not each]
        places = [
            each.centre.towards(corner, share) for share in (0, 0.6) for corner in each.corners
        ]
        clear = min(places, key=lambda p: sum(other.covers(p.x, p.y) for other in others))
        view.name(view.at(clear), each)
    view.finish()


def _focus(moment: Moment) -> Polygon:
    overlaps = (moment.get(name) for name in ("hidden", "inside", "piece"))
    found = (part for part in overlaps if part and not is_sliver(part))
    return next(found, moment["polygon"]) if moment.within("clip") else moment["polygon"]


def _decides(moment: Moment, x: int, y: int) -> bool:
    piece, cutter = _pair(moment)
    if piece and cutter:
        return piece.covers(x, y) and cutter.covers(x, y)
    return (x, y) in moment.picture.fresh


DIAGRAM = Diagram(
    "The piece, its cutter, and what is left",
    draw,
    "polygon",
    lambda moment: moment["polygon"],
    focus=_focus,
    decides=_decides,
)
