"""The BSP tree that a ray descends, with its planes in the slice."""

from collections.abc import Iterator

from viewer.blackboard import figures
from viewer.blackboard.board import Board
from viewer.blackboard.diagrams import rays
from viewer.blackboard.figures import Branch
from viewer.blackboard.shapes import Rect
from viewer.textbook.geometry import BEHIND, IN_FRONT, Plane, Polygon
from viewer.textbook.raycast_bsp import Node
from viewer.tracing.replay import Moment

Cell = list[tuple[str, Plane]]
_SIDES = {BEHIND: "back", IN_FRONT: "front"}


def draw(moment: Moment, board: Board) -> None:
    theme, current, visited = board.theme, moment.get("node"), moment.get("visited", [])
    cells = list(_cells(moment["root"], []))
    nodes = [node for node, _ in cells]
    board.polygons = [polygon for node in nodes for polygon in node.polygons]
    stack, lists = [entry for entry in moment.get("stack", [])[::-1] if entry[0]], []
    if moment.kind == "split":
        place = next(k for k, node in enumerate(nodes) if node is current)
        lists = [node for node in nodes[place + 1 :] if len(node.polygons) > 1]
    unsplit = set(map(id, lists))
    branches: dict[int, Branch] = {}
    for node in reversed(nodes):
        children = [branches.get(id(node.sides.get(side))) or Branch() for side in _SIDES]
        for child, edge in zip(children, _SIDES.values()):
            child.edge = edge
        branches[id(node)] = Branch(
            "list:" if id(node) in unsplit else "",
            node.polygons,
            children if node.sides else [],
            mark=theme.other if node is current else None,
            on_path=node.polygons[0] in visited,
        )
    figures.tree(board.structure, rays.structure_area(board), branches[id(nodes[0])])

    queue: list[str | Polygon] = [_listed(node.polygons) for node in lists]
    if current and moment.kind in ("hit", "miss"):
        queue += rays.untested(moment, current.polygons)
    for node, enter, leave in stack:
        queue += [f"plane of {node.polygons[0]}"] if enter < leave else node.polygons
    for node in [*lists, *(node for node, enter, leave in stack if enter < leave)]:
        rays.frame_waiting(moment, board, branches[id(node)].place)
    for node, cell in cells:
        if node is current:
            _draw_plane(board, node.polygons[0].plane, cell)
        elif id(node) not in unsplit and (
            len(nodes) <= rays.MOST_NAMED or node.polygons[0] in visited
        ):
            ends = board.slice.plane_line(node.polygons[0].plane, cell)
            board.slice_floor.line(ends, board.key(theme.dim, "planes", "dashed"), 1, True)

    passed = []
    if moment.kind in ("one side", "both sides"):
        name = f"{moment['first']}'s cell"
        passed = [rays.Stretch(name, moment["enter"], moment["leave"], True)]
    rays.key_visited(board, visited)
    rays.draw_search(moment, board, queue, passed, "plane tests")
    if moment.kind == "both sides":
        at = board.slice.at(moment["ray"].at(moment["t"]))
        board.slice.dot(at, board.key(theme.other, "crossing", "dot"), 5.5)
        board.slice.taken.append(Rect.about(*at, 12, 12))


def _listed(polygons: list[Polygon]) -> str:
    more = f" and {len(polygons) - 3} more" if len(polygons) > 3 else ""
    return ", ".join(polygon.name[:6] for polygon in polygons[:3]) + more


def _cells(node: Node, cell: Cell) -> Iterator[tuple[Node, Cell]]:
    """Every node, in the order that they are split, with the space that it divides."""
    yield node, cell
    for side in sorted(node.sides):
        yield from _cells(node.sides[side], [*cell, (side, node.polygons[0].plane)])


def _draw_plane(board: Board, plane: Plane, cell: Cell) -> None:
    sheet, floor = board.slice, board.slice_floor
    color, ends = board.key(board.theme.other, "this node"), sheet.plane_line(plane, cell)
    floor.fill(sheet.region([*cell, (IN_FRONT, plane)]), color, 0.16)
    board.key(board.theme.faded(color, 0.75), "its front side", "patch")
    floor.line(ends, color, 1.8)


DIAGRAM = rays.diagram("The BSP tree", draw)
