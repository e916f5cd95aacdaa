"""Coverage masks: which sample points of a pixel a triangle covers.

Bits 0 to 31 are a grid of 4 rows and 8 columns, and give the colour. Bit 32 is the pixel's centre,
and gives `face` and `depth`. The samples are the pixels of a finer picture, found with the same
fill rule, so triangles that share an edge share no sample and miss none.
"""

from typing import NamedTuple

from viewer.jit.decorators import Record, inline
from viewer.pipeline.coverage import Area, Outline, span
from viewer.pipeline.screen import SUBPIXELS, Triangle

ROWS, COLUMNS = 4, 8
SAMPLES = ROWS * COLUMNS
GRID = (1 << SAMPLES) - 1
CENTRE = 1 << SAMPLES
FULL = GRID | CENTRE
# From a pixel's centre to its outermost samples, in pixels.
REACH_X, REACH_Y = 0.5 - 0.5 / COLUMNS, 0.5 - 0.5 / ROWS

Span = tuple[int, int]
_NO_SPAN = (1 << 30, -(1 << 30))


class RowCover(NamedTuple):
    """What a triangle covers in one row of pixels."""

    samples: tuple[Span, Span, Span, Span]  # in columns of samples
    centres: Span


@inline
def reach(box: Record, band: Area, antialias: bool) -> Area:
    """The pixels of a band in which a triangle may cover a sample."""
    return Area(
        max(box.left - antialias, band.left),
        max(box.top - antialias, band.top),
        min(box.right + antialias, band.right),
        min(box.bottom + antialias, band.bottom),
    )


@inline
def row_cover(triangle: Triangle, y: int, band: Area, antialias: bool) -> RowCover:
    centres = _span_if_any(triangle, y, band)
    if not antialias:  # every sample follows the centre
        alike = centres[0] * COLUMNS, centres[1] * COLUMNS
        return RowCover((alike, alike, alike, alike), centres)
    fine, top = _finer(triangle), y * ROWS
    area = Area(band.left * COLUMNS, top, band.right * COLUMNS, top + ROWS)
    samples = (
        _span_if_any(fine, top, area),
        _span_if_any(fine, top + 1, area),
        _span_if_any(fine, top + 2, area),
        _span_if_any(fine, top + 3, area),
    )
    return RowCover(samples, centres)


@inline
def pixels_touched(cover: RowCover) -> Span:
    a, b, c, d = cover.samples
    left, right = min(a[0], b[0], c[0], d[0]), max(a[1], b[1], c[1], d[1])
    return min(left // COLUMNS, cover.centres[0]), max(-(-right // COLUMNS), cover.centres[1])


@inline
def pixels_filled(cover: RowCover) -> Span:
    """Where the mask is `FULL`. A triangle is convex, so there it covers the centre as well."""
    a, b, c, d = cover.samples
    return -(-max(a[0], b[0], c[0], d[0]) // COLUMNS), min(a[1], b[1], c[1], d[1]) // COLUMNS


@inline
def mask_at(cover: RowCover, x: int) -> int:
    a, b, c, d = cover.samples
    grid = _byte(a, x) | _byte(b, x) << 8 | _byte(c, x) << 16 | _byte(d, x) << 24
    return grid | ((cover.centres[0] <= x) & (x < cover.centres[1])) * CENTRE


@inline
def sample_point(sample: int, x: int, y: int) -> tuple[float, float]:
    return x - REACH_X + sample % COLUMNS / COLUMNS, y - REACH_Y + sample // COLUMNS / ROWS


@inline
def sample_count(mask: int) -> int:
    """The number of grid bits that are set: summed in pairs, then in fours, then in bytes."""
    bits = mask & GRID
    bits -= bits >> 1 & 0x55555555
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333)
    return (bits + (bits >> 4) & 0x0F0F0F0F) * 0x01010101 >> 24 & 0xFF


@inline
def _finer(t: Triangle) -> Outline:
    dx, dy = int(REACH_X * SUBPIXELS), int(REACH_Y * SUBPIXELS)
    x0, x1, x2 = (t.x0 + dx) * COLUMNS, (t.x1 + dx) * COLUMNS, (t.x2 + dx) * COLUMNS
    return Outline(x0, (t.y0 + dy) * ROWS, x1, (t.y1 + dy) * ROWS, x2, (t.y2 + dy) * ROWS)


@inline
def _span_if_any(triangle: Triangle, y: int, area: Area) -> Span:
    if triangle.y0 < y * SUBPIXELS <= triangle.y2:
        left, right = span(triangle, y, area)
        if left < right:
            return left, right
    return _NO_SPAN


@inline
def _byte(samples: Span, x: int) -> int:
    first = min(max(samples[0] - x * COLUMNS, 0), COLUMNS)
    last = min(max(samples[1] - x * COLUMNS, first), COLUMNS)
    return (1 << last) - (1 << first)
