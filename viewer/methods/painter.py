"""The painter's algorithm, in its plain form.

Idea   Sort the polygons by depth and paint the farthest first, so that near ones cover far ones.
Cost   One sort, and every pixel of every polygon is painted. It needs no depth buffer.
Fails  One number cannot stand for a whole polygon's depth. It goes wrong beside large or slanted
       polygons, and no order at all is right for a cycle or for polygons that pierce each other.
       `depth-sort` adds the tests and the cuts that mend this.
"""

import numpy as np

from viewer.geometry.vectors import dot, row, subtract
from viewer.jit.decorators import kernel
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
from viewer.pipeline.view import View
from viewer.scene.options import Option
from viewer.scene.polygons import Polygons

KEYS = ("farthest", "centre", "nearest")


def draw(job: Job) -> None:
    screen = job.project()
    polygons = polygons_on_screen(job, screen)
    depths = np.empty(len(polygons.faces))
    key = KEYS.index(job.options["key"])
    _measure(job.mesh.vertices, job.inputs.scene.polygons, polygons.faces, job.view, key, depths)
    order = _farthest_first(depths)
    polygons = polygons.reordered(order)
    paint_polygons(job, screen, polygons)

    job.counters["sorted"] = len(order)
    job.count_memory(depths, order, *polygons)
    job.resolve(screen)
    if job.stepping:
        job.explanation = _explain(job, screen, polygons, depths[order] / job.mesh.scale)


@kernel
def _measure(
    vertices: np.ndarray,
    polygons: Polygons,
    faces: np.ndarray,
    view: View,
    key: int,
    depths: np.ndarray,
) -> None:
    """Give each of `faces` the one distance from the eye by which it is sorted."""
    for entry, face in enumerate(faces):
        start, stop = polygons.starts[face], polygons.starts[face + 1]
        nearest, farthest, total = np.inf, -np.inf, 0.0
        for corner in range(start, stop):
            ahead = dot(subtract(row(vertices, polygons.corners[corner]), view.eye), view.forward)
            nearest, farthest, total = min(nearest, ahead), max(farthest, ahead), total + ahead
        depths[entry] = (farthest, total / (stop - start), nearest)[key]


def _farthest_first(depths: np.ndarray) -> np.ndarray:
    """A stable order. As two 16-bit digits, the depths get NumPy's radix sort."""
    if len(depths) == 0:
        return np.zeros(0, np.int64)
    nearness = ((depths.max() - depths) / (np.ptp(depths) or 1.0) * (2**32 - 1)).astype(np.uint32)
    return np.lexsort((nearness.astype(np.uint16), (nearness >> 16).astype(np.uint16)))


def _explain(job: Job, screen: Screen, polygons: PolygonList, depths: np.ndarray) -> Explanation:
    entry, key = job.budget.taken - 1, job.options["key"]
    return Explanation(
        f"Polygon {polygons.faces[entry]}, whose {key} depth is {depths[entry]:.4g}, "
        "is the farthest one left, so it is painted.",
        [triangle_mark("current", screen, polygons.triangles(entry))],
    )


METHOD = Method(
    name="painter",
    title="Painter's algorithm",
    summary="Sorts by one depth and paints far to near. Fails on cycles and piercing.",
    draw=draw,
    options=(Option("key", "farthest", "Which of a polygon's depths to sort by.", KEYS),),
    counters={"sorted": "polygons in the sorted list", **PAINT_COUNTERS},
    work=("writes",),
    paints_over=True,
    ignores=ignoring_depth_state("The painter has no depth buffer: order alone decides."),
    exact=False,
)
