"""Step through the right pane's method: transport, this step's sentence, and a key to its marks."""

import math

from viewer.app.gui import numbers, text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.app.panel.method_controls import method_choice, option_controls
from viewer.app.scheduler import Scheduler
from viewer.app.settings import RIGHT

_MEANINGS = {
    "current": "what this step works on",
    "other": "what that is compared with",
    "context": "its setting: a scan line, boxes or planes",
}


def steps_page(scheduler: Scheduler) -> None:
    settings = scheduler.settings
    with widgets.row("Method", "The algorithm in the right pane"):
        method_choice(settings, RIGHT, "method")
    if not scheduler.stepping:
        widgets.text("OpenGL draws out of sight. Choose a CPU method to step through.", theme.DIM)
        return
    if settings.method().options and widgets.section("Options"):
        option_controls(settings, RIGHT)
    if scheduler.total_steps == 0:
        counting = scheduler.panes[RIGHT].worker.busy
        words = "Counting the steps of the whole frame…" if counting else "There are no steps here."
        widgets.text(words, theme.DIM)
        return
    _transport(scheduler)
    if settings.method().steps_are_pixels:
        widgets.note("Click a pixel to go to its ray.")
    picture = scheduler.stepped.recent
    explanation = picture.frame.explanation if picture else None
    with widgets.scrolling("step details"):
        widgets.gap()
        if explanation:
            widgets.text(explanation.summary, theme.MARKS["current"], least_lines=5)
        else:
            widgets.text("Nothing has been drawn yet.", theme.DIM, least_lines=5)
        widgets.gap()
        _key_to_marks()


def _key_to_marks() -> None:
    widgets.note("The lines over the picture mark")
    with widgets.font("small"):
        height, length = text_layout.text_size("x")[1], widgets.scaled(24)
        for role, meaning in _MEANINGS.items():
            x, y = widgets.cursor()
            stroke = Rect(int(x), int(y + height / 2), length, widgets.scaled(2))
            widgets.fill(stroke, theme.MARKS[role])
            widgets.write(stroke.right + widgets.scaled(8), y, meaning)
            widgets.skip(height)


def _transport(scheduler: Scheduler) -> None:
    playback, total = scheduler.settings.playback, scheduler.total_steps
    step = playback.step(total)
    play = "Pause" if playback.playing else "Play"
    clicked = widgets.buttons(("Start", "Back", play, "Step", "End"))
    if clicked == play:
        playback.toggle(total)
    elif clicked:
        targets = {"Start": 0, "Back": step - 1, "Step": step + 1, "End": total}
        playback.move_to(targets[clicked], total)
    scrubbed = numbers.whole_slider("scrub", step, 0, total, f"step %d of {total}")
    if scrubbed != step:
        playback.move_to(scrubbed, total)
    speed = playback.speed(total)
    power, caption = math.log10(speed), f"{speed:,.{int(speed < 10)}f} steps a second"
    moved = numbers.slider("speed", power, -0.5, max(math.log10(total + 1), 1.0), caption)
    if moved != power:
        playback.chosen_speed = 10**moved
