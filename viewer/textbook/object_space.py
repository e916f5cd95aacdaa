"""Polygon clipping, in the manner of Weiler and Atherton (1977).

Idea:  cut each polygon by every other that may be in front of it. What lies inside the cutter's
       outline and behind its plane is thrown away. The pieces that are left never overlap.
Cost:  up to every pair of polygons, whatever the size of the picture. The pieces multiply.
Fails: with glass, as it keeps one surface at each point.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from viewer.textbook.geometry import (
    BEHIND,
    IN_FRONT,
    Camera,
    Picture,
    Plane,
    Point,
    Polygon,
    Step,
    Steps,
)

Names = Iterator[str]  # for new pieces
SLIVER = 1e-5  # of a pixel's area: anything smaller comes from rounding


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    polygons = [set_back(flat, k * 1e-11) for k, flat in enumerate(camera.project_all(polygons))]
    for polygon in polygons:
        cutters = [other for other in polygons if other is not polygon and may_hide(other, polygon)]
        pieces, names = [polygon], (polygon.numbered(k).name for k in count())
        yield Step(f"Take {polygon}. By position and depth, {listed(cutters)} may hide it.", "take")
        for cutter in cutters:
            waiting = pieces.copy()
            while waiting:
                yield from clip(waiting.pop(0), cutter, pieces, names)
        for piece in pieces:
            picture.fill(piece)
        yield Step(f"{polygon} is finished, so paint what is left: {listed(pieces)}.", "paint")


def clip(piece: Polygon, cutter: Polygon, pieces: list[Polygon], names: Names) -> Steps[None]:
    inside, outside = divide(piece, walls_of(cutter))
    hidden, nearer = divide(inside, [facing_the_eye(cutter.plane)])
    if is_sliver(inside):
        yield Step(f"{piece} is outside the outline of {cutter}, so it stays whole.", "outside")
    elif is_sliver(hidden):
        yield Step(f"Where they overlap, {piece} is in front of {cutter}: it stays.", "in front")
    else:
        left = [replace(part, name=next(names)) for part in outside + nearer]
        pieces[pieces.index(piece) : pieces.index(piece) + 1] = left
        how = "passes through" if nearer else "lies partly behind" if left else "is wholly behind"
        kind = "pierce" if nearer else "cut" if left else "hidden"
        yield Step(f"{piece} {how} {cutter}: drop what is hidden, and keep {listed(left)}.", kind)


def divide(polygon: Polygon, planes: list[Plane]) -> tuple[Polygon, list[Polygon]]:
    """The part that is behind all the planes, and the convex parts cut off on the way to it."""
    rest = []
    for plane in planes:
        rest.append(polygon.part(IN_FRONT, plane))
        polygon = polygon.part(BEHIND, plane)
    return polygon, [part for part in rest if not is_sliver(part)]


def walls_of(cutter: Polygon) -> list[Plane]:
    """A plane through each edge along the line of sight, facing outwards."""
    sight = Point(0, 0, 1 if cutter.plane.normal.z > 0 else -1)
    edges = [(a, b - a) for _, a, b in cutter.edges if math.dist(a[:2], b[:2]) > 1e-9]
    return [Plane(start, along.cross(sight)) for start, along in edges]


def facing_the_eye(plane: Plane) -> Plane:
    x, y, z = plane.normal
    return Plane(plane.point, plane.normal if z < 0 else Point(-x, -y, -z))


def may_hide(cutter: Polygon, polygon: Polygon) -> bool:
    """Whether their rectangles overlap, and the cutter begins before the polygon ends."""
    ahead, back = polygon.box.high - cutter.box.low, cutter.box.high - polygon.box.low
    return min(ahead.x, ahead.y, ahead.z, back.x, back.y) > 0


def set_back(polygon: Polygon, hair: float) -> Polygon:
    """Exactly flat, and a hair farther off, so that the first of several in one plane shows."""
    corners = tuple(Point(x, y, polygon.depth_at(x, y) + hair) for x, y, _ in polygon.corners)
    return replace(polygon, corners=corners, plane=polygon.plane._replace(point=corners[0]))


def is_sliver(polygon: Polygon) -> bool:
    return polygon.area * abs(polygon.plane.normal.z) < SLIVER


def listed(polygons: list[Polygon]) -> str:
    more = f" and {len(polygons) - 4} more" if len(polygons) > 4 else ""
    return ", ".join(map(str, polygons[:4])) + more or "nothing"
