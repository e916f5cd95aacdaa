"""The painter's algorithm, in its plain form.

Idea:  give each polygon one depth, and paint from far to near, so that near ones cover far ones.
Cost:  one sort, and every pixel of every polygon is painted. It needs no depth buffer.
Fails: beside large or slanted polygons, as one number cannot stand for all of a polygon's depths.
       For a cycle, or polygons that pierce each other, no order at all is right.
"""

from statistics import mean

from viewer.textbook.geometry import Camera, Picture, Polygon, Step, Steps


def draw(polygons: list[Polygon], camera: Camera, picture: Picture, key: str) -> Steps[None]:
    depth: dict[Polygon, float] = {}
    for polygon in polygons:
        depth[polygon] = depth_of(polygon, camera, key)
        yield Step(f"The {key} point of {polygon} is at depth {depth[polygon]:.3g}.", "depth")
    polygons = sorted(polygons, key=lambda polygon: -depth[polygon])
    yield Step("The list is sorted by these depths alone, the greatest first.", "sort")
    for polygon in polygons:
        picture.fill(camera.project(polygon))
        yield Step(f"No depth left is greater than {polygon}'s, so paint it on top.", "paint")


def depth_of(polygon: Polygon, camera: Camera, key: str) -> float:
    """One distance ahead of the eye, to stand for the whole polygon."""
    distances = [camera.distance_to(corner) for corner in polygon.corners]
    return {"farthest": max(distances), "centre": mean(distances), "nearest": min(distances)}[key]
