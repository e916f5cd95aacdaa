"""Where a flat runs smoothly into a curved surface.

In a mesh both are made of facets. Those of a curved surface lie between others of about their own
width, and a flat is much wider than those beside it.
"""

import numpy as np

from viewer.geometry.shape import Shape

_WIDER = 2.5  # times than its neighbours
_ALIKE_SHARE = 1 / 3  # of a flat's outline, at most, runs smoothly into facets that are not narrower
_CLEARLY = 50  # tolerances; a finely divided curve has facets of any width up to a few of them


def tangent_edges(shape: Shape, smooth: np.ndarray) -> np.ndarray:
    """Of the `smooth` edges, which are no creases, those around flats."""
    edges, facet_of, tolerance = shape.edges, shape.facets.of_triangle, shape.mended.tolerance
    facets, count = facet_of[edges.pair], len(facet_of)
    outline = np.flatnonzero((facets[:, 0] != facets[:, 1]) | (edges.uses != 2))
    facets, lengths = facets[outline], np.linalg.norm(np.diff(edges.ends[outline], axis=1), axis=2)

    def along(chosen: np.ndarray) -> np.ndarray:
        """For each facet, the length of its chosen sides of the edges."""
        return np.bincount(facets.ravel(), (lengths * chosen).ravel(), count)

    perimeter = along(np.column_stack([np.ones(len(outline), bool), edges.uses[outline] > 1]))
    area = np.bincount(facet_of, shape.mended.areas * shape.distinct, count)
    # That of a rectangle with this area and perimeter; a rounder facet counts as a square.
    half = np.maximum(perimeter / 2, 2 * np.sqrt(area))
    width = (half - np.sqrt(np.maximum(half**2 - 4 * area, 0))) / 2
    width = np.maximum(width, shape.mended.heights)[facets]  # it holds its largest triangle

    gentle = (smooth & edges.own)[outline, None]
    rise = width * np.radians(edges.bend[outline, None])
    wider = (width > _WIDER * width[:, ::-1]) & (rise > _CLEARLY * tolerance[facets])
    alike = along(gentle & ~wider)
    flat = (along(gentle & wider) > alike / 2) & (alike < _ALIKE_SHARE * perimeter)
    return outline[(gentle & flat[facets]).any(axis=1)]
