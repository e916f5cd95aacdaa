"""What `draw(polygons, camera, picture)` should give, worked out pixel by pixel."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from viewer.exercises.fragments import Fragments
from viewer.textbook.geometry import Picture, Point, Polygon
from viewer.tracing.problem import Problem

_EDGE = 1e-4  # pixels: a centre as close as this to an edge may count as inside or outside


def ideals(problem: Problem, method: str) -> Iterator[Fragments]:
    """Each right answer, as fragments of which the nearest should show. Their ids are faces."""
    camera, polygons = problem.camera, problem.polygons
    if method == "backface":
        polygons = [each for each in polygons if camera.is_in_front_of(each.plane)]
    flats = list(map(camera.project, polygons))
    fragments = _fragments(flats, Picture(*problem.size))
    by_face = fragments._replace(id=np.array([each.face for each in flats], int)[fragments.id])
    if method == "backface":
        yield by_face._replace(z=-fragments.id)
    elif method == "painter":
        keys = [_painter_keys(*pair, problem) for pair in zip(polygons, flats)]
        asked = problem.options.get("key")
        for depths in zip(*(key[asked] if asked else sum(key.values(), ()) for key in keys)):
            yield by_face._replace(z=np.array(depths)[fragments.id])
    if method not in ("backface", "painter") or not polygons:
        yield by_face


def _painter_keys(polygon: Polygon, flat: Polygon, problem: Problem) -> dict[str, tuple]:
    """Books measure depth ahead of the eye, from the eye, or on the screen. Any will do."""
    camera = problem.camera
    span = camera.far - camera.near
    measures = (
        [camera.distance_to(corner) / span for corner in polygon.corners],
        [math.dist(camera.eye, corner) / span for corner in polygon.corners],
        [corner.z for corner in flat.corners] or [0.0],
    )
    to_centre = math.dist(camera.eye, polygon.centre) / span
    return {
        "farthest": tuple(map(max, measures)),
        "centre": (*(sum(each) / len(each) for each in measures), to_centre),
        "nearest": tuple(map(min, measures)),
        "midway": tuple((min(each) + max(each)) / 2 for each in measures),
    }


def _fragments(flats: list[Polygon], picture: Picture) -> Fragments:
    rows = []
    for number, flat in enumerate(flats):
        nudges = (Point(_EDGE * x, _EDGE * y, 0) for x, y in ((2, 1), (-1, 2), (-2, -1), (1, -2)))
        moved = (replace(flat, corners=tuple(map(by.plus, flat.corners))) for by in nudges)
        covered = [set(picture.pixels_of(each)) for each in moved]
        inside = set.intersection(*covered)
        for x, y in set.union(*covered):
            rows.append((y * picture.width + x, number, flat.depth_at(x, y), (x, y) not in inside))
    pixel, ids, z, on_edge = np.array(rows).reshape(-1, 4).T
    shape = picture.height, picture.width
    return Fragments(pixel.astype(int), ids.astype(int), z, on_edge > 0, shape)
