"""Ray casting (Appel, 1968).

Idea:  send a ray from the eye through each pixel, and show the nearest polygon that it hits.
       A point of the ray is origin + t * direction, so the nearest hit has the least t.
Cost:  pixels times polygons: every ray is tested against every polygon.
Fails: only in speed. Most tests are misses, and the other ray casters avoid them.
"""

from viewer.textbook.geometry import Camera, Picture, Polygon, Step, Steps


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    for x, y in picture.pixels():
        ray, hits = camera.ray(x, y), dict[Polygon, float]()
        for polygon in polygons:
            t = ray.hits(polygon)
            if t is None:
                yield Step(f"The ray through ({x}, {y}) misses {polygon}.", "miss")
            else:
                hits[polygon] = t
                yield Step(f"The ray through ({x}, {y}) hits {polygon} at t = {t:.3g}.", "hit")
        if hits:
            nearest = min(hits, key=lambda hit: hits[hit])
            picture.paint(x, y, nearest)
            yield Step(f"{nearest} is the nearest hit, so pixel ({x}, {y}) shows it.", "paint")
        else:
            yield Step(f"The ray hit nothing, so pixel ({x}, {y}) stays empty.", "empty")
