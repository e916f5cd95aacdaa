"""The first pass: cut triangles into fragments, and keep them pixel by pixel."""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work, reach_step
from viewer.jit.buffers import check_memory
from viewer.jit.decorators import Record, inline, kernel
from viewer.methods.abuffer.masks import (
    FULL,
    REACH_X,
    REACH_Y,
    mask_at,
    pixels_filled,
    pixels_touched,
    reach,
    row_cover,
)
from viewer.pipeline.canvas import Canvas, add_heat
from viewer.pipeline.coverage import Area
from viewer.pipeline.screen import Screen, depth_of

NONE = -1

PIXEL = np.dtype(
    [
        ("surface", np.int32),  # the screen triangle, while one opaque surface fills the pixel
        ("head", np.int32),  # otherwise the newest fragment of its list
        ("nearest", np.float32),  # the least depth of all that it holds
        ("farthest", np.float32),  # of the nearest opaque surface that fills it: the rest is hidden
    ]
)
FRAGMENT = np.dtype(
    [
        ("mask", np.int64),
        ("nearest", np.float32),  # depths within the pixel
        ("farthest", np.float32),
        ("surface", np.int32),  # screen triangle
        ("next", np.int32),
        ("opacity", np.uint8),
    ]
)
FULL_OPACITY = 255
_FIRST_FRAGMENTS = 4  # for each pixel


class Fragment(NamedTuple):
    mask: int
    nearest: np.float32
    farthest: np.float32
    surface: int
    opacity: int


class ABuffer(NamedTuple):
    pixels: np.ndarray  # (rows, width) PIXEL
    fragments: np.ndarray
    band: Area
    antialias: bool


def new_buffer(band: Area, antialias: bool) -> ABuffer:
    pixels = np.empty((band.bottom - band.top, band.right), PIXEL)
    _clear(pixels)
    return ABuffer(pixels, np.empty(_FIRST_FRAGMENTS * pixels.size, FRAGMENT), band, antialias)


def enlarged(buffer: ABuffer) -> ABuffer:
    check_memory(2 * buffer.fragments.nbytes, "the fragment lists")
    fragments = np.empty(2 * len(buffer.fragments), FRAGMENT)
    fragments.view(np.uint8)[: buffer.fragments.nbytes] = buffer.fragments.view(np.uint8)
    return buffer._replace(fragments=fragments)


@kernel
def _clear(pixels: np.ndarray) -> None:
    for y in range(pixels.shape[0]):
        for x in range(pixels.shape[1]):
            pixel = pixels[y, x]
            pixel.surface, pixel.head, pixel.nearest, pixel.farthest = NONE, NONE, np.inf, np.inf


@kernel
def add_triangles(buffer: ABuffer, screen: Screen, canvas: Canvas, work: Work) -> bool:
    """Returns False if the buffer needs more room. Another call then goes on from there."""
    for index in range(work.steps, len(screen.triangles)):
        area = reach(screen.boxes[index], buffer.band, buffer.antialias)
        if area.top >= area.bottom:
            continue
        most_needed = 2 * (area.right - area.left) * (area.bottom - area.top)
        if work.listed + most_needed > len(buffer.fragments):
            return False
        if not reach_step(work, index):
            break
        _add_triangle(buffer, screen, canvas, index, area, work)
    return True


@inline
def _add_triangle(
    buffer: ABuffer, screen: Screen, canvas: Canvas, index: int, area: Area, work: Work
) -> None:
    triangle = screen.triangles[index]
    opacity = triangle.color >> 24
    spread = (abs(triangle.dz_dx) * REACH_X + abs(triangle.dz_dy) * REACH_Y) * buffer.antialias
    work.last_fragments = work.last_hidden = work.last_listed = 0
    for y in range(area.top, area.bottom):
        cover = row_cover(triangle, y, buffer.band, buffer.antialias)
        left, right = pixels_touched(cover)
        first_filled, last_filled = pixels_filled(cover)
        for x in range(left, right):
            mask = FULL if first_filled <= x < last_filled else mask_at(cover, x)
            if mask:
                z = depth_of(triangle, x, y)
                nearest, farthest = np.float32(z - spread), np.float32(z + spread)
                fragment = Fragment(mask, nearest, farthest, index, opacity)
                _add(buffer, buffer.pixels[y - buffer.band.top, np.uint64(x)], fragment, work)
                add_heat(canvas, y, x, x + 1, 1)
    work.fragments += work.last_fragments
    work.hidden += work.last_hidden


@inline
def _add(buffer: ABuffer, pixel: Record, fragment: Fragment, work: Work) -> None:
    work.last_fragments += 1
    if fragment.nearest > pixel.farthest:
        work.last_hidden += 1
        return
    fills = fragment.mask == FULL and fragment.opacity == FULL_OPACITY
    if fills and fragment.farthest < pixel.nearest:
        pixel.surface, pixel.head = fragment.surface, NONE
    else:
        if pixel.surface != NONE:
            sole = Fragment(FULL, pixel.nearest, pixel.farthest, pixel.surface, FULL_OPACITY)
            _link(buffer, pixel, sole, work)
            pixel.surface = NONE
        _link(buffer, pixel, fragment, work)
        work.last_listed += 1
    pixel.nearest = min(pixel.nearest, fragment.nearest)
    pixel.farthest = min(pixel.farthest, fragment.farthest if fills else pixel.farthest)


@inline
def _link(buffer: ABuffer, pixel: Record, fragment: Fragment, work: Work) -> None:
    new = buffer.fragments[np.uint64(work.listed)]
    new.mask, new.nearest, new.farthest, new.surface, new.opacity = fragment
    new.next, pixel.head = pixel.head, work.listed
    work.listed += 1
