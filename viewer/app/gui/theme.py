"""The interface's colours. Those that carry meaning differ in lightness too, not in hue alone."""

Color = tuple[float, float, float, float]

TEXT: Color = (0.93, 0.94, 0.96, 1.0)
DIM: Color = (0.66, 0.69, 0.75, 1.0)
PANEL: Color = (0.155, 0.168, 0.205, 1.0)
BACKGROUND: Color = (0.075, 0.08, 0.10, 1.0)
LESSON: Color = (0.10, 0.19, 0.28, 1.0)
FIELD: Color = (0.24, 0.26, 0.32, 1.0)
HOVERED: Color = (0.31, 0.35, 0.44, 1.0)
SELECTED: Color = (0.0, 0.42, 0.68, 1.0)
GOOD: Color = (0.50, 0.80, 0.98, 1.0)
WARNING: Color = (1.0, 0.72, 0.25, 1.0)
ERROR: Color = (1.0, 0.58, 0.42, 1.0)
SHADE: Color = (0.0, 0.0, 0.0, 0.65)
POPUP: Color = (0.11, 0.12, 0.15, 1.0)
HEADER: Color = (0.20, 0.22, 0.27, 1.0)

# What each becomes around the light blackboard.
IN_LIGHT: dict[Color, Color] = {
    TEXT: (0.08, 0.09, 0.12, 1.0),
    DIM: (0.34, 0.36, 0.42, 1.0),
    PANEL: (0.96, 0.965, 0.975, 1.0),
    BACKGROUND: (0.90, 0.91, 0.93, 1.0),
    LESSON: (0.87, 0.93, 1.0, 1.0),
    FIELD: (0.83, 0.85, 0.89, 1.0),
    HOVERED: (0.74, 0.78, 0.85, 1.0),
    SELECTED: (0.55, 0.77, 0.98, 1.0),
    GOOD: (0.0, 0.35, 0.62, 1.0),
    WARNING: (0.58, 0.29, 0.0, 1.0),
    ERROR: (0.72, 0.10, 0.05, 1.0),
    POPUP: (1.0, 1.0, 1.0, 1.0),
    HEADER: (0.88, 0.89, 0.92, 1.0),
}

MARKS: dict[str, Color] = {
    "context": (0.80, 0.83, 0.90, 0.7),
    "other": (0.25, 0.85, 1.0, 1.0),
    "current": (1.0, 1.0, 0.35, 1.0),
}

# By ImGui's own names.
WIDGETS: dict[str, Color] = {
    "text": TEXT,
    "text_disabled": DIM,
    "window_bg": PANEL,
    "child_bg": (0.0, 0.0, 0.0, 0.0),
    "popup_bg": POPUP,
    "border": HOVERED,
    "frame_bg": FIELD,
    "frame_bg_hovered": HOVERED,
    "frame_bg_active": HOVERED,
    "button": FIELD,
    "button_hovered": HOVERED,
    "button_active": SELECTED,
    "header": HEADER,
    "header_hovered": HOVERED,
    "header_active": SELECTED,
    "check_mark": GOOD,
    "slider_grab": SELECTED,
    "slider_grab_active": SELECTED,
    "plot_histogram": SELECTED,
    "separator": FIELD,
    "scrollbar_bg": PANEL,
    "scrollbar_grab": HOVERED,
}
