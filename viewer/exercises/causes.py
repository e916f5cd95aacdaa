"""Why a picture is wrong, judged from what the function drew and never from its source.

Most causes are found by making each well-known mistake on purpose, and seeing whose picture is the
user's. Where two mistakes give one picture, the function is given triangles that part them.
"""

import itertools
from collections.abc import Callable, Collection, Sequence

import numpy as np

from viewer.exercises.evidence import LEFT_OVER, STRAY, Evidence
from viewer.exercises.fragments import rasterise
from viewer.exercises.imitations import imitations

Misses = Callable[[], dict[str, int]]  # `misses_of` a scene, worked out when it is first needed


def diagnose(
    evidence: Evidence, suspects: Collection[str], passed: Sequence[Misses], is_first: bool
) -> str:
    """A key of `ADVICE`. The earlier scenes gave the causes in `suspects`, or else `passed`."""
    ids = evidence.drawing.ids
    if _only_corners(evidence):
        return "only-corners"
    if evidence.explained_by(evidence.gaps):
        return "gaps"
    cause = _best_imitation(evidence, suspects, passed) if (ids >= 0).any() else None
    may_remember = not is_first and set(suspects) <= {"never-cleared"}
    if may_remember and _is_right_afresh(evidence):
        return "never-cleared"
    if (ids < 0).all():
        return _why_empty(evidence, suspects, passed)
    if cause in ("flipped-depth-test", "reversed-sort"):
        if _decides_by_pixel(evidence):
            return "flipped-depth-test"
        return "reversed-sort" if _shows_the_farther(evidence) else "unknown"
    if cause in ("plain-sort", None) and _stores_one_depth_each(evidence):
        return "constant-depth"
    if cause and cause in suspects:
        return cause
    signs = [name for name, test in _SIGNS.items() if test(evidence)]
    # What has explained an earlier scene goes before a new cause that does no better.
    return next((name for name in signs if name in suspects), cause or [*signs, "unknown"][0])


def _is_right_afresh(evidence: Evidence) -> bool:
    ids = evidence.redraw(evidence.corners)
    if ids is None or np.array_equal(ids, evidence.drawing.ids):
        return False
    return bool(evidence.ideal_fragments.wrong_in(ids).sum() <= evidence.wrong.sum() / 100)


def _why_empty(evidence: Evidence, suspects: Collection[str], passed: Sequence[Misses]) -> str:
    """See what change to the triangles makes them appear."""
    corners = evidence.corners
    if not evidence.drawing.keeps_depth:
        trials = (
            ("culled-fronts" if evidence.method == "backface" else "one-winding", corners[:, ::-1]),
            ("flipped-depth-test", np.add(corners, (0, 0, 2))),
            ("depth-cleared-near", np.add(corners, (0, 0, -2))),
        )
        for cause, changed in sorted(trials, key=lambda trial: trial[0] not in suspects):
            ids = evidence.redraw(changed)
            if ids is not None and (ids >= 0).sum() > (evidence.expected >= 0).sum() / 2:
                return cause
    known = _best_imitation(evidence, suspects, passed)
    return known if known and known in suspects else "nothing-drawn"


def _decides_by_pixel(evidence: Evidence) -> bool:
    """Of two triangles with one outline that pass through each other, does it show both?"""
    return _shown_of_two(evidence, (0.2, 0.2, 0.8), (0.7, 0.7, 0.3)) == {0, 1}


def _shows_the_farther(evidence: Evidence) -> bool:
    """In either order of the list. A sort by anything but depth may be backwards by chance."""
    near, far = (0.2, 0.2, 0.2), (0.7, 0.7, 0.7)
    return _shown_of_two(evidence, near, far) == {1} and _shown_of_two(evidence, far, near) == {0}


def _shown_of_two(evidence: Evidence, *depths: tuple[float, float, float]) -> set[int]:
    """The ids that show of two triangles with one outline, given their corners' depths."""
    outline = [(5.3, 5.4), (5.6, 60.7), (70.2, 30.3)]
    ids = evidence.redraw(np.dstack([[outline, outline], depths]))
    return set() if ids is None else set(ids[ids >= 0].tolist())


def _best_imitation(
    evidence: Evidence, suspects: Collection[str], passed: Sequence[Misses]
) -> str | None:
    """It must account for what is drawn as well as for what is not, and for the passed scenes."""
    misses = misses_of(evidence)
    allowed = LEFT_OVER * min(
        (evidence.wrong & ~evidence.gaps).sum(), (evidence.drawing.ids >= 0).sum()
    )
    fitting = [cause for cause in misses if misses[cause] <= allowed]
    suspects = {"plain-sort" if cause == "constant-depth" else cause for cause in suspects}
    for earlier in passed:
        fitting = [cause for cause in fitting if cause in suspects or earlier()[cause] <= STRAY]
    return min(fitting, key=lambda cause: (cause not in suspects, misses[cause]), default=None)


def misses_of(evidence: Evidence) -> dict[str, int]:
    """For each mistake, the pixels in which its picture is not the user's."""
    misses: dict[str, int] = {}
    for cause, ids, unsure in imitations(evidence):
        missed = np.count_nonzero((ids != evidence.drawing.ids) & ~unsure)
        misses[cause] = min(int(missed), misses.get(cause, ids.size))
    return misses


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
    return 0 < len(drawn) <= len(points) and bool(
        (np.abs(drawn[:, None] - points).max(axis=2).min(axis=1) <= 1).all()
    )


def _only_outlines(evidence: Evidence) -> bool:
    """All that is drawn lies along its triangle's sides, and the spans that show have ends."""
    ids, expected = evidence.drawing.ids, evidence.expected
    y, x = np.nonzero(ids >= 0)
    starts = evidence.corners[ids[y, x], :, :2]
    sides, offsets = np.roll(starts, -1, axis=1) - starts, np.dstack([x, y])[0, :, None] - starts
    shares = ((offsets * sides).sum(axis=2) / (sides * sides).sum(axis=2)).clip(0, 1)
    distances = np.linalg.norm(offsets - shares[..., None] * sides, axis=2).min(axis=1)
    ends = (expected >= 0) & (expected != np.roll(expected, 1, axis=1))
    return (
        bool(distances.max() <= 1.5)
        and (_around(ids >= 0).any(axis=(2, 3)) & ends).sum() >= (1 - LEFT_OVER) * ends.sum()
        and (evidence.wrong & (np.ptp(_around(expected), axis=(2, 3)) == 0)).any()
    )


def _around(picture: np.ndarray) -> np.ndarray:
    """(h, w, 3, 3): each pixel with its neighbours."""
    return np.lib.stride_tricks.sliding_window_view(np.pad(picture, 1, mode="edge"), (3, 3))


def _wrapped(evidence: Evidence) -> bool:
    height, width = shape = evidence.wrong.shape
    came_round = np.zeros(shape, bool)
    for dx, dy in itertools.product((-width, 0, width), (-height, 0, height)):
        if dx or dy:
            moved = rasterise(np.add(evidence.corners, (dx, dy, 0)), shape)
            came_round |= moved.where(moved.shown_in(evidence.drawing.ids))
    return evidence.explained_by(came_round)


def _short_box(evidence: Evidence) -> bool:
    expected = evidence.expected
    pixels = np.moveaxis(np.indices(expected.shape)[::-1], 0, -1)
    points = evidence.corners[..., :2]
    low = np.maximum(np.ceil(points.min(axis=1)), 0)
    high = np.minimum(np.floor(points.max(axis=1)), pixels[-1, -1])
    outermost = ((pixels == low[expected]) | (pixels == high[expected])).any(axis=2)
    return evidence.explained_by(outermost & (expected >= 0))


def _wrong_depth(evidence: Evidence) -> bool:
    fragments, (ids, depth) = evidence.fragments, evidence.drawing
    shown = fragments.shown_in(ids)
    stored, true = depth.flat[fragments.pixel[shown]], fragments.z[shown]
    if not (evidence.drawing.keeps_depth and evidence.explained_by(fragments.where(shown))):
        return False
    # A buffer that holds 1 - z, or whole numbers, orders them just as well.
    steps = np.diff(stored[np.argsort(true)].clip(-1e30, 1e30))[np.diff(np.sort(true)) > 1e-5]
    return bool((steps > 0).any() and (steps < 0).any())


def _outline(evidence: Evidence) -> bool:
    """Wrong pixels show what a neighbour should, and the insides, if there are any, are right."""
    around = _around(evidence.expected)
    borrowed = (around == evidence.drawing.ids[..., None, None]).any(axis=(2, 3))
    insides = (np.ptp(around, axis=(2, 3)) == 0) & (evidence.expected >= 0)
    return evidence.explained_by(borrowed) and insides.sum() > evidence.wrong.sum()


def _wrong_id(evidence: Evidence) -> bool:
    fragments, ids = evidence.fragments, evidence.drawing.ids
    filled = (ids >= 0) & (evidence.expected >= 0)
    return evidence.explained_by(filled & ~fragments.where(fragments.shown_in(ids)))


# What is left to look for when no imitation fits, the most telling first.
_SIGNS: dict[str, Callable[[Evidence], bool]] = {
    "only-outlines": _only_outlines,
    "wrapped": _wrapped,
    "short-box": _short_box,
    "wrong-depth": _wrong_depth,
    "wrong-id": _wrong_id,
    "outline": _outline,
}
