"""The control for the range of the raw depth view."""

from viewer.analysis.depth_greys import NEAR_TO_FAR, within_planes
from viewer.app.gui import numbers, widgets
from viewer.app.pictures.panes import grey_span
from viewer.app.scheduler import Scheduler
from viewer.app.settings import RIGHT

_PRESETS = {"Fitted": None, "Whole": NEAR_TO_FAR}


def grey_range(scheduler: Scheduler) -> None:
    settings, picture = scheduler.settings, scheduler.panes[RIGHT].picture
    with widgets.row("Range of greys", "Fit them to the pictures, or span the whole buffer."):
        now = next((name for name, span in _PRESETS.items() if span == settings.grey_span), None)
        if chosen := widgets.buttons(list(_PRESETS), now, prefix="greys "):
            settings.grey_span = _PRESETS[chosen]
    if picture:
        black, white = within_planes(picture.request, grey_span(scheduler))
        pace = (white - black) / 200
        with widgets.row("Black, white at", "The distances whose depths are black and white"):
            half = (widgets.free_width() - widgets.scaled(6)) / 2
            front = numbers.field("greys.black", black, pace, half)
            widgets.same_line()
            back = numbers.field("greys.white", white, pace)
        if (front, back) != (black, white) and front < back:
            settings.grey_span = (front, back)
    widgets.gap()
