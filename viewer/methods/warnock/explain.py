"""Describe the latest step: the quadtree so far, and why each area stopped."""

import numpy as np

from viewer.jit.budget import Work
from viewer.jit.decorators import kernel
from viewer.methods.warnock.classify import OUTSIDE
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
from viewer.pipeline.explanation import (
    Explanation,
    Inset,
    Mark,
    Table,
    area_mark,
    triangle_mark,
    triangle_name,
)
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen

PSEUDOCODE = (
    "look at an area, first the whole picture:",
    "  class each polygon: outside, inside,",
    "    overlapping or surrounding",
    "  all outside: leave the background",
    "  one left: paint its part of the area",
    "  a surrounder hides the rest: fill",
    "  one pixel: paint the nearest",
    "  else: look at each of its quarters",
)
_LINES = {EMPTY: 3, SINGLE: 4, SURROUNDED: 5, PIXEL: 6, QUARTERED: 7}
_VERDICTS = ("all outside", "one left", "surrounder", "one pixel", "quartered")
_RELATIONS = ("outside", "overlapping", "inside", "surrounding")
_MOST_CROSSES = 4000  # of the quadtree: the largest, and then some of the latest
_LATEST_CROSSES = 200
_MOST_OUTLINES = 50


class History:
    """The areas looked at so far, and the lists of the latest."""

    def __init__(self) -> None:
        self.visited: list[np.ndarray] = []

    def add(self, tree: Tree, first_level: int, work: Work) -> None:
        nodes = tree.visited[: work["steps"]].copy()
        level = nodes["level"][-1]
        self.handed = tree.lists[level, : tree.lengths[level]]
        self.kept = tree.lists[level + 1, : tree.lengths[level + 1]]
        self.relations = tree.relations[: len(self.handed)]
        self.surrounder = int(work["surrounder"])
        nodes["level"] += first_level
        self.visited.append(nodes)


def explain(job: Job, screen: Screen, history: History) -> Explanation:
    nodes = np.concatenate(history.visited)
    left, top, right, bottom, level, verdict = nodes[-1].tolist()
    counts = np.bincount(history.relations, minlength=len(_RELATIONS))
    touching = history.handed[history.relations != OUTSIDE]
    reasons = np.full(job.canvas.shown.shape, np.nan, np.float32)
    _map_verdicts(nodes, reasons)
    return Explanation(
        line=_LINES[verdict],
        summary=_summary(job, screen, history, verdict, len(touching)),
        values={
            "area": f"{right - left} x {bottom - top} at ({left}, {top})",
            "level": level,
            **dict(zip(_RELATIONS, counts.tolist())),
        },
        tables=[_triangle_table(job, screen, history), _verdict_table(nodes)],
        marks=[
            _quadtree_mark(nodes),
            triangle_mark("other", screen, touching[:_MOST_OUTLINES]),
            area_mark("current", Area(left, top, right, bottom)),
        ],
        insets=[Inset("Why areas stopped", reasons)],
    )


def _summary(job: Job, screen: Screen, history: History, verdict: int, touching: int) -> str:
    if verdict == EMPTY:
        return "Every polygon is outside this area, so it keeps the background."
    if verdict == SINGLE:
        face = screen.triangles["face"][history.kept[0]]
        return f"Only polygon {face} reaches into this area, so its part is painted."
    if history.surrounder == NOTHING:
        return f"{touching:,} triangles reach into this area and none surrounds it: quarter it."
    name = triangle_name(job.mesh, screen, history.surrounder)
    if verdict == PIXEL:
        return (
            f"This area is one pixel, and triangle {name} is the nearest of the {touching:,} there."
        )
    if verdict == SURROUNDED:
        return f"Triangle {name} surrounds this area and hides the rest, so it fills the area."
    return f"Triangle {name} surrounds this area but may not hide all the rest: quarter it."


def _triangle_table(job: Job, screen: Screen, history: History) -> Table:
    """The likeliest surrounder first, and those outside last."""
    is_surrounder = history.handed.astype(int) == history.surrounder
    rows = []
    for k in np.lexsort((-history.relations.astype(int), ~is_surrounder))[:8]:
        index, relation = history.handed[k], history.relations[k]
        fate = "kept" if index in history.kept else "dropped" if relation == OUTSIDE else "hidden"
        rows.append((triangle_name(job.mesh, screen, index), _RELATIONS[relation], fate))
    lit = 0 if is_surrounder.any() else None
    return Table("Triangles handed to this area", ("triangle", "class", "fate"), rows, lit)


def _verdict_table(nodes: np.ndarray) -> Table:
    """Also the key to the inset, which is darker the later the verdict comes in this table."""
    pixels = (nodes["right"] - nodes["left"]).astype(int) * (nodes["bottom"] - nodes["top"])
    areas = np.bincount(nodes["verdict"], minlength=len(_VERDICTS))
    settled = np.bincount(nodes["verdict"], pixels, len(_VERDICTS)).astype(int).tolist()
    rows = list(zip(_VERDICTS, areas.tolist(), [*settled[:QUARTERED], "-"]))
    header = ("verdict", "areas", "pixels")
    return Table("Areas so far (light to dark)", header, rows, int(nodes["verdict"][-1]))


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


@kernel
def _map_verdicts(nodes: np.ndarray, reasons: np.ndarray) -> None:
    for k in range(len(nodes)):
        node = nodes[k]
        if node.verdict != QUARTERED:
            for y in range(node.top, node.bottom):
                for x in range(node.left, node.right):
                    reasons[y, x] = node.verdict
