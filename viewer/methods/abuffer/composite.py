"""The second pass: turn each pixel's list into one colour, front to back."""

from typing import Any, NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, add, scaled
from viewer.jit.budget import Work
from viewer.jit.decorators import Record, inline, kernel, routine
from viewer.jit.intrinsics import see_other_threads
from viewer.methods.abuffer.lists import FULL_OPACITY, NONE, ABuffer
from viewer.methods.abuffer.masks import CENTRE, GRID, SAMPLES, sample_count, sample_point
from viewer.pipeline.canvas import NOTHING, Canvas
from viewer.pipeline.screen import Screen, depth_of
from viewer.pipeline.shade import OPAQUE, Shader, fragment_color, pack, unpack

_ENTRY = np.dtype([("depth", np.float64), ("fragment", np.int64)])
# Samples that lie behind the same layers, and the share of light that those let through.
_REGION = np.dtype([("mask", np.int64), ("clear", np.float64)])


class Scratch(NamedTuple):
    whole: np.ndarray  # one pixel's fragments, in order
    single: np.ndarray  # those of one sample
    regions: np.ndarray


class Inputs(NamedTuple):
    fragments: np.ndarray
    screen: Screen
    shader: Shader
    background: int


def new_scratch(screen: Screen) -> Scratch:
    longest = len(screen.triangles)  # a triangle gives a pixel one fragment at most
    return Scratch(np.empty(longest, _ENTRY), np.empty(longest, _ENTRY), np.empty(SAMPLES, _REGION))


@kernel
def composite(
    buffer: ABuffer, inputs: Inputs, scratch: Scratch, canvas: Canvas, work: Work
) -> None:
    for y in range(buffer.band.top, buffer.band.bottom):
        see_other_threads()
        if work.limit == 0:  # cancelled
            return
        for x in range(buffer.band.right):
            pixel = buffer.pixels[y - buffer.band.top, x]
            if pixel.surface != NONE:
                canvas.shown[y, x] = pixel.surface
                canvas.color[y, x] = _shade(inputs, pixel.surface, float(x), float(y))
                work.single_pixels += 1
            elif pixel.head != NONE:
                entries = scratch.whole[: _gather(inputs.fragments, pixel, scratch.whole, work)]
                _sort(entries)
                if _order_is_certain(inputs.fragments, entries):
                    color = _blend(inputs, entries, GRID, scratch.regions, x, y)
                elif buffer.antialias:
                    color = _blend_each_sample(inputs, entries, scratch, x, y)
                    work.tangled_pixels += 1
                else:
                    layers = _layers_at(inputs, entries, CENTRE, float(x), float(y), scratch.single)
                    color = _blend(inputs, scratch.single[:layers], GRID, scratch.regions, x, y)
                    work.tangled_pixels += 1
                canvas.shown[y, x] = _nearest_at_centre(inputs, entries, x, y)
                canvas.color[y, x] = pack(color, 1.0)
                work.list_pixels += 1


@inline
def _gather(fragments: np.ndarray, pixel: Record, entries: np.ndarray, work: Work) -> int:
    """Copy out a pixel's list, less what a later opaque surface hid. Returns how much is left."""
    count, length, at = 0, 0, pixel.head
    while at != NONE:
        fragment = fragments[np.uint32(at)]
        entries[count].depth, entries[count].fragment = fragment.nearest, at
        count += fragment.nearest <= pixel.farthest
        length += 1
        at = fragment.next
    work.longest_list = max(work.longest_list, length)
    return count


@inline
def _sort(entries: np.ndarray) -> None:
    """Shell's sort, nearest first. Of two at one depth, the one drawn first is in front."""
    gap = 1
    while gap < len(entries) // 9:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, len(entries)):
            depth, fragment, at = entries[k].depth, entries[k].fragment, k
            while at >= gap and _is_behind(entries[at - gap], depth, fragment):
                entries[at].depth = entries[at - gap].depth
                entries[at].fragment = entries[at - gap].fragment
                at -= gap
            entries[at].depth, entries[at].fragment = depth, fragment
        gap //= 3


@inline
def _is_behind(entry: Record, depth: float, fragment: int) -> bool:
    return entry.depth > depth or (entry.depth == depth and entry.fragment > fragment)


@inline
def _order_is_certain(fragments: np.ndarray, entries: np.ndarray) -> bool:
    """Whether one order holds for all samples: no two fragments overlap in both mask and depth."""
    overlapping, farthest = 0, np.float32(-np.inf)  # of the present run of overlapping depths
    covered = 0
    for k in range(len(entries)):
        fragment = fragments[np.uint64(entries[k].fragment)]
        if fragment.nearest > farthest:
            if covered & GRID == GRID:
                break
            overlapping = 0
        if fragment.mask & overlapping & GRID:
            return False
        overlapping |= fragment.mask
        covered |= fragment.mask if fragment.opacity == FULL_OPACITY else 0
        farthest = max(farthest, fragment.farthest)
    return True


@inline
def _blend(
    inputs: Inputs, entries: np.ndarray, samples: int, regions: np.ndarray, x: int, y: int
) -> Vec:
    """What some samples add to a pixel's colour, given their fragments in order."""
    color = (0.0, 0.0, 0.0)
    regions[0].mask, regions[0].clear, count = samples, 1.0, 1
    uncovered = samples  # by anything opaque
    for k in range(len(entries)):
        fragment = inputs.fragments[np.uint64(entries[k].fragment)]
        if fragment.mask & uncovered:
            weight, count = _cover(regions, count, fragment.mask & uncovered, fragment.opacity)
            color = add(color, scaled(_color_of(inputs, fragment, x, y), weight))
            uncovered &= ~fragment.mask if fragment.opacity == FULL_OPACITY else GRID
            if not uncovered:
                return color
    weight, _ = _cover(regions, count, uncovered, FULL_OPACITY)
    return add(color, scaled(unpack(inputs.background), weight))


@inline
def _cover(regions: np.ndarray, count: int, mask: int, opacity: int) -> tuple[float, int]:
    """Put a layer behind the regions. Returns its share of the pixel, and their new number.

    Glass splits a region that it covers in part. Regions never overlap, so 32 are enough.
    """
    light, alpha = 0.0, opacity * (1 / FULL_OPACITY)
    for k in range(count):
        region = regions[k]
        inside = region.mask & mask
        light += sample_count(inside) * region.clear
        if inside and opacity != FULL_OPACITY:
            if inside != region.mask:
                regions[count].mask, regions[count].clear = region.mask & ~mask, region.clear
                count += 1
            region.mask, region.clear = inside, region.clear * (1.0 - alpha)
    return light * alpha * (1 / SAMPLES), count


@routine
def _blend_each_sample(
    inputs: Inputs, entries: np.ndarray, scratch: Scratch, x: int, y: int
) -> Vec:
    """Where surfaces cross or touch within a pixel, each sample sorts them for itself."""
    color = (0.0, 0.0, 0.0)
    for sample in range(SAMPLES):
        at_x, at_y = sample_point(sample, x, y)
        layers = scratch.single[
            : _layers_at(inputs, entries, 1 << sample, at_x, at_y, scratch.single)
        ]
        color = add(color, _blend(inputs, layers, 1 << sample, scratch.regions, x, y))
    return color


@inline
def _layers_at(
    inputs: Inputs, entries: np.ndarray, bit: int, x: float, y: float, layers: np.ndarray
) -> int:
    """Sort the fragments that cover one point by their depth there. Returns their number."""
    count = 0
    for k in range(len(entries)):
        fragment = inputs.fragments[np.uint64(entries[k].fragment)]
        if fragment.mask & bit:
            layers[count].depth = depth_of(inputs.screen.triangles[fragment.surface], x, y)
            layers[count].fragment = entries[k].fragment
            count += 1
    _sort(layers[:count])
    return count


@inline
def _nearest_at_centre(inputs: Inputs, entries: np.ndarray, x: int, y: int) -> int:
    surface, nearest = NOTHING, np.inf
    for k in range(len(entries)):
        fragment = inputs.fragments[np.uint64(entries[k].fragment)]
        if fragment.nearest > np.float32(nearest):
            break
        if fragment.mask & CENTRE:
            depth = depth_of(inputs.screen.triangles[fragment.surface], x, y)
            if depth < nearest or (depth == nearest and fragment.surface < surface):
                surface, nearest = fragment.surface, depth
    return surface


@inline
def _color_of(inputs: Inputs, fragment: Record, x: int, y: int) -> Vec:
    """Shade a fragment at a point that it covers: beyond its edges, light and fog can be wild."""
    if inputs.shader.plain:
        return unpack(inputs.screen.triangles[np.uint32(fragment.surface)].color)
    at_x, at_y = float(x), float(y)
    if not fragment.mask & CENTRE:
        first_sample = sample_count((fragment.mask & -fragment.mask) - 1)
        at_x, at_y = sample_point(first_sample, x, y)
    return unpack(_shade(inputs, fragment.surface, at_x, at_y))


@routine
def _shade(inputs: Inputs, surface: int, x: Any, y: Any) -> int:
    return fragment_color(inputs.shader, inputs.screen, surface, x, y) | OPAQUE
