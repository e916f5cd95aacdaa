"""Order the whole picture in one list, as in the lecture. That order holds at any resolution."""

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.depth_sort import forecast
from viewer.methods.depth_sort.candidates import new_grid
from viewer.methods.depth_sort.entries import most_corners, new_listing
from viewer.methods.depth_sort.explain import explain
from viewer.methods.depth_sort.ordering import WORK, newell
from viewer.methods.depth_sort.queue import new_ordering, with_room
from viewer.methods.depth_sort.sorting import farthest_first
from viewer.methods.pieces.lines import PaintList, paint_list
from viewer.methods.pieces.polygons import FlatPolygons, screen_starts
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen


def back_to_front(job: Job, screen: Screen) -> PaintList:
    """Each pair that is tested is a step, and so is each piece that is painted."""
    polygons: FlatPolygons = job.prepared
    by_depth = farthest_first(job, polygons, np.diff(screen_starts(polygons, screen)) > 0)
    listing = new_listing(job.view, job.mesh.vertices, polygons, by_depth)
    state = new_ordering(listing, new_grid(listing, job.options["grid"]))

    def order_all(_: None, work: Work) -> None:
        nonlocal state
        work["most_corners"] = most_corners(listing)
        finished = will_fit = False
        while not finished:
            if not will_fit and forecast.is_due(len(by_depth), work):
                forecast.refuse_if_too_large(job, by_depth)
                will_fit = True
            state = with_room(state, int(work["most_corners"]))
            finished = newell(state, work)

    works = job.budget.run(order_all, [None], WORK, stage="Ordering")
    job.count(works)
    job.counters["sorted"] = len(by_depth)
    pool, order = state.listing.pool, state.order[: works[0]["painted"]]
    job.count_memory(polygons, pool, state.listing.seen, state.listing.entries, state[1:])
    if job.stepping:
        job.explanation = explain(job, state, works[0])
    return paint_list(job.view, screen, polygons, pool.pieces, order)
