"""The space that a triangle hides from the eye, and the stretch of a line that lies in it.

All of it is worked out in three dimensions, before any projection. So it holds as well for what is
far outside the picture, and for triangles that reach behind the eye.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from viewer.geometry.edges import TOUCH, Stretch
from viewer.geometry.triangle_tree import TriangleTree, build_triangle_tree
from viewer.geometry.vectors import Vec, cross, dot, row, scaled, subtract
from viewer.jit.budget import Budget
from viewer.jit.casts import unsigned
from viewer.jit.decorators import Record, inline, kernel
from viewer.jit.lanes import aligned, greater, lesser, where
from viewer.jit.threads import chunks, in_parallel
from viewer.methods.hidden_line.projection import OVERLAP, Projected, ahead_of, project_triangles
from viewer.pipeline.view import View, eye_side
from viewer.scene.mesh import Mesh

# How a line lies to a triangle, as seen from the eye. Only a patch leaves it undecided.
BESIDE, IN_FRONT, UNDECIDED, BEHIND, PIERCES = range(5)


class Occluders(NamedTuple):
    lens: View
    tree: TriangleTree  # of the projected triangles that can hide anything
    sources: np.ndarray  # for each of those, the mesh's triangle
    shadows: np.ndarray  # SHADOW


# The planes (A, B, C, D) that bound what a triangle hides, all positive within: three from the eye
# through its sides, and its own.
Shadow = Record
SHADOW = np.dtype([("planes", np.float64, (4, 4))])
_OWN = 3

Heights = tuple[float, float]  # of a line's start and end over a plane


def find_occluders(
    mesh: Mesh, view: View, kept: np.ndarray, budget: Budget, framed: bool
) -> Occluders:
    """The `kept` triangles; if `framed`, only those that reach into the picture."""
    seen = project_triangles(mesh, view, kept, framed)
    shadows, trees = aligned(len(seen.sources), SHADOW), []
    cast = partial(_cast, mesh.vertices, mesh.triangles, mesh.planes, view, seen, shadows)

    def build() -> None:
        trees.append(build_triangle_tree(seen.corners, seen.present, budget, True, seen.precise))

    tasks = [partial(build), *(partial(cast, *run) for run in chunks(len(shadows)))]
    in_parallel(lambda task: task(), tasks)
    return Occluders(view, trees[0], seen.sources, shadows)


@inline
def passes_beside(shadow: Shadow, start: Vec, end: Vec) -> bool:
    """A quick test that settles most lines, among them those that only share a corner."""
    beside = False
    for k in range(3):
        beside |= stays_outside(_heights(shadow, k, start, end))
    return beside


@inline
def runs_along_side(shadow: Shadow, start: Vec, end: Vec) -> bool:
    if not _lies_in(_heights(shadow, _OWN, start, end)):
        return False
    in_wall = False
    for k in range(3):
        in_wall |= _lies_in(_heights(shadow, k, start, end))
    return in_wall


@inline
def stays_outside(heights: Heights) -> bool:
    """Whether a line at most touches a wall from outside, with one end."""
    at_start, at_end = heights
    return (greater(at_start, at_end) < OVERLAP / 16) & (lesser(at_start, at_end) < -4 * OVERLAP)


@inline
def hidden_stretch(
    view: View, shadow: Shadow, start: Vec, end: Vec, stretch: Stretch
) -> tuple[int, Stretch]:
    """How a stretch of a line lies to a triangle, and what part of it is hidden, if any."""
    for k in range(3):
        stretch = above(stretch, _heights(shadow, k, start, end), -OVERLAP)

    # What the near plane cuts off a triangle hides nothing.
    behind = _heights(shadow, _OWN, start, end)
    ahead = ahead_of(view, start), ahead_of(view, end)
    eye = -eye_side(view, row(shadow.planes, _OWN), shadow.planes[_OWN, 3])
    reach = view.near if view.perspective else 1.0
    beyond_near = (
        eye * (ahead[0] - view.near) - reach * behind[0],
        eye * (ahead[1] - view.near) - reach * behind[1],
    )
    if lesser(beyond_near[0], beyond_near[1]) < 0.0:
        stretch = above(stretch, beyond_near, 0.0)
    if stretch[0] >= stretch[1]:
        return BESIDE, stretch

    at_enter, at_leave = _between(behind, stretch[0]), _between(behind, stretch[1])
    touch = TOUCH * lesser(_between(ahead, stretch[1]), 1.0) if view.perspective else TOUCH
    if greater(at_enter, at_leave) <= touch:
        return IN_FRONT, stretch
    if lesser(at_enter, at_leave) >= -touch:
        return BEHIND, stretch
    return PIERCES, above(stretch, behind, 0.0)


@inline
def above(stretch: Stretch, heights: Heights, level: float) -> Stretch:
    """What is left of a stretch where the line's height is no less than `level`. With no branch."""
    at_start, at_end = heights[0] - level, heights[1] - level
    zero = where((at_start < 0.0) & (at_end < 0.0), 2.0, at_start / (at_start - at_end))
    enter, leave = where(at_start < 0.0, zero, 0.0), where(at_end < 0.0, zero, 1.0)
    return greater(enter, stretch[0]), lesser(leave, stretch[1])


@inline
def _heights(shadow: Shadow, k: int, start: Vec, end: Vec) -> Heights:
    normal, offset = row(shadow.planes, k), shadow.planes[k, 3]
    return dot(normal, start) + offset, dot(normal, end) + offset


@inline
def _lies_in(heights: Heights) -> bool:
    return greater(abs(heights[0]), abs(heights[1])) < OVERLAP / 16


@inline
def _between(values: Heights, share: float) -> float:
    return values[0] + share * (values[1] - values[0])


@kernel
def _cast(
    vertices: np.ndarray,
    triangles: np.ndarray,
    planes: np.ndarray,
    view: View,
    seen: Projected,
    shadows: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for item in range(unsigned(start), unsigned(stop)):
        if not seen.present[item]:
            continue
        t, out = unsigned(seen.sources[item]), shadows[item].planes
        away = where(eye_side(view, row(planes, t), planes[t, 3]) > 0.0, -1.0, 1.0)
        for k in range(3):
            corner = row(vertices, unsigned(triangles[t, k]))
            following = row(vertices, unsigned(triangles[t, (k + 1) % 3]))
            sight = subtract(corner, view.eye) if view.perspective else view.forward
            wall = cross(sight, subtract(following, corner))
            wall = scaled(wall, away / (abs(wall[0]) + abs(wall[1]) + abs(wall[2]) + 1e-300))
            out[k, 0], out[k, 1], out[k, 2] = wall
            out[k, 3] = -dot(wall, corner)
        for k in range(4):
            out[_OWN, k] = away * planes[t, k]
