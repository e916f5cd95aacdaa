"""The depth sort on four walls seen from above, with one move to the head and one cut."""

from dataclasses import dataclass
from functools import partial
from itertools import permutations
from typing import NamedTuple

from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import Sheet
from viewer.exercises.worksheets import drawing, plane
from viewer.exercises.worksheets.dice import Dice
from viewer.exercises.worksheets.plane import Segment
from viewer.exercises.worksheets.scenes import PLAN_NOTE, SceneFile, parallel_camera, wall
from viewer.exercises.worksheets.worksheet import Drawing, Question, Worksheet, coordinates, listed
from viewer.textbook.geometry import Polygon
from viewer.tracing.replay import Replay

_PLAN, _PIXELS = (16, 10), (16, 12)
_CLEARANCE = 0.6  # between a wall's line and the ends of the others
_TRIES = 100
_ROWS = 8  # of the table; a problem leaves some empty
_RULES = (
    "Sort the list by each wall's greatest z, greatest first. Call its head S. Compare S with each "
    "later wall T in turn, but only if the greatest z of T is greater than the least z of S.",
    "Test 1: their ranges of x do not overlap.",
    "Test 2: S is wholly behind the line through T. Behind always means as the eye sees it.",
    "Test 3: T is wholly in front of the line through S. (A test of outlines would repeat test 1.)",
    "Try the tests in order. Merely touching does not fail one. If one passes, go on to the next "
    "T. When no T is left, paint S, take it off the list, and start afresh with the new head.",
    "If all three fail, see whether T is wholly behind the line through S, or S wholly in front of "
    "the line through T. If so, move T to the head. If not, cut S by the line through T and sort "
    "the list again. Either way, start afresh with the head.",
    "The pieces of a wall W are W1, behind the line that cut it, and W2, in front.",
)


@dataclass
class Comparison:
    queue: list[str]
    s: str
    t: str
    passed: int | None = None  # the test's number
    action: str | None = None  # "move" or "cut"


class Working(NamedTuple):
    comparisons: list[Comparison]
    pieces: dict[str, list[XY]]  # the ends of those of the cut
    order: list[str]


def attempt(dice: Dice) -> Worksheet | None:
    walls = dict(zip("ABCD", dice.shuffled(_walls(dice))))
    if not walls:
        return None
    heights = dice.shuffled((4, 6, 7, 9))
    objects = [wall(*each, -11, height - 11) for each, height in zip(walls.items(), heights)]
    scene = SceneFile(
        "depth-sort", dice.seed, _PIXELS, parallel_camera(_PIXELS), objects, PLAN_NOTE
    )
    working = _run(scene)
    actions = sorted(each.action for each in working.comparisons if each.action)
    tests = {each.passed for each in working.comparisons}
    if actions != ["cut", "move"] or len(working.comparisons) >= _ROWS or len(tests) < 3:
        return None
    rows = [(name, *map(coordinates, ends)) for name, ends in walls.items()]
    return Worksheet(
        "depth-sort",
        dice.seed,
        scene.text,
        Drawing(306, partial(_draw_plan, walls, working)),
        420,
        "Four upright walls stand on one floor, and the figure is their plan. The eye looks up "
        "the page along parallel rays, so z is the depth: a greater z is farther away. Two of the "
        "walls pass through each other.",
        drawing.data_table(("wall", "from (x, z)", "to (x, z)"), (1, 2, 2), rows),
        _RULES,
        _questions(working),
        "It measures depth from the eye, which adds 10 to each z.",
    )


def _walls(dice: Dice) -> list[Segment]:
    """Two that cross at a whole point and two more, or none. No two points share an x or a z."""
    x, z = dice.whole(4, 12), dice.whole(3, 7)
    points, walls = [(x, z)], list[Segment]()
    for _ in range(_TRIES):
        xs, zs = (
            [p for p in range(1, side) if p not in used] for side, used in zip(_PLAN, zip(*points))
        )
        if len(walls) < 2:
            dx, dz = dice.whole(1, 4), dice.choice((-2, -1, 1, 2))
            a, b = ((x + k * dx, z + k * dz) for k in (-dice.whole(1, 3), dice.whole(1, 3)))
        else:
            a, b = sorted((dice.choice(xs), dice.choice(zs)) for _ in range(2))
        is_free = a[1] != b[1] and all(end[0] in xs and end[1] in zs for end in (a, b))
        if is_free and b[0] - a[0] >= 3 and _is_clear((a, b), walls, (x, z)):
            walls.append((a, b))
            points += [a, b]
        if len(walls) == 4:
            return walls
    return []


def _is_clear(new: Segment, walls: list[Segment], crossing: plane.Spot) -> bool:
    pairs = [pair for other in walls for pair in permutations((new, other))]
    return all(
        plane.clear_of_line(line, end, _CLEARANCE) for line, ends in pairs for end in ends
    ) and (
        len(walls) < 2
        or (
            plane.clear_of_line(new, crossing, _CLEARANCE)
            and all(plane.apart(new, w, 0.9) for w in walls)
        )
    )


def _run(scene: SceneFile) -> Working:
    problem = scene.problem()

    def ends(piece: Polygon) -> list[XY]:
        corners = map(problem.camera.from_screen, piece.corners)
        return sorted({(round(x), round(-z)) for x, _, z in corners})

    comparisons: list[Comparison] = []
    pieces, replay = {}, Replay(problem)
    for moment in replay:
        if moment.kind in ("passed", "failed") and moment["number"] == 1:
            queue = [polygon.name for polygon in moment["queue"]]
            comparisons.append(Comparison(queue, moment["s"].name, moment["t"].name))
        if moment.kind == "passed":
            comparisons[-1].passed = moment["number"]
        elif moment.kind == "swap":
            comparisons[-1].action = "move"
        elif moment.kind == "cut":
            comparisons[-1].action = "cut"
            pieces = {piece.name: ends(piece) for piece in (moment["first"], moment["second"])}
    return Working(comparisons, pieces, [polygon.name for polygon in replay.picture.painted])


def _questions(working: Working) -> list[Question]:
    comparisons, pieces, order = working
    rows: list[tuple[object, ...]] = []
    reasons = []
    for each in comparisons:
        action = {"move": f"move {each.t}", "cut": f"cut {each.s}", None: ""}[each.action]
        rows.append((listed(each.queue), each.s, each.t, each.passed or "none", action))
        if each.action == "move":
            reasons.append(f"{each.t} cannot hide {each.s}, so it may go first.")
        elif each.action == "cut":
            reasons.append(
                f"{each.s} and {each.t} each hide a part of the other, so no order will do."
            )
    header = ("the list", "S", "T", "first test to pass, or none", "move or cut")
    spans = (f"{name} from {coordinates(a)} to {coordinates(b)}" for name, (a, b) in pieces.items())
    return [
        Question(
            "Run the method. Fill in one row for each comparison; some rows will stay empty.",
            [
                {"list": c.queue, "s": c.s, "t": c.t, "passed": c.passed, "action": c.action}
                for c in comparisons
            ],
            drawing.table(header, (3, 1, 1, 2.5, 2), rows + [("",) * 5] * (_ROWS - len(rows)), 0),
            f"{' '.join(reasons)} A head that overlaps no other wall in depth needs no test.",
        ),
        Question("Give the ends of the two pieces.", pieces, drawing.answer_line("; ".join(spans))),
        Question(
            "In what order are the walls and pieces painted?",
            order,
            drawing.answer_line(listed(order)),
        ),
    ]


def _draw_plan(
    walls: dict[str, Segment], working: Working, sheet: Sheet, rect: Rect, solved: bool
) -> None:
    grid = drawing.Grid(sheet, (rect.x + 20, rect.y + 22), _PLAN, 23.5, upwards=True)
    grid.rule()
    grid.write_numbers("xz")
    for name, ends in walls.items():
        if solved and f"{name}1" in working.pieces:
            (crossing,) = set.intersection(*map(set, working.pieces.values()))
            sheet.dot(grid.at(crossing), drawing.BLACK, 5)
            for piece, both in working.pieces.items():
                grid.name_corner(both[both[0] == crossing], crossing, piece)
        else:
            grid.name_corner(*ends, name)
        sheet.line(grid.path(ends), drawing.BLACK, 2.6)
    x, y = grid.at((_PLAN[0] / 2, 0))
    sheet.arrow((x - 70, y + 42), (x - 70, y + 22), drawing.BLACK)
    sheet.text(x - 58, y + 33, "the eye looks this way", None, drawing.FINE)
