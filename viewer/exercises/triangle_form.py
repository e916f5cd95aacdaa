"""The viewer's side of `draw(triangles, frame)`: what it is given, and what becomes of its answer.

The function only says which triangle each pixel shows. Clipping comes before it and shading after
it, as for every other method. docs/your-own-method.md describes what it is given.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.exercises.child import check_values
from viewer.exercises.fragments import signed_areas
from viewer.exercises.process import Program
from viewer.pipeline.canvas import NOTHING
from viewer.pipeline.job import Job
from viewer.pipeline.screen import SUBPIXELS, Screen
from viewer.pipeline.view import eye_side


class Triangles(NamedTuple):
    """What the function is given. A triangle's id is its row."""

    corners: np.ndarray  # (n, 3, 3) screen coordinates
    colors: np.ndarray  # (n, 3) from 0 to 1
    indices: np.ndarray  # (n,) the screen triangle that each one is

    def rows(self) -> np.ndarray:
        return np.hstack([self.corners.reshape(-1, 9), self.colors])


class Drawing(NamedTuple):
    """What the function left in its frame, checked."""

    ids: np.ndarray  # (h, w) int32: a row of the triangles that it was given, or -1
    depth: np.ndarray  # (h, w) float64, anything but NaN

    @property
    def keeps_depth(self) -> bool:
        return bool(self.depth.min() != self.depth.max())


def draw_rows(
    program: Program,
    rows: np.ndarray,
    size: tuple[int, int],
    waiting: Callable[[int], object] = lambda _: None,
    seconds: float | None = None,
) -> Drawing:
    """Call the file's `draw` on (n, 12) rows of corners and colour."""
    width, height = size

    def read(answer: bytes) -> Drawing:
        ids = np.frombuffer(answer, np.int32, width * height).reshape(height, width)
        depth = np.frombuffer(answer[ids.nbytes :]).reshape(height, width)
        # The child has checked these, but kernels index with them, so trust nothing.
        check_values("id", ids, len(rows))
        check_values("depth", depth, len(rows))
        return Drawing(ids, depth)

    data = rows.astype(float, copy=False).tobytes()
    return program.ask({"size": size}, data, read, waiting, seconds)


def triangles_for(job: Job, screen: Screen) -> Triangles:
    """The screen triangles that have an area, wound as the mesh winds them."""
    records = screen.triangles
    # Snapped corners make edge functions exact, so that any fill rule can be watertight.
    x, y = (np.column_stack([records[f"{axis}{k}"] for k in range(3)]) / SUBPIXELS for axis in "xy")
    z = records["z"][:, None] + x * records["dz_dx"][:, None] + y * records["dz_dy"][:, None]
    # Snapping moves a corner along its plane, which is far in depth if that is seen edge on.
    nearest, farthest = records["nearest"][:, None], records["farthest"][:, None]
    slack = 0.01 * (farthest - nearest) + 1e-6
    corners = np.stack([x, y, z.clip(nearest - slack, farthest + slack).clip(0, 1)], axis=-1)

    planes = job.mesh.planes[records["source"]].T
    facing = eye_side(job.view, (planes[0], planes[1], planes[2]), planes[3]) > 0
    areas = signed_areas(corners)
    turned = (areas < 0) != facing
    corners[turned] = corners[turned, ::-1]

    colors = (records["color"][:, None] >> np.array([0, 8, 16]) & 255) / 255
    kept = np.flatnonzero(areas)
    return Triangles(corners[kept], colors[kept], kept)


def faces_of(job: Job, screen: Screen, triangles: Triangles) -> np.ndarray:
    """The polygon of the scene that each triangle is a part of."""
    sources = screen.triangles["source"][triangles.indices]
    return np.searchsorted(job.mesh.face_starts, sources, "right") - 1


def show(job: Job, screen: Screen, triangles: Triangles, drawing: Drawing) -> None:
    """Put a drawing on the job's canvas, and shade it."""
    job.canvas.shown[:] = np.append(triangles.indices, NOTHING)[drawing.ids]
    if drawing.keeps_depth:
        job.canvas.depth[:] = drawing.depth.clip(0, 1)
    job.resolve(screen, depth=not drawing.keeps_depth)
