"""Paint whole polygons in a given order, with no depth test at all."""

from typing import NamedTuple

import numpy as np

from viewer.jit import kernel
from viewer.pipeline.budget import Work, reach_step, work_type
from viewer.pipeline.canvas import Canvas, add_heat, paint_span
from viewer.pipeline.coverage import Area, bands, rows_within, span, touches
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen
from viewer.pipeline.shade import Shader

PAINT_COUNTERS = {"writes": "pixels painted; more than `pixels` is overdraw"}
_WORK = work_type(PAINT_COUNTERS)


class PolygonList(NamedTuple):
    """Entry k is polygon `faces[k]`, whose screen triangles run from `starts[k]` to `stops[k]`."""

    faces: np.ndarray
    starts: np.ndarray
    stops: np.ndarray

    def reordered(self, order: np.ndarray) -> "PolygonList":
        return PolygonList(self.faces[order], self.starts[order], self.stops[order])

    def triangles(self, entry: int) -> np.ndarray:
        return np.arange(self.starts[entry], self.stops[entry])


def polygons_on_screen(job: Job, screen: Screen) -> PolygonList:
    """The polygons that are neither culled nor outside, in the scene's order."""
    starts = screen.starts[job.mesh.face_starts]
    faces = np.flatnonzero(starts[1:] > starts[:-1])
    return PolygonList(faces, starts[faces], starts[faces + 1])


def paint_polygons(job: Job, screen: Screen, polygons: PolygonList) -> None:
    """Each polygon is one step."""
    canvas = job.canvas
    works = job.budget.run_in_lockstep(
        lambda band, work: _paint_band(screen, job.shader, canvas, polygons, band, work),
        bands(job.area),
        _WORK,
        steps=len(polygons.faces),
    )
    job.count(works)


@kernel
def _paint_band(
    screen: Screen, shader: Shader, canvas: Canvas, polygons: PolygonList, band: Area, work: Work
) -> None:
    for entry in range(len(polygons.faces)):
        for index in range(polygons.starts[entry], polygons.stops[entry]):
            if not touches(screen.boxes[index], band):
                continue
            if not reach_step(work, entry):
                return
            for y in rows_within(screen.boxes[index], band):
                left, right = span(screen.triangles[index], y, band)
                paint_span(canvas, shader, screen, index, y, left, right)
                add_heat(canvas, y, left, right, 1)
                work.writes += max(right - left, 0)
