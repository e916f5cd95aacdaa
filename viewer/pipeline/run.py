"""Draw the frame that a request asks for."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from viewer.errors import SceneError
from viewer.jit.budget import Budget
from viewer.jit.buffers import TooLarge
from viewer.pipeline.advice import advice_on
from viewer.pipeline.frame import Frame
from viewer.pipeline.job import Job
from viewer.pipeline.request import Request

_POLL_SECONDS = 0.02


def run(request: Request, budget: Budget | None = None) -> Frame:
    """Draw one frame. Pass a `Budget(request.steps)` to watch or cancel it from another thread."""
    budget = budget or Budget(request.steps)
    structure, build_seconds = prepared(request, budget)
    started = time.perf_counter()
    job = Job(request.inputs, budget, structure)
    with _working_on(request, budget):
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
    if built := request.built():
        return built
    lock = mesh.derived.setdefault((prepared, method.prepare), threading.Lock())
    with _working_on(request, budget), _holding(lock, budget):
        if built := request.built():
            return built
        options, started = request.build_options, time.perf_counter()
        structure = method.prepare(mesh, options, budget)
        seconds = time.perf_counter() - started
        mesh.derived[method.prepare] = (options, structure, seconds)
        return structure, seconds


@contextmanager
def _working_on(request: Request, budget: Budget) -> Iterator[None]:
    budget.subject = request
    try:
        yield
    except TooLarge as error:
        advice = advice_on(request)
        words = f"{error}.", advice.reason, f"{advice.instead} suits this scene."
        raise SceneError(" ".join(filter(None, words))) from None
    finally:
        budget.subject = None


@contextmanager
def _holding(lock: threading.Lock, budget: Budget) -> Iterator[None]:
    """Waiting for the lock can be cancelled."""
    while not lock.acquire(timeout=_POLL_SECONDS):
        budget.check()
    try:
        yield
    finally:
        lock.release()
