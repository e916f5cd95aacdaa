"""Two levels of Warnock's subdivision, with every class of polygon and every verdict."""

from collections.abc import Mapping
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from viewer.blackboard.shapes import Rect
from viewer.blackboard.sheet import Sheet
from viewer.exercises.worksheets import drawing, plane
from viewer.exercises.worksheets.dice import Dice
from viewer.exercises.worksheets.scenes import (
    FAR_DEPTH,
    PICTURE_NOTE,
    Facet,
    SceneFile,
    parallel_camera,
)
from viewer.exercises.worksheets.worksheet import Drawing, Question, Worksheet, coordinates, listed
from viewer.textbook.warnock import INSIDE, OUTSIDE, SURROUNDING, Area, quarters
from viewer.tracing.replay import Replay

_SIDE, _SMALLEST = 16, 4
_WHOLE: Area = (0, 0, _SIDE, _SIDE)
_BORDERS = range(_SMALLEST, _SIDE, _SMALLEST)
_PLACES = [place for place in range(1, _SIDE) if place not in _BORDERS]
_CLEARANCE = 0.45  # between an edge and any area's corner
_QUARTERS = ("top left", "top right", "bottom left", "bottom right")
_VERDICTS = {
    "empty": "empty",
    "single": "single",
    "surrounder": "hides",
    "split": "divide",
    "pixel": "divide",
}
_RULES = (
    "An area gets the first of these four verdicts that fits. Empty: every polygon is outside.",
    "Single: just one polygon is not outside. Name it.",
    "Hides: a surrounding polygon is nearer than every other that is not outside. Name it.",
    "Divide: cut the area into four equal quarters, and judge each. The whole picture is divided.",
)


class Judged(NamedTuple):
    classes: dict[str, str]
    verdict: str
    shows: str | None

    @property
    def outcome(self) -> str:
        return f"{self.verdict} ({self.shows})" if self.shows else self.verdict


Areas = Mapping[Area, Judged]


def attempt(dice: Dice) -> Worksheet | None:
    large = _ring(dice, [(1, 1, 6), (1, 9, 6), (9, 9, 6), (9, 1, 6)], 6)
    medium = _ring(dice, [(dice.whole(1, 6), dice.whole(1, 6), 9)] * 3, 3.6)
    if not (_leave_a_quarter(medium) and plane.corners_clear(large, medium, 0.7)):
        return None
    for _ in range(5):
        small = _ring(dice, [(dice.choice((1, 9)), dice.choice((1, 9)), 6)] * 3, 2.1)
        is_clear = all(plane.corners_clear(small, other, 0.7) for other in (large, medium))
        if is_clear and _leave_a_quarter(medium + small) and _covers_a_corner(large, small):
            break
    else:
        return None
    far, between, near = sorted(dice.shuffled(range(10, FAR_DEPTH, 10))[:3], reverse=True)
    others = dice.shuffled([(medium, near), (small, far)])  # A can hide one, and not the other
    facets = [Facet(name, *each) for name, each in zip("ABC", [(large, between), *others])]
    objects, size = [facet.as_object() for facet in facets], (_SIDE, _SIDE)
    options = {"drop_hidden": False}
    scene = SceneFile(
        "warnock", dice.seed, size, parallel_camera(size), objects, PICTURE_NOTE, options
    )
    areas = _run(scene)
    if not (chosen := _instructive_quarter(areas)):
        return None
    rows = [(f.name, f.depth, " ".join(map(coordinates, f.corners))) for f in facets]
    return Worksheet(
        "warnock",
        dice.seed,
        scene.text,
        Drawing(324, partial(_draw_picture, facets)),
        335,
        "Each of three polygons has one depth all over, and a smaller depth is nearer. A's outline "
        "is thick, B's is dashed and C's is thin. Against an area, a polygon has one of four "
        "classes: surrounding if it covers all of the area, inside if all of it is in the area, "
        "outside if it covers none of the area, and otherwise overlapping.",
        drawing.data_table(("polygon", "depth", "corners (x, y)"), (1.15, 1, 4.5), rows),
        _RULES,
        _questions(areas, chosen),
        f"It divides depths by {FAR_DEPTH}, and goes on down to single pixels.",
    )


def _ring(dice: Dice, squares: list[tuple[int, int, int]], stoutness: float) -> list[plane.Spot]:
    """It has a corner in each square, which is given by its left, top and side."""
    places = [
        [(x, y) for x in _PLACES for y in _PLACES if 0 <= x - left <= side and 0 <= y - top <= side]
        for left, top, side in squares
    ]
    while True:
        ring = [dice.choice(places[0])]
        for choices in places[1:]:
            ring.append(dice.choice(choices))
            if not _is_clear((ring[-2], ring[-1])):
                break
        else:
            if _is_clear((ring[-1], ring[0])) and plane.is_stout(ring, stoutness):
                return ring


@cache
def _is_clear(edge: plane.Segment) -> bool:
    corners = product(_BORDERS, _BORDERS)
    return plane.misses_pixel_centres(edge) and all(
        plane.clear_of(edge, corner, _CLEARANCE) for corner in corners
    )


def _leave_a_quarter(corners: list[plane.Spot]) -> bool:
    return len({(2 * x > _SIDE, 2 * y > _SIDE) for x, y in corners}) < 4


def _covers_a_corner(ring: list[plane.Spot], other: list[plane.Spot]) -> bool:
    return any(all(plane.turn(side, corner) < 0 for side in plane.sides(ring)) for corner in other)


def _run(scene: SceneFile) -> dict[Area, Judged]:
    """With pixels as large as the smallest area, the method stops just where the sheet does."""
    areas: dict[Area, Judged] = {}
    for moment in Replay(scene._replace(size=(_SIDE // _SMALLEST,) * 2).problem()):
        if moment.kind in _VERDICTS:
            area = tuple(_SMALLEST * side for side in moment["area"])
            # A polygon is not handed on to the quarters of an area that it is outside.
            classes = dict.fromkeys("ABC", OUTSIDE) | {
                p.name: c for p, c in moment["classes"].items()
            }
            shows = None if moment.kind == "pixel" else moment["node"].shows
            areas[area] = Judged(classes, _VERDICTS[moment.kind], shows.name if shows else None)
    return areas


def _side(area: Area) -> int:
    return area[2] - area[0]


def _instructive_quarter(areas: Areas) -> Area | None:
    """One that has a surrounder which hides the rest, if the picture shows every other case."""
    cases = {(each.verdict, SURROUNDING in each.classes.values()) for each in areas.values()}
    if (
        len({verdict for verdict, _ in cases}) < len(set(_VERDICTS.values()))
        or ("divide", True) not in cases
    ):
        return None
    divided = [area for area in quarters(_WHOLE) if areas[area].verdict == "divide"]
    if len(divided) == 4 or not any(INSIDE in areas[area].classes.values() for area in divided):
        return None
    return next((a for a in divided if any(areas[q].verdict == "hides" for q in quarters(a))), None)


def _questions(areas: Areas, chosen: Area) -> list[Question]:
    def classing(text: str, parent: Area) -> Question:
        rows = [
            (
                "x {0} to {2}, y {1} to {3}".format(*area),
                *areas[area].classes.values(),
                areas[area].outcome,
            )
            for area in quarters(parent)
        ]
        return Question(
            text,
            [{"area": area, **areas[area]._asdict()} for area in quarters(parent)],
            drawing.table(("area", "A", "B", "C", "verdict"), (1.4, 1, 1, 1, 1), rows, pitch=24),
        )

    leaves = {a: j for a, j in areas.items() if j.verdict != "divide" or _side(a) == _SMALLEST}
    name = _QUARTERS[quarters(_WHOLE).index(chosen)]
    return [
        classing(
            "Class each polygon against each quarter of the picture, and give the verdict.", _WHOLE
        ),
        classing(f"Do the same for the quarters of the {name} quarter.", chosen),
        Question(
            f"Draw the whole subdivision, down to areas of {_SMALLEST} by {_SMALLEST} but no "
            "further. Write the verdict in each area.",
            [{"area": area, "verdict": j.verdict, "shows": j.shows} for area, j in leaves.items()],
            Drawing(218, partial(_draw_subdivision, leaves)),
        ),
    ]


def _reasons(leaves: Areas) -> list[str]:
    """Why the first surrounder that hides the rest does so, and the first that does not."""
    reasons: dict[str, str] = {}
    for area, (classes, verdict, _) in leaves.items():
        around = [name for name, kind in classes.items() if kind == SURROUNDING]
        if around and verdict in ("hides", "divide"):
            place = "The area x {0} to {2}, y {1} to {3}".format(*area)
            why = (
                f"{leaves[area].shows} is the nearest polygon there, so it fills the area"
                if verdict == "hides"
                else "But the nearest polygon there covers only a part, so it is divided"
            )
            reasons.setdefault(verdict, f"{place} is surrounded by {listed(around)}. {why}.")
    return list(reasons.values())


def _draw_picture(facets: list[Facet], sheet: Sheet, rect: Rect, solved: bool) -> None:
    grid = drawing.Grid(sheet, (rect.x + 20, rect.y + 18), (_SIDE, _SIDE), 17.8)
    grid.rule(width=0.4)
    grid.rule(_SMALLEST, 0.9, dark=True)
    grid.write_numbers("xy", every=2)
    for facet in facets:
        sheet.fill(grid.path(facet.corners), drawing.BLACK, 0.07)
    for facet, width in zip(facets, (2.6, 1.8, 1.3)):
        grid.name_corner(facet.corners[0], drawing.middle(facet.corners), facet.name)
        sheet.line(grid.path(facet.corners), drawing.BLACK, width, facet.name == "B", closed=True)


def _draw_subdivision(leaves: Areas, sheet: Sheet, rect: Rect, solved: bool) -> None:
    grid = drawing.Grid(sheet, (rect.x + 20, rect.y + 18), (_SIDE, _SIDE), 11)
    grid.write_numbers("xy", every=_SMALLEST)
    sheet.box(grid.square(0, 0, _SIDE), border=drawing.BLACK, width=1.4)
    if not solved:
        for crossing in product(_BORDERS, _BORDERS):
            sheet.dot(grid.at(crossing), drawing.DARK, 1.5)
        return
    beside = rect.cut_left(240)[1].cut_top(14)[1]
    for reason in _reasons(leaves):
        beside = sheet.paragraph(beside, reason, drawing.DARK, 13).cut_top(10)[1]
    for area, judged in leaves.items():
        square = grid.square(*area[:2], _side(area))
        sheet.box(square, border=drawing.BLACK, width=1.4)
        (x, y), lines = square.centre, judged.outcome.split()
        for count, line in enumerate(lines):
            down = 14 * count - 7 * (len(lines) - 1)
            sheet.text(x, y + down, line, None, drawing.FINE, "middle", "bold")
