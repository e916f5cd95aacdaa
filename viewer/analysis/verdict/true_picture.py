"""The nearest surface on each pixel's ray, in double precision, with no clipping and no state.

It shares no step with any method. A vertex is (X, Y, W): the screen point (X / W, Y / W), where W
is its distance ahead in perspective. The cross product of two vertices is the line through them, so
triangles that reach behind the eye need no clipping (Olano and Greer, 1997).
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, add, cross, dot, row, scaled
from viewer.jit.budget import Budget, Work, take_step, work_type
from viewer.jit.decorators import Record, inline, kernel, routine
from viewer.jit.threads import chunks
from viewer.pipeline.view import View, ray_through
from viewer.scene.mesh import Mesh

NONE = -1
_ONE_PLACE = 2.0**-22  # of a coordinate: 32-bit vertices cannot hold a smaller gap
_PARALLEL = 1 - 1e-6  # cosine
_CROSSING_PIXELS = 0.5
_NOISE = 1e-12  # of a distance: planes that part by less than this in a pixel do not cross

# How the polygon that a frame shows at a pixel lies to the nearest one there.
MEETING = np.dtype(
    [
        ("gap", np.float64),  # how much farther ahead it is; NaN if it does not cover the centre
        ("slope", np.float64),  # how much the nearest one's distance changes in a pixel
        ("shown_slope", np.float64),
        ("shown", np.int32),  # its triangle, or NONE
        ("on_edge", np.bool_),  # of either
        ("crossing", np.bool_),  # whether the two pass through each other in this pixel
        ("coplanar", np.bool_),
    ],
    align=True,
)


class _Geometry(NamedTuple):
    lens: View
    points: np.ndarray  # (v, 4): X, Y, W and the distance ahead
    vertices: np.ndarray
    triangles: np.ndarray
    planes: np.ndarray
    face_starts: np.ndarray
    ranks: np.ndarray  # of triangles in one place, that of the least rank is on top


class _Projected(NamedTuple):
    """Each is (a, b, c), for the function ax + by + c of a screen point."""

    edges: tuple[Vec, Vec, Vec]  # positive inside
    weighted: Vec  # over `total`, this is the distance ahead
    total: Vec


class TruePicture(NamedTuple):
    triangle: np.ndarray  # (h, w) int32, or NONE
    ahead: np.ndarray  # (h, w) float64, in mesh coordinates; infinite where there is nothing
    geometry: _Geometry

    def meetings(
        self, ys: np.ndarray, xs: np.ndarray, faces: np.ndarray, edge: float
    ) -> np.ndarray:
        """A `MEETING` for each pixel and the face shown there. `edge` is its width in pixels."""
        found = np.zeros(len(faces), MEETING)
        _meet(self, ys.astype(np.int32), xs.astype(np.int32), faces.astype(np.int32), edge, found)
        return found


def true_picture(mesh: Mesh, view: View, budget: Budget) -> TruePicture:
    axes = np.array([view.right, view.up, view.forward])
    right, up, ahead = np.einsum("ij,kj->ki", mesh.vertices - view.eye, axes)
    w, scale = (
        ahead if view.perspective else np.ones_like(ahead),
        view.height / 2 / view.half_height,
    )
    x, y = right * scale + w * (view.width - 1) / 2, w * (view.height - 1) / 2 - up * scale
    points, ranks = np.column_stack([x, y, w, ahead]), mesh.kept(_ranks, lambda: _ranks(mesh))
    shape = view.height, view.width
    truth = TruePicture(
        np.full(shape, NONE, np.int32),
        np.full(shape, np.inf),
        _Geometry(
            view, points, mesh.vertices, mesh.triangles, mesh.planes, mesh.face_starts, ranks
        ),
    )
    rows = chunks(view.height, 64)
    expected = len(rows) * len(mesh.triangles)
    budget.run_uncounted(
        lambda part, work: _draw(truth, *part, work), rows, work_type(), expected, "Judging"
    )
    return truth


def _ranks(mesh: Mesh) -> np.ndarray:
    """As with a decal, the smaller object is on top, or the smaller polygon, or the later one."""
    a, b, c = mesh.vertices[mesh.triangles.T]
    areas = np.add.reduceat(np.linalg.norm(np.cross(b - a, c - a), axis=1), mesh.face_starts[:-1])
    sizes = np.linalg.norm(np.ptp(mesh.object_bounds, axis=1), axis=1)
    measures = (areas[mesh.face], sizes[mesh.object_of])
    rounded = [np.round(np.log(measure + 1e-300), 4) for measure in measures]
    ranks = np.empty(len(mesh.triangles), np.int32)
    ranks[np.lexsort((-mesh.face, *rounded))] = np.arange(len(ranks))
    return ranks


@kernel
def _draw(truth: TruePicture, top: int, bottom: int, work: Work) -> None:
    geometry, width = truth.geometry, truth.triangle.shape[1]
    for triangle in range(len(geometry.triangles)):
        if not take_step(work):
            return
        first, stop = _rows(geometry, triangle, top, bottom)
        if first >= stop:
            continue
        projected = _project(geometry, triangle)
        for y in range(first, stop):
            left, right = _columns(projected, y, width)
            for x in range(left, right):
                ahead, known = _ahead(projected, x, y), truth.triangle[y, x]
                gap = ahead - truth.ahead[y, x]
                wins = gap < 0
                if known != NONE and _in_one_place(geometry, known, triangle, gap, x, y):
                    wins = geometry.ranks[triangle] < geometry.ranks[known]
                if wins:
                    truth.triangle[y, x], truth.ahead[y, x] = triangle, ahead


@kernel
def _meet(
    truth: TruePicture,
    ys: np.ndarray,
    xs: np.ndarray,
    faces: np.ndarray,
    edge: float,
    found: np.ndarray,
) -> None:
    geometry = truth.geometry
    for k in range(len(faces)):
        meeting, x, y, nearest = found[k], xs[k], ys[k], truth.triangle[ys[k], xs[k]]
        meeting.shown, meeting.gap = NONE, np.nan
        slope = (0.0, 0.0)
        if nearest != NONE:
            projected = _project(geometry, nearest)
            slope = _slope(projected, x, y)
            meeting.on_edge = _inside_by(projected, x, y) <= edge
            meeting.slope = np.hypot(slope[0], slope[1])
        if faces[k] != NONE:
            _meet_face(truth, faces[k], slope, x, y, edge, meeting)


@routine
def _meet_face(
    truth: TruePicture,
    face: int,
    slope: tuple[float, float],
    x: int,
    y: int,
    edge: float,
    meeting: Record,
) -> None:
    geometry, nearest = truth.geometry, truth.triangle[y, x]
    meeting.shown = geometry.face_starts[face]
    for triangle in range(geometry.face_starts[face], geometry.face_starts[face + 1]):
        projected = _project(geometry, triangle)
        inside_by, gap = _inside_by(projected, x, y), _ahead(projected, x, y) - truth.ahead[y, x]
        meeting.on_edge |= abs(inside_by) <= edge
        if inside_by > 0 and nearest != NONE and not gap >= meeting.gap:
            dx, dy = _slope(projected, x, y)
            meeting.shown, meeting.gap, meeting.shown_slope = triangle, gap, np.hypot(dx, dy)
            parting = np.hypot(dx - slope[0], dy - slope[1]) - _NOISE * (1 + abs(truth.ahead[y, x]))
            meeting.crossing = abs(gap) <= _CROSSING_PIXELS * parting
            meeting.coplanar = _in_one_place(geometry, nearest, triangle, gap, x, y)


@inline
def _project(geometry: _Geometry, triangle: int) -> _Projected:
    points, corners = geometry.points, geometry.triangles[triangle]
    a, b, c = row(points, corners[0]), row(points, corners[1]), row(points, corners[2])
    sign = 1.0 if dot(a, cross(b, c)) >= 0 else -1.0
    edges = scaled(cross(b, c), sign), scaled(cross(c, a), sign), scaled(cross(a, b), sign)
    weighted = (0.0, 0.0, 0.0)
    for k in range(3):
        weighted = add(weighted, scaled(edges[k], points[corners[k], 3]))
    return _Projected(edges, weighted, add(add(edges[0], edges[1]), edges[2]))


@inline
def _rows(geometry: _Geometry, triangle: int, top: int, bottom: int) -> tuple[int, int]:
    """The rows that a triangle may cover. For one that reaches behind the eye, that is all."""
    low, high, behind = np.inf, -np.inf, 0
    for vertex in geometry.triangles[triangle]:
        y, w = geometry.points[vertex, 1], geometry.points[vertex, 2]
        low, high, behind = min(low, y / w), max(high, y / w), behind + (w <= 0)
    if behind == 3 or dot(row(geometry.planes, triangle), row(geometry.planes, triangle)) == 0:
        return 0, 0
    return (top, bottom) if behind else _whole_numbers(low, high, top, bottom)


@inline
def _columns(projected: _Projected, y: int, width: int) -> tuple[int, int]:
    low, high = -np.inf, np.inf
    for a, b, c in projected.edges:
        if a > 0:
            low = max(low, -(b * y + c) / a)
        elif a < 0:
            high = min(high, -(b * y + c) / a)
        elif b * y + c < 0:
            return 0, 0
    return _whole_numbers(low, high, 0, width)


@inline
def _whole_numbers(low: float, high: float, first: int, stop: int) -> tuple[int, int]:
    return int(np.ceil(min(max(low, first), stop))), int(np.floor(max(min(high, stop - 1), -1))) + 1


@inline
def _ahead(projected: _Projected, x: int, y: int) -> float:
    """Infinite for a triangle that is seen edge-on."""
    total = dot(projected.total, (float(x), float(y), 1.0))
    return dot(projected.weighted, (float(x), float(y), 1.0)) / total if total > 0 else np.inf


@inline
def _slope(projected: _Projected, x: int, y: int) -> tuple[float, float]:
    ahead, total = _ahead(projected, x, y), dot(projected.total, (float(x), float(y), 1.0))
    weighted, sums = projected.weighted, projected.total
    return (weighted[0] - ahead * sums[0]) / total, (weighted[1] - ahead * sums[1]) / total


@inline
def _inside_by(projected: _Projected, x: int, y: int) -> float:
    """In pixels, from the nearest side's line. It is negative outside."""
    least = np.inf
    for a, b, c in projected.edges:
        least = min(least, (a * x + b * y + c) / max(np.hypot(a, b), 1e-300))
    return least


@inline
def _in_one_place(geometry: _Geometry, one: int, other: int, gap: float, x: int, y: int) -> bool:
    normal = row(geometry.planes, one)
    across = abs(gap * dot(normal, ray_through(geometry.lens, x, y)[1]))
    if not across <= 4 * _ONE_PLACE or abs(dot(normal, row(geometry.planes, other))) < _PARALLEL:
        return False
    reach = 0.0  # how far rounding the vertices may move the planes
    for triangle in (np.int64(one), np.int64(other)):
        for vertex in geometry.triangles[triangle]:
            x0, y0, z0 = row(geometry.vertices, vertex)
            reach = max(reach, abs(x0) + abs(y0) + abs(z0))
    return across <= _ONE_PLACE * reach
