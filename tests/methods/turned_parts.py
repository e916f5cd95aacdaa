"""Turned parts, made of slivers as CAD programs export them."""

import numpy as np

import viewer
from viewer.scene.objects import rotation

CAMERA = viewer.Camera((1.3, 1.5, 3.1), (0, 0, 0))
PROFILES = {  # (radius, height)
    "fan": [(1, 0), (0, 0)],
    "cone": [(0, -1), (1, -1), (0, 1)],
    "cylinder": [(0, -1), (1, -1), (1, 1), (0, 1)],
    "tube": [(0.7, -1), (1, -1), (1, 1), (0.7, 1), (0.7, -1)],
    "shaft": [(0, -1), (1, -1), (1, -0.5), (0.4, -0.3), (0.4, 0.5), (0.7, 0.6), (0, 1)],
    "ball": [(np.sin(a).round(12), -np.cos(a)) for a in np.linspace(0, np.pi, 13)],
}


def scene_of(triangles):
    vertices = triangles.reshape(-1, 3)
    return viewer.Scene.from_arrays(vertices, np.arange(len(vertices)).reshape(-1, 3))


def halves(quads):
    return quads.reshape(-1, 4, 3)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3)


def turned(name, count, tilted=False):
    """About `count` triangles. A tilted part is also rounded to 32 bits, as in an STL file."""
    radius, height = np.array(PROFILES[name], float).T[..., None]
    angles = np.linspace(0, 2 * np.pi, count // (2 * len(radius) - 2), endpoint=False)
    a = np.stack([radius * np.cos(angles), height + 0 * angles, -radius * np.sin(angles)], -1)
    b = np.roll(a, -1, axis=1)
    triangles = halves(np.stack([a[:-1], b[:-1], b[1:], a[1:]], 2))
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).any(axis=2).all(axis=1)]
    if tilted:
        triangles = np.float32(triangles @ np.array(rotation((1, 2, 0.5), 37))[:3, :3].T)
    return scene_of(triangles.astype(float))
