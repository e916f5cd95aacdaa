"""The three shapes that a page is made of. Lengths are in page units, with y downwards.

A shape's `face` is the polygon of the scene that it stands for, so that hovering can light it.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

from PIL import ImageFont

from viewer.resources import BOLD_FONT, CODE_FONT, FONT
from viewer.textbook.geometry import Color

XY = tuple[float, float]
Typeface = Literal["normal", "bold", "code"]

FONTS = {"normal": FONT, "bold": BOLD_FONT, "code": CODE_FONT}
_MEASURING_SIZE = 2048  # the fonts' own grid, so that no edition of FreeType rounds a width


class Rect(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @staticmethod
    def about(x: float, y: float, width: float, height: float) -> "Rect":
        return Rect(x - width / 2, y - height / 2, width, height)

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def centre(self) -> XY:
        return self.x + self.width / 2, self.y + self.height / 2

    @property
    def corners(self) -> list[XY]:
        x, y, right, bottom = self.x, self.y, self.right, self.bottom
        return [(x, y), (right, y), (right, bottom), (x, bottom)]

    def holds(self, x: float, y: float) -> bool:
        return self.x <= x <= self.right and self.y <= y <= self.bottom

    def overlap(self, other: "Rect") -> float:
        width = min(self.right, other.right) - max(self.x, other.x)
        height = min(self.bottom, other.bottom) - max(self.y, other.y)
        return max(width, 0) * max(height, 0)

    def inset(self, across: float, down: float | None = None) -> "Rect":
        down = across if down is None else down
        return Rect(self.x + across, self.y + down, self.width - 2 * across, self.height - 2 * down)

    def cut_top(self, height: float, gap: float = 0) -> tuple["Rect", "Rect"]:
        rest = Rect(self.x, self.y + height + gap, self.width, self.height - height - gap)
        return self._replace(height=height), rest

    def cut_left(self, width: float, gap: float = 0) -> tuple["Rect", "Rect"]:
        rest = Rect(self.x + width + gap, self.y, self.width - width - gap, self.height)
        return self._replace(width=width), rest

    def fitted(self, aspect: float) -> "Rect":
        """The largest rectangle of that width over height in the middle of this one."""
        width = min(self.width, self.height * aspect)
        return Rect.about(*self.centre, width, width / aspect)


class Fill(NamedTuple):
    points: list[XY]
    color: Color
    opacity: float = 1.0
    face: int | None = None


class Line(NamedTuple):
    points: list[XY]
    color: Color
    width: float = 1.0
    dashed: bool = False
    face: int | None = None


class Text(NamedTuple):
    """One line. It lies over all fills and lines, whenever they were drawn."""

    x: float  # of its left end
    y: float  # of its middle
    text: str
    color: Color
    size: float
    typeface: Typeface = "normal"
    face: int | None = None

    @property
    def box(self) -> Rect:
        width = text_width(self.text, self.size, self.typeface)
        return Rect(self.x, self.y - self.size * 0.55, width, self.size * 1.1)

    @property
    def baseline(self) -> float:
        return self.y + 0.35 * self.size


Shape = Fill | Line | Text
DASH = (5.0, 4.0)  # drawn, then left out


@lru_cache(maxsize=64)
def font(typeface: Typeface, pixels: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(FONTS[typeface]), pixels, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=8192)
def text_width(text: str, size: float, typeface: Typeface = "normal") -> float:
    return font(typeface, _MEASURING_SIZE).getlength(text) * size / _MEASURING_SIZE


def shortened(text: str, width: float, size: float, typeface: Typeface = "normal") -> str:
    text = text[:300]
    if text_width(text, size, typeface) <= width + 0.01:
        return text
    while text and text_width(text + "…", size, typeface) > width:
        text = text[:-1]
    return text.rstrip() + "…" if text else ""


def wrapped(text: str, width: float, size: float, typeface: Typeface = "normal") -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size, typeface) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
