"""Slow work, off the window's thread."""

import threading
import time
import traceback
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from viewer.analysis.batch import Batch
from viewer.errors import OpenGLError, SceneError
from viewer.jit.budget import Cancelled

T = TypeVar("T")

CANCELLED = "Cancelled."
_reported: set[str] = set()


def message_for(error: Exception) -> str:
    """What to show in the panel. Even a fault of ours must not take the window with it."""
    if isinstance(error, SceneError | OpenGLError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this."
    message = f"Internal error, please report it: {error!r}"
    if message not in _reported:
        _reported.add(message)
        traceback.print_exception(error)
    return message


class _Task(NamedTuple):
    key: object
    function: Callable[[Batch], Any]
    batch: Batch


class Worker(Generic[T]):
    """Runs one task at a time. Of those that wait, only the latest is kept.

    A task's `key` says what it computes, so asking for the same thing in every frame costs nothing.
    """

    def __init__(self, wake: Callable[[], None]) -> None:
        self.key: object = None  # of the latest task
        self.result: T | None = None  # of the latest task that finished
        self.result_key: object = None
        self.failure = ""  # why the latest task gave no result
        self.idle = threading.Event()
        self.idle.set()
        self._wake = wake
        self._lock = threading.Lock()
        self._waiting: _Task | None = None
        self._running: _Task | None = None
        self._started = 0.0
        self._threads: list[threading.Thread] = []

    @property
    def busy(self) -> bool:
        return not self.idle.is_set()

    @property
    def has_failed(self) -> bool:
        """Whether the latest task ended in an error, so that `result` would mislead."""
        return self.failure not in ("", CANCELLED)

    @property
    def current(self) -> T | None:
        """The result, if it is that of the latest task."""
        with self._lock:
            return self.result if self.result_key == self.key else None

    @property
    def age(self) -> float:
        """For how many seconds the running task has run."""
        return time.perf_counter() - self._started if self.busy else 0.0

    @property
    def batch(self) -> Batch | None:
        running = self._running
        return running.batch if running else None

    def ask(self, key: object, function: Callable[[Batch], T], interrupt: bool = False) -> None:
        with self._lock:
            if key == self.key:
                return
            self.key, self.failure = key, ""
            self._waiting = _Task(key, function, Batch())
            if interrupt and self._running:
                self._running.batch.cancel()
            if not self.busy:
                self.idle.clear()
                self._started = time.perf_counter()
                thread = threading.Thread(target=self._work, name="worker")
                self._threads = [*(t for t in self._threads if t.is_alive()), thread]
                thread.start()

    def interrupt(self) -> None:
        """Stop the running task if a later one waits."""
        with self._lock:
            if self._running and self._waiting:
                self._running.batch.cancel()

    def cancel(self) -> None:
        with self._lock:
            if self.busy:
                self.failure = CANCELLED
            self._waiting = None
            if self._running:
                self._running.batch.cancel()

    def forget(self) -> None:
        """Stop, and run the next task even if it has the last one's key."""
        self.cancel()
        with self._lock:
            self.key = self.result_key = self.result = None
            self.failure = ""

    def join(self) -> None:
        for thread in self._threads:
            thread.join()

    def _work(self) -> None:
        while task := self._next():
            result, failure = None, ""
            try:
                result = task.function(task.batch)
            except Cancelled:
                continue
            except Exception as error:
                failure = message_for(error)
            with self._lock:
                if task.batch.cancelled:
                    continue
                if not failure:
                    self.result, self.result_key = result, task.key
                elif task.key == self.key:
                    self.failure = failure
            self._wake()
        self._wake()

    def _next(self) -> _Task | None:
        with self._lock:
            self._running, self._waiting = self._waiting, None
            self._started = time.perf_counter()
            if self._running is None:
                self.idle.set()
            return self._running
