"""What the ray casters' diagrams share: the hits along t, the counts, and what is waiting."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram, is_at
from viewer.blackboard.shapes import Rect, text_width
from viewer.blackboard.sheet import SMALL, card_width
from viewer.textbook.geometry import Box, Color, Polygon, Ray
from viewer.tracing.replay import Moment

MOST_NAMED = 24  # cells or boxes in the slice
_MOST_HITS = 8
_SIDE_WIDTH, _AXIS_HEIGHT = 236.0, 80.0


class Stretch(NamedTuple):
    """The part of the ray that is in one cell or box."""

    name: str
    enter: float
    leave: float
    is_current: bool = False


def diagram(title: str, draw: Callable[[Moment, Board], None]) -> Diagram:
    return Diagram(
        title,
        draw,
        "pixel",
        lambda moment: (moment.get("x"), moment.get("y")),
        focus=lambda moment: moment.get("y"),
        decides=is_at,
        pixels=(8, 6),
    )


def structure_area(board: Board) -> Rect:
    return _areas(board)[0]


def preorder(node: Any) -> Iterator[Any]:
    yield node
    for child in node.children:
        yield from preorder(child)


def untested(moment: Moment, polygons: Sequence[Polygon]) -> list[Polygon]:
    return [polygon for polygon in polygons if polygon not in moment["found"]]


def stretches(moment: Moment, boxes: Mapping[str, Box], current: str | None) -> list[Stretch]:
    spans = ((name, moment["ray"].through(box)) for name, box in boxes.items())
    return [Stretch(name, span[0], span[1], name == current) for name, span in spans if span]


def draw_search(
    moment: Moment,
    board: Board,
    waiting: Sequence[str | Polygon],
    passed: Sequence[Stretch],
    visits: str,
) -> None:
    """For the casters that keep `found`, `visited`, `tests` and `visits`."""
    if "ray" not in moment.variables:
        title = "Still to divide" if waiting else "Next"
        _draw_waiting(moment, board, title, waiting, "cast the first ray")
        _draw_counts(board, {"polygon tests": (0, 0), "if all were tested": (0, 0), visits: (0, 0)})
        _draw_axis(board, board.camera.ray(0, 0), "No ray has been cast yet", {}, [], None)
        return
    count = len(moment["visited"])
    more = {visits: (count, moment["visits"] + count)}
    draw_ray(moment, board, moment["found"], moment["tests"], waiting, passed, more)


def draw_ray(
    moment: Moment,
    board: Board,
    found: Mapping[Polygon, float],
    earlier_tests: int,
    waiting: Sequence[str | Polygon],
    passed: Sequence[Stretch] = (),
    more_counts: Mapping[str, tuple[int, int]] = {},
) -> None:
    """`found` has every polygon that this ray was tested against, with its t or infinity."""
    x, y, ray, theme, camera = moment["x"], moment["y"], moment["ray"], board.theme, board.camera
    rays, everything = y * camera.width + x + 1, len(board.problem.polygons)
    counts = {
        "polygon tests": (len(found), earlier_tests + len(found)),
        "if all were tested": (everything, rays * everything),
    }
    _draw_counts(board, {**counts, **more_counts})
    if moment.kind in ("paint", "empty"):
        is_last = rays == camera.width * camera.height
        _draw_waiting(moment, board, "Next", [], "nothing" if is_last else "the next pixel's ray")
    elif waiting:
        title = (
            "Left out by stopping; next, paint" if moment.kind == "stop" else "Waiting, in order"
        )
        _draw_waiting(moment, board, title, waiting, "")
    else:
        has_hit = min(found.values(), default=math.inf) < math.inf
        ending = "paint the nearest hit" if has_hit else "no hit: leave the pixel empty"
        _draw_waiting(moment, board, "Next", [], ending)

    board.key(theme.current, "ray")
    board.highlight_pixel(x, y, "this pixel or polygon")
    board.picture.plus(board.picture.at(x, y), theme.current, 4, 2)
    board.picture.has_pale_outlines = True
    at_hand = {"hit": "polygon", "miss": "polygon", "paint": "nearest"}.get(moment.kind)
    polygon = moment[at_hand] if at_hand else None
    if polygon:
        with board.picture.beneath():
            board.picture.fill(board.picture.ring(polygon), board.picture.color(polygon), 0.25)
        board.highlight(polygon, theme.current, "")
    for stretch in (stretch for stretch in passed if stretch.is_current):
        color = board.key(theme.other, f"the ray in {cell_name(stretch.name)}", "bold")
        board.slice.line([board.slice.at(ray.at(t)) for t in stretch[1:3]], color, 4)
    board.key(theme.current, "hit", "ring")
    for hit, t in found.items():
        if t < math.inf:
            at = board.slice.at(ray.at(t))
            board.slice.dot(at, theme.current, 6)
            board.slice.dot(at, board.slice.color(hit), 4, hit.face)
            board.slice.taken.append(Rect.about(*at, 12, 12))
    _draw_axis(board, ray, f"Hits of the ray through ({x}, {y}), sorted", found, passed, polygon)


def cell_name(name: str) -> str:
    """A bare number could be taken for a value of t."""
    return f"cell {name}" if name[0].isdigit() else name


def passed_color(board: Board) -> Color:
    return board.key(board.theme.faded(board.theme.lit, 0.35), "cells passed", "patch")


def frame_waiting(moment: Moment, board: Board, place: Rect | None) -> None:
    """Once the search has stopped, what was waiting is left out."""
    theme = board.theme
    color, meaning = (theme.bad, "left out") if moment.kind == "stop" else (theme.other, "waiting")
    if place:
        board.key(color, meaning, "dashed")
        board.structure.line(place.inset(-2).corners, color, 1.8, True, closed=True)


def key_visited(board: Board, visited: Sequence[object]) -> None:
    if len(visited) > 1:
        board.key(board.theme.text, "branches taken", "bold")


def _areas(board: Board) -> tuple[Rect, Rect, Rect, Rect]:
    """For the structure, the counts, the waiting list and the t axis."""
    whole = board.structure.rect.inset(10, 2)
    top, axis = whole.cut_top(whole.height - _AXIS_HEIGHT - 6, 6)
    structure, side = top.cut_left(top.width - _SIDE_WIDTH - 16, 16)
    return structure, *side.cut_top(84, 8), axis


def _draw_counts(board: Board, counts: Mapping[str, tuple[int, int]]) -> None:
    sheet, theme, rect = board.structure, board.theme, _areas(board)[1]
    rights = (rect.right - 80, rect.right)
    for right, title in zip(rights, ("this ray", "all so far")):
        sheet.text(right, rect.y + 9, title, theme.dim, SMALL, "right")
    sheet.line([(rect.x, rect.y + 19), (rect.right, rect.y + 19)], theme.rule)
    for row, (name, numbers) in enumerate(counts.items()):
        y, color = rect.y + 32 + 20 * row, theme.dim if row else theme.text
        sheet.text(rect.x, y, name, color, 14)
        for right, number in zip(rights, numbers):
            sheet.text(right, y, f"{number:,}", color, 15, "right", "normal" if row else "bold")


def _draw_waiting(
    moment: Moment, board: Board, title: str, items: Sequence[str | Polygon], none: str
) -> None:
    sheet, theme = board.structure, board.theme
    rect = sheet.caption(_areas(board)[2], title)
    x, y = rect.x, rect.y + 1
    if not items:
        sheet.text(x, y + 10, none, None, 14)
    for number, item in enumerate(items):
        width = card_width(item.name) if isinstance(item, Polygon) else text_width(item, 14) + 10
        is_last_row = y + 46 > rect.bottom
        if x + width > rect.right and not is_last_row:
            x, y, is_last_row = rect.x, y + 25, y + 71 > rect.bottom
        if is_last_row and x + width + 34 * (number < len(items) - 1) > rect.right:
            sheet.text(x, y + 10, f"+{len(items) - number}", theme.dim, SMALL)
            break
        place, x = Rect(x, y, width, 20), x + width + 6
        if isinstance(item, Polygon):
            sheet.card(place, item)
        else:
            frame_waiting(moment, board, place.inset(2))
            sheet.text(*place.centre, item, None, 14, "middle")


def _draw_axis(
    board: Board,
    ray: Ray,
    title: str,
    found: Mapping[Polygon, float],
    passed: Sequence[Stretch],
    at_hand: Polygon | None,
) -> None:
    sheet, theme, rect = board.structure, board.theme, _areas(board)[3]
    sheet.line([(rect.x, rect.y - 2), (rect.right, rect.y - 2)], theme.rule)
    sheet.caption(rect.cut_top(2)[1], title)
    if missed := [polygon for polygon, t in found.items() if t == math.inf]:
        row = Rect(rect.right - _SIDE_WIDTH, rect.y + 2, _SIDE_WIDTH, 17)
        _draw_missed(board, row, missed, at_hand)
    bar = Rect(rect.x + 84, rect.y + 49, rect.width - 160, 15)

    def at(t: float) -> float:
        return bar.x + bar.width * (t - ray.near) / (ray.far - ray.near)

    sheet.box(bar, border=theme.rule)
    sheet.text(bar.x - 8, bar.centre[1], f"near {ray.near:.3g}", theme.dim, SMALL, "right")
    sheet.text(bar.right + 8, bar.centre[1], f"far {ray.far:.3g}", theme.dim, SMALL)
    for name, enter, leave, is_current in sorted(passed, key=lambda stretch: stretch.is_current):
        part = bar._replace(x=at(enter), width=at(leave) - at(enter))
        if is_current:
            sheet.box(part, theme.faded(theme.other, 0.7), theme.other, 2)
            sheet.text(part.x + 6, bar.bottom + 9, f"t = {enter:.3g}", theme.other, SMALL, "right")
            apart = max(part.right - 6, part.x + 12)
            sheet.text(apart, bar.bottom + 9, f"t = {leave:.3g}", theme.other, SMALL)
        else:
            sheet.box(part, passed_color(board), theme.dim)
        if text_width(words := cell_name(name), SMALL) + 4 < part.width:
            sheet.text(*part.centre, words, None, SMALL, "middle")

    hits = sorted(
        (polygon for polygon in found if found[polygon] < math.inf), key=found.__getitem__
    )
    texts = {hit: f"{hit.name[:6]}: t = {found[hit]:.3g}" for hit in hits[:_MOST_HITS]}
    widths = [min(card_width(text), rect.width / len(texts) - 6) for text in texts.values()]
    lefts = _spread([at(found[hit]) for hit in texts], widths, rect)
    for (hit, text), left, width in zip(texts.items(), lefts, widths):
        card = Rect(left, rect.y + 22, width, 18)
        sheet.line([(card.centre[0], card.bottom), (at(found[hit]), bar.y)], sheet.color(hit), 2)
        sheet.card(card, hit, text)
        if hit is at_hand:
            figures.frame(sheet, card, theme.current)
    for hit in hits:
        sheet.dot((at(found[hit]), bar.y - 3), theme.current, 4.5)
        sheet.dot((at(found[hit]), bar.y - 3), sheet.color(hit), 3, hit.face)


def _draw_missed(board: Board, rect: Rect, missed: list[Polygon], at_hand: Polygon | None) -> None:
    sheet, dim = board.structure, board.theme.dim
    x = rect.x + sheet.text(rect.x, rect.centre[1], "Missed:", dim, SMALL) + 8
    shown = list(missed)
    while sum(card_width(p.name, SMALL) + 5 for p in shown) > rect.right - x - 32 * (
        shown != missed
    ):
        del shown[0]
    if shown != missed:
        x += sheet.text(x, rect.centre[1], f"{len(missed) - len(shown)} +", dim, SMALL) + 5
    for polygon in shown:
        card = rect._replace(x=x, width=card_width(polygon.name, SMALL))
        sheet.card(card, polygon, size=SMALL)
        if polygon is at_hand:
            figures.frame(sheet, card.inset(1), board.theme.current)
        x = card.right + 5


def _spread(middles: list[float], widths: list[float], rect: Rect) -> list[float]:
    """Left ends for things in a row, as near to their middles as keeps them apart."""
    lefts, edge = [], rect.x
    for middle, width in zip(middles, widths):
        lefts.append(max(middle - width / 2, edge))
        edge = lefts[-1] + width + 6
    edge = rect.right
    for k in reversed(range(len(lefts))):
        lefts[k] = min(lefts[k], edge - widths[k])
        edge = lefts[k] - 6
    return lefts
