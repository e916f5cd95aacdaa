"""A plot of stored depth against distance, with surfaces marked on it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from viewer.analysis.precision import stored_text
from viewer.analysis.staircase import Staircase
from viewer.app.gui import text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.text import number_text


class Dot(NamedTuple):
    label: str
    distance: float
    depth: float
    color: theme.Color


def depth_plot(
    name: str, stairs: Staircase, span: tuple[float, float], dots: Sequence[Dot], height: int
) -> None:
    """The greatest and least depth are written at the left, and the span's ends beneath."""
    left, top = map(int, widgets.cursor())
    width, line, gap = int(widgets.free_width()), widgets.scaled(16), widgets.scaled(5)
    dots = [dot for dot in dots if span[0] <= dot.distance <= span[1]]
    whole = span == stairs.planes
    depths = [*stairs.stored(np.array(span)).tolist(), *(dot.depth for dot in dots)]
    low, high = (0.0, 1.0) if whole else (min(depths), max(depths))
    with widgets.font("small"):
        ticks = [f"{d:g}" if whole else stored_text(stairs.state, d) for d in (high, low)]
        widths = [int(text_layout.text_size(tick)[0]) for tick in ticks]
        box = Rect(left + max(widths) + gap, top, width - max(widths) - gap, height)
        widgets.fill(box, theme.BACKGROUND)
        widgets.places[name] = box
        area = Rect(box.x + gap, top + line // 2, box.width - 2 * gap, height - line)

        def row_of(depth: np.ndarray | float) -> np.ndarray:
            share = (
                (np.asarray(depth, float) - low) / (high - low) if high > low else 0 * depth + 0.5
            )
            return np.asarray(np.rint(area.bottom - share * area.height), int)

        for tick, tick_width, y in zip(ticks, widths, (top, box.bottom - line)):
            widgets.write(box.x - gap - tick_width, y, tick, theme.DIM)
        _draw_steps(area.x, row_of(stairs.stored(np.linspace(*span, max(area.width, 2)))))
        labelled: list[Rect] = []
        for dot in dots:
            x = area.x + round((dot.distance - span[0]) / (span[1] - span[0]) * (area.width - 1))
            _draw_dot(box, x, int(row_of(dot.depth)), dot, labelled)
        _write_span(box, span)
    widgets.skip(height + line)


def _draw_steps(left: int, rows: np.ndarray) -> None:
    """`rows` has the height of each column: a tread for each run of them, and a riser between."""
    thick, cuts = widgets.scaled(2), [0, *(np.flatnonzero(np.diff(rows)) + 1).tolist(), len(rows)]
    for start, stop in pairwise(cuts):
        y, before = int(rows[start]), int(rows[max(start - 1, 0)])
        widgets.fill(Rect(left + start, min(y, before), 1, abs(y - before)), theme.DIM)
        widgets.fill(Rect(left + start, y - thick // 2, stop - start, thick), theme.TEXT)


def _draw_dot(box: Rect, x: int, y: int, dot: Dot, labelled: list[Rect]) -> None:
    """Its label goes on the roomier side, and steps aside for those before it."""
    reach = widgets.scaled(3)
    for out, color in ((reach + 1, theme.BACKGROUND), (reach, dot.color)):
        widgets.fill(Rect(x - out, y - out, 2 * out, 2 * out), color)
    width, height = map(int, text_layout.text_size(dot.label))
    left, below = min(max(x - width // 2, box.x), box.right - width), y < box.y + box.height / 2
    for rows in range(3):
        top = y + 2 * reach + rows * height if below else y - 2 * reach - (rows + 1) * height
        if not any(
            abs(left - other.x) < max(width, other.width) + reach and abs(top - other.y) < height
            for other in labelled
        ):
            labelled.append(Rect(left, top, width, height))
            widgets.write(left, top, dot.label, dot.color)
            return


def _write_span(box: Rect, span: tuple[float, float]) -> None:
    digits = 2 + math.ceil(math.log10(max(map(abs, span)) / (span[1] - span[0])))
    start, end = (number_text(distance, max(digits, 4)) for distance in span)
    widgets.write(box.x, box.bottom, start, theme.DIM)
    end = f"{end} ahead"
    widgets.write(box.right - text_layout.text_size(end)[0], box.bottom, end, theme.DIM)
