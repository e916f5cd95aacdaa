"""A mesh's facets: the largest connected sets of triangles that lie in one plane."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.mending import Mended
from viewer.geometry.vectors import Vec, add, dot, normalised, row, scaled
from viewer.jit.decorators import inline, kernel
from viewer.scene.mesh import Mesh

_MOST_AT_AN_EDGE = 16  # no facet grows across an edge of more triangles, to bound the time


class Facets(NamedTuple):
    of_triangle: np.ndarray  # each is numbered as its largest triangle is
    planes: np.ndarray  # of each triangle's facet, facing as the triangle does


def find_facets(mesh: Mesh, mended: Mended) -> Facets:
    """Each grows from a large triangle, whose plane rounding has tilted least."""
    facets = Facets(np.full(len(mesh.triangles), -1), mesh.planes.copy())
    order = np.argsort(-mended.areas, kind="stable")
    _grow(mesh.vertices, mesh.triangles, mended, order, np.empty_like(order), facets)
    return facets


@kernel
def _grow(
    vertices: np.ndarray,
    triangles: np.ndarray,
    mended: Mended,
    order: np.ndarray,
    members: np.ndarray,
    facets: Facets,
) -> None:
    planes, uses = facets.planes, mended.uses
    for seed in order:
        if facets.of_triangle[seed] >= 0:
            continue
        facets.of_triangle[seed], members[0] = seed, seed
        done, count, area, offset = 0, 1, 0.0, 0.0
        normal = normals = centres = (0.0, 0.0, 0.0)  # the last two are sums, weighted by area
        while done < count and mended.areas[seed] > 0.0:
            t = members[done]
            done += 1
            weight, own = mended.areas[t], row(planes, t)
            area += weight
            normals = add(normals, scaled(own, weight if dot(own, normals) >= 0.0 else -weight))
            for vertex in triangles[t]:
                centres = add(centres, scaled(row(vertices, vertex), weight / 3))
            normal = normalised(normals)
            offset = -dot(normal, centres) / area
            for edge in uses.edge[mended.of_triangle[t] : mended.of_triangle[t + 1]]:
                start, stop = mended.starts[edge], mended.starts[edge + 1]
                for use in mended.at_edge[start : min(stop, start + _MOST_AT_AN_EDGE)]:
                    other = uses.side[use] // 3
                    if facets.of_triangle[other] < 0 and (
                        _farthest(vertices, triangles[other], normal, offset)
                        <= mended.tolerance[other]
                    ):
                        facets.of_triangle[other], members[count] = seed, other
                        count += 1
        for t in members[: count if count > 1 else 0]:
            sign = 1.0 if dot(row(planes, t), normal) >= 0.0 else -1.0
            planes[t, 0], planes[t, 1], planes[t, 2] = scaled(normal, sign)
            planes[t, 3] = offset * sign


@inline
def _farthest(vertices: np.ndarray, corners: np.ndarray, normal: Vec, offset: float) -> float:
    farthest = 0.0
    for vertex in corners:
        farthest = max(farthest, abs(dot(normal, row(vertices, vertex)) + offset))
    return farthest
