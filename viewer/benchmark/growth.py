"""How much more processor time a method takes on a scene of ten times the size."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from viewer.analysis.batch import Batch
from viewer.analysis.precompile import compile_kernels
from viewer.benchmark.timing import BUILD_ALLOWANCE, Subject, Workload
from viewer.errors import OpenGLError, SceneError
from viewer.jit.compile_events import compilations
from viewer.jit.time_limit import TooSlow, limited
from viewer.pipeline.run import prepared, run
from viewer.rendering import make_request
from viewer.scene import gallery

SCENES = ("cylinder:20000", "fan:20000", "leaves:400")
SIZE = (320, 240)
FRAMES = 3
RUNS = 3
FACTOR = 10


@dataclass
class Growth:
    """Each pair is for the smaller scene and the larger. The names are the keys of the reports."""

    scenes: tuple[str, str]
    triangles: tuple[int, int]
    method: str
    build_seconds: tuple[float, float] | None = None
    build_growth: float | None = None
    frame_seconds: tuple[float, float] | None = None
    frame_growth: float | None = None
    failure: str | None = None


def enlarged(name: str) -> str:
    kind, _, size = name.partition(":")
    if not (gallery.holds(name) and size.isdecimal() and len(size) < 10):
        raise SceneError(f"{name}: --growth needs a built-in scene with its size, as in fan:2000")
    return f"{kind}:{FACTOR * int(size)}"


def growths(
    pairs: Sequence[tuple[Workload, Workload]], subjects: Sequence[Subject], runs: int, batch: Batch
) -> Iterator[Growth]:
    """The two sizes take turns, so that a change in the machine's load affects both."""
    trials = [(pair, subject) for pair in pairs for subject in subjects]
    for done, ((small, large), subject) in enumerate(trials):
        names = small.scene.name, large.scene.name
        batch.reached(f"{names[0]}: {subject.method.name}", done, len(trials))
        counts = len(small.scene.mesh.triangles), len(large.scene.mesh.triangles)
        growth = Growth(names, counts, subject.method.name)
        try:
            compile_kernels(subject.method)
            times = [[_times(w, subject, batch) for w in (small, large)] for _ in range(runs)]
        except (TooSlow, SceneError, OpenGLError) as error:
            growth.failure = str(error).splitlines()[0]
        else:
            builds, frames = ([(a[k], b[k]) for a, b in times] for k in (0, 1))
            growth.frame_seconds, growth.frame_growth = _medians(frames)
            if subject.method.prepare:
                growth.build_seconds, growth.build_growth = _medians(builds)
        yield growth


def _times(workload: Workload, subject: Subject, batch: Batch) -> tuple[float, float]:
    """Processor time on all cores, for a build and for the mean frame."""
    scene, cameras, size, limit = workload
    requests = [
        make_request(scene, c, subject.method, size, options=subject.options) for c in cameras
    ]
    compiled, started = compilations(), time.process_time()
    with limited(budget := batch.budget(), BUILD_ALLOWANCE * limit, "building"):
        prepared(requests[0], budget)
    built = time.process_time()
    for request in requests:
        with limited(budget := batch.budget(), limit, "a frame"):
            run(request, budget)
    times = built - started, (time.process_time() - built) / len(requests)
    scene.mesh.derived.clear()
    return times if compilations() == compiled else _times(workload, subject, batch)


def _medians(pairs: list[tuple[float, float]]) -> tuple[tuple[float, float], float | None]:
    """Windows' processor clock ticks every 15.6 ms, so a short time may read as 0."""
    ratios = [large / small for small, large in pairs if small > 0]
    small, large = map(median, zip(*pairs))
    return (small, large), median(ratios) if ratios else None
