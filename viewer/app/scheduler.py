"""Everything that is computed for the window. It asks its workers for what the settings want."""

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
from viewer.analysis.verdict.summary import Verdict, verdict_on
from viewer.app import orbit
from viewer.app.blackboard.player import Player
from viewer.app.editing.page_worker import PageWorker
from viewer.app.layout import Layout
from viewer.app.pane import Pane
from viewer.app.settings import LEFT, PICKING_PAGES, RIGHT, Settings
from viewer.app.worker import Worker
from viewer.limits import MAX_IMAGE_SIDE
from viewer.methods import registry
from viewer.pipeline.request import Request
from viewer.pipeline.run import prepared

_SETTLE = 0.2  # seconds without a change of view, after which it no longer moves
_IN_STEP = 0.15  # how long one pane waits for the other, so that they show the same view
_JUDGE_EVERY = 0.25  # seconds, while objects move
_SURVEY_SIDE = 512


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
        self.remedies: Worker[Verdict] = Worker(wake)
        self.difference: Worker[tuple[tuple[Picture, Picture], Difference | None]] = Worker(wake)
        self.inspection: Worker[Inspection] = Worker(wake)
        self.observer: Worker[Picture] = Worker(wake)
        self.structure: Worker[Structure] = Worker(wake)
        self.survey: Worker[None] = Worker(wake)
        self.entries: dict[str, Entry] = {}  # of the latest survey, so far
        self.blackboard = Player(settings, wake)
        self.edit_page = PageWorker(settings, wake)
        self.moving = False
        self._wake = wake
        self._pair: tuple[Picture, Picture] | None = None  # the latest two of one view
        self._view: object = None
        self._moved = self._judged = 0.0

    @property
    def cancellable(self) -> list[Worker[Any]]:
        """The workers whose progress is shown."""
        return [
            *(pane.worker for pane in (*self.panes, self.stepped)),
            self.survey,
            self.remedies,
            self.blackboard.worker,
            self.edit_page.worker,
        ]

    @property
    def workers(self) -> list[Worker[Any]]:
        return [
            *self.cancellable,
            self.verdict,
            self.difference,
            self.inspection,
            self.observer,
            self.structure,
        ]

    @property
    def standing_verdict(self) -> Verdict | None:
        """The verdict on what is shown now. While objects move, it is on a moment ago."""
        verdict = self.verdict.result
        is_current = verdict and verdict.pictures == tuple(pane.finished for pane in self.panes)
        return verdict if is_current or (self.animating and not self.moving) else None

    @property
    def latest_difference(self) -> tuple[tuple[Picture, Picture], Difference | None] | None:
        verdict = self.standing_verdict or (None if self.difference.result else self.verdict.result)
        return (verdict.pictures, verdict.difference) if verdict else self.difference.result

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
            and settings.page not in ("steps", *PICKING_PAGES)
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
                if worker is not (self.edit_page if settings.editing else self.blackboard).worker:
                    worker.forget()
            self.moving = False
            if settings.editing:
                self.blackboard.hide()
                self.edit_page.update(self.blackboard.problem, (size[0], size[1]))
            else:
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
        elif settings.page in PICKING_PAGES:
            self._update_inspection()
        if settings.layout == "observer":
            self._update_observer(layout.panes[LEFT].size)

    def _notice_motion(self, view: object) -> None:
        if view != self._view:
            self._moved = time.perf_counter() if self._view else 0.0
            self._view = view
        self.moving = time.perf_counter() - self._moved < _SETTLE

    def _update_verdict(self) -> None:
        a, b = (pane.recent for pane in self.panes)
        if not (a and b):
            self._pair = None
            for worker in (self.verdict, self.remedies, self.difference):
                worker.forget()
        if a and b and same_view(a.request, b.request):
            self._pair = (a, b)
            if a.request.faces and b.request.faces:
                self._judge(a, b)
        verdict = self.standing_verdict
        if verdict:
            self.difference.forget()
        if verdict and verdict.findings and self.settings.page == "findings" and not self.animating:
            self.remedies.ask(verdict.pictures, verdict.with_remedies, interrupt=True)
        elif self.remedies.busy:
            self.remedies.forget()

    def _judge(self, a: Picture, b: Picture) -> None:
        """While the camera moves, only the Difference view has work done for it."""
        if self.moving and self.verdict.busy:
            self.verdict.forget()
        if self.moving and self.settings.view == "difference":
            self.difference.ask((a, b), lambda _: ((a, b), compare(a, b)))
        at_rest = (a, b) == tuple(pane.finished for pane in self.panes)
        is_due = self.animating and time.perf_counter() - self._judged > _JUDGE_EVERY
        if not self.moving and (is_due and not self.verdict.busy if self.animating else at_rest):
            self._judged = time.perf_counter()
            self.verdict.ask((a, b), lambda batch: verdict_on(a, b, batch), interrupt=True)

    def _update_steps(self, request: Request, seconds: float) -> None:
        if not self.stepping:
            self.stepped.worker.forget()
        elif self.panes[RIGHT].finished or self.total_steps:
            playback = self.settings.playback
            playback.advance(seconds, self.total_steps)
            request = replace(request, steps=playback.step(self.total_steps))
            self.stepped.show(request, self.settings.scene, moving=False)

    def _update_inspection(self) -> None:
        pictures, verdict = self._pair, self.standing_verdict
        if not pictures or not (pixel := self.settings.pixel(pictures[0].request.size)):
            return
        difference = verdict.difference if verdict and verdict.pictures == pictures else None

        def inspect(_: Batch) -> Inspection:
            a, b = (pixel_history(picture, *pixel) for picture in pictures)
            sentence = ""
            if difference:
                kind = difference.kinds[pixel[::-1]]
                is_drawing = any(p.request.draws_lines for p in pictures)
                if not (is_drawing and kind == SAME):
                    sentence = why_different(kind, pictures, (a, b))
            return Inspection(pictures, pixel, (a, b), sentence)

        if all(picture.request.faces for picture in pictures):
            self.inspection.ask((pictures, pixel, difference), inspect)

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
