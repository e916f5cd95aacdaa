"""Area subdivision (Warnock, 1969).

Idea   Most parts of a picture are simple. Class each polygon as surrounding an area, overlapping
       it, inside it or outside it. Stop if all are outside, if one is left, or if a surrounder
       hides the rest. Otherwise quarter the area and ask again, down to a single pixel.
Cost   Areas crowd along visible edges and lines of piercing, so their number grows with the length
       of those. Each tests only the polygons that its parent kept. There is no depth buffer.
Fails  Never in the picture. On a fine mesh an edge is near every pixel, and the quadtree ends up
       with about as many areas as the model covers pixels.

`classify` holds the geometric tests, `subdivide` the algorithm, and `explain` describes a step.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.warnock.explain import PSEUDOCODE, History, explain
from viewer.methods.warnock.subdivide import COUNTERS, WORK, new_tree, subdivide
from viewer.pipeline.coverage import Area
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.screen import Screen, holds_pixels
from viewer.scene.options import Option

# The first levels go one at a time, to give the cores branches that they can follow side by side.
_SHARED_LEVELS = 3


class _Branch(NamedTuple):
    area: Area
    triangles: np.ndarray


def draw(job: Job) -> None:
    screen, history = job.project(), History()
    present = np.flatnonzero(holds_pixels(screen.boxes))  # the rest lie between pixel centres
    branches = [_Branch(job.area, present.astype(np.uint32))]
    for level in range(_SHARED_LEVELS + 1):
        if branches and not job.budget.exhausted:
            branches = _follow(job, screen, branches, level, history)
    job.resolve(screen)
    if job.stepping:
        job.explanation = explain(job, screen, history)


def _follow(
    job: Job, screen: Screen, branches: list[_Branch], level: int, history: History
) -> list[_Branch]:
    """Follow each branch down by one level, or else to its end. Returns the branches left over."""
    canvas, limit, to_the_end = job.canvas, job.budget.limit, level == _SHARED_LEVELS
    left_over: list[list[_Branch]] = [[] for _ in branches]
    sizes = []

    def follow(number: int, work: Work) -> None:
        area, triangles = branches[number]
        width, height = area.right - area.left, area.bottom - area.top
        levels = 1 + (max(width, height) - 1).bit_length() if to_the_end else 1
        most_steps = 2 * width * height if to_the_end else 1  # every area has 0 or 2 to 4 parts
        tree = new_tree(area, triangles, levels, min(limit or 0, most_steps))
        waiting = subdivide(screen, canvas, tree, job.options["drop_hidden"], work)
        if not to_the_end:
            kept = tree.lists[1, : tree.lengths[1]].copy()
            quarters = tree.waiting[:waiting][::-1].tolist()
            left_over[number] = [_Branch(Area(*node[:4]), kept) for node in quarters]
        sizes.append(tree.lists.nbytes + tree.relations.nbytes + tree.waiting.nbytes)
        if limit and work["steps"]:  # a cancelled branch may have taken none
            history.add(tree, level, work)

    pixels = sum((area.right - area.left) * (area.bottom - area.top) for area, _ in branches)
    expected = 4 * pixels // 3  # at worst
    job.count(job.budget.run(follow, range(len(branches)), WORK, expected))
    handed = {id(triangles): triangles.nbytes for _, triangles in branches}  # quarters share one
    job.counters["memory"] = max(job.counters["memory"], sum(handed.values()) + max(sizes))
    return [branch for quarters in left_over for branch in quarters]


METHOD = Method(
    name="warnock",
    title="Warnock's area subdivision",
    summary="Quarters the picture until each part is simple enough to paint.",
    draw=draw,
    options=(Option("drop_hidden", True, "Do not hand on the polygons that a surrounder hides."),),
    counters=COUNTERS,
    work=("rectangle_tests", "edge_tests", "depth_tests", "writes"),
    ignores={
        **ignoring_depth_state("It has no depth buffer: each area shows its nearest polygon."),
        "blend": "It never paints what a nearer polygon covers.",
    },
    pseudocode=PSEUDOCODE,
)
