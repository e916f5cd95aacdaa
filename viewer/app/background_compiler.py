"""Compile the other methods while the window has nothing to do.

Numba holds the GIL and one lock for all its work, so this takes a process of its own. That fills
the disk cache, from which the window loads. The window itself compiles what it needs at once.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress

from viewer.analysis.precompile import parts_by_likelihood
from viewer.jit.disk_cache import not_compiled

_POLL_SECONDS = 0.1
_CHILD = """
import json, sys
sys.path[:] = json.loads(sys.argv[1])
from viewer.analysis.precompile import compile_parts
for line in sys.stdin:
    compile_parts([line.strip()])
    print(flush=True)
"""


class BackgroundCompiler:
    def __init__(self, is_idle: Callable[[], bool], in_use: Callable[[], Iterable[str]]) -> None:
        self.done: list[str] = []
        self._is_idle, self._in_use = is_idle, in_use
        self._process: subprocess.Popen[str] | None = None
        self._stopped, self._lock = threading.Event(), threading.Lock()
        self._thread = threading.Thread(target=self._work, name="compiler", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        with self._lock:
            self._stopped.set()
            if self._process:
                self._process.kill()
        if self._thread.is_alive():
            self._thread.join()

    def _work(self) -> None:
        with suppress(OSError):  # then each method compiles when it is first used
            if self._wait_until_idle() and (parts := not_compiled(parts_by_likelihood())):
                with self._lock:
                    if self._stopped.is_set():
                        return
                    self._process = _start_process()
                with self._process:
                    self._hand_over(parts, self._process)

    def _hand_over(self, parts: list[str], process: "subprocess.Popen[str]") -> None:
        assert process.stdin
        while parts and self._wait_until_idle():
            # A method in use has drawn by now, but its steps and options have kernels too.
            part = next((name for name in self._in_use() if name in parts), parts[0])
            parts.remove(part)
            print(part, file=process.stdin, flush=True)
            if not self._answer_of(process):
                return
            self.done.append(part)

    def _answer_of(self, process: "subprocess.Popen[str]") -> str:
        """Even the lowest priority slows the other cores a little, so the process also pauses."""
        assert process.stdout
        with ThreadPoolExecutor(1) as reader:
            answer = reader.submit(process.stdout.readline)
            while not wait([answer], _POLL_SECONDS).done:
                if not self._is_idle():
                    with _paused(process.pid):
                        self._wait_until_idle()
            return answer.result()

    def _wait_until_idle(self) -> bool:
        """Returns False if the window closes first."""
        while not self._stopped.wait(_POLL_SECONDS):
            if self._is_idle():
                return True
        return False


@contextmanager
def _paused(pid: int) -> Iterator[None]:
    import psutil  # only now, as most starts of the window have nothing to compile

    family = []
    with suppress(psutil.Error):
        top = psutil.Process(pid)
        # On Windows, a virtual environment's Python only starts the real one.
        family = [top, *top.children()] if sys.platform == "win32" else [top]
        for process in family:
            process.suspend()
    try:
        yield
    finally:
        for process in family:
            with suppress(psutil.Error):
                process.resume()


def _start_process() -> "subprocess.Popen[str]":
    """At the lowest priority that the system has."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.IDLE_PRIORITY_CLASS | subprocess.CREATE_NO_WINDOW
    process = subprocess.Popen(
        [sys.executable, "-c", _CHILD, json.dumps(list(map(str, sys.path)))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        creationflags=flags,
        # If the window dies while it is paused, the system ends a group that is left so.
        process_group=None if sys.platform == "win32" else 0,
    )
    if sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, 19)
            if sys.platform == "linux":
                os.sched_setscheduler(process.pid, os.SCHED_IDLE, os.sched_param(0))
    return process
