"""Where two frames of one view differ, and whether that means anything.

Two correct renderers may disagree about a pixel whose centre lies on an edge, or where two surfaces
are at one depth. Any other pixel that shows different polygons is wrong in one of the frames.
Lines and points may also lie one pixel apart.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Budget
from viewer.jit.decorators import inline, kernel, routine
from viewer.pipeline.depth import DepthFormat, depth_format, window_plane
from viewer.pipeline.frame import Frame
from viewer.pipeline.job import Job
from viewer.pipeline.request import Request
from viewer.pipeline.screen import Screen, depth_of
from viewer.pipeline.shade import Shader, clamped
from viewer.pipeline.styles import FILL
from viewer.pipeline.view import depth_at, distance_at

SAME, EDGE, TIE, COLOR, WRONG = range(5)
# These differ in lightness as well as in hue, so colour-blind viewers can tell them apart.
KIND_COLORS = {
    WRONG: (255, 106, 0),
    COLOR: (255, 190, 230),
    EDGE: (50, 130, 255),
    TIE: (50, 130, 255),
}

EDGE_PIXELS = 1 / 64  # for a rasteriser with 8 subpixel bits
TIE_SHARE = 1e-4  # of the distance from the eye
COLOR_LEVELS = 2  # of 255
_LINE_PIXELS = 1.5  # from a pixel's centre to a line that may be drawn there, or just beside
_FLOAT_NOISE = 2.0**-21  # of a depth computed in 32-bit floats, as hardware does


@dataclass(frozen=True, eq=False)
class Difference:
    kinds: np.ndarray  # (h, w) uint8: SAME, EDGE, TIE, COLOR or WRONG

    @cached_property
    def counts(self) -> dict[str, int]:
        named = {"wrong": WRONG, "color": COLOR, "edge": EDGE, "tie": TIE}
        return {name: int(np.count_nonzero(self.kinds == kind)) for name, kind in named.items()}

    @property
    def agree(self) -> bool:
        return not (self.counts["wrong"] or self.counts["color"])


class _Geometry(NamedTuple):
    screen: Screen
    shader: Shader
    face_starts: np.ndarray
    form: DepthFormat
    clear_depth: float
    reversed_z: bool  # and with the precision that it is meant to give
    edge_pixels: float


class _Meeting(NamedTuple):
    """How a polygon lies at a pixel's centre."""

    on_edge: bool
    is_line: bool
    ahead: float  # NaN if it does not cover the centre
    depth: float


def difference(
    request: Request, a: Frame, b: Frame, subpixel_bits: int = 8, clip_control: bool = True
) -> Difference:
    """Compare frame `a`, drawn for `request`, with any frame `b` of the same scene and view."""
    job = Job(replace(request, steps=None).inputs, Budget())
    geometry = _Geometry(
        job.project(keep_corners=True),
        job.shader,
        job.mesh.face_starts,
        depth_format(job.state.depth_bits),
        job.state.clear_depth,
        job.state.reversed_z and clip_control,
        edge_pixels(subpixel_bits),
    )
    kinds = np.zeros(a.face.shape, np.uint8)
    _classify(geometry, (a.face, b.face), (a.color, b.color), kinds)
    return Difference(kinds)


def edge_pixels(subpixel_bits: int) -> float:
    """How near to an edge a pixel's centre must be for either side to be right."""
    return EDGE_PIXELS * 2.0 ** max(8 - subpixel_bits, 0)


def line_difference(a: Frame, b: Frame) -> Difference:
    """Compare two line drawings, whose lines may lie one pixel apart."""
    kinds = np.zeros(a.face.shape, np.uint8)
    _classify_lines((a.face, b.face), kinds)
    return Difference(kinds)


@kernel
def _classify(
    geometry: _Geometry,
    faces: tuple[np.ndarray, np.ndarray],
    colors: tuple[np.ndarray, np.ndarray],
    kinds: np.ndarray,
) -> None:
    for y in range(kinds.shape[0]):
        for x in range(kinds.shape[1]):
            if faces[0][y, x] != faces[1][y, x]:
                kinds[y, x] = _why_polygons_differ(geometry, faces, x, y)
            elif _color_gap(colors, x, y) > COLOR_LEVELS:
                # Antialiasing, or an edge seen through glass, gives a mix of the colours around.
                mixed = _among_neighbours(colors[0], colors[1], x, y) or _among_neighbours(
                    colors[1], colors[0], x, y
                )
                kinds[y, x] = EDGE if mixed else COLOR


@kernel
def _classify_lines(faces: tuple[np.ndarray, np.ndarray], kinds: np.ndarray) -> None:
    for y in range(kinds.shape[0]):
        for x in range(kinds.shape[1]):
            if (faces[0][y, x] < 0) != (faces[1][y, x] < 0):
                kinds[y, x] = _why_lines_differ(faces, x, y)


@routine
def _why_polygons_differ(
    geometry: _Geometry, faces: tuple[np.ndarray, np.ndarray], x: int, y: int
) -> int:
    a, b = _meet(geometry, faces[0][y, x], x, y), _meet(geometry, faces[1][y, x], x, y)
    is_line = a.is_line or b.is_line
    if is_line and not (0 < x < faces[0].shape[1] - 1 and 0 < y < faces[0].shape[0] - 1):
        return EDGE  # a driver may clip here, and draw the cut as if it were the polygon's own
    if is_line and min(faces[0][y, x], faces[1][y, x]) < 0:
        return _why_lines_differ(faces, x, y)
    if a.on_edge or b.on_edge:
        return EDGE
    if is_line:
        for k, meeting in enumerate((a, b)):
            face = faces[k][y, x]
            if _only_grazes(geometry, face, meeting, x, y):
                return EDGE
            if _shows_nearby(geometry, face, faces[1 - k], x, y):
                return EDGE
        return WRONG
    if abs(a.ahead - b.ahead) <= TIE_SHARE * min(abs(a.ahead), abs(b.ahead)):
        return TIE
    return TIE if abs(a.depth - b.depth) <= _rounding(geometry, max(a.depth, b.depth)) else WRONG


@inline
def _rounding(geometry: _Geometry, depth: float) -> float:
    """How far a window depth may be off. Under reversed Z, a small one keeps all its digits."""
    return geometry.form.step + _FLOAT_NOISE * (depth if geometry.reversed_z else 1.0)


@routine
def _why_lines_differ(faces: tuple[np.ndarray, np.ndarray], x: int, y: int) -> int:
    for picture in faces:
        found = False
        for line in picture[max(y - 1, 0) : y + 2]:
            for face in line[max(x - 1, 0) : x + 2]:
                found |= face >= 0
        if not found:
            return WRONG
    return EDGE


@routine
def _only_grazes(geometry: _Geometry, face: int, meeting: _Meeting, x: int, y: int) -> bool:
    """Whether a line passes or ends just beside a pixel's centre, where rasterisers may differ."""
    nearest, farthest = _depths_around(geometry, face, x, y)
    return bool(np.isnan(meeting.ahead)) and nearest <= farthest


@routine
def _shows_nearby(geometry: _Geometry, face: int, other: np.ndarray, x: int, y: int) -> bool:
    """Whether another picture has this polygon, or one at its depth, within a pixel of here."""
    nearest, farthest = _depths_around(geometry, face, x, y)
    for row in range(max(y - 1, 0), min(y + 2, other.shape[0])):
        for column in range(max(x - 1, 0), min(x + 2, other.shape[1])):
            if other[row, column] == face:
                return True
            if other[row, column] >= 0:
                low, high = _depths_around(geometry, other[row, column], column, row)
                if low <= farthest and nearest <= high:
                    return True
    return False


@routine
def _depths_around(geometry: _Geometry, face: int, x: int, y: int) -> tuple[float, float]:
    """The least and greatest depth that ties with a polygon near a pixel. Empty if it is not there.

    They come from the geometry, as a frame holds no depths if its depth test was off.
    """
    screen, first, lens = geometry.screen, geometry.face_starts, geometry.shader.lens
    least, most = np.inf, -np.inf
    for index in range(screen.starts[first[face]], screen.starts[first[face + 1]]):
        triangle = screen.triangles[index]
        gap, covers = _from_outline(screen.corners[index], x, y)
        if covers or gap <= _LINE_PIXELS:
            depth = depth_of(triangle, x, y)
            spread = _LINE_PIXELS * (abs(triangle.dz_dx) + abs(triangle.dz_dy))
            low, high = clamped(depth - spread), clamped(depth + spread)
            ahead = distance_at(lens, high)
            tie = depth_at(lens, ahead + TIE_SHARE * abs(ahead)) - high
            least = min(least, low)
            most = max(most, high + max(tie, _rounding(geometry, 1.0 - high)))
    return least, most


@routine
def _meet(geometry: _Geometry, face: int, x: int, y: int) -> _Meeting:
    if face < 0:
        return _Meeting(False, False, np.nan, geometry.clear_depth)
    screen, first = geometry.screen, geometry.face_starts
    on_edge, is_line, ahead, depth = False, False, np.nan, np.nan
    for index in range(screen.starts[first[face]], screen.starts[first[face + 1]]):
        triangle = screen.triangles[index]
        style = geometry.shader.styles[triangle.style]
        is_line = style.polygon_mode != FILL
        gap, covers = _from_outline(screen.corners[index], x, y)
        on_edge |= gap <= geometry.edge_pixels
        here = distance_at(geometry.shader.lens, depth_of(triangle, x, y))
        if covers and not here > ahead:
            plane = window_plane(triangle, style, geometry.form)
            ahead, depth = here, plane.z + x * plane.dz_dx + y * plane.dz_dy
    return _Meeting(on_edge, is_line, ahead, depth)


@routine
def _from_outline(corners: np.ndarray, x: int, y: int) -> tuple[float, bool]:
    """A point's distance from a triangle's sides, and whether it is inside them."""
    least, lefts = np.inf, 0
    for k in range(3):
        gap, left = _from_side(corners[k], corners[(k + 1) % 3], x, y)
        least, lefts = min(least, gap), lefts + left
    return least, lefts % 3 == 0


@inline
def _from_side(a: np.ndarray, b: np.ndarray, x: int, y: int) -> tuple[float, bool]:
    """A point's distance from the segment from a to b, and whether it is to the left of it."""
    dx, dy, px, py = b[0] - a[0], b[1] - a[1], x - a[0], y - a[1]
    along = min(max((px * dx + py * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
    return np.sqrt((px - along * dx) ** 2 + (py - along * dy) ** 2), dx * py > dy * px


@inline
def _color_gap(colors: tuple[np.ndarray, np.ndarray], x: int, y: int) -> int:
    gap = 0
    for channel in range(3):
        gap = max(gap, abs(np.int16(colors[0][y, x, channel]) - np.int16(colors[1][y, x, channel])))  # type: ignore[assignment]
    return gap


@routine
def _among_neighbours(own: np.ndarray, other: np.ndarray, x: int, y: int) -> bool:
    for channel in range(3):
        low, high = 255, 0
        for line in other[max(y - 1, 0) : y + 2]:
            for pixel in line[max(x - 1, 0) : x + 2]:
                low, high = min(low, pixel[channel]), max(high, pixel[channel])
        if not low - COLOR_LEVELS <= own[y, x, channel] <= high + COLOR_LEVELS:
            return False
    return True
