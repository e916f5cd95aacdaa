"""The depth buffer (Catmull, Straßer, 1974).

Idea:  remember the nearest depth so far at each pixel, and paint only what is nearer still.
Cost:  one comparison for each pixel of each polygon, hidden or not, and a depth for each pixel.
Fails: where two surfaces are too close for the buffer to tell apart, and with glass.
"""

from viewer.textbook.geometry import Camera, Picture, Polygon, Step, Steps

FAR = 1.0


def draw(polygons: list[Polygon], camera: Camera, picture: Picture, quadrants: bool) -> Steps[None]:
    for part in quarters(picture) if quadrants else [list(picture.pixels())]:
        depth = dict.fromkeys(part, FAR)
        for polygon in camera.project_all(polygons):
            yield from scan(polygon, depth, picture)


def scan(polygon: Polygon, depth: dict[tuple[int, int], float], picture: Picture) -> Steps[None]:
    for x, y in picture.pixels_of(polygon):
        if (x, y) not in depth:  # it waits for its own quadrant
            continue
        z, stored = polygon.depth_at(x, y), depth[x, y]
        compared = f"At ({x}, {y}), {polygon} has depth {z:.2f} and the buffer {stored:.2f}"
        if z < stored:
            depth[x, y] = z
            picture.paint(x, y, polygon)
            yield Step(f"{compared}: {polygon} is nearer, so store it and paint.", "passed")
        else:
            yield Step(f"{compared}: {polygon} is no nearer, so nothing changes.", "failed")


def quarters(picture: Picture) -> list[list[tuple[int, int]]]:
    """Drawing the picture in four passes takes a quarter of the depth memory."""
    parts: list[list[tuple[int, int]]] = [[], [], [], []]
    for x, y in picture.pixels():
        parts[(2 * x >= picture.width) + 2 * (2 * y >= picture.height)].append((x, y))
    return parts
