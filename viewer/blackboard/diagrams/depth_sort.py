"""The depth sort: the list and its depths, and Newell's four tests ticked off for one pair."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.diagrams.priority_list import PriorityList
from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import card_width
from viewer.textbook import depth_sort
from viewer.textbook.geometry import BEHIND, IN_FRONT, Color, Polygon, plane_through
from viewer.textbook.object_space import facing_the_eye
from viewer.tracing.replay import Moment

_TESTS = (
    "Rectangles apart?",
    "S wholly behind T's plane?",
    "T wholly in front of S's plane?",
    "Outlines apart?",
)
_RULES = {
    "passed": "One tick is enough: on to the next T.",
    "swap": "Safe reversed, and T not yet moved: swap.",
    "cut": "Otherwise: cut one by the other's plane.",
    "paint": "No T is left: paint S.",
}
_TESTS_WIDTH, _ROWS = 285, 12.6


def draw(moment: Moment, board: Board) -> None:
    sheet, theme, queue = board.structure, board.theme, moment["queue"]
    rect = sheet.rect.inset(10, 4)
    left, right = rect.cut_left(rect.width - _TESTS_WIDTH - 18, 18)
    painted, (s, t) = moment.picture.painted, _pair(moment)
    board.polygons = [*painted, *queue]
    parts = [moment["first"], moment["second"]] if moment.kind == "cut" else []
    wanted = [p for p in (s, t, *parts) if p in board.polygons]
    row = PriorityList(board, left, painted, queue, wanted)
    if s and moment.kind in ("passed", "failed"):
        low, band = row.y(row.extent(s)[0]), theme.faded(theme.rule, 0.45)
        board.key(band, "bars that reach this are tested", "patch")
        sheet.box(row.plot._replace(height=low - row.plot.y), band)
    row.draw()
    for polygon in row.cards:
        words = ["S"] * (polygon is s) + ["T"] * (polygon is t) + ["new"] * (polygon in parts)
        row.note(polygon, " ".join(words + ["moved"] * (polygon in moment["moved"])))
    for each, color, meaning in ((t, theme.other, "T"), (s, theme.current, "S")):
        if each in row.cards:
            figures.frame(sheet, row.cards[each], color)
            board.highlight(each, color, "just painted" if moment.kind == "paint" else meaning)
    _draw_tests(moment, board, right, s, t)
    if s and t:
        _draw_evidence(moment, board, s, t)


def _pair(moment: Moment) -> tuple[Polygon | None, Polygon | None]:
    return moment.get("s"), None if moment.kind == "paint" else moment.get("t")


def _draw_tests(
    moment: Moment, board: Board, rect: Rect, s: Polygon | None, t: Polygon | None
) -> None:
    sheet, theme, kind = board.structure, board.theme, moment.kind
    pitch, number = min(rect.height / _ROWS, 24), moment.get("number")
    rows = [
        Rect(rect.x, rect.y + (k + 0.25 * (k > 4) + 0.25 * (k > 7)) * pitch, rect.width, pitch)
        for k in range(12)
    ]
    _draw_heading(board, rows[0], ("S", s), ("T", t))
    done = number or (len(_TESTS) if t else 0)
    for k, question in enumerate(_TESTS, 1):
        answer = kind == "passed" and k == done if k <= done else None
        _draw_row(board, rows[k], f"{k}  {question}", k == number, answer)

    # The method asks these all at once, when the fourth test has failed.
    is_stuck = done == len(_TESTS) and kind != "passed"
    _draw_heading(
        board, rows[5], *((("T", t), ("S", s)) if is_stuck else (("T", None), ("S", None)))
    )
    for row, (question, answer) in zip(rows[6:], _reversed_tests(*(s, t) if is_stuck else ())):
        _draw_row(board, row, question, False, answer)

    for row in (rows[5], rows[8]):
        sheet.line([(row.x, row.y - 2), (row.right, row.y - 2)], theme.rule)
    for row, (name, words) in zip(rows[8:], _RULES.items()):
        _draw_row(board, row, words, name == kind, None)


def _reversed_tests(
    s: Polygon | None = None, t: Polygon | None = None
) -> list[tuple[str, bool | None]]:
    behind, in_front = "T wholly behind S's plane?", "S wholly in front of T's plane?"
    if not (s and t):
        return [(behind, None), (in_front, None)]
    is_farther = t.box.low.z >= s.box.high.z
    return [
        ("T wholly farther than S?", True)
        if is_farther
        else (behind, depth_sort.wholly_behind(t, s)),
        (in_front, depth_sort.wholly_in_front(s, t)),
    ]


def _draw_heading(board: Board, row: Rect, *pair: tuple[str, Polygon | None]) -> None:
    sheet, x, y = board.structure, row.x, row.centre[1]
    is_asked = all(polygon for _, polygon in pair)
    color = None if is_asked else board.theme.dim
    for words, (letter, polygon) in zip(("Safe to paint", "before"), pair):
        x += sheet.text(x, y, f"{words} {letter}{' =' * is_asked}", color, 14, typeface="bold") + 4
        if polygon and is_asked:
            card = Rect(x, y - 8.5, min(card_width(polygon.name), 42), 17)
            sheet.card(card, polygon)
            x = card.right + 4
    sheet.text(x - 3 * (not is_asked), y, "?", color, 14, typeface="bold")


def _draw_row(board: Board, row: Rect, words: str, is_lit: bool, answer: bool | None) -> None:
    sheet, theme, middle = board.structure, board.theme, row.centre[1]
    sheet.box(row, theme.lit if is_lit else None)
    sheet.text(row.x + 4, middle, words, None if is_lit or answer is not None else theme.dim, 14)
    if answer is not None:
        board.key(theme.good, "yes: safe", "tick")
        board.key(theme.bad, "no: not shown safe", "cross")
        sheet.tick((row.right - 14, middle), answer)


def _draw_evidence(moment: Moment, board: Board, s: Polygon, t: Polygon) -> None:
    """The rectangles or the plane that this step looks at."""
    theme, number = board.theme, moment.get("number")
    colors = {s: theme.current, t: theme.other}
    if number == 1:
        board.key(theme.dim, "their rectangles", "dashed")
        for polygon, color in colors.items():
            (x0, y0), (x1, y1) = (board.picture.at(x, y) for x, y, _ in polygon.box)
            ring = Rect(x0, y0, x1 - x0, y1 - y0).corners
            board.picture.line(ring, color, 1.5, True, closed=True)
    elif number in (2, 3):
        owner = t if number == 2 else s
        _draw_plane(board, owner, colors[owner])
        if part := _wrong_side(moment):
            color = board.key(theme.bad, "on its wrong side", "patch")
            board.picture.fill(board.picture.ring(part), color, 0.7)
            for segment in board.slice.segments(part):
                board.slice_floor.line(segment, color, 14)
    elif moment.kind == "swap":
        for polygon, color in colors.items():
            _draw_plane(board, polygon, color)
    elif moment.kind == "cut":
        _draw_plane(board, moment["knife"], colors.get(moment["knife"], theme.dim))
        for piece in (moment["first"], moment["second"]):
            board.highlight(piece, colors.get(moment["whole"], theme.good), "the new pieces")


def _wrong_side(moment: Moment) -> Polygon | None:
    """The part that has just failed a test against a plane."""
    if moment.kind != "failed" or moment["number"] not in (2, 3):
        return None
    s, t = moment["s"], moment["t"]
    if moment["number"] == 2:
        return s.part(IN_FRONT, facing_the_eye(t.plane))
    return t.part(BEHIND, facing_the_eye(s.plane))


def _draw_plane(board: Board, flat: Polygon, color: Color) -> None:
    camera = board.camera
    plane = plane_through(tuple(map(camera.from_screen, flat.corners)))
    board.slice_floor.line(board.slice.plane_line(plane), color, 1.5, True)
    board.key(color, f"the plane of {flat}", "dashed")


def _focus(moment: Moment) -> int | Polygon | None:
    """A row that shows why a test failed, and in which the two overlap, if there is one."""
    s, t = _pair(moment)
    if not (s and t):
        return s
    picture, part = moment.picture, _wrong_side(moment)

    def shared(y: int) -> tuple[bool, int, bool, bool]:
        own, other = ({*picture.columns_of(polygon, y)} for polygon in (s, t))
        telling = bool(part and picture.columns_of(part, y))
        return telling, len(own & other), bool(own and other), bool(own)

    scores = list(map(shared, range(picture.height)))
    top = max(scores)
    best = [y for y, score in enumerate(scores) if score == top]
    return best[len(best) // 2]


def _decides(moment: Moment, x: int, y: int) -> bool:
    s, t = _pair(moment)
    return bool(s and s.covers(x, y) and (t is None or t.covers(x, y)))


DIAGRAM = Diagram(
    "The list, and the four tests",
    draw,
    "polygon",
    lambda moment: moment.get("s"),
    focus=_focus,
    decides=_decides,
)
