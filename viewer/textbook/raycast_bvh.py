"""Ray casting through a bounding volume hierarchy (Rubin and Whitted, 1980).

Idea:  put a box around all the polygons, halve them, and do the same for each half. A ray opens
       only the boxes that it meets, the nearer half first, and none behind its best hit.
Cost:  about log n boxes a ray. Each polygon is listed once.
Fails: where boxes overlap: a hit in one does not end the search, as another may hold a nearer.
"""

from dataclasses import dataclass, field
from math import inf

from viewer.textbook.geometry import Box, Camera, Picture, Polygon, Ray, Step, Steps

LEAF_SIZE = 1
Found = dict[Polygon, float]  # each polygon that a ray was tested against: its t, or inf


@dataclass
class Node:
    number: int  # the children of k are 2k and 2k + 1
    box: Box
    polygons: list[Polygon]  # none, once it is split
    axis: int = 0
    children: list["Node"] = field(default_factory=list)  # low along the axis, then high


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    if not polygons:
        return
    root = enclose(1, polygons)
    yield from split(root)
    tests = visits = 0
    for x, y in picture.pixels():
        ray, found, visited = camera.ray(x, y), Found(), list[int]()
        yield from search(root, ray, found, visited)
        if hits := [polygon for polygon in found if found[polygon] < inf]:
            nearest = min(hits, key=lambda hit: found[hit])
            picture.paint(x, y, nearest)
            yield Step(f"{nearest} is the nearest hit, so pixel ({x}, {y}) shows it.", "paint")
        else:
            yield Step(f"The ray hit nothing, so pixel ({x}, {y}) stays empty.", "empty")
        tests, visits = tests + len(found), visits + len(visited)


def enclose(number: int, polygons: list[Polygon]) -> Node:
    return Node(number, Box.around(c for polygon in polygons for c in polygon.corners), polygons)


def split(node: Node) -> Steps[None]:
    if len(node.polygons) <= LEAF_SIZE:
        return
    low, high = Box.around(polygon.centre for polygon in node.polygons)
    node.axis = max(range(3), key=lambda axis: high[axis] - low[axis])
    row = sorted(node.polygons, key=lambda polygon: polygon.centre[node.axis])
    half, k = len(row) // 2, node.number
    node.polygons, node.children = [], [enclose(2 * k, row[:half]), enclose(2 * k + 1, row[half:])]
    why = f"The {len(row)} polygons of box {k} are spread most along {'xyz'[node.axis]}"
    yield Step(f"{why}: sort them that way, and put a box around each half.", "split")
    for child in node.children:
        yield from split(child)


def search(root: Node, ray: Ray, found: Found, visited: list[int]) -> Steps[None]:
    stack = [root]
    while stack:
        node = stack.pop()
        visited.append(node.number)
        span, best = ray.through(node.box), min(found.values(), default=inf)
        if span is None:
            yield Step(f"The ray misses box {node.number}, so skip all that is in it.", "outside")
            continue
        enters = f"The ray enters box {node.number} at t = {span[0]:.3g}"
        if span[0] > best:
            yield Step(f"{enters}, behind the hit at {best:.3g}, so skip it.", "behind")
            continue
        # The half that comes first in the ray's direction goes on top.
        stack += node.children if ray.direction[node.axis] < 0 else node.children[::-1]
        yield Step(f"{enters}, with no hit before that, so open it.", "inside")
        yield from test(node.polygons, ray, found)


def test(polygons: list[Polygon], ray: Ray, found: Found) -> Steps[None]:
    for polygon in polygons:
        t = ray.hits(polygon)
        found[polygon] = inf if t is None else t
        if t is None:
            yield Step(f"The ray misses {polygon}.", "miss")
        else:
            yield Step(f"The ray hits {polygon} at t = {t:.3g}.", "hit")
