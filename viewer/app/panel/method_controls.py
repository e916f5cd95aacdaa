"""The choice of method, its options, and its counters."""

from collections.abc import Container
from typing import Any

from viewer.app.gui import numbers, tables, theme, widgets
from viewer.app.scheduler import Scheduler
from viewer.app.settings import LEFT, RIGHT, Settings
from viewer.methods import registry
from viewer.pipeline.job import PIPELINE_COUNTERS
from viewer.scene.options import Option
from viewer.text import bytes_text, duration_text


def method_choice(
    settings: Settings, side: int, name: str, width: float = -1, only: Container[str] | None = None
) -> None:
    families = {title: list(family) for title, family in registry.FAMILIES.items()}
    if settings.user_method:
        families["Your own"] = [settings.user_method.name]
    if only is not None:
        families = {title: names for title, names in families.items() if names[0] in only}
    settings.methods[side] = widgets.choice(
        name,
        settings.methods[side],
        families,
        lambda method: "OpenGL" if method == "gl" else method,
        lambda method: (
            f"{settings.method_named(method).title}: {settings.method_named(method).summary}"
        ),
        width,
    )


def method_controls(settings: Settings) -> None:
    method = settings.method()
    with widgets.row("Method", "The algorithm in the right pane"):
        method_choice(settings, RIGHT, "method")
    widgets.note(f"{method.title}. {method.summary}")
    option_controls(settings, RIGHT)
    other = settings.method(LEFT)
    if other.name not in ("gl", method.name) and other.options:
        widgets.note(f"In the left pane, {other.name}:")
        option_controls(settings, LEFT)


def option_controls(settings: Settings, side: int) -> None:
    method = settings.method(side)
    chosen = settings.options.setdefault(method.name, {})
    for option in method.options:
        with widgets.row(option.name.replace("_", " "), option.summary), settings.reporting():
            value = chosen.get(option.name, option.default)
            chosen[option.name] = option.checked(edit_option(method.name, option, value))


def edit_option(method: str, option: Option, value: Any, width: float = -1) -> Any:
    name, (low, high) = f"{method}.{option.name}", option.limits
    if isinstance(option.default, bool):
        return widgets.checkbox(name, value)
    if option.choices:
        return widgets.choice(name, value, option.choices, width=width)
    if isinstance(option.default, float):
        return numbers.slider(name, value, low, high, width=width)
    if high - low > 1000:  # too many values for a slider's few pixels
        return round(min(max(numbers.field(name, value, 0.51, width), low), high))
    return numbers.whole_slider(name, value, int(low), int(high), width=width)


def counters(scheduler: Scheduler) -> None:
    lesson = scheduler.settings.lesson
    stressed = str(lesson.show.get("counters", "")).split() if lesson else []
    for pane in reversed(scheduler.panes):
        if (picture := pane.recent) is None:
            widgets.text("Waiting for a picture…", theme.DIM)
            continue
        request, frame = picture
        meanings = {**request.method.counters, **PIPELINE_COUNTERS}
        widgets.heading(request.method.title)
        figures = {"frame time": duration_text(frame.seconds)}
        if request.method.prepare:
            figures["build time"] = duration_text(frame.build_seconds)
        for name, count in frame.counters.items():
            if count or name not in PIPELINE_COUNTERS:
                figures[name] = bytes_text(count) if name == "memory" else tables.value_text(count)
        for name, figure in figures.items():
            color = theme.MARKS["current"] if name in stressed else theme.TEXT
            widgets.figure(name.replace("_", " "), figure, meanings.get(name, ""), color)
        widgets.gap()
