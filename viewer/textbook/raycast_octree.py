"""Ray casting through an octree (Glassner, 1984).

Idea:  cut a cube into eight wherever it holds many polygons. A ray takes the octants in the order
       that it meets them, and stops in the first cell that has a hit inside it.
Cost:  about log n levels for each of a few cells. Empty space is crossed in large cells.
Fails: its cuts ignore where the polygons are, so many cuts part nothing, and only copy lists.
"""

from dataclasses import dataclass, field
from math import inf

from viewer.textbook.geometry import Box, Camera, Picture, Polygon, Ray, Step, Steps

Found = dict[Polygon, float]  # each polygon that a ray was tested against: its t, or inf


@dataclass
class Node:
    path: str  # "5.2" is octant 2 of octant 5. 0 to 3 are where z is high, in reading order
    box: Box
    polygons: list[Polygon]
    children: list["Node"] = field(default_factory=list)

    @property
    def level(self) -> int:
        return (len(self.path) + 1) // 2

    def __str__(self) -> str:
        return f"cell {self.path}" if self.path else "the root"


def draw(
    polygons: list[Polygon], camera: Camera, picture: Picture, depth: int, leaf_size: int
) -> Steps[None]:
    if not polygons:
        return
    root = Node("", Box.around(c for p in polygons for c in p.corners).cube(), polygons)
    yield from split(root, depth, leaf_size)
    tests = visits = 0
    for x, y in picture.pixels():
        ray, found, visited = camera.ray(x, y), Found(), list[str]()
        yield from search(root, ray, found, visited)
        if hits := [polygon for polygon in found if found[polygon] < inf]:
            nearest = min(hits, key=lambda hit: found[hit])
            picture.paint(x, y, nearest)
            yield Step(f"{nearest} is the nearest hit, so pixel ({x}, {y}) shows it.", "paint")
        else:
            yield Step(f"The ray hit nothing, so pixel ({x}, {y}) stays empty.", "empty")
        tests, visits = tests + len(found), visits + len(visited)


def split(node: Node, depth: int, leaf_size: int) -> Steps[None]:
    if len(node.polygons) <= leaf_size or node.level == depth:
        return
    for number in range(8):
        octant = node.box.octants[number ^ 6]  # a box counts its octants upwards in y and z
        inside = [polygon for polygon in node.polygons if polygon.within(octant).corners]
        node.children.append(Node(f"{node.path}.{number}".lstrip("."), octant, inside))
    why = f"{len(node.polygons)} polygons reach into {node}, more than {leaf_size}"
    yield Step(f"{why}: cut it into eight, each with its own list.", "split")
    for child in node.children:
        yield from split(child, depth, leaf_size)


def search(root: Node, ray: Ray, found: Found, visited: list[str]) -> Steps[None]:
    stack = met([root], ray)
    while stack:
        node, enter, leave = stack.pop()
        visited.append(node.path)
        if node.children:
            octants = met(node.children, ray)
            stack += octants[::-1]  # the nearest goes on top
            order = ", then ".join(octant.path for octant, _, _ in octants)
            yield Step(f"Of the eight octants of {node}, the ray meets {order}.", "octants")
        elif (yield from visit(node, enter, leave, ray, found)):
            return


def met(nodes: list[Node], ray: Ray) -> list[tuple[Node, float, float]]:
    """Those that the ray passes through, in order, with the t at which it enters and leaves."""
    spans = [(node, *span) for node in nodes if (span := ray.through(node.box))]
    return sorted(spans, key=lambda span: span[1:])


def visit(cell: Node, enter: float, leave: float, ray: Ray, found: Found) -> Steps[bool]:
    """Whether the search can stop. A polygon that an earlier cell listed is not tested again."""
    new = [polygon for polygon in cell.polygons if polygon not in found]
    holds = f"has {len(new) or 'none'} of its polygons untested" if cell.polygons else "is empty"
    stretch = f"From t = {enter:.3g} to {leave:.3g}"
    yield Step(f"{stretch} the ray is in {cell}, which {holds}.", "cell")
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
