"""A PDF file of paths and text. Lengths are in the caller's units, with y downwards.

It has no date, and its fonts are embedded, so equal drawings give equal bytes.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from reportlab.lib.colors import Color
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import FILL_EVEN_ODD, Canvas
from reportlab.pdfgen.pathobject import PDFPathObject

from viewer.resources import FONT

Points = Sequence[Sequence[float]]
_BUTT, _ROUND = 0, 1


class Document:
    def __init__(
        self,
        size: tuple[float, float],
        unit_mm: float,
        title: str,
        compressed: bool = True,
        subject: str = "",
    ) -> None:
        """Compressed bytes depend on the machine's edition of zlib."""
        self._scale, self._height = unit_mm * mm, size[1]
        self._canvas = Canvas(
            None,
            pagesize=(size[0] * self._scale, size[1] * self._scale),
            pageCompression=int(compressed),
            invariant=True,
            initialFontName=_registered(FONT),  # or every page would ask for Helvetica
        )
        self._canvas.setTitle(title)
        self._canvas.setCreator("hsr-viewer")
        self._canvas.setAuthor("")
        self._canvas.setSubject(subject)
        self._is_begun = False

    def begin_page(self) -> None:
        if self._is_begun:
            self._canvas.showPage()
        self._is_begun = True
        self._canvas.scale(self._scale, self._scale)
        self._canvas.setLineJoin(_ROUND)

    def fill(self, rings: Iterable[Points], color: Sequence[float], opacity: float = 1.0) -> None:
        """A ring within another is a hole."""
        self._canvas.setFillColorRGB(*color, alpha=opacity)
        self._canvas.drawPath(self._path(rings), stroke=0, fill=1, fillMode=FILL_EVEN_ODD)

    def stroke(
        self,
        lines: Iterable[Points],
        color: Sequence[float],
        width: float,
        dashes: Sequence[float] = (),
    ) -> None:
        self._canvas.setStrokeColorRGB(*color)
        self._canvas.setLineWidth(width)
        self._canvas.setLineCap(_BUTT if dashes else _ROUND)
        self._canvas.setDash(list(dashes))
        self._canvas.drawPath(self._path(lines), stroke=1, fill=0)

    def text(
        self, x: float, baseline: float, text: str, color: Sequence[float], font: Path, size: float
    ) -> None:
        """`font` is a TrueType file."""
        self._canvas.setFillColorRGB(*color, alpha=1.0)
        self._canvas.setFont(_registered(font), size)
        self._canvas.drawString(x, self._height - baseline, text)

    @contextmanager
    def kept_state(self) -> Iterator[None]:
        """Clipping, opacity and the rest are afterwards as they were."""
        self._canvas.saveState()
        yield
        self._canvas.restoreState()

    def write(self, operators: str) -> None:
        """PDF's own, with y upwards. ReportLab's paths are slow for a figure's many points."""
        self._canvas.addLiteral(operators)

    def set_opacity(self, opacity: float) -> None:
        self._canvas.setFillAlpha(opacity)
        self._canvas.setStrokeAlpha(opacity)

    def shade(self, axis: Sequence[float], shares: Sequence[float], colors: Points) -> None:
        """Paint all within the clipping path with a gradient. Its `axis` is as for `write`."""
        self._canvas.linearGradient(*axis, [Color(*color) for color in colors], list(shares))

    def encoded(self) -> bytes:
        return self._canvas.getpdfdata()

    def _path(self, lines: Iterable[Points]) -> PDFPathObject:
        path = self._canvas.beginPath()
        for line in lines:
            for number, (x, y) in enumerate(line):
                (path.lineTo if number else path.moveTo)(x, self._height - y)
        return path


@cache
def _registered(font: Path) -> str:
    registerFont(TTFont(font.stem, str(font)))
    return font.stem
