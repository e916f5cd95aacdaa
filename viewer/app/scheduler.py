"""Everything that is computed for the window. It asks its workers for what the settings wants."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture, compare, same_view
from viewer.analysis.difference import SAME, Difference
from viewer.analysis.history import Surface, pixel_history, why_different
from viewer.analysis.observer import first_observer, observe
from viewer.analysis.survey import Entry, slow_last, survey
from viewer.app import orbit
from viewer.app.blackboard.player import Player
from viewer.app.layout import Layout
from viewer.app.pane import Pane
from viewer.app.settings import LEFT, RIGHT, Settings
from viewer.app.worker import Worker
from viewer.limits import MAX_IMAGE_SIDE
from viewer.methods import registry
from viewer.pipeline.request import Request
from viewer.pipeline.run import prepared

_SETTLE = 0.2  # seconds without a change of view, after which it no longer moves
_IN_STEP = 0.15  # how long one pane waits for the other, so that they show the same view
_VERDICT_EVERY = 0.25  # while the view moves
_SURVEY_SIDE = 512


class Verdict(NamedTuple):
    pictures: tuple[Picture, Picture]
    difference: Difference | None
    made: float


class Inspection(NamedTuple):
    pictures: tuple[Picture, Picture]
    pixel: tuple[int, int]
    histories: tuple[list[Surface], list[Surface]]
    sentence: str


class Structure(NamedTuple):
    segments: np.ndarray
    has_deeper: bool


class Scheduler:
    def __init__(self, settings: Settings, wake: Callable[[], None]) -> None:
        self.settings = settings
        left = Pane(wake)
        self.panes = (left, Pane(wake, after=left))
        self.stepped = Pane(wake)
        self.verdict: Worker[Verdict] = Worker(wake)
        self.inspection: Worker[Inspection] = Worker(wake)
        self.observer: Worker[Picture] = Worker(wake)
        self.structure: Worker[Structure] = Worker(wake)
        self.survey: Worker[None] = Worker(wake)
        self.entries: dict[str, Entry] = {}  # of the latest survey, so far
        self.blackboard = Player(settings, wake)
        self.moving = False
        self._wake = wake
        self._pair: tuple[Picture, Picture] | None = None  # the latest two of one view
        self._view: object = None
        self._moved = 0.0

    @property
    def cancellable(self) -> list[Worker[Any]]:
        """The workers whose progress is shown."""
        return [
            *(pane.worker for pane in (*self.panes, self.stepped)),
            self.survey,
            self.blackboard.worker,
        ]

    @property
    def workers(self) -> list[Worker[Any]]:
        return [*self.cancellable, self.verdict, self.inspection, self.observer, self.structure]

    @property
    def nearly_done(self) -> bool:
        """Whether a pane is drawing, and has not yet taken long."""
        return any(pane.worker.busy and pane.worker.age < _IN_STEP for pane in self.panes)

    @property
    def total_steps(self) -> int:
        wanted, whole = self.panes[RIGHT].wanted, self.panes[RIGHT].whole
        if wanted and self.settings.method().steps_are_pixels:  # no need to wait for the frame
            return wanted.size[0] * wanted.size[1]
        return whole.frame.steps if whole and whole.request.method is self.settings.method() else 0

    @property
    def stepping(self) -> bool:
        return self.settings.page == "steps" and self.settings.methods[RIGHT] != "gl"

    @property
    def animating(self) -> bool:
        """Objects stand still while one frame is being studied."""
        settings = self.settings
        return (
            settings.animating
            and settings.page not in ("steps", "pixel")
            and settings.layout != "all"
        )

    def pane_on(self, side: int) -> Pane:
        return self.stepped if side == RIGHT and self.stepping else self.panes[side]

    def picture_on(self, side: int) -> Picture | None:
        """In an animation the quicker pane waits, so that both show the same moment."""
        if self.animating and not self.moving and self._pair:
            return self._pair[side]
        return self.pane_on(side).picture

    def update(self, layout: Layout, seconds: float) -> None:
        settings = self.settings
        if settings.scene is None:
            return
        size = tuple(min(side, MAX_IMAGE_SIDE) for side in layout.panes[RIGHT].size)
        if settings.layout == "blackboard":
            for worker in self.workers:
                if worker is not self.blackboard.worker:
                    worker.forget()
            self.moving = False
            self.blackboard.update((size[0], size[1]), seconds)
            return
        self.blackboard.hide()
        if self.animating:
            settings.time += seconds
        self._notice_motion((settings.camera, size))
        # A drag must stay lively even beside a slow method. An animation can wait for both panes.
        patient = self.animating and not self.moving
        in_step = any(pane.worker.busy for pane in self.panes) if patient else self.nearly_done
        requests = [settings.request(side, (size[0], size[1])) for side in (LEFT, RIGHT)]
        if settings.layout == "all":
            self._update_survey(requests[RIGHT])
            return
        self.survey.forget()

        faces = (
            settings.view != "color" or settings.page != "controls" or settings.layout == "observer"
        )
        for pane, request in zip(self.panes, requests):
            pane.show(request, settings.scene, self.moving, hold=in_step, faces=faces)
        self._update_verdict()
        self._update_steps(requests[RIGHT], seconds)
        if not self.panes[RIGHT].recent or settings.layout != "observer":
            self.observer.forget()
            self.structure.forget()
        if not all(pane.recent for pane in self.panes):
            self.inspection.forget()
        elif settings.page == "pixel":
            self._update_inspection()
        if settings.layout == "observer":
            self._update_observer(layout.panes[LEFT].size)

    def _notice_motion(self, view: object) -> None:
        if view != self._view:
            self._moved = time.monotonic() if self._view else 0.0
            self._view = view
        self.moving = time.monotonic() - self._moved < _SETTLE

    def _update_verdict(self) -> None:
        a, b = (pane.recent for pane in self.panes)
        if not (a and b):
            self._pair = None
            self.verdict.forget()
        if not (a and b and same_view(a.request, b.request)):
            return
        self._pair = (a, b)
        if not (a.request.faces and b.request.faces):
            return
        last = self.verdict.result
        recent = last and time.monotonic() - last.made < _VERDICT_EVERY
        if not ((self.moving or self.animating) and recent and self.settings.view != "difference"):
            self.verdict.ask((a, b), lambda _: Verdict((a, b), compare(a, b), time.monotonic()))

    def _update_steps(self, request: Request, seconds: float) -> None:
        if not self.stepping:
            self.stepped.worker.forget()
        elif self.panes[RIGHT].finished or self.total_steps:
            playback = self.settings.playback
            playback.advance(seconds, self.total_steps)
            request = replace(request, steps=playback.step(self.total_steps))
            self.stepped.show(request, self.settings.scene, moving=False)

    def _update_inspection(self) -> None:
        verdict = self.verdict.current
        if not verdict or not (pixel := self.settings.pixel(verdict.pictures[0].request.size)):
            return

        def inspect(_: Batch) -> Inspection:
            a, b = (pixel_history(picture, *pixel) for picture in verdict.pictures)
            sentence = ""
            if verdict.difference:
                kind = verdict.difference.kinds[pixel[::-1]]
                is_drawing = any(p.request.draws_lines for p in verdict.pictures)
                if not (is_drawing and kind == SAME):
                    sentence = why_different(kind, verdict.pictures, (a, b))
            return Inspection(verdict.pictures, pixel, (a, b), sentence)

        self.inspection.ask((verdict.pictures, pixel), inspect)

    def _update_observer(self, size: tuple[int, int]) -> None:
        settings, picture = self.settings, self.panes[RIGHT].recent
        if picture is None:
            return
        camera = settings.observer or first_observer(picture.request, size[0] / size[1])
        if self.panes[RIGHT].finished:
            settings.observer = camera
        self.observer.ask((picture, camera, size), lambda b: observe(picture, camera, size, b))

        request, level, outline = picture.request, settings.level, picture.request.method.structure
        if outline is None:
            self.structure.forget()
            return

        def structure(batch: Batch) -> Structure:
            built, mesh = prepared(request, batch.budget())[0], request.scene.mesh
            return Structure(outline(built, mesh, level), len(outline(built, mesh, level + 1)) > 0)

        self.structure.ask((request.scene, request.method, request.options, level), structure)

    def _update_survey(self, request: Request) -> None:
        for pane in self.panes:
            pane.worker.forget()
        if self.moving and self.survey.key:
            return
        width, height = request.size
        camera = orbit.stretched(request.camera, min(width / height, 1))  # the middle square
        request = replace(request, camera=camera, size=(_SURVEY_SIDE, _SURVEY_SIDE), heat=False)
        if request == self.survey.key:
            return
        entries = self.entries = {}

        def measure(batch: Batch) -> None:
            for entry in survey(request, slow_last(registry.names_with(request.method)), batch):
                entries[entry.method] = entry
                self._wake()

        self.survey.ask(request, measure, interrupt=True)
