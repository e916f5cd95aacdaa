"""The choice of view and layout."""

from viewer.app.blackboard import controls
from viewer.app.gui import widgets
from viewer.app.layout import Rect
from viewer.app.settings import LAYOUTS, VIEWS, Settings
from viewer.app.sources import Sources

_LAYOUT_HINTS = {
    "side": "Both pictures, whole",
    "blackboard": "The method step by step on a few polygons, drawn as in a lecture",
    "wipe": "One picture over the other; drag the divider",
    "observer": "Look at the camera and the scene from outside",
    "all": "Every method on this view, with its time, memory, work and wrong pixels",
}


def draw(settings: Settings, sources: Sources, rect: Rect) -> bool:
    """Returns whether help was asked for."""
    with widgets.window("toolbar", rect):
        width = min(widgets.scaled(170), widgets.free_width() - widgets.scaled(540))
        if on_blackboard := settings.layout == "blackboard":
            controls.method_control(settings, width)
        else:
            view = settings.view
            settings.view = widgets.choice(
                "view", view, list(VIEWS), VIEWS.__getitem__, width=width
            )
            widgets.hint("What the panes show of their frames")
        for layout, title in LAYOUTS.items():
            widgets.same_line()
            if widgets.button(title, selected=layout == settings.layout):
                settings.arrange(layout)
            widgets.hint(_LAYOUT_HINTS[layout])
        if on_blackboard:
            widgets.same_line()
            if widgets.button("Edit", selected=settings.editing):
                settings.editing = not settings.editing
            widgets.hint("Change this scene by hand, or draw a new one")
            controls.extras(settings, sources)
        width = widgets.scaled(48)
        widgets.same_line()
        widgets.same_line(
            max(rect.width - width - widgets.scaled(10), rect.width - widgets.free_width())
        )
        return widgets.button("Help", width=width)
