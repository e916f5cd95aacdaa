"""The scan-line method (Wylie, Romney, Evans and Erdahl, 1967; Watkins, 1970).

Idea:  along a line, what shows changes only at an edge, or where two polygons pass through each
       other. So keep the edges that cross the line sorted, and decide once for each span.
Cost:  a sort of the active edges on each line, and depths only where several flags are on.
Fails: never in the picture, but on a fine mesh the spans shrink to pixels and nothing is saved.
"""

import math
from dataclasses import dataclass
from itertools import zip_longest

from viewer.textbook.geometry import Camera, Picture, Polygon, Step, Steps


@dataclass(eq=False)
class Entry:
    name: str
    polygon: Polygon
    lines: range  # that the edge crosses
    x: float  # where it crosses the current one, or its first
    dx: float  # from each line to the next


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    flags = dict.fromkeys(camera.project_all(polygons), False)
    edge_table = make_edge_table(list(flags))
    active: list[Entry] = []
    for y in range(picture.height):
        staying, joining = [edge for edge in active if y in edge.lines], edge_table.get(y, [])
        for edge in staying:
            edge.x += edge.dx
        change = f"{len(active) - len(staying)} out, {len(staying)} moved by dx, {len(joining)} in"
        active = sorted(staying + joining, key=lambda edge: edge.x)
        yield Step(f"Line {y}: update the active edges ({change}), and sort them by x.", "line")
        yield from scan(y, active, flags, picture)


def scan(y: int, active: list[Entry], flags: dict[Polygon, bool], picture: Picture) -> Steps[None]:
    for edge, following in zip_longest(active, active[1:]):
        flags[edge.polygon] = not flags[edge.polygon]
        verb, flag = ("enters", "on") if flags[edge.polygon] else ("leaves", "off")
        yield Step(f"At {edge.name} the line {verb} {edge.polygon}: its flag goes {flag}.", flag)
        if following and (span := picture.between(edge.x, following.x)):
            yield from fill(y, span, [polygon for polygon in flags if flags[polygon]], picture)


def fill(y: int, span: range, on: list[Polygon], picture: Picture) -> Steps[None]:
    pixels = f"pixels {span[0]} to {span[-1]}" if len(span) > 1 else f"pixel {span[0]}"
    if not on:
        yield Step(f"No flag is on, so the background stays in {pixels}.", "background")
    elif len(on) == 1:
        paint(y, span, on[0], picture)
        yield Step(f"Only {on[0]} has its flag on: paint {pixels} with no depth test.", "alone")
    else:
        yield from compare(y, span, on, picture, f"{len(on)} flags are on at {pixels}")


def compare(y: int, span: range, on: list[Polygon], picture: Picture, case: str) -> Steps[None]:
    left, right = (min(on, key=lambda p: depth(p, x, y)) for x in (span[0], span[-1]))
    if left is right:  # planes are flat, so it is nearest in between too
        paint(y, span, left, picture)
        yield Step(f"{case}: {left} is nearest at both ends, so paint it.", "nearest")
        return
    lead, lag = (abs(depth(left, x, y) - depth(right, x, y)) for x in (span[0], span[-1]))
    cut = min(math.floor((len(span) - 1) * lead / (lead + lag)) + 1, len(span) - 1)
    ends = f"{left} is nearest at the left end and {right} at the right"
    yield Step(f"{case}: {ends}, so split the span where they cross.", "split")
    for part in (span[:cut], span[cut:]):
        yield from fill(y, part, on, picture)


def depth(polygon: Polygon, x: int, y: int) -> float:
    return round(polygon.depth_at(x, y), 12)  # so that polygons in one plane tie


def paint(y: int, span: range, polygon: Polygon, picture: Picture) -> None:
    for x in span:
        picture.paint(x, y, polygon)


def make_edge_table(polygons: list[Polygon]) -> dict[int, list[Entry]]:
    """The edges by their first line. One that crosses no line, such as a level one, is left out."""
    table: dict[int, list[Entry]] = {}
    for polygon in polygons:
        for edge in polygon.edges:
            top, bottom = sorted((edge.start.y, edge.end.y))
            if lines := Picture.rows_between(top, bottom):
                entry = Entry(edge.name or "a cut", polygon, lines, edge.x_at(lines[0]), edge.slope)
                table.setdefault(lines[0], []).append(entry)
    return table
