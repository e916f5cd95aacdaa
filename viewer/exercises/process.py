"""Run a user's file in a process of its own, where a loop can be stopped and a crash harms nothing.

This guards against accidents. It is no sandbox: the file can do whatever its user can.
"""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.exercises import child as script
from viewer.exercises.child import Mistake, Place, check_values, send
from viewer.files import read_bytes
from viewer.text import one_line

MAX_SOURCE_BYTES = 16 << 20
_POLL_SECONDS = 0.01
_LONGEST_MESSAGE = 1 << 16

# A child that is stuck in C cannot notice that the viewer has died, so a second process waits for
# the end of a pipe from the viewer, and then kills it.
_GUARD = """
import os, sys
sys.stdin.read()
getattr(os, "killpg", os.kill)(int(sys.argv[1]), 9)
"""


class ProgramError(SceneError):
    """A failure of the user's code, as opposed to one of finding or starting it."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class Drawing(NamedTuple):
    """What the function left in its frame, checked."""

    ids: np.ndarray  # (h, w) int32: a row of the triangles that it was given, or -1
    depth: np.ndarray  # (h, w) float64, anything but NaN

    @property
    def keeps_depth(self) -> bool:
        return bool(self.depth.min() != self.depth.max())


class Program:
    """One version of a user's file. Its process starts with the first frame, and then stays."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        try:
            self._source = read_bytes(self.path, MAX_SOURCE_BYTES)
        except ValueError as error:  # a SceneError, or a null character in the name
            raise SceneError(f"{self.path}: {error}") from None
        self._file = os.path.realpath(path)
        self._lock = threading.Lock()
        self._child: _Child | None = None
        self._place: Place | None = None

    def draw(
        self, rows: np.ndarray, size: tuple[int, int], waiting: Callable[[int], object]
    ) -> Drawing:
        """Call the file's `draw` on (n, 12) rows of corners and colour.

        Meanwhile `waiting` is told how many triangles are done. To stop the code, it raises.
        """
        while not self._lock.acquire(timeout=_POLL_SECONDS):
            waiting(0)
        try:
            outcome = self._exchange(rows, size, waiting)
        except BaseException:
            self._stop()
            raise
        finally:
            self._lock.release()
        if not isinstance(outcome, Drawing):
            raise self._error(outcome.cause, outcome.place)
        return outcome

    def close(self) -> None:
        """End the process, unless it is drawing. A later frame would start another."""
        if self._lock.acquire(blocking=False):
            self._stop()
            self._lock.release()

    def stopped(self, cause: str) -> ProgramError:
        """An error at the line that was last seen running."""
        return self._error(cause, self._place)

    def _exchange(
        self, rows: np.ndarray, size: tuple[int, int], waiting: Callable[[int], object]
    ) -> "Drawing | _Failure":
        if self._child is None or self._child.process.poll() is not None:
            self._stop()
            self._child = _Child(self._file, self._source)
        child, self._place = self._child, None
        exchange = _Exchange(child, rows, size)
        exchange.start()
        while exchange.is_alive():
            self._place = exchange.place
            waiting(exchange.done)
            if child.process.poll() is not None:
                _kill(child.process)  # whatever it has forked would hold the pipe open
            exchange.join(_POLL_SECONDS)
        if exchange.outcome is None:
            failure = child.post_mortem(exchange.last_words)
            self._stop()
            return failure
        return exchange.outcome

    def _stop(self) -> None:
        if self._child:
            self._child.stop()
        self._child = None

    def _error(self, cause: str, place: Place | None) -> ProgramError:
        if place is None:
            return ProgramError(f"{self.path}: {one_line(cause)}")
        file, line = place
        path, source = self.path, self._source
        if file != self._file:
            path, source = Path(file), b""
            with suppress(SceneError):
                source = read_bytes(path, MAX_SOURCE_BYTES)
        text = b"".join(source.splitlines()[line - 1 : line]).decode("utf-8-sig", "replace").strip()
        message = f"{path}, line {line}: {one_line(cause)}\n    {one_line(text[:200])}"
        return ProgramError(message.rstrip(), line if file == self._file else None)


class _Failure(NamedTuple):
    cause: str
    place: Place | None = None


class _Child:
    def __init__(self, file: str, source: bytes) -> None:
        self.file = file
        self.unsent: bytes | None = source
        started: list[subprocess.Popen[bytes]] = []
        self.stop = weakref.finalize(self, _end, started)
        # -B: bytecode of the user's modules could go stale. -P: this folder is not theirs.
        self.process = _python("-B", "-P", script.__file__, stdout=subprocess.PIPE)
        started.append(self.process)
        quiet = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
        started.append(_python("-I", "-S", "-c", _GUARD, str(self.process.pid), **quiet))

    def post_mortem(self, last_words: bytes) -> _Failure:
        try:
            code = self.process.wait(1.0)
        except subprocess.TimeoutExpired:
            return _Failure("it broke its connection to the viewer")
        file = re.escape(self.file.encode("ascii", "backslashreplace"))
        found = re.search(rb'File "%s", line (\d+)' % file, last_words)
        place = (self.file, int(found[1])) if found else None
        if code < 0:
            return _Failure(f"Python crashed ({signal.strsignal(-code)})", place)
        # Windows has no signals to end by, but `faulthandler` names the cause.
        if cause := re.search(rb"(?:Fatal Python error|Windows fatal exception): (.+)", last_words):
            return _Failure(f"Python crashed ({cause[1].decode(errors='replace').strip()})", place)
        return _Failure(f"Python ended with exit code {code} before draw returned", place)


class _Exchange(threading.Thread):
    """One frame's traffic. It has a thread, since Windows cannot wait on a pipe with a timeout."""

    def __init__(self, child: _Child, rows: np.ndarray, size: tuple[int, int]) -> None:
        super().__init__(name="own method", daemon=True)
        self._child, self._rows, self._size = child, rows, size
        self.done = 0
        self.place: Place | None = None
        self.outcome: Drawing | _Failure | None = None  # stays None if the child breaks down
        self.last_words = b""

    def run(self) -> None:
        child, (width, height) = self._child, self._size
        pipes: Any = child.process
        with suppress(OSError, ValueError, TypeError, KeyError, Mistake):
            if child.unsent is not None:
                send(pipes.stdin, {"path": child.file, "bytes": len(child.unsent)}, child.unsent)
                child.unsent = None
            request: dict[str, object] = {
                "count": len(self._rows),
                "width": width,
                "height": height,
            }
            send(pipes.stdin, request, self._rows.astype(float, copy=False).tobytes())
            self.outcome = self._listen(pipes.stdout)

    def _listen(self, replies: Any) -> Drawing | _Failure | None:
        while line := replies.readline(_LONGEST_MESSAGE):
            if not line.startswith(b"{"):
                self.last_words = (self.last_words + line)[:_LONGEST_MESSAGE]
                continue
            message = json.loads(line)
            if "drawn" in message:
                return self._read_drawing(replies)
            place = message["place"] and (str(message["place"][0]), int(message["place"][1]))
            if "cause" in message:
                return _Failure(str(message["cause"]), place)
            self.done, self.place = min(int(message["done"]), len(self._rows)), place
        return None

    def _read_drawing(self, replies: Any) -> Drawing:
        width, height = self._size
        ids = np.frombuffer(replies.read(4 * width * height), np.int32).reshape(height, width)
        depth = np.frombuffer(replies.read(8 * width * height)).reshape(height, width)
        # The child has checked these, but kernels index with them, so trust nothing.
        check_values("id", ids, len(self._rows))
        check_values("depth", depth, len(self._rows))
        return Drawing(ids, depth)


def _python(*arguments: str, **streams: Any) -> "subprocess.Popen[bytes]":
    """Start Python in a group of its own, out of reach of the terminal's Ctrl-C."""
    try:
        return subprocess.Popen(
            [sys.executable, *arguments],
            stdin=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},  # its pool is slow to start
            start_new_session=os.name == "posix",
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            **streams,
        )
    except OSError as error:
        raise SceneError(f"cannot start {sys.executable}: {error.strerror or error}") from None


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


def _end(processes: "list[subprocess.Popen[bytes]]") -> None:
    for process in processes:
        _kill(process)
    for process in processes:
        process.wait()
        for pipe in (process.stdin, process.stdout):
            with suppress(OSError):
                if pipe:
                    pipe.close()
