"""The line below the pictures, which says whether they agree."""

import time

from viewer.app.gui import theme, widgets
from viewer.app.layout import Rect
from viewer.app.scheduler import Scheduler

_FRESH = 0.8  # seconds for which a verdict still stands while the view moves


def verdict_line(scheduler: Scheduler) -> tuple[str, theme.Color]:
    verdict = scheduler.verdict.result
    if scheduler.settings.layout == "all":
        entries = list(scheduler.entries.values())
        wrong = [entry.method for entry in entries if entry.wrong]
        if wrong:
            return f"Wrong pixels in {', '.join(wrong)}.", theme.WARNING
        return f"No wrong pixel in {sum(e.wrong == 0 for e in entries)} methods.", theme.GOOD
    if any(pane.worker.failure for pane in scheduler.panes):
        return "No verdict: a pane has no picture of this view.", theme.DIM
    if verdict is None:
        return "Waiting for both pictures…", theme.DIM
    current = verdict.pictures == tuple(pane.finished for pane in scheduler.panes)
    if not (current or scheduler.animating) and time.monotonic() - verdict.made > _FRESH:
        return "Waiting for both pictures of this view…", theme.DIM
    if verdict.difference is None:
        return "No verdict: a line drawing cannot be compared with surfaces.", theme.DIM
    words = verdict.difference.verdict()
    if scheduler.stepping:
        words = f"Once finished, {words[0].lower()}{words[1:]}"
    return words, theme.GOOD if verdict.difference.agree else theme.WARNING


def draw(scheduler: Scheduler, rect: Rect) -> None:
    words, color = verdict_line(scheduler)
    with widgets.window("verdict", rect), widgets.font("bold"):
        widgets.label(words, color)
        widgets.hint(
            f"{words}\nTwo correct renderers may differ where a pixel's centre is on an edge, or "
            "where two surfaces are at one depth. The Difference view shows where."
        )
