"""Where a flat runs smoothly into a curved surface.

In a mesh both are made of facets, and two things tell a flat. It is wider than the facets beside
it. And the first chord of an arc leaves its tangent by half the angle that lies between two chords.
"""

import numpy as np

from viewer.geometry.shape import Shape

# How many times as wide as its neighbour a flat must be: if it bends by half that one's sharpest
# smooth bend, if by less, and if by more.
_WIDER_AT_HALF, _WIDER, _FAR_WIDER = 1.2, 2.5, 6
_HALF = 0.45, 0.6
_SPECKS = 4  # around a flat on a scan, at least
_CLEARLY = 50  # tolerances; a finely divided curve has facets of any width that rise by a few


def tangent_edges(shape: Shape, smooth: np.ndarray, speck: np.ndarray) -> np.ndarray:
    """Of the `smooth` edges, which are no creases, those around flats."""
    edges, facet_of = shape.edges, shape.facets.of_triangle
    facets, count = facet_of[edges.pair], len(facet_of)
    outline = np.flatnonzero((facets[:, 0] != facets[:, 1]) | (edges.uses != 2))
    # From here on, arrays have a row for each edge of an outline, and a column for each side.
    facets, gentle, bend = facets[outline], smooth[outline, None], edges.bend[outline, None]
    lengths = np.linalg.norm(np.diff(edges.ends[outline], axis=1), axis=2)

    def along(chosen: np.ndarray) -> np.ndarray:
        """For each facet, the length of its outline that is chosen."""
        return np.bincount(facets.ravel(), (lengths * chosen).ravel(), count)

    perimeter = along(edges.uses[outline, None] > (0, 1))
    width = _widths(shape, perimeter)[facets]
    sharpest = np.zeros(count, np.float32)
    np.maximum.at(sharpest, facets.ravel(), (bend * gentle).repeat(2))
    low, high = (share * sharpest[facets[:, ::-1]] for share in _HALF)

    def wider(times: float | np.ndarray) -> np.ndarray:
        return np.asarray(width > times * width[:, ::-1])

    possible = gentle & (width * np.radians(bend) > _CLEARLY * shape.mended.tolerance[facets])
    possible &= np.bincount(facet_of, shape.distinct)[facets] > 1  # any one triangle is flat
    surely = possible & wider(_FAR_WIDER)
    likely = surely | possible & (bend < high) & wider(np.where(bend > low, _WIDER_AT_HALF, _WIDER))
    against = along(gentle & ~likely)
    flat = (along(likely) > 2 * against) | (2 * along(surely) > against) & (3 * against < perimeter)
    flat &= perimeter > _SPECKS * speck
    return outline[(gentle & flat[facets]).any(axis=1)]


def _widths(shape: Shape, perimeter: np.ndarray) -> np.ndarray:
    """That of a rectangle with a facet's area and perimeter, or else of its largest triangle."""
    areas = shape.mended.areas * shape.distinct
    area = np.bincount(shape.facets.of_triangle, areas, len(perimeter))
    half = np.maximum(perimeter / 2, 2 * np.sqrt(area))  # a round facet counts as a square
    width = (half - np.sqrt(np.maximum(half**2 - 4 * area, 0))) / 2
    return np.asarray(np.maximum(width, shape.mended.heights))
