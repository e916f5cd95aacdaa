"""The scene as renderers want it: triangles in flat arrays, near the origin and of about unit size.

These are *mesh coordinates*. They keep 32-bit OpenGL precise for survey data, and let one tolerance
serve models of any size. The scale is a power of two, so it rounds nothing.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from viewer.scene.objects import SceneObject
from viewer.scene.polygons import Triangulation, unit_rows

T = TypeVar("T")


class Mesh:
    """Treat every array as read-only. Triangles are in the order of their polygons."""

    def __init__(
        self,
        vertices: np.ndarray,
        triangulation: Triangulation,
        colors: np.ndarray,
        objects: tuple[SceneObject, ...],
    ) -> None:
        self.triangles, self.face, self.edge_flags = triangulation
        self.colors = colors
        self.objects = objects

        used = np.zeros(len(vertices), dtype=bool)
        used[self.triangles] = True
        self.centre, self.scene_radius = _bounding_sphere(vertices[used])
        self.scale = 2.0 ** -math.frexp(self.scene_radius)[1]
        self.radius = self.scene_radius * self.scale  # from 0.5 to 1
        self.vertices = self.from_scene(np.where(used[:, None], vertices, self.centre))

        # The first triangle of each polygon and of each object, and then the number of triangles.
        self.face_starts = np.searchsorted(self.face, np.arange(len(colors) + 1))
        self.object_starts = self.face_starts[[*(o.first_face for o in objects), len(colors)]]
        self.object_of = np.repeat(
            np.arange(len(objects), dtype=np.int32), np.diff(self.object_starts)
        )
        # Few objects override the state, and those mostly alike: a style is one distinct way.
        self.styles = tuple(dict.fromkeys(item.overrides for item in objects))
        numbers = {overrides: number for number, overrides in enumerate(self.styles)}
        self.object_style = np.array([numbers[item.overrides] for item in objects], dtype=np.int32)

        a, b, c = (self.vertices[self.triangles[:, k]] for k in range(3))
        areas = np.cross(b - a, c - a)
        normals = unit_rows(areas)
        # (A, B, C, D) of each triangle's plane Ax + By + Cz + D = 0; all zero if it has no area.
        self.planes = np.column_stack([normals, -np.einsum("ij,ij->i", normals, a)])
        self.face_normals = unit_rows(np.add.reduceat(areas, self.face_starts[:-1]))
        low = np.minimum.reduceat(np.minimum(np.minimum(a, b), c), self.object_starts[:-1])
        high = np.maximum.reduceat(np.maximum(np.maximum(a, b), c), self.object_starts[:-1])
        self.object_bounds = np.stack([low, high], axis=1)  # (objects, 2, 3)

        # What renderers derive from this mesh and keep for as long as it lives, such as trees.
        self.derived: dict[Any, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle builds its own structures: they are large, and some hold locks."""
        return {**vars(self), "derived": {}}

    def kept(self, key: object, make: Callable[[], T]) -> T:
        """What `make` gave when this key was first asked for."""
        if key not in self.derived:
            self.derived[key] = make()
        return cast(T, self.derived[key])

    def style_of(self, triangles: Any) -> Any:
        return self.object_style[self.object_of[triangles]]

    def from_scene(self, points: Any) -> np.ndarray:
        return (np.asarray(points) - self.centre) * self.scale

    def to_scene(self, points: Any) -> np.ndarray:
        return np.asarray(points) / self.scale + self.centre

    @cached_property
    def welded_triangles(self) -> np.ndarray:
        """`triangles`, with all vertices at one place replaced by one of them: the topology."""
        order = np.lexsort(self.vertices.T)
        ordered = self.vertices[order]
        is_first = np.concatenate(([True], (ordered[1:] != ordered[:-1]).any(axis=1)))
        representative = np.empty(len(order), dtype=np.int32)
        representative[order] = order[is_first][np.cumsum(is_first) - 1]
        return representative[self.triangles]


def _bounding_sphere(points: np.ndarray) -> tuple[np.ndarray, float]:
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    offsets = points - centre
    extent = float(np.abs(offsets).max())
    if extent < 1e-290:  # a single point: any radius will do that its coordinates can resolve
        return centre, max(1.0, float(np.abs(centre).max()) * 1e-6)
    offsets /= extent
    return centre, extent * math.sqrt(np.einsum("ij,ij->i", offsets, offsets).max())
