"""The kd-tree, with its planes and the numbers of its cells in the slice."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board
from viewer.blackboard.diagrams import ray_cells, rays
from viewer.blackboard.figures import Branch
from viewer.textbook.geometry import Polygon
from viewer.textbook.raycast_kd import LEAF_SIZE, Node
from viewer.tracing.replay import Moment


def draw(moment: Moment, board: Board) -> None:
    theme, current, visited = board.theme, moment.get("node"), moment.get("visited", [])
    nodes = list(rays.preorder(moment["root"]))
    if moment.kind == "split":
        later = nodes[[node.number for node in nodes].index(current.number) + 1 :]
        waiting = [node for node in later if len(node.polygons) > LEAF_SIZE]
    else:
        waiting = [node for node, _, _ in moment.get("stack", [])[::-1]]
    branches: dict[int, Branch] = {}
    for node in reversed(nodes):
        children = [branches[child.number] for child in node.children]
        for child, edge in zip(children, ("less", "more")):
            child.edge = edge
        branches[node.number] = Branch(
            f"cell {node.number}: {node.cut}" if children else f"cell {node.number}",
            [] if children else node.polygons,
            children,
            mark=theme.other if node is current else None,
            on_path=node.number in visited,
        )
    figures.tree(board.structure, rays.structure_area(board), branches[1])
    for node in waiting:
        rays.frame_waiting(moment, board, branches[node.number].place)

    leaves = {str(node.number): node.box for node in nodes if not node.children}
    passed = []
    if visited:
        name = str(current.number) if current else None
        boxes = {key: leaves[key] for key in map(str, visited) if key in leaves}
        passed = rays.stretches(moment, boxes | ({name: current.box} if name else {}), name)
    ray_cells.draw_cells(moment, board, leaves, passed)
    queue: list[str | Polygon] = [f"cell {node.number}" for node in waiting]
    if current:
        ray_cells.draw_current_cell(board, current.box, "this cell")
        _draw_plane(board, current)
        queue[:0] = [] if current.children else rays.untested(moment, current.polygons)
    rays.key_visited(board, visited)
    rays.draw_search(moment, board, queue, passed, "nodes visited")


def _draw_plane(board: Board, node: Node) -> None:
    if node.plane and len(ends := board.slice.plane_line(node.plane, node.box)) == 2:
        color = board.key(board.theme.good, "its plane")
        board.slice_floor.line(ends, color, 2.2)
        x, y = min(ends, key=sum)
        board.slice.label((x - 28, y), node.cut, color)


DIAGRAM = rays.diagram("The kd-tree: a plane at each fork, a list at each leaf", draw)
