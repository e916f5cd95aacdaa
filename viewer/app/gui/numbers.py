"""Controls for numbers. A typed number counts once it is complete, not at every keystroke."""

import math

from viewer.app.gui.backend import backend, imgui
from viewer.app.gui.widgets import record

_unfinished: dict[str, float] = {}  # what is being typed, by control


def slider(
    name: str, value: float, low: float, high: float, form: str = "%.3g", width: float = -1
) -> float:
    imgui.set_next_item_width(width)
    edit = imgui.slider_float(f"###{name}", _unfinished.get(name, value), low, high, form)
    new = _finished(name, *edit)
    return value if new is None else min(max(_as_meant(new), low), high)


def whole_slider(
    name: str, value: int, low: int, high: int, form: str = "%d", width: float = -1
) -> int:
    imgui.set_next_item_width(width)
    high = min(high, 2**30 - 1)
    shown = int(_unfinished.get(name, min(value, high)))
    new = _finished(name, *imgui.slider_int(f"###{name}", shown, low, high, form))
    return value if new is None else min(max(int(new), low), high)


def field(name: str, value: float, speed: float, width: float = -1) -> float:
    """Drag to change it by `speed` a pixel, or double-click to type."""
    imgui.set_next_item_width(width)
    shown = _unfinished.get(name, value)
    edit = imgui.drag_float(f"###{name}", shown, speed, 0, 0, "%.5g", backend.NO_ROUNDING)
    new = _finished(name, *edit)
    return value if new is None else _as_meant(new)


def _finished(name: str, changed: bool, value: float) -> float | None:
    record(name)
    if changed and math.isfinite(value):
        _unfinished[name] = value
    typing = imgui.is_item_active() and imgui.get_io().want_text_input
    return None if typing else _unfinished.pop(name, None)


def _as_meant(value: float) -> float:
    """ImGui's 32-bit 0.1 is 0.10000000149."""
    return float(f"{value:.6g}")
