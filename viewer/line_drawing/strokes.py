"""What is done to lines before and after they are clipped, for an imperfect mesh to draw cleanly.

Parts are records as `methods.hidden_line.clipping` makes them, in order along each line in turn.
"""

import numpy as np

from viewer.geometry.graphs import components, without_spurs
from viewer.geometry.welding import split_segments, t_junctions, welded
from viewer.jit.budget import Budget
from viewer.line_drawing.candidates import CREASE, INTERSECTION, SECTION, SILHOUETTE, Candidates
from viewer.line_drawing.selection import Lines, points_along
from viewer.pipeline.view import View

_LIFT = 10  # slacks; enough for a surface that is seen at six degrees or more
_CRUMB = 3  # lifts
_MEET = 2e-6  # in mesh coordinates; lines that come this close in the picture are joined


def lifted(lines: Lines, candidates: Candidates, view: View) -> Lines:
    """Lines that rounding may have buried in a surface, moved towards the eye and out of it.

    Each point stays on its line of sight, so shares of a line mean what they did.
    """
    lift = _LIFT * candidates.slack[lines.triangle]
    loose = np.flatnonzero((lift > 0) & (lines.kind != SECTION))
    if not len(loose):
        return lines
    ends, lift = lines.ends.copy(), lift[loose, None, None]
    if view.perspective:
        sight = ends[loose] - view.eye
        distance = np.linalg.norm(sight, axis=2, keepdims=True).mean(axis=1, keepdims=True)
        ends[loose] -= sight * (lift / np.maximum(distance, 100 * lift))
    else:
        ends[loose] -= lift * view.forward
    return lines._replace(ends=ends)


def tidied(
    lines: Lines,
    parts: np.ndarray,
    stretches: np.ndarray,
    candidates: Candidates,
    view: View,
    budget: Budget,
) -> np.ndarray:
    """The parts, less those that only rounding or a scan's noise has made."""
    slack, speck = candidates.slack[lines.triangle], candidates.speck[lines.triangle]
    speck[~np.isin(lines.kind, (SILHOUETTE, CREASE, INTERSECTION))] = 0
    if slack.any():
        lengths = np.linalg.norm(lines.ends[:, 1] - lines.ends[:, 0], axis=1)
        crumb = _LIFT * np.maximum(_CRUMB * slack, slack.max()) * (speck == 0)
        parts = _without_crumbs(parts, crumb / lengths)
    if not speck.any():
        return parts

    # A stroke that leaves the picture may go on for any length.
    low, high = stretches[parts["line"]].T
    leaves = (low > 0) & (parts["enter"] == low) | (high < 1) & (parts["leave"] == high)
    speck = np.where(leaves, 0, speck[parts["line"]])
    kept = []
    for side in (~parts["hidden"], parts["hidden"]):
        kept.append(_without_barbs(lines, parts[side], speck[side], view, budget))
    parts = np.concatenate(kept)
    return parts[np.lexsort((parts["enter"], parts["line"]))]


def _without_crumbs(parts: np.ndarray, shortest: np.ndarray) -> np.ndarray:
    """A very short part, as is seen through a crack, goes to the longer ones of its line."""
    line = parts["line"]
    long = parts["leave"] - parts["enter"] >= shortest[line]
    left = parts[long | (np.bincount(line, long)[line] == 0)]
    if len(left) == len(parts):
        return parts
    is_first = np.diff(left["line"], prepend=-1) != 0
    begins = is_first | (left["hidden"] != np.roll(left["hidden"], 1))
    left, is_first = left[begins], is_first[begins]
    left["enter"][is_first] = parts["enter"][np.diff(line, prepend=-1) != 0]
    left["leave"] = np.roll(left["enter"], -1)
    left["leave"][np.roll(is_first, -1)] = parts["leave"][np.diff(line, append=-1) != 0]
    return left


def _without_barbs(
    lines: Lines, parts: np.ndarray, speck: np.ndarray, view: View, budget: Budget
) -> np.ndarray:
    """Join the parts as they meet in the picture, and cut off short strokes with a free end.

    Where a silhouette zigzags, one part passes behind another shortly before that one ends. With
    the overshoot gone, the two make one stroke.
    """
    if not speck.any():
        return parts
    shares = np.column_stack([parts["enter"], parts["leave"]])
    offsets = points_along(lines.ends[parts["line"]], shares) - view.eye
    x, y, ahead = (np.einsum("nki,i->nk", offsets, a) for a in (view.right, view.up, view.forward))
    shrink = np.median(ahead) / ahead if view.perspective else np.ones_like(ahead)
    points = np.stack([x * shrink, y * shrink, np.zeros_like(x)], axis=2).reshape(-1, 3)
    links = welded(points, np.full(len(points), _MEET)).reshape(-1, 2)

    end_on = links[:, 0] == links[:, 1]
    some = np.flatnonzero(~end_on)
    links, reach = links[some], np.full(len(some), 2 * _MEET)  # both may have moved
    junctions = t_junctions(points, np.unique(links), links, reach, budget)
    pieces, whole = split_segments(links, junctions)
    marks = split_segments(np.tile((0.0, 1.0), (len(links), 1)), junctions, "share")[0]
    part = some[whole]

    length = np.linalg.norm(points[pieces[:, 1]] - points[pieces[:, 0]], axis=1)
    with np.errstate(divide="ignore"):
        weights = length / (speck * shrink.mean(axis=1))[part]
    left = without_spurs(pieces, weights, loops=True)
    island = components(pieces[left], len(points))[pieces[:, 0]]
    left &= np.bincount(island, np.where(left, weights, 0))[island] >= 1
    # Pieces of one part that are left side by side are one again.
    follows = left & np.roll(left, 1) & (np.diff(part, prepend=-1) == 0)
    first, last = left & ~follows, left & ~np.roll(follows, -1)
    part, marks = part[first], np.column_stack([marks[first, 0], marks[last, 1]])
    near, far = (1 - marks) * shrink[part, :1], marks * shrink[part, 1:]  # undo the perspective
    marks = far / (near + far)
    result = parts[part]
    result["enter"], result["leave"] = (shares[part, :1] * (1 - marks) + shares[part, 1:] * marks).T
    return np.concatenate([result, parts[end_on & (speck == 0)]])
