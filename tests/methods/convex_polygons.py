"""Flat, convex polygons, for the methods that take them whole."""

import numpy as np

from tests import scenes
from viewer import Camera
from viewer.scene.objects import rotation

# Both its near and its far plane cut a `disc`.
BETWEEN_PLANES = Camera((0.4, -2, 1.5), (0, 0, 0), up=(0, 0, 1), near=2.2, far=2.9)


def disc(corners):
    angles = 0.2 + np.arange(corners) * 2 * np.pi / corners
    return np.column_stack([np.cos(angles), np.sin(angles), np.zeros(corners)])


def random_discs(seed, corners, count=25, width=1.0):
    random = np.random.default_rng(seed)
    turns = [rotation(random.normal(size=3), random.uniform(0, 180)) for _ in range(count)]
    discs = [disc(corners) * (1, width, 1) @ turn[:3, :3] for turn in turns]
    return scenes.soup(discs + random.uniform(-1, 1, (count, 1, 3)))
