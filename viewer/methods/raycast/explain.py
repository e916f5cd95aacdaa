"""A step is one pixel. Show its ray, what the search visited, and every test that it made."""

import numpy as np

from viewer.geometry.sections import box_segments, ring_segments
from viewer.jit.budget import Work
from viewer.methods.raycast.hits import MISSED, NEAREST, SKIPPED
from viewer.methods.raycast.primitives import Primitives
from viewer.methods.raycast.rays import Reach
from viewer.methods.raycast.search import Prepared, Search
from viewer.pipeline.coverage import Area
from viewer.pipeline.explanation import Explanation, Mark, Table, area_mark, excerpt
from viewer.pipeline.job import Job
from viewer.pipeline.view import ray_through
from viewer.scene.objects import QUADRICS
from viewer.text import counted

_OUTCOMES = (
    *("missed", "out of range", "culled", "nearest yet"),
    *("missed", "entered", "in front only", "behind only", "both sides"),
)
_MOST_MARKED = 200


def explain(
    job: Job, search: Search, prepared: Prepared, reach: Reach, log: np.ndarray, work: Work
) -> Explanation:
    y, x = divmod(job.budget.taken - 1, job.view.width)
    face = int(job.canvas.shown[y, x])
    tests, visits = log[log["outcome"] < SKIPPED], log[log["outcome"] >= SKIPPED]
    hits = tests[tests["outcome"] == NEAREST]
    hit = hits[np.argsort(hits["t"], kind="stable")[:1]]

    values: dict[str, object] = {"pixel": f"{x}, {y}", "intersection tests": len(tests)}
    effort = counted(len(tests), "test")
    tables = [_tests_table(job, prepared.primitives, reach, tests)]
    marks = [
        Mark("other", _outlines(prepared.primitives, tests["subject"][-_MOST_MARKED:])),
        Mark("current", _outlines(prepared.primitives, hit["subject"])),
        Mark("current", _ray_segment(job, x, y, reach, hit["t"][0] if len(hit) else reach.far)),
        area_mark("current", Area(x, y, x + 1, y + 1)),
    ]
    if search.outline:
        values["visits"] = len(visits)
        effort = f"{counted(len(visits), 'visit')} and {effort}"
        tables.insert(0, _visits_table(job, search.node_name, reach, visits))
        entered = visits["subject"][visits["outcome"] != SKIPPED][-_MOST_MARKED:]
        marks.insert(0, Mark("context", search.outline(prepared.structure, np.unique(entered))))
    if len(hit):
        values |= {"polygon": face, "distance": _distance(job, reach, hit["t"][0])}
    if work["hits"] > 1:
        values["surfaces blended"] = int(work["hits"])
    if job.options["shadows"]:
        values["shadow rays"] = int(work["shadow_rays"])

    found = f"hits polygon {face}" if len(hit) else "hits nothing"
    return Explanation(
        line=_line(search, bool(len(tests)), bool(len(hit))),
        summary=f"After {effort}, the ray through pixel ({x}, {y}) {found}.",
        values=values,
        tables=[table for table in tables if table.rows],
        marks=marks,
    )


def _line(search: Search, tested: bool, hit: bool) -> int:
    """As far as this ray got. Line 0 casts it, and the line after the search's own shades it."""
    if hit:
        return len(search.pseudocode) + 1
    test_lines = [number for number, line in enumerate(search.pseudocode, 1) if "test" in line]
    return test_lines[-1] if tested else 1


def _visits_table(job: Job, name: str, reach: Reach, visits: np.ndarray) -> Table:
    rows = []
    for number in excerpt(len(visits), len(visits), 12):
        t, node, outcome = visits[number].tolist()
        distance = "" if outcome == SKIPPED or abs(t) > 1e15 else _distance(job, reach, t)
        rows.append((number + 1, node, _OUTCOMES[outcome], distance))
    return Table("Visits, in order", ("no.", name, "result", "distance"), rows)


def _tests_table(job: Job, primitives: Primitives, reach: Reach, tests: np.ndarray) -> Table:
    """Of many tests, those that met something matter most."""
    shown = np.sort(np.argsort(tests["outcome"] == MISSED, kind="stable")[:12])
    rows, current, least = [], None, np.inf
    for row, number in enumerate(shown.tolist()):
        t, primitive, outcome = tests[number].tolist()
        distance = "" if outcome == MISSED else _distance(job, reach, t)
        rows.append((number + 1, _name(job, primitives, primitive), _OUTCOMES[outcome], distance))
        if outcome == NEAREST and t < least:
            current, least = row, t
    return Table("Tests, in order", ("no.", "polygon", "result", "distance"), rows, current)


def _name(job: Job, primitives: Primitives, primitive: int) -> object:
    quadric = primitive - len(primitives.corners)
    if quadric >= 0:
        return QUADRICS[primitives.quadrics["kind"][quadric]]
    return int(job.mesh.face[primitives.sources[primitive]])


def _outlines(primitives: Primitives, chosen: np.ndarray) -> np.ndarray:
    """Triangles, and the boxes around quadrics."""
    flat = chosen < len(primitives.corners)
    triangles, boxes = primitives.corners[chosen[flat]], primitives.boxes[chosen[~flat]]
    return np.concatenate([ring_segments(triangles), box_segments(boxes)])


def _ray_segment(job: Job, x: int, y: int, reach: Reach, end: float) -> np.ndarray:
    origin, direction = ray_through(job.view, x, y)
    return origin + np.outer(np.add((reach.near, end), reach.ahead), direction)[None]


def _distance(job: Job, reach: Reach, t: float) -> float:
    """Ahead of the eye, in the scene's units."""
    return float((reach.ahead + t) / job.mesh.scale)
