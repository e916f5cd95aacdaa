"""Why pixels are wrong: each cause, with its pixels and its remedy a click away."""

from viewer.analysis.verdict.findings import Finding
from viewer.analysis.verdict.summary import Verdict, pane_name
from viewer.app.gui import theme, widgets
from viewer.app.progress_bar import progress_bar
from viewer.app.scheduler import Scheduler
from viewer.text import counted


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
            for finding in (remedied if remedied and is_tried else verdict).findings:
                _finding(scheduler, verdict, finding, is_tried)
            if verdict.driver_notes:
                widgets.heading("The OpenGL driver")
            for note in verdict.driver_notes:
                widgets.text(note.text)


def _finding(scheduler: Scheduler, verdict: Verdict, finding: Finding, is_tried: bool) -> None:
    settings, key = scheduler.settings, (finding.side, finding.cause)
    name = f"{finding.side} {finding.cause}"
    pane = pane_name(verdict.pictures[finding.side].request)
    title = f"{pane}: {finding.cause}, {counted(finding.pixels, 'pixel')}"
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
