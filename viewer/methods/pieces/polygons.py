"""The mesh as flat, convex polygons. Any face that is not both is taken triangle by triangle."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Budget
from viewer.pipeline.explanation import part_name
from viewer.pipeline.screen import Screen
from viewer.scene.mesh import Mesh
from viewer.scene.polygons import offsets, unit_rows

NONE = -1  # no piece, polygon or node

_FLAT = 1e-13  # a corner this near to a plane is off it by rounding alone
_MOST_TRIANGLES = 14  # of a face that stays whole, since painting any piece visits them all
_BATCH = 20_000


class FlatPolygons(NamedTuple):
    """Polygon p has the vertices `corners[starts[p]:starts[p + 1]]`."""

    corners: np.ndarray
    starts: np.ndarray
    planes: np.ndarray  # (n, 4), each with a normal of length 1
    first_triangles: np.ndarray  # of each polygon in the mesh, and then the number of triangles

    @property
    def total(self) -> int:
        return len(self.starts) - 1


def flat_polygons(mesh: Mesh, budget: Budget) -> FlatPolygons:
    return mesh.kept(flat_polygons, lambda: _find_polygons(mesh, budget))


def _find_polygons(mesh: Mesh, budget: Budget) -> FlatPolygons:
    joins = np.append(False, mesh.face[1:] == mesh.face[:-1])
    later = np.flatnonzero(joins)
    fits = _in_batches(lambda batch: _extends_fan(mesh, batch), later, budget)
    is_whole = np.ones(len(mesh.face_starts), bool)
    is_whole[mesh.face[later[~fits]]] = False
    begins = ~(joins & is_whole[mesh.face])
    firsts = np.append(np.flatnonzero(begins), len(begins))
    return FlatPolygons(
        mesh.triangles[np.column_stack([begins, begins, np.ones_like(begins)])],
        offsets(np.diff(firsts) + 2),
        _in_batches(lambda batch: _planes(mesh, batch), firsts[:-1], budget),
        firsts,
    )


def screen_starts(polygons: FlatPolygons, screen: Screen) -> np.ndarray:
    """Polygon p became the screen triangles from element p of this to the next."""
    return screen.starts[polygons.first_triangles]


def polygon_name(mesh: Mesh, polygons: FlatPolygons, polygon: int) -> str:
    """The number of its face, and of its triangle if the face is not whole: "7" or "7/2"."""
    first, stop = polygons.first_triangles[polygon : polygon + 2]
    face = mesh.face[first]
    face_first, face_stop = mesh.face_starts[face : face + 2]
    return part_name(face, first - face_first, whole=stop - first == face_stop - face_first)


def _in_batches(
    function: Callable[[np.ndarray], np.ndarray], triangles: np.ndarray, budget: Budget
) -> np.ndarray:
    """`function(triangles)`, with pauses at which it can be cancelled."""
    results = []
    for batch in np.array_split(triangles, 1 + len(triangles) // _BATCH):
        budget.check()
        results.append(function(batch))
    return np.concatenate(results)


def _extends_fan(mesh: Mesh, later: np.ndarray) -> np.ndarray:
    """Whether each triangle makes a flat, convex fan with those before it in its face."""
    first = mesh.face_starts[mesh.face[later]]
    normals = mesh.planes[first, :3]

    def turns_left(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
        return np.einsum("ij,ij->i", np.cross(b - a, c - b), normals) > 0

    own, before = mesh.triangles[later], mesh.triangles[later - 1]
    hub, shared, tip = mesh.vertices[own.T]
    return np.asarray(
        (own[:, :2] == before[:, ::2]).all(axis=1)
        & (later - first < _MOST_TRIANGLES)
        & (np.abs(np.einsum("ij,ij->i", tip - hub, normals)) <= _FLAT)
        & turns_left(hub, shared, tip)
        & turns_left(mesh.vertices[before[:, 1]], shared, tip)
        & turns_left(hub, mesh.vertices[mesh.triangles[first, 1]], tip)
    )


def _planes(mesh: Mesh, chosen: np.ndarray) -> np.ndarray:
    """A plane that holds each triangle, even one so thin that its own normal is noise or zero."""
    triangles, normals = mesh.vertices[mesh.triangles[chosen]], mesh.planes[chosen, :3]
    sides = np.roll(triangles, 1, axis=1) - triangles
    askew = np.abs(np.einsum("tki,ti->tk", sides, normals)).max(axis=1) > _FLAT
    thin = np.flatnonzero(askew | ~normals.any(axis=1))
    along = unit_rows(sides[thin, np.linalg.norm(sides[thin], axis=2).argmax(axis=1)])
    across = np.cross(along, normals[thin])
    lost = np.linalg.norm(across, axis=1) < 0.1
    across[lost] = np.eye(3)[np.abs(along[lost]).argmin(axis=1)]
    normals[thin] = unit_rows(
        np.where(along.any(axis=1, keepdims=True), np.cross(across, along), across)
    )
    return np.column_stack([normals, -np.einsum("ij,ij->i", normals, triangles[:, 0])])
