"""How far ahead of the eye the nearest thing in view lies. Plain NumPy, in mesh coordinates.

Points are taken to *pyramid coordinates*, in which the view is -z <= x, y <= z, and z is the
distance ahead.
"""

from typing import NamedTuple

import numpy as np

from viewer.scene.mesh import Mesh

_CLUSTER = 64  # triangles
_CELLS = 32  # along each axis, so that a cell's number has 15 bits and sorts in linear time
_SIDES = np.array([(1.0, 0, 1), (-1, 0, 1), (0, 1, 1), (0, -1, 1)])  # each positive inside
_CORNER_RAYS = np.array([(1.0, 1, 1), (1, -1, 1), (-1, 1, 1), (-1, -1, 1)])


class _Clusters(NamedTuple):
    """Triangles that lie close together, and the box around each such group."""

    triangles: np.ndarray  # (n, _CLUSTER)
    centres: np.ndarray  # (3, n)
    half_sizes: np.ndarray


def nearest_in_view(
    mesh: Mesh, eye: np.ndarray, to_pyramid: np.ndarray, limit: float, edge_on: float
) -> float:
    """The least distance ahead of any point in view, or `limit` if none is nearer.

    A triangle whose plane comes within `edge_on` of the eye shows no side, and does not count.
    """
    clusters = mesh.kept(_clustered, lambda: _clustered(mesh))
    normals = np.vstack([_SIDES @ to_pyramid, to_pyramid[2]])
    middles = np.einsum("ki,in->kn", normals, clusters.centres - eye[:, None])
    spreads = np.einsum("ki,in->kn", np.abs(normals), clusters.half_sizes)
    fronts = middles[4] - spreads[4]
    waiting = np.flatnonzero((fronts < limit) & (middles + spreads >= 0).all(axis=0))
    waiting, count = waiting[np.argsort(fronts[waiting])], 8
    while len(waiting):  # nearest box first: what it holds rules out most of the others
        triangles, waiting = clusters.triangles[waiting[:count]].ravel(), waiting[count:]
        planes = mesh.planes[triangles]
        triangles = triangles[np.abs(planes[:, :3] @ eye + planes[:, 3]) > edge_on]
        corners = (mesh.vertices[mesh.triangles[triangles]] - eye) @ to_pyramid.T
        limit = _nearest_point(corners, limit)
        waiting, count = waiting[fronts[waiting] < limit], 2 * count
    return limit


def _nearest_point(corners: np.ndarray, limit: float) -> float:
    """It ends a stretch of a triangle's side that is in view, or lies on an edge of the pyramid."""
    inside = corners @ _SIDES.T
    kept = (corners[..., 2].min(axis=1) < limit) & (inside.max(axis=1) >= 0).all(axis=1)
    if not kept.any():
        return limit
    a, at_a = corners[kept], inside[kept]
    b, at_b = np.roll(a, 1, axis=1), np.roll(at_a, 1, axis=1)
    with np.errstate(all="ignore"):
        crossings = at_a / (at_a - at_b)
        start = np.where(at_a < 0, crossings, 0).max(axis=2)
        end = np.where(at_b < 0, crossings, 1).min(axis=2)
        seen = (start <= end) & ((at_a >= 0) | (at_b >= 0)).all(axis=2)
        rise = b[..., 2] - a[..., 2]
        on_sides = a[..., 2] + np.minimum(start * rise, end * rise)

        # A ray's barycentric weights, before they are divided by their sum.
        weights = np.cross(b, np.roll(a, 2, axis=1)) @ _CORNER_RAYS.T
        weights /= weights.sum(axis=1, keepdims=True)
        on_rays = (weights * a[..., 2:]).sum(axis=1)
        hit = (weights >= 0).all(axis=1) & (on_rays > 0)
    return float(min(on_sides[seen].min(initial=limit), on_rays[hit].min(initial=limit)))


def _clustered(mesh: Mesh) -> _Clusters:
    cells = ((mesh.vertices + 1) * (_CELLS / 2)).clip(0, _CELLS - 1).astype(np.uint16)
    numbers = (cells[:, 0] * _CELLS + cells[:, 1]) * _CELLS + cells[:, 2]
    order = np.argsort(numbers[mesh.triangles[:, 0]], kind="stable").astype(np.int32)
    triangles = np.pad(order, (0, -len(order) % _CLUSTER), "edge").reshape(-1, _CLUSTER)
    corners = mesh.triangles.take(triangles, axis=0).reshape(len(triangles), -1)
    low, high = np.empty((2, 3, len(triangles)))
    for axis in range(3):
        along = np.ascontiguousarray(mesh.vertices[:, axis]).take(corners)
        low[axis], high[axis] = along.min(axis=1), along.max(axis=1)
    return _Clusters(triangles, (low + high) / 2, (high - low) / 2)
