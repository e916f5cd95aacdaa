"""Work of any number of frames that another thread can watch and cancel."""

from viewer.jit.budget import Budget
from viewer.jit.compile_events import working_clock
from viewer.jit.time_limit import limited
from viewer.pipeline.advice import Advice, advice_on
from viewer.pipeline.frame import Frame
from viewer.pipeline.request import Request
from viewer.pipeline.run import run

SLOW = 1.0  # seconds for one frame, apart from compiling


class Batch:
    """Hands each frame a budget of its own, and adds up their progress."""

    def __init__(self) -> None:
        self.cancelled = False
        self._budget, self._begun = Budget(), working_clock()
        self._label, self._done, self._total = "", 0, 1

    @property
    def stage(self) -> str:
        return self._label or self._budget.stage

    @property
    def progress(self) -> float | None:
        part = self._budget.progress
        return part if self._total == 1 else (self._done + (part or 0.0)) / self._total

    @property
    def advice(self) -> Advice | None:
        """On the frame in progress, once it has proved slow."""
        request = self._budget.subject
        return advice_on(request) if request and working_clock() - self._begun > SLOW else None

    def reached(self, label: str, done: int, total: int) -> None:
        """Say which of `total` pieces of work comes next."""
        self._label, self._done, self._total = label, done, total
        self.budget().check()

    def cancel(self) -> None:
        self.cancelled = True
        self._budget.cancel()

    def budget(self, limit: int | None = None) -> Budget:
        self._begun = working_clock()
        budget = self._budget = Budget(limit)
        if self.cancelled:
            budget.cancel()
        return budget

    def frame(self, request: Request, seconds: float | None = None) -> Frame:
        """Draw one frame. Raises `Cancelled`, or `TooSlow` after `seconds`."""
        budget = self.budget(request.steps)
        budget.check()
        if seconds is None:
            return run(request, budget)
        with limited(budget, seconds, "a frame"):
            return run(request, budget)
