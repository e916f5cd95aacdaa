"""On a scan or another free-form surface, a short line shows the mesh and not the shape."""

import numpy as np

from viewer.geometry.graphs import components, without_spurs
from viewer.geometry.shape import Shape
from viewer.scene.mesh import Mesh

# A part is free-form if few of its edges lie flat. Where quadrilaterals are flat, a third do.
_FLAT, _FLAT_SHARE = np.cos(np.radians(0.02)), 0.15
_COARSE_SHARE = 0.035  # of a part's diagonal; where edges are longer, each one is meant
# A speck is shorter than this many edges, and than this share of its part's diagonal.
_SPECK_EDGES, _SPECK_SHARE = 5, 0.06
_CREASE_SPECKS = 3  # a crease must be so many times longer, as noise makes them more readily
_SHARP_DEGREES = 70  # or else this sharp on average
# Creases with more than one loop to that length are a tangle, which must be larger still.
_TANGLE_SIZE = 3


def speck_lengths(mesh: Mesh, shape: Shape) -> np.ndarray:
    """For each triangle, the length below which a line on it is a speck; 0 if none is."""
    edges, links = shape.edges, shape.mended.links
    nodes = len(mesh.vertices)
    part_of = components(links, nodes)
    part = part_of[links[:, 0]]
    count = np.maximum(np.bincount(part, minlength=nodes), 1)
    cosine = np.einsum("ij,ij->i", *(mesh.planes[t, :3] for t in edges.pair.T))
    flat = np.bincount(part, (edges.uses == 2) & (np.abs(cosine) > _FLAT), nodes) / count
    mean_edge = np.bincount(part, _lengths(edges.ends), nodes) / count
    size = _diagonals(mesh.vertices, part_of)
    free_form = (flat < _FLAT_SHARE) & (mean_edge < _COARSE_SHARE * size)
    lengths = free_form * np.minimum(_SPECK_EDGES * mean_edge, _SPECK_SHARE * size)
    return np.asarray(lengths[part_of[shape.mended.corners[:, 0]]])


def stray_creases(
    mesh: Mesh, shape: Shape, creases: np.ndarray, others: np.ndarray, speck: np.ndarray
) -> np.ndarray:
    """The `creases` that are specks, or barbs on longer creases or on the `others`."""
    edges, drawn = shape.edges, np.flatnonzero(creases | others)
    least = _CREASE_SPECKS * speck[edges.pair[drawn, 0]] * creases[drawn]
    if not least.any():
        return drawn[:0]
    links, bend, lengths = shape.mended.links[drawn], edges.bend[drawn], _lengths(edges.ends[drawn])
    with np.errstate(divide="ignore"):
        left = without_spurs(links, lengths / least)

    # What has no free end is a loop, or a tangle of them.
    cluster_of = components(links[left], len(mesh.vertices))
    cluster = cluster_of[links[:, 0]]
    size = _diagonals(mesh.vertices, cluster_of)[cluster]
    ink = np.bincount(cluster, lengths * left)[cluster]
    loops = np.bincount(cluster, left)[cluster] - np.bincount(cluster_of)[cluster] + 1
    small = size < least * np.where(loops * least > ink, _TANGLE_SIZE, 1)
    blunt = np.bincount(cluster, (bend - _SHARP_DEGREES) * left)[cluster] < 0
    return np.asarray(drawn[~left | small & blunt])


def _lengths(ends: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1))


def _diagonals(points: np.ndarray, root: np.ndarray) -> np.ndarray:
    """At each root, the diagonal of the box around its points."""
    squares = np.zeros(len(points))
    for values in points.T:
        low, high = values.copy(), values.copy()
        np.minimum.at(low, root, values)
        np.maximum.at(high, root, values)
        squares += (high - low) ** 2
    return np.sqrt(squares)
