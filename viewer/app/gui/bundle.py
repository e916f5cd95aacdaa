"""What is particular to the `imgui-bundle` package, which wraps Dear ImGui 1.92 and later."""

import ctypes
from collections.abc import Callable, Iterator
from typing import Any

import glfw
from imgui_bundle import imgui

from viewer.app.gui.draw_lists import DrawList, upload_atlas
from viewer.resources import BOLD_FONT, FONT

NO_ROUNDING = imgui.SliderFlags_.no_round_to_format.value
_WINDOW = imgui.WindowFlags_
FIXED_WINDOW = (
    _WINDOW.no_title_bar.value
    | _WINDOW.no_resize.value
    | _WINDOW.no_move.value
    | _WINDOW.no_saved_settings.value
)
NO_SCROLLING = _WINDOW.no_scrollbar.value | _WINDOW.no_scroll_with_mouse.value
STAYS_BEHIND = _WINDOW.no_bring_to_front_on_focus.value | _WINDOW.no_focus_on_appearing.value

_PLAIN_KEYS = ("tab", "home", "end", "delete", "backspace", "enter", "escape", *"acvxyz")
_KEYS = {
    **{getattr(glfw, f"KEY_{name.upper()}"): getattr(imgui.Key, name) for name in _PLAIN_KEYS},
    glfw.KEY_LEFT: imgui.Key.left_arrow,
    glfw.KEY_RIGHT: imgui.Key.right_arrow,
    glfw.KEY_UP: imgui.Key.up_arrow,
    glfw.KEY_DOWN: imgui.Key.down_arrow,
    glfw.KEY_KP_ENTER: imgui.Key.keypad_enter,
}
_fonts: dict[bool, Any] = {}
_sizes: dict[str, float] = {}


def start(get_clipboard: Callable[[], str], set_clipboard: Callable[[str], None]) -> None:
    imgui.create_context()
    io, platform = imgui.get_io(), imgui.get_platform_io()
    io.set_ini_filename("")
    io.backend_flags |= imgui.BackendFlags_.renderer_has_textures.value
    io.config_input_trickle_event_queue = False  # they arrive one at a time already
    platform.platform_get_clipboard_text_fn = lambda _context: get_clipboard()
    platform.platform_set_clipboard_text_fn = lambda _context, text: set_clipboard(text)
    for bold, file in ((False, FONT), (True, BOLD_FONT)):
        _fonts[bold] = io.fonts.add_font_from_file_ttf(str(file), 16.0)


def set_font_sizes(sizes: dict[str, float]) -> None:
    _sizes.update(sizes)
    imgui.get_style().font_size_base = sizes["normal"]


def push_font(name: str) -> None:
    imgui.push_font(_fonts[name == "bold"], _sizes[name])


def feed_pointer(x: float, y: float) -> None:
    imgui.get_io().add_mouse_pos_event(x, y)


def feed_button(button: int, down: bool) -> None:
    imgui.get_io().add_mouse_button_event(button, down)


def feed_wheel(turn: float) -> None:
    imgui.get_io().add_mouse_wheel_event(0.0, turn)


def feed_key(key: int, down: bool, modifiers: int) -> None:
    io = imgui.get_io()
    io.add_key_event(imgui.Key.mod_ctrl, bool(modifiers & glfw.MOD_CONTROL))
    io.add_key_event(imgui.Key.mod_shift, bool(modifiers & glfw.MOD_SHIFT))
    io.add_key_event(imgui.Key.mod_super, bool(modifiers & glfw.MOD_SUPER))
    if key in _KEYS:
        io.add_key_event(_KEYS[key], down)


def set_style_color(name: str, color: tuple[float, ...]) -> None:
    imgui.get_style().set_color_(getattr(imgui.Col_, name).value, color)


def push_color(name: str, color: tuple[float, ...]) -> None:
    imgui.push_style_color(getattr(imgui.Col_, name).value, color)


def place_window(x: float, y: float, width: float, height: float) -> None:
    imgui.set_next_window_pos((x, y))
    imgui.set_next_window_size((width, height))


def begin_child(name: str, width: float, height: float) -> None:
    imgui.begin_child(name, (width, height))


def free_space() -> tuple[float, float]:
    return tuple(imgui.get_content_region_avail())


def text_size(text: str) -> tuple[float, float]:
    return tuple(imgui.calc_text_size(text, hide_text_after_double_hash=False))


def button(label: str, width: float) -> bool:
    return bool(imgui.button(label, (width, 0)))


def begin_combo(label: str, preview: str) -> bool:
    return bool(imgui.begin_combo(label, preview, imgui.ComboFlags_.height_largest.value))


def header(label: str) -> bool:
    return bool(imgui.collapsing_header(label))


def color_edit(label: str, color: tuple[float, ...]) -> tuple[bool, Any]:
    return tuple(imgui.color_edit3(label, list(color), imgui.ColorEditFlags_.no_inputs.value))


def input_text(label: str, text: str) -> tuple[bool, str]:
    return tuple(imgui.input_text(label, text))


def enter_pressed() -> bool:
    return any(imgui.is_key_pressed(key) for key in (imgui.Key.enter, imgui.Key.keypad_enter))


def fill(draw_list: Any, box: tuple[float, ...], color: int) -> None:
    draw_list.add_rect_filled(box[:2], box[2:], color)


def write(draw_list: Any, x: float, y: float, color: int, text: str) -> None:
    draw_list.add_text((x, y), color, text)


def draw_lists() -> Iterator[DrawList]:
    imgui.render()
    _update_atlases()
    for source in imgui.get_draw_data().cmd_lists:
        vertices, indices = source.vtx_buffer, source.idx_buffer
        yield DrawList(
            ctypes.string_at(vertices.data_address(), vertices.size() * imgui.VERTEX_SIZE),
            ctypes.string_at(indices.data_address(), indices.size() * imgui.INDEX_SIZE),
            imgui.INDEX_SIZE,
            [
                (c.tex_ref.get_tex_id(), tuple(c.clip_rect), c.idx_offset, c.elem_count)
                for c in source.cmd_buffer
            ],
        )


def _update_atlases() -> None:
    """This ImGui adds glyphs to its textures as they are first used."""
    status = imgui.ImTextureStatus
    for atlas in imgui.get_platform_io().textures:
        if atlas.status in (status.want_create, status.want_updates):
            pixels = atlas.get_pixels_array()
            atlas.set_tex_id(upload_atlas(atlas.tex_id, atlas.width, atlas.height, pixels))
            atlas.status = status.ok
        elif atlas.status == status.want_destroy:
            upload_atlas(atlas.tex_id, 0, 0, None)
            atlas.set_tex_id(0)
            atlas.status = status.destroyed
