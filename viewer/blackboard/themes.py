"""The blackboard's colours. White or black marks the step, as no polygon's colour is like it."""

from typing import NamedTuple

from viewer.textbook.geometry import Color


class Theme(NamedTuple):
    paper: Color
    panel: Color  # behind each part
    rule: Color  # grid lines and borders
    dim: Color  # captions, and what does not matter now
    text: Color
    current: Color  # what this step works on
    other: Color  # what that is compared with
    good: Color
    bad: Color
    lit: Color  # behind the current line or row

    @property
    def is_dark(self) -> bool:
        return luma(self.paper) < 0.5

    def legible(self, color: Color) -> Color:
        """A polygon's colour, moved as far as it must be to stand out from the panel."""
        level = luma(color)
        if self.is_dark:
            return mixed(color, (1, 1, 1), max(0.36 - level, 0) / max(1 - level, 0.01))
        return mixed(color, (0, 0, 0), max(level - 0.68, 0) / max(level, 0.01))

    def faded(self, color: Color, share: float = 0.65) -> Color:
        return mixed(color, self.panel, share)


def mixed(a: Color, b: Color, share: float) -> Color:
    red, green, blue = (x + share * (y - x) for x, y in zip(a, b))
    return red, green, blue


def luma(color: Color) -> float:
    return 0.299 * color[0] + 0.587 * color[1] + 0.114 * color[2]


def text_on(color: Color) -> Color:
    return (0.03, 0.03, 0.05) if luma(color) > 0.42 else (1.0, 1.0, 1.0)


THEMES = {
    "dark": Theme(
        paper=(0.075, 0.08, 0.10),
        panel=(0.125, 0.135, 0.17),
        rule=(0.25, 0.27, 0.33),
        dim=(0.66, 0.69, 0.75),
        text=(0.93, 0.94, 0.96),
        current=(1.0, 1.0, 1.0),
        other=(0.74, 0.55, 1.0),
        good=(0.40, 0.88, 0.55),
        bad=(1.0, 0.36, 0.38),
        lit=(0.10, 0.30, 0.48),
    ),
    "light": Theme(
        paper=(0.90, 0.91, 0.93),
        panel=(1.0, 1.0, 1.0),
        rule=(0.78, 0.80, 0.84),
        dim=(0.36, 0.38, 0.44),
        text=(0.08, 0.09, 0.12),
        current=(0.0, 0.0, 0.0),
        other=(0.46, 0.16, 0.80),
        good=(0.0, 0.50, 0.20),
        bad=(0.82, 0.05, 0.10),
        lit=(0.78, 0.89, 1.0),
    ),
}
