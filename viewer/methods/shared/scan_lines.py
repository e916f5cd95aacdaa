"""What the scan-line methods share: bands of lines, and tables with a bucket for each line.

Each band starts afresh, so that cores can scan bands side by side. Their height is fixed, so that
steps and counters are the same on every machine.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from viewer.jit.budget import Work
from viewer.jit.decorators import inline, kernel
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.explanation import Mark, Role
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen

BAND_LINES = 64

Tables = TypeVar("Tables", bound=tuple)


class Buckets(NamedTuple):
    """Numbers of triangles or edges, sorted by the first line of a band that they cross."""

    entries: np.ndarray  # in rising order within each bucket
    starts: np.ndarray  # of each line's bucket, and then the end of the last
    crossing: np.ndarray  # how many entries cross each line
    top: int


def scan_bands(
    job: Job,
    screen: Screen,
    scan: Callable[[Area, Work], Tables],
    dtype: np.dtype,
) -> tuple[Tables, Work] | None:
    """Run `scan` on every band, and count its work and the memory of the whole picture's tables.

    When stepping, returns the tables and the record of the band that took the last step.
    """
    latest = None

    def scan_one(band: Area, work: Work) -> None:
        nonlocal latest
        job.budget.check()
        tables = scan(band, work)
        if job.budget.limit is not None and work["steps"]:
            latest = tables, work

    expected = _count_spans(screen.boxes) + job.area.bottom
    job.count(job.budget.run(scan_one, bands(job.area, BAND_LINES), dtype, expected))
    job.count_memory(scan(job.area, np.zeros(1, dtype)[0]))  # allowed no step, so it draws nothing
    return latest


def triangles_in(screen: Screen, band: Area) -> tuple[np.ndarray, np.ndarray]:
    """The screen triangles that may cover pixels of a band, and each one's (top, bottom) there."""
    triangles = np.empty(len(screen.boxes), np.int32)
    lines = np.empty((len(screen.boxes), 2), np.int16)
    count = _select(screen.boxes, band, triangles, lines)
    return triangles[:count].copy(), lines[:count]


def bucketed(lines: np.ndarray, band: Area) -> Buckets:
    """Put k in the bucket of line `lines[k, 0]`, unless it has already ended at `lines[k, 1]`."""
    height = band.bottom - band.top
    starts, crossing = np.zeros((2, height + 1), np.int32)
    buckets = Buckets(np.empty(len(lines), np.int32), starts, crossing, band.top)
    _fill(buckets, lines)
    return buckets


@inline
def starting_at(buckets: Buckets, y: int) -> range:
    """The places in `buckets.entries` of those that start at line `y`."""
    return range(buckets.starts[y - buckets.top], buckets.starts[y - buckets.top + 1])


@inline
def count_at(buckets: Buckets, y: int) -> int:
    return buckets.crossing[y - buckets.top] if y >= buckets.top else 0


def line_mark(role: Role, y: int, left: int, right: int) -> Mark:
    return Mark(role, np.array([[[left - 0.5, y], [right - 0.5, y]]], float))


@kernel
def _count_spans(boxes: np.ndarray) -> int:
    total = 0
    for index in range(len(boxes)):
        total += boxes[index].bottom - boxes[index].top
    return total


@kernel
def _select(boxes: np.ndarray, band: Area, triangles: np.ndarray, lines: np.ndarray) -> int:
    count = 0
    for index in range(len(boxes)):
        box = boxes[index]
        top, bottom = max(box.top, band.top), min(box.bottom, band.bottom)
        if top < bottom and box.left < box.right:
            triangles[count], lines[count, 0], lines[count, 1] = index, top, bottom
            count += 1
    return count


@kernel
def _fill(buckets: Buckets, lines: np.ndarray) -> None:
    entries, starts, crossing, top = buckets
    for k in range(len(lines)):
        if lines[k, 0] < lines[k, 1]:
            starts[lines[k, 0] - top] += 1
            crossing[lines[k, 0] - top] += 1
            crossing[lines[k, 1] - top] -= 1
    for line in range(1, len(starts)):
        starts[line] += starts[line - 1]
        crossing[line] += crossing[line - 1]
    for k in range(len(lines) - 1, -1, -1):  # each bucket fills from its end
        if lines[k, 0] < lines[k, 1]:
            starts[lines[k, 0] - top] -= 1
            entries[starts[lines[k, 0] - top]] = k
