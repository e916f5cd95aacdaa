"""The depth sort: the list and its depths, and Newell's four tests ticked off for one pair."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.diagrams.priority_list import PriorityList
from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import card_width
from viewer.textbook.geometry import BEHIND, IN_FRONT, Color, Polygon, plane_through
from viewer.textbook.object_space import facing_the_eye
from viewer.tracing.replay import Moment

_TESTS = (
    "Rectangles apart?",
    "S wholly behind T's plane?",
    "T wholly in front of S's plane?",
    "Outlines apart?",
)
_TESTS_WIDTH, _ROW = 275, 24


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
    x, y = rect.x, rect.y + 12
    if s and t:
        for words, polygon in (("Can S =", s), ("hide T =", t)):
            x += sheet.text(x, y, words) + 5
            card = Rect(x, y - 10, min(card_width(polygon.name), 68), 20)
            sheet.card(card, polygon)
            x = card.right + 5
        sheet.text(x, y, "?")
    else:
        sheet.text(x, y, "Can the head, S, hide another, T?", theme.dim)
    done = moment.get("number", len(_TESTS) if t else 0)
    for number, question in enumerate(_TESTS, 1):
        line = Rect(rect.x, rect.y + 4 + number * _ROW, rect.width, _ROW)
        middle = line.centre[1]
        if number == moment.get("number"):
            sheet.box(line, theme.lit)
        sheet.text(
            line.x + 4, middle, f"{number}  {question}", theme.dim if number > done else None
        )
        if number <= done:
            sheet.tick((line.right - 14, middle), kind == "passed" and number == done, 6)
    y = rect.y + 10 + 5 * _ROW
    sheet.line([(rect.x, y), (rect.right, y)], theme.rule)
    rules = (
        ("passed", "One yes: go on to the next T."),
        ("swap", "Four noes: move T to the head, if it can"),
        ("swap", "go first and has not been moved."),
        ("cut", "Otherwise: cut one by the other's plane."),
        ("paint", "No T is left: paint S."),
    )
    for number, (when, rule) in enumerate(rules):
        line = Rect(rect.x, y + 5 + 21 * number, rect.width, 21)
        sheet.box(line, theme.lit if when == kind else None)
        indent = 18 if rule[0].islower() else 4
        sheet.text(line.x + indent, line.centre[1], rule, None if when == kind else theme.dim, 14)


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
