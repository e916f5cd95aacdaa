"""Area subdivision (Warnock, 1969).

Idea:  paint an area at once if it is simple. If it is not, quarter it and ask again.
Cost:  areas crowd along the edges and crossings that lie over another polygon, down to pixels.
Fails: never in the picture, but on a fine mesh there are as many areas as pixels.
"""

from dataclasses import dataclass, field
from itertools import pairwise, product

from viewer.textbook.geometry import Camera, Edge, Picture, Polygon, Step, Steps

SURROUNDING, OVERLAPPING, INSIDE, OUTSIDE = "surrounding", "overlapping", "inside", "outside"
Area = tuple[int, int, int, int]  # left, top, right, bottom; the last two lie just beyond it


@dataclass(eq=False)
class Node:
    area: Area
    shows: Polygon | None = None
    children: list["Node"] = field(default_factory=list)


def draw(polygons: list[Polygon], camera: Camera, picture: Picture, drop_hidden: bool) -> Steps:
    tree = Node((0, 0, picture.width, picture.height))
    yield from examine(tree, camera.project_all(polygons), picture, drop_hidden)


def examine(node: Node, polygons: list[Polygon], picture: Picture, drop: bool) -> Steps[None]:
    left, top, right, bottom = area = node.area
    classes = {polygon: classify(polygon, area) for polygon in polygons}
    present = [polygon for polygon in polygons if classes[polygon] != OUTSIDE]
    front = nearest([p for p in present if classes[p] == SURROUNDING], left, top)
    unhidden = [p for p in present if not front or p is front or not hides(front, p, area)]
    place = f"the {right - left} by {bottom - top} area at ({left}, {top})"
    yield Step(f"Class each polygon against {place}, to see if it is simple.", "classify")
    yield from decide(node, present, front if unhidden == [front] else None, picture)
    for child in node.children:
        yield from examine(child, unhidden if drop else present, picture, drop)


def decide(node: Node, present: list[Polygon], hider: Polygon | None, on: Picture) -> Steps[None]:
    left, top, right, bottom = node.area
    if not present:
        yield Step("Every polygon is outside, so the area stays background.", "empty")
    elif len(present) == 1:
        paint(node, present[0], on)
        yield Step(f"Only {node.shows} reaches the area, so paint its part of it.", "single")
    elif hider:
        paint(node, hider, on)
        yield Step(f"{hider} surrounds the area and hides the rest, so fill it.", "surrounder")
    elif right - left == bottom - top == 1:
        paint(node, nearest([p for p in present if p.covers(left, top)], left, top), on)
        yield Step(f"This is one pixel, and its centre shows {node.shows or 'nothing'}.", "pixel")
    else:
        node.children = [Node(quarter) for quarter in quarters(node.area)]
        yield Step(f"{len(present)} polygons, and no surrounder hides the rest: divide.", "split")


def classify(polygon: Polygon, area: Area) -> str:
    (left, top), *_, (right, bottom) = corners(area)
    if all(left <= x <= right and top <= y <= bottom for x, y, _ in polygon.box):
        return INSIDE
    if any(enters(edge, area) for edge in polygon.edges):
        return OVERLAPPING
    return SURROUNDING if polygon.covers(*area[:2]) else OUTSIDE  # with no edge, one point tells


def enters(edge: Edge, area: Area) -> bool:
    """Their rectangles must meet, and the edge's line must pass between the area's corners."""
    (left, top), *_, (right, bottom) = points = corners(area)
    _, (x0, y0, _), (x1, y1, _) = edge
    if max(x0, x1) <= left or min(x0, x1) >= right or max(y0, y1) <= top or min(y0, y1) >= bottom:
        return False
    sides = [(x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for x, y in points]
    return min(sides) < 0 < max(sides)


def hides(surrounder: Polygon, other: Polygon, area: Area) -> bool:
    """It does if the other's plane is behind it at all four corners, or all of the other is."""
    begins = round(other.box.low.z, 12), other.face
    pairs = [(depth(surrounder, *c), depth(other, *c)) for c in corners(area)]
    return all(own < its for own, its in pairs) or all(own < begins for own, _ in pairs)


def nearest(polygons: list[Polygon], x: int, y: int) -> Polygon | None:
    return min(polygons, key=lambda polygon: depth(polygon, x, y), default=None)


def depth(polygon: Polygon, x: float, y: float) -> tuple[float, int]:
    return round(polygon.depth_at(x, y), 12), polygon.face  # in one plane, the first is nearer


def paint(node: Node, polygon: Polygon | None, picture: Picture) -> None:
    node.shows, (left, top, right, bottom) = polygon, node.area
    for x, y in product(range(left, right), range(top, bottom)):
        if polygon and polygon.covers(x, y):
            picture.paint(x, y, polygon)


def corners(area: Area) -> list[tuple[float, float]]:
    left, top, right, bottom = (side - 0.5 for side in area)
    return [(left, top), (right, top), (left, bottom), (right, bottom)]


def quarters(area: Area) -> list[Area]:
    left, top, right, bottom = area
    xs, ys = (sorted({a, (a + b + 1) // 2, b}) for a, b in ((left, right), (top, bottom)))
    return [(x0, y0, x1, y1) for y0, y1 in pairwise(ys) for x0, x1 in pairwise(xs)]
