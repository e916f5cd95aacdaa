"""Shapes made from formulas. Solids fill the box from -1 to 1, and their faces look outwards."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from viewer.limits import MAX_TRIANGLES
from viewer.scene.compose import with_objects
from viewer.scene.objects import Quadric
from viewer.scene.polygons import unit_rows
from viewer.scene.scene import Scene

_GOLDEN = (1 + math.sqrt(5)) / 2


def polygon(points: ArrayLike) -> Scene:
    corners = np.asarray(points)
    return Scene.from_arrays(corners, [range(len(corners))])


def prism(outline: Sequence[tuple[float, float]]) -> Scene:
    """An anticlockwise outline in x and y, drawn out along z."""
    n = len(outline)
    vertices = [(x, y, z) for z in (1, -1) for x, y in outline]
    sides = [[k, n + k, n + (k + 1) % n, (k + 1) % n] for k in range(n)]
    return Scene.from_arrays(vertices, [range(n), range(2 * n - 1, n - 1, -1), *sides])


def box() -> Scene:
    return prism([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def tetrahedron() -> Scene:
    vertices = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
    return Scene.from_arrays(vertices, [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]])


def octahedron() -> Scene:
    equator = [(0, 0, 1), (1, 0, 0), (0, 0, -1), (-1, 0, 0)]
    upper = [[k, (k + 1) % 4, 4] for k in range(4)]
    lower = [[(k + 1) % 4, k, 5] for k in range(4)]
    return Scene.from_arrays([*equator, (0, 1, 0), (0, -1, 0)], upper + lower)


def dodecahedron() -> Scene:
    signs = list(itertools.product((-1, 1), repeat=2))
    cube = list(itertools.product((-1, 1), repeat=3))
    roofs = [np.roll((0, a / _GOLDEN, b * _GOLDEN), k) for a, b in signs for k in range(3)]
    vertices = np.array([*cube, *roofs]) / _GOLDEN
    faces = []
    for normal in (np.roll((0, a * _GOLDEN, b), k) for a, b in signs for k in range(3)):
        ring = np.argsort(vertices @ normal, kind="stable")[-5:]
        ring.sort()
        spokes = vertices[ring] - vertices[ring].mean(axis=0)
        sideways = np.cross(unit_rows(normal), spokes[0])
        angles = np.arctan2(spokes @ sideways, spokes @ spokes[0])
        faces.append(ring[np.argsort(angles)].tolist())
    return Scene.from_arrays(vertices, faces)


def sphere(segments: int = 32) -> Scene:
    latitudes = np.linspace(-math.pi / 2, math.pi / 2, max(segments // 2, 2) + 1)[1:-1]
    profile = [(math.cos(angle), math.sin(angle)) for angle in latitudes]
    return _revolved("sphere", [(0, -1), *profile, (0, 1)], segments)


def cylinder(segments: int = 32) -> Scene:
    return _revolved("cylinder", [(1, -1), (1, 1)], segments)


def cone(segments: int = 32) -> Scene:
    return _revolved("cone", [(1, -1), (0, 1)], segments)


def sheet(points: np.ndarray, closed: bool = False) -> Scene:
    """Quadrilaterals between a (rows, columns, 3) grid of points, which a torus closes."""
    rows, columns, _ = points.shape
    index = np.arange(rows * columns).reshape(rows, columns)
    if closed:
        index = np.pad(index, (0, 1), mode="wrap")
    quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1)
    return Scene.from_arrays(points.reshape(-1, 3), quads.reshape(-1, 4))


def torus(segments: int = 32, tube: float = 0.25) -> Scene:
    """A ring about y, of outer radius 1, whose tube has the radius `tube`."""
    around = np.linspace(0, math.tau, segments, endpoint=False)
    across = np.linspace(0, math.tau, max(segments // 2, 3), endpoint=False)[:, None]
    reach = 1 - tube + tube * np.cos(across)
    x, y, z = reach * np.sin(around), tube * np.sin(across), reach * np.cos(around)
    return sheet(np.stack(np.broadcast_arrays(x, y, z), axis=-1), closed=True)


KNOT_SIZES = (36, int(MAX_TRIANGLES * 0.99))  # it only comes near the number asked for


def knot(triangles: int) -> Scene:
    """A tube along a trefoil, of about this many triangles."""
    around = max(3, round(math.sqrt(triangles / 24)))
    along = max(6, round(triangles / (2 * around)))
    t = np.linspace(0, math.tau, along, endpoint=False)
    reach = 2 + np.cos(3 * t)
    path = np.column_stack([reach * np.cos(2 * t), reach * np.sin(2 * t), np.sin(3 * t)])
    tangent = unit_rows(np.roll(path, -1, axis=0) - np.roll(path, 1, axis=0))
    side = unit_rows(np.cross(tangent, (0, 0, 1)))
    lift = np.cross(tangent, side)
    angle = np.linspace(0, math.tau, around, endpoint=False)[:, None]
    tube = path[:, None] + 0.6 * (np.cos(angle) * side[:, None] + np.sin(angle) * lift[:, None])
    return sheet(tube / 3.6, closed=True)


def _revolved(kind: str, profile: Sequence[tuple[float, float]], segments: int) -> Scene:
    """Turn (radius, height) points, bottom first, about y. Open ends get a flat cap."""
    angles = np.linspace(0, math.tau, segments, endpoint=False)
    vertices: list[tuple[float, float, float]] = []
    rings = []
    for radius, height in profile:
        first, count = len(vertices), segments if radius else 1
        vertices += [(radius * math.sin(a), height, radius * math.cos(a)) for a in angles[:count]]
        rings.append([first + k % count for k in range(segments)])
    faces = [
        list(dict.fromkeys((lower[k - 1], lower[k], upper[k], upper[k - 1])))
        for lower, upper in itertools.pairwise(rings)
        for k in range(segments)
    ]
    faces += [cap for cap in (rings[0][::-1], rings[-1]) if cap[0] != cap[1]]
    quadric = Quadric(kind, np.eye(4))
    return with_objects(Scene.from_arrays(vertices, faces), name=kind, quadric=quadric)
