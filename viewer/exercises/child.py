"""The process in which a user's `draw(triangles, frame)` runs, and the objects that it is given.

This file runs as a script and imports nothing from the viewer, so that it starts fast. Each message
is one line of JSON, followed by the raw bytes that it announces.

    in    {"path", "bytes"}, source      once
    in    {"bytes", ...}, data           for each request; for a frame, the triangles' rows
    out   {"done", "place"}              as it starts, and now and then while it works
    out   {"cause", "place"}             if it failed, or else
    out   {"bytes"}, answer              for a frame, the ids and the depths

`textbook_child` serves the other form of `draw` in the same way.
What `Corner`, `Triangle` and `Frame` offer is public: docs/your-own-method.md describes it.
"""

import faulthandler
import io
import json
import operator
import os
import sys
import threading
import traceback
import types
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple

import numpy as np

ROW = 12  # float64s for each triangle: three corners, then its colour
REPORT_SECONDS = 0.05
UNWRITTEN = "left to write: "
Place = tuple[str, int]  # a file and a line


class Corner(NamedTuple):
    x: float
    y: float
    z: float


@dataclass(frozen=True, slots=True, eq=False)
class Triangle:
    corners: tuple[Corner, Corner, Corner]
    id: int
    color: tuple[float, float, float]


class Mistake(Exception):
    """The function broke the rules of the interface."""


class Frame:
    __slots__ = ("_count", "depth", "height", "id", "width")
    _count: int
    width: int
    height: int
    id: np.ndarray
    depth: np.ndarray

    def __init__(self, width: int, height: int, count: int) -> None:
        for name, value in (("width", width), ("height", height), ("_count", count)):
            object.__setattr__(self, name, value)
        self.id = np.full((height, width), -1, np.int64)
        self.depth = np.ones((height, width))

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in ("id", "depth"):
            raise Mistake(f"frame.{name} cannot be set: write to frame.id or frame.depth")
        array = np.asanyarray(value)
        self._check(name, array)
        object.__setattr__(self, name, array)

    def __repr__(self) -> str:
        return f"<frame {self.width}x{self.height}>"

    def _check(self, name: str, array: np.ndarray) -> None:
        shape = (self.height, self.width)
        if array.shape != shape:
            raise Mistake(f"frame.{name} must have the shape {shape}, not {array.shape}")
        check_values(name, array, self._count)


def check_values(name: str, values: np.ndarray, count: int) -> None:
    """Refuse what may not stand in `frame.id` or `frame.depth`, given `count` triangles."""
    if values.dtype.kind not in "iuf":
        raise Mistake(f"frame.{name} must hold numbers, not {values.dtype.name}")
    if np.isnan(values).any():
        raise Mistake(f"frame.{name} holds NaN")
    if name == "id":
        bad = values[(values < -1) | (values >= count) | (values != np.floor(values))]
        if bad.size:
            valid = f"ids run from 0 to {count - 1}" if count else "there are no triangles"
            raise Mistake(f"frame.id holds {bad[0]}, but {valid}, and -1 is the background")


class Triangles(list[Triangle]):
    """A list that can tell how far the first loop over it has come."""

    _loop: Iterator[Triangle] | None = None

    def __iter__(self) -> Iterator[Triangle]:
        loop = super().__iter__()
        self._loop = self._loop or loop
        return loop

    def _done(self) -> int:
        """0 if unknown: a loop that has ended may only have sorted them."""
        left = operator.length_hint(self._loop) if self._loop else 0
        return len(self) - left if left else 0


def triangles_from(rows: np.ndarray) -> Triangles:
    return Triangles(
        Triangle((Corner(*a), Corner(*b), Corner(*c)), number, tuple(color))
        for number, (a, b, c, color) in enumerate(rows.reshape(-1, 4, 3).tolist())
    )


class Server:
    """Answers the viewer's requests by running the user's file."""

    signature = ""

    def __init__(self, path: str, source: bytes) -> None:
        self.path, self.source = path, source
        self.function: Callable[..., Any] | None = None

    def answer(self, request: dict[str, Any], data: bytes) -> bytes:
        raise NotImplementedError

    def done(self) -> int:
        return 0

    def load(self) -> Callable[..., Any]:
        module = sys.modules["user_method"] = types.ModuleType("user_method")
        module.__file__ = self.path
        exec(compile(self.source, self.path, "exec"), vars(module))
        function = vars(module).get("draw")
        if not callable(function):
            raise Mistake(f"it must define a function {self.signature}")
        self.function = function
        return function

    def failure(self, error: BaseException) -> dict[str, object]:
        place = self.own_place(reversed(list(traceback.walk_tb(error.__traceback__))))
        code = getattr(self.function, "__code__", None)
        if place is None and code and self._owns(code.co_filename):
            place = (code.co_filename, code.co_firstlineno)
        if isinstance(error, Mistake):
            cause = str(error)
        elif isinstance(error, NotImplementedError) and str(error):
            cause = f"{UNWRITTEN}{error}"
        elif isinstance(error, SystemExit):
            cause = f"it called exit({'' if error.code is None else repr(error.code)})"
        elif isinstance(error, SyntaxError) and error.lineno and self._owns(error.filename or ""):
            place, cause = (
                (str(error.filename), error.lineno),
                f"{type(error).__name__}: {error.msg}",
            )
        else:
            cause = traceback.format_exception_only(error)[-1].strip()
        return {"cause": cause[:500], "place": place}

    def own_place(self, stack: Iterable[tuple[types.FrameType, int]]) -> Place | None:
        """The first of these calls that is in the user's file, or in a module beside it."""
        places = ((call.f_code.co_filename, line) for call, line in stack)
        return next((place for place in places if place[1] and self._owns(place[0])), None)

    def _owns(self, file: str) -> bool:
        return os.path.dirname(file) == os.path.dirname(self.path) and file != __file__


class FrameServer(Server):
    signature = "draw(triangles, frame)"
    triangles = Triangles()

    def done(self) -> int:
        return self.triangles._done()

    def answer(self, request: dict[str, Any], data: bytes) -> bytes:
        frame = self._draw(np.frombuffer(data).reshape(-1, ROW), *request["size"])
        return np.asarray(frame.id, np.int32).tobytes() + np.asarray(frame.depth, float).tobytes()

    def _draw(self, rows: np.ndarray, width: int, height: int) -> Frame:
        function = self.function or self.load()
        self.triangles, frame = triangles_from(rows), Frame(width, height, len(rows))
        result = function(self.triangles, frame)
        try:
            frame._check("id", frame.id)
            frame._check("depth", frame.depth)
        except Mistake:
            # Checking every write is slow, so only now run it again to find the line.
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                function(triangles_from(rows), _watched(Frame(width, height, len(rows))))
            raise
        if result is not None and result is not frame and len(rows) and (frame.id < 0).all():
            kind = type(result).__name__
            raise Mistake(f"draw must fill frame.id, but it left that empty and returned: {kind}")
        return frame


def _watched(frame: Frame) -> Frame:
    """Make the frame's arrays refuse a bad value as it is written."""
    buffers = {"id": frame.id, "depth": frame.depth}

    class Watched(np.ndarray):
        def __setitem__(self, key: Any, value: Any) -> None:
            super().__setitem__(key, value)
            for name, buffer in buffers.items():
                if np.may_share_memory(self, buffer):
                    check_values(name, np.asarray(self[key]), frame._count)

    frame.id, frame.depth = frame.id.view(Watched), frame.depth.view(Watched)
    return frame


def send(pipe: BinaryIO, message: dict[str, object], *blocks: bytes) -> None:
    pipe.writelines([json.dumps(message).encode(), b"\n", *blocks])
    pipe.flush()


def _report(server: Server, replies: BinaryIO, finished: threading.Event) -> None:
    while not finished.wait(REPORT_SECONDS):
        call = sys._current_frames()[threading.main_thread().ident or 0]
        place = server.own_place(traceback.walk_stack(call))
        send(replies, {"done": server.done(), "place": place})


def _answer(server: Server, request: dict[str, Any], data: bytes, replies: BinaryIO) -> None:
    send(replies, {"done": 0, "place": None})
    finished = threading.Event()
    reporter = threading.Thread(target=_report, args=(server, replies, finished), daemon=True)
    reporter.start()
    answer = b""
    try:
        answer = server.answer(request, data)
        message: dict[str, object] = {"bytes": len(answer)}
    except BaseException as error:
        message = server.failure(error)
    finished.set()
    reporter.join()
    sys.stderr.flush()
    send(replies, message, answer)


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Keep the pipes to the viewer away from `input` and `print`, also in C."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
    os.dup2(sys.stderr.fileno(), 1)
    sys.stdout = sys.stderr
    return requests, replies


def serve(kind: type[Server]) -> None:
    requests, replies = _take_pipes()
    faulthandler.enable(replies, all_threads=False)  # the viewer reads the line of a crash from it
    server = None
    for line in requests:
        message = json.loads(line)
        data = requests.read(message["bytes"])
        if server is None:
            server = kind(message["path"], data)
            sys.argv = [server.path]
            sys.path.insert(0, os.path.dirname(server.path))
        else:
            _answer(server, message, data, replies)


if __name__ == "__main__":
    serve(FrameServer)
