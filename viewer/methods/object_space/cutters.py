"""Screen triangles, and patches of them, as cutters: the lines that bound what one hides."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.box_tree import (
    NO_SLANT,
    Box,
    Probe,
    Slant,
    column_below,
    including,
    is_larger,
    point_box,
    probe_for,
    slant_within,
    widened,
)
from viewer.geometry.patches import SLAB
from viewer.geometry.tiles import tile_order
from viewer.geometry.triangle_tree import TriangleTree, build_triangle_tree, patch_of
from viewer.geometry.vectors import Vec, row
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel, routine
from viewer.jit.lanes import greater
from viewer.jit.threads import chunks, in_parallel
from viewer.methods.object_space.convex import THIN, Line, Piece, line_through
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen, depth_of

# The last triangle is taken to lie this much farther back than the first, in mesh coordinates at
# most. So the first of several in one plane wins, and no three can each hide the next at one point.
_SETBACK = 1e-11
_ROUNDING = 2e-15  # of a sum, as a share of its terms
_DEPTH = 3  # after a triangle's three sides comes its plane

Lines = tuple[Line, Line, Line, Line, Line]
_EVERYWHERE = 0.0, 0.0, 1.0  # in place of a fourth side


class Cutters(NamedTuple):
    screen: Screen
    lines: np.ndarray  # (n, 4, 3) each triangle's sides, then its depth in the same form
    subjects: np.ndarray  # those that have any area, and whose boxes reach into the picture
    tree: TriangleTree
    errors: np.ndarray  # for each item of the tree, how far off its triangles' depths may be
    frame: np.ndarray  # (4, 3) the picture's sides
    setback: float  # in depth, from one triangle to the next


def make_cutters(job: Job, screen: Screen) -> Cutters:
    view, count = job.view, len(screen.triangles)
    right, bottom = view.width - 0.5, view.height - 0.5
    lines, present, errors = np.empty((count, 4, 3)), np.empty(count, bool), np.empty(count)
    in_parallel(
        lambda share: _measure(screen, right, bottom, lines, present, errors, *share), chunks(count)
    )
    tree = build_triangle_tree(screen.corners, present, job.budget, flat=True)
    errors = np.concatenate([errors, np.zeros(len(tree.patches))])
    _gather_errors(tree, errors)
    subjects = np.flatnonzero(present)
    subjects = subjects[tile_order(screen.corners[subjects, 0, :2] / (view.width, view.height))]
    frame = np.array([(1, 0, 0.5), (0, 1, 0.5), (-1, 0, right), (0, -1, bottom)])
    depth_unit = (min(view.near, 1.0) if view.perspective else 1.0) / (view.far - view.near)
    return Cutters(
        screen, lines, subjects, tree, errors, frame, _SETBACK * depth_unit / max(count, 1)
    )


@inline
def side(cutters: Cutters, cutter: int, k: int) -> Line:
    return row(cutters.lines[unsigned(cutter)], k)


@inline
def triangle_lines(cutters: Cutters, subject: int, cutter: int) -> Lines:
    """Its sides, and last the line where the two planes meet. Inside that, the cutter is nearer."""
    a, b = side(cutters, subject, _DEPTH), side(cutters, cutter, _DEPTH)
    gap = a[2] - b[2] + (subject - cutter) * cutters.setback
    sides = side(cutters, cutter, 0), side(cutters, cutter, 1), side(cutters, cutter, 2)
    return sides[0], sides[1], sides[2], _EVERYWHERE, line_through(a[0] - b[0], a[1] - b[1], gap)


@inline
def patch_lines(cutters: Cutters, subject: int, cutter: int, core: bool) -> Lines:
    """Inside all of these a patch may hide the subject; inside those of its `core`, it does."""
    patch = patch_of(cutters.tree, cutter)
    offsets = patch.inner if core else patch.outer
    across, down, back = row(patch.normals, SLAB)
    dz_dx, dz_dy, z = side(cutters, subject, _DEPTH)
    z += (subject - (patch.highest if core else patch.lowest)) * cutters.setback
    # Where rounding might decide between two planes, it is left to the triangles.
    doubt = 2 * (cutters.errors[subject] + cutters.errors[cutter])
    doubt = back * doubt + _ROUNDING * (1 + abs(offsets[SLAB]))
    gap = back * z - offsets[SLAB] + (-doubt if core else doubt)
    return (
        # The rails go first, or the rungs' lines would also cut up what is visible beyond them.
        (patch.normals[2, 0], patch.normals[2, 1], -offsets[2]),
        (patch.normals[3, 0], patch.normals[3, 1], -offsets[3]),
        (patch.normals[0, 0], patch.normals[0, 1], -offsets[0]),
        (patch.normals[1, 0], patch.normals[1, 1], -offsets[1]),
        line_through(across + back * dz_dx, down + back * dz_dy, gap),
    )


@inline
def space_before(cutters: Cutters, subject: int, piece: Piece) -> Probe:
    """The box into which a triangle must reach if it is to hide any of the piece."""
    depth = side(cutters, subject, _DEPTH)
    box = point_box(_corner(depth, piece, 0))
    for k in range(1, piece.corners):
        box = including(box, _corner(depth, piece, k))
    box, slant = widened(box, subject * cutters.setback), NO_SLANT
    if is_larger(box, cutters.tree.large):
        slant = _slant(piece, box)
    return probe_for(column_below(box), slant)


@routine
def _slant(piece: Piece, box: Box) -> Slant:
    """Along the piece's longest side."""
    a = b = 0.0
    for k in range(piece.corners):
        before = (k or piece.corners) - 1
        across, down = piece.y[before] - piece.y[k], piece.x[k] - piece.x[before]
        if across * across + down * down > a * a + b * b:
            a, b = across, down
    low, high = np.inf, -np.inf
    for k in range(piece.corners):
        along = a * piece.x[k] + b * piece.y[k]
        low, high = min(low, along), max(high, along)
    return slant_within(box, a, b, low, high)


@inline
def _corner(depth: Vec, piece: Piece, k: int) -> Vec:
    x, y = piece.x[unsigned(k)], piece.y[unsigned(k)]
    return x, y, depth[2] + x * depth[0] + y * depth[1]


@kernel
def _measure(
    screen: Screen,
    right: float,
    bottom: float,
    lines: np.ndarray,
    present: np.ndarray,
    errors: np.ndarray,
    first: int,
    stop: int,
) -> None:
    for t in range(unsigned(first), unsigned(stop)):
        corners, own, plane = screen.corners[t], lines[t], screen.triangles[t]
        a, b, c = row(corners, 0), row(corners, 1), row(corners, 2)
        low, high = including(including(point_box(a), b), c)
        present[t] = high[0] > -0.5 and high[1] > -0.5 and low[0] < right and low[1] < bottom
        for k, (start, end, opposite) in enumerate(((a, b, c), (b, c, a), (c, a, b))):
            across, down, _ = line_through(start[1] - end[1], end[0] - start[0], 0.0)
            height = across * (opposite[0] - start[0]) + down * (opposite[1] - start[1])
            across, down = across * np.copysign(1.0, height), down * np.copysign(1.0, height)
            own[k, 0], own[k, 1], own[k, 2] = across, down, -across * start[0] - down * start[1]
            present[t] &= abs(height) > THIN
        own[_DEPTH, 0], own[_DEPTH, 1], own[_DEPTH, 2] = plane.dz_dx, plane.dz_dy, plane.z
        errors[t] = 0.0  # a needle's plane is ill-conditioned, and misses its own corners
        for x, y, z in (a, b, c):
            terms = abs(plane.z) + abs(x * plane.dz_dx) + abs(y * plane.dz_dy)
            errors[t] = greater(abs(depth_of(plane, x, y) - z) + _ROUNDING * terms, errors[t])


@kernel
def _gather_errors(tree: TriangleTree, errors: np.ndarray) -> None:
    """A patch's error is the largest of those inside it."""
    for number in range(len(tree.patches) - 1, -1, -1):
        patch, item = tree.patches[number], tree.triangles + number
        for inside in tree.order[patch.inside : patch.after]:
            errors[item] = max(errors[item], errors[inside])
