"""Warnock's method: the quadtree down to this area, each polygon's class, and the tests."""

from collections.abc import Iterator

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import SMALL, card_width
from viewer.textbook.geometry import Point, Polygon
from viewer.textbook.warnock import OUTSIDE, Area, Node, corners
from viewer.tracing.replay import Moment

_TESTS = {
    "empty": "all are outside",
    "single": "only one is not outside",
    "surrounder": "a surrounder hides all the rest",
    "pixel": "the area is one pixel",
}
_NODE_HEIGHT = 24.0


def draw(moment: Moment, board: Board) -> None:
    left, right = board.structure.rect.inset(10, 4).cut_left(board.structure.rect.width - 365, 20)
    _draw_tree(moment, board, left)
    classes, tests = right.cut_top(right.height - 102)
    _draw_classes(moment, board, classes)
    _draw_tests(moment, board, tests)
    _draw_marks(moment, board)
    board.slice.draw_depths()


def _draw_tree(moment: Moment, board: Board, rect: Rect) -> None:
    """A row for each level: the parts of the area above, on the way down to the current one."""
    sheet, theme, camera = board.structure, board.theme, board.camera
    rect = sheet.caption(rect, "The quadtree, opened along the way to this area")
    path = [call["node"] for call in moment.within("examine")]
    levels = (max(camera.width, camera.height) - 1).bit_length()
    pitch = min((rect.height - _NODE_HEIGHT - 8) / max(levels, 1), 60)
    rows = [[path[0]], *(node.children for node in path if node.children)]
    parent, slot = None, rect.width / 4
    for level, row in enumerate(rows):
        chosen = row.index(path[level]) if level < len(path) else -1
        y, above = rect.y + 4 + _NODE_HEIGHT / 2 + level * pitch, parent
        for k, node in enumerate(row):
            x = rect.centre[0] + (k - (len(row) - 1) / 2) * slot
            place = Rect.about(x, y, slot - 10, min(_NODE_HEIGHT, pitch - 8))
            if above:
                color, width = (theme.text, 2.5) if k == chosen else (theme.dim, 1)
                board.key(theme.text, "the way to this area", "bold")
                sheet.line([(above.centre[0], above.bottom), (x, place.y)], color, width)
            words = "waiting" if k > chosen else ""
            if k == chosen:
                parent, (left, top, right, bottom) = place, node.area
                is_open = node.children or moment.kind == "classify"
                words = f"{right - left} by {bottom - top}" if is_open else ""
            _draw_node(board, place, node, path[max(level - 1, 0)].area, words)
            if node is path[-1]:
                figures.frame(sheet, place, theme.current)
            if row is rows[-1]:
                below = Rect(place.x, place.bottom, place.width, pitch)
                _draw_finished(board, below, node, pitch)


def _draw_finished(board: Board, rect: Rect, node: Node, pitch: float) -> None:
    """A finished subtree in miniature, if it fits. Each leaf has the colour that it was painted."""
    sheet, leaves = board.structure, _leaves(node)
    if leaves > rect.width / 2:
        return
    x = rect.x
    for child in node.children:
        part = Rect(x, rect.y + 0.8 * pitch, rect.width * _leaves(child) / leaves, rect.height)
        sheet.line([(rect.centre[0], rect.y), (part.centre[0], part.y)], board.theme.dim, 0.7)
        leaf = Rect.about(part.centre[0], part.y + 4, min(0.8 * part.width, 8), 8)
        if child.shows:
            sheet.box(leaf, sheet.color(child.shows), face=child.shows.face)
        elif not child.children:
            sheet.box(leaf, border=board.theme.dim, width=0.7)
        _draw_finished(board, part, child, pitch)
        x = part.right


def _leaves(node: Node) -> int:
    return sum(not each.children for each in _nodes(node))


def _draw_node(board: Board, rect: Rect, node: Node, whole: Area, words: str) -> None:
    """Which part of its parent it is, and `words` or else how it ended."""
    sheet, theme, (x, y) = board.structure, board.theme, rect.centre
    sheet.box(rect, theme.panel, theme.rule if words == "waiting" else theme.dim)
    icon = Rect(rect.x + 5, y - 6, 16, 12)
    across, down = icon.width / (whole[2] - whole[0]), icon.height / (whole[3] - whole[1])
    left, top, right, bottom = node.area
    corner = icon.x + (left - whole[0]) * across, icon.y + (top - whole[1]) * down
    sheet.box(Rect(*corner, (right - left) * across, (bottom - top) * down), theme.dim)
    sheet.box(icon, border=theme.dim)
    if node.shows:
        sheet.card(Rect.about(x + 11, y, card_width(node.shows.name), rect.height - 6), node.shows)
        return
    ending = f"{sum(1 for _ in _nodes(node))} areas" if node.children else "empty"
    color = theme.dim if words == "waiting" else theme.text
    sheet.text(x + 11, y, words or ending, color, SMALL, "middle")


def _draw_classes(moment: Moment, board: Board, rect: Rect) -> None:
    classes, rows = moment["classes"], []
    polygons = list(classes)
    if (len(polygons) + 1) * figures.ROW_HEIGHT > rect.height:
        polygons.sort(key=lambda polygon: classes[polygon] == OUTSIDE)
    for polygon in polygons:
        row: list[str | Polygon] = [polygon, classes[polygon], "", ""]
        if classes[polygon] != OUTSIDE:
            row[2:] = (
                _depths(polygon, moment["area"]),
                "hidden" * (polygon not in moment["unhidden"]),
            )
        rows.append(row)
    outside = [k for k, polygon in enumerate(polygons) if classes[polygon] == OUTSIDE]
    figures.table(board.structure, rect, ("polygon", "class", "depth here", ""), rows, (), outside)


def depth_range(polygon: Polygon, area: Area) -> tuple[float, float]:
    """Those of its plane at the area's corners, as far as the polygon itself reaches."""
    low, high = polygon.box.low.z, polygon.box.high.z
    found = sorted(min(max(polygon.depth_at(*corner), low), high) for corner in corners(area))
    return found[0], found[-1]


def _depths(polygon: Polygon, area: Area) -> str:
    return " to ".join(dict.fromkeys(f"{z:.2f}" for z in depth_range(polygon, area)))


def _draw_tests(moment: Moment, board: Board, rect: Rect) -> None:
    sheet, theme, kinds = board.structure, board.theme, [*_TESTS, "split"]
    rect = sheet.caption(rect, "Paint at the first test that holds; if none does, divide")
    reached = kinds.index(moment.kind) if moment.kind in kinds else -1
    for k, words in enumerate(_TESTS.values()):
        y = rect.y + 9 + 20 * k
        if k <= reached:
            sheet.tick((rect.x + 8, y), k == reached)
        elif reached < 0:
            sheet.text(rect.x + 8, y, "?", theme.dim, 14, "middle", "bold")
        color = theme.good if k == reached else theme.text if reached < 0 else theme.dim
        sheet.text(rect.x + 24, y, words, color, 14)


def _draw_marks(moment: Moment, board: Board) -> None:
    picture, theme = board.picture, board.theme

    def cells(area: Area) -> Rect:
        return picture.cells(area[0], area[1], area[2] - area[0], area[3] - area[1])

    for node in _nodes(moment["tree"]):
        if node.children:
            color, whole = board.key(theme.other, "divisions so far"), cells(node.area)
            first, width = cells(node.children[0].area), 1.6 if picture.cell_size >= 6 else 0.7
            if first.width < whole.width:
                picture.line([(first.right, whole.y), (first.right, whole.bottom)], color, width)
            if first.height < whole.height:
                picture.line([(whole.x, first.bottom), (whole.right, first.bottom)], color, width)
    area, color = moment["area"], board.key(theme.current, "this area", "outline")
    picture.box(cells(area), border=theme.panel, width=6)
    picture.box(cells(area), border=color, width=3)
    if area[2] - area[0] <= 2:
        picture.taken.append(cells(area))
    left, right = area[0] - 0.5, area[2] - 0.5
    outline = (Point(x, _row(moment), z) for x, z in ((left, 0), (right, 0), (right, 1), (left, 1)))
    ring = [board.slice.at(board.camera.from_screen(point)) for point in outline]
    board.slice_floor.fill(ring, color, 0.1)
    board.slice_floor.line(ring, color, 1.5, closed=True)


def _nodes(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children:
        yield from _nodes(child)


def _row(moment: Moment) -> int:
    return (moment["top"] + moment["bottom"] - 1) // 2


def _decides(moment: Moment, x: int, y: int) -> bool:
    left, top, right, bottom = moment["area"]
    return moment.kind != "classify" and left <= x < right and top <= y < bottom


DIAGRAM = Diagram(
    "Areas and classes",
    draw,
    "area",
    lambda moment: moment["area"],
    focus=_row,
    decides=_decides,
    pixels=(16, 12),
)
