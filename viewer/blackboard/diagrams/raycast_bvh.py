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

_GAP = 3.0  # in the slice, between a box and its children, which truly share sides with it
_MOST_NAMED = 15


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
        rays.frame_waiting(board, branches[node.number].place)
    for node in skipped:
        board.key(theme.bad, "skipped", "cross")
        if place := branches[node.number].place:
            board.structure.tick((place.x - 11, place.centre[1]), False, 4)

    _draw_boxes(board, nodes, current, waiting)
    queue: list[str | Polygon] = [f"box {node.number}" for node in waiting]
    passed = []
    if current and moment.kind != "split":
        name = f"box {current.number}"
        passed = rays.stretches(moment, {name: current.box}, name)
        queue[:0] = rays.untested(moment, current.polygons) if _is_open(moment, current) else []
    rays.draw_search(moment, board, queue, passed, "box tests")


def _is_open(moment: Moment, node: Node) -> bool:
    if node is moment.get("node"):
        return moment.kind not in ("outside", "behind")
    reached = {*moment["visited"], *(waiting.number for waiting in moment.get("stack", []))}
    return 2 * node.number in reached or any(p in moment["found"] for p in node.polygons)


def _draw_boxes(board: Board, nodes: list[Node], current: Node | None, waiting: list[Node]) -> None:
    theme, floor = board.theme, board.slice_floor
    is_small, levels = len(nodes) <= _MOST_NAMED, max(node.number.bit_length() for node in nodes)
    if not is_small:
        nodes = [*nodes[:1], *waiting, *([current, *current.children] if current else [])]
    rings = {}
    for node in nodes:
        if ring := board.slice.region(node.box):
            gap = _GAP * (levels - node.number.bit_length()) * is_small
            rings[node.number] = _widened(ring, gap)
    for number, ring in rings.items():
        is_current = bool(current and number == current.number)
        is_waiting = any(number == node.number for node in waiting)
        color = theme.other if is_current or is_waiting else theme.faded(theme.dim, 0.3)
        if is_current:
            floor.fill(ring, color, 0.16)
        floor.line(ring, color, 2.2 if is_current else 1.2, is_waiting, closed=True)
        others = [point for other in rings.values() if other is not ring for point in other]
        at = max(ring, key=lambda p: min([30, *(math.dist(p, other) for other in others)]))
        board.slice.label(at, str(number), theme.other if is_current else None)
    if current:
        board.picture.wire_box(current.box, board.key(theme.other, "this box", "outline"), 1.2)


def _widened(ring: list[XY], gap: float) -> list[XY]:
    xs, ys = zip(*ring)
    x, y = Rect(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)).centre
    return [(a + math.copysign(gap, a - x), b + math.copysign(gap, b - y)) for a, b in ring]


DIAGRAM = rays.diagram("The tree of boxes", draw)
