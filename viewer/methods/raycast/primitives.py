"""What rays can hit: triangles, then the triangles of ribbons, then quadrics, in one numbering."""

from typing import NamedTuple

import numpy as np

from viewer.methods.raycast.quadric import quadric_records
from viewer.pipeline.screen import SUBPIXELS, Screen
from viewer.pipeline.view import View, from_screen
from viewer.scene.mesh import Mesh

# Boxes, cells and planes are this much thicker than exact, so that rounding never loses a hit.
MARGIN = 1e-9
CROWDED = 200  # so many in one cell explain a slow frame

# Ribbons often end exactly on pixel centres. Moving them a hair left and down gives the fill rule.
_FILL_RULE = (-1e-6, 1e-9)
_INSIDE_PLANES = 1e-9  # of depth: a ribbon is already clipped, and must not be clipped again


class Primitives(NamedTuple):
    corners: np.ndarray  # (n, 3, 3) of everything but the quadrics
    quadrics: np.ndarray  # QUADRIC
    first_ribbon: int
    boxes: np.ndarray  # (all, 2, 3) the low and the high corner
    sources: np.ndarray  # (all,) its mesh triangle; for a quadric, its object's first
    styles: np.ndarray  # (all,)


def scene_primitives(mesh: Mesh, analytic: bool) -> Primitives:
    """Every object as a filled surface. The seven methods share these."""
    everything = np.ones(len(mesh.objects), bool)
    no_ribbons = np.empty((0, 3, 3)), np.empty(0, np.int32)
    return mesh.kept(
        (scene_primitives, analytic), lambda: _gather(mesh, analytic, everything, *no_ribbons)
    )


def primitives_with_ribbons(
    mesh: Mesh, analytic: bool, filled: np.ndarray, ribbons: Screen, view: View
) -> Primitives:
    """The `filled` objects, and screen triangles put back into the scene for this one view."""
    x, y, depth = np.moveaxis(ribbons.corners, -1, 0)
    x, y = (np.rint(xy * SUBPIXELS) / SUBPIXELS + nudge for xy, nudge in zip((x, y), _FILL_RULE))
    depth = depth.clip(_INSIDE_PLANES, 1 - _INSIDE_PLANES)
    corners = np.stack(from_screen(view, (x, y, depth)), axis=-1)
    return _gather(mesh, analytic, filled, corners, ribbons.triangles["source"])


def _gather(
    mesh: Mesh, analytic: bool, filled: np.ndarray, ribbons: np.ndarray, ribbon_sources: np.ndarray
) -> Primitives:
    exact = filled & [analytic and item.quadric is not None for item in mesh.objects]
    triangles = np.flatnonzero((filled & ~exact)[mesh.object_of])
    corners = np.concatenate([mesh.vertices[mesh.triangles[triangles]], ribbons])
    quadrics = quadric_records(
        mesh, [item.quadric for item, chosen in zip(mesh.objects, exact) if chosen and item.quadric]
    )
    sources = np.concatenate([triangles, ribbon_sources, mesh.object_starts[:-1][exact]])
    return Primitives(
        corners,
        quadrics,
        len(triangles),
        np.concatenate([triangle_boxes(corners), quadrics["box"]]),
        sources.astype(np.int32),
        mesh.style_of(sources),
    )


def triangle_boxes(corners: np.ndarray) -> np.ndarray:
    a, b, c = corners.transpose(1, 0, 2)
    return np.stack([np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)], axis=1)


def bounds_of(boxes: np.ndarray) -> np.ndarray:
    """The box around boxes, with the margin."""
    if len(boxes) == 0:
        return np.array([[-MARGIN] * 3, [MARGIN] * 3])
    low = [boxes[:, 0, axis].min() - MARGIN for axis in range(3)]
    return np.array([low, [boxes[:, 1, axis].max() + MARGIN for axis in range(3)]])
