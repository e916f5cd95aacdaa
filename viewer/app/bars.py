"""The strips around the pictures: toolbar, lesson, captions and verdict."""

import time
from typing import Any

from viewer.app.gui import lettering, theme, widgets
from viewer.app.layout import Layout, Rect
from viewer.app.panel.method_controls import method_choice
from viewer.app.sources import Sources
from viewer.app.studio import Studio
from viewer.app.worker import Worker
from viewer.app.workspace import LAYOUTS, LEFT, VIEWS, Workspace
from viewer.compiling import is_compiling
from viewer.scene.loading import lessons
from viewer.text import duration_text

_PATIENCE = 0.35  # seconds of work before its progress shows
_FRESH = 0.8  # seconds for which a verdict still stands while the view moves
_LAYOUT_HINTS = {
    "side": "Both pictures, whole",
    "wipe": "One picture over the other; drag the divider",
    "observer": "Look at the camera and the scene from outside",
    "all": "Every method on this view, with its time, memory, work and wrong pixels",
}


def toolbar(space: Workspace, rect: Rect) -> bool:
    """Returns whether help was asked for."""
    with widgets.window("toolbar", rect):
        width = min(widgets.scaled(170), widgets.free_width() - widgets.scaled(410))
        space.view = widgets.choice("view", space.view, list(VIEWS), VIEWS.__getitem__, width=width)
        widgets.hint("What the panes show of their frames")
        for layout, title in LAYOUTS.items():
            widgets.same_line()
            if widgets.button(title, selected=layout == space.layout):
                space.arrange(layout)
            widgets.hint(_LAYOUT_HINTS[layout])
        width = widgets.scaled(48)
        widgets.same_line()
        widgets.same_line(
            max(rect.width - width - widgets.scaled(10), rect.width - widgets.free_width())
        )
        return widgets.button("Help", width=width)


def lesson_height(space: Workspace, width: int) -> int:
    if space.lesson is None or space.layout == "all":  # the tiles need the room
        return 0
    wrap = width - widgets.scaled(20)
    paragraphs = [len(lettering.wrapped(words, wrap)) for words in _lesson_paragraphs(space)]
    return int(sum(paragraphs) * lettering.text_size("x")[1]) + widgets.scaled(
        38 + 5 * len(paragraphs)
    )


def lesson(space: Workspace, sources: Sources, rect: Rect) -> None:
    if space.lesson is None or rect.height == 0:
        return
    with widgets.colored(window_bg=theme.LESSON), widgets.window("lesson text", rect):
        course = list(lessons())
        place = course.index(sources.source) if sources.source in course else None
        width = widgets.scaled(72)
        with widgets.font("bold"):
            number = "" if place is None else f"{place + 1}. "
            widgets.label(number + space.lesson.title, width=rect.width - 3.5 * width)
        paragraphs = _lesson_paragraphs(space)
        for slot, (name, step) in enumerate((("Close", 0), ("Next", 1), ("Previous", -1)), start=1):
            if step and (place is None or not 0 <= place + step < len(course)):
                continue
            widgets.same_line(rect.width - slot * (width + widgets.scaled(6)) - widgets.scaled(4))
            if widgets.button(name, width=width):
                if place is not None and step:
                    sources.open(course[place + step])
                else:
                    space.lesson = None
        for words in paragraphs:
            widgets.text(words, theme.WARNING if words.startswith("Try: ") else theme.TEXT)


def _lesson_paragraphs(space: Workspace) -> list[str]:
    assert space.lesson
    text, attempt = (" ".join(w.split()) for w in (space.lesson.text, space.lesson.try_this))
    return [words for words in (text, attempt and f"Try: {attempt}") if words]


def captions(studio: Studio, layout: Layout) -> None:
    space = studio.workspace
    if space.layout == "all":
        with widgets.window(
            "survey caption", layout.captions[0]._replace(width=layout.stage.width)
        ):
            if not progress(studio.survey, "survey"):
                widgets.label("Every method on the current view. Drag to orbit.", theme.DIM)
                if studio.survey.failure:
                    widgets.same_line()
                    if widgets.button("retry survey", "Draw again"):
                        studio.survey.forget()
        return
    for side, rect in enumerate(layout.captions):
        with widgets.window(f"caption {side}", rect):
            if side == LEFT and space.layout == "observer":
                _observer_caption(studio)
            else:
                _pane_caption(studio, side)


def _pane_caption(studio: Studio, side: int) -> None:
    name, pane = ("left pane", "right pane")[side], studio.pane_on(side)
    width = min(widgets.scaled(210), widgets.free_width() * 0.55)
    method_choice(studio.workspace, side, name, width)
    widgets.same_line()
    if progress(studio.panes[side].worker, name) or progress(pane.worker, name):
        return
    picture = pane.picture
    if failed := [one.worker for one in (pane, studio.panes[side]) if one.worker.failure]:
        if widgets.button(f"retry {name}", "Draw again"):
            for worker in failed:
                worker.forget()
    elif picture and picture.request.method is studio.workspace.method(side):
        width, height = picture.request.size
        words, color = duration_text(picture.frame.seconds), theme.DIM
        if picture.request.steps is not None:
            words = f"step {picture.frame.steps:,} of {studio.total_steps:,}"
        elif pane.wanted and picture.request.size != pane.wanted.size:
            words, color = f"{words}, draft at {width} × {height}", theme.WARNING  # noqa: RUF001
        widgets.label(words, color)


def _observer_caption(studio: Studio) -> None:
    space, structure = studio.workspace, studio.structure.result
    widgets.label("Observer")
    widgets.same_line()
    if structure is None:
        widgets.label("Drag here to look around.", theme.DIM)
        return
    for name, caption, step, possible in (
        ("level up", " < ", -1, space.level > 0),
        ("level down", " > ", 1, structure.has_deeper),
    ):
        if widgets.button(name, caption) and possible:
            space.level += step
        widgets.same_line()
    if len(structure.segments) == 0 and space.level and not studio.structure.busy:
        space.level -= 1
    widgets.label(f"structure level {space.level}", theme.DIM)


def progress(worker: Worker[Any], name: str) -> bool:
    """Show slow work with a way to cancel it. Returns whether there is any."""
    batch = worker.batch
    if batch is None or worker.age < _PATIENCE:
        return False
    share = batch.progress
    words = f"{batch.stage}… {share:.0%}" if share else f"{batch.stage}…"
    if is_compiling() and not share:
        words = "Compiling, once…"
    width = widgets.scaled(60)
    widgets.progress(share, words, max(widgets.free_width() - width - widgets.scaled(6), 1))
    widgets.same_line()
    if widgets.button(f"cancel {name}", "Cancel", width):
        worker.cancel()
    return True


def verdict_line(studio: Studio) -> tuple[str, theme.Color]:
    verdict = studio.verdict.result
    if studio.workspace.layout == "all":
        entries = list(studio.entries.values())
        wrong = [entry.method for entry in entries if entry.wrong]
        if wrong:
            return f"Wrong pixels in {', '.join(wrong)}.", theme.WARNING
        return f"No wrong pixel in {sum(e.wrong == 0 for e in entries)} methods.", theme.GOOD
    if any(pane.worker.failure for pane in studio.panes):
        return "No verdict: a pane has no picture of this view.", theme.DIM
    if verdict is None:
        return "Waiting for both pictures…", theme.DIM
    current = verdict.pictures == tuple(pane.finished for pane in studio.panes)
    if not (current or studio.animating) and time.monotonic() - verdict.made > _FRESH:
        return "Waiting for both pictures of this view…", theme.DIM
    if verdict.difference is None:
        return "No verdict: a line drawing cannot be compared with surfaces.", theme.DIM
    words = verdict.difference.verdict()
    if studio.stepping:
        words = f"Once finished, {words[0].lower()}{words[1:]}"
    return words, theme.GOOD if verdict.difference.agree else theme.WARNING


def verdict(studio: Studio, rect: Rect) -> None:
    words, color = verdict_line(studio)
    with widgets.window("verdict", rect), widgets.font("bold"):
        widgets.label(words, color)
        widgets.hint(
            f"{words}\nTwo correct renderers may differ where a pixel's centre is on an edge, or "
            "where two surfaces are at one depth. The Difference view shows where."
        )
