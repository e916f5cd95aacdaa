"""What a textbook method is given: a small scene as named polygons, a camera and a coarse grid."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from viewer.errors import SceneError
from viewer.limits import MAX_TRACED_CORNERS, MAX_TRACED_POLYGONS, MAX_TRACED_SIZE
from viewer.scene import values
from viewer.scene.camera import Camera, axes, distance
from viewer.scene.options import Options, checked_options
from viewer.scene.scene import Scene
from viewer.scene.viewing import DEFAULT_METHOD, as_saved, check_type, checked_camera, clip_planes
from viewer.textbook import geometry
from viewer.textbook.geometry import ON, Box, Point, Polygon, plane_through, twice_area
from viewer.tracing import catalogue, naming


@dataclass(frozen=True)
class Problem:
    """Already checked. Equal problems give equal steps."""

    scene: Scene
    view: Camera
    method: catalogue.Entry
    size: tuple[int, int]
    options: Options = field(hash=False)

    @cached_property
    def camera(self) -> geometry.Camera:
        view, mesh, (width, height) = self.view, self.scene.mesh, self.size
        right, up, forward = (Point(*axis) for axis in axes(view).tolist())
        near, far = (plane / mesh.scale for plane in clip_planes(view, mesh, width / height))
        span = 2 * math.tan(math.radians(view.fov) / 2)
        return geometry.Camera(
            *(Point(*view.eye), Point(*view.target), right, up, forward, near, far),
            perspective=not view.orthographic,
            pixel_size=span / height * (distance(view) if view.orthographic else 1),
            width=width,
            height=height,
        )

    @cached_property
    def labels(self) -> list[tuple[str, Point, int]]:
        """Each corner of each face: its label, its place, and the face."""
        corners, starts = self.scene.polygons
        places = [Point(*place) for place in self.scene.vertices[corners].tolist()]
        faces = [face for face, span in enumerate(pairwise(starts)) for _ in range(*span)]
        return list(zip(naming.corner_labels(self.scene), places, faces))

    @cached_property
    def polygons(self) -> list[Polygon]:
        """Whole faces. A warped one comes as triangles, and one of no area is left out."""
        return list(self._polygons())

    def _polygons(self) -> Iterator[Polygon]:
        scene = self.scene
        names, solids = naming.polygon_names(scene), naming.object_names(scene)
        triangles, starts = scene.triangles().tolist(), scene.mesh.face_starts
        for face, color in enumerate(naming.polygon_colors(scene)):
            labels, corners, _ = zip(*self.labels[slice(*scene.polygons.starts[face : face + 2])])
            edges = dict(zip(_sides(corners), ("".join(sorted(pair)) for pair in _sides(labels))))
            parts = [corners]
            if not _is_flat(corners) or (self.method.convex and not _is_convex(corners)):
                own = triangles[starts[face] : starts[face + 1]]
                parts = [tuple(Point(*corner) for corner in triangle) for triangle in own]
            for number, part in enumerate(filter(_has_area, parts)):
                polygon = Polygon(
                    names[face],
                    part,
                    tuple(edges.get(side, "") for side in _sides(part)),
                    plane_through(part),
                    face,
                    solids[face],
                    color,
                    float(scene.colors[face, 3]),
                )
                yield polygon.numbered(number) if len(parts) > 1 else polygon


def make_problem(
    scene: Scene, camera: Camera | None, method: str | None, size: object, options: Options
) -> Problem:
    """Check the arguments of `trace`, and fill in its defaults."""
    check_type("scene", scene, Scene)
    own_method = scene.setup.method or DEFAULT_METHOD
    entry = catalogue.find(own_method if method is None else method)
    width, height = (values.whole("size", side, 1) for side in values.numbers("size", size, 2))
    _check_limits(scene, width, height)
    chosen = {**entry.usable(scene.setup.options if entry.name == own_method else {}), **options}
    scene = as_saved(scene)
    return Problem(
        scene,
        checked_camera(scene, camera, width / height),
        entry,
        (width, height),
        checked_options(f"textbook {entry.name}", entry.options, chosen),
    )


def _check_limits(scene: Scene, width: int, height: int) -> None:
    for count, most, things in (
        (scene.face_count, MAX_TRACED_POLYGONS, "polygons"),
        (len(scene.polygons.corners), MAX_TRACED_CORNERS, "corners"),
    ):
        if count > most:
            raise SceneError(
                f"{scene.name} has {count:,} {things}; textbook methods take at most {most:,}"
            )
    if width > MAX_TRACED_SIZE[0] or height > MAX_TRACED_SIZE[1]:
        most_size = "{}x{}".format(*MAX_TRACED_SIZE)
        raise SceneError(f"textbook methods draw at most {most_size} pixels, not {width}x{height}")


def _sides(ring: tuple) -> list[tuple]:
    return list(pairwise((*ring, ring[0])))


def _has_area(corners: tuple[Point, ...]) -> bool:
    return math.hypot(*twice_area(corners)) > 1e-12 * math.dist(*Box.around(corners)) ** 2


def _is_flat(corners: tuple[Point, ...]) -> bool:
    if not _has_area(corners):
        return False
    plane = plane_through(corners)
    return all(plane.side_of(corner) == ON for corner in corners)


def _is_convex(corners: tuple[Point, ...]) -> bool:
    normal = twice_area(corners)
    turns = _sides(tuple(b - a for a, b in _sides(corners)))
    return all(before.cross(after).dot(normal) >= 0 for before, after in turns)
