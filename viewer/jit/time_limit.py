"""A time limit that stands still while a kernel is compiled or loaded.

A larger scene or another camera may need a kernel that the small warm-up frame did not.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from viewer.jit.budget import Budget, Cancelled
from viewer.jit.compile_events import working_clock


class TooSlow(Exception):
    """Work ran past its time limit and was stopped."""


@contextmanager
def limited(budget: Budget, seconds: float, what: str) -> Iterator[None]:
    """Stop the work that uses `budget` after `seconds`, and raise `TooSlow`."""
    deadline = working_clock() + seconds
    finished, overdue = threading.Event(), threading.Event()

    def watch() -> None:
        while not finished.wait(max(deadline - working_clock(), 0.01)):
            if working_clock() >= deadline:
                overdue.set()
                return budget.cancel()

    budget.check()
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except Cancelled:
        if not overdue.is_set():
            raise
        raise TooSlow(f"too slow: {what} took over {seconds:g} s") from None
    finally:
        finished.set()
