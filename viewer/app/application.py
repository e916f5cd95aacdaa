"""One frame of the window: take the input, ask for pictures, and draw everything."""

import threading
import time
from typing import Any

import glfw

from viewer.app import bars, grid, keys, stage
from viewer.app.dialogs import Dialogs
from viewer.app.display import Display
from viewer.app.events import Event, Events
from viewer.app.exports import Exports
from viewer.app.gui import draw_lists, lettering, widgets
from viewer.app.gui.backend import backend, imgui
from viewer.app.layout import Rect, arrange, interface_scale
from viewer.app.panel import panel
from viewer.app.pointer import Pointer
from viewer.app.sources import Sources
from viewer.app.studio import Studio
from viewer.app.worker import Worker
from viewer.app.workspace import RIGHT, Workspace

_HINT_DELAY = 0.3
_MODIFIER_KEYS = {
    glfw.MOD_CONTROL: (glfw.KEY_LEFT_CONTROL, glfw.KEY_RIGHT_CONTROL),
    glfw.MOD_SHIFT: (glfw.KEY_LEFT_SHIFT, glfw.KEY_RIGHT_SHIFT),
    glfw.MOD_SUPER: (glfw.KEY_LEFT_SUPER, glfw.KEY_RIGHT_SUPER),
}


class Application:
    def __init__(self, window: Any) -> None:
        self.window = window
        self.woken = threading.Event()  # a worker has news
        self.events = Events(window)
        self.workspace: Workspace = Workspace()
        self.studio = Studio(self.workspace, self._wake)
        self.sources = Sources(self.workspace, self._wake)
        self.exports = Exports(self.workspace, self._wake)
        self.dialogs: Dialogs = Dialogs(self)
        self.display = Display()
        self.pointer = Pointer(self.workspace)
        self.layout = arrange(glfw.get_framebuffer_size(window), 1.0, 0, False)
        self.hint_due = False  # hints wait until the pointer has come to rest
        self._last_input = 0.0
        self._title = ""
        self._wants_screenshot = False
        backend.start(self._paste, self.copy)

    @property
    def workers(self) -> list[Worker[Any]]:
        return [*self.studio.workers, *self.sources.loaders, self.exports.worker]

    @property
    def aspect(self) -> float:
        width, height = self.layout.panes[RIGHT].size
        return width / height

    @property
    def is_playing(self) -> bool:
        studio = self.studio
        return studio.animating or (studio.stepping and self.workspace.playback.playing)

    def frame(self, size: tuple[int, int], seconds: float) -> bool:
        """Returns whether ImGui needs more frames to settle."""
        space = self.workspace
        events = list(self.events.for_one_frame())
        for event in events:
            self._tell_imgui(event)
            self._last_input = time.monotonic()
        content_scale = max(glfw.get_window_content_scale(self.window))
        scale = interface_scale(size, content_scale, space.zoom)
        was_typing = imgui.get_io().want_text_input
        self.hint_due = time.monotonic() - self._last_input < _HINT_DELAY
        widgets.begin_frame(size, scale, seconds, hints=not self.hint_due)
        for event in events:
            with space.reporting():
                self._act_on(event, was_typing)

        self._arrange(size, scale)
        self.sources.update(lambda: self._arrange(size, scale))
        self.exports.update()
        self.display.begin(size)
        with space.reporting():
            self._draw_interface(Rect(0, 0, *size))
        self._arrange(size, scale)
        with space.reporting():
            self.studio.update(self.layout, seconds)
        with space.reporting():
            self._draw_pictures()
        draw_lists.draw(backend.draw_lists(), size[1])

        if self._wants_screenshot:
            self._wants_screenshot = False
            self.exports.save_screenshot(self.display.read(size))
        self._update_title()
        return any(event.kind != "move" for event in events)

    def copy(self, text: str) -> None:
        glfw.set_clipboard_string(self.window, text)

    def ask_for_screenshot(self) -> None:
        self._wants_screenshot = True

    def quit(self) -> None:
        glfw.set_window_should_close(self.window, True)

    def _wake(self) -> None:
        self.woken.set()
        glfw.post_empty_event()

    def _paste(self) -> str:
        return (glfw.get_clipboard_string(self.window) or b"").decode(errors="replace")

    def _arrange(self, size: tuple[int, int], scale: float) -> float:
        """Lay the window out for the workspace as it is now. Returns the panes' aspect."""
        width = arrange(size, scale, 0, False).stage.width
        lesson = min(bars.lesson_height(self.workspace, width), size[1] // 3)
        self.layout = arrange(size, scale, lesson, self.workspace.layout == "wipe")
        return self.aspect

    def _draw_interface(self, window: Rect) -> None:
        panel.draw(self)
        if bars.toolbar(self.workspace, self.layout.toolbar):
            self.dialogs.toggle_help()
        bars.lesson(self.workspace, self.sources, self.layout.lesson)
        bars.captions(self.studio, self.layout)
        bars.verdict(self.studio, self.layout.verdict)
        self.dialogs.draw(window)

    def _draw_pictures(self) -> None:
        if self.workspace.layout == "all":
            grid.draw(self.display, self.studio, self.layout.stage)
        else:
            stage.draw(self.display, self.studio, self.layout)

    def _update_title(self) -> None:
        scene = self.workspace.scene
        title = f"{lettering.printable(scene.name)} - hsr-viewer" if scene else "hsr-viewer"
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
        over_pictures = not imgui.get_io().want_capture_mouse
        match event:
            case ("drop", ([path, *_],)):
                self.sources.open(path)
            case ("move", (x, y)):
                self.pointer.move(*self._in_pixels(x, y), self.layout)
            case (kind, _) if kind != "key" and self.workspace.scene is None:
                pass
            case ("button", (button, glfw.PRESS, _)) if over_pictures:
                self.pointer.press(button, self.layout)
            case ("button", (button, glfw.RELEASE, _)):
                self.pointer.release(button, self.layout)
            case ("wheel", (_, notches)) if over_pictures:
                self.pointer.turn_wheel(notches, self.layout)
            case ("character", (code,)) if not is_typing:
                keys.press(self, chr(code).upper())
            case ("key", (key, code, action, modifiers)) if action != glfw.RELEASE:
                name = keys.NAMED_KEYS.get(key, "")
                # Windows reports AltGr, which types characters, as Ctrl and Alt.
                held = modifiers & (glfw.MOD_CONTROL | glfw.MOD_SUPER | glfw.MOD_ALT)
                if held in (glfw.MOD_CONTROL, glfw.MOD_SUPER) and not name:
                    keys.press(self, f"Ctrl+{(glfw.get_key_name(key, code) or '').upper()}")
                elif name == "Esc" or (self.workspace.scene and not is_typing):
                    keys.press(self, name, action == glfw.REPEAT)
