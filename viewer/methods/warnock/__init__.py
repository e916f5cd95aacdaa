"""Area subdivision (Warnock, 1969).

Idea   Most parts of a picture are simple. Class each polygon as surrounding an area, overlapping
       it, inside it or outside it. Stop if all are outside, if one is left, or if a surrounder
       hides the rest. Otherwise quarter the area and ask again, down to a single pixel.
Cost   Areas crowd along visible edges and lines of piercing, so their number grows with the length
       of those. Each tests only the polygons that its parent kept. There is no depth buffer.
Fails  Never in the picture. On a fine mesh an edge is near every pixel, and the quadtree ends up
       with about as many areas as the model covers pixels.

A flat, convex polygon is taken whole, and any other triangle by triangle. `classify` holds the
geometric tests, `subdivide` the algorithm, and `explain` describes a step.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.outlines.joining import Outlines, first_triangles, join_triangles
from viewer.methods.outlines.resolving import resolve_polygons
from viewer.methods.warnock.explain import History, explain
from viewer.methods.warnock.subdivide import (
    COUNTERS,
    WORK,
    levels_of,
    new_tree,
    subdivide,
    tree_bytes,
)
from viewer.pipeline.coverage import Area
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.screen import Screen, holds_pixels
from viewer.scene.options import Option

# The first levels go one at a time, to give the cores branches that they can follow side by side.
_SHARED_LEVELS = 3


class _Branch(NamedTuple):
    area: Area
    polygons: np.ndarray
    listed_above: int  # the lengths of its ancestors' lists, which one walk would still hold


def draw(job: Job) -> None:
    screen, history = job.project(), History()
    outlines = join_triangles(job, screen)
    present = np.flatnonzero(holds_pixels(screen.boxes))  # the rest lie between pixel centres
    branches, most_listed = [_Branch(job.area, present.astype(np.uint32), 0)], len(present)
    for level in range(_SHARED_LEVELS + 1):
        if branches and not job.budget.exhausted:
            branches, listed = _follow(job, screen, outlines, branches, level, history)
            most_listed = max(most_listed, listed)
    job.count_memory(job.prepared, outlines)
    job.counters["memory"] += tree_bytes(job.area, most_listed)
    resolve_polygons(job, screen, outlines)
    if job.stepping:
        job.explanation = explain(job, screen, outlines, history)


def _follow(
    job: Job,
    screen: Screen,
    outlines: Outlines,
    branches: list[_Branch],
    level: int,
    history: History,
) -> tuple[list[_Branch], int]:
    """Follow each branch down by one level, or else to its end.

    Returns the branches left over, and the most polygons listed from the root down to any area.
    """
    canvas, limit, to_the_end = job.canvas, job.budget.limit, level == _SHARED_LEVELS
    left_over: list[list[_Branch]] = [[] for _ in branches]
    listed = []

    def follow(number: int, work: Work) -> None:
        area, polygons, above = branches[number]
        levels = levels_of(area) if to_the_end else 1
        most_steps = 2 * _pixels(area) if to_the_end else 1  # every area has 0 or 2 to 4 parts
        tree = new_tree(area, polygons, levels, min(limit or 0, most_steps))
        waiting = subdivide(screen, outlines, canvas, tree, job.options["drop_hidden"], work)
        if not to_the_end:
            handed_on = tree.lists[tree.starts[1] : tree.starts[2]].copy(), above + len(polygons)
            quarters = tree.waiting[:waiting][::-1].tolist()
            left_over[number] = [_Branch(Area(*node[:4]), *handed_on) for node in quarters]
        listed.append(above + int(work["most_listed"]))
        if limit and work["steps"]:  # a cancelled branch may have taken none
            history.add(tree, level, work)

    expected = 4 * sum(_pixels(branch.area) for branch in branches) // 3  # at worst
    job.count(job.budget.run(follow, range(len(branches)), WORK, expected))
    return [branch for quarters in left_over for branch in quarters], max(listed)


def _pixels(area: Area) -> int:
    return (area.right - area.left) * (area.bottom - area.top)


METHOD = Method(
    name="warnock",
    title="Warnock's area subdivision",
    summary="Quarters the picture until each part is simple enough to paint.",
    draw=draw,
    prepare=first_triangles,
    options=(Option("drop_hidden", True, "Do not hand on the polygons that a surrounder hides."),),
    counters=COUNTERS,
    why_slow=lambda *_: (
        "Where edges are near every pixel, it divides down to pixels, testing all the way."
    ),
    work=("rectangle_tests", "edge_tests", "depth_tests", "writes"),
    ignores={
        **ignoring_depth_state("It has no depth buffer: each area shows its nearest polygon."),
        "blend": "It never paints what a nearer polygon covers.",
    },
)
