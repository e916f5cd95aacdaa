"""Each well-known mistake in `draw(triangles, frame)`, made on purpose."""

import itertools
from collections.abc import Iterator

import numpy as np

from viewer.exercises.evidence import Evidence
from viewer.exercises.fragments import Fragments, rasterise, signed_areas

# A cause, its picture, and the pixels that it leaves to the fill rule or to a tie.
Imitation = tuple[str, np.ndarray, np.ndarray]


def painter_keys(depths: np.ndarray) -> dict[str, np.ndarray]:
    """The depths that a painter may sort by, given (n, 3) of the corners."""
    low, high = depths.min(axis=1), depths.max(axis=1)
    centre = depths.mean(axis=1)
    return {"farthest": high, "centre": centre, "nearest": low, "midway": (low + high) / 2}


def with_depths(corners: np.ndarray, depths: np.ndarray) -> np.ndarray:
    return np.dstack([corners[..., :2], np.repeat(depths[:, None], 3, axis=1)])


def imitations(evidence: Evidence) -> Iterator[Imitation]:
    true, ideal, shape = evidence.fragments, evidence.ideal_fragments, evidence.wrong.shape
    edges = true.where(true.on_edge)
    orders = {"backface": _culling, "painter": _sorting}.get(evidence.method, _depth_testing)
    for cause, ids in orders(evidence):
        yield cause, ids, edges
    unsure = edges | ideal.ties()
    yield "bounding-box", rasterise(evidence.ideal, shape, whole_boxes=True).nearest(), unsure
    below_middle = ideal.pixel // shape[1] - np.median(evidence.corners[..., 1], axis=1)[ideal.id]
    level = unsure | ideal.where(below_middle == 0)
    yield "top-half", ideal.only(below_middle < 0).nearest(), level
    yield "bottom-half", ideal.only(below_middle > 0).nearest(), level
    yield "only-first", ideal.only(ideal.id == 0).nearest(), unsure
    yield "only-last", ideal.only(ideal.id == len(evidence.corners) - 1).nearest(), unsure
    for cause, moved in _misplacements(evidence):
        fragments = rasterise(moved, shape)
        yield cause, fragments.nearest(), fragments.where(fragments.on_edge) | fragments.ties()


def _depth_testing(evidence: Evidence) -> Iterator[tuple[str, np.ndarray]]:
    true, z = evidence.fragments, evidence.corners[..., 2]
    yield "flipped-depth-test", true.least(-true.z)
    yield "no-depth-test", true.least(-true.id)
    yield "first-wins", true.least(true.id)
    for key in (*painter_keys(z).values(), *z.T):
        yield from _sorted("plain-sort", true, key)
        yield from _sorted("reversed-sort", true, -key)
    for line in np.divmod(true.pixel, true.shape[1]):
        for slack in (-1e-12, 1e-12):
            yield "shared-rows", _with_one_line_of_depths(true, line, slack)
    if evidence.drawing.keeps_depth:
        yield "always-stored", _against_the_last_depth(true)


def _sorting(evidence: Evidence) -> Iterator[tuple[str, np.ndarray]]:
    true, z = evidence.fragments, evidence.corners[..., 2]
    yield "compares-depths", true.nearest()
    yield "unsorted", true.least(-true.id)
    yield "first-wins", true.least(true.id)
    yield "flipped-depth-test", true.least(-true.z)
    for key in painter_keys(z).values():
        yield from _sorted("reversed-sort", true, -key)
        yield from _sorted("other-key", true, key)
    for key in z.T:
        yield from _sorted("one-corner", true, key)


def _culling(evidence: Evidence) -> Iterator[tuple[str, np.ndarray]]:
    true, fronts = evidence.fragments, evidence.ideal_fragments
    backs = true.only(signed_areas(evidence.corners)[true.id] > 0)
    yield "no-culling", true.least(-true.id)
    yield "culled-fronts", backs.nearest()
    yield "culled-fronts", backs.least(-backs.id)
    yield "compares-depths", true.nearest()
    yield "compares-depths", true.only(np.isin(true.id, fronts.id)).nearest()
    yield "reversed-list", fronts.least(fronts.id)


def _sorted(cause: str, true: Fragments, key: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    for ties in (1e-12 * true.id, -1e-12 * true.id):
        yield cause, true.least(key[true.id] + ties)


def _against_the_last_depth(true: Fragments) -> np.ndarray:
    """Each fragment is tested against the one before it at its pixel, even if that failed."""
    ordered = true.only(np.lexsort((true.id, true.pixel)))
    is_first = np.diff(ordered.pixel, prepend=-1) != 0
    passed = ordered.only(is_first | (np.diff(ordered.z, prepend=0) < 0))
    return passed.least(-passed.id)


def _with_one_line_of_depths(true: Fragments, line: np.ndarray, slack: float) -> np.ndarray:
    """Fragments come in the order of the usual loops: by triangle, by row, by column."""
    ids, stored = np.full(true.shape, -1), [np.inf] * max(true.shape)
    for place, pixel, number, z in zip(*(a.tolist() for a in (line, true.pixel, true.id, true.z))):
        if z < stored[place] + slack:
            stored[place], ids.flat[pixel] = z, number
    return ids


def _misplacements(evidence: Evidence) -> Iterator[tuple[str, np.ndarray]]:
    corners, (height, width) = evidence.ideal, evidence.wrong.shape
    for sign in (1, -1) if evidence.method != "backface" else ():
        yield "one-winding", corners * (sign * signed_areas(corners) > 0)[:, None, None]
    for beyond in (-1, 0):
        yield "upside-down", corners * (1, -1, 1) + (0, height + beyond, 0)
        yield "mirrored", corners * (-1, 1, 1) + (width + beyond, 0, 0)
    yield "transposed", corners[..., [1, 0, 2]]
    for dx, dy in itertools.product((-0.5, 0, 0.5), repeat=2):
        if dx or dy:
            yield "half-pixel", np.add(corners, (dx, dy, 0))
    for whole, shift in itertools.product((np.trunc, np.rint), (0, 0.5)):
        yield "rounded-corners", np.dstack([whole(corners[..., :2]) - shift, corners[..., 2]])
