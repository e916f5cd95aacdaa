"""Join loose segments into paths: the outlines of merged pieces, and long strokes for a pen."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from viewer.geometry.box_tree import ROOT, build_tree, including, next_overlap, point_box, widened
from viewer.geometry.vectors import row
from viewer.jit.budget import Budget, Work, take_step
from viewer.jit.buffers import FULL, UNCOUNTED, with_growing_buffer
from viewer.jit.decorators import inline, kernel
from viewer.scene.polygons import offsets, runs

GRID = 1000  # steps to a pixel; points are whole numbers of them
_SAME_POINT, _ON_LINE = 1.5, 3.0  # in steps: as far as rounding can move things apart
_GOES_ON = 0.7  # the cosine of the sharpest bend that a bridge makes
_GROUP_GAP = 1e8  # groups lie this far apart along z, so that no search crosses between them


class Network(NamedTuple):
    """Sides that meet only at their ends, unless they cross. No two groups share a point."""

    points: np.ndarray  # (m, 3): x, y and the group times _GROUP_GAP
    sides: np.ndarray  # (n, 2) indices of points
    source: np.ndarray  # the segment that each side is part of


class Paths(NamedTuple):
    """Path k is `points[starts[k]:starts[k + 1]]`. A closed one repeats its first point."""

    points: np.ndarray  # (n, 2) in steps from the picture's top left corner
    starts: np.ndarray
    group: np.ndarray  # of each path

    def taken(self, numbers: np.ndarray) -> "Paths":
        counts = np.diff(self.starts)[numbers]
        points = self.points[runs(self.starts[numbers], counts)]
        return Paths(points, offsets(counts), self.group[numbers])

    def distances(self) -> np.ndarray:
        """For each point, the way to it through all points before."""
        steps = np.diff(self.points, axis=0, prepend=self.points[:1])
        return np.cumsum(np.hypot(*steps.T))

    def lengths(self) -> np.ndarray:
        distances = self.distances()
        return np.asarray(distances[self.starts[1:] - 1] - distances[self.starts[:-1]])

    def bounds(self) -> np.ndarray:
        """Each group's first path, and then the number of paths. The groups must ascend."""
        return np.append(np.unique(self.group, return_index=True)[1], len(self.group))


def outlines(sides: np.ndarray, groups: np.ndarray, budget: Budget) -> Paths:
    """Merge each group's polygons, given by their (n, 2, 2) sides and all wound alike.

    A side between two of them is walked once each way, and cancels. That changes no winding
    number, so the result fills the same area even where polygons overlap or fail to meet.
    """
    network = _connect(sides, groups, budget)
    (tails, heads), count = network.sides.T, len(network.points)
    keys, side = np.unique(_undirected(network), return_inverse=True)
    net = np.bincount(side, np.sign(heads - tails), len(keys)).astype(int)
    left = np.column_stack(np.divmod(keys, max(count, 1)))
    left = np.where(net[:, None] > 0, left, left[:, ::-1]).repeat(np.abs(net), axis=0)
    left = left[np.argsort(left[:, 0], kind="stable")]
    # As many sides leave each point as arrive there, so the two sorted lists pair off.
    following = np.empty(len(left), int)
    following[np.argsort(left[:, 1], kind="stable")] = np.arange(len(left))
    order, starts = _follow(following, range(len(left)), twin=0)
    groups = np.rint(network.points[left[order[starts[:-1]], 0], 2] / _GROUP_GAP).astype(int)
    return _paths(network, left[order], starts, groups)


def strokes(segments: np.ndarray, groups: np.ndarray, budget: Budget) -> Paths:
    """Chain each group's (n, 2, 2) segments. Where some coincide, the lowest group draws them."""
    network = _connect(segments, np.zeros_like(groups), budget)
    by_group = np.argsort(groups[network.source], kind="stable")
    kept = by_group[np.unique(_undirected(network)[by_group], return_index=True)[1]]
    sides, group = network.sides[kept], groups[network.source[kept]].repeat(2)

    # Number 2k is side k walked forwards, and 2k + 1 backwards.
    walked = np.stack([sides, sides[:, ::-1]], axis=1).reshape(-1, 2)
    way = network.points[walked[:, 1]] - network.points[walked[:, 0]]
    junction = group * len(network.points) + walked[:, 0]
    opposite = _pair_opposites(junction, np.arctan2(way[:, 1], way[:, 0]))
    firsts = np.lexsort((walked[:, 0], opposite >= 0, group))  # loose ends, and then loops
    order, starts = _follow(opposite[np.arange(len(walked)) ^ 1], firsts.tolist(), twin=1)
    return _paths(network, walked[order], starts, group[order[starts[:-1]]])


def bridged(paths: Paths, reaches: np.ndarray, budget: Budget) -> Paths:
    """Join each path to one of its group that goes on from within `reaches[k]` of its end."""
    # Number 2k is path k walked forwards, and 2k + 1 backwards. Each has the point where it starts.
    first = np.column_stack([paths.starts[:-1], paths.starts[1:] - 1]).ravel()
    step = np.tile([1, -1], len(paths.group))
    way = paths.points[first + step] - paths.points[first]
    way /= np.maximum(np.hypot(*way.T), 1)[:, None]
    points = np.column_stack([paths.points[first], paths.group.repeat(2) * _GROUP_GAP])
    numbers = np.arange(len(points))
    tree = build_tree(np.stack([points, points], axis=1), numbers, budget, columns=False)
    farthest = float(reaches.max(initial=0))
    a, b = _points_on(tree, points, np.column_stack([numbers, numbers]), farthest, budget)
    gaps = np.hypot(*(points[a, :2] - points[b, :2]).T)
    is_open = (points != points[numbers ^ 1]).any(axis=1)
    fits = (a < b) & (gaps <= reaches[a // 2]) & is_open[a] & is_open[b]
    fits &= np.einsum("ij,ij->i", way[a], way[b]) < -_GOES_ON

    opposite = np.full(len(points), -1)
    for one, other in np.column_stack([a, b])[fits][np.argsort(gaps[fits], kind="stable")].tolist():
        if opposite[one] < 0 and opposite[other] < 0:
            opposite[one], opposite[other] = other, one
    following = opposite[numbers ^ 1]
    order, starts = _follow(following, np.argsort(opposite >= 0, kind="stable").tolist(), twin=1)

    counts, heads = np.diff(paths.starts)[order // 2], order[starts[:-1]]
    places = first[order].repeat(counts) + step[order].repeat(counts) * runs(0 * counts, counts)
    is_loop, stops = following[order[starts[1:] - 1]] >= 0, offsets(counts)[starts]
    places = np.insert(places, stops[1:][is_loop], first[heads[is_loop]])
    return _simplified(paths.points[places], stops + offsets(is_loop), paths.group[heads // 2])


def _pair_opposites(junction: np.ndarray, angle: np.ndarray) -> np.ndarray:
    """For each way out of a junction, the one across from it. An odd one out gets -1."""
    order = np.lexsort((angle, junction))
    _, first, degree = np.unique(junction[order], return_index=True, return_counts=True)
    half = (degree // 2).repeat(degree)
    places = np.flatnonzero(np.arange(len(order)) - first.repeat(degree) < half)
    here, across = order[places], order[places + half[places]]
    opposite = np.full(len(order), -1)
    opposite[here], opposite[across] = across, here
    return opposite


def _follow(
    following: np.ndarray, firsts: Iterable[int], twin: int
) -> tuple[np.ndarray, np.ndarray]:
    """Walk every side once, where side `k ^ twin` is the same as k. Gives them, and the starts."""
    links, done = following.tolist(), bytearray(len(following))
    order: list[int] = []
    starts = [0]
    for side in firsts:
        if not done[side]:
            while side >= 0 and not done[side]:
                done[side] = done[side ^ twin] = True
                order.append(side)
                side = links[side]
            starts.append(len(order))
    return np.array(order, int), np.array(starts)


def _paths(network: Network, sides: np.ndarray, starts: np.ndarray, group: np.ndarray) -> Paths:
    points = network.points[np.insert(sides[:, 0], starts[1:], sides[starts[1:] - 1, 1])]
    return _simplified(points[:, :2].copy(), starts + np.arange(len(starts)), group)


def _simplified(points: np.ndarray, starts: np.ndarray, group: np.ndarray) -> Paths:
    corners = np.ones(len(points), bool)
    _find_corners(points, starts, corners)
    return Paths(points[corners], offsets(corners)[starts], group)


def _undirected(network: Network) -> np.ndarray:
    a, b = network.sides.T
    return np.asarray(np.minimum(a, b) * len(network.points) + np.maximum(a, b))


def _connect(segments: np.ndarray, groups: np.ndarray, budget: Budget) -> Network:
    """Make one point of ends that nearly meet, and divide each segment where another ends on it."""
    x, y = np.rint((segments.reshape(-1, 2) + 0.5) * GRID).astype(np.int64).T
    places, place = np.unique((x << 32) + y, return_inverse=True)
    keys = groups.repeat(2).astype(np.int64) * len(places) + place
    _, first, ends = np.unique(keys, return_index=True, return_inverse=True)
    points = np.column_stack([x[first], y[first], groups[first // 2] * _GROUP_GAP])
    numbers = np.arange(len(points))
    tree = build_tree(np.stack([points, points], axis=1), numbers, budget, columns=False)

    point, twin = _points_on(tree, points, np.column_stack([numbers, numbers]), _SAME_POINT, budget)
    welded = numbers.copy()
    np.minimum.at(welded, point, twin)
    welded = welded[welded]
    sides = welded[ends].reshape(-1, 2)

    side, point = _points_on(tree, points, sides, _ON_LINE, budget)
    point = welded[point]
    start, way = points[sides[side, 0]], points[sides[side, 1]] - points[sides[side, 0]]
    along = np.einsum("ij,ij->i", points[point] - start, way)
    between = (along > 0) & (along < np.einsum("ij,ij->i", way, way))
    source = np.concatenate([np.arange(len(sides)).repeat(2), side[between]])
    stops = np.concatenate([sides.ravel(), point[between]])
    along = np.concatenate([np.tile([0, np.inf], len(sides)), along[between]])
    order = np.lexsort((along, source))
    source, stops = source[order], stops[order]
    real = (source[1:] == source[:-1]) & (stops[1:] != stops[:-1])
    return Network(points, np.column_stack([stops[:-1], stops[1:]])[real], source[1:][real])


def _points_on(
    tree: np.ndarray, points: np.ndarray, sides: np.ndarray, reach: float, budget: Budget
) -> np.ndarray:
    """Each side and point that are within `reach` of each other, its own ends apart, as (2, n)."""
    found = []

    def search(_part: None, work: Work) -> None:
        def attempt(capacity: int) -> np.ndarray | None:
            pairs = np.empty((capacity, 2), np.int64)
            count = _search(tree, points, sides, reach, pairs, work)
            return None if count == FULL else pairs[:count].T

        found.append(with_growing_buffer(attempt, work, len(sides) + 1, 16, "the figure's paths"))

    budget.run_uncounted(search, [None], UNCOUNTED, len(sides), "Joining paths")
    return found[0]


@kernel
def _search(
    tree: np.ndarray,
    points: np.ndarray,
    sides: np.ndarray,
    reach: float,
    pairs: np.ndarray,
    work: Work,
) -> int:
    count = 0
    for side in range(len(sides)):
        if not take_step(work):
            break
        a, b = sides[side, 0], sides[side, 1]
        box, node = widened(including(point_box(row(points, a)), row(points, b)), reach), ROOT
        while node < len(tree):
            point, node = next_overlap(tree, node, box)
            if point < 0 or point in (a, b) or points[point, 2] != points[a, 2]:
                continue
            if _gap(points, point, a, b) <= reach:
                if count == len(pairs):
                    return FULL
                pairs[count, 0], pairs[count, 1] = side, point
                count += 1
    return count


@kernel
def _find_corners(points: np.ndarray, starts: np.ndarray, corners: np.ndarray) -> None:
    """Strike out the points without which a path would be just the same."""
    for path in range(len(starts) - 1):
        last = starts[path]
        for point in range(last + 1, starts[path + 1] - 1):
            corners[point] = False
            for passed in range(last + 1, point + 1):
                if _gap(points, passed, last, point + 1) > _ON_LINE:
                    corners[point], last = True, point
                    break


@inline
def _gap(points: np.ndarray, point: int, a: int, b: int) -> float:
    """How far a point is from the segment between two others."""
    dx, dy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    x, y = points[point, 0] - points[a, 0], points[point, 1] - points[a, 1]
    share = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, 1.0), 0.0), 1.0)
    return np.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)
