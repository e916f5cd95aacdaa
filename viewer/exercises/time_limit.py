"""A limit on another process's processor time, so that a busy machine changes no grade."""

import time
from contextlib import suppress

import psutil

# Code that sleeps uses no processor, so the clock has a limit too, far behind.
CLOCK_FACTOR, CLOCK_MARGIN = 10, 60.0
_LOOK_EVERY = 0.2  # seconds; finding a process's children means listing all processes


class TimeLimit:
    def __init__(self, pid: int, seconds: float) -> None:
        self._pid, self._seconds = pid, seconds
        self._clock_seconds = CLOCK_FACTOR * seconds + CLOCK_MARGIN
        self._started = self._looked = time.monotonic()
        self._before: float | None = None

    def exceeded(self, has_begun: bool) -> str | None:
        """Why the process must stop, if it must. Until it has begun, Python is only starting."""
        now = time.monotonic()
        if now - self._started > self._clock_seconds:
            return f"still waiting after {self._clock_seconds:g} s by the clock"
        if has_begun and self._before is None:
            self._before = _processor_seconds(self._pid)
        elif self._before is not None and now - self._looked > _LOOK_EVERY:
            self._looked = now
            if _processor_seconds(self._pid) - self._before > self._seconds:
                return f"still running after {self._seconds:.3g} s of processor time"
        return None


def _processor_seconds(pid: int) -> float:
    """With its children's: on Windows, a virtual environment's Python only starts the real one."""
    total = 0.0
    with suppress(psutil.Error):
        top = psutil.Process(pid)
        for process in (top, *top.children(recursive=True)):
            with suppress(psutil.Error):
                total += sum(process.cpu_times()[:4])  # its own, and its ended children's
    return total
