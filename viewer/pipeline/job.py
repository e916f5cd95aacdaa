"""One frame in the making: what a method's `draw` is given, and where it leaves its results."""

import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from viewer.pipeline.budget import Budget
from viewer.pipeline.canvas import Canvas, clear, resolve
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.depth import depth_format, quantised
from viewer.pipeline.explanation import Explanation
from viewer.pipeline.frame import Frame
from viewer.pipeline.project import project
from viewer.pipeline.request import Request
from viewer.pipeline.screen import CLIPPED, CULLED, OUTSIDE, Screen
from viewer.pipeline.shade import make_shader, pack
from viewer.pipeline.styles import style_records
from viewer.pipeline.threads import in_parallel

# What the shared stages count, beside each method's own counters.
PIPELINE_COUNTERS = {
    "triangles": "triangles in the scene",
    "outside": "triangles wholly outside the frustum",
    "culled": "triangles removed by the back-face test",
    "clipped": "triangles cut by the near or far plane, or far outside the picture",
    "pixels": "pixels that show a polygon",
    "memory": "bytes of its own buffers and structures that it must hold at once, on one thread",
}
_POLL_SECONDS = 0.02


class Job:
    def __init__(self, request: Request, budget: Budget, prepared: Any = None) -> None:
        self.request = request
        self.budget = budget
        self.prepared = prepared
        self.mesh = request.scene.mesh
        self.view = request.view
        self.options = request.options
        self.state = request.method.obeyed(request.state)
        self.shader = make_shader(self.view, style_records(request.states, self.mesh, self.view))
        self.area = Area(0, 0, *request.size)
        self.counters: Counter[str] = Counter(dict.fromkeys(request.method.counters, 0))
        self.counters["triangles"] = len(self.mesh.triangles)
        self.explanation: Explanation | None = None
        self.seconds: float | None = None  # set by a method that must time itself

    @property
    def stepping(self) -> bool:
        """Whether the frame was asked for at a step, and at least one was taken: explain it."""
        return self.budget.limit is not None and self.budget.taken > 0

    @cached_property
    def canvas(self) -> Canvas:
        """Cleared buffers, made on first use."""
        shape = (self.view.height, self.view.width)
        # One block: an allocator hands a large one back without new page faults.
        shown, depth, color = np.empty((3, *shape), np.int32)
        canvas = Canvas(
            shown,
            depth.view(np.float32),
            color.view(np.uint32),
            np.zeros(shape if self.request.heat else (0, 0), np.int32),
            any(state.blend for state in self.request.states),
            pack(self.state.background, 1.0),
            float(quantised(depth_format(self.state.depth_bits), self.state.clear_depth)),
        )
        in_parallel(lambda band: clear(canvas, band), bands(self.area))
        return canvas

    def project(self, keep_corners: bool = False) -> Screen:
        """Run the geometry stage."""
        screen = project(self.mesh, self.shader, keep_corners)
        for name, fate in (("outside", OUTSIDE), ("culled", CULLED), ("clipped", CLIPPED)):
            self.counters[name] = int(np.count_nonzero(screen.fates == fate))
        self.budget.check()
        return screen

    def count(self, works: np.ndarray) -> None:
        """Add up the method's counters in the records that `budget.run` returned."""
        for name in works.dtype.names or ():
            if name in self.request.method.counters:
                self.counters[name] += int(works[name].sum())

    def count_memory(self, *held: object) -> None:
        self.counters["memory"] += bytes_in(held)

    def resolve(self, screen: Screen, color: bool = True, depth: bool = True) -> None:
        """Turn the screen triangles in `canvas.shown` into polygons, colours and depths.

        Pass False for a buffer that the method has filled itself.
        """
        canvas = self.canvas
        color = color and not canvas.blending
        covered: list[int] = []
        in_parallel(
            lambda band: covered.append(resolve(canvas, self.shader, screen, band, color, depth)),
            bands(self.area),
        )
        self.counters["pixels"] = sum(covered)


def bytes_in(held: object) -> int:
    """The size of an array, or of all those in a tuple, however deep."""
    if isinstance(held, tuple):
        return sum(map(bytes_in, held))
    return held.nbytes if isinstance(held, np.ndarray) else 0


def run(request: Request, budget: Budget | None = None) -> Frame:
    """Draw one frame. Pass a `Budget(request.steps)` to watch or cancel it from another thread."""
    budget = budget or Budget(request.steps)
    structure, build_seconds = prepared(request, budget)
    started = time.perf_counter()
    job = Job(request, budget, structure)
    request.method.draw(job)
    canvas = job.canvas
    return Frame(
        color=canvas.color.view(np.uint8).reshape(*canvas.color.shape, 4),
        depth=canvas.depth,
        face=canvas.shown,
        counters={name: int(count) for name, count in job.counters.items()},
        steps=budget.taken,
        seconds=job.seconds or time.perf_counter() - started,
        build_seconds=build_seconds,
        heat=canvas.heat if request.heat else None,
        explanation=job.explanation,
    )


def prepared(request: Request, budget: Budget) -> tuple[Any, float]:
    """The method's view-independent structure, and the seconds that building it took.

    A mesh keeps the latest structure for each way of preparing. Of threads that need the
    same one, the first builds it and the others wait.
    """
    method, mesh = request.method, request.scene.mesh
    if method.prepare is None:
        return None, 0.0
    options = {o.name: request.options[o.name] for o in method.options if o.rebuilds}
    kept = mesh.derived.get(method.prepare)
    if kept is None or kept[0] != options:
        lock = mesh.derived.setdefault((prepared, method.prepare), threading.Lock())
        with _holding(lock, budget):
            kept = mesh.derived.get(method.prepare)
            if kept is None or kept[0] != options:
                started = time.perf_counter()
                structure = method.prepare(mesh, options, budget)
                seconds = time.perf_counter() - started
                kept = mesh.derived[method.prepare] = (options, structure, seconds)
    return kept[1], kept[2]


@contextmanager
def _holding(lock: threading.Lock, budget: Budget) -> Iterator[None]:
    """Waiting for the lock can be cancelled."""
    while not lock.acquire(timeout=_POLL_SECONDS):
        budget.check()
    try:
        yield
    finally:
        lock.release()
