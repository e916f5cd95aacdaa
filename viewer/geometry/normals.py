"""Normals for smooth shading: averaged around each vertex, but never across a sharp crease."""

import math

import numpy as np

from viewer.geometry.vectors import add, dot, normalised, row, scaled
from viewer.jit.decorators import kernel
from viewer.scene.mesh import Mesh
from viewer.scene.polygons import offsets, unit_rows

CREASE_DEGREES = 55.0
_MOST_NEIGHBOURS = 256  # the hub of a huge fan is averaged over this many, to bound the time


def corner_normals(mesh: Mesh) -> np.ndarray:
    """A unit normal for each corner of each triangle, (n, 3, 3) float32."""
    return mesh.kept(corner_normals, lambda: _find_normals(mesh))


def _find_normals(mesh: Mesh) -> np.ndarray:
    vertices = mesh.welded_triangles.ravel()
    normals = np.empty((len(vertices), 3), np.float32)
    _average_around_vertices(
        np.argsort(vertices, kind="stable"),
        offsets(np.bincount(vertices)),
        mesh.face_normals[mesh.face],
        _corner_angles(mesh).ravel(),
        normals,
    )
    return normals.reshape(-1, 3, 3)


def _corner_angles(mesh: Mesh) -> np.ndarray:
    """Weights that do not depend on how a polygon was triangulated."""
    points = mesh.vertices[mesh.triangles]
    sides = unit_rows(np.roll(points, -1, axis=1) - points)
    return np.arccos(np.clip(-np.einsum("tki,tki->tk", sides, np.roll(sides, 1, axis=1)), -1, 1))


@kernel
def _average_around_vertices(
    corners: np.ndarray, starts: np.ndarray, flat: np.ndarray, angles: np.ndarray, out: np.ndarray
) -> None:
    smooth_above = math.cos(math.radians(CREASE_DEGREES))
    for vertex in range(len(starts) - 1):
        around = corners[starts[vertex] : starts[vertex + 1]]
        for corner in around:
            own = row(flat, corner // 3)
            total = scaled(own, 1e-9)
            for k in range(0, len(around), 1 + len(around) // _MOST_NEIGHBOURS):
                other = row(flat, around[k] // 3)
                if dot(own, other) > smooth_above:
                    total = add(total, scaled(other, angles[around[k]]))
            out[corner, 0], out[corner, 1], out[corner, 2] = normalised(total)
