"""Why pixels are wrong: each cause, with its pixels and its remedy a click away."""

from viewer.analysis.verdict.summary import Entry
from viewer.app.gui import theme, widgets
from viewer.app.progress_bar import progress_bar
from viewer.app.scheduler import Scheduler
from viewer.app.settings import Settings


def findings_page(scheduler: Scheduler) -> None:
    settings, verdict = scheduler.settings, scheduler.standing_verdict
    if settings.applied:
        widgets.note(f"Applied: {settings.applied[-1].text}.", theme.GOOD)
        if widgets.button("undo remedy", "Undo"):
            settings.undo_remedy()
        widgets.gap()
    if verdict is None:
        widgets.text("The pictures are judged once the view rests.", theme.DIM)
    elif not (verdict.findings or verdict.driver_notes):
        widgets.text("No findings." if any(verdict.judgements) else verdict.text, theme.DIM)
    else:
        progress_bar(scheduler.remedies, "remedies")
        remedied = scheduler.remedies.current
        is_tried = remedied is not None and remedied.pictures == verdict.pictures
        with widgets.scrolling("findings"):
            for entry in (remedied if remedied and is_tried else verdict).entries:
                _entry(settings, entry, is_tried)
            if verdict.driver_notes:
                widgets.heading("The OpenGL driver")
            for note in verdict.driver_notes:
                widgets.text(note.text)


def _entry(settings: Settings, entry: Entry, is_tried: bool) -> None:
    title, sides, finding = entry
    key, name = (sides, finding.cause), f"{finding.side} {finding.cause}"
    if widgets.button(f"finding {name}", title, widgets.free_width(), key == settings.finding):
        settings.finding = None if key == settings.finding else key
    widgets.hint("Show these pixels")
    widgets.text(finding.message)
    if is_tried:
        widgets.text(finding.remedy_text, theme.GOOD if finding.remedy else theme.DIM)
    else:
        widgets.text("Remedies are tried while nothing moves.", theme.DIM)
    if finding.remedy and widgets.button(f"remedy {name}", "Apply this remedy"):
        settings.apply_remedy(finding.remedy, finding.side)
    widgets.gap()
