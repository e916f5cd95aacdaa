"""The controls that the window is made of. Each one that edits returns the value, changed or not.

A `name` identifies a control, and is its caption unless another is given.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from viewer.app.gui import theme
from viewer.app.gui.backend import backend, imgui
from viewer.app.gui.text_layout import literal, printable, shortened, text_size, wrapped
from viewer.app.gui.theme import Color
from viewer.app.layout import Rect

T = TypeVar("T")

_LABEL_SHARE = 0.5  # of a row's width
_scale = 0.0
_hints = _light = False

# Where each named control was last drawn. The window's tests click on these.
places: dict[str, Rect] = {}


def begin_frame(
    size: tuple[int, int], scale: float, seconds: float, hints: bool, light: bool
) -> None:
    global _scale, _hints, _light
    restyled = (scale, light) != (_scale, _light)
    _scale, _hints, _light = scale, hints, light
    if restyled:
        _apply_style()
    io = imgui.get_io()
    io.display_size, io.delta_time = size, max(seconds, 1e-4)
    places.clear()
    imgui.new_frame()


def scaled(pixels: float) -> int:
    return round(pixels * _scale)


def _apply_style() -> None:
    backend.set_font_sizes({"normal": scaled(17), "bold": scaled(18), "small": scaled(15)})
    style = imgui.get_style()
    style.window_padding = (scaled(10), scaled(6))
    style.frame_padding = (scaled(6), scaled(3))
    style.item_spacing = (scaled(6), scaled(5))
    style.window_min_size = (1, 1)
    style.frame_rounding = style.grab_rounding = scaled(3)
    style.scrollbar_size = style.grab_min_size = scaled(12)
    for name, color in theme.WIDGETS.items():
        backend.set_style_color(name, _themed(color))


@contextmanager
def window(name: str, rect: Rect, on_top: bool = False) -> Iterator[None]:
    backend.place_window(*rect)
    flags = backend.FIXED_WINDOW | backend.NO_SCROLLING
    imgui.get_style().window_border_size = scaled(2) if on_top else 0
    imgui.begin(name, flags=flags | (0 if on_top else backend.STAYS_BEHIND))
    try:
        yield
    finally:
        imgui.end()


@contextmanager
def scrolling(name: str, rows_below: float = 0) -> Iterator[None]:
    """A region that takes the rest of the window, less some rows."""
    backend.begin_child(name, 0, -rows_below * imgui.get_frame_height_with_spacing())
    try:
        yield
    finally:
        imgui.end_child()


@contextmanager
def font(name: str) -> Iterator[None]:
    backend.push_font(name)
    try:
        yield
    finally:
        imgui.pop_font()


@contextmanager
def colored(**colors: Color) -> Iterator[None]:
    for name, color in colors.items():
        backend.push_color(name, _themed(color))
    try:
        yield
    finally:
        imgui.pop_style_color(len(colors))


def free_width() -> float:
    return backend.free_space()[0]


def same_line(at: float = 0.0) -> None:
    imgui.same_line(at)


def gap() -> None:
    imgui.spacing()
    imgui.separator()
    imgui.spacing()


def text(words: str, color: Color = theme.TEXT, least_lines: int = 0) -> None:
    """A paragraph that wraps. With `least_lines`, what follows holds still as the words change."""
    lines = wrapped(words, free_width())
    with colored(text=color):
        imgui.text_unformatted("\n".join((*lines, *[" "] * (least_lines - len(lines)))))


def note(words: str, color: Color = theme.DIM) -> None:
    with font("small"):
        text(words, color)


def heading(words: str) -> None:
    with font("bold"):
        text(words)


def label(words: str, color: Color = theme.TEXT, width: float | None = None) -> None:
    """One line, level with the controls beside it, and shortened if it is wider than `width`."""
    imgui.align_text_to_frame_padding()
    with colored(text=color):
        imgui.text_unformatted(shortened(words, width or free_width()))


def hint(words: str) -> None:
    """Explain the control before, on hover."""
    if words and _hints and imgui.is_item_hovered():
        imgui.begin_tooltip()
        imgui.text_unformatted("\n".join(wrapped(words, scaled(520))))
        imgui.end_tooltip()


@contextmanager
def row(caption: str, explanation: str = "", color: Color = theme.TEXT) -> Iterator[None]:
    """A caption at the left, and the block's controls at the right."""
    width = free_width()
    imgui.begin_group()
    label(caption, color, width * _LABEL_SHARE)
    same_line(width * _LABEL_SHARE)
    try:
        yield
    finally:
        imgui.end_group()
        if not imgui.is_any_item_active():
            hint(explanation)


def figure(caption: str, value: str, explanation: str, color: Color) -> None:
    """Like a `row`, but of small text alone."""
    width = free_width()
    imgui.begin_group()
    note(caption, color)
    same_line(width * _LABEL_SHARE)
    note(value, color)
    imgui.end_group()
    hint(explanation)


def button(name: str, caption: str = "", width: float = 0, selected: bool = False) -> bool:
    colors = {"button": theme.SELECTED, "button_hovered": theme.SELECTED} if selected else {}
    with colored(**colors):
        clicked = backend.button(f"{literal(caption or name)}###{name}", width)
    record(name)
    return clicked


def buttons(names: Sequence[str], selected: str | None = None, prefix: str = "") -> str | None:
    """A row of buttons, equal if their captions allow. Returns the one that was clicked."""
    room = (free_width() - scaled(6) * (len(names) - 1)) / len(names)
    needs = [text_size(name)[0] + scaled(12) for name in names]
    spare = room - sum(needs) / len(names)
    widths = [room if max(needs) <= room else max(need + spare, 1) for need in needs]
    clicked = None
    for number, (name, width) in enumerate(zip(names, widths)):
        if number:
            same_line()
        if button(prefix + name, name, width, selected=name == selected):
            clicked = name
    return clicked


def checkbox(name: str, value: bool, caption: str = "") -> bool:
    _, value = imgui.checkbox(f"{caption}###{name}", value)
    record(name)
    return value


def choice(
    name: str,
    value: T,
    groups: Mapping[str, Sequence[T]] | Sequence[T],
    caption: Callable[[T], str] = str,
    explain: Callable[[T], str] | None = None,
    width: float = -1,
) -> T:
    """A drop-down list, perhaps in titled groups."""
    imgui.set_next_item_width(width)
    corner = imgui.get_cursor_screen_pos()
    size = (width if width > 0 else free_width(), imgui.get_frame_height())
    places[name] = Rect(*map(int, (*corner, *size)))
    preview = shortened(caption(value), size[0] - size[1] - scaled(6))
    if not backend.begin_combo(f"###{name}", literal(preview)):
        return value
    try:
        return _choose(name, value, groups, caption, explain)
    finally:
        imgui.end_combo()


def _choose(
    name: str,
    value: T,
    groups: Mapping[str, Sequence[T]] | Sequence[T],
    caption: Callable[[T], str],
    explain: Callable[[T], str] | None,
) -> T:
    chosen = value
    for title, items in groups.items() if isinstance(groups, Mapping) else [("", groups)]:
        if title:
            note(title)
        for item in items:
            if selectable(f"{name}/{item}", "  " * bool(title) + caption(item), item == value):
                chosen = item
            if explain and imgui.is_item_hovered():
                hint(explain(item))
    return chosen


def selectable(name: str, caption: str, selected: bool = False) -> bool:
    with colored(header=theme.SELECTED):
        clicked, _ = imgui.selectable(f"{literal(caption)}###{literal(name)}", selected)
    record(name)
    return bool(clicked)


def color_swatch(name: str, color: tuple[float, ...]) -> Any:
    changed, picked = backend.color_edit(f"###{name}", color)
    record(name)
    return tuple(min(max(round(part, 4), 0.0), 1.0) for part in picked) if changed else color


def text_field(name: str, value: str, focus: bool = False, width: float = -1) -> tuple[str, bool]:
    """The text, and whether Enter was pressed in it."""
    imgui.set_next_item_width(width)
    if focus:
        imgui.set_keyboard_focus_here()
    changed, typed = backend.input_text(f"###{name}", printable(value))
    record(name)
    entered = imgui.is_item_deactivated() and backend.enter_pressed()
    return typed if changed else value, entered


def section(name: str) -> bool:
    is_open = backend.header(name)
    record(name)
    return is_open


def progress(share: float | None, caption: str, width: float) -> None:
    imgui.progress_bar(share or 0.0, (width, 0), literal(shortened(caption, width - scaled(10))))


def cursor() -> tuple[float, float]:
    x, y = imgui.get_cursor_screen_pos()
    return x, y


def skip(height: float) -> None:
    x, y = cursor()
    imgui.set_cursor_screen_pos((x, y + height))
    imgui.spacing()


def fill(rect: Rect, color: Color, behind: bool = False) -> None:
    """Paint in the current window, or `behind` all windows, on top of the pictures."""
    backend.fill(_draw_list(behind), (rect.x, rect.y, rect.right, rect.bottom), _packed(color))


def write(x: float, y: float, words: str, color: Color = theme.TEXT, behind: bool = False) -> None:
    backend.write(_draw_list(behind), int(x), int(y), _packed(color), printable(words))


def _draw_list(behind: bool) -> Any:
    return imgui.get_background_draw_list() if behind else imgui.get_window_draw_list()


def _themed(color: Color) -> Color:
    return theme.IN_LIGHT.get(color, color) if _light else color


def _packed(color: Color) -> int:
    return sum(round(part * 255) << 8 * place for place, part in enumerate(_themed(color)))


def record(name: str) -> None:
    if imgui.is_item_visible():
        places[name] = Rect(*map(int, (*imgui.get_item_rect_min(), *imgui.get_item_rect_size())))
