"""Time the methods beside their peers, with a new camera for each frame."""

import math
import time
import tracemalloc
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple

import numpy as np

from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture
from viewer.analysis.precompile import compile_kernels
from viewer.analysis.survey import TIME_LIMIT, wrong_pixels
from viewer.analysis.verdict.judge import Judge
from viewer.benchmark.peers import Peer, peer_of, peers_for
from viewer.errors import OpenGLError, SceneError
from viewer.jit.budget import Budget
from viewer.jit.compile_events import working_clock
from viewer.jit.time_limit import TooSlow, limited
from viewer.methods import registry
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.pipeline.run import prepared, run
from viewer.rendering import make_request
from viewer.scene.camera import Camera, axes, distance
from viewer.scene.options import Options
from viewer.scene.scene import Scene
from viewer.scene.turning import turned

SIZE = (1024, 768)
FRAMES = 15
BUILD_ALLOWANCE = 10  # times a frame's time limit
_FILL = 0.97  # of the picture's width or height


class Subject(NamedTuple):
    method: Method
    options: Options


class Workload(NamedTuple):
    """The frames that every method draws."""

    scene: Scene
    cameras: Sequence[Camera]
    size: tuple[int, int] = SIZE
    time_limit: float = TIME_LIMIT  # for one frame; also, no more frames are begun after it


@dataclass
class Result:
    """What could not be measured is None. The fields' names are the keys of the reports."""

    scene: str
    triangles: int
    width: int
    height: int
    method: str
    is_peer: bool = False
    options: Options = field(default_factory=dict)
    build_seconds: float | None = None
    frame_seconds: float | None = None  # the median
    frames: int = 0
    peer: str | None = None
    peer_seconds: float | None = None  # the median of frames drawn in turn with the method's
    ratio: float | None = None
    structure_bytes: int | None = None  # kept between frames
    peak_bytes: int | None = None  # during a frame, with the structure and the picture
    wrong_pixels: int | None = None
    counters: Mapping[str, int] = field(default_factory=dict)
    failure: str | None = None


def benchmark(
    workload: Workload, subjects: Sequence[Subject], batch: Batch, announce: Callable[[str], None]
) -> Iterator[Result]:
    """A result for each peer, then for each subject. `announce` hears whose turn it is."""
    first = make_request(workload.scene, workload.cameras[0], "zbuffer", workload.size)
    blank = Result(workload.scene.name, len(first.scene.mesh.triangles), *workload.size, method="")
    peers = peers_for(first.scene.mesh)
    for peer in peers.values():
        announce(peer.name)
        seconds = []
        for camera in _while_time_remains(workload):
            batch.budget().check()
            seconds.append(peer.seconds(replace(first, camera=camera).view))
        timed = replace(blank, frame_seconds=median(seconds), frames=len(seconds))
        yield replace(timed, method=peer.name, is_peer=True, build_seconds=peer.build_seconds)
    for subject in subjects:
        announce(subject.method.name)
        result = replace(blank, method=subject.method.name)
        try:
            _Trial(workload, subject, batch).measure(result, peer_of(result.method, peers))
        except (TooSlow, SceneError, OpenGLError) as error:
            result.failure = str(error).splitlines()[0]
        yield result


def median_of(runs: Sequence[Result]) -> Result:
    """One method's results from several runs. If it failed in any, that one stands."""
    if failed := [result for result in runs if result.failure]:
        return failed[0]
    result = replace(runs[0])
    for name in ("build_seconds", "frame_seconds", "peer_seconds", "ratio"):
        if getattr(result, name) is not None:
            setattr(result, name, median(getattr(one, name) for one in runs))
    return result


def orbit(
    scene: Scene, size: tuple[int, int], frames: int, degrees: float = 360, closer: bool = True
) -> list[Camera]:
    """Turn the scene's own camera, and bring it `closer` until the scene fills the picture."""
    request = make_request(scene, None, "zbuffer", size)
    cameras = [turned(request.camera, degrees * k / frames) for k in range(frames)]
    if not closer:
        return cameras
    mesh = request.scene.mesh
    points = mesh.to_scene(mesh.vertices[:: 1 + len(mesh.vertices) // 50_000])
    return [_closer(camera, points, size[0] / size[1]) for camera in cameras]


def _closer(camera: Camera, points: np.ndarray, aspect: float) -> Camera:
    basis = axes(camera)
    right, up, ahead = basis @ (points - camera.target).T
    slope = _FILL * math.tan(math.radians(camera.fov) / 2)
    needed = np.maximum(np.abs(right) / aspect, np.abs(up)) / slope
    away = float((needed if camera.orthographic else needed - ahead).max())
    if not 1e-3 * distance(camera) < away < distance(camera) or camera.near is not None:
        return camera  # it is close already, or the scene might cross its near plane
    return replace(camera, eye=tuple(camera.target - away * basis[2]))


def _while_time_remains(workload: Workload) -> Iterator[Camera]:
    started = time.perf_counter()
    for camera in workload.cameras:
        yield camera
        if time.perf_counter() - started > workload.time_limit:
            return


class _Trial:
    """One method on one workload."""

    def __init__(self, workload: Workload, subject: Subject, batch: Batch) -> None:
        self.workload, self.subject, self.batch = workload, subject, batch
        self.first = self._request(workload.cameras[0])

    def measure(self, result: Result, peer: Peer) -> None:
        """Fills in `result` as it goes, so that a failure keeps what was measured before it."""
        result.options = self.first.options
        built_in = result.method in registry.names()
        compile_kernels(self.first.method)
        result.build_seconds = self._build()
        with self._limited("a frame") as budget:  # not timed: it warms what the method keeps
            frame = run(self.first, budget)
        result.counters = frame.counters
        judge = Judge(self.first, self.batch, self.workload.time_limit)
        result.wrong_pixels = wrong_pixels(judge, Picture(self.first, frame))
        del frame, judge

        own, peers = self._frames(peer)
        result.frames, result.frame_seconds = len(own), median(own)
        result.peer, result.peer_seconds = peer.name, median(peers)
        result.ratio = result.frame_seconds / result.peer_seconds
        if built_in and result.method != "gl":  # tracing sees no driver and no other process
            result.structure_bytes, result.peak_bytes = self._memory()
        self.first.scene.mesh.derived.clear()

    def _request(self, camera: Camera) -> Request:
        workload, (method, options) = self.workload, self.subject
        return make_request(workload.scene, camera, method, workload.size, options=options)

    def _build(self) -> float | None:
        self.first.scene.mesh.derived.clear()  # or it might profit from another method's work
        if self.first.method.prepare is None:
            return None
        with self._limited("building", BUILD_ALLOWANCE) as budget:
            started = working_clock()
            prepared(self.first, budget)
            return working_clock() - started

    def _frames(self, peer: Peer) -> tuple[list[float], list[float]]:
        """The two take turns, so that a change in the machine's load affects both."""
        own, peers = [], []
        for camera in _while_time_remains(self.workload):
            with self._limited("a frame") as budget:
                started = working_clock()
                request = self._request(camera)  # these two calls are all of `viewer.render`
                run(request, budget)
                own.append(working_clock() - started)
            peers.append(peer.seconds(request.view))
        return own, peers

    def _memory(self) -> tuple[int, int]:
        """Build and draw once more under tracemalloc, which sees NumPy's arrays."""
        was_tracing = tracemalloc.is_tracing()
        tracemalloc.start()
        try:
            self.first.scene.mesh.derived.clear()
            before = tracemalloc.get_traced_memory()[0]
            with self._limited("tracing its memory", 2 * BUILD_ALLOWANCE) as budget:
                prepared(self.first, budget)
                built = tracemalloc.get_traced_memory()[0]
                tracemalloc.reset_peak()
                run(self.first, budget)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            if not was_tracing:
                tracemalloc.stop()
        return (built - before if self.first.method.prepare else 0), peak - before

    @contextmanager
    def _limited(self, what: str, allowance: float = 1) -> Iterator[Budget]:
        budget = self.batch.budget()
        with limited(budget, allowance * self.workload.time_limit, what):
            yield budget
