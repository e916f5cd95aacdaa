"""What the keys and the panel act on."""

import threading
from collections.abc import Sequence
from typing import Any

import glfw

from viewer.app.background_compiler import BackgroundCompiler
from viewer.app.dialogs import Dialogs
from viewer.app.exports import Exports
from viewer.app.layout import arrange
from viewer.app.scheduler import Scheduler
from viewer.app.settings import RIGHT, Settings
from viewer.app.sources import Sources
from viewer.app.worker import Worker


class Controller:
    def __init__(self, window: Any, shortcuts: Sequence[tuple[str, str]]) -> None:
        self.window = window
        self.woken = threading.Event()  # a worker has news
        self.settings = Settings()
        self.scheduler = Scheduler(self.settings, self._wake)
        self.sources = Sources(self.settings, self._wake)
        self.exports = Exports(self.settings, self._wake)
        self.dialogs = Dialogs(self.scheduler, self.sources, self.exports, shortcuts)
        self.layout = arrange(glfw.get_framebuffer_size(window), 1.0, 0, "side")
        self.compiler = BackgroundCompiler(self._is_idle, lambda: self.settings.methods)
        self.wants_screenshot = self._closing = False

    @property
    def workers(self) -> list[Worker[Any]]:
        return [*self.scheduler.workers, *self.sources.loaders, self.exports.worker]

    @property
    def aspect(self) -> float:
        width, height = self.layout.panes[RIGHT].size
        if self.settings.layout == "blackboard":
            width, height = self.settings.blackboard_pixels or (4, 3)
        return width / height

    @property
    def is_playing(self) -> bool:
        scheduler = self.scheduler
        if self.settings.layout == "blackboard":
            return scheduler.blackboard.playback.playing
        return scheduler.animating or (scheduler.stepping and self.settings.playback.playing)

    def copy(self, text: str) -> None:
        glfw.set_clipboard_string(self.window, text)

    def ask_for_screenshot(self) -> None:
        self.wants_screenshot = True

    def quit(self) -> None:
        glfw.set_window_should_close(self.window, True)

    def may_close(self) -> bool:
        """Whether the window was asked to close, and that loses no changes or is to lose them."""
        if glfw.window_should_close(self.window):
            glfw.set_window_should_close(self.window, False)
            self.settings.unless_unsaved(
                "Closing the window", lambda: setattr(self, "_closing", True)
            )
            self.woken.set()
        return self._closing

    def start_afresh(self) -> None:
        def start() -> None:
            self.sources.give_up()
            self.sources.follow(None)
            self.scheduler.edit_page.editor.start_afresh()

        self.settings.unless_unsaved("Starting a new scene", start)

    def _is_idle(self) -> bool:
        """Whether a picture has been drawn, and no work waits but that of an animation."""
        scheduler = self.scheduler
        has_drawn = scheduler.blackboard.shown or any(pane.picture for pane in scheduler.panes)
        is_busy = any(worker.busy for worker in self.workers) and not scheduler.animating
        return bool(has_drawn) and not (is_busy or scheduler.moving)

    def _wake(self) -> None:
        self.woken.set()
        glfw.post_empty_event()
