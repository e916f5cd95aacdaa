"""Graphs given as (n, 2) links between numbered nodes: their components, and their loose ends."""

import numpy as np

from viewer.jit.decorators import inline, kernel
from viewer.scene.polygons import offsets


def components(links: np.ndarray, nodes: int) -> np.ndarray:
    """For each node, the lowest node that it is connected to."""
    roots = np.arange(nodes)
    _unite(np.ascontiguousarray(links, np.int64), roots)
    return roots


def without_spurs(links: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Which links are left when each chain from a free end that weighs less than 1 is cut off.

    Light ones go first, so of a fork at the end of a long chain the longer prong stays.
    """
    nodes, ends = np.unique(links.ravel(), return_inverse=True)
    degrees = np.bincount(ends, minlength=len(nodes))
    left = np.ones(len(links), bool)
    around, starts = np.argsort(ends, kind="stable"), offsets(degrees)
    for limit in (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0, 1.0):
        _cut_spurs(ends, around, starts, weights, limit, degrees, left, np.empty_like(ends))
    return left


@kernel
def _unite(links: np.ndarray, roots: np.ndarray) -> None:
    for k in range(len(links)):
        a, b = _root(roots, links[k, 0]), _root(roots, links[k, 1])
        roots[max(a, b)] = min(a, b)
    for node in range(len(roots)):
        roots[node] = roots[roots[node]]


@inline
def _root(roots: np.ndarray, node: int) -> int:
    while roots[node] != node:
        roots[node] = roots[roots[node]]
        node = roots[node]
    return node


@kernel
def _cut_spurs(
    ends: np.ndarray,
    around: np.ndarray,
    starts: np.ndarray,
    weights: np.ndarray,
    limit: float,
    degrees: np.ndarray,
    left: np.ndarray,
    chain: np.ndarray,
) -> None:
    """Link k has the ends 2k and 2k + 1, and `around` lists the ends at each node."""
    for tip in range(len(degrees)):
        if degrees[tip] != 1:
            continue
        node, link, count, weight = tip, -1, 0, 0.0
        while weight < limit and (count == 0 or degrees[node] == 2):
            for end in around[starts[node] : starts[node + 1]]:
                if left[end // 2] and end // 2 != link:
                    node, link = ends[end ^ 1], end // 2
                    break
            chain[count] = link
            count += 1
            weight += weights[link]
        if weight < limit:
            for link in chain[:count]:
                left[link] = False
                degrees[ends[2 * link]] -= 1
                degrees[ends[2 * link + 1]] -= 1
