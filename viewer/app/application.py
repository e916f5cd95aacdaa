"""One frame of the window: take the input, ask for pictures, and draw everything."""

import time
from typing import Any

import glfw

from viewer.app import keys
from viewer.app.blackboard import controls, page_view
from viewer.app.controller import Controller
from viewer.app.editing import edit_bars
from viewer.app.editing.edit_pointer import EditPointer
from viewer.app.events import Event, Events
from viewer.app.gui import draw_lists, text_layout, widgets
from viewer.app.gui.backend import backend, imgui
from viewer.app.layout import BAR_HEIGHT, Rect, arrange, interface_scale
from viewer.app.panel import panel
from viewer.app.pictures import panes, survey_grid
from viewer.app.pictures.compositor import Compositor
from viewer.app.pointer import Pointer
from viewer.app.strips import captions, lesson_text, toolbar, verdict

_HINT_DELAY = 0.3
_MODIFIER_KEYS = {
    glfw.MOD_CONTROL: (glfw.KEY_LEFT_CONTROL, glfw.KEY_RIGHT_CONTROL),
    glfw.MOD_SHIFT: (glfw.KEY_LEFT_SHIFT, glfw.KEY_RIGHT_SHIFT),
    glfw.MOD_SUPER: (glfw.KEY_LEFT_SUPER, glfw.KEY_RIGHT_SUPER),
}


class Application(Controller):
    def __init__(self, window: Any) -> None:
        super().__init__(window, keys.help_rows())
        self.events = Events(window)
        self.compositor = Compositor()
        self.pointer = Pointer(self.settings, self.scheduler.blackboard)
        self.edit_pointer = EditPointer(self.scheduler.edit_page)
        self.hint_due = False  # hints wait until the pointer has come to rest
        self._last_input = 0.0
        self._title = ""
        backend.start(self._paste, self.copy)

    def frame(self, size: tuple[int, int], seconds: float) -> bool:
        """Returns whether ImGui needs more frames to settle."""
        settings = self.settings
        events = list(self.events.for_one_frame())
        for event in events:
            self._tell_imgui(event)
            self._last_input = time.perf_counter()
        content_scale = max(glfw.get_window_content_scale(self.window))
        scale = interface_scale(size, content_scale, settings.zoom)
        was_typing = imgui.get_io().want_text_input
        self.hint_due = time.perf_counter() - self._last_input < _HINT_DELAY
        light = settings.layout == "blackboard" and settings.theme == "light"
        widgets.begin_frame(size, scale, seconds, hints=not self.hint_due, light=light)
        for event in events:
            with settings.reporting():
                self._act_on(event, was_typing)

        self._arrange(size, scale)
        self.pointer.hover(self.layout, not imgui.get_io().want_capture_mouse)
        self.sources.update(lambda: self._arrange(size, scale))
        self.exports.update()
        self.compositor.begin(size)
        with settings.reporting():
            self._draw_interface(Rect(0, 0, *size))
        self._arrange(size, scale)
        with settings.reporting():
            self.scheduler.update(self.layout, seconds)
        with settings.reporting():
            self._draw_pictures()
        draw_lists.draw(backend.draw_lists(), size[1])

        if self.wants_screenshot:
            self.wants_screenshot = False
            self.exports.save_screenshot(self.compositor.read(size))
        self._update_title()
        return any(event.kind != "move" for event in events)

    def _paste(self) -> str:
        return (glfw.get_clipboard_string(self.window) or b"").decode(errors="replace")

    def _arrange(self, size: tuple[int, int], scale: float) -> float:
        """Lay the window out for the settings as they are now. Returns the panes' aspect."""
        width = arrange(size, scale, 0, self.settings.layout).pictures.width
        lesson = min(lesson_text.height(self.settings, width), size[1] // 3)
        if self.settings.is_editing:  # its tools take the lesson's place
            lesson = widgets.scaled(BAR_HEIGHT)
        self.layout = arrange(size, scale, lesson, self.settings.layout)
        return self.aspect

    def _draw_interface(self, window: Rect) -> None:
        panel.draw(self)
        if toolbar.draw(self.settings, self.sources, self.layout.toolbar):
            self.dialogs.toggle_help()
        if not self.settings.is_editing:
            lesson_text.draw(self.settings, self.sources, self.layout.lesson)
        if self.settings.is_editing:
            edit_bars.draw(self)
        elif self.settings.layout == "blackboard":
            controls.transport(self.scheduler.blackboard, self.layout.verdict)
            page_view.draw_notice(self.scheduler.blackboard, self.sources, self.layout.pictures)
        else:
            captions.draw(self.scheduler, self.layout)
            verdict.draw(self.scheduler, self.layout.verdict)
        self.dialogs.draw(window)

    def _draw_pictures(self) -> None:
        if self.settings.is_editing:
            edit_bars.draw_page(self.compositor, self.scheduler.edit_page, self.layout.pictures)
        elif self.settings.layout == "blackboard":
            page_view.draw_page(self.compositor, self.scheduler.blackboard, self.layout.pictures)
        elif self.settings.layout == "all":
            survey_grid.draw(self.compositor, self.scheduler, self.layout.pictures)
        else:
            panes.draw(self.compositor, self.scheduler, self.layout)

    def _update_title(self) -> None:
        name = text_layout.printable(self.settings.scene_name)
        title = f"{name} - hsr-viewer" if self.settings.scene else "hsr-viewer"
        title = "* " * self.settings.has_unsaved_changes + title
        if title != self._title:
            self._title = title
            glfw.set_window_title(self.window, title)

    def _in_pixels(self, x: float, y: float) -> tuple[float, float]:
        """The pointer comes in window units, which on some desktops are several pixels."""
        ratio = glfw.get_framebuffer_size(self.window)[0] / (
            glfw.get_window_size(self.window)[0] or 1
        )
        return x * ratio, y * ratio

    def _tell_imgui(self, event: Event) -> None:
        match event:
            case ("move", (x, y)):
                backend.feed_pointer(*self._in_pixels(x, y))
            case ("button", (button, action, _)) if button <= glfw.MOUSE_BUTTON_MIDDLE:
                backend.feed_button(button, action == glfw.PRESS)
            case ("wheel", (_, notches)):
                backend.feed_wheel(notches)
            case ("character", (code,)) if code <= 0xFFFF:
                imgui.get_io().add_input_character(code)
            case ("key", (key, _, action, modifiers)) if key >= 0:
                down = action != glfw.RELEASE
                for bit, own_keys in _MODIFIER_KEYS.items():
                    if key in own_keys:  # X11 reports the modifiers as they were before the key
                        modifiers = modifiers | bit if down else modifiers & ~bit
                backend.feed_key(key, down, modifiers)

    def _act_on(self, event: Event, is_typing: bool) -> None:
        over_pictures = not (imgui.get_io().want_capture_mouse or self.settings.held_back)
        pointer = self.edit_pointer if self.settings.is_editing else self.pointer
        match event:
            case ("drop", ([path, *_],)):
                self.sources.open(path)
            case ("move", (x, y)):
                for each in (self.pointer, self.edit_pointer):
                    each.move(*self._in_pixels(x, y), self.layout)
            case (kind, _) if kind != "key" and self.settings.scene is None:
                pass
            case ("button", (button, glfw.PRESS, _)) if over_pictures:
                pointer.press(button, self.layout)
            case ("button", (button, glfw.RELEASE, _)):
                for each in (self.pointer, self.edit_pointer):
                    each.release(button, self.layout)
            case ("wheel", (_, notches)) if over_pictures:
                pointer.turn_wheel(notches, self.layout)
            case ("character", (code,)) if not is_typing:
                keys.press(self, chr(code).upper())
            case ("key", (key, code, action, modifiers)) if action != glfw.RELEASE:
                name = keys.NAMED_KEYS.get(key, "")
                # Windows reports AltGr, which types characters, as Ctrl and Alt.
                held = modifiers & (glfw.MOD_CONTROL | glfw.MOD_SUPER | glfw.MOD_ALT)
                if (
                    held in (glfw.MOD_CONTROL, glfw.MOD_SUPER)
                    and not name
                    and not (is_typing and key in (glfw.KEY_Z, glfw.KEY_Y))
                ):
                    keys.press(self, f"Ctrl+{(glfw.get_key_name(key, code) or '').upper()}")
                elif name == "Esc" or (self.settings.scene and not is_typing):
                    keys.press(self, name, action == glfw.REPEAT)
