"""Outlines of polygons, boxes and planes, in plain Python, for the lines that show a structure."""

import math

import numpy as np
from numpy.typing import ArrayLike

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


def ring_segments(rings: np.ndarray) -> np.ndarray:
    """The sides of (..., corners, dimensions) polygons, as (n, 2, dimensions) segments."""
    sides = np.stack([rings, np.roll(rings, -1, axis=-2)], axis=-2)
    return sides.reshape(-1, 2, rings.shape[-1]).astype(float)


def box_segments(boxes: np.ndarray) -> np.ndarray:
    """The twelve edges of each of (n, 2, 3) boxes, given by their low and high corners."""
    corners = np.array(list(np.ndindex(2, 2, 2)))
    edges = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
    return boxes[:, corners[edges], np.arange(3)].reshape(-1, 2, 3).astype(float)
