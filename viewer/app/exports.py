"""Save what is on screen, in the background."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.analysis.batch import Batch
from viewer.app.blackboard.own_method import run_of
from viewer.app.blackboard.player import Wanted
from viewer.app.settings import RIGHT, Settings
from viewer.app.worker import Worker
from viewer.blackboard.themes import THEMES
from viewer.export.outlines import split_outlines
from viewer.files import atomic_write, unused_path


class Kind(NamedTuple):
    title: str
    suffix: str


KINDS = {
    "view": Kind("View, as a scene file", ".toml"),
    "scene": Kind("Scene, as a short file to read and edit", ".toml"),
    "picture": Kind("Picture", ".png"),
    "comparison": Kind("Side by side, with the difference", ".png"),
    "sheet": Kind("Sheet of all methods", ".png"),
    "figure": Kind("Vector figure, as SVG", ".svg"),
    "figure-pdf": Kind("Vector figure, as PDF", ".pdf"),
    "steps": Kind("Step-through animation", ".gif"),
    "turntable": Kind("Turntable animation", ".gif"),
    "arrays": Kind("Colour, depth and id arrays", ".npz"),
}
FIGURES = ("figure", "figure-pdf")
BLACKBOARD_KINDS = {
    "slide": Kind("This step, as a picture", ".png"),
    "step": Kind("This step, as SVG", ".svg"),
    "step-pdf": Kind("This step, as PDF", ".pdf"),
    "run": Kind("The whole run, as an animation", ".gif"),
    "scene": KINDS["scene"],
    "view": KINDS["view"],
}


class Exports:
    def __init__(self, settings: Settings, wake: Callable[[], None]) -> None:
        self.worker: Worker[Path] = Worker(wake)
        self._settings = settings

    def start(
        self,
        kind: str,
        path: Path,
        size: tuple[int, int],
        steps: int | None = None,
        page_mm: tuple[float, float] | None = None,
        scale: str | None = None,
        outlined: bool = False,
    ) -> None:
        settings = self._settings
        assert settings.scene
        scene, setup = settings.scene, settings.setup()
        request = replace(settings.request(RIGHT, size), heat=False)
        if kind in ("picture", "arrays"):
            request = replace(request, steps=steps)

        def write(batch: Batch) -> Path:
            if kind == "view":
                from viewer.scene.scenefile.saving import save_view

                save_view(path, scene, setup)
                return path
            from viewer.export import pictures, writing

            if kind == "comparison":
                pictures.write_comparison(path, request, batch)
            elif kind == "sheet":
                pictures.write_sheet(path, request, batch)
            else:
                animate = kind if kind in writing.ANIMATIONS else None
                output = writing.Output(path, page=page_mm, scale=scale, animate=animate)
                edges = {"edges": "features"} if outlined else {}
                outlines = split_outlines(output.suffix, request.method, edges)[1]
                writing.write(replace(output, outlines=outlines), request, batch)
            return path

        self.worker.ask(object(), write)

    def start_blackboard(self, path: Path, size: tuple[int, int], wanted: Wanted) -> None:
        def write(batch: Batch) -> Path:
            from viewer.export import blackboard

            run = run_of(wanted.problem, THEMES[wanted.theme], batch.budget().check)
            if path.suffix.lower() == ".gif":
                blackboard.write_run(path, run, run.total, size, batch)
            else:
                step = min(wanted.step, run.total)
                blackboard.write_step(path, run, step, size, batch, wanted.picked)
            return path

        self.worker.ask(object(), write)

    def save_screenshot(self, pixels: np.ndarray) -> None:
        from PIL import Image

        with self._settings.reporting():
            path = unused_path(Path("hsr-viewer-screenshot.png").absolute())
            with atomic_write(path) as file:
                Image.fromarray(pixels).save(file, "PNG")
            self._settings.notice = f"Saved {path}"

    def finish(self) -> None:
        """The window has closed, but a file that is being saved should not be lost."""
        if self.worker.busy:
            print("Finishing the file that is being saved. Ctrl-C stops it.", file=sys.stderr)
            self.worker.join()
            print(self.worker.failure or f"Saved {self.worker.result}", file=sys.stderr)

    def update(self) -> None:
        """Report an export that has ended."""
        if self.worker.key is None or self.worker.busy:
            return
        if path := self.worker.current:
            self._settings.notice, self._settings.error = f"Saved {path}", ""
        else:
            self._settings.notice, self._settings.error = "", self.worker.failure
        self.worker.forget()
