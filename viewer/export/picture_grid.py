"""Pictures in a grid, each with a title and captions, under a heading."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PIL import Image, ImageDraw

from viewer.export.text_layout import (
    FAINT_TEXT,
    PAPER,
    TEXT,
    Color,
    Font,
    font,
    line_height,
    shortened,
    wrapped,
    write,
)

_NARROWEST_CELL = 300  # pixels; captions need this much
_BLANK = (226, 227, 230)


class Caption(NamedTuple):
    text: str
    color: Color = FAINT_TEXT
    swatch: Color | None = None  # makes it an entry of a legend


class Tile(NamedTuple):
    title: str
    picture: Image.Image | None
    captions: Sequence[Caption]


class PictureGrid:
    """Lettering grows with the pictures. Tiny ones are enlarged by a whole factor."""

    def __init__(self, size: tuple[int, int], columns: int) -> None:
        zoom = math.ceil(_NARROWEST_CELL / max(size))
        self.size, self.columns = (size[0] * zoom, size[1] * zoom), columns
        self.cell = max(self.size[0], _NARROWEST_CELL, self.size[1] // 4)
        unit = max(13.0, self.cell / 32)
        self.gap = round(unit * 1.2)
        self.text, self.title = font(unit), font(unit * 1.2, bold=True)
        self.heading = font(unit * 1.4, bold=True)
        self.width = columns * (self.cell + self.gap) + self.gap

    def draw(self, heading: Caption, subheading: str, tiles: Sequence[Tile]) -> Image.Image:
        available = self.width - 2 * self.gap
        top = [
            (line, self.heading, heading.color)
            for line in wrapped(heading.text, self.heading, available)
        ]
        top += [
            (line, self.text, FAINT_TEXT) for line in wrapped(subheading, self.text, available, 3)
        ]
        top_height = sum(line_height(face) for _, face, _ in top) + 2 * self.gap
        captions = [self._flowed(tile.captions) for tile in tiles]
        caption_lines = max(line for flowed in captions for _, line, _ in flowed) + 1
        above = line_height(self.title) + self.gap // 4
        below = caption_lines * line_height(self.text) + self.gap // 3
        row_height = above + self.size[1] + below + self.gap
        rows = math.ceil(len(tiles) / self.columns)

        image = Image.new("RGB", (self.width, top_height + rows * row_height), PAPER)
        y = self.gap
        for text, face, color in top:
            write(image, self.gap, y, text, color, face)
            y += line_height(face)
        for number, (tile, flowed) in enumerate(zip(tiles, captions)):
            row, column = divmod(number, self.columns)
            x, y = self.gap + column * (self.cell + self.gap), top_height + row * row_height
            write(image, x, y, shortened(tile.title, self.title, self.cell), TEXT, self.title)
            self._paste(image, tile.picture, x, y + above)
            y += above + self.size[1] + self.gap // 3
            for offset, line, caption in flowed:
                _caption(image, x + offset, y + line * line_height(self.text), caption, self.text)
        return image

    def _paste(self, image: Image.Image, picture: Image.Image | None, x: int, y: int) -> None:
        image.paste(_BLANK, (x, y, x + self.cell, y + self.size[1]))
        if picture is not None:
            enlarged = picture.resize(self.size, Image.Resampling.NEAREST)
            image.paste(enlarged, (x + (self.cell - self.size[0]) // 2, y))

    def _flowed(self, captions: Sequence[Caption]) -> list[tuple[float, int, Caption]]:
        """Each caption's offset and line, set one after another like words."""
        placed, x, line = [], 0.0, 0
        for caption in captions:
            swatch = self.text.size * (caption.swatch is not None)
            for text in wrapped(caption.text, self.text, self.cell - swatch, 2):
                width = swatch + self.text.getlength(text)
                if x and x + width > self.cell:
                    x, line = 0.0, line + 1
                placed.append((x, line, caption._replace(text=text)))
                x += width + self.text.size
        return placed


def _caption(image: Image.Image, x: float, y: float, caption: Caption, face: Font) -> None:
    if caption.swatch is not None:
        top, side = y + 0.22 * face.size, 0.7 * face.size
        ImageDraw.Draw(image).rectangle((x, top, x + side, top + side), caption.swatch)
        x += face.size
    write(image, x, y, caption.text, caption.color, face)
