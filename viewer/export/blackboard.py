"""The blackboard as files: one step as SVG or PNG, or a run as GIF. Each writes all or nothing."""

from pathlib import Path

from viewer.analysis.batch import Batch
from viewer.blackboard.page import Page, make_page, page_size
from viewer.blackboard.raster import rasterise
from viewer.blackboard.run import Run
from viewer.blackboard.shapes import DASH, Fill, Line, Shape, Text
from viewer.errors import SceneError
from viewer.export import animation, svg_text
from viewer.export.output import Destination, write_encoded
from viewer.export.svg_text import as_text, hex_color

SUFFIXES = (".png", ".svg", ".gif")
FRAMES = 150
_STEP_MS, _RUN_MS, _RESULT_MS = 1500, 45_000, 4000
_SANS = 'font-family="Roboto, Arial, sans-serif"'
_TYPEFACES = {
    "normal": _SANS,
    "bold": f'{_SANS} font-weight="bold"',
    "code": 'font-family="Inconsolata, monospace"',
}


def write_step(
    path: Destination,
    run: Run,
    step: int,
    size: tuple[int, int],
    batch: Batch,
    picked: tuple[int, int] | None = None,
) -> None:
    """Steps count from 1. The name's suffix chooses between SVG and PNG."""
    page = _page(run, step, size, batch, picked)
    if Path(path).suffix.lower() == ".svg":
        text = _as_svg(page, size, f"{run.problem.method.title}, step {step}")
        write_encoded(path, batch, lambda file: file.write(text.encode()))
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


def _as_svg(page: Page, size: tuple[int, int], title: str) -> str:
    sheet = svg_text.fit_page(size, None)
    shapes = sorted(page.shapes, key=lambda shape: isinstance(shape, Text))
    body = [
        svg_text.background(sheet, page.theme.paper),
        f'<g transform="scale({size[0] / page.size[0]:.6g})" xml:space="preserve">',
        *map(_element, shapes),
        "</g>",
    ]
    return svg_text.document(sheet, title, "", body)


def _element(shape: Shape) -> str:
    color = hex_color(shape.color)
    if isinstance(shape, Text):
        # With its length given, it keeps its place where another font stands in.
        return (
            f'<text x="{shape.x:.2f}" y="{shape.baseline:.2f}" font-size="{shape.size:.4g}" '
            f'{_TYPEFACES[shape.typeface]} fill="{color}" textLength="{shape.box.width:.2f}" '
            f'lengthAdjust="spacingAndGlyphs">{as_text(shape.text)}</text>'
        )
    points = " ".join(f"{x:.2f},{y:.2f}" for x, y in shape.points)
    if isinstance(shape, Fill):
        opacity = f' fill-opacity="{shape.opacity:.3g}"' if shape.opacity < 1 else ""
        return f'<polygon points="{points}" fill="{color}"{opacity}/>'
    return f'<polyline points="{points}" fill="none" stroke="{color}" {_stroke(shape)}/>'


def _stroke(line: Line) -> str:
    dashes = ' stroke-dasharray="{:g} {:g}" stroke-linecap="butt"'.format(*DASH)
    return f'stroke-width="{line.width:.3g}"{dashes if line.dashed else ""}'
