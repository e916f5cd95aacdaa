"""Polygons with any number of corners, and their triangulation."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import mapbox_earcut
import numpy as np

_STRAIGHT = 1e-9  # a corner turns by less than this sine
_FLAT = 1e-4  # of a polygon's size: a corner that is no farther from a line or plane lies on it


class Polygons(NamedTuple):
    """Polygon p has the vertices `corners[starts[p]:starts[p + 1]]`."""

    corners: np.ndarray
    starts: np.ndarray

    @classmethod
    def from_counts(cls, corners: np.ndarray, counts: np.ndarray) -> "Polygons":
        return cls(corners, offsets(counts))

    @classmethod
    def from_lists(cls, faces: np.ndarray | Sequence[Sequence[int]]) -> "Polygons":
        if isinstance(faces, np.ndarray) and faces.ndim == 2:
            return cls.from_counts(faces.flatten(), np.full(len(faces), faces.shape[1]))
        corners = np.array([corner for face in faces for corner in face])
        return cls.from_counts(corners, np.array([len(face) for face in faces], dtype=np.int64))

    @property
    def counts(self) -> np.ndarray:
        return np.diff(self.starts)


class Triangulation(NamedTuple):
    triangles: np.ndarray  # (n, 3) vertex indices, wound like their polygon
    face: np.ndarray  # (n,) the polygon of each triangle, ascending
    edge_flags: np.ndarray  # (n,) bit k: the edge from corner k to the next is the polygon's own


def offsets(counts: np.ndarray) -> np.ndarray:
    """Where each of a row of runs starts, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(counts, dtype=np.int64)))


def runs(starts: np.ndarray, counts: np.ndarray, step: int = 1) -> np.ndarray:
    """The ranges from each start, of its count, one after another."""
    bounds = offsets(counts)
    return np.repeat(starts - step * bounds[:-1], counts) + np.arange(0, step * bounds[-1], step)


def unit_rows(vectors: np.ndarray) -> np.ndarray:
    """Scale each vector to length 1. Zero vectors stay zero."""
    lengths = np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None]
    return vectors / np.where(lengths > 0, lengths, 1.0)


def triangulate(vertices: np.ndarray, polygons: Polygons) -> Triangulation:
    """Cut convex polygons into fans, and concave ones by clipping ears."""
    counts = polygons.counts
    parts = []
    for count in np.flatnonzero(np.bincount(counts)):
        faces = np.flatnonzero(counts == count)
        rings = polygons.corners[polygons.starts[faces, None] + np.arange(count)]
        parts += _triangulate_alike(vertices, rings, faces)
    triangles, face, flags = (np.concatenate(column) for column in zip(*parts))
    order = np.argsort(face, kind="stable") if len(parts) > 1 else slice(None)
    return Triangulation(
        np.ascontiguousarray(triangles[order], np.int32), face[order].astype(np.int32), flags[order]
    )


def _triangulate_alike(
    vertices: np.ndarray, rings: np.ndarray, faces: np.ndarray
) -> list[Triangulation]:
    """Triangulate polygons that all have the same number of corners."""
    count = rings.shape[1]
    if count == 3:
        return [_fans(rings, faces)]
    points = vertices[rings] - vertices[rings[:, :1]]
    points /= np.maximum(np.abs(points).max(axis=(1, 2), keepdims=True), np.finfo(float).tiny)
    following = np.roll(points, -1, axis=1)
    normals = unit_rows(np.cross(points, following).sum(axis=1))
    sides = unit_rows(following - points)
    turns = np.einsum("pki,pi->pk", np.cross(np.roll(sides, 1, axis=1), sides), normals)
    convex = turns.min(axis=1) > _STRAIGHT
    if count == 4:  # a fan from its one inward corner covers any quadrilateral
        first = np.where(convex, 0, turns.argmin(axis=1))
        return [_fans(np.take_along_axis(rings, (first[:, None] + np.arange(4)) % 4, 1), faces)]
    concave = np.flatnonzero(~convex)
    ears, owner = _clip_ears(points[concave], normals[concave])
    owner = concave[owner]
    # A polygon with no ears has no area, but it keeps its number and its outline.
    fanned = np.bincount(owner, minlength=len(rings)) == 0
    clipped = Triangulation(
        rings[owner[:, None], ears], faces[owner], _own_edges(ears, owner, count)
    )
    return [_fans(rings[fanned], faces[fanned]), clipped]


def _fans(rings: np.ndarray, faces: np.ndarray) -> Triangulation:
    second = np.arange(1, rings.shape[1] - 1)
    fan = np.column_stack([np.zeros_like(second), second, second + 1])
    flags = np.full(len(fan), 0b010, dtype=np.uint8)
    flags[0] |= 0b001
    flags[-1] |= 0b100
    triangles = rings[:, fan].reshape(-1, 3)
    return Triangulation(triangles, np.repeat(faces, len(fan)), np.tile(flags, len(faces)))


def _clip_ears(points: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Triangles of corner numbers for (p, corners, 3) points, and the polygon that owns each."""
    kept_axes = (np.abs(normals).argmax(axis=1)[:, None, None] + (1, 2)) % 3
    flat = np.ascontiguousarray(np.take_along_axis(points, kept_axes, axis=2))
    x, y = flat[..., 0], flat[..., 1]
    areas = (x[:, :-1] * y[:, 1:] - y[:, :-1] * x[:, 1:]).sum(axis=1) / 2
    # A ring that encloses more than its bounding box winds over itself. It has no true inside, and
    # the search for ears would take cubic time.
    simple = np.flatnonzero(np.abs(areas) <= 1.001 * np.ptp(x, axis=1) * np.ptp(y, axis=1))
    ends = np.array([points.shape[1]], dtype=np.uint32)
    found = [mapbox_earcut.triangulate_float64(flat[p], ends) for p in simple]
    ears = np.concatenate([np.empty(0, np.int64), *found]).reshape(-1, 3)
    owner = np.repeat(simple, [len(corners) // 3 for corners in found])

    a, b, c = points[owner[:, None], ears].transpose(1, 0, 2)
    facing = np.einsum("ti,ti->t", np.cross(b - a, c - a), normals[owner])
    backwards = np.bincount(owner, facing)[owner] < 0
    ears[backwards] = ears[backwards, ::-1]

    used = np.zeros(points.shape[:2], dtype=bool)
    used[owner[:, None], ears] = True
    warped = np.ptp(np.einsum("pki,pi->pk", points, normals), axis=1) > _FLAT
    lacking = np.flatnonzero(warped & used.any(axis=1) & ~used.all(axis=1))
    added = [_upright_fans(points[p], np.flatnonzero(used[p])) for p in lacking]
    owners = np.repeat(lacking, [len(triangles) for triangles in added])
    return np.concatenate([ears, *added]), np.concatenate([owner, owners])


def _upright_fans(points: np.ndarray, used: np.ndarray) -> np.ndarray:
    """Triangles for the corners of a warped polygon that lie on an edge only as seen from above."""
    count, triangles = len(points), []
    for first, last in zip(used.tolist(), [*used[1:].tolist(), used[0] + count]):
        if last - first > 1:
            ring = np.arange(first, last + 1) % count
            spokes = points[ring[1:]] - points[first]
            if np.abs(np.cross(spokes, unit_rows(spokes[-1]))).max() > _FLAT:
                triangles += [(first, *pair) for pair in pairwise(ring[1:])]
    return np.array(triangles, dtype=np.int64).reshape(-1, 3)


def _own_edges(ears: np.ndarray, owner: np.ndarray, count: int) -> np.ndarray:
    """A diagonal is walked once in each direction; the polygon's own edges only once."""
    following = np.roll(ears, -1, axis=1)
    edges = (owner[:, None] * count + np.minimum(ears, following)) * count
    edges += np.maximum(ears, following)
    _, edge, walks = np.unique(edges.ravel(), return_inverse=True, return_counts=True)
    return ((walks[edge] == 1).reshape(-1, 3) @ (1, 2, 4)).astype(np.uint8)
