"""Ray casting through a kd-tree (Bentley, 1975; Kaplan, 1985).

Idea:  halve the polygons by a plane across one axis, and each side again. A ray takes the near
       side of a plane first, and the far side only if it gets there without a hit.
Cost:  about log n planes a ray.
Fails: on long slanted polygons, which no such plane can fence in: many cells list them.
"""

from dataclasses import dataclass, field
from math import dist, inf

from viewer.textbook.geometry import AXES, Box, Camera, Picture, Plane, Polygon, Ray, Step, Steps

LEAF_SIZE, MOST_LEVELS = 2, 10
Found = dict[Polygon, float]  # each polygon that a ray was tested against: its t, or inf


@dataclass
class Node:
    number: int  # the children of k are 2k and 2k + 1
    box: Box
    polygons: list[Polygon]
    cut: str = ""  # its plane, such as "x = 2"
    plane: Plane | None = None
    children: list["Node"] = field(default_factory=list)  # low along the axis, then high


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    if not polygons:
        return
    box = Box.around(corner for polygon in polygons for corner in polygon.corners)
    root = Node(1, box.grown(dist(*box) * 1e-6), polygons)  # so that a flat scene has a volume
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


def split(node: Node) -> Steps[None]:
    if len(node.polygons) <= LEAF_SIZE or node.number >= 2**MOST_LEVELS:
        return
    centres = [polygon.within(node.box).centre for polygon in node.polygons]
    low, high = Box.around(centres)
    axis = max(range(3), key=lambda axis: high[axis] - low[axis])
    row, half = sorted(centre[axis] for centre in centres), (len(centres) + 1) // 2
    name, place = "xyz"[axis], (row[half - 1] + row[half]) / 2
    below, above = (corner._replace(**{name: place}) for corner in node.box[::-1])
    sides = [Box(node.box.low, below), Box(above, node.box.high)]
    lists = [[polygon for polygon in node.polygons if polygon.within(s).corners] for s in sides]
    if node.polygons not in lists:  # or else the plane would part nothing
        node.cut, node.plane = f"{name} = {place:.3g}", Plane(above, AXES[axis])
        node.children = [Node(2 * node.number + k, sides[k], lists[k]) for k in (0, 1)]
        why = f"The {len(row)} polygons of cell {node.number} are spread most along {name}"
        yield Step(f"{why}: cut it between the middle ones, at {node.cut}.", "split")
        for child in node.children:
            yield from split(child)


def search(root: Node, ray: Ray, found: Found, visited: list[int]) -> Steps[None]:
    stack = [(root, *span)] if (span := ray.through(root.box)) else []
    while stack:
        node, enter, leave = stack.pop()
        visited.append(node.number)
        if node.plane is None:
            if (yield from visit(node, enter, leave, ray, found)):
                return
        elif enter < (t := ray.reaches(node.plane)) < leave:
            near, far = node.children[:: 1 if ray.direction.dot(node.plane.normal) > 0 else -1]
            stack += [(far, t, leave), (near, enter, t)]
            order = f"{near.number} comes first, and {far.number} waits"
            yield Step(f"The ray crosses {node.cut} at t = {t:.3g}: cell {order}.", "both sides")
        else:
            only = node.children[node.plane.height_of(ray.at((enter + leave) / 2)) > 0]
            stack.append((only, enter, leave))
            stays = f"In cell {node.number} the ray does not cross {node.cut}"
            yield Step(f"{stays}, so only cell {only.number} matters.", "one side")


def visit(cell: Node, enter: float, leave: float, ray: Ray, found: Found) -> Steps[bool]:
    """Whether the search can stop. A polygon that an earlier cell listed is not tested again."""
    new = [polygon for polygon in cell.polygons if polygon not in found]
    holds = f"has {len(new) or 'none'} of its polygons untested" if cell.polygons else "is empty"
    stretch = f"From t = {enter:.3g} to {leave:.3g}"
    yield Step(f"{stretch} the ray is in cell {cell.number}, which {holds}.", "cell")
    yield from test(new, ray, found)
    best = min(found.values(), default=inf)
    if best <= leave:
        yield Step(f"The hit at t = {best:.3g} is in this cell, so none is nearer: stop.", "stop")
    elif best < inf and cell.polygons:
        yield Step(f"The hit at t = {best:.3g} is beyond this cell, so go on looking.", "beyond")
    return best <= leave


def test(polygons: list[Polygon], ray: Ray, found: Found) -> Steps[None]:
    for polygon in polygons:
        t = ray.hits(polygon)
        found[polygon] = inf if t is None else t
        if t is None:
            yield Step(f"The ray misses {polygon}.", "miss")
        else:
            yield Step(f"The ray hits {polygon} at t = {t:.3g}.", "hit")
