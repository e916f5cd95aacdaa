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
from typing import Any, NamedTuple, TypeVar

from viewer.errors import SceneError
from viewer.exercises import child as script
from viewer.exercises.child import UNWRITTEN, Place, send
from viewer.exercises.form import form_of
from viewer.exercises.time_limit import TimeLimit
from viewer.files import read_bytes
from viewer.text import one_line

T = TypeVar("T")

MAX_SOURCE_BYTES = 16 << 20
_POLL_SECONDS = 0.01
_LONGEST_MESSAGE = 1 << 16
_ROOT = Path(__file__).parents[2]

# It must import this very viewer, whatever else is installed.
_TEXTBOOK = """
import sys
sys.path.insert(0, sys.argv[1])
import viewer
del sys.path[0]
from viewer.exercises.textbook_child import main
main()
"""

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


class OutOfTime(ProgramError):
    pass


class Unwritten(ProgramError):
    """It has come to a part that a starter leaves to write."""


class Program:
    """One version of a user's file. Its process starts with the first request, and then stays."""

    def __init__(self, path: str | os.PathLike[str], source: bytes | None = None) -> None:
        self.path = Path(path)
        try:
            self.source = read_bytes(self.path, MAX_SOURCE_BYTES) if source is None else source
        except ValueError as error:  # a SceneError, or a null character in the name
            raise SceneError(f"{self.path}: {error}") from None
        self.form = form_of(self.source)
        self._file = os.path.realpath(path)
        self._lock = threading.Lock()
        self._child: _Child | None = None

    def afresh(self) -> "Program":
        """The same code, in a process that remembers nothing."""
        return Program(self.path, self.source)

    def ask(
        self,
        request: dict[str, object],
        data: bytes,
        read: Callable[[bytes], T],
        waiting: Callable[[int], object] = lambda _: None,
        seconds: float | None = None,
    ) -> T:
        """Have the process answer within `seconds` of processor time, and `read` its answer.

        Meanwhile `waiting` is told how many triangles are done. To stop the code, it raises.
        """
        while not self._lock.acquire(timeout=_POLL_SECONDS):
            waiting(0)
        try:
            if self._child is None or self._child.process.poll() is not None:
                self._stop()
                self._child = _Child(self._file, self.source, self.form.is_textbook)
            outcome = self._await(_Exchange(self._child, request, data, read), waiting, seconds)
        except BaseException:
            self._stop()
            raise
        finally:
            self._lock.release()
        if isinstance(outcome, _Failure):
            raise self.error(*outcome)
        return outcome

    def close(self) -> None:
        """End the process, unless it is at work. A later request would start another."""
        if self._lock.acquire(blocking=False):
            self._stop()
            self._lock.release()

    def _await(
        self, exchange: "_Exchange", waiting: Callable[[int], object], seconds: float | None
    ) -> Any:
        child = exchange.child
        limit = seconds and TimeLimit(child.process.pid, seconds)
        exchange.start()
        while exchange.is_alive():
            waiting(exchange.done)
            if limit and (cause := limit.exceeded(exchange.has_begun)):
                raise self.error(cause, exchange.place, OutOfTime)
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

    def error(
        self, cause: str, place: Place | None, kind: type[ProgramError] = ProgramError
    ) -> ProgramError:
        if place is None:
            return kind(f"{self.path}: {one_line(cause)}")
        file, line = place
        path, source = self.path, self.source
        if file != self._file:
            path, source = Path(file), b""
            with suppress(SceneError):
                source = read_bytes(path, MAX_SOURCE_BYTES)
        text = b"".join(source.splitlines()[line - 1 : line]).decode("utf-8-sig", "replace").strip()
        if cause.startswith(UNWRITTEN):  # its line would say the same again
            kind, text = Unwritten, ""
        message = f"{path}, line {line}: {one_line(cause)}\n    {one_line(text[:200])}"
        return kind(message.rstrip(), line if file == self._file else None)


class _Failure(NamedTuple):
    cause: str
    place: Place | None = None


class _Child:
    def __init__(self, file: str, source: bytes, is_textbook: bool) -> None:
        self.file = file
        self.unsent: bytes | None = source
        started: list[subprocess.Popen[bytes]] = []
        self.stop = weakref.finalize(self, _end, started)
        # -B: bytecode of the user's modules could go stale. -P: this folder is not theirs.
        start = ["-c", _TEXTBOOK, str(_ROOT)] if is_textbook else [script.__file__]
        self.process = _python("-B", "-P", *start, stdout=subprocess.PIPE)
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
    """One request's traffic. It has a thread, as Windows cannot wait on a pipe with a timeout."""

    def __init__(
        self, child: _Child, request: dict[str, object], data: bytes, read: Callable[[bytes], Any]
    ) -> None:
        super().__init__(name="own method", daemon=True)
        self.child, self._request, self._data, self._read = child, request, data, read
        self.has_begun = False
        self.done = 0
        self.place: Place | None = None
        self.outcome: Any = None  # stays None if the child breaks down
        self.last_words = b""

    def run(self) -> None:
        child = self.child
        pipes: Any = child.process
        with suppress(Exception):  # a closed pipe, or any nonsense in it
            if child.unsent is not None:
                send(pipes.stdin, {"path": child.file, "bytes": len(child.unsent)}, child.unsent)
                child.unsent = None
            send(pipes.stdin, {**self._request, "bytes": len(self._data)}, self._data)
            self.outcome = self._listen(pipes.stdout)

    def _listen(self, replies: Any) -> Any:
        while line := replies.readline(_LONGEST_MESSAGE):
            if not line.startswith(b"{"):
                self.last_words = (self.last_words + line)[:_LONGEST_MESSAGE]
                continue
            message = json.loads(line)
            if "bytes" in message:
                return self._read(replies.read(message["bytes"]))
            place = message["place"] and (str(message["place"][0]), int(message["place"][1]))
            if "cause" in message:
                return _Failure(str(message["cause"]), place)
            self.has_begun, self.done, self.place = True, int(message["done"]), place or self.place
        return None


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
