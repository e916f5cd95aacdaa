"""The mouse over the edit page."""

import math

import glfw

from viewer.app.editing.dragging import Press
from viewer.app.editing.page_worker import PageWorker
from viewer.app.layout import Layout
from viewer.blackboard.page import page_size

_CLICK_SLOP = 4.0  # page units that a click may stray


class EditPointer:
    def __init__(self, page: PageWorker) -> None:
        self._page = page
        self._at = (-1.0, -1.0)  # on the page
        self._press: tuple[int, Press] | None = None
        self._has_moved = False

    def press(self, button: int, _: Layout) -> None:
        if self._press is None and (
            press := self._page.press(self._at, button == glfw.MOUSE_BUTTON_LEFT)
        ):
            self._press, self._has_moved = (button, press), False

    def move(self, x: float, y: float, layout: Layout) -> None:
        rect = layout.pictures
        scale = page_size(rect.size)[0] / rect.width
        self._at = (x - rect.x) * scale, (y - rect.y) * scale
        if self._press:
            self._has_moved |= math.dist(self._press[1].at, self._at) > _CLICK_SLOP
            if self._has_moved:
                self._press[1].drag(self._at)

    def release(self, button: int, _: Layout) -> None:
        if self._press and self._press[0] == button:
            press, self._press = self._press[1], None
            if not self._has_moved:
                press.click()
        self._page.editor.end_gesture()

    def turn_wheel(self, notches: float, _: Layout) -> None:
        self._page.turn_wheel(self._at, notches)
