"""The scan-line method on two polygons, each of which wins a comparison on one of three lines."""

from fractions import Fraction
from functools import partial
from itertools import accumulate, combinations, pairwise, product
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
from viewer.textbook.scanline import Entry
from viewer.tracing.replay import Replay

_SIZE = (16, 12)
_CLEARANCE = 0.19  # of a pixel, between an edge and the centres on a line that is asked about
# An edge is one of these. Its dx is a simple fraction, and it meets no pixel's centre.
_STEPS = [
    (across * dx * times, down * dy * times)
    for dx, dy in ((0, 1), (1, 2), (2, 1), (1, 4), (2, 3))
    for across, down, times in product((1, -1), (1, -1), range(1, 11))
    if 3 <= max(dx, dy) * times <= 10 and (dx or across == 1)
]
_RULES = (
    "Pixel (x, y) is the square from x to x + 1 and from y to y + 1. It belongs to a polygon if "
    "its centre does. Line n runs through the centres of row n, at y = n + ½.",
    "An edge is active on the lines that cross it. Its dx is how much its x grows from one line "
    "to the next one down.",
    "Each edge flips its polygon's flag. Depths are compared only where both flags are on, and "
    "the smaller is nearer.",
)


class ScanLine(NamedTuple):
    y: int
    active: list[str]
    shown: list[str | None]
    compared: list[int]
    depths: dict[str, int]


def attempt(dice: Dice) -> Worksheet | None:
    triangle, quadrilateral = _shape(dice, 3), _shape(dice, 4)
    placings = ((_placed(dice, triangle), _placed(dice, quadrilateral)) for _ in range(10))
    if not (rings := next((pair for pair in placings if plane.corners_clear(*pair, 0.9)), None)):
        return None
    first, second = rings
    start, slope = dice.choice(((20, 5), (80, -5)))
    facets = [
        Facet("S1", first, dice.choice((42, 43, 47, 48, 52, 53, 57, 58)), labels="ABC"),
        Facet("S2", second, start, per_row=slope, labels="DEFG"),
    ]
    clear = [y for y in range(_SIZE[1]) if _is_clear(facets, y)]
    if len(clear) < 3:
        return None
    objects = [facet.as_object() for facet in facets]
    scene = SceneFile("scanline", dice.seed, _SIZE, parallel_camera(_SIZE), objects, PICTURE_NOTE)
    edges, lines = _run(scene)
    choices = [three for three in combinations([lines[y] for y in clear], 3) if _differ(three)]
    if not choices:
        return None
    asked = max(dice.shuffled(choices), key=lambda three: sum(len(line.active) for line in three))
    corners = [
        (facet.name, label, coordinates(corner))
        for facet in facets
        for label, corner in zip(facet.labels, facet.corners)
    ]
    return Worksheet(
        "scanline",
        dice.seed,
        scene.text,
        Drawing(356, partial(_draw_picture, facets, asked)),
        480,
        f"The triangle S1 has a thick outline, and depth {facets[0].depth} all over. S2 slopes: on "
        f"line n its depth is {start}{'+−'[slope < 0]}{abs(slope)}n. Dots mark pixel centres.",
        drawing.data_table(("polygon", "corner", "(x, y)"), (1, 1, 1.2), corners),
        _RULES,
        _questions(edges, asked),
        f"It divides depths by {FAR_DEPTH}, and measures x from the first pixel's "
        "centre, so its crossings are ½ less than in the figure.",
    )


def _shape(dice: Dice, count: int) -> list[plane.Spot]:
    while True:
        xs, ys = (
            list(accumulate(axis, initial=0))
            for axis in zip(*(dice.choice(_STEPS) for _ in range(count - 1)))
        )
        if (xs[-1], ys[-1]) in _STEPS and 7 <= max(ys) - min(ys) <= 10 and max(xs) - min(xs) <= 10:
            ring = [(x - min(xs), y - min(ys)) for x, y in zip(xs, ys)]
            if plane.is_stout(ring, 2.6):
                return ring


def _placed(dice: Dice, shape: list[plane.Spot]) -> list[plane.Spot]:
    left, top = (dice.whole(1, side - 1 - max(axis)) for side, axis in zip(_SIZE, zip(*shape)))
    return [(left + x, top + y) for x, y in shape]


def _is_clear(facets: list[Facet], y: int) -> bool:
    """Whether a ruler shows the order of the line's crossings, and the side of each centre."""
    sides = (side for facet in facets for side in plane.sides(facet.corners))
    crossed = [(a, b) for a, b in sides if (a[1] <= y) != (b[1] <= y)]
    xs = [
        a[0] + Fraction((2 * (y - a[1]) + 1) * (b[0] - a[0]), 2 * (b[1] - a[1])) for a, b in crossed
    ]
    return (
        bool(crossed)
        and all(right - left >= 0.75 for left, right in pairwise(sorted(xs)))
        and all(
            plane.clear_of_line(e, (int(x) + 0.5, y + 0.5), _CLEARANCE) for e, x in zip(crossed, xs)
        )
    )


def _run(scene: SceneFile) -> tuple[list[Entry], list[ScanLine]]:
    edges: list[Entry] = []
    lines: list[ScanLine] = []
    for moment in Replay(scene.problem()):
        y = moment["y"]
        if moment.kind == "line":
            edges += moment["joining"]
            lines.append(ScanLine(y, [e.name for e in moment["active"]], [None] * _SIZE[0], [], {}))
        elif moment.kind in ("alone", "nearest"):
            for x in moment["span"]:
                lines[y].shown[x] = moment.picture.shown[x, y].name
        if moment.kind == "nearest":
            lines[y].compared.extend(moment["span"])
            lines[y].depths.update(
                {p.name: round(FAR_DEPTH * p.depth_at(x, y)) for p in moment["on"]}
            )
    return sorted(edges, key=lambda edge: edge.name), lines


def _differ(lines: tuple[ScanLine, ...]) -> bool:
    winners = {line.shown[line.compared[0]] for line in lines if line.compared}
    return len(winners) == 2 and len({tuple(line.active) for line in lines}) == len(lines)


def _questions(edges: list[Entry], asked: tuple[ScanLine, ...]) -> list[Question]:
    slopes = [str(Fraction(edge.dx).limit_denominator(_SIZE[1])) for edge in edges]
    entries = [
        ("first line", *(edge.lines[0] for edge in edges)),
        ("last line", *(edge.lines[-1] for edge in edges)),
        ("dx", *(slope.replace("-", "−") for slope in slopes)),
    ]
    columns = ("line", *map(str, range(_SIZE[0])))
    comparisons = (
        f"On line {line.y}, S1 has depth {line.depths['S1']} and S2 has {line.depths['S2']}, so "
        f"{line.shown[line.compared[0]]} shows in {_pixels(line.compared)}."
        for line in asked
        if line.compared
    )
    return [
        Question(
            "Fill in the edge table: the first and last line on which each edge is active, and its "
            "dx as a fraction.",
            {
                edge.name: {"first": edge.lines[0], "last": edge.lines[-1], "dx": slope}
                for edge, slope in zip(edges, slopes)
            },
            drawing.table(("edge", *(edge.name for edge in edges)), [1] * 8, entries),
            "An edge from (x0, y0) down to (x1, y1) is active on lines y0 to y1 − 1, and its "
            "dx is (x1 − x0) / (y1 − y0).",
        ),
        Question(
            "For each marked line, list the active edges from left to right, and the pixels at "
            "which both flags are on.",
            {str(line.y): {"active": line.active, "compared": line.compared} for line in asked},
            drawing.table(
                ("line", "active edges", "x of the pixels with both flags on"),
                (1, 4, 3),
                [(line.y, listed(line.active), listed(line.compared) or "none") for line in asked],
            ),
        ),
        Question(
            "Write the polygon, if any, that shows in each pixel of those lines.",
            {str(line.y): line.shown for line in asked},
            drawing.table(
                columns,
                [1] * len(columns),
                [(line.y, *(name or "" for name in line.shown)) for line in asked],
            ),
            f"{' '.join(comparisons)} No other span needs a depth.",
        ),
    ]


def _pixels(span: list[int]) -> str:
    return f"pixels {span[0]} to {span[-1]}" if len(span) > 1 else f"pixel {span[0]}"


def _draw_picture(
    facets: list[Facet], asked: tuple[ScanLine, ...], sheet: Sheet, rect: Rect, solved: bool
) -> None:
    grid = drawing.Grid(sheet, (rect.x + 20, rect.y + 18), _SIZE, 26)
    grid.rule()
    grid.write_numbers("xy")
    for facet in facets:
        sheet.fill(grid.path(facet.corners), drawing.BLACK, 0.07)
    dots = [grid.square(x, line.y).centre for line in asked for x in range(_SIZE[0])]
    for facet, width in zip(facets, (2.0, 1.1)):
        for label, corner in zip(facet.labels, facet.corners):
            grid.name_corner(corner, drawing.middle(facet.corners), label, dots)
        sheet.line(grid.path(facet.corners), drawing.BLACK, width, closed=True)
    for line in asked:
        ends = grid.path([(0, line.y + 0.5), (_SIZE[0], line.y + 0.5)])
        sheet.line(ends, drawing.DARK, 0.6)
        sheet.text(ends[1][0] + 5, ends[1][1], f"line {line.y}", None, drawing.FINE)
    for dot in dots:
        sheet.dot(dot, drawing.BLACK, 1.9)
