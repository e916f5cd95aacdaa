"""Keep the edit page up to date, off the window's thread, and hand it the mouse."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.analysis.batch import Batch
from viewer.app import orbit
from viewer.app.blackboard.own_method import run_of
from viewer.app.editing.dragging import Press
from viewer.app.editing.editor import Editor
from viewer.app.settings import Settings
from viewer.app.worker import Worker
from viewer.blackboard.edit_page import EditPage, make_edit_page
from viewer.blackboard.page import page_size
from viewer.blackboard.raster import rasterise
from viewer.blackboard.shapes import XY
from viewer.blackboard.themes import THEMES
from viewer.errors import SceneError
from viewer.scene.scene import Scene
from viewer.tracing.problem import Problem

_PATIENCE = 0.5  # seconds after which a page that is no longer wanted is given up


class Drawn(NamedTuple):
    scene: Scene | None
    page: EditPage
    image: np.ndarray


class PageWorker:
    def __init__(self, settings: Settings, wake: Callable[[], None]) -> None:
        self.editor = Editor(settings)
        self.worker: Worker[Drawn] = Worker(wake)
        self.refusal = ""
        self.problem: Problem | None = None

    @property
    def drawn(self) -> Drawn | None:
        return None if self.refusal or self.worker.has_failed else self.worker.result

    def update(self, make_problem: Callable[[], Problem], size: tuple[int, int]) -> None:
        editor, settings = self.editor, self.editor.settings
        try:
            problem = self.problem = make_problem()
            self.refusal = ""
        except SceneError as error:
            self.problem, self.refusal = None, str(error)
            return self.worker.forget()
        scene, theme, view = (
            settings.scene,
            settings.theme,
            (editor.view, editor.selected_faces, editor.tool),
        )

        def draw(batch: Batch) -> Drawn:
            check = batch.budget().check
            run = run_of(problem, THEMES[theme], check)
            moment = run.moment(run.total - 1, check) if run.total else None
            page = make_edit_page(run, moment, page_size(size), *view)
            return Drawn(scene, page, np.asarray(rasterise(page.page, size).convert("RGBA")))

        self.worker.ask((problem, theme, view, size), draw, self.worker.age > _PATIENCE)

    def press(self, at: XY, is_left: bool) -> Press | None:
        """A page of an earlier scene has other handles and polygons, but will do to draw on."""
        editor, drawn = self.editor, self.drawn
        if drawn and (drawn.scene is editor.settings.scene or editor.tool == "draw"):
            return Press(editor, drawn.page, at, is_left)
        return None

    def turn_wheel(self, at: XY, notches: float) -> None:
        editor, settings = self.editor, self.editor.settings
        if self.drawn and self.drawn.page.plan.rect.holds(*at):
            extent = min(max(editor.view.extent * 0.88**notches, 1e-90), 1e90)
            editor.plan = editor.view._replace(extent=extent)
        elif self.drawn and self.drawn.page.page.picture.rect.holds(*at):
            settings.move_camera(orbit.zoomed(settings.camera, notches, editor.view.extent))
