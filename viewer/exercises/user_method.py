"""A method from a user's file, which defines one plain function: `draw(triangles, frame)`.

The function only says which triangle each pixel shows. Clipping comes before it and shading after
it, as for every other method. docs/your-own-method.md describes what it is given.
"""

import os
from functools import partial
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from viewer.exercises.process import Drawing, Program
from viewer.jit.budget import Work, work_type
from viewer.methods import registry
from viewer.pipeline.canvas import NOTHING
from viewer.pipeline.explanation import Explanation, triangle_mark
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.screen import SUBPIXELS, Screen
from viewer.pipeline.view import eye_side

_LATEST: WeakValueDictionary[str, Program] = WeakValueDictionary()


class Triangles(NamedTuple):
    """What the function is given. A triangle's id is its row."""

    corners: np.ndarray  # (n, 3, 3) screen coordinates
    colors: np.ndarray  # (n, 3) from 0 to 1
    indices: np.ndarray  # (n,) the screen triangle that each one is

    def rows(self) -> np.ndarray:
        return np.hstack([self.corners.reshape(-1, 9), self.colors])


def load_method(path: str | os.PathLike[str]) -> Method:
    """The file as it is now. None of it runs yet, so its errors come when a frame is drawn."""
    program = Program(path)
    key = os.path.realpath(path)
    if earlier := _LATEST.get(key):
        earlier.close()  # old frames may keep its method alive for long
    _LATEST[key] = program
    name = program.path.name
    return Method(
        name=f"./{name}" if name in registry.names() else name,
        title=name,
        summary="Your own draw(triangles, frame), in plain Python.",
        draw=partial(_draw, program),
        counters={"given": "triangles passed to your function"},
        ignores={
            **ignoring_depth_state("Your function makes its own depth test."),
            "blend": "Your function names one triangle for each pixel.",
        },
        exact=False,
    )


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


def signed_areas(corners: np.ndarray) -> np.ndarray:
    """Twice the area of each triangle. As y runs down, it is negative for anticlockwise ones."""
    b, c = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return np.asarray(b[:, 0] * c[:, 1] - b[:, 1] * c[:, 0])


def show(job: Job, screen: Screen, triangles: Triangles, drawing: Drawing) -> None:
    """Put a drawing on the job's canvas, and shade it."""
    job.canvas.shown[:] = np.append(triangles.indices, NOTHING)[drawing.ids]
    if drawing.keeps_depth:
        job.canvas.depth[:] = drawing.depth.clip(0, 1)
    job.resolve(screen, depth=not drawing.keeps_depth)


def _draw(program: Program, job: Job) -> None:
    screen = job.project()
    triangles = triangles_for(job, screen)

    def call(rows: np.ndarray, work: Work) -> None:
        def waiting(done: int) -> None:
            job.budget.check()
            work["steps"] = done

        given = rows[: work["limit"]]
        job.budget.check()
        drawing = program.draw(given, job.inputs.size, waiting)
        work["steps"] = job.counters["given"] = len(given)
        job.count_memory(*drawing)
        show(job, screen, triangles, drawing)
        if job.budget.limit is not None and len(given):
            job.explanation = _explain(screen, triangles, drawing, len(given) - 1)

    job.budget.run_in_lockstep(call, [triangles.rows()], work_type(), len(triangles.indices))


def _explain(screen: Screen, triangles: Triangles, drawing: Drawing, last: int) -> Explanation:
    index, pixels = triangles.indices[last], np.count_nonzero(drawing.ids == last)
    return Explanation(
        f"Given the triangles up to id {last}, your function shows that one at {pixels:,} pixels.",
        [triangle_mark("current", screen, index)],
    )
