"""Seeded scenes that are hard for hidden-surface methods, and the real models."""

from pathlib import Path

import numpy as np
import pytest

from viewer import Camera, Scene
from viewer.scene import solids
from viewer.scene.compose import joined, placed
from viewer.scene.objects import rotation, translation

MODELS = Path(__file__).resolve().parents[2] / "shared" / "models"
OUTSIDE = Camera((1.3, 1.1, 3.6), (0, 0, 0))
HEAD_ON = Camera((0, 0, 4), (0, 0, 0))
INSIDE = Camera((0.1, 0.05, 0.2), (0.3, -0.2, -1), fov=80, near=0.05, far=1.1)


def model_path(name):
    if not (MODELS / name).exists():
        pytest.skip("the folder of real models is absent")
    return MODELS / name


def soup(polygons, seed=0):
    """A scene of separate polygons, (n, corners, 3), in random colours."""
    polygons = np.asarray(polygons, float)
    count, corners, _ = polygons.shape
    colors = np.random.default_rng(seed).uniform(0.2, 1, (count, 3))
    faces = np.arange(count * corners).reshape(count, corners)
    return Scene.from_arrays(polygons.reshape(-1, 3), faces, colors)


def random_triangles(seed, count=60, size=0.7):
    random = np.random.default_rng(seed)
    return soup(random.uniform(-1, 1, (count, 1, 3)) + random.uniform(-size, size, (count, 3, 3)))


def slivers(seed):
    random = np.random.default_rng(seed)
    a, b = random.uniform(-1.3, 1.3, (2, 80, 3))
    width = 10.0 ** random.uniform(-9, -1, (80, 1))
    return soup(np.stack([a, b, (a + b) / 2 + width * random.normal(size=(80, 3))], axis=1))


def coplanar(seed):
    """Overlapping triangles in three tilted planes, some of them twice."""
    random = np.random.default_rng(seed)
    flat = random.uniform(-1, 1, (3, 8, 3, 3)) * (1, 1, 0)
    turns = [rotation(random.normal(size=3), 50)[:3, :3] for _ in flat]
    triangles = np.concatenate([layer @ turn for layer, turn in zip(flat, turns)])
    return soup(np.concatenate([triangles, triangles[::5], triangles[::7, ::-1]]))


def edge_on(seed):
    """Triangles whose planes hold the eye of `HEAD_ON`, and ones with no area, among others."""
    random = np.random.default_rng(seed)
    triangles = random.uniform(-1, 1, (30, 3, 3))
    triangles[:5, :, 0] = 0
    triangles[5:10, :, 1] = 0
    triangles[10:15, 2] = triangles[10:15, 1] * 0.8 + np.multiply(HEAD_ON.eye, 0.2)
    triangles[15, 1] = triangles[15, 0]
    triangles[16] = triangles[16, 0]
    return soup(triangles)


def lattice(seed):
    """Boxes on whole coordinates: shared planes, edges and corners, all exactly."""
    sites = np.random.default_rng(seed).integers(-2, 3, (10, 3))
    return joined(placed(solids.box(), translation(site)) for site in sites)


def cycle(seed):
    """A ring of planks, each over the next."""
    count = 3 + seed % 4
    plank = solids.polygon(
        [(-1.2, -0.7, -0.2), (1.2, -0.7, 0.2), (1.2, -0.5, 0.2), (-1.2, -0.5, -0.2)]
    )
    return joined(
        placed(plank, rotation((0, 0, 1), 7 * seed + 360 * k / count)) for k in range(count)
    )


def moved(scene, camera, scale, offset):
    def place(point):
        return np.multiply(point, scale) + offset

    return soup(place(scene.triangles())), Camera(place(camera.eye), place(camera.target))


# name: seed -> (scene, camera)
HARD_CASES = {
    "piercing": lambda seed: (random_triangles(seed), OUTSIDE),
    "many-small": lambda seed: (random_triangles(seed, 1500, 0.12), OUTSIDE),
    "inside": lambda seed: (random_triangles(seed), INSIDE),
    "inside-fitted": lambda seed: (random_triangles(seed), Camera(INSIDE.eye, INSIDE.target)),
    "inside-solid": lambda seed: (solids.sphere(8 + seed), Camera(INSIDE.eye, INSIDE.target)),
    "orthographic": lambda seed: (
        random_triangles(seed),
        Camera(OUTSIDE.eye, OUTSIDE.target, orthographic=True),
    ),
    "cycle": lambda seed: (cycle(seed), HEAD_ON),
    "slivers": lambda seed: (slivers(seed), OUTSIDE),
    "coplanar": lambda seed: (coplanar(seed), OUTSIDE),
    "edge-on": lambda seed: (edge_on(seed), HEAD_ON),
    "lattice": lambda seed: (lattice(seed), Camera((6, 6, 6), (0, 0, 0))),
    "lattice-on-axis": lambda seed: (
        lattice(seed),
        Camera((0, 0, 9), (0, 0, 0), orthographic=True),
    ),
    "survey": lambda seed: moved(random_triangles(seed), OUTSIDE, 3, (512_345, 5_412_345, 310)),
    "tiny": lambda seed: moved(random_triangles(seed), OUTSIDE, 1e-12, 0),
    "huge": lambda seed: moved(random_triangles(seed), OUTSIDE, 1e15, 0),
    "empty-view": lambda seed: (random_triangles(seed), Camera((0, 0, 5), (0, 0, 9))),
}
