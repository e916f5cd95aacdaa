"""Draw a crowded picture window by window: sort its list, run Newell's loop on it, and paint it.

A window's pieces are forgotten once it is painted, so memory does not grow with the cuts.
"""

import numpy as np

from viewer.jit.budget import Work, take_step
from viewer.jit.decorators import inline, kernel
from viewer.methods.depth_sort.candidates import no_grid
from viewer.methods.depth_sort.entries import CUT, Listing, copy_entry, new_listing
from viewer.methods.depth_sort.explain import explain
from viewer.methods.depth_sort.ordering import HALVE, TAKE_WINDOW, WORK, newell
from viewer.methods.depth_sort.queue import Ordering, new_ordering, restart, with_room
from viewer.methods.depth_sort.sorting import sort_pieces
from viewer.methods.depth_sort.unseen import drop_unseen, rows_painted
from viewer.methods.depth_sort.windows import (
    MOST_WAITING,
    WINDOW,
    Windows,
    area_of,
    clip_list,
    halve,
    has_room_for,
    is_crowded,
)
from viewer.methods.pieces.cutting import has_capacity, resized
from viewer.methods.pieces.lines import new_scratch, paint_list
from viewer.methods.pieces.painting import Brush, paint_within
from viewer.methods.pieces.polygons import NONE, FlatPolygons
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.job import Job, bytes_in
from viewer.pipeline.screen import Screen

_BANDS = 6  # the first windows, which cores share
_FEWEST_ROWS = 16  # of a band
_FEW_ROWS = 10  # in so few, it pays to find out which polygons cover no pixel
# Pixels by which a painted polygon may pass its true outline: by snapping, or as lines or points.
_MARGIN, _LINE_MARGIN = 1 / 128, 1.0


def draw_by_windows(job: Job, screen: Screen) -> None:
    """Each window is a step, as are each pair that is tested and each piece that is painted."""
    polygons: FlatPolygons = job.prepared
    canvas, empty = job.canvas, np.empty(0, np.int32)
    painting = paint_list(job.view, screen, polygons, empty, empty)
    rows = rows_painted(screen, painting.starts, job.area)
    filled = all(state.polygon_mode == "fill" for state in job.inputs.states)
    margin, sizes = _MARGIN if filled else _LINE_MARGIN, [0]

    def draw_band(band: Area, work: Work) -> None:
        chosen = np.flatnonzero((rows[0] < band.bottom) & (rows[1] > band.top))
        if len(chosen) == 0:
            return
        listing = new_listing(job.view, job.mesh.vertices, polygons, chosen, margin)
        state, windows = new_ordering(listing, no_grid()), _first_window(listing, band, work)
        scratch, finished = new_scratch(painting), False
        while not finished:
            state = with_room(state, int(work["most_corners"]))
            needed = int(windows.waiting["stop"].max()) + len(chosen)
            if needed > len(windows.members):
                windows = windows._replace(members=resized(windows.members, 2 * needed))
            own = painting._replace(pieces=state.listing.pool.pieces)
            brush = Brush(screen, job.shader, canvas, own, scratch)
            finished = _draw_windows(state, windows, brush, work)
        sizes.append(bytes_in((*state.listing[2:], state[2:], windows)))
        if job.budget.limit is not None and work["steps"]:
            job.explanation = explain(job, state, work)

    height = max(-(-job.view.height // _BANDS), _FEWEST_ROWS)
    job.count(job.budget.run(draw_band, bands(job.area, height), WORK, stage="Ordering"))
    job.counters["sorted"] = int(np.count_nonzero(rows[0] < rows[1]))
    job.counters["memory"] += max(sizes)
    job.count_memory(polygons, painting.planes, painting.starts)
    job.resolve(screen)


def _first_window(listing: Listing, band: Area, work: Work) -> Windows:
    entries, used = listing.entries[: listing.wholes], listing.pool.used[0]
    members = np.arange(listing.wholes, dtype=np.int32)
    crosses_near_plane = np.flatnonzero(entries["status"] == CUT)
    members[crosses_near_plane] = entries["far_part"][crosses_near_plane]
    waiting = np.zeros(MOST_WAITING, WINDOW)
    waiting[0] = (*band, 0, len(members), used["pieces"], used["points"])
    work["waiting"] = 1
    return Windows(waiting, members, np.empty((2, len(members)), np.int64))


@kernel
def _draw_windows(state: Ordering, windows: Windows, brush: Brush, work: Work) -> bool:
    """Returns False if it needs more room to go on."""
    while work.waiting:
        if not work.wholes:
            if work.steps >= work.limit:  # before the last step's pieces are overwritten
                break
            if not _look_at_window(state, windows, brush, work):
                return False
            take_step(work)
        elif newell(_in_window(state, work), work):
            area = Area(work.left, work.top, work.right, work.bottom)
            work.writes += paint_within(brush, state.order[: work.ordered], area)
            work.waiting, work.wholes = work.waiting - 1, 0
        else:
            return False
    return True


@inline
def _look_at_window(state: Ordering, windows: Windows, brush: Brush, work: Work) -> bool:
    """Halve the next window, or make its list the one to order. False for lack of room."""
    listing, window = state.listing, windows.waiting[work.waiting - 1]
    stop = clip_list(listing, windows.members, window, work)
    if stop == NONE:
        return False
    area, pieces = area_of(window), windows.members[window.stop : stop]
    if area.bottom - area.top <= _FEW_ROWS:
        stop = window.stop + drop_unseen(brush.screen, brush.painting, pieces, area)
        pieces = windows.members[window.stop : stop]
    if is_crowded(listing, pieces, area):
        halve(listing, windows.waiting, stop, work)
        work.action = HALVE
    else:
        first = listing.pool.used[0].pieces
        sort_pieces(listing.entries, pieces, windows.keys, listing.lens, work)
        for place in range(len(pieces)):
            if not has_room_for(listing, windows.keys[0, place], work):
                return False
            copy_entry(listing, windows.keys[0, place])
        if not has_capacity(listing.pool, 1, work.most_corners):
            return False
        restart(first, work)
        work.action, work.wholes = TAKE_WINDOW, first + len(pieces)
    work.left, work.top, work.right, work.bottom = area
    work.windows, work.listed = work.windows + 1, len(pieces)
    return True


@inline
def _in_window(state: Ordering, work: Work) -> Ordering:
    """The state, with the window's list as its whole polygons."""
    lens, planes, pool, seen, entries, _, margin = state.listing
    listing = Listing(lens, planes, pool, seen, entries, work.wholes, margin)
    return Ordering(listing, state.grid, state.moved, state.parts, state.order)
