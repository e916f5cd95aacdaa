"""Paint whole polygons in a given order, with no depth test at all."""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work, reach_step, work_type
from viewer.jit.decorators import kernel
from viewer.jit.intrinsics import prefetch
from viewer.pipeline.canvas import Canvas, add_heat, paint_span
from viewer.pipeline.coverage import Area, bands, rows_within, span
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen
from viewer.pipeline.shade import Shader

PAINT_COUNTERS = {"writes": "pixels painted; more than `pixels` is overdraw"}
_WORK = work_type(PAINT_COUNTERS)
_QUEUED = np.dtype(
    [("entry", np.int32), ("triangle", np.int32), ("top", np.int16), ("bottom", np.int16)],
    align=True,
)
_LOOK_AHEAD = 4  # triangles: in depth order they lie all over memory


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
    canvas, queue = job.canvas, np.empty(len(screen.triangles), _QUEUED)
    _line_up(screen, polygons, queue)

    def paint(band: Area, work: Work) -> None:
        own = np.empty(len(queue) + 1, _QUEUED)
        _paint_band(screen, job.shader, canvas, own[: _pick(queue, band, own)], band, work)

    job.count(job.budget.run_in_lockstep(paint, bands(job.area), _WORK, len(polygons.faces)))


@kernel
def _line_up(screen: Screen, polygons: PolygonList, queue: np.ndarray) -> None:
    place = 0
    for entry in range(len(polygons.faces)):
        for index in range(polygons.starts[entry], polygons.stops[entry]):
            queued, box = queue[place], screen.boxes[index]
            queued.entry, queued.triangle = entry, index
            queued.top, queued.bottom = box.top, box.bottom
            place += 1


@kernel
def _pick(queue: np.ndarray, band: Area, own: np.ndarray) -> int:
    """Copy those that reach the band. In depth order no branch could be predicted, so use none."""
    count = 0
    for queued in queue:
        own[count] = queued
        count += (queued.top < band.bottom) & (queued.bottom > band.top)
    return count


@kernel
def _paint_band(
    screen: Screen, shader: Shader, canvas: Canvas, queue: np.ndarray, band: Area, work: Work
) -> None:
    for place, queued in enumerate(queue):
        if not reach_step(work, queued.entry):
            return
        prefetch(screen.triangles, queue[min(place + _LOOK_AHEAD, len(queue) - 1)].triangle)
        triangle, rows = screen.triangles[queued.triangle], rows_within(queued, band)
        coming = span(triangle, rows.start, band)
        for y in rows:
            (left, right), coming = coming, span(triangle, y + 1, band)
            paint_span(canvas, shader, screen, queued.triangle, y, left, right)
            add_heat(canvas, y, left, right, 1)
            work.writes += max(right - left, 0)
