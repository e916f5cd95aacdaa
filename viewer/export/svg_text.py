"""The page of an SVG file, and the text of its parts. One unit is one pixel of the picture."""

import re
from collections.abc import Sequence
from html import escape
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from viewer.export.svg_paths import GRID, Paths
from viewer.limits import MAX_PAGE_SIDE
from viewer.scene import values

_MARGIN = 0.05  # of the page's shorter side
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_NAMESPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
    'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)


class Page(NamedTuple):
    size: tuple[int, int]  # of the picture
    paper: tuple[float, float] | None  # in millimetres
    millimetre: float  # in pixels


def fit_page(size: tuple[int, int], page_mm: object) -> Page:
    """The picture as large as it fits within the paper's margins."""
    if page_mm is None:
        return Page(size, None, 1.0)
    paper = values.numbers("page size", page_mm, 2, 1, MAX_PAGE_SIDE)
    available = np.subtract(paper, 2 * _MARGIN * min(paper))
    return Page(size, paper, float((size / available).max()))


def document(page: Page, title: str, caption: str, body: list[str]) -> str:
    (width, height), unit = (page.paper, "mm") if page.paper else (page.size, "")
    extent = np.multiply((width, height), page.millimetre)
    view_box = " ".join(f"{value:.9g}" for value in (*(page.size - extent) / 2, *extent))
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
    return f'<rect id="background" {picture_size(page)} fill="{hex_color(color)}"/>'


def picture_size(page: Page) -> str:
    return 'width="{}" height="{}"'.format(*page.size)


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
