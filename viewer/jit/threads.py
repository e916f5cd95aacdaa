"""Share work among the cores. Kernels release the GIL, so plain threads run them side by side."""

import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

T = TypeVar("T")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

_POOL = ThreadPoolExecutor(max(CORES - 1, 1), thread_name_prefix="kernel")


def in_parallel(task: Callable[[T], object], parts: Iterable[T]) -> None:
    """Call `task` on every part. The caller works too, so a busy pool never holds it up."""
    # Only this queue holds the task, so a helper still in the pool's own keeps no frame alive.
    waiting = deque(partial(task, part) for part in parts)

    def work() -> None:
        try:
            while waiting:
                try:
                    call = waiting.popleft()
                except IndexError:  # another thread took the last one
                    return
                call()
        finally:
            waiting.clear()

    helpers = [_POOL.submit(work) for _ in range(min(CORES, len(waiting)) - 1)]
    try:
        work()
    finally:
        for helper in helpers:
            if not helper.cancel():
                helper.result()


def chunks(count: int, smallest: int = 4096) -> list[tuple[int, int]]:
    """Split range(count) into a (start, stop) for each core, unless that is not worth a thread."""
    pieces = max(1, min(CORES, count // smallest))
    return list(itertools.pairwise(count * k // pieces for k in range(pieces + 1)))
