"""The scan-line z-buffer.

Idea:  finish the picture one line at a time, so that one line of depths is enough.
Cost:  all the z-buffer's comparisons, and a sort of the polygons by their first line.
Fails: where the z-buffer does. It also needs every polygon before it can begin.
"""

from viewer.textbook.geometry import Camera, Picture, Polygon, Step, Steps

FAR = 1.0


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    waiting = by_first_line(camera.project_all(polygons))
    active: list[Polygon] = []
    for y in range(picture.height):
        staying, joining = [p for p in active if y in lines_of(p)], waiting.pop(y, [])
        change = f"{len(joining)} in, {len(active) - len(staying)} out"
        active = sorted(staying + joining, key=lambda p: p.face)
        depth = [FAR] * picture.width
        yield Step(f"Line {y}: clear the buffer, and update the active list ({change}).", "line")
        for polygon in active:
            yield from scan(polygon, y, depth, picture)


def scan(polygon: Polygon, y: int, depth: list[float], picture: Picture) -> Steps[None]:
    z, dz = 0.0, polygon.depth_at(1, y) - polygon.depth_at(0, y)
    columns = picture.columns_of(polygon, y)
    for x in columns:
        follows = x - 1 in columns  # then one addition finds the depth
        z, stored = z + dz if follows else polygon.depth_at(x, y), depth[x]
        found = f"{polygon}'s depth " + (f"changes by {dz:+.2f} to" if follows else "starts at")
        compared = f"At ({x}, {y}), {found} {z:.2f}, and the buffer has {stored:.2f}"
        if z < stored:
            depth[x] = z
            picture.paint(x, y, polygon)
            yield Step(f"{compared}: {polygon} is nearer, so store it and paint.", "passed")
        else:
            yield Step(f"{compared}: {polygon} is no nearer, so nothing changes.", "failed")


def by_first_line(polygons: list[Polygon]) -> dict[int, list[Polygon]]:
    buckets: dict[int, list[Polygon]] = {}
    for polygon in polygons:
        if lines := lines_of(polygon):
            buckets.setdefault(lines.start, []).append(polygon)
    return buckets


def lines_of(polygon: Polygon) -> range:
    return Picture.rows_between(polygon.box.low.y, polygon.box.high.y)
