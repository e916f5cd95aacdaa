"""Hidden-line removal, in the manner of Roberts (1963).

Idea:  an edge can vanish or reappear only where it crosses a polygon's outline or passes through
       its plane. Find those points, and take away each stretch between them that is behind it.
Cost:  up to every edge against every polygon, whatever the size of the picture.
Fails: to draw the line where two polygons pass through each other, as that is no edge.
"""

from collections.abc import Iterator
from itertools import pairwise

from viewer.textbook.geometry import Box, Camera, Edge, Picture, Point, Polygon, Ray, Step, Steps

Spans = list[tuple[float, float]]  # stretches of an edge's line on the screen, which runs 0 to 1
HAIR = 1e-7  # anything shorter comes from rounding


def draw(polygons: list[Polygon], camera: Camera, picture: Picture, hidden: str) -> Steps[None]:
    flats = {polygon: flat for polygon in polygons if (flat := camera.project(polygon)).corners}
    edges = list(edges_in_view(polygons, camera))
    for edge, line, owner in edges:
        cutters = [flat for polygon, flat in flats.items() if may_hide(polygon, flat, edge, line)]
        visible, suspects = [(0.0, 1.0)], f"{len(cutters) or 'none'} of the polygons"
        yield Step(f"Take edge {edge}. By position and depth, {suspects} may hide it.", "take")
        for cutter in cutters:
            if visible:
                visible = yield from clip(edge, line, visible, cutter)
        plot(line, visible, owner, picture, dashes=hidden == "dashed")
        yield Step(f"Draw what is left of {edge}: {length(visible):.0%} of its length.", "draw")


def clip(edge: Edge, line: Ray, before: Spans, cutter: Polygon) -> Steps[Spans]:
    t = line.reaches(cutter.plane)
    piercing = [t] if HAIR < t < 1 - HAIR and is_over(cutter, line.at(t)) else []
    marks, visible = sorted({0.0, 1.0, *crossings(line, cutter), *piercing}), before
    for start, stop in pairwise(marks):
        middle = line.at((start + stop) / 2)
        if is_over(cutter, middle) and cutter.depth_at(middle.x, middle.y) < middle.z:
            rest = (part for a, b in visible for part in ((a, min(b, start)), (max(a, stop), b)))
            visible = [(a, b) for a, b in rest if b - a > HAIR]
    lost, how = length(before) - length(visible), "passes through" if piercing else "runs behind"
    if lost > HAIR:
        yield Step(f"{edge} {how} {cutter}, and loses {lost:.0%} of its length.", "cut")
    else:
        yield Step(f"{cutter} hides nothing that is left of {edge}, so nothing changes.", "clear")
    return visible


def crossings(line: Ray, cutter: Polygon) -> Iterator[float]:
    """Where the line crosses the cutter's outline in the picture."""
    for _, a, b in cutter.edges:
        here, there = (line.direction.cross(corner - line.origin).z for corner in (a, b))
        if here != there and min(here, there) <= HAIR and max(here, there) >= -HAIR:
            t = (a - line.origin).cross(b - a).z / (there - here)
            if HAIR < t < 1 - HAIR:
                yield t


def is_over(cutter: Polygon, point: Point) -> bool:
    """Its outline counts too, so that nothing shows through the seam between two cutters."""
    return any(cutter.covers(point.x + hair, point.y + 0.37 * hair) for hair in (HAIR, -HAIR))


def may_hide(polygon: Polygon, flat: Polygon, edge: Edge, line: Ray) -> bool:
    """Whether the edge leaves the polygon's plane, and is somewhere in or behind its box."""
    height = max(abs(polygon.plane.height_of(end)) for end in (edge.start, edge.end))
    behind = Box(flat.box.low, flat.box.high._replace(z=1)).grown(HAIR)
    enter, leave = line.through(behind) or (0, 0)
    return height > polygon.plane.thickness and leave - enter > HAIR


def edges_in_view(polygons: list[Polygon], camera: Camera) -> Iterator[tuple[Edge, Ray, Polygon]]:
    """Each once, however many polygons share it, with its line on the screen and one of those."""
    once: dict[frozenset[Point], tuple[Edge, Polygon]] = {}
    for edge, owner in ((edge, p) for p in polygons for edge in p.edges if edge.name):
        once.setdefault(frozenset((edge.start, edge.end)), (edge, owner))
    depths = Box(Point(0, 0, camera.near), Point(0, 0, camera.far))
    frame = Box(Point(-0.5, -0.5, -1), Point(camera.width - 0.5, camera.height - 0.5, 2))
    for edge, owner in once.values():
        a, b = (Point(0, 0, camera.distance_to(end)) for end in (edge.start, edge.end))
        if edge.start != edge.end and (span := Ray(a, b - a, 0, 1).through(depths)):
            a, b = (camera.to_screen(edge.start.towards(edge.end, t)) for t in span)
            if span := Ray(a, b - a, 0, 1).through(frame):
                a, b = (a.towards(b, t) for t in span)
                yield edge, Ray(a, b - a, 0, 1), owner


def plot(line: Ray, visible: Spans, owner: Polygon, picture: Picture, dashes: bool) -> None:
    """One pixel for each column that it crosses, or for each row if it is steep."""
    axis = 0 if abs(line.direction.x) > abs(line.direction.y) else 1
    start, run = line.origin[axis], line.direction[axis]
    for k in range(round(min(start, start + run)), round(max(start, start + run)) + 1):
        t = min(max((k - start) / run, 0), 1) if run else 0
        x, y = round(line.at(t).x), round(line.at(t).y)
        dash = dashes and k % 3 == 0 and (x, y) not in picture.shown
        inside = 0 <= x < picture.width and 0 <= y < picture.height
        if inside and (dash or any(a <= t <= b for a, b in visible)):
            picture.paint(x, y, owner)


def length(spans: Spans) -> float:
    return sum(stop - start for start, stop in spans)
