"""The line below the pictures: whether each is right, and whether they match."""

from viewer.analysis.survey import Entry
from viewer.app.gui import theme, widgets
from viewer.app.layout import Rect
from viewer.app.scheduler import Scheduler
from viewer.text import counted, listed

_MOST_NAMED = 6
_RULE = (
    "A pixel is right if it shows the nearest surface on the ray through its centre. Where that "
    "centre is on an edge, either side is right, and the pictures may differ there and still match."
)


def verdict_line(scheduler: Scheduler) -> tuple[str, theme.Color]:
    if scheduler.settings.layout == "all":
        return _on_all(list(scheduler.entries.values()))
    if any(pane.worker.failure for pane in scheduler.panes):
        return "No verdict: a pane has no picture of this view.", theme.DIM
    verdict = scheduler.standing_verdict
    if verdict is None:
        return (
            "The verdict comes once the view rests." if scheduler.moving else "Judging…",
            theme.DIM,
        )
    words = f"Once finished: {verdict.text}" if scheduler.stepping else verdict.text
    return words, theme.GOOD if verdict.is_good else theme.WARNING


def _on_all(entries: list[Entry]) -> tuple[str, theme.Color]:
    judged = counted(sum(entry.wrong is not None for entry in entries), "method")
    wrong = [entry.method for entry in entries if entry.wrong]
    if len(wrong) > _MOST_NAMED:
        return f"Wrong pixels in {len(wrong)} of {judged}.", theme.WARNING
    if wrong:
        return f"Wrong pixels in {listed(wrong)}.", theme.WARNING
    if all(entry.wrong is None for entry in entries):
        return "No method has been judged.", theme.DIM
    return f"No wrong pixel in {judged}.", theme.GOOD


def draw(scheduler: Scheduler, rect: Rect) -> None:
    settings, verdict = scheduler.settings, scheduler.standing_verdict
    words, color = verdict_line(scheduler)
    with widgets.window("verdict", rect):
        has_causes = verdict and (verdict.findings or verdict.driver_notes)
        if settings.layout != "all" and (has_causes or settings.applied):
            caption = "Why?" if has_causes else "Remedy"
            if widgets.button("findings", caption, selected=settings.page == "findings"):
                settings.turn_to("controls" if settings.page == "findings" else "findings")
            widgets.hint("The causes of the wrong pixels, and remedies that have been tried")
            widgets.same_line()
        with widgets.font("bold"):
            widgets.label(words, color)
        widgets.hint(f"{words}\n{_RULE}")
