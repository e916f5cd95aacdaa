"""Step through the right pane's method: transport, pseudocode, and this step's values."""

import math

from viewer.app.gui import numbers, tables, theme, widgets
from viewer.app.panel.method_controls import method_choice, option_controls
from viewer.app.scheduler import Scheduler
from viewer.app.settings import RIGHT

_MOST_ROWS = 16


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
        tables.listing(settings.method().pseudocode, explanation.line if explanation else None)
        widgets.gap()
        if explanation is None:
            widgets.text("Nothing has been drawn yet.", theme.DIM)
            return
        widgets.text(explanation.summary, theme.MARKS["current"], least_lines=3)
        if explanation.values:
            tables.table(("", ""), list(explanation.values.items()))
        for table in explanation.tables:
            widgets.gap()
            widgets.note(table.title, theme.GOOD)
            tables.table(table.header, table.rows[:_MOST_ROWS], table.current)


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
