"""Ray casting through a BSP tree (Naylor and Thibault, 1986).

Idea:  divide the scene by one polygon's plane, and each side again. A ray takes the near side, the
       polygons in the plane, then the far side, so the first hit that it finds is the nearest.
Cost:  about log n planes a ray, if the tree is balanced. No polygon reaches beyond its own cell.
Fails: planes run on past their polygons, so they cut others, and rays cross them for nothing.
"""

from dataclasses import dataclass, field
from math import inf

from viewer.textbook.geometry import (
    BEHIND,
    IN_FRONT,
    ON,
    Camera,
    Picture,
    Polygon,
    Ray,
    Step,
    Steps,
)

Found = dict[Polygon, float]  # each polygon that a ray was tested against: its t, or inf


@dataclass
class Node:
    polygons: list[Polygon]  # once it is split, only those in the plane of the first
    sides: dict[str, "Node"] = field(default_factory=dict)  # those that hold anything


Stretch = tuple[Node | None, float, float]  # a node, and the t from and to which a ray is in it


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    if not polygons:
        return
    root = Node(polygons)
    yield from split(root)
    tests = visits = 0
    for x, y in picture.pixels():
        ray, found, visited = camera.ray(x, y), Found(), list[Polygon]()
        yield from search(root, ray, found, visited)
        if hits := [polygon for polygon in found if found[polygon] < inf]:
            nearest = min(hits, key=lambda hit: found[hit])
            picture.paint(x, y, nearest)
            yield Step(f"{nearest} is the nearest hit, so pixel ({x}, {y}) shows it.", "paint")
        else:
            yield Step(f"The ray hit nothing, so pixel ({x}, {y}) stays empty.", "empty")
        tests, visits = tests + len(found), visits + len(visited)


def split(node: Node) -> Steps[None]:
    first, *others = node.polygons
    if not others:
        return
    node.polygons = [first]
    pieces = [piece for polygon in others for piece in polygon.cut_by(first.plane)]
    for piece, side in pieces:
        home = node if side == ON else node.sides.setdefault(side, Node([]))
        home.polygons.append(piece)
    cuts = f", and cuts {len(pieces) - len(others)} of them" if len(pieces) > len(others) else ""
    yield Step(f"{first} is first in its list: its plane sorts the others{cuts}.", "split")
    for side in sorted(node.sides):
        yield from split(node.sides[side])


def search(root: Node, ray: Ray, found: Found, visited: list[Polygon]) -> Steps[None]:
    stack: list[Stretch] = [(root, ray.near, ray.far)]
    while stack:
        node, enter, leave = stack.pop()
        if node and enter < leave:
            visited.append(node.polygons[0])
            yield from divide(node, enter, leave, ray, stack)
        elif node:  # a stretch of no length is where the ray crosses the node's plane
            yield from test(node.polygons, ray, found)
            if min(found.values()) < inf:
                yield Step("All that is nearer has been searched, so stop at this hit.", "stop")
                return


def divide(node: Node, enter: float, leave: float, ray: Ray, stack: list[Stretch]) -> Steps[None]:
    first = node.polygons[0]
    t = ray.reaches(first.plane)
    crosses = enter < t < leave
    height = first.plane.height_of(ray.at((enter + (t if crosses else leave)) / 2))
    near, far = (IN_FRONT, BEHIND) if height > 0 else (BEHIND, IN_FRONT)
    if crosses:
        stack += [(node.sides.get(far), t, leave), (node, t, t), (node.sides.get(near), enter, t)]
        order = f"take whatever is {near} it, then {first}, then whatever is {far} it"
        yield Step(f"The ray crosses the plane of {first} at t = {t:.3g}: {order}.", "both sides")
    else:
        stack.append((node.sides.get(near), enter, leave))
        stays = f"From t = {enter:.3g} to {leave:.3g} the ray stays {near} the plane of {first}"
        yield Step(f"{stays}, so skip {first} and the other side.", "one side")


def test(polygons: list[Polygon], ray: Ray, found: Found) -> Steps[None]:
    for polygon in polygons:
        t = ray.hits(polygon)
        found[polygon] = inf if t is None else t
        if t is None:
            yield Step(f"The ray misses {polygon}.", "miss")
        else:
            yield Step(f"The ray hits {polygon} at t = {t:.3g}.", "hit")
