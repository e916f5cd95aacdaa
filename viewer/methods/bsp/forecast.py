"""Find out early that a tree will pass the memory limit, by finishing a sample of it.

Long lists are all divided. Of shorter ones, one in w is, and its cuts count w times, so the sum is
right on average. A list of n pieces takes fewer than about n * n / 8 cuts, and w shrinks with that,
so no single draw decides more than a small share of the limit.
"""

import math

import numpy as np

from viewer.jit.budget import Budget, Work
from viewer.methods.bsp.build_arrays import BYTES_PER_CUT, BuildArrays, enlarged
from viewer.methods.bsp.choosing import Choice
from viewer.methods.bsp.dividing import divide_lists
from viewer.methods.pieces.refusal import most_cuts, too_many_pieces

_SHARE_SEEN_FIRST = 1 / 64  # of the cuts that would fit


def is_due(arrays: BuildArrays, work: Work) -> bool:
    """Whether the cuts are many, and would come near the limit at their rate so far."""
    cuts, most = int(work["cuts"]), most_cuts(arrays.polygons, BYTES_PER_CUT)
    share_done = 1 - work["waiting"] / arrays.polygons
    return bool(cuts > _SHARE_SEEN_FIRST * most and cuts > share_done * most / 4)


def refuse_if_too_large(arrays: BuildArrays, choice: Choice, work: Work, budget: Budget) -> None:
    """Leaves the build as it was. The sample's pieces lie beyond those that are in use."""
    most, saved = most_cuts(arrays.polygons, BYTES_PER_CUT), work.copy()
    arrays = arrays._replace(
        pool=arrays.pool._replace(used=arrays.pool.used.copy()),
        nodes=arrays.nodes.copy(),
        lists=arrays.lists.copy(),
        waiting=arrays.waiting.copy(),
    )
    work["sampled_below"] = math.isqrt(most // 64)
    while work["lists"]:
        budget.check()
        arrays = enlarged(arrays, work)
        divide_lists(arrays, choice, work)
        if work["cuts"] > most:
            raise too_many_pieces("bsp", arrays.polygons, arrays.polygons + most)
    for name in np.setdiff1d(work.dtype.names, ["limit"]):  # another thread may have lowered that
        work[name] = saved[name]
