"""A BSP tree of five walls seen from above, with a cut, and its order from two eyes."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise, permutations
from typing import Any, NamedTuple

from viewer.blackboard import figures
from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import Sheet
from viewer.exercises.worksheets import drawing, plane
from viewer.exercises.worksheets.dice import Dice
from viewer.exercises.worksheets.plane import Segment, Spot
from viewer.exercises.worksheets.scenes import PLAN_NOTE, SceneFile, wall
from viewer.exercises.worksheets.worksheet import Drawing, Question, Worksheet, coordinates, listed
from viewer.textbook.bsp import Node
from viewer.textbook.geometry import BEHIND, IN_FRONT, Polygon
from viewer.tracing.problem import Problem
from viewer.tracing.replay import Replay

_PLAN = (16, 12)
_CLEARANCE = 0.7  # between a wall's line and any other end, cut or eye that is tested against it
_MOST_LEVELS = 4
_RULES = (
    "The first wall of a list becomes the node. Each other wall goes, in order, into the list "
    "behind the node's line or the list in front of it. Each list then becomes a subtree in the "
    "same way. The first list is A, B, C, D, E.",
    "A wall W that the line crosses is cut into W1, behind the line, and W2, in front. Each piece "
    "takes W's place in its list, and faces as W does. A line cuts only the walls of its own list.",
    "To paint a tree: paint the subtree on the side away from the eye, then the node's wall, then "
    "the other subtree. Paint every wall, whichever way it faces and wherever the eye looks.",
)


class Working(NamedTuple):
    tree: Node
    sorted_to: dict[str, dict[str, list[str]]]  # by node, and then by side
    eye_sides: dict[str, str]  # by node
    order: list[Polygon]


def attempt(dice: Dice) -> Worksheet | None:
    walls = dict(zip("ABCDE", _walls(dice)))
    eyes = [(dice.whole(5, 11), 0), (dice.choice((0, _PLAN[0])), dice.whole(5, _PLAN[1] - 1))]
    if not all(
        plane.clear_of_line(w, eye, _CLEARANCE) and plane.clear_of(w, eye, 1.9)
        for w in walls.values()
        for eye in eyes
    ):
        return None
    if plane.turn(walls["A"], eyes[0]) * plane.turn(walls["A"], eyes[1]) > 0:
        return None
    objects = [wall(*each, -1, top) for each, top in zip(walls.items(), (2, 3, 1, 4, 2))]
    camera = {**_view(eyes[0]), "fov": 100, "near": 0.5, "far": 18}
    scene = SceneFile("bsp", dice.seed, (32, 24), camera, objects, PLAN_NOTE, {"root": "first"})
    first = _run(scene.problem())
    if not _is_instructive(first, walls):
        return None
    runs = [first, _run(scene.problem(**_view(eyes[1])))]
    if _names(runs[0].order) == _names(runs[1].order)[::-1]:
        return None
    rows = [(name, *map(coordinates, ends)) for name, ends in walls.items()]
    rows += [(f"eye {count}", coordinates(eye), "") for count, eye in enumerate(eyes, 1)]
    return Worksheet(
        "bsp",
        dice.seed,
        scene.text,
        Drawing(334, partial(_draw_plan, walls, eyes, first.tree)),
        440,
        "The figure is the plan of five upright walls. Each wall's arrow points to its front. "
        "The dots are two places of the eye.",
        drawing.data_table(("", "from (x, z)", "to (x, z)"), (1.3, 2, 2), rows),
        _RULES,
        _questions(runs),
        "It looks from eye 1. For eye 2, add the flag --eye {},{},{}".format(
            *_view(eyes[1])["eye"]
        ),
    )


def _view(eye: Spot) -> dict[str, list[int]]:
    return {"eye": [eye[0], 0, -eye[1]], "target": [_PLAN[0] // 2, 0, -_PLAN[1] // 2]}


def _walls(dice: Dice) -> list[Segment]:
    walls: list[Segment] = []
    for _ in range(2000):
        a, b = ((dice.whole(1, _PLAN[0] - 1), dice.whole(2, _PLAN[1] - 1)) for _ in range(2))
        if 9 <= plane.squared_length((a, b)) <= 45 and all(
            plane.apart((a, b), other, 1.7)
            and all(
                plane.clear_of_line(w, p, _CLEARANCE)
                for w, ends in permutations([(a, b), other])
                for p in ends
            )
            for other in walls
        ):
            walls.append((a, b))
        if len(walls) == 5:
            return walls
    return _walls(dice)  # the first few left no room


def _run(problem: Problem) -> Working:
    sorted_to: dict[str, dict[str, list[str]]] = {}
    eye_sides, replay = {}, Replay(problem)
    for moment in replay:
        if moment.kind == "side":
            lists = sorted_to.setdefault(moment["node"].root.name, {BEHIND: [], IN_FRONT: []})
            lists[moment["side"]].append(moment["piece"].name)
        elif moment.kind == "built":
            tree = moment["tree"]
        elif moment.kind == "eye":
            eye_sides[moment["node"].root.name] = moment["side"]
    return Working(tree, sorted_to, eye_sides, replay.picture.painted)


def _names(polygons: list[Polygon]) -> list[str]:
    return [polygon.name for polygon in polygons]


def _ends(piece: Polygon) -> list[XY]:
    return sorted({(round(x, 6), round(-z, 6)) for x, _, z in piece.corners})


def _paths(node: Node | None, above: tuple[Node, ...] = ()) -> Iterator[tuple[Node, ...]]:
    """From the root to each node."""
    if node:
        yield (path := (*above, node))
        yield from _paths(node.back, path)
        yield from _paths(node.front, path)


def _is_instructive(working: Working, walls: dict[str, Segment]) -> bool:
    """The root cuts one wall, no piece is cut again, and both subtrees have something to sort."""
    paths, lists = list(_paths(working.tree)), working.sorted_to["A"].values()
    if sum(map(len, lists)) != 5 or min(map(len, lists)) < 2 or max(map(len, paths)) > _MOST_LEVELS:
        return False
    for *above, node in paths:
        (x0, z0), (x1, z1) = ends = _ends(node.root)
        if len(node.root.name) > 2 or (x1 - x0) ** 2 + (z1 - z0) ** 2 < 2.01:
            return False
        for line in (walls[each.root.name[0]] for each in above):
            cut_here = [abs(plane.turn(line, end)) < 1e-4 for end in ends]
            if not all(
                on or plane.clear_of_line(line, end, 0.501) for on, end in zip(cut_here, ends)
            ):
                return False
    return True


def _plain(node: Node | None) -> dict[str, Any] | None:
    if node is None:
        return None
    name, ends = node.root.name, _ends(node.root)
    return {"wall": name, "ends": ends, "back": _plain(node.back), "front": _plain(node.front)}


def _questions(runs: list[Working]) -> list[Question]:
    tree, sorted_to, _, _ = runs[0]
    behind, in_front = sorted_to["A"].values()
    lower = (
        f"{name} has {listed(lists[BEHIND]) or 'nothing'} behind it "
        f"and {listed(lists[IN_FRONT]) or 'nothing'} in front."
        for name, lists in list(sorted_to.items())[1:]
    )
    orders = [
        Question(
            f"In what order are the walls and pieces painted for eye {count}?",
            _names(run.order),
            drawing.answer_line(listed(run.order)),
            f"The eye is {listed(f'{side} {name}' for name, side in run.eye_sides.items())}.",
        )
        for count, run in enumerate(runs, 1)
    ]
    return [
        Question(
            "Extend A's line across the plan. What are the two lists that it makes?",
            {"back": behind, "front": in_front},
            drawing.table(
                ("behind A", "in front of A"), (1, 1), [(listed(behind), listed(in_front))], 0
            ),
        ),
        Question(
            "Draw the whole tree, with back subtrees on the left and front subtrees on the right.",
            _plain(tree),
            Drawing(230, partial(_draw_tree, tree)),
            f"{' '.join(lower)} In the plan, each line is dashed across the region it divides.",
        ),
        *orders,
    ]


def _draw_tree(tree: Node, sheet: Sheet, rect: Rect, solved: bool) -> None:
    def branch(node: Node | None, edge: str) -> figures.Branch:
        if node is None:
            return figures.Branch(edge=edge)
        below = [branch(node.back, "back"), branch(node.front, "front")]
        return figures.Branch(
            node.root.name, children=below if node.back or node.front else [], edge=edge
        )

    sheet.box(rect, border=drawing.GREY, width=0.7)
    if solved:
        figures.tree(sheet, rect.inset(10), branch(tree, ""), most_stretch=4)


def _draw_plan(
    walls: dict[str, Segment], eyes: list[Spot], tree: Node, sheet: Sheet, rect: Rect, solved: bool
) -> None:
    grid = drawing.Grid(sheet, (rect.x + 24, rect.y + 22), _PLAN, 24, upwards=True)
    grid.rule()
    grid.write_numbers("xz")
    for path in _paths(tree) if solved else ():
        if path[-1].back or path[-1].front:
            _draw_line(grid, walls, path)
    pieces = [path[-1].root for path in _paths(tree)]
    named: dict[str, Any] = {p.name: _ends(p) for p in pieces} if solved else walls
    for name, ends in named.items():
        (x0, z0), (x1, z1) = walls[name[0]]
        x, z = drawing.middle(ends)
        centre, front = grid.at((x, z)), grid.at((x + z1 - z0, z - x1 + x0))
        drawing.tag(sheet, drawing.beyond(centre, front, 14), name)
        sheet.arrow(centre, drawing.beyond(centre, front, -17), drawing.BLACK, 1.2)
        sheet.line(grid.path(ends), drawing.BLACK, 2.6)
    for count, eye in enumerate(eyes, 1):
        x, y = grid.at(eye)
        sheet.dot((x, y), drawing.BLACK, 4.5)
        drawing.tag(
            sheet, (x + (-22 if eye[0] == _PLAN[0] else 22), y - 10), f"eye {count}", drawing.FINE
        )


def _draw_line(grid: drawing.Grid, walls: dict[str, Segment], path: tuple[Node, ...]) -> None:
    """The last node's line, as far as the lines above it allow."""
    start, end = walls[path[-1].root.name[0]]
    low, high = -10.0, 10.0
    for node, child in pairwise(path):
        line, inwards = walls[node.root.name[0]], 1 if child is node.back else -1
        here, there = (inwards * plane.turn(line, point) for point in (start, end))
        if here != there:
            share = here / (here - there)
            low, high = (max(low, share), high) if there > here else (low, min(high, share))
    ends = [[a + share * (b - a) for a, b in zip(start, end)] for share in (low, high)]
    plan = Sheet(Rect(*grid.corner, _PLAN[0] * grid.cell, _PLAN[1] * grid.cell), drawing.PRINT)
    plan.line(grid.path(ends), drawing.BLACK, 1, dashed=True)
    grid.sheet.shapes += plan.shapes
