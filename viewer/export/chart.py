"""Curves of time on logarithmic axes, in a grid of small panels."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from PIL import Image, ImageDraw

from viewer.export.text_layout import FAINT_TEXT, PAPER, TEXT, Color, font, shortened

# After Okabe and Ito. Each also has a marker of its own, so that colour is never the only clue.
_COLORS = (
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (40, 40, 40),
)
_MARKERS = ((16, 0), (4, 0), (3, 0), (4, 45), (3, 180), (5, 0), (3, 90))  # sides and rotation
_YARDSTICK, _GRID = (140, 143, 150), (224, 225, 228)

# Everything is drawn at twice its size, which smooths the lines.
_PANEL, _LEFT, _GAP, _BELOW, _LEGEND_LINE = (760, 560), 150, 60, 130, 40
_NARROWEST = 1700

Curve = Sequence[tuple[float, float]]  # (x, seconds)


class Column(NamedTuple):
    title: str
    names: Sequence[str]
    yardsticks: Sequence[str] = ()  # drawn in grey


class Row(NamedTuple):
    """Its panels share their axes."""

    label: str
    curves: Mapping[str, Curve]


class _Pen(NamedTuple):
    color: Color
    marker: tuple[int, int] | None
    dash: int = 0  # the length of a dash; 0 for a solid line


class _Scale(NamedTuple):
    low: float
    high: float
    start: float  # where `low` and `high` are drawn
    stop: float

    def __call__(self, value: float) -> float:
        share = math.log(value / self.low) / math.log(self.high / self.low)
        return self.start + share * (self.stop - self.start)


def chart(title: str, subtitle: str, columns: Sequence[Column], rows: Sequence[Row]) -> Image.Image:
    width = max(_LEFT + len(columns) * (_PANEL[0] + _GAP), _NARROWEST)
    step = (width - _LEFT) // len(columns)
    legend_lines = max(math.ceil((len(c.names) + len(c.yardsticks)) / 2) for c in columns)
    top = 250 + legend_lines * _LEGEND_LINE
    image = Image.new("RGB", (width, top + len(rows) * (_PANEL[1] + _BELOW)), PAPER)
    draw = ImageDraw.Draw(image)
    draw.text((40, 30), title, TEXT, font(44, bold=True))
    draw.text((40, 92), shortened(subtitle, font(28), width - 80), FAINT_TEXT, font(28))
    for place, column in enumerate(columns):
        left, pens = _LEFT + place * step, _pens(column)
        draw.text((left, 170), column.title, TEXT, font(34, bold=True))
        _legend(draw, pens, left, 240, step - _GAP)
        for number, row in enumerate(rows):
            y = top + number * (_PANEL[1] + _BELOW)
            _panel(draw, row, pens, (left, y, left + step - _GAP, y + _PANEL[1]), place == 0)
    return image.reduce(2)


def _pens(column: Column) -> dict[str, _Pen]:
    pens = {
        name: _Pen(_COLORS[k % len(_COLORS)], _MARKERS[(k + k // len(_COLORS)) % len(_MARKERS)])
        for k, name in enumerate(column.names)
    }
    dashes = zip(column.yardsticks, (18, 5))
    return pens | {name: _Pen(_YARDSTICK, None, dash) for name, dash in dashes}


def _legend(draw: ImageDraw.ImageDraw, pens: dict[str, _Pen], x: int, y: int, width: int) -> None:
    lines = math.ceil(len(pens) / 2)
    for number, (name, pen) in enumerate(pens.items()):
        left, middle = x + number // lines * width // 2, y + number % lines * _LEGEND_LINE
        _line(draw, (left, middle), (left + 56, middle), pen)
        _marker(draw, (left + 28, middle), pen)
        text = shortened(name, font(28), width // 2 - 80)
        draw.text((left + 70, middle), text, TEXT, font(28), "lm")


def _panel(
    draw: ImageDraw.ImageDraw,
    row: Row,
    pens: dict[str, _Pen],
    box: tuple[int, int, int, int],
    with_times: bool,
) -> None:
    left, top, right, bottom = box
    xs, times = zip(*(point for curve in row.curves.values() for point in curve))
    across = _Scale(min(xs) / 1.001, max(xs) * 1.001, left + 40, right - 40)
    decades = range(math.floor(math.log10(min(times))), math.floor(math.log10(max(times))) + 2)
    upwards = _Scale(10.0 ** decades[0], 10.0 ** decades[-1], bottom, top)
    draw.rectangle(box, "white")
    for seconds in (10.0**decade for decade in decades):
        draw.line((left, upwards(seconds), right, upwards(seconds)), _GRID, 2)
        if with_times:
            text = f"{seconds:g} s" if seconds >= 1 else f"{seconds * 1e3:g} ms"
            draw.text((left - 14, upwards(seconds)), text, FAINT_TEXT, font(26), "rm")
    for x in sorted(set(xs)):
        draw.line((across(x), top, across(x), bottom), _GRID, 2)
        draw.text((across(x), bottom + 12), _short(x), FAINT_TEXT, font(26), "ma")
    draw.rectangle(box, None, _YARDSTICK, 2)
    draw.text(((left + right) / 2, bottom + 50), row.label, TEXT, font(28), "ma")
    for name, pen in reversed(pens.items()):
        points = [(across(x), upwards(seconds)) for x, seconds in row.curves.get(name, ())]
        for start, stop in pairwise(points):
            _line(draw, start, stop, pen)
        for point in points:
            _marker(draw, point, pen)


def _line(
    draw: ImageDraw.ImageDraw, start: tuple[float, float], stop: tuple[float, float], pen: _Pen
) -> None:
    pieces = round(math.dist(start, stop) / pen.dash) | 1 if pen.dash else 1
    ends = [[a + (b - a) * k / pieces for a, b in zip(start, stop)] for k in range(pieces + 1)]
    for a, b in zip(ends[::2], ends[1::2]):
        draw.line((*a, *b), pen.color, 4)


def _marker(draw: ImageDraw.ImageDraw, centre: tuple[float, float], pen: _Pen) -> None:
    if pen.marker:
        sides, rotation = pen.marker
        draw.regular_polygon((*centre, 8 + 16 / sides), sides, rotation, pen.color)


def _short(count: float) -> str:
    """Two significant figures, as in 790k."""
    count = float(f"{count:.2g}")
    for suffix, unit in (("M", 1e6), ("k", 1e3)):
        if count >= unit:
            return f"{count / unit:g}{suffix}"
    return f"{count:g}"
