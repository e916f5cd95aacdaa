"""Every method on one view, each with its time, memory, work and wrong pixels."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture, with_method
from viewer.analysis.precompile import compile_kernels
from viewer.analysis.verdict.judge import Judge
from viewer.errors import OpenGLError, SceneError
from viewer.jit.time_limit import TooSlow
from viewer.methods import registry
from viewer.pipeline.frame import Frame
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.text import bytes_text, duration_text

TIME_LIMIT = 5.0  # seconds for one frame
COLUMNS = ("method", "time", "memory", "work", "wrong")
_SLOW = ("object-space", "raycast-bounds", "raycast")


@dataclass(frozen=True)
class Entry:
    method: str
    frame: Frame | None = None
    failure: str = ""  # why there is no frame
    time: float | None = None  # seconds
    memory: int | None = None  # bytes
    work: int | None = None  # tests and fragments, as `Method.work` names them
    wrong: int | None = None

    def figures_only(self) -> "Entry":
        """Twenty large frames would fill the memory."""
        return replace(self, frame=None)

    def cells(self) -> tuple[str, ...]:
        """The figures as text, one for each of `COLUMNS`."""
        if self.time is None or self.memory is None:
            return (self.method, self.failure, "", "", "")
        return (
            self.method,
            duration_text(self.time),
            bytes_text(self.memory),
            "" if self.work is None else f"{self.work:,}",
            "" if self.wrong is None else f"{self.wrong:,}",
        )


def slow_last(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: name in _SLOW or name not in registry.names())


def survey(
    request: Request, names: Sequence[str], batch: Batch, seconds: float = TIME_LIMIT
) -> Iterator[Entry]:
    """The request's own method keeps its options; the others take their defaults."""
    judge = Judge(request, batch, seconds)
    for done, name in enumerate(names):
        batch.reached(name, done, len(names))
        own = request if name == request.method.name else with_method(request, name)
        try:
            yield _measure(replace(own, steps=None, heat=False), judge)
        except (TooSlow, SceneError, OpenGLError) as error:
            yield Entry(name, failure=str(error).splitlines()[0])


def wrong_pixels(judge: Judge, picture: Picture) -> int | None:
    """None for a picture that is not judged, or that needs a frame which is too slow."""
    judgement = judge.judge(picture)
    return judgement.wrong if judgement else None


def _measure(request: Request, judge: Judge) -> Entry:
    batch, seconds = judge.batch, judge.seconds
    compile_kernels(request.method)
    frame = batch.frame(replace(request, heat=True), seconds)
    # A quick frame is drawn again, warm and without the cost of recording its work.
    time = batch.frame(request).seconds if frame.seconds < 0.5 else frame.seconds
    return Entry(
        request.method.name,
        frame,
        time=time,
        memory=frame.counters.get("memory", 0),
        work=_work(request.method, frame),
        wrong=wrong_pixels(judge, Picture(request, frame)),
    )


def _work(method: Method, frame: Frame) -> int | None:
    if method.name == "gl":  # it counts its fragments only while it draws the heat map
        assert frame.heat is not None
        return int(frame.heat.sum())
    return sum(frame.counters[name] for name in method.work) if method.work else None
