"""Compare all: a tile for every method, and a table that sorts them."""

import math

from viewer.analysis.survey import COLUMNS, Entry
from viewer.app.gui import tables, text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.app.pictures.compositor import Compositor
from viewer.app.scheduler import Scheduler
from viewer.app.settings import RIGHT, Settings
from viewer.methods import registry

_CAPTION_LINES = 3


def tiles(settings: Settings, area: Rect) -> dict[str, Rect]:
    """The grid whose square pictures are largest, of those whose captions fit."""
    listed, caption = registry.names_with(settings.method()), _CAPTION_LINES * widgets.scaled(16)

    def picture_side(columns: int) -> float:
        rows = math.ceil(len(listed) / columns)
        return min(area.width / columns, area.height / rows - caption)

    most = max(area.width // widgets.scaled(125), 1)
    columns = max(range(1, most + 1), key=picture_side)
    width, height = area.width // columns, area.height // math.ceil(len(listed) / columns)
    return {
        name: Rect(area.x + k % columns * width, area.y + k // columns * height, width, height)
        for k, name in enumerate(listed)
    }


def draw(compositor: Compositor, scheduler: Scheduler, area: Rect) -> None:
    line, margin = widgets.scaled(16), widgets.scaled(3)
    for name, tile in tiles(scheduler.settings, area).items():
        entry = scheduler.entries.get(name)
        area, caption = tile.cut_top(tile.height - _CAPTION_LINES * line - margin)
        area = Rect(area.x + margin, area.y + margin, area.width - 2 * margin, area.height - margin)
        if entry and (frame := entry.frame):
            compositor.picture(area.fitted(1), frame, frame.color.copy, smooth=True)
        widgets.places[f"tile/{name}"] = tile
        with widgets.font("small"):
            for number, (words, color) in enumerate(_caption(name, entry, scheduler.settings)):
                words = text_layout.shortened(words, tile.width - margin)
                x = tile.x + (tile.width - text_layout.text_size(words)[0]) / 2
                widgets.write(x, caption.y + number * line, words, color, behind=True)


def _caption(name: str, entry: Entry | None, settings: Settings) -> list[tuple[str, theme.Color]]:
    title = theme.GOOD if name == settings.methods[RIGHT] else theme.TEXT
    if entry is None or entry.failure:
        return [(name, title), (entry.failure.partition(":")[0] if entry else "waiting", theme.DIM)]
    time, memory = entry.cells()[1:3]
    counts = {"work": entry.work, "wrong": entry.wrong}
    work = ", ".join(f"{_rounded(n)} {what}" for what, n in counts.items() if n is not None)
    verdict = theme.WARNING if entry.wrong else theme.DIM
    return [(name, title), (f"{time}, {memory}", theme.DIM), (work, verdict)]


def _rounded(count: int | None) -> str:
    if count is None:
        return ""
    for unit, size in (("G", 1e9), ("M", 1e6), ("k", 1e3)):
        if count >= size:
            return f"{count / size:.{1 if count < 10 * size else 0}f}{unit}"
    return str(count)


def table(scheduler: Scheduler) -> None:
    settings = scheduler.settings
    column, descending = settings.sorting
    known = dict(scheduler.entries)
    entries = [known[name] for name in registry.names_with(settings.method()) if name in known]
    if column is not None:
        key = COLUMNS[column]
        missing = [entry for entry in entries if getattr(entry, key) is None]
        entries = [entry for entry in entries if getattr(entry, key) is not None]
        entries = sorted(entries, key=lambda e: getattr(e, key), reverse=descending) + missing
    rows = [
        (*entry.cells()[:3], _rounded(entry.work), entry.cells()[4])
        if entry.frame
        else (entry.method, "stopped", "", "", "")
        for entry in entries
    ]
    lit = next(
        (k for k, entry in enumerate(entries) if entry.method == settings.methods[RIGHT]), None
    )
    header = [f" {title} " for title in COLUMNS]
    clicked = tables.table(header, rows, lit, sortable="survey")
    if clicked is not None:
        settings.sorting = (clicked, clicked == column and not descending)
    order = "Click a title to sort."
    if column is not None:
        order = f"Sorted by {COLUMNS[column]}, {'largest' if descending else 'smallest'} first."
    widgets.note(
        f"{order} Work counts each method's own fragments or tests. A pixel is wrong if it "
        "does not show the nearest surface. Click a picture to open that method."
    )
