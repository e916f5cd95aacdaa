"""The first ordering: by farthest depth alone, starting from the scene's order or the last frame's.

The merge sort does less the nearer its input is to being sorted. Its result does not depend on the
input's order, so the last frame changes the counters and never the picture.
"""

import numpy as np

from viewer.geometry.vectors import dot
from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel
from viewer.methods.pieces.polygons import FlatPolygons
from viewer.pipeline.job import Job
from viewer.pipeline.view import View

_WORK = work_type(("sort_comparisons", "out_of_order"))


def farthest_first(job: Job, polygons: FlatPolygons, on_screen: np.ndarray) -> np.ndarray:
    """The numbers of the polygons that are on the screen, sorted."""
    start = _starting_order(job, on_screen)
    ahead = np.einsum("ij,j->i", job.mesh.vertices, job.view.forward)
    farthest = np.maximum.reduceat(ahead[polygons.corners], polygons.starts[:-1])[start]
    # A key holds a depth above a polygon's number. Mesh coordinates run from -1 to 1.
    bits = len(on_screen).bit_length()
    keys = np.empty((2, len(start)), np.int64)
    keys[0] = ((1.0 - farthest) * 2.0 ** (61 - bits)).astype(np.int64) << bits | start
    passes = max(len(start) - 1, 0).bit_length()
    job.count(job.budget.run_uncounted(_merge_sort, [keys], _WORK, passes, "Sorting"))
    job.count_memory(keys)

    order = keys[passes % 2] & ((1 << bits) - 1)
    # Steps through one frame all start from the same order.
    if job.options["reuse_order"] and job.budget.limit is None:
        job.mesh.derived[farthest_first] = order
    return order


def _starting_order(job: Job, on_screen: np.ndarray) -> np.ndarray:
    last = job.mesh.derived.get(farthest_first) if job.options["reuse_order"] else None
    if last is None:
        return np.flatnonzero(on_screen)
    arrived = on_screen.copy()
    arrived[last] = False
    return np.concatenate([last[on_screen[last]], np.flatnonzero(arrived)])


@kernel
def _merge_sort(keys: np.ndarray, work: Work) -> None:
    """Each pass merges sorted runs from one row of `keys` into the other."""
    count, length, source = keys.shape[1], 1, 0
    while length < count and take_step(work):
        work.out_of_order += _merge_runs(keys[source], keys[1 - source], count, length, work)
        length, source = 2 * length, 1 - source


@inline
def sort_pieces(
    entries: np.ndarray, pieces: np.ndarray, keys: np.ndarray, view: View, work: Work
) -> None:
    """Sort a window's list, and leave it in the first row of `keys`.

    Clipped polygons in one plane often end at one depth. Their depths when whole then decide, so
    that the same one shows in each window.
    """
    count, bits = len(pieces), 0
    while 1 << bits < count:
        bits += 1
    beyond_all = 1.05 - dot(view.eye, view.forward)  # not round, so no round depth is on a step
    per_depth = float(1 << 31 - bits)
    for place in range(count):
        entry = entries[unsigned(pieces[place])]
        own, whole = beyond_all - entry.farthest, beyond_all - entries[entry.whole].farthest
        keys[0, place] = int(own * 2.0**28) << 33 | int(whole * per_depth) << bits | place
    for done in range(bits):
        source, out = keys[done % 2], keys[1 - done % 2]
        work.out_of_order += _merge_runs(source, out, count, 1 << done, work)
    for place in range(count):
        keys[0, place] = pieces[keys[bits % 2, place] & (1 << bits) - 1]


@inline
def _merge_runs(keys: np.ndarray, out: np.ndarray, count: int, length: int, work: Work) -> int:
    """Returns how many pairs it turned round."""
    overtaken = 0
    for start in range(0, count, 2 * length):
        middle, stop = min(start + length, count), min(start + 2 * length, count)
        overtaken += _merge(keys, start, middle, stop, out, work)
    return overtaken


@inline
def _merge(
    keys: np.ndarray, start: int, middle: int, stop: int, out: np.ndarray, work: Work
) -> int:
    a, b, overtaken = start, middle, 0
    checked = middle - start > 1 and middle < stop  # one look may show that they are in order
    if not (checked and keys[middle - 1] < keys[middle]):
        while a < middle and b < stop:
            first, second = keys[np.uint64(a)], keys[np.uint64(b)]
            out[np.uint64(a + b - middle)] = min(first, second)
            overtaken += (second < first) * (middle - a)
            a, b = a + (first < second), b + (second < first)
    work.sort_comparisons += checked + (a - start) + (b - middle)
    for k in range(a, middle):
        out[k + b - middle] = keys[k]
    for k in range(b, stop):
        out[k] = keys[k]
    return overtaken
