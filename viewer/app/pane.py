"""One pane's frames: which to draw next, and when to give up on the one in progress."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

from viewer.analysis.batch import SLOW, Batch
from viewer.analysis.comparison import Picture
from viewer.analysis.precompile import compile_kernels
from viewer.app.worker import Worker
from viewer.jit.compile_events import compilations
from viewer.pipeline.advice import Advice
from viewer.pipeline.request import Request
from viewer.pipeline.run import prepared

_SMOOTH = 0.08  # seconds a frame; slower methods draw drafts while the view moves
_DRAFT = 0.035  # what a draft should take
_COARSEST = 8  # pixels of the pane for each pixel of a draft
_TURN = 0.12  # how long to wait for the other pane, so that both times are their own


class Pane:
    def __init__(self, wake: Callable[[], None], after: "Pane | None" = None) -> None:
        self.worker: Worker[tuple[object, Picture]] = Worker(wake)  # with its subject
        self.wanted: Request | None = None
        self.whole: Picture | None = None  # the latest of this subject that is no draft
        self.advice: Advice | None = None  # if this subject has proved slow, for a known reason
        self._after = after
        self._subject: object = None
        self._full_seconds = 0.0
        self._drawing = threading.Event()  # a full-size frame, its structures already built

    @property
    def picture(self) -> Picture | None:
        """The latest picture, which may be of an earlier view."""
        result = self.worker.result
        return result[1] if result else None

    @property
    def recent(self) -> Picture | None:
        """The picture, if it is of the wanted scene and method, from whatever view."""
        result = self.worker.result
        return result[1] if result and result[0] == self._subject else None

    @property
    def finished(self) -> Picture | None:
        """The picture, if it is exactly the one that is wanted."""
        picture = self.picture
        return picture if picture and picture.request == self.wanted else None

    def show(
        self,
        request: Request,
        subject: object,
        moving: bool,
        hold: bool = False,
        faces: bool = True,
    ) -> None:
        """Work towards `request`. Frames of one `subject` differ only in view, time or step.

        With `hold`, start nothing new unless the subject changed. Without `faces`, nothing
        looks at which polygon a pixel shows while the view moves.
        """
        subject = (subject, request.method, request.options)
        new_subject = subject != self._subject
        self.wanted, self._subject = request, subject
        if new_subject:
            self._full_seconds, self.whole, self.advice = 0.0, None, None
        elif batch := self.worker.batch:
            advice = None if batch.cancelled else batch.advice
            self.advice = advice if advice and advice.reason else self.advice
        self.whole = self.finished or self.whole
        if hold and not new_subject:
            return
        if self.finished and not self.worker.busy:
            return
        asked = self._draft(request, faces) if moving else request
        self.worker.ask(
            asked, lambda batch: (subject, self._draw(asked, request.size, batch)), new_subject
        )
        # Let a tree finish building, and a quick frame finish drawing, or nothing would ever show.
        if self._drawing.is_set() and self.worker.age > 3 * _SMOOTH:
            self._full_seconds = max(self._full_seconds, self.worker.age)
            if request.steps is None:
                self.worker.interrupt()

    def _draft(self, request: Request, faces: bool) -> Request:
        if request.method.name == "gl":  # fewer pixels would save it little
            return replace(request, faces=faces)
        if self._full_seconds <= _SMOOTH:
            return request
        coarseness = min(math.ceil(math.sqrt(self._full_seconds / _DRAFT)), _COARSEST)
        width, height = (max(round(side / coarseness), 1) for side in request.size)
        return replace(request, size=(width, height))

    def _draw(self, request: Request, full_size: tuple[int, int], batch: Batch) -> Picture:
        compile_kernels(request.method)
        compiled = compilations()
        prepared(request, batch.budget())
        if self._after:
            self._after.worker.idle.wait(_TURN)
        if request.size == full_size:
            self._drawing.set()
        try:
            frame = batch.frame(request)
            if compilations() != compiled:  # this state needed more kernels: time it again
                frame = batch.frame(request)
        finally:
            self._drawing.clear()
        if request.size == full_size:
            self._full_seconds = frame.seconds
            if frame.seconds < SLOW:  # it was the build, which is done, or another view
                self.advice = None
        return Picture(request, frame)
