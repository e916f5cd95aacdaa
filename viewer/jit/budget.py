"""The step budget: one mechanism for step-through, progress and cancelling.

Every kernel gets a `work` record and asks it before each step. Another thread may read
`work.steps` to show progress, or lower `work.limit` to stop the kernel. The same record holds the
kernel's counters and the values that a step-through shows.
"""

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from viewer.jit.decorators import Record, inline
from viewer.jit.intrinsics import see_other_threads
from viewer.jit.threads import in_parallel

T = TypeVar("T")
Work = Record

_UNLIMITED = np.iinfo(np.int64).max
_CACHE_LINE = 128


class Cancelled(Exception):
    """Another thread called `Budget.cancel`."""


def work_type(counters: Iterable[str] = (), **watched: type) -> np.dtype:
    """The type of a kernel's `work` record: its counters, and the values that it leaves to show."""
    # The budget comes last, as Numba confuses two records if one begins with all of the other.
    fields = {**dict.fromkeys(counters, np.int64), **watched, "steps": np.int64, "limit": np.int64}
    return np.dtype(list(fields.items()), align=True)


@inline
def take_step(work: Work) -> bool:
    """Ask for the next step, before doing it. If this says no, return at once."""
    return reach_step(work, work.steps)


@inline
def reach_step(work: Work, step: int) -> bool:
    """Ask for step number `step`, counted from 0, passing over those that had nothing to do."""
    see_other_threads()
    if step >= work.limit:
        return False
    work.steps = step + 1
    return True


class Budget:
    """The steps that one frame may take, and has taken."""

    def __init__(self, limit: int | None = None) -> None:
        self.limit = limit
        self.taken = 0
        self.stage = "Preparing"
        self.subject: Any = None  # what is being built or drawn, for whoever watches
        self._cancelled = False
        self._lock = threading.Lock()
        self._running: tuple[np.ndarray, int] = (np.zeros(0, work_type()), 0)

    @property
    def exhausted(self) -> bool:
        return self.limit is not None and self.taken >= self.limit

    @property
    def progress(self) -> float | None:
        """How much of this stage is done, from 0 to 1, if that is known."""
        works, expected = self._running
        steps = int(works["steps"].sum())
        return min(steps / expected, 1.0) if steps and expected else None

    def cancel(self) -> None:
        with self._lock:
            self._cancelled = True
            self._running[0]["limit"] = 0

    def check(self) -> None:
        if self._cancelled:
            raise Cancelled

    def run(
        self,
        task: Callable[[T, Work], object],
        parts: Sequence[T],
        dtype: np.dtype,
        expected: int = 0,
        stage: str = "Drawing",
    ) -> np.ndarray:
        """Run `task(part, work)` on parts that each take steps of their own, such as rows.

        Under a limit they run in order, so that step n is always the same step. Returns the
        records of the parts that ran.
        """
        works = self._begin(len(parts), dtype, expected, stage, _UNLIMITED)
        if self.limit is None:
            self._spread(task, parts, works)
            self.taken += int(works["steps"].sum())
            return works
        for number, part in enumerate(parts):
            with self._lock:
                self.check()
                works["limit"][number] = self.limit - self.taken
            task(part, works[number])
            self.taken += int(works["steps"][number])
            if self.exhausted:
                works = works[: number + 1]
                break
        self.check()
        return works

    def run_in_lockstep(
        self, task: Callable[[T, Work], object], parts: Sequence[T], dtype: np.dtype, steps: int
    ) -> np.ndarray:
        """Run parts that all follow one list of `steps` steps with `reach_step`, such as bands."""
        allowed = steps if self.limit is None else min(steps, self.limit - self.taken)
        works = self._begin(len(parts), dtype, steps * len(parts), "Drawing", allowed)
        self._spread(task, parts, works)
        self.taken += allowed
        return works

    def run_uncounted(
        self,
        task: Callable[[T, Work], object],
        parts: Sequence[T],
        dtype: np.dtype,
        expected: int = 0,
        stage: str = "Building",
    ) -> np.ndarray:
        """Run work that shows progress and can be cancelled, but is none of the frame's steps."""
        works = self._begin(len(parts), dtype, expected, stage, _UNLIMITED)
        self._spread(task, parts, works)
        return works

    def _begin(self, count: int, dtype: np.dtype, expected: int, stage: str, limit: int) -> Any:
        spacing = 1 + -(-_CACHE_LINE // dtype.itemsize)  # so that no two cores write one line
        works = np.zeros(count * spacing, dtype)[::spacing]
        works["limit"] = limit
        with self._lock:
            self.check()
            self._running, self.stage = (works, expected), stage
        return works

    def _spread(self, task: Callable[[T, Work], object], parts: Sequence[T], works: Any) -> None:
        in_parallel(lambda number: task(parts[number], works[number]), range(len(parts)))
        self.check()
