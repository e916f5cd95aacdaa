"""Figures that several diagrams use: rows of cards, tables and trees."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from viewer.blackboard.shapes import Rect, text_width
from viewer.blackboard.sheet import SMALL, Sheet, card_width
from viewer.text import counted
from viewer.textbook.geometry import Color, Polygon

CARD_HEIGHT, ROW_HEIGHT = 24.0, 21.0
_GAP = 6.0


def excerpt(count: int, current: int, most: int) -> range:
    """At most `most` of `count` places, around the current one."""
    first = max(0, min(current - most // 2, count - most))
    return range(first, min(first + max(most, 0), count))


def cards(
    sheet: Sheet,
    rect: Rect,
    polygons: Sequence[Polygon],
    current: Polygon | None = None,
    faded: Collection[Polygon] = (),
) -> dict[Polygon, Rect]:
    """A list from left to right, with `current` framed. Returns where the cards that fit went."""
    middle = rect.y + CARD_HEIGHT / 2
    if not polygons:
        sheet.text(rect.x, middle, "none", sheet.theme.dim, SMALL)
        return {}
    width = max(card_width(polygon.name) for polygon in polygons)
    most = int((rect.width + _GAP) / (width + _GAP))
    if most < len(polygons):
        most = max(int((rect.width - 70) / (width + _GAP)), 1)
    shown = excerpt(len(polygons), polygons.index(current) if current in polygons else 0, most)
    x, places = rect.x, {}
    if shown.start:
        x += sheet.text(x, middle, f"{shown.start}…", sheet.theme.dim, SMALL) + _GAP
    for polygon in polygons[shown.start : shown.stop]:
        place = places[polygon] = Rect(x, rect.y, width, CARD_HEIGHT)
        sheet.card(place, polygon, faded=polygon in faded)
        if polygon is current:
            frame(sheet, place, sheet.theme.current)
        x += width + _GAP
    if shown.stop < len(polygons):
        sheet.text(x, middle, f"+{len(polygons) - shown.stop}", sheet.theme.dim, SMALL)
    return places


def frame(sheet: Sheet, rect: Rect, color: Color) -> None:
    sheet.box(rect.inset(-2.5), border=color, width=2.5)


def table(
    sheet: Sheet,
    rect: Rect,
    header: Sequence[str],
    rows: Sequence[Sequence[str | bool | Polygon]],
    lit: Collection[int] = (),
    faded: Collection[int] = (),
) -> dict[int, Rect]:
    """A polygon shows as its card and a bool as a tick or cross. Returns where the rows went."""
    theme = sheet.theme
    most = int(rect.height / ROW_HEIGHT) - 1
    shown = excerpt(len(rows), min(lit, default=0), most - (len(rows) > most))
    columns = zip(header, *(rows[number] for number in shown))
    widths = [max(map(_cell_width, column)) + 12 for column in columns]
    widths = [width * min(rect.width / sum(widths), 1) for width in widths]
    lefts = [rect.x + 4 + sum(widths[:column]) for column in range(len(widths))]
    for left, width, title in zip(lefts, widths, header):
        sheet.text(left, rect.y + 9, title, theme.dim, SMALL, most=width)
    y = rect.y + ROW_HEIGHT
    sheet.line([(rect.x, y - 2), (rect.x + sum(widths), y - 2)], theme.rule)
    places = {}
    for number in shown:
        place = places[number] = Rect(rect.x, y, sum(widths), ROW_HEIGHT)
        if number in lit:
            sheet.box(place, theme.lit)
        for left, width, cell in zip(lefts, widths, rows[number]):
            if isinstance(cell, Polygon):
                card = Rect(left, y + 2, min(_cell_width(cell), width), ROW_HEIGHT - 4)
                sheet.card(card, cell, faded=number in faded, size=SMALL)
            elif isinstance(cell, bool):
                sheet.tick((left + 7, place.centre[1]), cell)
            else:
                color = theme.dim if number in faded else theme.text
                sheet.text(left, place.centre[1], cell, color, 14, most=width)
        y += ROW_HEIGHT
    if len(shown) < len(rows):
        sheet.text(rect.x + 4, y + 9, f"and {len(rows) - len(shown)} more", theme.dim, SMALL)
    return places


def _cell_width(cell: str | bool | Polygon) -> float:
    if isinstance(cell, Polygon):
        return card_width(cell.name, SMALL)
    return 14 if isinstance(cell, bool) else text_width(cell, 14)


@dataclass(eq=False)
class Branch:
    """A node of a tree to draw: a word, a row of cards, or both. With neither it is a stub."""

    text: str = ""
    polygons: Sequence[Polygon] = ()
    children: list["Branch"] = field(default_factory=list)
    edge: str = ""  # written on the line from its parent
    mark: Color | None = None  # frames it
    on_path: bool = False  # whether the line from its parent is bold
    faded: bool = False
    note: str = ""  # written beside it
    place: Rect | None = None  # where it was drawn, if it was


def tree(sheet: Sheet, rect: Rect, root: Branch, most_stretch: float = 2.2) -> None:
    """Root at the top. If it is too large, subtrees away from the marked nodes fold to "…"."""
    most_levels = max(int(rect.height / 32), 2)
    path = _path_to_mark(root) or [root]
    hidden_levels = max(len(path) + bool(path[-1].children) - most_levels, 0)
    top = path[hidden_levels]
    if hidden_levels:
        sheet.text(
            rect.x, rect.y + 10, f"{counted(hidden_levels, 'level')} above", sheet.theme.dim, SMALL
        )
    for levels in range(most_levels, 0, -1):
        shown = _unfolded(top, levels, most_levels, path)
        if _span(top, shown) <= rect.width:
            break
    depth = _depth(top, shown)
    pitch = min((rect.height - CARD_HEIGHT - 6) / max(depth - 1, 1), 62)
    stretch = min(rect.width / _span(top, shown), most_stretch)
    left = rect.centre[0] - stretch * _span(top, shown) / 2
    _place(top, shown, left, rect.y + CARD_HEIGHT / 2 + 3, stretch, pitch)
    _draw(sheet, top, shown)


def _path_to_mark(node: Branch) -> list[Branch]:
    paths = (_path_to_mark(child) for child in node.children)
    below = max(paths, key=len, default=[])
    return [node, *below] if below or node.mark else []


def _unfolded(node: Branch, levels: int, most: int, path: list[Branch]) -> set[Branch]:
    """The nodes whose children are drawn."""
    if most == 1 or (levels <= 1 and node not in path):
        return set()
    return {node}.union(*(_unfolded(c, levels - 1, most - 1, path) for c in node.children))


def _widths(node: Branch) -> list[float]:
    """Of its word, if any, and of its first few cards."""
    words = [text_width(node.text, SMALL) + 10] if node.text else []
    more = [26.0] if len(node.polygons) > 4 else []
    return [*words, *(card_width(p.name, SMALL) for p in node.polygons[:4]), *more] or [7.0]


def _span(node: Branch, shown: set[Branch]) -> float:
    own = sum(_widths(node)) + 8 + (2 * text_width(node.note, SMALL) + 8 if node.note else 0)
    return max(own, sum(_span(child, shown) for child in node.children) if node in shown else 0)


def _depth(node: Branch, shown: set[Branch]) -> int:
    return 1 + max((_depth(child, shown) for child in node.children if node in shown), default=0)


def _place(
    node: Branch, shown: set[Branch], left: float, y: float, stretch: float, pitch: float
) -> None:
    span, children = stretch * _span(node, shown), node.children if node in shown else []
    x = left + (span - stretch * sum(_span(child, shown) for child in children)) / 2
    for child in children:
        _place(child, shown, x, y + pitch, stretch, pitch)
        x += stretch * _span(child, shown)
    width, middles = sum(_widths(node)), [c.place.centre[0] for c in children if c.place]
    middle = (middles[0] + middles[-1]) / 2 if middles else left + span / 2
    middle = min(max(middle, left + width / 2), left + span - width / 2)
    node.place = Rect.about(middle, y, width, 20 if node.text or node.polygons else 7)


def _draw(sheet: Sheet, node: Branch, shown: set[Branch]) -> None:
    theme, place = sheet.theme, node.place
    assert place
    x, y = place.centre
    for child in node.children if node in shown else []:
        assert child.place
        start, end = (x, place.bottom), (child.place.centre[0], child.place.y)
        color = theme.text if child.on_path else theme.rule if child.faded else theme.dim
        sheet.line([start, end], color, 2.5 if child.on_path else 1)
        if child.edge and end[1] - start[1] > 14:
            side = 1 if end[0] >= x else -1
            at = (x + end[0]) / 2 + 8 * side, (start[1] + end[1]) / 2 - 3
            sheet.text(*at, child.edge, theme.dim, 12, "left" if side > 0 else "right")
        _draw(sheet, child, shown)
    if node.children and node not in shown:
        sheet.text(x, place.bottom + 3, "…", theme.dim, SMALL, "middle")
    left = place.x
    items: list[str | Polygon] = [*filter(None, [node.text]), *node.polygons[:4], ""]
    for item, width in zip(items, _widths(node)):
        part, left = place._replace(x=left, width=width), left + width
        if isinstance(item, Polygon):
            sheet.card(part, item, faded=node.faded, size=SMALL)
        else:
            words = item or (f"+{len(node.polygons) - 4}" if node.polygons else "")
            sheet.box(part, theme.panel, theme.rule if node.faded else theme.dim)
            sheet.text(*part.centre, words, theme.dim if node.faded else None, SMALL, "middle")
    if node.mark:
        frame(sheet, place, node.mark)
    if node.note:
        sheet.text(place.right + 7, y, node.note, theme.dim, SMALL)
