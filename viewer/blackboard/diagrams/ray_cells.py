"""What the grid, the octree and the kd-tree share: their cells in the slice, and their lists."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice

from viewer.blackboard.board import Board
from viewer.blackboard.diagrams.rays import MOST_NAMED, Stretch, cell_name, passed_color
from viewer.blackboard.placing import along
from viewer.blackboard.shapes import XY, Rect, text_width
from viewer.blackboard.sheet import SMALL
from viewer.textbook.geometry import Box, Polygon, Ray
from viewer.tracing.replay import Moment

_MOST_IN_FULL = 4  # cells in the slice that have space for the word "cell"


def draw_current_cell(board: Board, box: Box, meaning: str) -> None:
    color, ring = board.key(board.theme.other, meaning, "outline"), board.slice.region(box)
    board.slice_floor.fill(ring, color, 0.2)
    board.slice_floor.line(ring, color, 2.2, closed=True)


def draw_cells(
    moment: Moment, board: Board, cells: Mapping[str, Box], passed: Sequence[Stretch]
) -> None:
    """The cells that the slice cuts. If they are many, only the current one is named."""
    theme, floor, plane = board.theme, board.slice_floor, board.slice.plane
    cut = (name for name, box in cells.items() if len(set(map(plane.side_of, box.corners))) > 1)
    rings = {name: ring for name in cut if (ring := board.slice.region(cells[name]))}
    current = {stretch.name for stretch in passed if stretch.is_current}
    for stretch in passed:
        if not stretch.is_current:
            floor.fill(rings.get(stretch.name, []), passed_color(board))
    for ring in rings.values():
        floor.line(ring, theme.faded(theme.dim, 0.4), 1, closed=True)
    board.slice.draw_axes()
    for name, ring in rings.items():
        if name in current or len(rings) <= MOST_NAMED:
            words = cell_name(name) if len(rings) <= _MOST_IN_FULL else name
            _name_region(board, ring, words, name in current, moment.get("ray"))


def _name_region(
    board: Board, ring: Sequence[XY], name: str, is_current: bool, ray: Ray | None
) -> None:
    """In the corner that is farthest from the polygons and the ray, if it has space for a name."""
    sheet = board.slice
    xs, ys = zip(*ring)
    width = text_width(name, SMALL) + 6
    room = Rect(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)).inset(width / 2 + 2, 9)
    if min(room.width, room.height) < 0 and not is_current:
        return
    places = [at for at in room.corners if min(room[2:]) >= 0 and _is_inside(ring, at)]
    places = places or [(sum(xs) / len(xs), sum(ys) / len(ys))]
    lines = [ends for polygon in board.polygons[:MOST_NAMED] for ends in sheet.segments(polygon)]
    lines += [[sheet.at(ray.at(t)) for t in (ray.near, ray.far)]] if ray else []
    marks = [mark for ends in lines for mark in islice(along(ends), 200) if sheet.rect.holds(*mark)]

    def space(at: XY) -> float:
        is_free = not any(map(Rect.about(*at, width, 16).overlap, sheet.taken))
        return min([18, *(math.dist(at, mark) for mark in marks)]) if is_free else -1

    if space(at := max(places, key=space)) >= 0:
        color = board.theme.other if is_current else board.theme.dim
        sheet.text(*at, name, color, SMALL, "middle", "bold" if is_current else "normal")
        board.slice_floor.make_gap(Rect.about(*at, width - 3, 13))


def _is_inside(ring: Sequence[XY], at: XY) -> bool:
    """The ring is convex."""
    (x, y), sides = at, zip(ring, [*ring[1:], ring[0]])
    turns = [(b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]) for a, b in sides]
    return min(turns) >= 0 or max(turns) <= 0


def draw_list(board: Board, rect: Rect, name: str, polygons: Sequence[Polygon]) -> None:
    """A cell's name, above the cards of the polygons that it lists."""
    sheet = board.structure
    sheet.box(rect, border=board.theme.faded(board.theme.dim, 0.4))
    sheet.text(rect.x + 4, rect.y + 10, name, None, SMALL, most=rect.width - 4)
    widths = [text_width(polygon.name, SMALL, "bold") + 7 for polygon in polygons]
    x, y = rect.x + 3, rect.bottom - 19
    if sum(widths) + len(widths) > rect.width - 5:
        sheet.text(x + 1, y + 8, f"lists {len(polygons)}", board.theme.dim, SMALL)
        return
    for polygon, width in zip(polygons, widths):
        sheet.card(Rect(x, y, width, 16), polygon, size=SMALL)
        x += width + 1
