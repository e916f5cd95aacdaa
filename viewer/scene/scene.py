"""A scene: coloured polygons, grouped into objects that are drawn in order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from viewer.errors import SceneError
from viewer.limits import MAX_COORDINATE
from viewer.scene.camera import Y_UP, Camera
from viewer.scene.mesh import Mesh
from viewer.scene.objects import SceneObject, transform_points
from viewer.scene.polygons import Polygons, Triangulation, triangulate
from viewer.scene.size import check_size
from viewer.scene.state import State
from viewer.scene.values import Vector

DEFAULT_COLOR = (0.86, 0.78, 0.64, 1.0)


@dataclass(frozen=True)
class Lesson:
    """What the window says beside a scene that teaches something."""

    title: str = ""
    text: str = ""
    try_this: str = ""  # the scene file's `try`
    show: Mapping[str, str | float | bool] = field(default_factory=dict)  # settings of the window


@dataclass(frozen=True)
class Setup:
    """How a scene asks to be shown. What it leaves as None is up to the caller."""

    camera: Camera | None = None
    state: State | None = None
    method: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    caption: str = ""
    lesson: Lesson | None = None
    time: float = 0.0  # in seconds: show `scene.at(time)`
    framed: bool = False  # the camera holds the scene in a square, so a tall pane must widen it


@dataclass(frozen=True, eq=False, repr=False)
class Scene:
    """Immutable, and checked when it is made, so that no kernel ever meets a bad index."""

    vertices: np.ndarray  # (v, 3) float64
    polygons: Polygons
    colors: np.ndarray  # (p, 4) float32, one RGBA for each polygon
    objects: tuple[SceneObject, ...] = (SceneObject("model"),)  # none is empty
    name: str = "scene"
    setup: Setup = Setup()
    notes: tuple[str, ...] = ()  # what reading skipped or assumed
    files: tuple[Path, ...] = ()  # what it was read from, the main file first
    hidden: tuple[tuple[int, "Scene"], ...] = ()  # objects set aside, each with its place among all
    up: Vector = Y_UP  # the way that the model stands, in its own coordinates
    up_is_guess: bool = False  # only a custom of its format, which the default camera ignores

    def __post_init__(self) -> None:
        _check_vertices(self.vertices)
        _check_polygons(self.polygons, len(self.vertices))
        _check_colors(self.colors, self.face_count)
        corners, starts = self.polygons
        polygons = Polygons(_frozen(corners, np.int32), _frozen(starts, np.int64))
        object.__setattr__(self, "polygons", polygons)
        object.__setattr__(self, "vertices", _frozen(self.vertices, np.float64))
        object.__setattr__(self, "colors", _frozen(self.colors, np.float32))

    @classmethod
    def from_arrays(
        cls,
        vertices: ArrayLike,
        faces: np.ndarray | Sequence[Sequence[int]],
        colors: ArrayLike | None = None,
    ) -> "Scene":
        """Make a scene of (v, 3) vertices, faces that index them, and one RGBA for each face."""
        try:
            polygons = Polygons.from_lists(faces)
        except (TypeError, ValueError):
            raise SceneError("faces must be an (n, k) array or a list of index lists") from None
        rgba = _floats("colors", DEFAULT_COLOR if colors is None else colors)
        if rgba.shape[-1:] == (3,):
            rgba = np.concatenate([rgba, np.ones_like(rgba[..., :1])], axis=-1)
        if rgba.ndim == 1:
            rgba = np.tile(rgba, (len(polygons.counts), 1))
        return cls(_floats("vertices", vertices), polygons, rgba)

    def triangles(self) -> np.ndarray:
        """Every triangle's corners, (n, 3, 3) float64, in the scene's own coordinates."""
        return self.vertices[self.triangulation.triangles]

    def at(self, time: float) -> "Scene":
        """The scene after its objects have moved for `time` seconds."""
        if time == 0 or not self.moves:
            return self
        vertices, objects = self.vertices.copy(), []
        corner_starts = self.polygons.starts[self.object_starts]
        for item, start, stop in zip(self.objects, corner_starts, corner_starts[1:]):
            if item.motion:
                matrix, own = item.motion.matrix(time), self.polygons.corners[start:stop]
                vertices[own] = transform_points(self.vertices[own], matrix)
                if item.quadric:
                    placed = item.quadric._replace(matrix=item.quadric.matrix @ matrix)
                    item = replace(item, quadric=placed)
            objects.append(item)
        moved = replace(self, vertices=vertices, objects=tuple(objects))
        vars(moved)["triangulation"] = self.triangulation  # rigid motion does not change it
        return moved

    @property
    def face_count(self) -> int:
        return len(self.polygons.starts) - 1

    @property
    def moves(self) -> bool:
        return any(item.motion for item in self.objects)

    @property
    def object_starts(self) -> np.ndarray:
        """Each object's first polygon, and then the number of polygons."""
        return np.array([*(item.first_face for item in self.objects), self.face_count])

    @cached_property
    def triangulation(self) -> Triangulation:
        return triangulate(self.vertices, self.polygons)

    @cached_property
    def mesh(self) -> Mesh:
        return Mesh(self.vertices, self.triangulation, self.colors, self.objects)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for array in (self.vertices, self.colors, *self.polygons):  # unpickling thaws them
            array.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Scene {self.name!r}: {self.face_count:,} polygons>"


def _floats(name: str, values: ArrayLike) -> np.ndarray:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise SceneError(f"{name} must be a rectangular array of numbers") from None


def _frozen(array: np.ndarray, dtype: type) -> np.ndarray:
    frozen: np.ndarray = np.ascontiguousarray(array, dtype=dtype)
    frozen.flags.writeable = False
    return frozen


def _check_vertices(vertices: np.ndarray) -> None:
    if vertices.size and (vertices.ndim != 2 or vertices.shape[1] != 3):
        raise SceneError(f"vertices must have the shape (n, 3), not {vertices.shape}")
    sound = np.abs(vertices) <= np.float64(MAX_COORDINATE)
    if not sound.all():
        index = int(sound.all(axis=1).argmin())
        raise SceneError(
            f"vertex {index} is {tuple(vertices[index].tolist())}, but coordinates must be "
            f"finite and within ±{MAX_COORDINATE:g}"
        )


def _check_polygons(polygons: Polygons, vertex_count: int) -> None:
    corners, counts = polygons.corners, polygons.counts
    if len(counts) == 0:
        raise SceneError("there are no faces to draw")
    if counts.min() < 3:
        raise SceneError(f"face {counts.argmin()} has {counts.min()} corners, but needs 3 or more")
    if corners.ndim != 1 or corners.dtype.kind not in "iu":
        raise SceneError("faces must hold whole numbers, each the index of a vertex")
    check_size(triangles=len(corners) - 2 * len(counts))
    if corners.min() < 0 or corners.max() >= vertex_count:
        corner = int(((corners < 0) | (corners >= vertex_count)).argmax())
        face = np.searchsorted(polygons.starts, corner, side="right") - 1
        raise SceneError(
            f"face {face} uses vertex {corners[corner]}, which is out of range: "
            f"there are {vertex_count} vertices"
        )


def _check_colors(colors: np.ndarray, face_count: int) -> None:
    if colors.shape != (face_count, 4):
        raise SceneError(
            f"colors must have the shape ({face_count}, 4), one RGBA for each face, "
            f"not {colors.shape}"
        )
    sound = (colors >= 0) & (colors <= 1)
    if not sound.all():
        face = int(sound.all(axis=1).argmin())
        raise SceneError(f"the colour of face {face} is {colors[face].tolist()}, outside 0..1")
