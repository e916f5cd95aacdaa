"""Build scenes out of smaller ones."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.errors import SceneError
from viewer.limits import MAX_TRIANGLES
from viewer.scene.objects import transform_points
from viewer.scene.polygons import Polygons, offsets
from viewer.scene.scene import Scene


def placed(scene: Scene, matrix: np.ndarray) -> Scene:
    """The scene under a (4, 4) transform. A mirror keeps the outsides outside."""
    corners, starts = polygons = scene.polygons
    if np.linalg.det(matrix[:3, :3]) < 0:
        ends = np.repeat(starts[:-1] + starts[1:] - 1, polygons.counts)
        polygons = Polygons(corners[ends - np.arange(len(corners))], starts)
    objects = tuple(
        replace(item, quadric=item.quadric._replace(matrix=item.quadric.matrix @ matrix))
        if item.quadric
        else item
        for item in scene.objects
    )
    vertices = transform_points(scene.vertices, matrix)
    return replace(scene, vertices=vertices, polygons=polygons, objects=objects)


def painted(scene: Scene, color: Sequence[float]) -> Scene:
    """The scene in one colour, RGB or RGBA."""
    return replace(scene, colors=np.tile([*color, 1.0][:4], (scene.face_count, 1)))


def with_objects(scene: Scene, **changes: Any) -> Scene:
    """The scene with these fields set on each of its objects."""
    return replace(scene, objects=tuple(replace(item, **changes) for item in scene.objects))


def joined(scenes: Iterable[Scene]) -> Scene:
    """One scene that draws all of these, in order."""
    parts, triangle_count = [], 0
    for part in scenes:
        parts.append(part)
        triangle_count += len(part.polygons.corners) - 2 * part.face_count
        if triangle_count > MAX_TRIANGLES:
            raise SceneError(f"the objects exceed the limit of {MAX_TRIANGLES:,} triangles")
    if not parts:
        raise SceneError("there are no faces to draw")
    first_vertices = offsets(np.array([len(part.vertices) for part in parts]))
    first_faces = offsets(np.array([part.face_count for part in parts]))
    corners = [part.polygons.corners + first for part, first in zip(parts, first_vertices)]
    counts = [part.polygons.counts for part in parts]
    return Scene(
        np.concatenate([part.vertices for part in parts]),
        Polygons.from_counts(np.concatenate(corners), np.concatenate(counts)),
        np.concatenate([part.colors for part in parts]),
        tuple(
            replace(item, first_face=item.first_face + int(first))
            for part, first in zip(parts, first_faces)
            for item in part.objects
        ),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        files=tuple(dict.fromkeys(file for part in parts for file in part.files)),
    )
