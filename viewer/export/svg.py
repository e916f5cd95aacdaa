"""Vector figures: filled ones from methods that give polygons, and line drawings."""

from viewer.errors import SceneError
from viewer.export import svg_fills, svg_lines
from viewer.export.output import Destination, check_output
from viewer.export.svg_text import Page, document, fit_page
from viewer.files import atomic_write
from viewer.jit.budget import Budget
from viewer.methods import hidden_line, registry
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.pipeline.run import prepared


def vector_methods() -> list[str]:
    return [name for name in registry.names() if _has_vector_form(registry.find(name))]


def write_svg(
    path: Destination,
    request: Request,
    budget: Budget | None = None,
    page_mm: tuple[float, float] | None = None,
) -> None:
    """Write the request's picture. With `page_mm`, a line drawing is made for a pen plotter."""
    if not _has_vector_form(request.method):
        raise SceneError(
            f"{request.method.name} has no vector form. "
            f"These have one: {', '.join(vector_methods())}"
        )
    page = fit_page(request.size, page_mm)
    check_output(path)
    budget = budget or Budget(request.steps)
    job = Job(request.inputs, budget, prepared(request, budget)[0])
    text = document(
        page, request.scene.name, request.scene.setup.caption, _body(request.method, job, page)
    )
    budget.check()
    with atomic_write(path) as file:
        file.write(text.encode())


def _has_vector_form(method: Method) -> bool:
    return method.shapes is not None or method is hidden_line.METHOD


def _body(method: Method, job: Job, page: Page) -> list[str]:
    if method.shapes:
        return svg_fills.figure(job, method.shapes(job), page)
    return svg_lines.figure(job, hidden_line.drawing(job), page)
