"""The space that a triangle hides from the eye, and the stretch of a line that lies in it.

All of it is worked out in three dimensions, before any projection. So it holds as well for what is
far outside the picture, and for triangles that reach behind the eye.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.box_tree import Box, build_tree, including, point_box, widened
from viewer.geometry.edges import TOUCH, Stretch, where_positive
from viewer.geometry.vectors import Vec, cross, dot, mix, row, subtract
from viewer.jit.budget import Budget
from viewer.jit.decorators import inline, kernel, routine
from viewer.line_drawing.selection import EDGE_ON
from viewer.pipeline.view import View, eye_side
from viewer.scene.mesh import Mesh

# How a line lies to a triangle, as seen from the eye.
BESIDE, IN_FRONT, BEHIND, PIERCES = range(4)

# Shadows are wider by this much, so that no line shows through the crack between two neighbours.
_OVERLAP = 1e-11


class Occluders(NamedTuple):
    vertices: np.ndarray
    triangles: np.ndarray
    planes: np.ndarray
    lens: View
    tree: np.ndarray  # of those that can hide anything, by their boxes as `seen_box` gives them


def find_occluders(
    mesh: Mesh, view: View, kept: np.ndarray, budget: Budget, framed: bool
) -> Occluders:
    """The `kept` triangles; if `framed`, only those that reach into the picture."""
    boxes, hides = np.empty((len(kept), 2, 3), np.float32), kept.copy()
    _measure(mesh.vertices, mesh.triangles, mesh.planes, view, framed, boxes, hides)
    tree = build_tree(boxes, np.flatnonzero(hides), budget, columns=True)
    return Occluders(mesh.vertices, mesh.triangles, mesh.planes, view, tree)


@inline
def hidden_stretch(
    occluders: Occluders, triangle: int, start: Vec, end: Vec, stretch: Stretch
) -> tuple[int, Stretch]:
    """How a stretch of a line lies to a triangle, and what part of it is hidden, if any."""
    view, planes = occluders.lens, occluders.planes
    normal, offset = row(planes, triangle), planes[triangle, 3]
    eye = eye_side(view, normal, offset)
    away = -1.0 if eye > 0.0 else 1.0  # the sign of the plane's far side

    for k in range(3):
        corner = row(occluders.vertices, occluders.triangles[triangle, k])
        following = row(occluders.vertices, occluders.triangles[triangle, (k + 1) % 3])
        sight = subtract(corner, view.eye) if view.perspective else view.forward
        wall = cross(sight, subtract(following, corner))
        margin = _OVERLAP * (abs(wall[0]) + abs(wall[1]) + abs(wall[2]))
        at_start, at_end = dot(wall, subtract(start, corner)), dot(wall, subtract(end, corner))
        stretch = where_positive(stretch, away * at_start + margin, away * at_end + margin)
        if stretch[0] >= stretch[1]:
            return BESIDE, stretch

    # What the near plane cuts off a triangle hides nothing.
    behind = away * (dot(normal, start) + offset), away * (dot(normal, end) + offset)
    ahead = _ahead(view, start), _ahead(view, end)
    reach = view.near if view.perspective else 1.0
    stretch = where_positive(
        stretch,
        abs(eye) * (ahead[0] - view.near) - reach * behind[0],
        abs(eye) * (ahead[1] - view.near) - reach * behind[1],
    )
    if stretch[0] >= stretch[1]:
        return BESIDE, stretch

    at_enter, at_leave = _between(behind, stretch[0]), _between(behind, stretch[1])
    touch = TOUCH * min(_between(ahead, stretch[1]), 1.0) if view.perspective else TOUCH
    if max(at_enter, at_leave) <= touch:
        return IN_FRONT, stretch
    if min(at_enter, at_leave) >= -touch:
        return BEHIND, stretch
    return PIERCES, where_positive(stretch, behind[0], behind[1])


@inline
def is_side_of(occluders: Occluders, triangle: int, start: Vec, end: Vec) -> bool:
    a, b, c = row(occluders.triangles, triangle)
    a, b, c = row(occluders.vertices, a), row(occluders.vertices, b), row(occluders.vertices, c)
    return (start == a or start == b or start == c) and (end == a or end == b or end == c)  # noqa: SIM109


@routine
def seen_box(view: View, start: Vec, end: Vec, stretch: Stretch) -> Box:
    """The box around a stretch of a line, by its place in the picture and its distance."""
    first, last = _seen(view, mix(start, end, stretch[0])), _seen(view, mix(start, end, stretch[1]))
    return widened(including(point_box(first), last), _OVERLAP)


@inline
def _seen(view: View, point: Vec) -> Vec:
    offset, ahead = subtract(point, view.eye), _ahead(view, point)
    shrink = 1.0 / max(ahead, view.near) if view.perspective else 1.0
    return dot(offset, view.right) * shrink, dot(offset, view.up) * shrink, ahead


@inline
def _ahead(view: View, point: Vec) -> float:
    return dot(subtract(point, view.eye), view.forward)


@inline
def _between(values: tuple[float, float], share: float) -> float:
    return values[0] + share * (values[1] - values[0])


@kernel
def _measure(
    vertices: np.ndarray,
    triangles: np.ndarray,
    planes: np.ndarray,
    view: View,
    framed: bool,
    boxes: np.ndarray,
    hides: np.ndarray,
) -> None:
    """Box what the near plane leaves of each triangle, and strike out those that hide nothing."""
    for t in range(len(triangles)):
        if not hides[t] or abs(eye_side(view, row(planes, t), planes[t, 3])) <= EDGE_ON:
            hides[t] = False
            continue
        box = (np.inf, np.inf, np.inf), (-np.inf, -np.inf, -np.inf)
        for k in range(3):
            corner, following = row(vertices, triangles[t, k]), row(vertices, triangles[t, k - 1])
            here, after = _ahead(view, corner) - view.near, _ahead(view, following) - view.near
            if here >= 0.0:
                box = including(box, _seen(view, corner))
            if (here >= 0.0) != (after >= 0.0):
                box = including(box, _seen(view, mix(corner, following, here / (here - after))))
        low, high = box
        beside = max(low[0], -high[0]) > view.half_width or max(low[1], -high[1]) > view.half_height
        hides[t] = low[2] <= view.far and not (framed and beside)
        for axis in range(3):
            boxes[t, 0, axis], boxes[t, 1, axis] = low[axis], high[axis]
