"""What the tests of readers ask of a scene."""

from itertools import pairwise
from pathlib import Path

import numpy as np

FIXTURES = Path(__file__).parent.parent / "fixtures"


def corners(scene):
    """Each polygon's points."""
    points = scene.vertices[scene.polygons.corners]
    return [points[start:stop].tolist() for start, stop in pairwise(scene.polygons.starts)]


def faces(scene):
    indices, starts = scene.polygons
    return [indices[start:stop].tolist() for start, stop in pairwise(starts)]


def names(scene):
    return [(item.name, item.first_face) for item in scene.objects]


def normals(scene):
    """Each triangle's normal, as long as the triangle's area."""
    a, b, c = scene.triangles().transpose(1, 0, 2)
    return np.cross(b - a, c - a) / 2


def area(scene):
    return np.linalg.norm(normals(scene), axis=1).sum()


def volume(scene):
    """Negative for a solid that is inside out."""
    return np.linalg.det(scene.triangles()).sum() / 6


def noted(scene, text):
    return any(text in note for note in scene.notes)
