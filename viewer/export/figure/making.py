"""Run a method for each view, and gather what it gives into one figure."""

from typing import NamedTuple

import numpy as np

from viewer.analysis.batch import Batch
from viewer.errors import SceneError
from viewer.export.figure import fills, lines
from viewer.export.figure.description import Figure, Surfaces
from viewer.export.figure.lines import BLACK, WHITE, Pen, Segments
from viewer.export.figure.page import fit_page
from viewer.export.figure.paths import GRID
from viewer.export.sheet import Sheet
from viewer.geometry.vectors import Vec
from viewer.line_drawing.style import is_dark
from viewer.methods import hidden_line, registry
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.pipeline.run import prepared
from viewer.rendering import make_request
from viewer.scene.options import Options

PEN_MM = 0.3
_CHALK = (0.94, 0.94, 0.94)
_TOO_DARK = 0.2  # for black outlines to show on


class Paper(NamedTuple):
    """With neither a page nor a scale there is none, and the figure is for a screen."""

    page: tuple[float, float] | None = None
    scale: float | None = None
    pen: float = PEN_MM


def vector_methods() -> list[str]:
    return [name for name in registry.names() if _has_vector_form(registry.find(name))]


def make_figure(sheet: Sheet, paper: Paper, outlines: Options, batch: Batch) -> Figure:
    """If there are `outlines`, they are the options of the lines over a filled figure."""
    first = sheet.tiles[0].request
    _check(first, paper)
    is_filled, on_paper = first.method.shapes is not None, bool(paper.page or paper.scale)
    surfaces, drawn, hidden = [], [], "removed"
    for view, request, corner in sheet.tiles:
        if request.method.shapes:
            job = _job(request, batch)
            surfaces += fills.surfaces(job, request.method.shapes(job), view, corner)
        if outlines or not is_filled:
            job = _job(_outlining(request, outlines) if is_filled else request, batch)
            ends, groups = lines.segments(job, hidden_line.drawing(job), is_filled or not on_paper)
            drawn.append(Segments(ends + corner, groups))
            hidden = job.options["hidden"]

    points = [np.zeros((0, 2)), *(part.paths.points / GRID for part in surfaces)]
    points += [part.ends.reshape(-1, 2) + 0.5 for part in drawn]
    page = fit_page(sheet.size, np.concatenate(points), paper.page, paper.scale, sheet.unit)
    background = first.state.background if is_filled or not on_paper else None
    layers = []
    if drawn:
        pen = Pen(*_ink_and_ground(surfaces, background), hidden, paper.pen)
        layers = lines.layers(
            Segments(*map(np.concatenate, zip(*drawn))), pen, page, batch.budget()
        )
    scene = first.scene
    names = [item.name for item in scene.objects]
    return Figure(page, background, surfaces, layers, scene.name, scene.setup.caption, names)


def _has_vector_form(method: Method) -> bool:
    return method.shapes is not None or method is hidden_line.METHOD


def _check(request: Request, paper: Paper) -> None:
    if not _has_vector_form(request.method):
        raise SceneError(
            f"{request.method.name} has no vector form. "
            f"These have one: {', '.join(vector_methods())}"
        )
    if paper.scale and not request.camera.orthographic:
        raise SceneError(
            "a perspective picture has no one scale; choose a view, or an orthographic camera"
        )


def _job(request: Request, batch: Batch) -> Job:
    budget = batch.budget(request.steps)
    budget.check()
    return Job(request.inputs, budget, prepared(request, budget)[0])


def _outlining(request: Request, options: Options) -> Request:
    scene, camera, size, state = request.scene, request.camera, request.size, request.state
    return make_request(scene, camera, hidden_line.METHOD, size, state, None, options)


def _ink_and_ground(surfaces: list[Surfaces], background: Vec | None) -> tuple[Vec, Vec]:
    if colors := [area.color for part in surfaces for area in part.areas]:
        ground = tuple(np.mean(colors, axis=0).tolist())
        return _CHALK if max(ground) < _TOO_DARK else BLACK, ground
    ground = background or WHITE
    return _CHALK if is_dark(ground) else BLACK, ground
