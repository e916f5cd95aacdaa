"""The size and place of a new window, in window units."""

import sys
from typing import Any

from viewer.app.layout import Rect

_USUAL_SIZE = (1440, 810)
# Left, top, right and bottom. Wayland tells of neither the desktop's panels nor its frames.
_WAYLAND_MARGINS = (16, 72, 16, 16)


def first_size(glfw: Any) -> tuple[int, int]:
    """Before there is a window, whose frame could be measured."""
    return _place(glfw, (0, 0, 0, 0)).size


def fit_with_frame(glfw: Any, window: Any) -> tuple[int, int]:
    """Returns the size that the window now has."""
    place = _place(glfw, glfw.get_window_frame_size(window))
    if not is_wayland(glfw):
        glfw.set_window_pos(window, place.x, place.y)
        glfw.set_window_size(window, *place.size)
    return place.size


def _place(glfw: Any, frame: tuple[int, int, int, int]) -> Rect:
    monitor = glfw.get_primary_monitor()
    area = Rect(*glfw.get_monitor_workarea(monitor)) if monitor else None
    if area is None or min(area.size) < 1:
        return Rect(*frame[:2], *_USUAL_SIZE)
    scale = glfw.get_monitor_content_scale(monitor)[0] or 1
    if is_wayland(glfw):  # its screen is measured in pixels, but its windows in scaled units
        area = Rect(0, 0, int(area.width / scale), int(area.height / scale))
        return _centred(area, _WAYLAND_MARGINS, 1)
    return _centred(area, frame, 1 if sys.platform == "darwin" else scale)  # both are scaled there


def _centred(area: Rect, frame: tuple[int, int, int, int], scale: float) -> Rect:
    """The inside of a window of the usual size, or less if its frame would not fit the area."""
    left, top, right, bottom = frame
    room = area.width - left - right, area.height - top - bottom
    width, height = (
        max(min(int(usual * scale), most), 1) for usual, most in zip(_USUAL_SIZE, room)
    )
    x, y = area.x + left + (room[0] - width) // 2, area.y + top + (room[1] - height) // 2
    return Rect(x, y, width, height)


def is_wayland(glfw: Any) -> bool:
    """Before GLFW 3.4, which an Intel Mac's `imgui-bundle` predates, it cannot be asked."""
    return hasattr(glfw, "get_platform") and glfw.get_platform() == glfw.PLATFORM_WAYLAND
