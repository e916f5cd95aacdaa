"""The octree: a cell's numbered octants, the tree down to it, and the picture as a quadtree."""

import math
from collections.abc import Iterator

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import SMALL
from viewer.blackboard.themes import text_on
from viewer.textbook.geometry import Box, Color, Picture, Polygon
from viewer.textbook.octree import Cell, front_to_back, numbers
from viewer.tracing.replay import Moment

Pixel = tuple[int, int]
_BOX, _PITCH = 24.0, 30.0
_MOST_LEVELS = 7  # of the quadtree: enough to reach single pixels in the largest picture


def draw(moment: Moment, board: Board) -> None:
    path, theme = _path(moment), board.theme
    cell, rect = path[-1], board.structure.rect.inset(10, 4)
    cube, rest = rect.cut_left(170, 14)
    tree, quadtree = rest.cut_left(rest.width - 214, 14)
    # The lowest row of the tree shows this cell's octants if the step is about them.
    parents = path if moment.kind in ("divide", "open", "built") or len(path) == 1 else path[:-1]
    board.key(theme.panel, "empty", "patch")
    board.key(theme.rule, "mixed", "patch")
    board.key(board.structure.color(board.polygons[0]), "full, in its polygon's colour", "patch")
    board.key(theme.current, "this cell", "outline")
    _draw_octants(board, cube, parents[-1], cell)
    _draw_tree(moment, board, tree, parents, path)
    _draw_quadtree(moment, board, quadtree, path[0])
    _draw_slice(board, path[0])
    board.slice.draw_axes()
    board.slice.line(board.slice.region(cell.box), theme.current, 2.5, closed=True)
    board.picture.wire_box(cell.box, theme.current, 2)


def _path(moment: Moment) -> list[Cell]:
    calls = moment.within("build") or moment.within("walk")
    return [call["cell"] for call in calls] or [moment["root"]]


def _filling(board: Board, cell: Cell) -> Polygon | None:
    """The polygon that a full cell shows."""
    is_smallest = len(cell.path) == board.problem.options["depth"]
    return cell.polygons[0] if cell.polygons and is_smallest else None


def _look(board: Board, cell: Cell) -> tuple[Color, Color, int | None]:
    """A cell's colour, that of its number, and the face that it stands for."""
    theme = board.theme
    if polygon := _filling(board, cell):
        color = board.structure.color(polygon)
        return color, text_on(color), polygon.face
    return (theme.rule, theme.text, None) if cell.polygons else (theme.panel, theme.dim, None)


def _draw_octants(board: Board, rect: Rect, parent: Cell, current: Cell) -> None:
    """The cube with its two halves drawn apart, so that all eight numbers show."""
    sheet, theme = board.structure, board.theme
    rect = sheet.caption(rect, f"Octants of {str(parent).lower()}")
    side, slant = 36.0, 12.0
    near = front_to_back(parent, board.camera)[0].path[-1] // 4
    for half in (1, 0):
        words = "near half" if half == near else "far half"
        x, y = rect.x + 4 + 68 * half, rect.y + 20 + 104 * (1 - half)
        sheet.text(
            x + 2 * side + 20 if half == 0 else x - 8,
            y + side,
            words,
            theme.dim,
            SMALL,
            "right" if half else "left",
        )
        for k in (2, 3, 0, 1):
            octant, front = (
                parent.octants[4 * half + k],
                Rect(x + k % 2 * side, y + k // 2 * side, side, side),
            )
            color, letters, face = _look(board, octant)
            a, b, c, _ = front.corners
            for p, q in ((a, b), (b, c)):
                ring = [p, q, (q[0] + slant, q[1] - slant), (p[0] + slant, p[1] - slant)]
                sheet.fill(ring, theme.faded(color, 0.35), face=face)
                sheet.line(ring, theme.dim, closed=True)
            sheet.box(front, color, theme.dim, face=face)
            sheet.text(*front.centre, str(4 * half + k), letters, 18, "middle", "bold", face)
            if octant is current:
                sheet.box(front.inset(2), border=theme.current, width=3)


def _draw_tree(
    moment: Moment, board: Board, rect: Rect, parents: list[Cell], path: list[Cell]
) -> None:
    """One row for each level. Only the cells on the way to this one are unfolded."""
    sheet, theme, walking = board.structure, board.theme, moment.kind != "divide"
    rect = sheet.caption(rect, "The tree, unfolded down to this cell")
    pitch = min((rect.height - _BOX - 14) / board.problem.options["depth"], 70)
    left = rect.x + 4
    above = Rect.about(left + 3.5 * _PITCH + _BOX / 2, rect.y + 3 + _BOX / 2, 44, _BOX)
    sheet.box(above, theme.rule, theme.dim)
    sheet.text(*above.centre, "root", None, 14, "middle", "bold")
    if len(path) == 1:
        figures.frame(sheet, above, theme.current)
    side = left + 8 * _PITCH + 8
    sheet.text(
        side, above.centre[1], "front to back:" if walking else "to divide:", theme.dim, SMALL
    )
    for level, parent in enumerate(parents, 1):
        order = front_to_back(parent, board.camera) if walking else parent.octants
        order = [octant for octant in order if octant.polygons]
        chosen = path[level] if level < len(path) else None
        done = order[: order.index(chosen)] if chosen else []
        top, y = (above.centre[0], above.bottom), above.y + pitch
        for number, octant in enumerate(parent.octants):
            place = Rect(left + number * _PITCH, y, _BOX, _BOX)
            bold = octant is chosen
            ends: list[XY] = [top, (place.centre[0], y)]
            sheet.line(ends, theme.text if bold else theme.rule, 2.5 if bold else 1)
            color, letters, face = _look(board, octant)
            sheet.box(place, color, theme.dim if octant.polygons else theme.rule, face=face)
            sheet.text(*place.centre, str(number), letters, 14, "middle", "bold", face)
            if octant in done:
                board.key(theme.good, "done", "tick")
                sheet.tick((place.centre[0], place.bottom + 6), True, 4)
            if octant is path[-1]:
                figures.frame(sheet, place, theme.current)
            if bold:
                board.key(theme.text, "the way to it", "bold")
                above = place
        if walking or level < board.problem.options["depth"]:
            _draw_order(board, (side, y + _BOX / 2), order, done, chosen)


def _draw_order(
    board: Board, at: XY, order: list[Cell], done: list[Cell], chosen: Cell | None
) -> None:
    sheet, theme, (x, y) = board.structure, board.theme, at
    for cell in order:
        if cell is chosen:
            sheet.box(Rect.about(x + 6, y, 17, 22), theme.lit)
        color = theme.faded(theme.dim, 0.45) if cell in done else theme.text
        sheet.text(x + 6, y, numbers([cell]), color, 15, "middle", "bold")
        x += 18


def _draw_quadtree(moment: Moment, board: Board, rect: Rect, root: Cell) -> None:
    """Its root is the square around the octree's, so along z each quadrant is two octants."""
    sheet, theme, camera, picture = board.structure, board.theme, board.camera, moment.picture
    rect = sheet.caption(rect, "The picture as a quadtree")
    side = min(rect.width, rect.height - 22)
    place = Rect(rect.x, rect.y + 2, side, side)
    area = Rect.about(
        (camera.width - 1) / 2, (camera.height - 1) / 2, *[max(camera.width, camera.height)] * 2
    )
    if min(map(camera.distance_to, root.box.corners)) > 0:
        low, high = Box.around(map(camera.to_screen, root.box.corners))
        size = max(high.x - low.x, high.y - low.y)
        if size < 1.1 * area.width:
            area = Rect.about((low.x + high.x) / 2, (low.y + high.y) / 2, size, size)
    pixels = [pixel for pixel in picture.pixels() if area.holds(*pixel)]
    leaves, scale = list(_leaves(picture, area, pixels, _MOST_LEVELS)), side / area.width
    fresh = []
    for leaf, inside in leaves:
        x, y = place.x + (leaf.x - area.x) * scale, place.y + (leaf.y - area.y) * scale
        square = Rect(x, y, leaf.width * scale, leaf.height * scale)
        if inside and (shown := picture.shown.get(inside[0])):
            sheet.box(square, board.picture.paint_of(shown), face=shown.face)
        sheet.box(square, border=theme.dim, width=1 if square.width > 8 else 0.4)
        if square.width > 8 and picture.fresh.intersection(inside):
            fresh.append(square)
    for square in fresh:
        sheet.box(square, border=theme.current, width=2)
    words = f"Squares of one colour: {len(leaves)}"
    sheet.text(place.x, place.bottom + 12, words, theme.dim, SMALL)


def _leaves(
    picture: Picture, area: Rect, pixels: list[Pixel], levels: int
) -> Iterator[tuple[Rect, list[Pixel]]]:
    """A square is quartered until all its pixels show the same."""
    faces = {picture.shown[pixel].face if pixel in picture.shown else None for pixel in pixels}
    if len(faces) <= 1 or levels < 0:
        yield area, pixels
        return
    (x, y), half = area.centre, area.width / 2
    for right, below in ((0, 0), (1, 0), (0, 1), (1, 1)):
        quadrant = Rect(area.x + right * half, area.y + below * half, half, half)
        inside = [pixel for pixel in pixels if (pixel[0] >= x, pixel[1] >= y) == (right, below)]
        yield from _leaves(picture, quadrant, inside, levels - 1)


def _draw_slice(board: Board, cell: Cell) -> None:
    floor, theme = board.slice_floor, board.theme
    if len({board.slice.plane.height_of(corner) > 0 for corner in cell.box.corners}) == 1:
        return
    ring = board.slice.region(cell.box)
    if polygon := _filling(board, cell):
        floor.fill(ring, floor.color(polygon), 0.5, polygon.face)
    elif cell.polygons and not cell.octants:
        floor.fill(ring, theme.rule)
    floor.line(ring, theme.faded(theme.dim, 0.45), 0.8, closed=True)
    for octant in cell.octants:
        _draw_slice(board, octant)


def _focus(moment: Moment) -> int | None:
    """A row through what the cell holds, but well inside the cell."""
    camera, cell = moment["camera"], _path(moment)[-1]
    point = cell.box.centre.towards(cell.polygons[0].centre, 0.8 if cell.octants else 0.3)
    if camera.distance_to(point) <= max(camera.near, 0):
        return None
    return math.floor(camera.to_screen(point).y + 0.5)


DIAGRAM = Diagram(
    "The octree, and the quadtree that it paints",
    draw,
    "octant",
    lambda moment: (moment.kind == "divide", _path(moment)[-1].path[:1]),
    focus=_focus,
    decides=lambda moment, x, y: (x, y) in moment.get("covered", ()),
)
