"""Whether the picture is worth dividing into windows, or one list serves it better."""

import numpy as np

from viewer.methods.pieces.cutting import THICKNESS
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen
from viewer.scene.mesh import Mesh

_SMALL = 400  # polygons: so few always have the lecture's single list
_LARGE = 50_000  # so many are worth sharing among cores
_CROWDED = 800  # others that overlap a triangle in depth and in their rectangles, on average
_CUT_WEIGHT = 120  # a pair that may need a cut counts as this many
_STRIDE = 2_654_435_761  # a prime, to pair triangles that have nothing to do with each other


def needs_windows(job: Job, screen: Screen) -> bool:
    options, count = job.options, len(screen.boxes)
    if options["windows"] != "if-crowded":
        return bool(options["windows"] == "always")
    if not options["grid"] or job.prepared.total <= _SMALL or count == 0:
        return False
    if min(count, job.prepared.total) > _LARGE and not options["reuse_order"]:
        return True
    return _crowding(job.mesh, screen) > _CROWDED


def _crowding(mesh: Mesh, screen: Screen) -> int:
    """With one partner for each triangle, as many pairs overlap as each has others that do."""
    count = len(screen.boxes)
    partners = (np.arange(count) * _STRIDE + count // 2) % count
    a, b = screen.boxes, screen.boxes.take(partners)
    meet = (a["left"] < b["right"]) & (b["left"] < a["right"])
    meet &= (a["top"] < b["bottom"]) & (b["top"] < a["bottom"])
    s, t = screen.triangles[meet], screen.triangles[partners[meet]]
    meet = (s["nearest"] < t["farthest"]) & (t["nearest"] < s["farthest"])
    s, t = s["source"][meet], t["source"][meet]
    cuts = np.count_nonzero(_lies_across(mesh, s, t) & _lies_across(mesh, t, s))
    return len(s) + _CUT_WEIGHT * int(cuts)


def _lies_across(mesh: Mesh, triangles: np.ndarray, others: np.ndarray) -> np.ndarray:
    corners, planes = mesh.vertices[mesh.triangles[triangles]], mesh.planes[others]
    heights = np.einsum("tki,ti->tk", corners, planes[:, :3]) + planes[:, 3:]
    return np.asarray((heights.min(axis=1) < -THICKNESS) & (heights.max(axis=1) > THICKNESS))
