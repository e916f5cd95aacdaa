"""Describe the latest step: the quadtree so far, and the verdict on the latest area."""

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.outlines.joining import Outlines, name_of, outline_mark
from viewer.methods.warnock.subdivide import (
    EMPTY,
    PIXEL,
    QUARTERED,
    SINGLE,
    SURROUNDED,
    Tree,
    middle,
)
from viewer.pipeline.canvas import NOTHING
from viewer.pipeline.coverage import Area
from viewer.pipeline.explanation import Explanation, Mark, area_mark
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen

_MOST_CROSSES = 4000  # of the quadtree: the largest, and then some of the latest
_LATEST_CROSSES = 200
_MOST_OUTLINES = 50


class History:
    """The areas looked at so far, and the polygons that reach into the latest."""

    def __init__(self) -> None:
        self.visited: list[np.ndarray] = []

    def add(self, tree: Tree, first_level: int, work: Work) -> None:
        nodes = tree.visited[: work["steps"]].copy()
        start = tree.starts[nodes["level"][-1] + 1]
        self.touching = tree.lists[start : start + work["touching"]]
        self.surrounder = int(work["surrounder"])
        nodes["level"] += first_level
        self.visited.append(nodes)


def explain(job: Job, screen: Screen, outlines: Outlines, history: History) -> Explanation:
    nodes = np.concatenate(history.visited)
    left, top, right, bottom, _, verdict = nodes[-1].tolist()
    return Explanation(
        summary=_summary(job, screen, history, verdict),
        marks=[
            _quadtree_mark(nodes),
            outline_mark("other", screen, outlines, history.touching[:_MOST_OUTLINES]),
            area_mark("current", Area(left, top, right, bottom)),
        ],
    )


def _summary(job: Job, screen: Screen, history: History, verdict: int) -> str:
    count = len(history.touching)
    if verdict == EMPTY:
        return "Every polygon is outside this area, so it keeps the background."
    if verdict == SINGLE:
        only = history.touching[0]
        name = name_of(job, screen, only) if count == 1 else str(screen.triangles["face"][only])
        return f"Only polygon {name} reaches into this area, so its part is painted."
    if history.surrounder == NOTHING:
        return f"{count:,} polygons reach into this area and none surrounds it: quarter it."
    name = name_of(job, screen, history.surrounder)
    if verdict == PIXEL:
        return f"This area is one pixel, and polygon {name} is the nearest of the {count:,} there."
    if verdict == SURROUNDED:
        return f"Polygon {name} surrounds this area and hides the rest, so it fills the area."
    return f"Polygon {name} surrounds this area but may not hide all the rest: quarter it."


def _quadtree_mark(nodes: np.ndarray) -> Mark:
    """A cross in each area that was quartered, to the finest level that is not too many."""
    cut = nodes[nodes["verdict"] == QUARTERED]
    affordable = np.cumsum(np.bincount(cut["level"])) <= _MOST_CROSSES
    drawn = affordable[cut["level"]]
    drawn[-_LATEST_CROSSES:] = True
    left, top, right, bottom = sides = Area(*(cut[side][drawn] for side in Area._fields))
    x, y = middle(sides)
    crosses = np.stack([x, top, x, bottom, left, y, right, y], axis=-1)
    return Mark("context", crosses.reshape(-1, 2, 2) - 0.5)
