"""Ordinary shapes about which bounding boxes tell little. The benchmark uses them."""

import math

import numpy as np

from viewer.scene.polygons import unit_rows
from viewer.scene.scene import Scene


def fan(triangles: int) -> Scene:
    """A flat disc of slivers that meet at its centre."""
    k = np.arange(triangles)
    faces = np.column_stack([np.full(triangles, triangles), k, np.roll(k, -1)])
    return Scene.from_arrays(np.vstack([_ring(triangles, 0), (0, 0, 0)]), faces)


def cylinder(triangles: int) -> Scene:
    """Long thin sides and two fans, as CAD programs export it."""
    count = max(triangles // 4, 3)
    vertices = np.vstack([_ring(count, -1), _ring(count, 1), (0, -1, 0), (0, 1, 0)])
    low, below, above = np.arange(count), np.full(count, 2 * count), np.full(count, 2 * count + 1)
    next_low = np.roll(low, -1)
    high, next_high = low + count, next_low + count
    sides = [(low, next_low, next_high), (low, next_high, high)]
    caps = [(above, high, next_high), (below, next_low, low)]
    return Scene.from_arrays(vertices, np.vstack([np.column_stack(f) for f in sides + caps]))


def leaves(count: int) -> Scene:
    """A bush of flat diamonds that pierce each other, two triangles each."""
    centres, stalks, others = np.random.default_rng(1).normal(size=(3, count, 1, 3))
    along, across = unit_rows(stalks[:, 0]), unit_rows(np.cross(stalks, others)[:, 0])
    diamond = np.array([(-0.3, 0), (0, -0.15), (0.3, 0), (0, 0.15)])
    corners = 0.5 * centres + diamond @ np.stack([along, across], axis=1)
    faces = 4 * np.arange(count)[:, None, None] + np.array([(0, 1, 2), (0, 2, 3)])
    return Scene.from_arrays(corners.reshape(-1, 3), faces.reshape(-1, 3))


def _ring(count: int, height: float) -> np.ndarray:
    angles = np.linspace(0, math.tau, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.full(count, height), -np.sin(angles)])
