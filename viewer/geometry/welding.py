"""Points that differ only by rounding are one point, and one that near a segment lies on it."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.box_tree import ROOT, build_tree, including, next_overlap, point_box, widened
from viewer.geometry.vectors import Vec, dot, mix, row, subtract
from viewer.jit.budget import Budget, Work, reach_step
from viewer.jit.buffers import FULL, UNCOUNTED, RunningSize, batches, with_growing_buffer
from viewer.jit.decorators import inline, kernel
from viewer.scene.mesh import Mesh

_LEAST, _MOST = 1e-5, 1e-3  # the tolerance, in mesh coordinates
_SEVEN_DIGITS = 5e-7
_SWEEP = np.array([0.5421, 0.6733, 0.5027])  # a unit vector that no model's faces look along

JUNCTION = np.dtype([("segment", np.int32), ("point", np.int32), ("share", np.float64)])
_BATCH = 8192
_CROWD = 12  # points in the box around a piece of a segment, beyond which the piece is halved
_WHAT = "the corners that lie on edges"


def rounding_tolerance(mesh: Mesh) -> float:
    """How far a file's rounding may have parted two points. It grows away from the origin."""
    points = mesh.to_scene(mesh.vertices[mesh.triangles[:, 0]])
    largest = float(np.abs(points).max())
    tolerance = _SEVEN_DIGITS * largest * mesh.scale
    if tolerance > _MOST / 4:  # so far out, a model has more digits unless it came in floats
        mantissas = np.frexp(points)[0]
        if np.abs(mantissas - mantissas.astype(np.float32)).max() > 1e-12:
            return _LEAST
    return min(max(tolerance, _LEAST), _MOST)


def welded(points: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """For each point, the one that stands for it. That is within the `reach` of both.

    So a dense row of points is thinned, and does not shrink to one.
    """
    keys = np.einsum("ij,j->i", points, _SWEEP)
    order = np.argsort(keys)
    leaders, found = np.empty_like(order), np.empty_like(order)
    _sweep(points[order], keys[order], reach[order], leaders, found)
    leaders[order] = order[found]
    return leaders


@kernel
def _sweep(
    points: np.ndarray, keys: np.ndarray, reach: np.ndarray, leaders: np.ndarray, found: np.ndarray
) -> None:
    count = 0
    for point in range(len(points)):
        found[point], nearest = point, np.inf
        for k in range(count - 1, -1, -1):
            leader = leaders[k]
            if keys[point] - keys[leader] > reach[point]:
                break
            gap = subtract(row(points, point), row(points, leader))
            if dot(gap, gap) <= min(min(reach[point], reach[leader]) ** 2, nearest):
                found[point], nearest = leader, dot(gap, gap)
        if found[point] == point:
            leaders[count] = point
            count += 1


class _Search(NamedTuple):
    points: np.ndarray
    tree: np.ndarray
    segments: np.ndarray
    reach: np.ndarray


def t_junctions(
    points: np.ndarray, among: np.ndarray, segments: np.ndarray, reach: np.ndarray, budget: Budget
) -> np.ndarray:
    """A JUNCTION for each point of `among` that is within a segment's reach, between its ends.

    `segments` is (n, 2) numbers of points. The result is in order along each segment in turn.
    """
    if not len(among) or not len(segments):
        return np.zeros(0, JUNCTION)
    some = points[among]
    tree = build_tree(np.stack([some, some], axis=1), np.arange(len(some)), budget, columns=False)
    search = _Search(some, tree, points[segments], reach)
    parts = batches(len(segments), _BATCH)
    found, size = dict.fromkeys(parts, np.zeros(0, JUNCTION)), RunningSize(_WHAT)

    def find(part: tuple[int, int], work: Work) -> None:
        def attempt(capacity: int) -> np.ndarray | None:
            junctions = np.empty(capacity, JUNCTION)
            count = _find(search, *part, junctions, work)
            return None if count == FULL else junctions[:count].copy()

        found[part] = with_growing_buffer(attempt, work, _BATCH, JUNCTION.itemsize, _WHAT)
        size.add(found[part])

    budget.run_uncounted(find, parts, UNCOUNTED, len(segments), "Finding T-junctions")
    junctions = np.concatenate(list(found.values()))
    junctions["point"] = among[junctions["point"]]
    return junctions[np.lexsort((junctions["share"], junctions["segment"]))]


def split_segments(
    segments: np.ndarray, junctions: np.ndarray, field: str = "point"
) -> tuple[np.ndarray, np.ndarray]:
    """The (n, 2) pieces between junctions, in order, and the segment that each is a piece of.

    Ends are given as `field` gives a junction: as points, or as shares.
    """
    whole = np.arange(len(segments)).repeat(
        1 + np.bincount(junctions["segment"], minlength=len(segments))
    )
    pieces, before = segments[whole], junctions["segment"] + np.arange(len(junctions))
    pieces[before, 1] = pieces[before + 1, 0] = junctions[field]
    return pieces, whole


@inline
def foot(point: Vec, start: Vec, end: Vec) -> tuple[float, float]:
    """The share of the way along a line at which it is nearest to a point, and how near."""
    way = subtract(end, start)
    share = dot(subtract(point, start), way) / dot(way, way)
    gap = subtract(point, mix(start, end, share))
    return share, np.sqrt(dot(gap, gap))


@kernel
def _find(search: _Search, first: int, stop: int, junctions: np.ndarray, work: Work) -> int:
    """Go along each segment in pieces, as the box around a long slanted one holds too much."""
    count = 0
    for segment in range(first, stop):
        if not reach_step(work, segment - first):
            break
        start, end = row(search.segments[segment], 0), row(search.segments[segment], 1)
        reach = search.reach[segment]
        shortest = max(reach / np.sqrt(dot(subtract(end, start), subtract(end, start))), 1e-12)
        low, stride = 0.0, 1.0
        while low < 1.0:
            high = min(low + stride, 1.0)
            box = widened(including(point_box(mix(start, end, low)), mix(start, end, high)), reach)
            node, seen, before = ROOT, 0, count
            while node < len(search.tree) and (seen <= _CROWD or stride <= shortest):
                point, node = next_overlap(search.tree, node, box)
                if point < 0:
                    break
                seen += 1
                share, off = foot(row(search.points, point), start, end)
                if off <= reach and low <= share < high and 0.0 < share < 1.0:
                    if count == len(junctions):
                        return FULL
                    junction = junctions[count]
                    junction.segment, junction.point, junction.share = segment, point, share
                    count += 1
            if seen > _CROWD and stride > shortest:
                count, stride = before, stride / 2
            else:
                low, stride = high, stride * 2
    return count
