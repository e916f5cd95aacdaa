"""Choose the ImGui package. `imgui` below is the part of the interface that both have in common."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from viewer.app.gui import classic as backend
else:
    backend = import_module(
        f"viewer.app.gui.{'bundle' if find_spec('imgui_bundle') else 'classic'}"
    )

imgui: Any = backend.imgui

__all__ = ["backend", "imgui"]
