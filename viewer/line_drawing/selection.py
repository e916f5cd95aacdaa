"""Which lines a line drawing has, before any are hidden. OpenGL and the CPU draw the same ones."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.edges import Edges, mesh_edges, where_positive
from viewer.geometry.intersections import CUT, NO_EDGE, intersections
from viewer.geometry.vectors import dot, row
from viewer.jit.budget import Budget
from viewer.jit.decorators import kernel
from viewer.pipeline.cull import faces_eye, is_culled
from viewer.pipeline.view import View, eye_side
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options

# Why a line is drawn. An edge is the first of these that applies to it.
KINDS = ("border", "silhouette", "crease", "intersection", "edge")
BORDER, SILHOUETTE, CREASE, INTERSECTION, PLAIN = range(5)
_NOT_DRAWN = -1

EDGE_ON = 1e-10  # a plane that comes this close to the eye shows neither side
_ANGLE_NOISE = 1e-3  # degrees; so that all edges of a regular solid are judged alike


class Candidates(NamedTuple):
    """All that may be drawn, from whatever side the mesh is seen."""

    edges: Edges
    cuts: np.ndarray  # CUT; empty unless features are drawn


class Lines(NamedTuple):
    ends: np.ndarray  # (n, 2, 3) in mesh coordinates
    triangle: np.ndarray  # one that the line lies on, which gives it its polygon, colour and fog
    kind: np.ndarray


def find_candidates(mesh: Mesh, options: Options, budget: Budget) -> Candidates:
    edges = mesh_edges(mesh)
    budget.check()
    features = options["edges"] == "features"
    return Candidates(edges, intersections(mesh, budget) if features else np.zeros(0, CUT))


def unculled(mesh: Mesh, view: View, styles: np.ndarray) -> np.ndarray:
    """For each triangle, whether it passes the back-face test."""
    kept = np.empty(len(mesh.triangles), bool)
    _test_faces(view, mesh.planes, styles, mesh.object_style[mesh.object_of], kept)
    return kept


def choose_lines(
    mesh: Mesh, view: View, candidates: Candidates, kept: np.ndarray, options: Options
) -> Lines:
    """An edge needs one of its triangles to be `kept`, and an intersection needs both."""
    edges, cuts = candidates
    kinds, owners = np.empty(len(edges.own), np.int8), np.empty(len(edges.own), np.int32)
    crease = options["crease_angle"] + _ANGLE_NOISE
    _classify(edges, view, mesh.planes, kept, crease, kinds, owners)
    wanted = edges.own if options["edges"] == "all" else kinds != PLAIN
    drawn = wanted & (kinds != _NOT_DRAWN)
    drawn_already = (drawn[cuts["along"]] & (cuts["along"] != NO_EDGE)).any(axis=1)
    cuts = cuts[kept[cuts["triangles"]].all(axis=1) & ~drawn_already]
    return Lines(
        np.concatenate([edges.ends.compress(drawn, axis=0), cuts["ends"]]),
        np.concatenate([owners[drawn], cuts["triangles"][:, 0]]),
        np.concatenate([kinds[drawn], np.full(len(cuts), INTERSECTION, np.int8)]),
    )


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
def _classify(
    edges: Edges,
    view: View,
    planes: np.ndarray,
    kept: np.ndarray,
    crease: float,
    kinds: np.ndarray,
    owners: np.ndarray,
) -> None:
    for edge in range(len(kinds)):
        owners[edge] = -1
        for triangle in edges.triangles[edges.starts[edge] : edges.starts[edge + 1]]:
            if kept[triangle] and owners[edge] < 0:
                owners[edge] = triangle
        a, b = edges.pair[edge, 0], edges.pair[edge, 1]
        side_a = eye_side(view, row(planes, a), planes[a, 3])
        side_b = eye_side(view, row(planes, b), planes[b, 3]) * edges.winding[edge]
        if owners[edge] < 0:
            kinds[edge] = _NOT_DRAWN
        elif edges.uses[edge] < 2:
            kinds[edge] = BORDER
        elif (side_a > EDGE_ON) != (side_b > EDGE_ON) or (side_a < -EDGE_ON) != (side_b < -EDGE_ON):
            kinds[edge] = SILHOUETTE if edges.own[edge] or edges.uses[edge] == 2 else PLAIN
        elif edges.own[edge] and (edges.uses[edge] > 2 or edges.bend[edge] > crease):
            kinds[edge] = CREASE
        else:
            kinds[edge] = PLAIN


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
