"""Build scenes out of smaller ones."""

import copy
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.errors import SceneError
from viewer.scene.objects import SceneObject, transform_points, translation
from viewer.scene.polygons import Polygons, offsets
from viewer.scene.scene import Scene, Setup
from viewer.scene.size import check_size
from viewer.scene.values import Vector


def placed(scene: Scene, matrix: np.ndarray) -> Scene:
    """The scene under a (4, 4) transform. A mirror keeps the outsides outside."""
    corners, starts = polygons = scene.polygons
    if _mirrors(matrix):
        # The first corner stays first, so that a warped polygon folds along the same diagonals.
        backwards = np.repeat(starts[:-1] + starts[1:], polygons.counts) - np.arange(len(corners))
        backwards[starts[:-1]] = starts[:-1]
        polygons = Polygons(corners[backwards], starts)
    objects = tuple(_placed_object(item, matrix) for item in scene.objects)
    vertices = transform_points(scene.vertices, matrix)
    return replace(scene, vertices=vertices, polygons=polygons, objects=objects)


def is_flat(matrix: np.ndarray) -> bool:
    """Whether a (4, 4) transform has no inverse that can be trusted."""
    if not np.isfinite(matrix).all():
        return True
    largest, _, smallest = np.linalg.svd(matrix[:3, :3], compute_uv=False)
    return not smallest > max(1e-12 * largest, 1e-150)


def repeated(scene: Scene, counts: Sequence[int], step: Vector) -> Scene:
    """Copies on a grid of `counts` along x, y and z, from where the scene is. x runs fastest."""
    copies = math.prod(counts)
    check_size(*(copies * size for size in _size(scene)))
    shifts = np.indices(counts[::-1]).reshape(3, -1).T[:, ::-1] * np.array(step)
    corners = scene.polygons.corners + len(scene.vertices) * np.arange(copies)[:, None]
    objects = tuple(
        replace(
            _placed_object(item, translation(shift)) if item.motion or item.quadric else item,
            name=f"{item.name} {copy + 1}",
            first_face=item.first_face + copy * scene.face_count,
        )
        for copy, shift in enumerate(shifts)
        for item in scene.objects
    )
    return replace(
        scene,
        vertices=(scene.vertices + shifts[:, None]).reshape(-1, 3),
        polygons=Polygons.from_counts(corners.ravel(), np.tile(scene.polygons.counts, copies)),
        colors=np.tile(scene.colors, (copies, 1)),
        objects=objects,
    )


def painted(scene: Scene, color: Sequence[float]) -> Scene:
    """The scene in one colour, RGB or RGBA."""
    return replace(scene, colors=np.tile([*color, 1.0][:4], (scene.face_count, 1)))


def with_objects(scene: Scene, **changes: Any) -> Scene:
    """The scene with these fields set on each of its objects."""
    return replace(scene, objects=tuple(replace(item, **changes) for item in scene.objects))


def with_setup(scene: Scene, setup: Setup) -> Scene:
    """Unlike `replace`, this keeps the triangulation and the mesh, which no set-up changes."""
    changed = copy.copy(scene)
    object.__setattr__(changed, "setup", setup)
    return changed


def with_private_mesh(scene: Scene) -> Scene:
    """A twin whose mesh shares the arrays, but takes attributes and keeps structures of its own."""
    twin = copy.copy(scene)
    vars(twin)["mesh"] = copy.copy(scene.mesh)
    return twin


def joined(scenes: Iterable[Scene]) -> Scene:
    """One scene that draws all of these, in order."""
    parts, size = [], np.zeros(3, dtype=np.int64)
    for part in scenes:
        parts.append(part)
        size += _size(part)
        check_size(*size.tolist())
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


def _size(scene: Scene) -> tuple[int, int, int]:
    """The numbers of triangles, vertices and objects."""
    triangles = len(scene.polygons.corners) - 2 * scene.face_count
    return triangles, len(scene.vertices), len(scene.objects)


def _mirrors(matrix: np.ndarray) -> bool:
    return bool(np.linalg.slogdet(matrix[:3, :3]).sign < 0)  # det itself underflows


def _placed_object(item: SceneObject, matrix: np.ndarray) -> SceneObject:
    """An object's true shape and its motion go with it. Flattened, it is only its polygons."""
    if item.quadric:
        quadric = item.quadric._replace(matrix=item.quadric.matrix @ matrix)
        item = replace(item, quadric=None if is_flat(quadric.matrix) else quadric)
    if item.motion:
        axis, swing = np.array([item.motion.axis, item.motion.swing]) @ matrix[:3, :3]
        length = math.hypot(*axis)
        motion = replace(
            item.motion,
            spin=-item.motion.spin if _mirrors(matrix) else item.motion.spin,
            axis=tuple((axis / length).tolist()) if 0 < length < math.inf else item.motion.axis,
            pivot=tuple(transform_points(np.array(item.motion.pivot), matrix).tolist()),
            swing=tuple(swing.tolist()),
        )
        item = replace(item, motion=motion)
    return item
