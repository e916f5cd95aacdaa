"""The binary space-partitioning tree (Fuchs, Kedem and Naylor, 1980).

Idea:  divide the scene by one polygon's plane, and each side again. Nothing on the far side of a
       plane can hide anything on the eye's side, so paint the far side first.
Cost:  the tree is built once, and cuts polygons. Any view is then one walk, with no sorting.
Fails: when anything moves, as the tree must be built again.
"""

from dataclasses import dataclass, field
from random import Random

from viewer.textbook.geometry import BEHIND, IN_FRONT, ON, Camera, Picture, Polygon, Step, Steps


@dataclass
class Node:
    root: Polygon  # its plane divides the rest
    polygons: list[Polygon] = field(default_factory=list)  # all that lie in that plane
    back: "Node | None" = None
    front: "Node | None" = None


def draw(polygons: list[Polygon], camera: Camera, picture: Picture, root: str) -> Steps[None]:
    tree = yield from build(polygons, rule=root)
    yield Step("The tree is built, with no use of the eye. Now walk it from the top.", "built")
    yield from paint(tree, camera, picture)


def build(polygons: list[Polygon], rule: str) -> Steps[Node | None]:
    if not polygons:
        return None
    root, why = choose_root(polygons, rule)
    node, behind, in_front = Node(root, [root]), list[Polygon](), list[Polygon]()
    yield Step(f"{root} becomes a node, as {why}.", "root")
    for polygon in (other for other in polygons if other is not root):
        for piece, side in polygon.cut_by(root.plane):
            {BEHIND: behind, ON: node.polygons, IN_FRONT: in_front}[side].append(piece)
            cut = "" if piece is polygon else f"The plane cuts {polygon} in two. "
            yield Step(f"{cut}{piece} lies {side} the plane of {root}.", "side")
    node.back = yield from build(behind, rule)
    node.front = yield from build(in_front, rule)
    return node


def paint(node: Node | None, camera: Camera, picture: Picture) -> Steps[None]:
    if node is None:
        return
    side = IN_FRONT if camera.is_in_front_of(node.root.plane) else BEHIND
    far, near = (node.back, node.front) if side == IN_FRONT else (node.front, node.back)
    if far or near:
        first, last = ("back", "front") if side == IN_FRONT else ("front", "back")
        order = f"its {first} side, then {node.root}, then its {last} side"
        yield Step(f"The eye is {side} the plane of {node.root}, so paint {order}.", "eye")
    yield from paint(far, camera, picture)
    for polygon in node.polygons:
        picture.fill(camera.project(polygon))
        yield Step(f"Nothing beyond {polygon} is left to paint, so it goes on top.", "paint")
    yield from paint(near, camera, picture)


def choose_root(polygons: list[Polygon], rule: str) -> tuple[Polygon, str]:
    def cuts(root: Polygon) -> int:
        return sum(len(other.sides_of(root.plane)) == 2 for other in polygons)

    if len(polygons) == 1:
        return polygons[0], "it is alone in its list"
    if rule == "first":
        return polygons[0], "it is the first of its list"
    if rule == "random":
        return Random(len(polygons)).choice(polygons), "it was drawn by lot"
    best = min(polygons[:10], key=cuts)  # trying a few does nearly as well as trying all
    return best, f"its plane cuts the fewest others ({cuts(best)})"
