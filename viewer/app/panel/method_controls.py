"""The choice of method, its options, and its counters."""

from typing import Any

from viewer.app.gui import numbers, tables, theme, widgets
from viewer.app.studio import Studio
from viewer.app.workspace import LEFT, RIGHT, Workspace
from viewer.methods import registry
from viewer.pipeline.job import PIPELINE_COUNTERS
from viewer.pipeline.method import Option
from viewer.text import bytes_text, duration_text


def method_choice(space: Workspace, side: int, name: str, width: float = -1) -> None:
    families = {title: list(family) for title, family in registry.FAMILIES.items()}
    if space.own_method:
        families["Your own"] = [space.own_method.name]
    space.methods[side] = widgets.choice(
        name,
        space.methods[side],
        families,
        lambda method: "OpenGL" if method == "gl" else method,
        lambda method: f"{space.method_named(method).title}: {space.method_named(method).summary}",
        width,
    )


def method_controls(space: Workspace) -> None:
    method = space.method()
    with widgets.row("Method", "The algorithm in the right pane"):
        method_choice(space, RIGHT, "method")
    widgets.note(f"{method.title}. {method.summary}")
    option_controls(space, RIGHT)
    other = space.method(LEFT)
    if other.name not in ("gl", method.name) and other.options:
        widgets.note(f"In the left pane, {other.name}:")
        option_controls(space, LEFT)


def option_controls(space: Workspace, side: int) -> None:
    method = space.method(side)
    chosen = space.options.setdefault(method.name, {})
    for option in method.options:
        with widgets.row(option.name.replace("_", " "), option.summary), space.reporting():
            value = chosen.get(option.name, option.default)
            chosen[option.name] = option.checked(
                _edit(f"{method.name}.{option.name}", option, value)
            )


def _edit(name: str, option: Option, value: Any) -> Any:
    low, high = option.limits
    if isinstance(option.default, bool):
        return widgets.checkbox(name, value)
    if option.choices:
        return widgets.choice(name, value, option.choices)
    if isinstance(option.default, float):
        return numbers.slider(name, value, low, high)
    if high - low > 1000:  # too many values for a slider's few pixels
        return round(min(max(numbers.field(name, value, 0.51), low), high))
    return numbers.whole_slider(name, value, int(low), int(high))


def counters(studio: Studio) -> None:
    lesson = studio.workspace.lesson
    stressed = str(lesson.show.get("counters", "")).split() if lesson else []
    for pane in reversed(studio.panes):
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
