"""Find out early that a single list's pieces will pass the memory limit, from thinned lists.

Each sample has twice the polygons of the one before, and shows how fast the cuts grow.
"""

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.depth_sort.candidates import new_grid
from viewer.methods.depth_sort.entries import most_corners, new_listing
from viewer.methods.depth_sort.ordering import WORK, newell
from viewer.methods.depth_sort.queue import new_ordering, with_room
from viewer.methods.pieces.refusal import most_cuts, too_many_pieces
from viewer.pipeline.job import Job

_BYTES_PER_CUT = 330  # in all arrays, for a cut that leaves a triangle and a quadrilateral
_SHARE_SEEN_FIRST = 1 / 1000  # of the cuts that would fit
_SHARE_SAMPLED = 1 / 600  # a sample with this many is the last
_FEWEST_POLYGONS = 100
# Piercings grow fourfold with each doubling, and cuts a little faster. More may be chance.
_FASTEST_GROWTH = 5.0
_STEPS_AT_ONCE, _MOST_STEPS = 200_000, 10_000_000


def is_due(polygons: int, work: Work) -> bool:
    """Whether the cuts are many, and could come near the limit as the list goes on."""
    cuts, most = int(work["splits"]), most_cuts(polygons, _BYTES_PER_CUT)
    share_done = work["place"] / max(polygons, 1)
    return bool(cuts > _SHARE_SEEN_FIRST * most and cuts > share_done * most / 20)


def refuse_if_too_large(job: Job, by_depth: np.ndarray) -> None:
    most, before = most_cuts(len(by_depth), _BYTES_PER_CUT), 0
    for halvings in range((len(by_depth) // _FEWEST_POLYGONS).bit_length() - 1, 1, -1):
        cuts = _cuts_in(job, by_depth[:: 1 << halvings])
        if cuts is None:
            return
        if before and cuts > _SHARE_SAMPLED * most:
            expected = cuts * min(cuts / before, _FASTEST_GROWTH) ** halvings
            if expected > most:
                raise too_many_pieces("depth-sort", len(by_depth), len(by_depth) + most)
            return
        before = cuts


def _cuts_in(job: Job, sample: np.ndarray) -> int | None:
    """None if it takes too long to tell."""
    listing = new_listing(job.view, job.mesh.vertices, job.prepared, sample)
    state, work = new_ordering(listing, new_grid(listing, True)), np.zeros(1, WORK)[0]
    work["most_corners"] = most_corners(listing)
    while work["steps"] < _MOST_STEPS:
        job.budget.check()
        work["limit"] = work["steps"] + _STEPS_AT_ONCE
        state = with_room(state, int(work["most_corners"]))
        if newell(state, work) and work["steps"] < work["limit"]:
            return int(work["splits"])
    return None
