"""Convex polygons cut by planes, in plain Python, for the lines that explain a structure."""

import math

import numpy as np
from numpy.typing import ArrayLike

from viewer.pipeline.explanation import ring_segments
from viewer.scene.camera import unit


def plane_in_cell(plane: np.ndarray, walls: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """The segments around the part of a plane that is within a box and in front of all `walls`."""
    normal, centre = plane[:3], bounds.mean(axis=0)
    across = unit(np.cross(normal, np.eye(3)[np.abs(normal).argmin()])) * 2 * math.dist(*bounds)
    spokes = np.array([across, np.cross(normal, across)])
    square = centre - (normal @ centre + plane[3]) * normal + np.concatenate([spokes, -spokes])
    box = np.block([[np.eye(3), -bounds[0, :, None]], [-np.eye(3), bounds[1, :, None]]])
    return ring_segments(trimmed(square, np.concatenate([box, walls])))


def trimmed(ring: np.ndarray, planes: ArrayLike) -> np.ndarray:
    """The part of a convex (n, 3) polygon that is in front of all these planes."""
    points = ring.tolist()  # for so few, lists are faster
    for a, b, c, d in np.reshape(planes, (-1, 4)).tolist():
        heights = [a * x + b * y + c * z + d for x, y, z in points]
        if min(heights, default=0) >= 0:
            continue
        kept = []
        for k, point in enumerate(points):
            if heights[k] * heights[k - 1] < 0:
                share = heights[k] / (heights[k] - heights[k - 1])
                kept.append([p + share * (q - p) for p, q in zip(point, points[k - 1])])
            if heights[k] >= 0:
                kept.append(point)
        points = kept
    return np.reshape(points, (-1, 3))
