"""Why a picture is wrong, judged from what the function drew and never from its source.

Most causes are found by making each well-known mistake on purpose, and seeing whose picture is the
user's. Where two mistakes give one picture, the function is given triangles that part them.
"""

import itertools
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.exercises.fragments import Fragments, rasterise
from viewer.exercises.process import Drawing
from viewer.exercises.user_method import signed_areas

ADVICE = {
    "nothing-drawn": "Nothing is drawn. Set frame.id[y, x] = triangle.id where a triangle shows.",
    "only-corners": "Only the corners are drawn. Fill every pixel whose centre is inside.",
    "gaps": "Pixels exactly on a shared edge are drawn by neither triangle. "
    "Count a centre on an edge as inside (>= 0, not > 0), or give it to one side.",
    "one-winding": "Only triangles that run one way round are drawn. "
    "Divide the edge functions by the signed area, or accept either sign.",
    "half-pixel": "The picture is half a pixel off. "
    "The centre of pixel [y, x] is the point (x, y) itself: add no 0.5.",
    "rounded-corners": "The corners are rounded to whole pixels. Keep their fractions.",
    "bounding-box": "Each triangle's whole bounding box is filled. Test which pixels are inside.",
    "short-box": "The outermost row or column of a triangle is missed. "
    "Check the ends of your loops: range() leaves out its last value.",
    "outline": "The outlines are up to a pixel off. Draw a pixel only if its centre is inside: "
    "a span runs from ceil(left) to floor(right).",
    "upside-down": "The picture is upside down. y already runs down, so row 0 is the top.",
    "mirrored": "The picture is mirrored. x runs to the right, so column 0 is the left.",
    "transposed": "x and y are swapped. The arrays are indexed [y, x].",
    "wrapped": "What lies beyond one side of the frame comes back on the other. "
    "A negative index counts from the end: keep x and y inside the frame.",
    "wrong-id": "The right pixels are filled, but with triangles that are not there. "
    "Store the id of the triangle that you are drawing.",
    "flipped-depth-test": "The depth test is the wrong way round, so the farthest wins. "
    "Smaller z is nearer: draw if z < frame.depth[y, x].",
    "depth-cleared-near": "The depth buffer starts at the near plane, so nothing passes the test. "
    "It must start at 1.0 or beyond.",
    "no-depth-test": "The last triangle in the list always wins. "
    "Compare z with frame.depth[y, x], and store it when it passes.",
    "first-wins": "The first triangle to reach a pixel keeps it. A nearer one must replace it.",
    "plain-sort": "Whole triangles are ordered by one depth each, as in a plain sort. No order is "
    "right where they pierce or form a cycle: compare depths at each pixel, or cut them.",
    "reversed-sort": "Whole triangles are painted from near to far, so the farthest ends on top. "
    "Larger z is farther, and must come first.",
    "constant-depth": "Each triangle has one depth all over. Interpolate z for every pixel.",
    "wrong-depth": "The stored depths are not those of the triangles. "
    "z is linear in x and y, and each corner's weight comes from the edge opposite it.",
    "unknown": "This matches no common mistake. Print what your function does at that pixel.",
}
_LEFT_OVER = 0.1  # the share of the wrong pixels that a cause may leave unexplained


@dataclass(frozen=True)
class Evidence:
    corners: np.ndarray  # (n, 3, 3): what the function was given
    drawing: Drawing
    wrong: np.ndarray  # (h, w) bool, gaps included
    gaps: np.ndarray
    redraw: Callable[[np.ndarray], np.ndarray]  # its ids for other corners; all -1 if it fails
    suspects: Collection[str]  # the causes found in earlier scenes

    @cached_property
    def fragments(self) -> Fragments:
        return rasterise(self.corners, self.wrong.shape)

    def explained_by(self, pixels: np.ndarray) -> bool:
        return bool((self.wrong & ~pixels).sum() <= _LEFT_OVER * self.wrong.sum())


def diagnose(evidence: Evidence) -> str:
    """The key in `ADVICE` of the likeliest cause."""
    if (evidence.drawing.ids < 0).all():
        return _why_empty(evidence)
    if _only_corners(evidence):  # as the starter does; nearly empty, it would imitate anything
        return "only-corners"
    if evidence.explained_by(evidence.gaps):
        return "gaps"
    cause = _best_imitation(evidence)
    if cause in ("flipped-depth-test", "reversed-sort"):
        return "flipped-depth-test" if _decides_by_pixel(evidence) else "reversed-sort"
    if cause in ("plain-sort", None) and _stores_one_depth_each(evidence):
        return "constant-depth"
    return cause or next((name for name, test in _SIGNS.items() if test(evidence)), "unknown")


def _why_empty(evidence: Evidence) -> str:
    """See what change to the triangles makes them appear."""
    corners = evidence.corners
    if not evidence.drawing.keeps_depth:
        for cause, changed in (
            ("one-winding", corners[:, ::-1]),
            ("flipped-depth-test", np.add(corners, (0, 0, 2))),
            ("depth-cleared-near", np.add(corners, (0, 0, -2))),
        ):
            if (evidence.redraw(changed) >= 0).any():
                return cause
    return "nothing-drawn"


def _decides_by_pixel(evidence: Evidence) -> bool:
    """Of two triangles with one outline that pass through each other, does it show both?"""
    outline = [(5.3, 5.4), (5.6, 60.7), (70.2, 30.3)]
    crossed = np.dstack([[outline, outline], [(0.2, 0.2, 0.8), (0.7, 0.7, 0.3)]])
    return bool(np.isin((0, 1), evidence.redraw(crossed)).all())


def _best_imitation(evidence: Evidence) -> str | None:
    misses: dict[str, int] = {}
    for cause, ids, unsure in _imitations(evidence):
        missed = np.count_nonzero((ids != evidence.drawing.ids) & ~unsure)
        misses[cause] = min(int(missed), misses.get(cause, ids.size))
    allowed = _LEFT_OVER * (evidence.wrong & ~evidence.gaps).sum()
    fitting = [cause for cause in misses if misses[cause] <= allowed]
    suspects = {"plain-sort" if cause == "constant-depth" else cause for cause in evidence.suspects}
    return min(fitting, key=lambda cause: (cause not in suspects, misses[cause]), default=None)


def _imitations(evidence: Evidence) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each mistake's picture, with the pixels that it leaves to the fill rule."""
    corners, true = evidence.corners, evidence.fragments
    edges = true.where(true.on_edge)
    yield "flipped-depth-test", true.least(-true.z), edges
    yield "no-depth-test", true.least(-true.id), edges
    yield "first-wins", true.least(true.id), edges
    z = corners[..., 2]
    for key in (z.mean(axis=1), z.max(axis=1), z.min(axis=1), *z.T):
        for ties in (1e-12 * true.id, -1e-12 * true.id):
            yield "plain-sort", true.least(key[true.id] + ties), edges
            yield "reversed-sort", true.least(ties - key[true.id]), edges
    yield "bounding-box", rasterise(corners, true.shape, whole_boxes=True).nearest(), edges
    for cause, moved in _misplacements(corners, true.shape):
        fragments = rasterise(moved, true.shape)
        yield cause, fragments.nearest(), fragments.where(fragments.on_edge)


def _misplacements(corners: np.ndarray, shape: tuple[int, int]) -> Iterator[tuple[str, np.ndarray]]:
    height, width = shape
    for sign in (1, -1):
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


def _stores_one_depth_each(evidence: Evidence) -> bool:
    fragments, (ids, depth) = evidence.fragments, evidence.drawing
    shown = fragments.shown_in(ids)
    stored, owners = depth.flat[fragments.pixel[shown]], fragments.id[shown]
    count = len(np.unique(owners))
    return (
        evidence.drawing.keeps_depth
        and evidence.explained_by(fragments.where(shown))
        and len(set(zip(owners, stored))) == count < len(set(zip(owners, fragments.z[shown])))
    )


def _only_corners(evidence: Evidence) -> bool:
    drawn = np.argwhere(evidence.drawing.ids >= 0)[:, ::-1]
    points = evidence.corners[..., :2].reshape(-1, 2)
    return len(drawn) <= len(points) and bool(
        (np.abs(drawn[:, None] - points).max(axis=2).min(axis=1) <= 1).all()
    )


def _wrapped(evidence: Evidence) -> bool:
    height, width = shape = evidence.wrong.shape
    came_round = np.zeros(shape, bool)
    for dx, dy in itertools.product((-width, 0, width), (-height, 0, height)):
        if dx or dy:
            moved = rasterise(np.add(evidence.corners, (dx, dy, 0)), shape)
            came_round |= moved.where(moved.shown_in(evidence.drawing.ids))
    return evidence.explained_by(came_round)


def _short_box(evidence: Evidence) -> bool:
    expected = evidence.fragments.nearest()
    pixels = np.moveaxis(np.indices(expected.shape)[::-1], 0, -1)
    points = evidence.corners[..., :2]
    low = np.maximum(np.ceil(points.min(axis=1)), 0)
    high = np.minimum(np.floor(points.max(axis=1)), pixels[-1, -1])
    outermost = ((pixels == low[expected]) | (pixels == high[expected])).any(axis=2)
    return evidence.explained_by(outermost & (expected >= 0))


def _wrong_depth(evidence: Evidence) -> bool:
    fragments, (ids, depth) = evidence.fragments, evidence.drawing
    shown = fragments.shown_in(ids)
    return (
        evidence.drawing.keeps_depth
        and evidence.explained_by(fragments.where(shown))
        and not np.allclose(depth.flat[fragments.pixel[shown]], fragments.z[shown], atol=1e-5)
    )


def _outline(evidence: Evidence) -> bool:
    around = np.pad(evidence.fragments.nearest(), 1, mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(around, (3, 3))
    return evidence.explained_by(np.ptp(windows, axis=(2, 3)) > 0)


def _wrong_id(evidence: Evidence) -> bool:
    fragments, ids = evidence.fragments, evidence.drawing.ids
    filled = (ids >= 0) & (fragments.nearest() >= 0)
    return evidence.explained_by(filled & ~fragments.where(fragments.shown_in(ids)))


# What is left to look for when no imitation fits, the most telling first.
_SIGNS: dict[str, Callable[[Evidence], bool]] = {
    "wrapped": _wrapped,
    "short-box": _short_box,
    "wrong-depth": _wrong_depth,
    "wrong-id": _wrong_id,
    "outline": _outline,
}
