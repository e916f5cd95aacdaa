"""All that a line drawing may hold, from whatever side the mesh is seen."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.contacts import mesh_contacts
from viewer.geometry.edges import Edges, mesh_edges
from viewer.geometry.intersections import CUT
from viewer.geometry.mending import with_corners
from viewer.geometry.shape import Shape, mesh_shape
from viewer.geometry.welding import rounding_tolerance
from viewer.jit.budget import Budget
from viewer.line_drawing.specks import speck_lengths, stray_creases
from viewer.line_drawing.tangents import tangent_edges
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options

# Why a line is drawn. An edge is the first of these that applies to it, but a tangent is no "edge".
KINDS = ("border", "silhouette", "crease", "intersection", "edge", "tangent", "section")
BORDER, SILHOUETTE, CREASE, INTERSECTION, PLAIN, TANGENT, SECTION = range(len(KINDS))
NOT_DRAWN = -1

_ANGLE_NOISE = 1e-3  # degrees; so that all edges of a regular solid are judged alike
_DISTINCT_DEGREES = 1  # a facet that bends by less into its neighbour may be part of a fine curve


class Candidates(NamedTuple):
    surface: Mesh  # what hides the lines: the mesh, mended as far as they are
    edges: Edges
    cuts: np.ndarray  # CUT; empty if `edges` is "all"
    kind: np.ndarray  # of each edge, while it is no silhouette; or NOT_DRAWN
    folds: np.ndarray  # whether each edge can be a silhouette
    planes: np.ndarray  # of the triangles, to say which side the eye sees
    repeats: np.ndarray  # (n, 2) a triangle, and the one that has its cuts
    slack: np.ndarray  # of each triangle: how deep rounding may have buried its lines
    speck: np.ndarray  # of each triangle: a stroke on it that is shorter is left out


def find_candidates(mesh: Mesh, options: Options, budget: Budget) -> Candidates:
    """The mesh keeps the latest, as OpenGL asks in every frame."""
    edges, angle, tangents = key = options["edges"], options["crease_angle"], options["tangents"]
    latest: tuple[object, Candidates] | None = mesh.derived.get(Candidates)
    if latest is None or latest[0] != key:
        if edges == "all":
            found = _polygon_edges(mesh, angle)
        else:
            found = _features(mesh, angle, tangents, edges != "features", budget)
        budget.check()
        latest = mesh.derived[Candidates] = key, found
    return latest[1]


def _kinds(edges: Edges, crease_angle: float) -> np.ndarray:
    kind = np.full(len(edges.own), NOT_DRAWN, np.int8)
    kind[edges.own] = PLAIN
    kind[edges.own & (edges.bend > crease_angle + _ANGLE_NOISE) | (edges.uses > 2)] = CREASE
    kind[edges.uses < 2] = BORDER
    return kind


def _polygon_edges(mesh: Mesh, crease_angle: float) -> Candidates:
    """The edges as the file has them, and the diagonals at which warped polygons may fold."""
    edges = mesh_edges(mesh)
    kind, folds = _kinds(edges, crease_angle), edges.own.copy()
    diagonals = np.flatnonzero(~edges.own)
    kind[diagonals] = NOT_DRAWN
    a, b = edges.pair[diagonals].T
    heights = np.einsum("tki,ti->tk", mesh.vertices[mesh.triangles[a]], mesh.planes[b, :3])
    warp = np.abs(heights + mesh.planes[b, 3:]).max(axis=1)
    folds[diagonals] = warp > rounding_tolerance(mesh)
    surface = mesh.kept(
        with_corners, lambda: with_corners(mesh, mesh.vertices, mesh.welded_triangles)
    )
    cuts, repeats, zeros = np.zeros(0, CUT), np.zeros((0, 2), int), np.zeros(len(mesh.triangles))
    return Candidates(surface, edges, cuts, kind, folds, mesh.planes, repeats, zeros, zeros)


def _features(
    mesh: Mesh, crease_angle: float, tangents: bool, plain: bool, budget: Budget
) -> Candidates:
    shape, (surface, cuts, repeats, slack) = mesh_shape(mesh, budget), mesh_contacts(mesh, budget)
    edges, kind = shape.edges, _kinds(shape.edges, crease_angle)
    speck = mesh.kept(speck_lengths, lambda: speck_lengths(mesh, shape))
    creases = (kind == CREASE) & (edges.uses == 2)
    strays = stray_creases(mesh, shape, creases, edges.uses != 2, speck)
    if tangents:
        kind[tangent_edges(shape, kind == PLAIN, speck)] = TANGENT
    kind[strays] = PLAIN
    if plain:
        speck = np.zeros_like(speck)
    else:
        kind[kind == PLAIN] = NOT_DRAWN
    planes, folds = _folds(surface, shape)
    return Candidates(surface, edges, cuts, kind, folds, planes, repeats, slack, speck)


def _folds(mesh: Mesh, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """A facet turns from the eye as one, unless it is part of a finely divided curve.

    There the triangles keep their own planes, or they would hide the silhouette.
    """
    edges, facet_of = shape.edges, shape.facets.of_triangle
    facets = facet_of[edges.pair]
    between = facets[:, 0] != facets[:, 1]
    curved = np.zeros(len(facet_of), bool)
    curved[facets[between & (edges.bend < _DISTINCT_DEGREES)]] = True
    planes = np.where(curved[facet_of, None], mesh.planes, shape.facets.planes)
    return planes, (edges.uses > 1) & (between | curved[facets[:, 0]])
