"""The space in which occluders are looked up: x and y as in the picture, and z into it.

Planes stay planes in it. In perspective, z is minus one over the distance ahead of the eye.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.box_tree import (
    NO_SLANT,
    Probe,
    column_below,
    including,
    is_larger,
    point_box,
    probe_for,
    slant_within,
    widened,
)
from viewer.geometry.edges import Stretch
from viewer.geometry.tiles import tile_order
from viewer.geometry.vectors import Vec, dot, mix, row, scaled, subtract
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel, routine
from viewer.jit.threads import chunks, in_parallel
from viewer.line_drawing.selection import EDGE_ON
from viewer.pipeline.view import View, centre_ahead, eye_side
from viewer.scene.mesh import Mesh

# Shadows are wider by this much, so that no line shows through the crack between two neighbours.
OVERLAP = 1e-11
_LARGEST = 1e4  # coordinate whose rounding stays well within that


class Projected(NamedTuple):
    """What the near plane leaves of each triangle. Second halves of quadrilaterals come last."""

    sources: np.ndarray  # the mesh's triangles
    corners: np.ndarray  # (n, 3, 3)
    present: np.ndarray  # whether it can hide anything
    precise: np.ndarray  # whether its corners can stand for it, as they must in a patch
    halved: np.ndarray


class _Scene(NamedTuple):
    vertices: np.ndarray
    triangles: np.ndarray
    planes: np.ndarray
    lens: View
    framed: bool


def project_triangles(mesh: Mesh, view: View, kept: np.ndarray, framed: bool) -> Projected:
    """The `kept` triangles. If `framed`, those beside the picture are not present."""
    scene = _Scene(mesh.vertices, mesh.triangles, mesh.planes, view, framed)

    def project(sources: np.ndarray, half: int) -> Projected:
        count = len(sources)
        out = Projected(sources, np.empty((count, 3, 3)), *np.zeros((3, count), bool))
        in_parallel(lambda share: _project(scene, half, out, *share), chunks(count))
        return out

    first = project(np.flatnonzero(kept).astype(np.int32), 0)
    if not first.halved.any():
        return first
    second = project(first.sources[first.halved], 1)
    return Projected(*map(np.concatenate, zip(first, second)))


def lines_by_tile(view: View, ends: np.ndarray, stretches: np.ndarray) -> np.ndarray:
    """The numbers of the lines whose stretches are not empty, by the tiles of their starts."""
    lines = np.flatnonzero(stretches[:, 0] < stretches[:, 1])
    places = np.empty((len(lines), 2))
    _place_lines(view, ends, lines, places)
    return lines[tile_order(places)]


def unprojected(view: View, points: np.ndarray) -> np.ndarray:
    """(n, 3) points, back in mesh coordinates."""
    x, y, z = points.T[..., None]
    ahead = -1 / z if view.perspective else z + centre_ahead(view)
    sideways = (x * view.right + y * view.up) * (ahead if view.perspective else 1.0)
    return np.asarray(view.eye + sideways + ahead * view.forward)


@routine
def column_before(view: View, large: float, start: Vec, end: Vec, stretch: Stretch) -> Probe:
    """The space into which a triangle must reach if it is to hide any of a stretch of a line."""
    first, last = (
        projected(view, mix(start, end, stretch[0])),
        projected(view, mix(start, end, stretch[1])),
    )
    box, slant = widened(including(point_box(first), last), OVERLAP), NO_SLANT
    if is_larger(box, large):
        a, b = first[1] - last[1], last[0] - first[0]
        along = a * first[0] + b * first[1]
        slant = slant_within(box, a, b, along, along)
    return probe_for(column_below(box), slant)


@inline
def homogeneous(view: View, point: Vec) -> tuple[Vec, float]:
    """A projected point times its weight, and the weight. Both are linear along any line."""
    # The eye is taken off last, so that one far away rounds all points alike.
    x = dot(point, view.right) - dot(view.eye, view.right)
    y = dot(point, view.up) - dot(view.eye, view.up)
    if view.perspective:
        return (x, y, -1.0), ahead_of(view, point)
    return (x, y, dot(point, view.forward)), 1.0


@inline
def ahead_of(view: View, point: Vec) -> float:
    return dot(subtract(point, view.eye), view.forward)


@inline
def projected(view: View, point: Vec) -> Vec:
    weighted, weight = homogeneous(view, point)
    return scaled(weighted, 1.0 / max(weight, view.near)) if view.perspective else weighted


@kernel
def _place_lines(view: View, ends: np.ndarray, lines: np.ndarray, places: np.ndarray) -> None:
    per_x, per_y = 0.5 / view.half_width, 0.5 / view.half_height
    for k, line in enumerate(lines):
        x, y, _ = projected(view, row(ends[unsigned(line)], 0))
        places[k, 0], places[k, 1] = 0.5 + x * per_x, 0.5 - y * per_y


@kernel
def _project(scene: _Scene, half: int, out: Projected, start: int, stop: int) -> None:
    view = scene.lens
    farthest = -1.0 / view.far if view.perspective else view.far + dot(view.eye, view.forward)
    for k in range(start, stop):
        t = unsigned(out.sources[k])
        if abs(eye_side(view, row(scene.planes, t), scene.planes[t, 3])) <= EDGE_ON:
            continue
        i, j, m = row(scene.triangles, t)
        a, b = row(scene.vertices, unsigned(i)), row(scene.vertices, unsigned(j))
        c = row(scene.vertices, unsigned(m))
        ahead = _is_ahead(view, a) + _is_ahead(view, b) + _is_ahead(view, c)
        if ahead == 0:
            continue
        if ahead < 3:
            a, b, c = _clipped(view, (a, b, c), ahead, half)
        a, b, c = projected(view, a), projected(view, b), projected(view, c)
        for axis in range(3):
            out.corners[k, 0, axis], out.corners[k, 1, axis] = a[axis], b[axis]
            out.corners[k, 2, axis] = c[axis]
        low, high = including(including(point_box(a), b), c)
        beside = max(low[0], -high[0]) > view.half_width or max(low[1], -high[1]) > view.half_height
        out.present[k] = low[2] <= farthest and not (scene.framed and beside)
        out.precise[k] = max(-low[0], -low[1], -low[2], high[0], high[1]) < _LARGEST
        out.halved[k] = ahead == 2


@inline
def _is_ahead(view: View, point: Vec) -> int:
    return 1 if ahead_of(view, point) >= view.near else 0


@routine
def _clipped(
    view: View, corners: tuple[Vec, Vec, Vec], ahead: int, half: int
) -> tuple[Vec, Vec, Vec]:
    """A half of what is left of a triangle with one or two corners `ahead` of the near plane."""
    a, b, c = corners
    for _ in range(2):  # until `a` is alone on its side
        if _is_ahead(view, a) != ahead % 2:
            a, b, c = b, c, a
    if ahead == 1:
        return a, _on_near(view, a, b), _on_near(view, a, c)
    on_near = _on_near(view, b, a)
    return (on_near, c, _on_near(view, c, a)) if half else (on_near, b, c)


@inline
def _on_near(view: View, inside: Vec, outside: Vec) -> Vec:
    """Measured from the inner end, so that neighbours cut a shared edge at one point."""
    here, there = ahead_of(view, inside) - view.near, ahead_of(view, outside) - view.near
    return mix(inside, outside, here / (here - there))
