"""Resolve a canvas that shows whole polygons.

OpenGL shades a polygon smoothly triangle by triangle, so such pixels first get their own triangle.
"""

import numpy as np

from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel
from viewer.jit.threads import in_parallel
from viewer.methods.outlines.joining import Outlines, twice_area
from viewer.methods.pieces.polygons import NONE
from viewer.pipeline.canvas import NOTHING
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.job import Job
from viewer.pipeline.screen import SUBPIXELS, Screen, Triangle


def resolve_polygons(job: Job, screen: Screen, outlines: Outlines) -> None:
    if len(screen.lights) and len(outlines.parts):
        shown = job.canvas.shown
        in_parallel(lambda band: _find_triangles(screen, outlines, shown, band), bands(job.area))
    job.resolve(screen)


@kernel
def _find_triangles(screen: Screen, outlines: Outlines, shown: np.ndarray, band: Area) -> None:
    for y in range(band.top, band.bottom):
        row = shown[y]
        for x in range(len(row)):
            number = NONE if row[x] == NOTHING else outlines.number[unsigned(row[x])]
            if number != NONE:
                first, stop = outlines.parts[unsigned(number)]
                row[x] = _triangle_at(screen, first, stop, x * SUBPIXELS, y * SUBPIXELS)


@inline
def _triangle_at(screen: Screen, first: int, stop: int, x: int, y: int) -> int:
    """The one that holds a point, or comes closest: a hull may reach a subpixel past them all."""
    closest, best = unsigned(first), -np.inf
    for index in range(unsigned(first), unsigned(stop)):
        triangle = screen.triangles[index]
        area = twice_area(triangle)
        if area != 0:
            least = _least_weight(triangle, area, x, y)
            if least >= 0:
                return index
            if least / abs(area) > best:
                closest, best = index, least / abs(area)
    return closest


@inline
def _least_weight(triangle: Triangle, area: int, x: int, y: int) -> int:
    """A point's least barycentric coordinate, times the size of `area`."""
    x0, y0, x1, y1 = triangle.x0 - x, triangle.y0 - y, triangle.x1 - x, triangle.y1 - y
    x2, y2 = triangle.x2 - x, triangle.y2 - y
    a, b, c = x1 * y2 - x2 * y1, x2 * y0 - x0 * y2, x0 * y1 - x1 * y0
    return min(a, b, c) if area > 0 else -max(a, b, c)
