"""Tables of text."""

from collections.abc import Sequence

import numpy as np

from viewer.app.gui import text_layout, theme, widgets
from viewer.app.layout import Rect


def value_text(value: object) -> str:
    return f"{value:,}" if isinstance(value, int) else str(value)


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[object]],
    lit: int | None = None,
    sortable: str = "",
) -> int | None:
    """With a name as `sortable`, the titles can be clicked: returns the column that was."""
    cells = [list(header), *([value_text(value) for value in row] for row in rows)]
    clicked = None
    with widgets.font("small"):
        starts = _column_starts(cells)
        if sortable:
            clicked = _title_buttons(sortable, header, starts)
        for number, row in enumerate(cells):
            if number or (any(header) and not sortable):
                fitted = [
                    (start, text_layout.shortened(cell, stop - start - widgets.scaled(4)))
                    for cell, start, stop in zip(row, starts, starts[1:])
                ]
                _line(fitted, number - 1 == lit, theme.TEXT if number else theme.DIM)
    return clicked


def _column_starts(cells: list[list[str]]) -> list[float]:
    """Narrow columns keep their width; the widest give way if the table does not fit."""
    padding, free = widgets.scaled(8), widgets.free_width()
    widths = np.array([max(text_layout.text_size(c)[0] for c in column) for column in zip(*cells)])
    widths += padding
    while widths.sum() > max(free, len(widths)):
        widths[widths.argmax()] -= 1
    return np.cumsum([0, *(widths + max(free - widths.sum(), 0) / len(widths))]).tolist()


def _title_buttons(name: str, header: Sequence[str], starts: list[float]) -> int | None:
    clicked = None
    for column, title in enumerate(header):
        if column:
            widgets.same_line(starts[column])
        width = starts[column + 1] - starts[column] - widgets.scaled(2)
        if widgets.button(f"{name}/{column}", title, width):
            clicked = column
    return clicked


def _line(cells: Sequence[tuple[float, str]], lit: bool, color: theme.Color = theme.TEXT) -> None:
    x, y = widgets.cursor()
    height, inset = text_layout.text_size("x")[1], widgets.scaled(3)
    if lit:
        band = Rect(
            int(x), int(y) - inset + 1, int(widgets.free_width()), int(height) + 2 * inset - 2
        )
        widgets.fill(band, theme.SELECTED)
    for start, cell in cells:
        widgets.write(x + start + inset, y, cell, color)
    widgets.skip(height)
