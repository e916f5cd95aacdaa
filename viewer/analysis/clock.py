"""A stopwatch and a time limit that both stand still while a kernel is compiled or loaded.

No warm-up can reach every kernel: a larger scene or another camera may take a path of its own.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from viewer.pipeline.budget import Budget, Cancelled


class TooSlow(Exception):
    """Work ran past its time limit and was stopped."""


class Stopwatch(event.Listener):
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._compiling = 0  # the compiler's lock is taken again for each callee
        self._paused_at = self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._compiling else time.perf_counter()) - self._started

    def on_start(self, _event: Any) -> None:
        with self._lock:
            if not self._compiling:
                self._paused_at = time.perf_counter()
            self._compiling += 1

    def on_end(self, _event: Any) -> None:
        with self._lock:
            if self._compiling == 1:
                self._started += time.perf_counter() - self._paused_at
            self._compiling = max(self._compiling - 1, 0)


@contextmanager
def limited(budget: Budget, seconds: float, what: str) -> Iterator[Stopwatch]:
    """Stop the work that uses `budget` after `seconds`, and raise `TooSlow`."""
    clock, finished, overdue = Stopwatch(), threading.Event(), threading.Event()

    def watch() -> None:
        while not finished.wait(max(seconds - clock.seconds, 0.01)):
            if clock.seconds >= seconds:
                overdue.set()
                return budget.cancel()

    budget.check()
    threading.Thread(target=watch, daemon=True).start()
    try:
        with event.install_listener("numba:compiler_lock", clock):
            yield clock
    except Cancelled:
        if not overdue.is_set():
            raise
        raise TooSlow(f"too slow: {what} took over {seconds:g} s") from None
    finally:
        finished.set()
