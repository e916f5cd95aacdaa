"""Pages of the blackboard's plain shapes as SVG and PDF. In both, text stays text."""

from collections.abc import Iterable, Sequence

from viewer.blackboard.shapes import DASH, FONTS, XY, Fill, Line, Shape, Text
from viewer.export import svg_text
from viewer.export.figure.page import Page
from viewer.export.svg_text import as_text, hex_color
from viewer.textbook.geometry import Color

_SANS = 'font-family="Roboto, Arial, sans-serif"'
_TYPEFACES = {
    "normal": _SANS,
    "bold": f'{_SANS} font-weight="bold"',
    "code": 'font-family="Inconsolata, monospace"',
}


def as_svg(
    shapes: Iterable[Shape], page: Page, title: str, paper: Color, scale: float = 1.0
) -> bytes:
    body = [
        svg_text.background(page, paper),
        f'<g transform="scale({scale:.6g})" xml:space="preserve">',
        *map(_element, _text_last(shapes)),
        "</g>",
    ]
    return svg_text.document(page, title, "", body).encode()


def as_pdf(
    pages: Sequence[Iterable[Shape]], size: XY, unit_mm: float, title: str, compressed: bool = True
) -> bytes:
    from viewer.export.pdf import Document  # ReportLab is slow to load

    document = Document(size, unit_mm, title, compressed)
    for shapes in pages:
        document.begin_page()
        for shape in _text_last(shapes):
            if isinstance(shape, Text):
                font = FONTS[shape.typeface]
                document.text(shape.x, shape.baseline, shape.text, shape.color, font, shape.size)
            elif isinstance(shape, Fill):
                document.fill([shape.points], shape.color, shape.opacity)
            else:
                dashes = DASH if shape.dashed else ()
                document.stroke([shape.points], shape.color, shape.width, dashes)
    return document.encoded()


def _text_last(shapes: Iterable[Shape]) -> list[Shape]:
    return sorted(shapes, key=lambda shape: isinstance(shape, Text))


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
