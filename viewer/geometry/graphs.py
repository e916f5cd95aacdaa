"""Graphs given as (n, 2) links between numbered nodes: their components, and their loose ends."""

from typing import NamedTuple

import numpy as np

from viewer.jit.decorators import inline, kernel
from viewer.scene.polygons import offsets

_MOST_CHAINS = 8  # no loops are sought at a node with more, to bound the time


class _Graph(NamedTuple):
    """Link k has the ends 2k and 2k + 1."""

    node: np.ndarray  # at each end
    around: np.ndarray  # node k has the ends `around[starts[k]:starts[k + 1]]`
    starts: np.ndarray
    weights: np.ndarray
    left: np.ndarray
    degrees: np.ndarray  # counting the links that are left


def components(links: np.ndarray, nodes: int) -> np.ndarray:
    """For each node, the lowest node that it is connected to."""
    roots = np.arange(nodes)
    _unite(np.ascontiguousarray(links, np.int64), roots)
    return roots


def without_spurs(links: np.ndarray, weights: np.ndarray, loops: bool = False) -> np.ndarray:
    """Which links are left when each chain from a free end that weighs less than 1 is cut off.

    Light ones go first, so of a fork at the end of a long chain the longer prong stays. With
    `loops`, a loop of one or two chains that weighs less than 1 loses the lighter chain.
    """
    node = np.unique(links.ravel(), return_inverse=True)[1]
    degrees, around = np.bincount(node), np.argsort(node, kind="stable")
    graph = _Graph(node, around, offsets(degrees), weights, np.ones(len(links), bool), degrees)
    for limit in (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0, 1.0, 1.0):
        _cut_spurs(graph, limit)
        if loops:
            _open_loops(graph, limit)
    return graph.left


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
def _cut_spurs(graph: _Graph, limit: float) -> None:
    for node in range(len(graph.degrees)):
        if graph.degrees[node] == 1:
            end = _other_end(graph, node, -1)
            last, weight = _follow(graph, end, limit)
            if weight < limit:
                _cut(graph, end, last)


@kernel
def _open_loops(graph: _Graph, limit: float) -> None:
    for node in range(len(graph.degrees)):
        ends = graph.around[graph.starts[node] : graph.starts[node + 1]]
        for end in ends:
            if not graph.left[end // 2] or not 2 < graph.degrees[node] <= _MOST_CHAINS:
                continue
            last, weight = _follow(graph, end, limit)
            needless = weight < limit and graph.node[last] == node
            for other in ends:
                if other != end and graph.left[other // 2]:
                    far, more = _follow(graph, other, limit)
                    parallel = graph.node[far] == graph.node[last]
                    needless |= parallel and weight <= more < limit - weight
            if needless:
                _cut(graph, end, last)


@inline
def _other_end(graph: _Graph, node: int, but: int) -> int:
    for end in graph.around[graph.starts[node] : graph.starts[node + 1]]:
        if end != but and graph.left[end // 2]:
            return int(end)
    return -1


@inline
def _follow(graph: _Graph, end: int, limit: float) -> tuple[int, float]:
    """The far end of the chain that begins at `end`, and its weight; but stop at the limit."""
    weight = graph.weights[end // 2]
    while weight < limit and graph.degrees[graph.node[end ^ 1]] == 2:
        end = _other_end(graph, graph.node[end ^ 1], end ^ 1)
        weight += graph.weights[end // 2]
    return end ^ 1, weight


@inline
def _cut(graph: _Graph, end: int, last: int) -> None:
    while True:
        graph.left[end // 2] = False
        graph.degrees[graph.node[end]] -= 1
        graph.degrees[graph.node[end ^ 1]] -= 1
        if end ^ 1 == last:
            return
        end = _other_end(graph, graph.node[end ^ 1], -1)
