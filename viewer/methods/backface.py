"""Back-face removal, and nothing else.

Idea   The eye cannot see a polygon of a closed solid from behind. Put the eye into the plane's
       equation: where Ax + By + Cz + D <= 0, skip the polygon. Paint the rest in any order.
Cost   One dot product for each polygon, and no memory. It removes about half of them.
Fails  Wherever one front face hides another: on everything but a single convex solid.

The test itself is `viewer.pipeline.cull.faces_eye`, since every other method can start with it.
"""

from dataclasses import replace

from viewer.methods.shared.painting import (
    PAINT_COUNTERS,
    PolygonList,
    paint_polygons,
    polygons_on_screen,
)
from viewer.pipeline.explanation import Explanation, triangle_mark
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.screen import Screen
from viewer.pipeline.view import eye_side
from viewer.scene.state import State


def _always_culling(state: State) -> State:
    return replace(state, cull="back") if state.cull == "none" else state


def draw(job: Job) -> None:
    screen = job.project()
    front_faces = polygons_on_screen(job, screen)
    paint_polygons(job, screen, front_faces)
    job.count_memory(*front_faces)
    job.resolve(screen)
    if job.stepping:
        job.explanation = _explain(job, screen, front_faces, job.budget.taken - 1)


def _explain(job: Job, screen: Screen, polygons: PolygonList, entry: int) -> Explanation:
    face = polygons.faces[entry]
    a, b, c, d = job.mesh.planes[screen.triangles[polygons.starts[entry]]["source"]]
    at_eye = eye_side(job.view, (a, b, c), d) / (job.mesh.scale if job.view.perspective else 1.0)
    return Explanation(
        f"Polygon {face} has Ax + By + Cz + D = {at_eye:.3g} at the eye and is not culled, "
        "so it is painted over whatever is there.",
        [triangle_mark("current", screen, polygons.triangles(entry))],
    )


METHOD = Method(
    name="backface",
    title="Back-face removal",
    summary="Skips polygons that face away, even if culling is off. Right for one convex solid.",
    draw=draw,
    counters=PAINT_COUNTERS,
    work=("writes",),
    paints_over=True,
    ignores=ignoring_depth_state("Back-face removal never looks at depth."),
    adapt=_always_culling,
    exact=False,
)
