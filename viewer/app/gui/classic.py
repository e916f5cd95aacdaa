"""What is particular to the `imgui` package, which wraps Dear ImGui 1.82."""

import ctypes
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import glfw
import imgui

from viewer.app.gui.draw_lists import DrawList, upload_atlas
from viewer.resources import BOLD_FONT, FONT

NO_ROUNDING = imgui.SLIDER_FLAGS_NO_ROUND_TO_FORMAT
TALL_COMBO = imgui.COMBO_HEIGHT_LARGEST
SWATCH_ONLY = imgui.COLOR_EDIT_NO_INPUTS
FIXED_WINDOW = (
    imgui.WINDOW_NO_TITLE_BAR
    | imgui.WINDOW_NO_RESIZE
    | imgui.WINDOW_NO_MOVE
    | imgui.WINDOW_NO_SAVED_SETTINGS
)
NO_SCROLLING = imgui.WINDOW_NO_SCROLLBAR | imgui.WINDOW_NO_SCROLL_WITH_MOUSE
STAYS_BEHIND = imgui.WINDOW_NO_BRING_TO_FRONT_ON_FOCUS | imgui.WINDOW_NO_FOCUS_ON_APPEARING

_KEYS = {
    **{name: name for name in ("TAB", "HOME", "END", "DELETE", "BACKSPACE", "ENTER", "ESCAPE")},
    **{f"{name}_ARROW": name for name in ("LEFT", "RIGHT", "UP", "DOWN")},
    **{letter: letter for letter in "ACVXYZ"},
    "PAD_ENTER": "KP_ENTER",
}
_GLYPHS = [0x20, 0x17F, 0x370, 0x45F, 0x2000, 0x2027, 0]  # Latin, Greek, Cyrillic, punctuation
_fonts: dict[str, Any] = {}
_texture = 0  # kept here: reading `atlas.texture_id` before it is set crashes


def start(get_clipboard: Callable[[], str], set_clipboard: Callable[[str], None]) -> None:
    imgui.create_context()
    io = imgui.get_io()
    io.ini_file_name = b""
    io.get_clipboard_text_fn, io.set_clipboard_text_fn = get_clipboard, set_clipboard
    for own, theirs in _KEYS.items():
        io.key_map[getattr(imgui, f"KEY_{own}")] = getattr(glfw, f"KEY_{theirs}")


def set_font_sizes(sizes: dict[str, float]) -> None:
    global _texture
    atlas = imgui.get_io().fonts
    atlas.clear()
    config = imgui.core.FontConfig(oversample_h=1, pixel_snap_h=True)  # sharper, and quick to build
    for name, size in sizes.items():
        file = BOLD_FONT if name == "bold" else FONT
        _fonts[name] = atlas.add_font_from_file_ttf(str(file), size, config, _glyph_ranges())
    width, height, pixels = atlas.get_tex_data_as_rgba32()
    atlas.texture_id = _texture = upload_atlas(_texture, width, height, pixels)


@cache
def _glyph_ranges() -> Any:
    """Cached, because ImGui keeps a pointer to it."""
    return imgui.core.GlyphRanges(_GLYPHS)


def push_font(name: str) -> None:
    imgui.push_font(_fonts[name])


def feed_pointer(x: float, y: float) -> None:
    imgui.get_io().mouse_pos = (x, y)


def feed_button(button: int, down: bool) -> None:
    imgui.get_io().mouse_down[button] = down


def feed_wheel(turn: float) -> None:
    imgui.get_io().mouse_wheel += turn


def feed_key(key: int, down: bool, modifiers: int) -> None:
    io = imgui.get_io()
    io.keys_down[key] = down
    io.key_ctrl, io.key_shift = modifiers & glfw.MOD_CONTROL, modifiers & glfw.MOD_SHIFT
    io.key_super = modifiers & glfw.MOD_SUPER


def set_style_color(name: str, color: tuple[float, ...]) -> None:
    imgui.get_style().colors[_color_index(name)] = color


def push_color(name: str, color: tuple[float, ...]) -> None:
    imgui.push_style_color(_color_index(name), *color)


def _color_index(name: str) -> int:
    return int(getattr(imgui, f"COLOR_{name.replace('_bg', '_background').upper()}"))


def place_window(x: float, y: float, width: float, height: float) -> None:
    imgui.set_next_window_position(x, y)
    imgui.set_next_window_size(width, height)


def begin_child(name: str, width: float, height: float) -> None:
    imgui.begin_child(name, width, height)


def free_space() -> tuple[float, float]:
    return tuple(imgui.get_content_region_available())


def text_size(text: str) -> tuple[float, float]:
    return tuple(imgui.calc_text_size(text))


def button(label: str, width: float) -> bool:
    return bool(imgui.button(label, width))


def begin_combo(label: str, preview: str) -> bool:
    return bool(imgui.begin_combo(label, preview, TALL_COMBO).opened)


def header(label: str) -> bool:
    return bool(imgui.collapsing_header(label)[0])


def color_edit(label: str, color: tuple[float, ...]) -> tuple[bool, Any]:
    return tuple(imgui.color_edit3(label, *color, SWATCH_ONLY))


def input_text(label: str, text: str) -> tuple[bool, str]:
    return tuple(imgui.input_text(label, text, 4096))


def enter_pressed() -> bool:
    return any(imgui.is_key_pressed(key) for key in (glfw.KEY_ENTER, glfw.KEY_KP_ENTER))


def fill(draw_list: Any, box: tuple[float, ...], color: int) -> None:
    draw_list.add_rect_filled(*box, color)


def write(draw_list: Any, x: float, y: float, color: int, text: str) -> None:
    draw_list.add_text(x, y, color, text)


def draw_lists() -> Iterator[DrawList]:
    imgui.render()
    for source in imgui.get_draw_data().commands_lists:
        commands, first = [], 0
        for command in source.commands:
            commands.append((command.texture_id, command.clip_rect, first, command.elem_count))
            first += command.elem_count
        yield DrawList(
            ctypes.string_at(source.vtx_buffer_data, source.vtx_buffer_size * imgui.VERTEX_SIZE),
            ctypes.string_at(source.idx_buffer_data, source.idx_buffer_size * imgui.INDEX_SIZE),
            imgui.INDEX_SIZE,
            commands,
        )
