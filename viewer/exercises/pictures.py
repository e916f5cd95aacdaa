"""A graded scene as a picture: what is right, what was drawn, and where they differ."""

import os
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont, PngImagePlugin

from viewer.errors import SceneError
from viewer.exercises.grade import Grade
from viewer.exercises.scenes import HEIGHT, WIDTH
from viewer.files import atomic_write, unused_path
from viewer.resources import FONT

ZOOM, MARGIN, HEADING = 4, 8, 34
WRONG_COLOR = (255, 40, 110)
_SIGNATURE = ("Software", "hsr-viewer check")  # marks the files that a later run may replace


def save_picture(grade: Grade, path: Path) -> Path:
    """Write it to `path`, or beside that if another's file is there. Returns where it went."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SceneError(f"cannot make the folder {path.parent}: {error.strerror}") from None
    path = unused_path(path, _may_write)
    notes = PngImagePlugin.PngInfo()
    notes.add_text(*_SIGNATURE)
    with atomic_write(path) as file:
        _sheet(grade).save(file, "PNG", pnginfo=notes)
    return path


def _may_write(path: Path) -> bool:
    if not os.path.lexists(path):
        return True
    if path.is_symlink() or not path.is_file():
        return False
    try:
        with path.open("rb") as file:  # the chunk comes straight after the header
            return "\0".join(_SIGNATURE).encode() in file.read(128)
    except OSError:
        return False


def _sheet(grade: Grade) -> Image.Image:
    expected = grade.expected
    if grade.drawn is None:
        panes = {"Expected": expected, f"Yours: {grade.verdict}": np.zeros_like(expected)}
    else:
        marked = np.repeat(expected.mean(axis=2, keepdims=True) / 2, 3, axis=2).astype(np.uint8)
        marked[grade.wrong] = WRONG_COLOR
        panes = {"Expected": expected, "Yours": grade.drawn, grade.verdict: marked}

    zoom = ZOOM * WIDTH // expected.shape[1]
    pitch = ZOOM * WIDTH + MARGIN
    size = (len(panes) * pitch + MARGIN, HEADING + ZOOM * HEIGHT + MARGIN)
    sheet = Image.new("RGB", size, "white")
    pen, font = ImageDraw.Draw(sheet), ImageFont.truetype(FONT, 18)
    for number, (title, pixels) in enumerate(panes.items()):
        left = MARGIN + number * pitch
        pen.text((left, HEADING / 2), title, "black", font, anchor="lm")
        sheet.paste(Image.fromarray(pixels.repeat(zoom, 0).repeat(zoom, 1)), (left, HEADING))
    return sheet
