"""The mesh as flat, convex polygons. Any face that is not both is taken triangle by triangle."""

from typing import NamedTuple

import numpy as np

from viewer.pipeline.screen import Screen
from viewer.scene.mesh import Mesh
from viewer.scene.polygons import offsets, unit_rows

_FLAT = 1e-13  # a corner this near to a plane is off it by rounding alone
_MOST_TRIANGLES = 14  # of a face that stays whole, since painting any piece visits them all


class FlatPolygons(NamedTuple):
    """Polygon p has the vertices `corners[starts[p]:starts[p + 1]]`."""

    corners: np.ndarray
    starts: np.ndarray
    planes: np.ndarray  # (n, 4), each with a normal of length 1
    first_triangles: np.ndarray  # of each polygon in the mesh, and then the number of triangles


def flat_polygons(mesh: Mesh) -> FlatPolygons:
    if flat_polygons not in mesh.derived:
        begins = ~_joins_triangle_before(mesh)
        firsts = np.append(np.flatnonzero(begins), len(begins))
        new_corners = np.column_stack([begins, begins, np.ones_like(begins)])
        mesh.derived[flat_polygons] = FlatPolygons(
            mesh.triangles[new_corners],
            offsets(np.diff(firsts) + 2),
            _planes(mesh.vertices[mesh.triangles[begins]], mesh.planes[begins, :3]),
            firsts,
        )
    polygons: FlatPolygons = mesh.derived[flat_polygons]
    return polygons


def screen_starts(polygons: FlatPolygons, screen: Screen) -> np.ndarray:
    """Polygon p became the screen triangles from element p of this to the next."""
    return screen.starts[polygons.first_triangles]


def polygon_name(mesh: Mesh, polygons: FlatPolygons, polygon: int) -> str:
    """The number of its face, and of its triangle if the face is not whole: "7" or "7.2"."""
    first, stop = polygons.first_triangles[polygon : polygon + 2]
    face = mesh.face[first]
    face_first, face_stop = mesh.face_starts[face : face + 2]
    whole = stop - first == face_stop - face_first
    return str(face) if whole else f"{face}.{first - face_first + 1}"


def _joins_triangle_before(mesh: Mesh) -> np.ndarray:
    """True for all but the first triangle of each face that is a flat, convex fan."""
    joins = np.append(False, mesh.face[1:] == mesh.face[:-1])
    later = np.flatnonzero(joins)
    first = mesh.face_starts[mesh.face[later]]
    normals = mesh.planes[first, :3]

    def turns_left(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
        return np.einsum("ij,ij->i", np.cross(b - a, c - b), normals) > 0

    own, before = mesh.triangles[later], mesh.triangles[later - 1]
    hub, shared, tip = mesh.vertices[own.T]
    fits = (
        (own[:, :2] == before[:, ::2]).all(axis=1)
        & (later - first < _MOST_TRIANGLES)
        & (np.abs(np.einsum("ij,ij->i", tip - hub, normals)) <= _FLAT)
        & turns_left(hub, shared, tip)
        & turns_left(mesh.vertices[before[:, 1]], shared, tip)
        & turns_left(hub, mesh.vertices[mesh.triangles[first, 1]], tip)
    )
    return joins & ~np.isin(mesh.face, mesh.face[later[~fits]])


def _planes(triangles: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """A plane that holds each triangle, even one so thin that its own normal is noise or zero."""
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
