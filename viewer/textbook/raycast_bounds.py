"""Ray casting with bounding volumes (Clark, 1976; Whitted, 1980).

Idea:  put a box or a sphere around each object. A ray that misses it misses all that is inside.
Cost:  one cheap test for each object, then every polygon of the objects that pass.
Fails: where a volume is mostly empty, and with many objects, as every volume is still tested.
"""

from dataclasses import dataclass
from math import dist, inf, sqrt
from typing import NamedTuple

from viewer.textbook.geometry import Box, Camera, Picture, Point, Polygon, Ray, Step, Steps

Found = dict[Polygon, float]  # each polygon that a ray was tested against: its t, or inf


class Sphere(NamedTuple):
    centre: Point
    radius: float


@dataclass
class Bound:
    label: str
    shape: Box | Sphere
    polygons: list[Polygon]


def draw(polygons: list[Polygon], camera: Camera, picture: Picture, volume: str) -> Steps[None]:
    bounds = enclose(polygons, volume)
    yield Step(f"Before any ray is cast, each object gets a {volume} around it.", "built")
    tests = visits = 0
    for x, y in picture.pixels():
        ray, found, visited = camera.ray(x, y), Found(), list[str]()
        yield from search(bounds, ray, found, visited)
        if hits := [polygon for polygon in found if found[polygon] < inf]:
            nearest = min(hits, key=lambda hit: found[hit])
            picture.paint(x, y, nearest)
            yield Step(f"{nearest} is the nearest hit, so pixel ({x}, {y}) shows it.", "paint")
        else:
            yield Step(f"The ray hit nothing, so pixel ({x}, {y}) stays empty.", "empty")
        tests, visits = tests + len(found), visits + len(visited)


def search(bounds: list[Bound], ray: Ray, found: Found, visited: list[str]) -> Steps[None]:
    for bound in bounds:
        visited.append(bound.label)
        span, best = through(ray, bound.shape), min(found.values(), default=inf)
        if span is None:
            yield Step(f"The ray misses {bound.label}, so skip what is inside.", "outside")
            continue
        enters = f"The ray enters {bound.label} at t = {span[0]:.3g}"
        if span[0] > best:
            yield Step(f"{enters}, behind the hit at {best:.3g}, so skip it.", "behind")
        else:
            yield Step(f"{enters}, with no hit before that, so test what is inside.", "inside")
            yield from test(bound.polygons, ray, found)


def test(polygons: list[Polygon], ray: Ray, found: Found) -> Steps[None]:
    for polygon in polygons:
        t = ray.hits(polygon)
        found[polygon] = inf if t is None else t
        if t is None:
            yield Step(f"The ray misses {polygon}.", "miss")
        else:
            yield Step(f"The ray hits {polygon} at t = {t:.3g}.", "hit")


def enclose(polygons: list[Polygon], volume: str) -> list[Bound]:
    bounds = []
    for number, solid in enumerate(dict.fromkeys(polygon.solid for polygon in polygons), 1):
        own = [polygon for polygon in polygons if polygon.solid == solid]
        corners = [corner for polygon in own for corner in polygon.corners]
        box = Box.around(corners)
        sphere = Sphere(box.centre, max(dist(box.centre, corner) for corner in corners))
        bounds.append(Bound(f"{volume} {number}", box if volume == "box" else sphere, own))
    return bounds


def through(ray: Ray, shape: Box | Sphere) -> tuple[float, float] | None:
    """The t at which the ray enters a volume and leaves it, if it does."""
    if isinstance(shape, Box):
        return ray.through(shape)
    pace = ray.direction.dot(ray.direction)
    closest = (shape.centre - ray.origin).dot(ray.direction) / pace
    spare = shape.radius**2 - dist(ray.at(closest), shape.centre) ** 2
    if spare < 0:
        return None
    half = sqrt(spare / pace)
    enter, leave = max(closest - half, ray.near), min(closest + half, ray.far)
    return (enter, leave) if enter <= leave else None
