"""The hierarchy of boxes as a tree, with the same numbers on the boxes in the slice."""

import math

from viewer.blackboard import figures
from viewer.blackboard.board import Board
from viewer.blackboard.diagrams import rays
from viewer.blackboard.figures import Branch
from viewer.blackboard.shapes import XY, Rect
from viewer.textbook.geometry import Polygon
from viewer.textbook.raycast_bvh import LEAF_SIZE, Node
from viewer.tracing.replay import Moment

_GAP = 4.0  # in the slice, between a box and its children, which truly share sides with it


def draw(moment: Moment, board: Board) -> None:
    theme, current, visited = board.theme, moment.get("node"), moment.get("visited", [])
    nodes = list(rays.preorder(moment["root"]))
    if moment.kind == "split":
        waiting = [node for node in nodes if len(node.polygons) > LEAF_SIZE]
    else:
        waiting = moment.get("stack", [])[::-1]
    branches: dict[int, Branch] = {}
    for node in reversed(nodes):
        branches[node.number] = Branch(
            str(node.number),
            node.polygons,
            [branches[child.number] for child in node.children],
            mark=theme.other if node is current else None,
            on_path=node.number in visited,
        )
    skipped = [node for node in nodes if node.number in visited and not _is_open(moment, node)]
    for inner in (inner for node in skipped for inner in rays.preorder(node)):
        branches[inner.number].faded = True
    figures.tree(board.structure, rays.structure_area(board), branches[1])
    for node in waiting:
        rays.frame_waiting(moment, board, branches[node.number].place)
    for node in skipped:
        board.key(theme.bad, "skipped", "cross")
        if place := branches[node.number].place:
            board.structure.tick((place.x - 11, place.centre[1]), False, 4)

    _draw_boxes(board, current, waiting)
    queue: list[str | Polygon] = [f"box {node.number}" for node in waiting]
    passed = []
    if current and moment.kind != "split":
        name = f"box {current.number}"
        passed = rays.stretches(moment, {name: current.box}, name)
        queue[:0] = rays.untested(moment, current.polygons) if _is_open(moment, current) else []
    rays.key_visited(board, visited)
    rays.draw_search(moment, board, queue, passed, "box tests")


def _is_open(moment: Moment, node: Node) -> bool:
    if node is moment.get("node"):
        return moment.kind not in ("outside", "behind")
    reached = {*moment["visited"], *(waiting.number for waiting in moment.get("stack", []))}
    return 2 * node.number in reached or any(p in moment["found"] for p in node.polygons)


def _draw_boxes(board: Board, current: Node | None, waiting: list[Node]) -> None:
    """Only this box and its children are bold, and of the rest only the next is drawn."""
    theme, floor = board.theme, board.slice_floor
    board.slice.draw_axes()
    if current is None:
        return
    others = [node for node in waiting[:1] if node.number // 2 != current.number]
    for node in [*others, current, *current.children]:
        if not (ring := board.slice.region(node.box)):
            continue
        if node is current:
            ring = _widened(ring, _GAP * bool(node.children))
            color = board.key(theme.other, "this box", "outline")
            floor.fill(ring, color, 0.14)
            floor.line(ring, color, 2.2, closed=True)
        elif node.number // 2 == current.number:
            color = board.key(theme.dim, "its children", "outline")
            floor.line(ring, color, 1.8, closed=True)
        else:
            color = theme.other
            floor.line(ring, color, 1, True, closed=True)
        x, y = min(ring, key=lambda p: round(p[1]) * 1000 + (p[0] if node is current else -p[0]))
        at = (x + 20, y - 9) if node is current else (x - 21, y + 10)
        board.slice.label(at, f"box {node.number}", color)


def _widened(ring: list[XY], gap: float) -> list[XY]:
    xs, ys = zip(*ring)
    x, y = Rect(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)).centre
    return [(a + math.copysign(gap, a - x), b + math.copysign(gap, b - y)) for a, b in ring]


DIAGRAM = rays.diagram("The tree of boxes", draw)
