"""The z-buffer on three sloping rectangles, two of which pass through each other."""

from functools import partial
from itertools import combinations, product
from typing import NamedTuple

from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import Sheet
from viewer.exercises.worksheets import drawing
from viewer.exercises.worksheets.dice import Dice
from viewer.exercises.worksheets.plane import Spot
from viewer.exercises.worksheets.scenes import (
    FAR_DEPTH,
    PICTURE_NOTE,
    Facet,
    SceneFile,
    parallel_camera,
)
from viewer.exercises.worksheets.worksheet import Drawing, Question, Worksheet, listed
from viewer.tracing.replay import Replay

_SIZE = (6, 5)
_LEAST_GAP = 3  # between two depths at one pixel
_RULES = (
    "Pixel (x, y) is in column x and row y. Put that x and y into a polygon's formula.",
    f"A smaller depth is nearer. The buffer starts at {FAR_DEPTH}, the far plane, in every pixel.",
    "A depth passes if it is less than the stored one. Then it is stored, and its pixel painted.",
)


class Fragment(NamedTuple):
    polygon: str
    pixel: Spot
    depth: int
    stored: int
    passed: bool


def attempt(dice: Dice) -> Worksheet | None:
    facets = [_rectangle(dice, name) for name in "ABC"]
    if not all(facet.is_in_range for facet in facets):
        return None
    objects = [facet.as_object() for facet in facets]
    scene = SceneFile("zbuffer", dice.seed, _SIZE, parallel_camera(_SIZE), objects, PICTURE_NOTE)
    fragments = _run(scene)
    if not _is_instructive(fragments):
        return None
    backwards = _run(scene._replace(objects=objects[::-1]))
    if _passes(backwards) == _passes(fragments):  # the order must be seen to change the work
        return None
    rows = []
    for facet in facets:
        (left, top), _, (right, bottom), _ = facet.corners
        rows.append(
            (facet.name, f"{left} to {right - 1}", f"{top} to {bottom - 1}", _formula(facet))
        )
    return Worksheet(
        "zbuffer",
        dice.seed,
        scene.text,
        Drawing(225, partial(_draw_outlines, facets)),
        300,
        "Three sloping rectangles are drawn into {} by {} pixels, in the order A, B, C. "
        "The figure shows their outlines, drawn a little inside the pixels that they "
        "cover.".format(*_SIZE),
        drawing.data_table(("polygon", "columns x", "rows y", "depth"), (1, 1.2, 1.2, 2), rows),
        _RULES,
        _questions(facets, fragments, backwards),
        f"It divides depths by {FAR_DEPTH}.",
    )


def _rectangle(dice: Dice, name: str) -> Facet:
    width, height = dice.choice(((4, 3), (3, 4), (5, 2), (3, 3), (5, 3)))
    x, y = dice.whole(0, _SIZE[0] - width), dice.whole(0, _SIZE[1] - height)
    corners = [(x, y), (x, y + height), (x + width, y + height), (x + width, y)]
    across, down = dice.choice((-10, -5, -4, 4, 5, 10)), dice.choice((-10, -3, -2, 0, 2, 3, 10))
    return Facet(name, corners, 10 * dice.whole(5, 7) - 10 * (across // 4), across, down)


def _formula(facet: Facet) -> str:
    terms = ((facet.per_column, "x"), (facet.per_row, "y"))
    return f"{facet.depth}" + "".join(f" {'+−'[k < 0]} {abs(k)}{axis}" for k, axis in terms if k)


def _run(scene: SceneFile) -> list[Fragment]:
    return [
        Fragment(
            moment["polygon"].name,
            (moment["x"], moment["y"]),
            round(FAR_DEPTH * moment["z"]),
            round(FAR_DEPTH * moment["stored"]),
            moment.kind == "passed",
        )
        for moment in Replay(scene.problem())
    ]


def _is_instructive(fragments: list[Fragment]) -> bool:
    rivals = [(a, b) for a, b in combinations(fragments, 2) if a.pixel == b.pixel]
    final = _buffer(fragments)
    # Each of two polygons must show somewhere in front of the other.
    wins = {(final[f.pixel].polygon, f.polygon) for f in fragments if f != final[f.pixel]}
    return (
        all(abs(a.depth - b.depth) >= _LEAST_GAP for a, b in rivals)
        and any((b, a) in wins for a, b in wins)
        and {fragment.polygon for fragment in fragments if not fragment.passed} == {"B", "C"}
        and len({fragment.polygon for fragment in final.values()}) == 3
    )


def _passes(fragments: list[Fragment]) -> int:
    return sum(fragment.passed for fragment in fragments)


def _buffer(fragments: list[Fragment]) -> dict[Spot, Fragment]:
    return {fragment.pixel: fragment for fragment in fragments if fragment.passed}


def _questions(
    facets: list[Facet], fragments: list[Fragment], backwards: list[Fragment]
) -> list[Question]:
    own = {f.name: [each for each in fragments if each.polygon == f.name] for f in facets}
    final = _buffer(fragments)
    rows = [[final.get((x, y)) for x in range(_SIZE[0])] for y in range(_SIZE[1])]
    passes, other = _passes(fragments), _passes(backwards)
    shares = (
        listed(sum(each.passed for each in run if each.polygon == name) for name in names)
        for run, names in ((fragments, "ABC"), (backwards, "CBA"))
    )
    return [
        Question(
            "Write each polygon's depth in each of its pixels, and cross out those that fail.",
            {
                name: [{"pixel": f.pixel, "depth": f.depth, "passed": f.passed} for f in run]
                for name, run in own.items()
            },
            Drawing(188, partial(_draw_depths, own)),
            "Beneath each depth that fails is the stored depth that stops it.",
        ),
        Question(
            "Give the final picture and buffer: the polygon that shows in each pixel, "
            "if any, and the stored depth.",
            {
                "polygons": [[each.polygon if each else None for each in row] for row in rows],
                "depths": [[each.depth if each else FAR_DEPTH for each in row] for row in rows],
            },
            Drawing(198, partial(_draw_buffer, final)),
        ),
        Question(
            "How many depths pass in all? How many would in the order C, B, A, and would the "
            "picture differ?",
            {"passes": passes, "passes_reversed": other},
            drawing.answer_line(
                f"{passes} pass. In the order C, B, A, {other} would. The picture is the same."
            ),
            "A, B and C pass {} times; C, B and A would pass {} times. In any order, each pixel "
            "ends with its least depth.".format(*shares),
        ),
    ]


def _draw_outlines(facets: list[Facet], sheet: Sheet, rect: Rect, solved: bool) -> None:
    grid = drawing.Grid(sheet, (rect.x + 24, rect.y + 18), _SIZE, 40)
    grid.rule()
    grid.write_numbers("xy", of_cells=True)
    for count, facet in enumerate(facets):
        (left, top), _, (right, bottom), _ = grid.path(facet.corners)
        box = Rect(left, top, right - left, bottom - top).inset(4 + 5 * count)
        sheet.line(box.corners, drawing.BLACK, (2.6, 1.5, 0.9)[count], count == 1, closed=True)
        x, y = box.corners[count]
        drawing.tag(sheet, (x, y), facet.name)


def _draw_depths(own: dict[str, list[Fragment]], sheet: Sheet, rect: Rect, solved: bool) -> None:
    for count, (name, fragments) in enumerate(own.items()):
        grid = drawing.Grid(sheet, (rect.x + 16 + 236 * count, rect.y + 20), _SIZE, 32)
        covered = {fragment.pixel for fragment in fragments}
        for pixel in product(*map(range, _SIZE)):
            sheet.box(grid.square(*pixel), None if pixel in covered else drawing.PALE)
        grid.rule()
        grid.write_numbers("xy", of_cells=True)
        sheet.text(grid.corner[0] - 16, rect.y + 9, name, None, 16, typeface="bold")
        for fragment in fragments:
            cell = grid.square(*fragment.pixel)
            sheet.box(cell, border=drawing.BLACK)
            (x, y), depth = cell.centre, str(fragment.depth)
            if solved and fragment.passed:
                sheet.text(x, y, depth, None, drawing.BODY, "middle", "bold")
            elif solved:
                sheet.text(x, y - 6, depth, None, drawing.BODY, "middle")
                sheet.line([(x - 12, y - 3), (x + 12, y - 9)], drawing.BLACK, 0.8)
                sheet.text(x, y + 9, f"> {fragment.stored}", None, 10.5, "middle")


def _draw_buffer(final: dict[Spot, Fragment], sheet: Sheet, rect: Rect, solved: bool) -> None:
    for count, title in enumerate(("picture", "buffer")):
        grid = drawing.Grid(sheet, (rect.x + 80 + 340 * count, rect.y + 20), _SIZE, 34)
        grid.rule(dark=True)
        grid.write_numbers("xy", of_cells=True)
        sheet.text(grid.corner[0] - 80, grid.corner[1] + 17, title, None, drawing.BODY)
        for x, y in product(*map(range, _SIZE)) if solved else ():
            shown = final.get((x, y))
            texts = (shown.polygon, str(shown.depth)) if shown else ("", str(FAR_DEPTH))
            centre = grid.square(x, y).centre
            sheet.text(
                *centre, texts[count], None, drawing.BODY, "middle", "bold" if shown else "normal"
            )
