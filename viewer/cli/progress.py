"""Watch a command: show its progress, say when it compiles or is slow, and stop it on Ctrl-C."""

import shutil
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import Any

from viewer.analysis.batch import Batch
from viewer.cli.console import say, write_status
from viewer.jit.compile_events import compilations
from viewer.pipeline.advice import Advice
from viewer.text import printable

COMPILING = "compiling kernels; this is needed only the first time that each is used"
_PATIENCE = 0.5  # seconds before progress is worth showing
_BAR = 20
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def watched(advises: bool = True) -> Iterator[Batch]:
    """Yield the batch to work with. Print the report after the block, not within it.

    The work stays on the main thread, where macOS wants OpenGL contexts made. Python handles no
    signal there while a kernel runs, so a second thread hears of it and cancels the batch.
    """
    watcher = _Watcher(advises)
    with ExitStack() as stack:
        ear, mouth = map(stack.enter_context, socket.socketpair())
        mouth.setblocking(False)
        thread = threading.Thread(target=watcher.watch, args=(ear,), daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(mouth.close)
        if threading.current_thread() is threading.main_thread():
            stack.enter_context(_signals_sent_to(mouth))
        stack.enter_context(redirect_stdout(sys.stderr))  # a user's method may print
        try:
            yield watcher.batch
        except Exception:
            if watcher.batch.cancelled:  # an interrupted compiler fails in ways of its own
                raise KeyboardInterrupt from None
            raise


@contextmanager
def _signals_sent_to(mouth: socket.socket) -> Iterator[None]:
    def quietly(unraisable: Any) -> None:
        if not isinstance(unraisable.exc_value, KeyboardInterrupt):
            hook(unraisable)

    # An interrupt that lands in one of the compiler's callbacks would be printed, not raised.
    hook, sys.unraisablehook = sys.unraisablehook, quietly
    descriptor = signal.set_wakeup_fd(mouth.fileno())
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, on_terminate)
        signal.set_wakeup_fd(descriptor)
        sys.unraisablehook = hook


class _Watcher:
    def __init__(self, advises: bool) -> None:
        self.batch = Batch()
        self._advises = advises
        self._advised: set[Advice] = set()
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._compilations: int | None = compilations()  # None once it has been mentioned
        self._shown = ""

    def watch(self, ear: socket.socket) -> None:
        """Run until the other end of `ear` is closed."""
        started = time.monotonic()
        ear.settimeout(0.1)
        while True:
            try:
                signals = ear.recv(64)
            except TimeoutError:
                self._mention_compiling()
                self._mention_slowness()
                if time.monotonic() - started > _PATIENCE:
                    self._show(self._status(time.monotonic() - started))
                continue
            if not signals:
                self._mention_compiling()
                return self._show("")
            if any(number in _STOP_SIGNALS for number in signals):
                self.batch.cancel()

    def _mention_compiling(self) -> None:
        if self._compilations not in (None, compilations()):
            self._compilations = None
            self._show("")
            say(COMPILING)

    def _mention_slowness(self) -> None:
        """Once for each reason. A pipe shows no progress, so it hears even without a reason."""
        advice = self.batch.advice if self._advises else None
        if advice is None or advice in self._advised:
            return
        is_known = any(advice.method == earlier.method for earlier in self._advised)
        if advice.reason or not (self._on_terminal or is_known):
            self._advised.add(advice)
            self._show("")
            say(advice.text if advice.reason else f"{advice.method} is still at work")

    def _status(self, seconds: float) -> str:
        share, bar = self.batch.progress, ""
        if share is not None:
            bar = f"[{'#' * round(share * _BAR):.<{_BAR}}] {share:4.0%}  "
        return f"{bar}{seconds:.0f} s  {printable(self.batch.stage)}"

    def _show(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        if self._on_terminal and line != self._shown:
            write_status(f"\r{line:<{len(self._shown)}}\r")
            self._shown = line
