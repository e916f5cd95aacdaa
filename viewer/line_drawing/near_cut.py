"""The outline of the hole that the near plane cuts into a surface."""

import numpy as np

from viewer.geometry.edges import TOUCH
from viewer.pipeline.view import View, centre_ahead
from viewer.scene.mesh import Mesh

_IN_PLANE = 1e-12


def near_cut(mesh: Mesh, view: View, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (n, 2, 3) segments in which the near plane cuts `kept` triangles, and those triangles."""
    if abs(centre_ahead(view) - view.near) > mesh.radius:
        return np.zeros((0, 2, 3)), np.zeros(0, np.int32)
    heights = np.einsum("ij,j->i", mesh.vertices, view.forward) + centre_ahead(view) - view.near
    before = (heights < -_IN_PLANE).view(np.uint8)[mesh.triangles]
    count = before[:, 0] + before[:, 1] + before[:, 2]
    cut = np.flatnonzero((count % 3 > 0) & kept)

    # Each side is followed from its end before the plane, so that neighbours find the same point.
    tails, heads = mesh.triangles[cut], np.roll(mesh.triangles[cut], -1, axis=1)
    crosses = before[cut] != np.roll(before[cut], -1, axis=1)
    first = np.where(before[cut], tails, heads)[crosses].reshape(-1, 2)
    last = np.where(before[cut], heads, tails)[crosses].reshape(-1, 2)
    share = np.minimum(heights[first] / (heights[first] - heights[last]), 1)[..., None]
    ends = mesh.vertices[first] * (1 - share) + mesh.vertices[last] * share

    # Two-sided and repeated triangles find the same segment, and so the same middle.
    _, once = np.unique(np.rint(ends.sum(axis=1) / _IN_PLANE), axis=0, return_index=True)
    once = once[np.abs(ends[once, 0] - ends[once, 1]).max(axis=1) > _IN_PLANE]
    # A little beyond the plane, lest it be clipped, but still touching its triangle.
    ends = ends[once]
    if view.perspective:
        ends += (ends - view.eye) * (TOUCH / 16 / max(view.near, 1))
    else:
        ends += np.multiply(view.forward, TOUCH / 16)
    return ends, cut[once].astype(np.int32)
