"""A page as pixels, for the window and for PNG and GIF alike."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from PIL import Image, ImageDraw

from viewer.blackboard.page import Page
from viewer.blackboard.shapes import DASH, XY, Fill, Line, Text, Typeface, font, text_width
from viewer.textbook.geometry import Color

_MOST_SUPERSAMPLED = 4_000_000  # pixels; a larger picture is fine enough as it is
_GLYPH_PIXELS = 56  # small letters are drawn at least this large and reduced, to space evenly


def rasterise(page: Page, pixels: tuple[int, int]) -> Image.Image:
    """Pillow does not antialias shapes, so they are drawn larger and reduced."""
    factor = 2 if pixels[0] * pixels[1] <= _MOST_SUPERSAMPLED else 1
    scale = pixels[0] / page.size[0]
    image = Image.new("RGB", (pixels[0] * factor, pixels[1] * factor), rgb(page.theme.paper))
    pen = ImageDraw.Draw(image, "RGBA")
    for shape in page.shapes:
        if isinstance(shape, Fill):
            color = (*rgb(shape.color), round(255 * shape.opacity))
            pen.polygon(_scaled(shape.points, scale * factor), color)
        elif isinstance(shape, Line):
            _draw_line(pen, shape, scale * factor)
    image = image.reduce(factor)
    for shape in page.shapes:
        if isinstance(shape, Text):
            mask, left, ascent = _letters(shape.text, shape.typeface, shape.size * scale)
            corner = round(shape.x * scale) - left, round(shape.baseline * scale) - ascent
            image.paste(rgb(shape.color), corner, mask)
    return image


def rgb(color: Color) -> tuple[int, int, int]:
    return round(255 * color[0]), round(255 * color[1]), round(255 * color[2])


def _scaled(points: list[XY], scale: float) -> list[XY]:
    return [(x * scale, y * scale) for x, y in points]


def _draw_line(pen: ImageDraw.ImageDraw, line: Line, scale: float) -> None:
    color, width = rgb(line.color), max(round(line.width * scale), 1)
    for run in _dashes(line.points) if line.dashed else [line.points]:
        points = _scaled(run, scale)
        pen.line(points, color, width)
        if width > 3 and not line.dashed:
            reach = (width - 1) / 2
            for x, y in points:
                pen.ellipse((x - reach, y - reach, x + reach, y + reach), color)


def _dashes(points: list[XY]) -> Iterator[list[XY]]:
    period, travelled = sum(DASH), 0.0
    for (x, y), end in pairwise(points):
        if length := math.dist((x, y), end):
            dx, dy = (end[0] - x) / length, (end[1] - y) / length
            for dash in range(int(travelled / period), int((travelled + length) / period) + 1):
                start = dash * period - travelled
                ends = max(start, 0), min(start + DASH[0], length)
                if ends[0] < ends[1]:
                    yield [(x + t * dx, y + t * dy) for t in ends]
            travelled += length


@lru_cache(maxsize=4096)
def _letters(text: str, typeface: Typeface, size: float) -> tuple[Image.Image, int, int]:
    """A text's coverage, and how far its left end and baseline are from that picture's corner."""
    factor = min(math.ceil(_GLYPH_PIXELS / size), 16)
    face, left, ascent = font(typeface, max(size * factor, 1)), 2, math.ceil(size * 1.1)
    # A font rounds each letter's width to its pixels, so stretch the whole to the measured width.
    wanted = text_width(text, size, typeface)
    across = face.getlength(text) / wanted if wanted else factor
    width, height = math.ceil(wanted) + 2 * left, math.ceil(size * 1.5)
    mask = Image.new("L", (max(round(width * across), 1), height * factor))
    ImageDraw.Draw(mask).text((left * across, ascent * factor), text, 255, face, "ls")
    return mask.resize((width, height), Image.Resampling.HAMMING), left, ascent
