"""GLFW's events, queued. Polling the buttons instead would lose a click within a slow frame."""

from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal, NamedTuple

import glfw

Kind = Literal["move", "button", "wheel", "key", "character", "drop", "redraw"]


class Event(NamedTuple):
    kind: Kind
    values: tuple[Any, ...]


class Events:
    def __init__(self, window: Any) -> None:
        self._queue: deque[Event] = deque()
        callbacks: list[tuple[Any, Kind]] = [
            (glfw.set_cursor_pos_callback, "move"),
            (glfw.set_mouse_button_callback, "button"),
            (glfw.set_scroll_callback, "wheel"),
            (glfw.set_key_callback, "key"),
            (glfw.set_char_callback, "character"),
            (glfw.set_drop_callback, "drop"),
            (glfw.set_framebuffer_size_callback, "redraw"),
            (glfw.set_window_content_scale_callback, "redraw"),
            (glfw.set_window_iconify_callback, "redraw"),
        ]
        for install, kind in callbacks:
            install(window, partial(self.add, kind))

    def add(self, kind: Kind, _window: Any, *values: Any) -> None:
        self._queue.append(Event(kind, values))

    def __bool__(self) -> bool:
        return bool(self._queue)

    def for_one_frame(self) -> Iterator[Event]:
        """Up to the next change of a button or key, since ImGui sees one state in each frame."""
        previous = None
        while self._queue:
            event = self._queue[0]
            # ImGui must see the pointer arrive before the press, and text before what follows it.
            if previous in ("move", "character") and event.kind in ("button", "key"):
                return
            yield self._queue.popleft()
            if event.kind in ("button", "key"):
                return
            previous = event.kind
