"""Text on pictures, made to fit the room that it has."""

import math
from functools import lru_cache

from PIL import Image, ImageDraw, ImageFont

from viewer.resources import BOLD_FONT, FONT
from viewer.text import one_line

Font = ImageFont.FreeTypeFont
Color = tuple[int, int, int]

# Light paper suits slides and print alike.
PAPER, TEXT, FAINT_TEXT, WARNING_TEXT = (250, 250, 248), (28, 30, 36), (96, 100, 110), (190, 66, 0)


@lru_cache(maxsize=32)
def font(pixels: float, bold: bool = False) -> Font:
    return ImageFont.truetype(BOLD_FONT if bold else FONT, round(pixels))


def line_height(face: Font) -> int:
    return round(face.size * 1.35)


def write(image: Image.Image, x: float, y: float, text: str, color: Color, face: Font) -> None:
    """Small letters are drawn large and reduced: snapped to whole pixels, they space unevenly."""
    if not text:
        return
    factor = math.ceil(64 / face.size)
    large, height = face.font_variant(size=face.size * factor), line_height(face)
    mask = Image.new("L", (math.ceil(large.getlength(text)) + factor, height * factor))
    ImageDraw.Draw(mask).text((0, 0), text, 255, large)
    mask = mask.resize((math.ceil(face.getlength(text)) + 1, height), Image.Resampling.LANCZOS)
    image.paste(color, (round(x), round(y)), mask)


def shortened(text: str, face: Font, width: float) -> str:
    """One line, ending in an ellipsis if it had to be cut."""
    text = one_line(text[:400])
    if face.getlength(text) <= width:
        return text
    while text and face.getlength(text + "…") > width:
        text = text[:-1]
    return text.rstrip() + "…" if text else ""


def wrapped(text: str, face: Font, width: float, most_lines: int = 99) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and (len(lines) >= most_lines or face.getlength(f"{lines[-1]} {word}") <= width):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [shortened(line, face, width) for line in lines[:most_lines]]
