"""A method from a user's file, whose `draw` has either of the two forms."""

import os
from dataclasses import dataclass, field
from functools import partial
from weakref import WeakValueDictionary

import numpy as np

from viewer.exercises import textbook_form
from viewer.exercises.fragments import signed_areas
from viewer.exercises.process import Program
from viewer.exercises.triangle_form import (
    Drawing,
    Triangles,
    draw_rows,
    faces_of,
    show,
    triangles_for,
)
from viewer.jit.budget import Work, work_type
from viewer.methods import registry
from viewer.pipeline.canvas import NOTHING
from viewer.pipeline.explanation import Explanation, triangle_mark
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.screen import Screen

_LATEST: WeakValueDictionary[str, Program] = WeakValueDictionary()
_IGNORES = {
    **ignoring_depth_state("Your function makes its own depth test."),
    "blend": "Your function names one polygon for each pixel.",
}


@dataclass(frozen=True, eq=False)
class TextbookMethod(Method):
    """One that the blackboard can show too."""

    program: Program = field(kw_only=True)


def load_method(path: str | os.PathLike[str]) -> Method:
    """The file as it is now. None of it runs yet, so its errors come when a frame is drawn."""
    program = Program(path)
    key = os.path.realpath(path)
    if earlier := _LATEST.get(key):
        earlier.close()  # old frames may keep its method alive for long
    _LATEST[key] = program
    title = program.path.name
    name = f"./{title}" if title in registry.names() else title
    if program.form.is_textbook:
        whole = "Your function is given every polygon, and paints what it likes."
        return TextbookMethod(
            name=name,
            title=title,
            summary="Your own draw(polygons, camera, picture), in plain Python.",
            draw=partial(_draw_polygons, program),
            counters={"given": "polygons passed to your function"},
            ignores={**_IGNORES, "cull": whole, "polygon_mode": whole},
            exact=False,
            program=program,
        )
    return Method(
        name=name,
        title=title,
        summary="Your own draw(triangles, frame), in plain Python.",
        draw=partial(_draw_triangles, program),
        counters={"given": "triangles passed to your function"},
        ignores=_IGNORES,
        exact=False,
    )


def _draw_polygons(program: Program, job: Job) -> None:
    inputs = job.inputs
    problem = textbook_form.at_any_size(program, inputs.scene, inputs.camera, inputs.size)
    screen = job.project()

    def call(faces: np.ndarray, work: Work) -> None:
        given = faces[: work["limit"]]
        shown = textbook_form.faces_drawn(problem, job.budget.check, first=len(given))
        work["steps"] = job.counters["given"] = len(given)
        job.count_memory(shown)
        job.canvas.shown[:] = _triangles_under(shown, job, screen)
        job.resolve(screen)

    count = inputs.scene.face_count
    job.budget.run_in_lockstep(call, [np.arange(count)], work_type(), count)


def _triangles_under(faces: np.ndarray, job: Job, screen: Screen) -> np.ndarray:
    """For each pixel, the screen triangle of its face that it lies most deeply in."""
    triangles = triangles_for(job, screen)
    owners = faces_of(job, screen, triangles)
    shown, best = np.full(faces.shape, NOTHING), np.full(faces.shape, -np.inf)
    for corners, area, index, face in zip(
        triangles.corners, signed_areas(triangles.corners), triangles.indices, owners
    ):
        y, x = np.nonzero(faces == face)
        dx, dy = corners[:, :1] - x, corners[:, 1:2] - y
        inside = ((dx * np.roll(dy, -1, 0) - dy * np.roll(dx, -1, 0)) / area).min(axis=0)
        better = inside > best[y, x]
        best[y[better], x[better]], shown[y[better], x[better]] = inside[better], index
    return shown


def _draw_triangles(program: Program, job: Job) -> None:
    screen = job.project()
    triangles = triangles_for(job, screen)

    def call(rows: np.ndarray, work: Work) -> None:
        def waiting(done: int) -> None:
            job.budget.check()
            work["steps"] = min(done, len(given))

        given = rows[: work["limit"]]
        job.budget.check()
        drawing = draw_rows(program, given, job.inputs.size, waiting)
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
