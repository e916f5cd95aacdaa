"""Watch Numba's compiler: say why a first frame is slow, and keep it out of every timing."""

import gc
import threading
import time
from collections.abc import Callable
from typing import Any

from numba.core import event


class _Activity(event.Listener):
    """One kind of event. They nest, as a kernel's callees are compiled in its course."""

    def __init__(self, kind: str) -> None:
        self.depth = self.started = 0
        self._lock = threading.Lock()
        self._since = self._earlier_seconds = 0.0
        event.register(kind, self)

    def on_start(self, _event: Any) -> None:
        with self._lock:
            self.depth, self.started = self.depth + 1, self.started + 1
            if self.depth == 1:
                self.begin()

    def on_end(self, _event: Any) -> None:
        with self._lock:
            if self.depth == 1:
                self.finish()
            self.depth = max(self.depth - 1, 0)

    def begin(self) -> None:
        self._since = time.perf_counter()

    def finish(self) -> None:
        self._earlier_seconds += time.perf_counter() - self._since

    def clock_outside(self) -> float:
        with self._lock:
            return (self._since if self.depth else time.perf_counter()) - self._earlier_seconds


class _Compilation(_Activity):
    def begin(self) -> None:
        self._was_collecting = gc.isenabled()
        gc.disable()  # searching the compiler's many objects would take a fifth of its time
        while _preparations:
            _preparations[0]()
            del _preparations[0]  # only now, as Ctrl-C must not lose it

    def finish(self) -> None:
        if self._was_collecting:
            gc.enable()


_preparations: list[Callable[[], None]] = []
_COMPILING = _Compilation("numba:compile")
_COMPILING_OR_LOADING = _Activity("numba:compiler_lock")


def before_compiling(prepare: Callable[[], None]) -> None:
    """Put off work that only the compiler needs until it next starts."""
    _preparations.append(prepare)


def is_compiling() -> bool:
    return _COMPILING.depth > 0


def compilations() -> int:
    """How many have begun. If this grew during a frame, its time says nothing about its method."""
    return _COMPILING.started


def working_clock() -> float:
    """Seconds, on a clock that stands still while a kernel is compiled or loaded."""
    return _COMPILING_OR_LOADING.clock_outside()
