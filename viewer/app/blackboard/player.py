"""Keep the blackboard's page up to date with the settings, off the window's thread."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.analysis.batch import Batch
from viewer.app.blackboard import own_method
from viewer.app.layout import Rect
from viewer.app.settings import RIGHT, Playback, Settings
from viewer.app.worker import Worker
from viewer.blackboard.page import Page, make_page, page_size
from viewer.blackboard.prompt_sheet import CHECK
from viewer.blackboard.questions.question import Question
from viewer.blackboard.questions.round import Prompt, Round
from viewer.blackboard.questions.selection import choose_questions
from viewer.blackboard.raster import rasterise
from viewer.blackboard.run import Run, usual_pixels
from viewer.blackboard.themes import THEMES
from viewer.errors import SceneError
from viewer.tracing import catalogue
from viewer.tracing.problem import Problem, make_problem

SPEEDS = (1, 2, 5, 20, 100, 1000)  # steps a second
_RUN_SECONDS = 60  # a run takes at most this long to play, until its speed is set
_PATIENCE = 0.5  # seconds after which work that is no longer wanted is stopped


class Wanted(NamedTuple):
    problem: Problem
    theme: str
    step: int  # from 1
    picked: tuple[int, int] | None
    scroll: int
    size: tuple[int, int]
    round: Round | None = None  # while Predict is on


class Shown(NamedTuple):
    wanted: Wanted
    run: Run
    deciding: list[int]  # the steps, from 0, that decide the picked pixel
    page: Page | None  # a run of no steps has none
    image: np.ndarray | None
    questions: list[Question] | None  # once Predict has needed them
    prompt: Prompt | None


class Player:
    def __init__(self, settings: Settings, wake: Callable[[], None]) -> None:
        self.settings = settings
        self.worker: Worker[Shown] = Worker(wake)
        self.playback = Playback()
        self.refusal = ""  # why this scene or method cannot be shown
        self.hovered: int | None = None  # a face
        self.round: Round | None = None  # while Predict is on
        self._seeking = False  # on the way to a round's first question, which is not known yet
        self._picked: tuple[int, int] | None = None
        self._jump: str | None = None  # to the "first" or "next" step that decides it, once known
        self._scroll = (0, 0)  # of the source: at which step, and by how many lines
        self._subject: object = None
        self._latest: Shown | None = None  # the worker's own; kept through a cancel

    @property
    def shown(self) -> Shown | None:
        return None if self.refusal else self.worker.result

    @property
    def total(self) -> int:
        return self.shown.run.total if self.shown else 0

    @property
    def step(self) -> int:
        return max(self.playback.step(self.total), 1)

    @property
    def speed(self) -> float:
        fast_enough = (speed for speed in SPEEDS if speed * _RUN_SECONDS >= self.total)
        return self.settings.blackboard_speed or next(fast_enough, SPEEDS[-1])

    def problem(self) -> Problem:
        settings, scene = self.settings, self.settings.posed_scene()
        if settings.method() is settings.user_method:
            return own_method.problem(settings)
        method = catalogue.find(settings.methods[RIGHT])
        pixels = settings.blackboard_pixels or usual_pixels(scene, method)
        options = method.usable(settings.options.get(method.name, {}))
        return make_problem(scene, settings.camera, method.name, pixels, options)

    @property
    def questions(self) -> list[Question]:
        return (self.round and self.shown and self.shown.questions) or []

    @property
    def prompt(self) -> Prompt | None:
        return self.round and self.round.prompt(self.questions, self.step - 1, self.total)

    def predict(self, is_on: bool) -> None:
        """Begin a new round, or leave Predict."""
        self.round, self._seeking = Round() if is_on else None, is_on
        self.pick(None)

    def go_to(self, step: int) -> None:
        """One step on does not pass a question: it skips one that is open, or comes to the next."""
        if self.round and (prompt := self.prompt) and step == self.step + 1:
            if prompt.asked:
                return self._answer(prompt.asked, None)
            coming = self.round.next_question(self.questions, self.step - 1)
            step -= bool(coming and coming.step == self.step)
        self._move_to(step)

    def _move_to(self, step: int, reviewing: int | None = None) -> None:
        self.round = self.round and self.round._replace(reviewing=reviewing)
        self.playback.move_to(max(step, 1), max(self.total, 1))
        self.hovered = None  # until the pointer moves, or it would dim the new step

    def long_step(self, forwards: bool) -> None:
        if self.round and self.questions and forwards:
            if (prompt := self.prompt) and prompt.asked:
                self._answer(prompt.asked, None)
            coming = self.round.next_question(self.questions, self.step - 1)
            self._move_to(coming.step if coming else self.total)
        elif run := self.shown and self.shown.run:
            self._move_to(1 + (run.next_unit if forwards else run.previous_unit)(self.step - 1))

    def click(self, page: Page, x: float, y: float) -> None:
        """Answer, or else pick a pixel. A stray click does not lead away from a question."""
        prompt, seen = self.prompt, self.shown and self.shown.prompt
        if prompt and seen and (target := page.target_at(x, y)):
            # A second click may come before the page has followed the first.
            if (seen.question, seen.answer) == (prompt.question, prompt.answer):
                self._act(prompt, target.action)
        elif not (prompt and prompt.question):
            self.pick(page.picture.pixel_at(x, y))

    def _act(self, prompt: Prompt, action: int | str) -> None:
        if prompt.answer:
            self.long_step(forwards=True)
        elif not (question := prompt.question):
            self.predict(True)
        elif isinstance(action, str):
            self._answer(question, prompt.ticked if action == CHECK else None)
        elif self.round and question.several:
            self.round = self.round.toggling(question, action)
        else:
            self._answer(question, frozenset([action]))

    def _answer(self, question: Question, chosen: frozenset[int] | None) -> None:
        self.round = self.round and self.round.answering(question, chosen)
        self._move_to(question.step + 1, reviewing=question.step)

    def pick(self, pixel: tuple[int, int] | None) -> bool:
        """Choose a pixel, or none. Returns whether one had been chosen."""
        before, self._picked = self._picked, pixel
        self._jump = pixel and ("next" if pixel == before else "first")
        return before is not None

    def scroll(self, lines: int) -> None:
        if self.shown and self.shown.page:
            self._scroll = self.step, self.shown.page.scroll + lines

    def on_page(self, x: float, y: float, rect: Rect) -> tuple[Page, float, float] | None:
        """The page, and where a point of the window is on it."""
        if not (self.shown and (page := self.shown.page) and rect.holds(x, y)):
            return None
        return (
            page,
            (x - rect.x) * page.size[0] / rect.width,
            (y - rect.y) * page.size[1] / rect.height,
        )

    def hide(self) -> None:
        self.playback.playing = False
        self.worker.forget()

    def update(self, size: tuple[int, int], seconds: float) -> None:
        try:
            problem, self.refusal = self.problem(), ""
        except SceneError as error:
            self.refusal, self._subject = str(error), None
            return self.hide()
        subject = (problem.scene, problem.method, problem.size, problem.options)
        if subject != self._subject:  # but a new camera keeps the place
            self._subject, self.playback, self.hovered = subject, Playback(), None
            is_own = self.settings.method() is self.settings.user_method
            self.predict(self.round is not None and not is_own)
            self.worker.forget()
        self.playback.chosen_speed = self.speed
        if self.shown:
            self._advance(self.shown, seconds)
            self._follow_click(self.shown)
        step = max(int(self.playback.position), 1)
        scroll = self._scroll[1] if self._scroll[0] == self.step else 0
        wanted, lit = (
            Wanted(problem, self.settings.theme, step, self._picked, scroll, size, self.round),
            self.hovered,
        )
        self.worker.ask(
            (wanted, lit), lambda batch: self._draw(wanted, lit, batch), self.worker.age > _PATIENCE
        )

    def _advance(self, shown: Shown, seconds: float) -> None:
        """Play stops at each question, and a round begins at its first."""
        if self._seeking and shown.questions is not None:
            self._seeking = False
            self._move_to(shown.questions[0].step if shown.questions else self.step)
        coming = self.round and self.round.next_question(self.questions, self.step - 1)
        was_playing = self.playback.playing
        self.playback.advance(seconds, self.total)
        if was_playing and coming and self.playback.position >= coming.step:
            self._move_to(coming.step)

    def _follow_click(self, shown: Shown) -> None:
        if self._jump and shown.wanted.picked == self._picked:
            later = [
                index for index in shown.deciding if index >= self.step and self._jump == "next"
            ]
            for index in (later or shown.deciding)[:1]:
                self._move_to(index + 1)
            self._jump = None

    def _draw(self, wanted: Wanted, lit: int | None, batch: Batch) -> Shown:
        """Only what has changed is worked out again."""
        batch.reached("Running the method", 0, 1)
        last, check = self._latest, batch.budget().check
        if last and last.wanted[:2] == wanted[:2]:
            run = last.run
        else:
            last, run = None, own_method.run_of(wanted.problem, THEMES[wanted.theme], check)
        if last and last.wanted.picked == wanted.picked:
            deciding = last.deciding
        else:
            deciding = run.steps_deciding(*wanted.picked, check) if wanted.picked else []
        questions, prompt = last.questions if last else None, None
        index = min(wanted.step, run.total) - 1
        if wanted.round:
            questions = choose_questions(run, check) if questions is None else questions
            prompt = wanted.round.prompt(questions, index, run.total)
        page = last.page if last and last.wanted == wanted else None
        if page is None and run.total:
            moment = run.moment(index, check)
            size, picked = page_size(wanted.size), wanted.picked
            page = make_page(run, moment, size, picked, deciding, wanted.scroll, prompt)
        image = page and np.asarray(rasterise(page.lighting(lit), wanted.size).convert("RGBA"))
        self._latest = Shown(wanted, run, deciding, page, image, questions, prompt)
        return self._latest
