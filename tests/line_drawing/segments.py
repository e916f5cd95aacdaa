"""Drawings compared as sets of points, however they are divided into segments."""

from pathlib import Path

import numpy as np
import pytest

import viewer

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures" / "lines"


def fixture(name):
    return viewer.load(FIXTURES / name)


def looking_at(scene, direction, orthographic=False):
    centre, way = scene.mesh.centre, np.divide(direction, np.linalg.norm(direction))
    eye = centre + 3 * scene.mesh.scene_radius * way
    return viewer.Camera(tuple(eye), tuple(centre), orthographic=orthographic)


def both(lines):
    return np.concatenate([lines.visible, lines.hidden])


def features(scene, camera, **options):
    return both(viewer.hidden_lines(scene, camera, "features", **options))


def length(segments):
    return np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum()


def distances(points, segments):
    """From each point to each segment."""
    start, way = segments[:, 0], segments[:, 1] - segments[:, 0]
    offsets = points[:, None] - start
    shares = np.clip((offsets * way).sum(axis=2) / ((way * way).sum(axis=1) + 1e-300), 0, 1)
    return np.linalg.norm(offsets - shares[..., None] * way, axis=2)


def farthest(segments, others):
    points = np.concatenate([segments[:, 0], segments[:, 1], segments.mean(axis=1)])
    return distances(points, others).min(axis=1).max()


def assert_same(found, expected, within=1e-3):
    """With the lengths alike as well, nothing is drawn twice."""
    assert length(found) == pytest.approx(length(expected), abs=10 * within)
    found, expected = (s[np.abs(s[:, 1] - s[:, 0]).max(axis=1) > within] for s in (found, expected))
    if len(found) or len(expected):
        assert max(farthest(found, expected), farthest(expected, found)) < within


def loose_ends(segments, within=1e-6):
    """The ends that lie on no other segment."""
    ends = segments.reshape(-1, segments.shape[2])
    return ends[(distances(ends, segments) < within).sum(axis=1) < 2]


def box_edges(low, high):
    corners = np.array(list(np.ndindex(2, 2, 2)))
    pairs = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
    return np.where(corners[pairs], high, low).astype(float)
