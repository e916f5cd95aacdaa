"""Screen triangles: what is left of the mesh after transforming, culling and clipping.

Clipping may turn one mesh triangle into several. In the line and point modes each edge or corner
becomes a ribbon or square one pixel wide, of two triangles, so a method needs no second rasteriser.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec
from viewer.jit.decorators import Record, inline
from viewer.pipeline.view import View

SUBPIXELS = 256  # corners snap to this grid, as in hardware, so that coverage is exact

Triangle = Record
TRIANGLE = np.dtype(
    [
        # The snapped corners in subpixels, from the top down.
        *((name, np.int32) for name in ("x0", "y0", "x1", "y1", "x2", "y2")),
        # The plane through the corners before snapping: depth = z + x * dz_dx + y * dz_dy.
        *((name, np.float64) for name in ("z", "dz_dx", "dz_dy")),
        ("nearest", np.float32),  # depth of a corner, rounded
        ("farthest", np.float32),
        ("slope", np.float32),  # the source polygon's steepest depth change a pixel, for offsets
        ("source", np.int32),  # mesh triangle
        ("face", np.int32),  # source polygon
        ("style", np.int32),
        ("color", np.uint32),  # RGBA bytes; already lit, unless the shading is smooth
    ],
    align=True,
)
# The pixels whose centres a triangle may cover. It can be empty. Kept apart for quick scans.
BOX = np.dtype([(side, np.int16) for side in ("left", "top", "right", "bottom")])

# What became of a mesh triangle.
OUTSIDE, CULLED, WHOLE, CLIPPED = range(4)


class Screen(NamedTuple):
    triangles: np.ndarray  # (n,) TRIANGLE, in drawing order
    boxes: np.ndarray  # (n,) BOX
    corners: np.ndarray  # (n, 3, 3) before snapping, from the top down; empty unless asked for
    lights: np.ndarray  # (n, 3) the plane of light / w; empty unless some shading is smooth
    starts: np.ndarray  # mesh triangle t became triangles[starts[t]:starts[t + 1]]
    fates: np.ndarray  # one for each mesh triangle


class Corner(NamedTuple):
    x: float
    y: float
    depth: float
    light: float  # divided by w, which makes it linear on the screen


class Surface(NamedTuple):
    """What all screen triangles of one mesh triangle share."""

    source: int
    face: int
    style: int
    color: int


def holds_pixels(boxes: np.ndarray) -> np.ndarray:
    return np.asarray((boxes["left"] < boxes["right"]) & (boxes["top"] < boxes["bottom"]))


@inline
def depth_of(triangle: Triangle, x: float, y: float) -> float:
    return triangle.z + x * triangle.dz_dx + y * triangle.dz_dy


@inline
def store_triangle(
    screen: Screen, index: int, view: View, surface: Surface, a: Corner, b: Corner, c: Corner
) -> None:
    a, b = _top_first(a, b)
    b, c = _top_first(b, c)
    a, b = _top_first(a, b)
    triangle = screen.triangles[index]
    triangle.x0, triangle.y0 = _snap(a.x), _snap(a.y)
    triangle.x1, triangle.y1 = _snap(b.x), _snap(b.y)
    triangle.x2, triangle.y2 = _snap(c.x), _snap(c.y)
    triangle.z, triangle.dz_dx, triangle.dz_dy = plane_through(a, b, c, (a.depth, b.depth, c.depth))
    triangle.nearest = min(a.depth, b.depth, c.depth)
    triangle.farthest = max(a.depth, b.depth, c.depth)
    triangle.slope = max(abs(triangle.dz_dx), abs(triangle.dz_dy))
    triangle.source, triangle.face, triangle.style, triangle.color = surface
    _store_box(screen.boxes[index], triangle, view)
    if len(screen.lights):
        _store_row(screen.lights[index], plane_through(a, b, c, (a.light, b.light, c.light)))
    if len(screen.corners):
        _store_row(screen.corners[index, 0], (a.x, a.y, a.depth))
        _store_row(screen.corners[index, 1], (b.x, b.y, b.depth))
        _store_row(screen.corners[index, 2], (c.x, c.y, c.depth))


@inline
def plane_through(a: Corner, b: Corner, c: Corner, values: Vec) -> Vec:
    """The value at the origin, and its change along x and y, given its `values` at the corners."""
    area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y)
    per_area = 1.0 / area if abs(area) > 1e-12 else 0.0
    to_b, to_c = values[1] - values[0], values[2] - values[0]
    along_x = (to_b * (c.y - a.y) - to_c * (b.y - a.y)) * per_area
    along_y = (to_c * (b.x - a.x) - to_b * (c.x - a.x)) * per_area
    return values[0] - a.x * along_x - a.y * along_y, along_x, along_y


@inline
def _top_first(a: Corner, b: Corner) -> tuple[Corner, Corner]:
    return (b, a) if b.y < a.y else (a, b)


@inline
def _snap(pixels: float) -> int:
    return int(np.rint(pixels * SUBPIXELS))


@inline
def _store_box(box: Record, triangle: Triangle, view: View) -> None:
    # The fill rule: a centre on a left or bottom edge is inside, one on a right or top edge is not.
    left = -(-min(triangle.x0, triangle.x1, triangle.x2) // SUBPIXELS)
    right = -(-max(triangle.x0, triangle.x1, triangle.x2) // SUBPIXELS)
    box.left, box.right = min(max(left, 0), view.width), min(max(right, 0), view.width)
    box.top = min(max(triangle.y0 // SUBPIXELS + 1, 0), view.height)
    box.bottom = min(max(triangle.y2 // SUBPIXELS + 1, 0), view.height)


@inline
def _store_row(out: np.ndarray, values: Vec) -> None:
    out[0], out[1], out[2] = values
