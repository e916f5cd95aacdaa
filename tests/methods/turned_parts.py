"""Parts made of long thin triangles, as (n, 3, 3) corners, and the views that are hard on them."""

import math
from itertools import pairwise

import numpy as np

from viewer import Camera, Scene
from viewer.scene.objects import rotation

PROFILES = {  # (radius, height), turned about the y axis
    "fan": [(1, 0), (0, 0)],
    "cylinder": [(0, -1), (1, -1), (1, 1), (0, 1)],
    "cone": [(0, -1), (1, -1), (0, 1)],
    "tube": [(0.7, -1), (1, -1), (1, 1), (0.7, 1), (0.7, -1)],
    "shaft": [(0, -1), (0.5, -1), (0.5, -0.3), (1, -0.3), (1, 0.2), (0.3, 0.2), (0.3, 1), (0, 1)],
}
BALL = [(round(math.sin(a), 12), -math.cos(a)) for a in np.linspace(0, np.pi, 13)]
NAMES = [*PROFILES, "crossed"]
_ORIGIN = (0, 0, 0)
VIEWS = {
    "slanted": Camera((1.3, 1.5, 3.1), _ORIGIN),
    "side": Camera((0, 0, 5), _ORIGIN, up=(0.4, 1, 0), orthographic=True),
    "end": Camera((0, 5, 0), _ORIGIN, up=(0, 0, 1), orthographic=True),
    "grazing": Camera((2, 1.02, 4), _ORIGIN, up=(0.4, 1, 0)),
    "cut-open": Camera((0.1, 0.3, 0.2), (1, -1, 0.3), fov=100, near=0.3),
}


def turned(name, triangles):
    if name == "crossed":
        rod = turned("cylinder", triangles // 2) * (0.5, 1, 0.5)
        return np.concatenate([rod, 0.8 * rod @ rotation((1, 0, 0.3), 80)[:3, :3] + 0.05])
    profile = BALL if name == "ball" else PROFILES[name]
    count = triangles // sum((a[0] > 0) + (b[0] > 0) for a, b in pairwise(profile))
    angles = np.arange(count) * 2 * np.pi / count
    circle = np.column_stack([np.cos(angles), 0 * angles, -np.sin(angles)])
    found = []
    for (radius, height), (next_radius, next_height) in pairwise(profile):
        a, b = radius * circle + (0, height, 0), next_radius * circle + (0, next_height, 0)
        next_a, next_b = np.roll(a, -1, axis=0), np.roll(b, -1, axis=0)
        found += [np.stack([a, next_a, next_b], axis=1)] * (radius > 0)
        found += [np.stack([a, next_b, b], axis=1)] * (next_radius > 0)
    return np.concatenate(found)


def tilted(corners):
    """And rounded, as a file holds it."""
    return (corners @ rotation((1, 0.3, 2), 37)[:3, :3]).astype(np.float32).astype(float)


def turned_scene(name, triangles, is_tilted=False):
    corners = turned(name, triangles)
    vertices = (tilted(corners) if is_tilted else corners).reshape(-1, 3)
    return Scene.from_arrays(vertices, np.arange(len(vertices)).reshape(-1, 3))


def crumpled(corners, seed=0):
    """Still joined, but folded and piercing itself."""
    vertices, index = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    vertices += np.random.default_rng(seed).normal(0, 0.01, vertices.shape)
    return vertices[index.reshape(-1, 3)]


def spoilt(corners, seed=0):
    """With holes, copies, wrong windings, triangles of no area, and others that cut through it."""
    random = np.random.default_rng(seed)
    corners = corners[random.random(len(corners)) > 0.01]
    corners[::3] = corners[::3, ::-1]
    more = [corners[:50], corners[70:120, ::-1], corners[::40, [0, 1, 1]]]
    return random.permutation(np.concatenate([corners, *more, random.normal(0, 0.7, (4, 3, 3))]))
