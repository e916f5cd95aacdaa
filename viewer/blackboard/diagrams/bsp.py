"""The BSP tree as it is built and then walked, with its planes in the slice."""

from collections.abc import Iterator

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram
from viewer.blackboard.figures import Branch
from viewer.blackboard.shapes import Rect
from viewer.textbook.bsp import Node
from viewer.textbook.geometry import BEHIND, IN_FRONT, Plane, Polygon
from viewer.tracing.replay import Moment

Cell = list[tuple[str, Plane]]


def draw(moment: Moment, board: Board) -> None:
    sheet, theme = board.structure, board.theme
    area, foot = sheet.rect.inset(10, 2).cut_top(sheet.rect.height - 40, 4)
    building = moment.within("build")
    path = [call["node"] for call in building or moment.within("paint")]
    top = path[0] if path else moment["tree"]
    if top is None:
        return
    # While a list is divided, its parts hang below the node in place of subtrees.
    children = {id(node): (node.back, node.front) for node in _nodes(top)}
    for call, inner in zip(building, [*building[1:], None]):
        node, lists = call["node"], (call["behind"], call["in_front"])
        for subtree in (node.back, node.front):
            children |= {id(n): (n.back, n.front) for n in _nodes(subtree)}
        children[id(node)] = tuple(
            subtree or (inner["node"] if inner and inner["polygons"] is waiting else waiting)
            for subtree, waiting in zip((node.back, node.front), lists)
        )

    board.polygons = []
    order = {polygon.name: number for number, polygon in enumerate(moment.picture.painted, 1)}

    def branch(item: Node | list[Polygon] | None, edge: str, cell: Cell) -> Branch:
        if not item:
            return Branch(edge=edge)
        if isinstance(item, list):
            board.polygons += item
            return Branch("list:", item, edge=edge)
        board.polygons += item.polygons
        is_current = bool(path) and item is path[-1]
        _draw_plane(board, item.root, cell, is_current and (board.highlights or bool(building)))
        below = [
            branch(child, name, [*cell, (side, item.root.plane)])
            for child, name, side in zip(children[id(item)], ("back", "front"), (BEHIND, IN_FRONT))
        ]
        is_open = is_current and bool(building)
        return Branch(
            polygons=item.polygons,
            children=below if is_open or any(children[id(item)]) else [],
            edge=edge,
            mark=theme.other if is_current else None,
            on_path=any(item is node for node in path),
            note=f"#{order[item.root.name]}" if item.root.name in order else "",
        )

    figures.tree(sheet, area, branch(top, "", []))
    if len(path) > 1:
        board.key(theme.text, "the way to this node", "bold")
    if building:
        _draw_division(moment, board, foot)
    else:
        _draw_paint_order(moment, board, foot)


def _draw_division(moment: Moment, board: Board, rect: Rect) -> None:
    call = moment.within("build")[-1]
    root, waiting = call["root"], [p for p in call["polygons"] if p is not call["root"]]
    if moment.kind == "side":
        polygon, piece = call["polygon"], call["piece"]
        waiting = waiting[waiting.index(polygon) + 1 :]
        if piece is not polygon and call["side"] == BEHIND:
            waiting.insert(0, polygon.cut_by(root.plane)[1][0])
        board.highlight(piece, board.theme.current, "just sorted to its side")
    board.polygons += waiting
    _draw_list(board, rect, f"Still to sort by the plane of {root}", waiting, None)


def _draw_paint_order(moment: Moment, board: Board, rect: Rect) -> None:
    painted = moment.picture.painted
    if moment.kind == "paint":
        board.highlight(moment["polygon"], board.theme.current, "just painted")
    last = painted[-1] if moment.kind == "paint" else None
    _draw_list(board, rect, "Painted so far, #1 first", painted, last)


def _draw_list(
    board: Board, rect: Rect, title: str, polygons: list[Polygon], current: Polygon | None
) -> None:
    sheet = board.structure
    sheet.line([(rect.x, rect.y), (rect.right, rect.y)], board.theme.rule)
    width = sheet.text(rect.x, rect.y + 18, f"{title}:", board.theme.dim, 13, most=rect.width / 2)
    figures.cards(sheet, rect.cut_left(width + 10)[1].cut_top(6)[1], polygons, current)


def _draw_plane(board: Board, root: Polygon, cell: Cell, is_current: bool) -> None:
    """A plane reaches only as far as the cell that it divides."""
    sheet, floor, theme = board.slice, board.slice_floor, board.theme
    ends = sheet.plane_line(root.plane, cell)
    if not is_current:
        floor.line(ends, board.key(theme.dim, "other nodes' planes", "dashed"), 1, True)
        return
    color = board.key(theme.other, "this node and its plane")
    floor.fill(sheet.region([*cell, (IN_FRONT, root.plane)]), color, 0.16)
    board.key(theme.faded(color, 0.75), "its front side", "patch")
    floor.line(ends, color, 1.8)
    if len(ends) == 2:
        (x0, y0), (x1, y1), (dx, dy) = *ends, sheet.front_of(root.plane)
        x, y = x0 + 0.8 * (x1 - x0), y0 + 0.8 * (y1 - y0)
        for name, side in (("front", 1), ("back", -1)):
            sheet.label((x + side * 26 * dx, y + side * 13 * dy), name, color)


def _nodes(node: Node | None) -> Iterator[Node]:
    if node:
        yield node
        yield from _nodes(node.back)
        yield from _nodes(node.front)


def _node_name(moment: Moment) -> str:
    return moment["node"].root.name if "node" in moment.variables else ""


def _focus(moment: Moment) -> Polygon | None:
    if moment.kind in ("side", "paint"):
        return moment["piece" if moment.kind == "side" else "polygon"]
    return None


DIAGRAM = Diagram("The tree", draw, "node", _node_name, _focus)
