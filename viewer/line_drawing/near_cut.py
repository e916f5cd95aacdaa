"""The outline of the hole that the near plane cuts into a surface."""

import numpy as np

from viewer.pipeline.view import View, centre_ahead
from viewer.scene.mesh import Mesh

_IN_PLANE = 5e-14  # of the distances involved


def near_cut(mesh: Mesh, view: View, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (n, 2, 3) segments in which the near plane cuts `kept` triangles, and those triangles."""
    if abs(centre_ahead(view) - view.near) > mesh.radius:
        return np.zeros((0, 2, 3)), np.zeros(0, np.int32)
    heights = np.einsum("ij,j->i", mesh.vertices, view.forward) + centre_ahead(view) - view.near
    noise = _IN_PLANE * (1 + abs(centre_ahead(view)))
    before = (heights < -noise).view(np.uint8)[mesh.triangles]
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
    _, once = np.unique(ends.sum(axis=1), axis=0, return_index=True)
    once = once[np.abs(ends[once, 0] - ends[once, 1]).max(axis=1) > noise]
    # A little beyond the plane, lest it be clipped, but still touching its triangle.
    return pushed_back(ends[once], view, 2 * noise), cut[once].astype(np.int32)


def pushed_back(points: np.ndarray, view: View, by: float) -> np.ndarray:
    """Points of the near plane, moved along their lines of sight to be `by` beyond it."""
    sight = (points - view.eye) / view.near if view.perspective else np.array(view.forward)
    return np.asarray(points + by * sight)
