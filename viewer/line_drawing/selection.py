"""Which lines a line drawing has, before any are hidden. OpenGL and the CPU draw the same ones."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.edges import Edges, where_positive
from viewer.geometry.intersections import NO_EDGE
from viewer.geometry.vectors import dot, row
from viewer.jit.decorators import kernel
from viewer.line_drawing.candidates import (
    INTERSECTION,
    KINDS,
    NOT_DRAWN,
    SECTION,
    SILHOUETTE,
    Candidates,
    find_candidates,
)
from viewer.line_drawing.near_cut import near_cut
from viewer.pipeline.cull import faces_eye, is_culled
from viewer.pipeline.view import View, eye_side
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options

__all__ = [
    "EDGE_ON",
    "KINDS",
    "Lines",
    "choose_lines",
    "find_candidates",
    "points_along",
    "stretches_within",
    "unculled",
]

EDGE_ON = 1e-10  # a plane that comes this close to the eye shows neither side


class Lines(NamedTuple):
    ends: np.ndarray  # (n, 2, 3) in mesh coordinates
    triangle: np.ndarray  # one that the line lies on, which gives it its polygon, colour and fog
    kind: np.ndarray


def unculled(mesh: Mesh, view: View, styles: np.ndarray) -> np.ndarray:
    """For each triangle, whether it passes the back-face test."""
    kept = np.empty(len(mesh.triangles), bool)
    _test_faces(view, mesh.planes, styles, mesh.object_style[mesh.object_of], kept)
    return kept


def choose_lines(
    mesh: Mesh, view: View, candidates: Candidates, kept: np.ndarray, options: Options
) -> Lines:
    """An edge needs one of its triangles to be `kept`, and an intersection needs both."""
    edges, cuts, repeats = candidates.edges, candidates.cuts, candidates.repeats
    kinds, owners = np.empty(len(edges.own), np.int8), np.empty(len(edges.own), np.int32)
    sides = np.empty(len(kept), np.int8)
    _find_sides(view, candidates.planes, sides)
    _classify(edges, candidates.kind, candidates.folds, sides, kept, kinds, owners)
    drawn = np.flatnonzero(kinds != NOT_DRAWN)
    found = [(edges.ends.take(drawn, axis=0), owners[drawn], kinds[drawn])]

    if len(cuts):
        drawn_already = (kinds[cuts["along"]] != NOT_DRAWN) & (cuts["along"] != NO_EDGE)
        shown = kept.copy()
        shown[repeats[kept[repeats[:, 0]], 1]] = True
        cuts = cuts[(shown[cuts["triangles"]] & ~drawn_already).all(axis=1)]
        found.append(
            (cuts["ends"], cuts["triangles"][:, 0], np.full(len(cuts), INTERSECTION, np.int8))
        )
    if options["edges"] != "all":
        ends, triangles = near_cut(candidates.surface, view, kept)
        found.append((ends, triangles, np.full(len(ends), SECTION, np.int8)))
    return Lines(*map(np.concatenate, zip(*found)))


def stretches_within(ends: np.ndarray, planes: np.ndarray) -> np.ndarray:
    """For each line, the stretch that is on the positive side of all planes, (n, 2)."""
    stretches = np.empty((len(ends), 2))
    _trim(ends, np.ascontiguousarray(planes), stretches)
    return stretches


def points_along(ends: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The (n, 2, 3) ends of (n, 2) stretches. Shares of 0 and 1 give a line's own ends exactly."""
    shares = shares[..., None]
    return np.asarray(ends[:, :1] * (1 - shares) + ends[:, 1:] * shares)


@kernel
def _test_faces(
    view: View, planes: np.ndarray, styles: np.ndarray, style_of: np.ndarray, kept: np.ndarray
) -> None:
    for t in range(len(kept)):
        kept[t] = not is_culled(styles[style_of[t]], faces_eye(view, planes, t))


@kernel
def _find_sides(view: View, planes: np.ndarray, sides: np.ndarray) -> None:
    for t in range(len(sides)):
        side = eye_side(view, row(planes, t), planes[t, 3])
        sides[t] = int(side > EDGE_ON) - int(side < -EDGE_ON)


@kernel
def _classify(
    edges: Edges,
    standing: np.ndarray,
    folds: np.ndarray,
    sides: np.ndarray,
    kept: np.ndarray,
    kinds: np.ndarray,
    owners: np.ndarray,
) -> None:
    for edge in range(len(kinds)):
        kind, kinds[edge] = standing[edge], NOT_DRAWN
        a, b = edges.pair[edge, 0], edges.pair[edge, 1]
        if folds[edge] and sides[a] != sides[b] * edges.winding[edge]:
            kind = SILHOUETTE
        if kind == NOT_DRAWN:
            continue
        for triangle in edges.triangles[edges.starts[edge] : edges.starts[edge + 1]]:
            if kept[triangle]:
                kinds[edge], owners[edge] = kind, triangle
                break


@kernel
def _trim(ends: np.ndarray, planes: np.ndarray, stretches: np.ndarray) -> None:
    for line in range(len(ends)):
        start, end, stretch = row(ends[line], 0), row(ends[line], 1), (0.0, 1.0)
        for k in range(len(planes)):
            normal, offset = row(planes, k), planes[k, 3]
            stretch = where_positive(
                stretch, dot(normal, start) + offset, dot(normal, end) + offset
            )
        stretches[line, 0], stretches[line, 1] = stretch
