"""Above each pane: its method, and its time or progress."""

from viewer.app.gui import theme, widgets
from viewer.app.layout import Layout
from viewer.app.panel.method_controls import method_choice
from viewer.app.progress_bar import progress_bar
from viewer.app.scheduler import Scheduler
from viewer.app.settings import LEFT
from viewer.text import duration_text


def draw(scheduler: Scheduler, layout: Layout) -> None:
    settings = scheduler.settings
    if settings.layout == "all":
        with widgets.window(
            "survey caption", layout.captions[0]._replace(width=layout.pictures.width)
        ):
            if not progress_bar(scheduler.survey, "survey"):
                widgets.label("Every method on the current view. Drag to orbit.", theme.DIM)
                if scheduler.survey.failure:
                    widgets.same_line()
                    if widgets.button("retry survey", "Draw again"):
                        scheduler.survey.forget()
        return
    for side, rect in enumerate(layout.captions):
        with widgets.window(f"caption {side}", rect):
            if side == LEFT and settings.layout == "observer":
                _observer_caption(scheduler)
            else:
                _pane_caption(scheduler, side)


def _pane_caption(scheduler: Scheduler, side: int) -> None:
    name, pane = ("left pane", "right pane")[side], scheduler.pane_on(side)
    width = min(widgets.scaled(210), widgets.free_width() * 0.55)
    method_choice(scheduler.settings, side, name, width)
    widgets.same_line()
    if progress_bar(scheduler.panes[side].worker, name) or progress_bar(pane.worker, name):
        return
    picture = pane.picture
    if failed := [one.worker for one in (pane, scheduler.panes[side]) if one.worker.failure]:
        if widgets.button(f"retry {name}", "Draw again"):
            for worker in failed:
                worker.forget()
    elif picture and picture.request.method is scheduler.settings.method(side):
        width, height = picture.request.size
        words, color = duration_text(picture.frame.seconds), theme.DIM
        if picture.request.steps is not None:
            words = f"step {picture.frame.steps:,} of {scheduler.total_steps:,}"
        elif pane.wanted and picture.request.size != pane.wanted.size:
            words, color = f"{words}, draft at {width} × {height}", theme.WARNING  # noqa: RUF001
        widgets.label(words, color)


def _observer_caption(scheduler: Scheduler) -> None:
    settings, structure = scheduler.settings, scheduler.structure.result
    widgets.label("Observer")
    widgets.same_line()
    if structure is None:
        widgets.label("Drag here to look around.", theme.DIM)
        return
    for name, caption, step, possible in (
        ("level up", " < ", -1, settings.level > 0),
        ("level down", " > ", 1, structure.has_deeper),
    ):
        if widgets.button(name, caption) and possible:
            settings.level += step
        widgets.same_line()
    if len(structure.segments) == 0 and settings.level and not scheduler.structure.busy:
        settings.level -= 1
    widgets.label(f"structure level {settings.level}", theme.DIM)
