"""The text of an SVG file's parts. One unit is one pixel of the picture."""

import re
from collections.abc import Sequence
from html import escape
from itertools import pairwise

from viewer.export.figure.page import Page
from viewer.export.figure.paths import GRID, Paths

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_NAMESPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
    'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)


def document(page: Page, title: str, caption: str, body: list[str]) -> str:
    (width, height), unit = (page.paper, "mm") if page.paper else (page.size, "")
    view_box = " ".join(f"{value:.9g}" for value in page.box)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg {_NAMESPACES} width="{width:.9g}{unit}" height="{height:.9g}{unit}" '
        f'viewBox="{view_box}" stroke-linejoin="round" stroke-linecap="round">',
        f"<title>{as_text(title)}</title>",
        *([f"<desc>{as_text(caption)}</desc>"] if caption else []),
        *body,
        "</svg>\n",
    ]
    return "\n".join(lines)


def as_text(text: str) -> str:
    """Anybody's words, safe both between tags and within quotes."""
    return escape(_NOT_IN_XML.sub("\ufffd", text))


def background(page: Page, color: Sequence[float]) -> str:
    left, top, width, height = (round(value, 6) for value in page.box)
    place = f'x="{left:.9g}" y="{top:.9g}" ' if left or top else ""
    size = f'width="{width:.9g}" height="{height:.9g}"'
    return f'<rect id="background" {place}{size} fill="{hex_color(color)}"/>'


def hex_color(color: Sequence[float]) -> str:
    return "#" + bytes(int(255 * share + 0.5) for share in color).hex()


def path_data(paths: Paths) -> list[str]:
    """The `d` of each path. One that ends where it began is closed."""
    points = [f"{x},{y}" for x, y in (paths.points / GRID).tolist()]
    return [
        f"M{' '.join(points[start : stop - 1])}Z"
        if points[start] == points[stop - 1]
        else f"M{' '.join(points[start:stop])}"
        for start, stop in pairwise(paths.starts.tolist())
    ]
