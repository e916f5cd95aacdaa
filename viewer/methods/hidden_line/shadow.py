"""The space that a triangle hides from the eye, and the stretch of a line that lies in it.

All of it is worked out in three dimensions, before any projection. So it holds as well for what is
far outside the picture, and for triangles that reach behind the eye.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.edges import TOUCH, Stretch, where_positive
from viewer.geometry.triangle_tree import TriangleTree, build_triangle_tree
from viewer.geometry.vectors import Vec, cross, dot, row, scaled, subtract
from viewer.jit.budget import Budget
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import greater, lesser
from viewer.jit.threads import chunks, in_parallel
from viewer.methods.hidden_line.projection import OVERLAP, ahead_of, project_triangles
from viewer.pipeline.view import View, eye_side
from viewer.scene.mesh import Mesh

# How a line lies to a triangle, as seen from the eye. Only a patch leaves it undecided.
BESIDE, IN_FRONT, UNDECIDED, BEHIND, PIERCES = range(5)


class Occluders(NamedTuple):
    vertices: np.ndarray
    triangles: np.ndarray
    planes: np.ndarray
    lens: View
    tree: TriangleTree  # of the projected triangles that can hide anything
    sources: np.ndarray  # for each of those, the mesh's triangle
    walls: np.ndarray  # (n, 3, 4) and the planes from the eye through its sides, facing inwards


def find_occluders(
    mesh: Mesh, view: View, kept: np.ndarray, budget: Budget, framed: bool
) -> Occluders:
    """The `kept` triangles; if `framed`, only those that reach into the picture."""
    seen = project_triangles(mesh, view, kept, framed)
    tree = build_triangle_tree(seen.corners, seen.present, budget, True, seen.precise)
    walls = np.empty((len(seen.sources), 3, 4))
    result = Occluders(mesh.vertices, mesh.triangles, mesh.planes, view, tree, seen.sources, walls)
    in_parallel(lambda share: _make_walls(result, seen.present, *share), chunks(len(walls)))
    return result


@inline
def passes_beside(occluders: Occluders, item: int, start: Vec, end: Vec) -> bool:
    """A quick test that settles most lines, among them those that only share a corner."""
    beside = False
    for k in range(3):
        beside |= stays_outside(*_inside_wall(occluders, item, k, start, end))
    return beside


@inline
def stays_outside(at_start: float, at_end: float) -> bool:
    """Whether a line at most touches a wall with one end, given how far inside its ends are."""
    return (greater(at_start, at_end) < OVERLAP / 16) & (lesser(at_start, at_end) < -4 * OVERLAP)


@inline
def hidden_stretch(
    occluders: Occluders, item: int, start: Vec, end: Vec, stretch: Stretch
) -> tuple[int, Stretch]:
    """How a stretch of a line lies to a triangle, and what part of it is hidden, if any."""
    for k in range(3):
        at_start, at_end = _inside_wall(occluders, item, k, start, end)
        stretch = where_positive(stretch, at_start + OVERLAP, at_end + OVERLAP)
    if stretch[0] >= stretch[1]:
        return BESIDE, stretch

    view, triangle = occluders.lens, unsigned(occluders.sources[unsigned(item)])
    normal, offset = row(occluders.planes, triangle), occluders.planes[triangle, 3]
    eye = eye_side(view, normal, offset)
    away = -1.0 if eye > 0.0 else 1.0  # the sign of the plane's far side

    # What the near plane cuts off a triangle hides nothing.
    behind = away * (dot(normal, start) + offset), away * (dot(normal, end) + offset)
    ahead = ahead_of(view, start), ahead_of(view, end)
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
def is_side_of(occluders: Occluders, item: int, start: Vec, end: Vec) -> bool:
    starts = ends = False
    for k in range(3):
        x, y, z = _corner(occluders, unsigned(occluders.sources[unsigned(item)]), k)
        starts |= (x == start[0]) & (y == start[1]) & (z == start[2])
        ends |= (x == end[0]) & (y == end[1]) & (z == end[2])
    return starts & ends


@inline
def _inside_wall(
    occluders: Occluders, item: int, k: int, start: Vec, end: Vec
) -> tuple[float, float]:
    walls = occluders.walls[unsigned(item)]
    return dot(row(walls, k), start) + walls[k, 3], dot(row(walls, k), end) + walls[k, 3]


@inline
def _corner(occluders: Occluders, triangle: int, k: int) -> Vec:
    return row(occluders.vertices, unsigned(occluders.triangles[triangle, k]))


@inline
def _between(values: tuple[float, float], share: float) -> float:
    return values[0] + share * (values[1] - values[0])


@kernel
def _make_walls(occluders: Occluders, present: np.ndarray, start: int, stop: int) -> None:
    view, planes = occluders.lens, occluders.planes
    for item in range(start, stop):
        if not present[item]:
            continue
        triangle, walls = unsigned(occluders.sources[item]), occluders.walls[item]
        away = -1.0 if eye_side(view, row(planes, triangle), planes[triangle, 3]) > 0.0 else 1.0
        for k in range(3):
            corner = _corner(occluders, triangle, k)
            sight = subtract(corner, view.eye) if view.perspective else view.forward
            wall = cross(sight, subtract(_corner(occluders, triangle, (k + 1) % 3), corner))
            wall = scaled(wall, away / max(abs(wall[0]) + abs(wall[1]) + abs(wall[2]), 1e-300))
            walls[k, 0], walls[k, 1], walls[k, 2] = wall
            walls[k, 3] = -dot(wall, corner)
