"""Run a kernel that cannot know beforehand how much it will write."""

import threading
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from viewer import limits
from viewer.errors import SceneError
from viewer.jit.budget import Work, work_type

T = TypeVar("T")

FULL = -1  # what such a kernel returns in place of a count
UNCOUNTED = work_type()


class TooLarge(SceneError):
    """A structure would pass the memory limit."""


def with_growing_buffer(
    attempt: Callable[[int], T | None], work: Work, capacity: int, bytes_each: int, what: str
) -> T:
    """Call `attempt(capacity)` with more and more until it gives a result, which alone counts."""
    while (result := attempt(capacity)) is None:
        capacity *= 4
        check_memory(capacity * bytes_each, what)
        for name in work.dtype.names:
            if name != "limit":
                work[name] = 0
    return result


def check_memory(size: int, what: str) -> None:
    """Call this before allocating `size` bytes for one structure."""
    if size > limits.MAX_STRUCTURE_BYTES:
        limit = limits.MAX_STRUCTURE_BYTES / 2**30
        raise TooLarge(f"{what} would take more than the memory limit of {limit:.3g} GiB")


class RunningSize:
    """The bytes of a structure that batches add to, on any thread."""

    def __init__(self, what: str) -> None:
        self._what, self._size, self._lock = what, 0, threading.Lock()

    def add(self, part: np.ndarray) -> None:
        with self._lock:
            self._size += part.nbytes
            check_memory(self._size, self._what)


def batches(count: int, size: int) -> list[tuple[int, int]]:
    """Split range(count) into runs of a fixed size, which are the same on every machine."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]
