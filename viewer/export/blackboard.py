"""The blackboard as files: one step as PNG, SVG or PDF, or a run as GIF. All or nothing."""

from pathlib import Path

from viewer.analysis.batch import Batch
from viewer.blackboard.page import Page, make_page, page_size
from viewer.blackboard.raster import rasterise
from viewer.blackboard.run import Run
from viewer.blackboard.shapes import Fill, Rect
from viewer.errors import SceneError
from viewer.export import animation
from viewer.export.figure.page import PIXEL_MM
from viewer.export.figure.page import Page as Paper
from viewer.export.output import Destination, write_encoded
from viewer.export.shapes import as_pdf, as_svg

SUFFIXES = (".png", ".svg", ".pdf", ".gif")
NOT_FOR_SLIDES = ("animate", "page", "scale", "pen")
FRAMES = 150
_STEP_MS, _RUN_MS, _RESULT_MS = 1500, 45_000, 4000


def write_slide(
    path: Destination,
    run: Run,
    steps: int | None,
    size: tuple[int, int],
    batch: Batch,
    frames: int | None = None,
) -> dict[str, int]:
    """The run at `steps`, or at its end; for a GIF, up to there. Returns what to report."""
    if run.error and steps is None:
        raise run.error
    step = min(steps or run.total, run.total)
    facts = {"steps": step, "total_steps": run.total}
    if Path(path).suffix.lower() == ".gif":
        return {**facts, "frames": write_run(path, run, step, size, batch, frames or FRAMES)}
    write_step(path, run, step, size, batch)
    return facts


def write_step(
    path: Destination,
    run: Run,
    step: int,
    size: tuple[int, int],
    batch: Batch,
    picked: tuple[int, int] | None = None,
) -> None:
    """Steps count from 1. The name's suffix chooses between SVG, PDF and PNG."""
    page = _page(run, step, size, batch, picked)
    if (suffix := Path(path).suffix.lower()) in (".svg", ".pdf"):
        encoded = _as_vectors(page, size, f"{run.problem.method.title}, step {step}", suffix)
        write_encoded(path, batch, lambda file: file.write(encoded))
    else:
        write_encoded(path, batch, lambda file: rasterise(page, size).save(file, "PNG"))


def write_run(
    path: Destination, run: Run, last: int, size: tuple[int, int], batch: Batch, most: int = FRAMES
) -> int:
    """The steps up to `last`, or `most` of them, evenly spaced. Returns how many there are."""
    count = min(last, most)
    animation.check_animation(path, size, max(count, 2))
    images = []
    for number in range(max(count, 1)):
        step = 1 + number * (last - 1) // max(count - 1, 1)
        batch.reached(f"Step {step:,} of {run.total:,}", number, count)
        images.append(animation.with_palette(rasterise(_page(run, step, size, batch), size)))
    pace = min(_STEP_MS, _RUN_MS / count)
    animation.save_gif(path, images, [*[pace] * (count - 1), _RESULT_MS], batch)
    return count


def _page(
    run: Run, step: int, size: tuple[int, int], batch: Batch, picked: tuple[int, int] | None = None
) -> Page:
    if run.total == 0:
        raise SceneError(f"{run.problem.method.name} takes no steps here, as nothing is in view")
    return make_page(run, run.moment(step - 1, batch.budget().check), page_size(size), picked)


def _as_vectors(page: Page, size: tuple[int, int], title: str, suffix: str) -> bytes:
    scale, paper = size[0] / page.size[0], page.theme.paper
    if suffix == ".svg":
        return as_svg(page.shapes, Paper(size), title, paper, scale)
    background = Fill(Rect(0, 0, *page.size).corners, paper)
    return as_pdf([[background, *page.shapes]], page.size, scale * PIXEL_MM, title)
