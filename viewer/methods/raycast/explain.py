"""A step is one pixel. Show its ray, what the search visited, and what it tested."""

import numpy as np

from viewer.geometry.sections import box_segments, ring_segments
from viewer.methods.raycast.hits import NEAREST, SKIPPED
from viewer.methods.raycast.primitives import Primitives
from viewer.methods.raycast.rays import Reach
from viewer.methods.raycast.search import Prepared, Search
from viewer.pipeline.coverage import Area
from viewer.pipeline.explanation import Explanation, Mark, area_mark
from viewer.pipeline.job import Job
from viewer.pipeline.view import ray_through
from viewer.text import counted

_MOST_MARKED = 200


def explain(
    job: Job, search: Search, prepared: Prepared, reach: Reach, log: np.ndarray
) -> Explanation:
    y, x = divmod(job.budget.taken - 1, job.view.width)
    face = int(job.canvas.shown[y, x])
    tests, visits = log[log["outcome"] < SKIPPED], log[log["outcome"] >= SKIPPED]
    hits = tests[tests["outcome"] == NEAREST]
    hit = hits[np.argsort(hits["t"], kind="stable")[:1]]

    effort = counted(len(tests), "test")
    marks = [
        Mark("other", _outlines(prepared.primitives, tests["subject"][-_MOST_MARKED:])),
        Mark("current", _outlines(prepared.primitives, hit["subject"])),
        Mark("current", _ray_segment(job, x, y, reach, hit["t"][0] if len(hit) else reach.far)),
        area_mark("current", Area(x, y, x + 1, y + 1)),
    ]
    if search.outline:
        effort = f"{counted(len(visits), search.node_name + ' visit')} and {effort}"
        entered = visits["subject"][visits["outcome"] != SKIPPED][-_MOST_MARKED:]
        marks.insert(0, Mark("context", search.outline(prepared.structure, np.unique(entered))))

    found = "hits nothing"
    if len(hit):
        ahead = (reach.ahead + hit["t"][0]) / job.mesh.scale
        found = f"hits polygon {face}, {ahead:.4g} ahead of the eye"
    return Explanation(f"After {effort}, the ray through pixel ({x}, {y}) {found}.", marks)


def _outlines(primitives: Primitives, chosen: np.ndarray) -> np.ndarray:
    """Triangles, and the boxes around quadrics."""
    flat = chosen < len(primitives.corners)
    triangles, boxes = primitives.corners[chosen[flat]], primitives.boxes[chosen[~flat]]
    return np.concatenate([ring_segments(triangles), box_segments(boxes)])


def _ray_segment(job: Job, x: int, y: int, reach: Reach, end: float) -> np.ndarray:
    origin, direction = ray_through(job.view, x, y)
    start = min(reach.ahead + reach.near, 0.0)  # an orthographic near plane may be behind the eye
    return origin + np.outer((start, reach.ahead + end), direction)[None]
