"""Leave out the polygons that would paint nothing, as most slivers fall between pixel centres."""

import numpy as np

from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel
from viewer.jit.threads import chunks, in_parallel
from viewer.limits import MAX_IMAGE_SIDE
from viewer.methods.pieces.lines import PaintList, triangles_of
from viewer.pipeline.coverage import Area, rows_within, span
from viewer.pipeline.screen import Screen


def rows_painted(screen: Screen, starts: np.ndarray, area: Area) -> np.ndarray:
    """Bounds on each polygon's rows: tops, and bottoms. The top is the greater if it has none."""
    count = len(starts) - 1
    rows = np.empty((2, count), np.int16)
    in_parallel(lambda part: _find_rows(screen, starts, area, rows, *part), chunks(count, 20_000))
    return rows


@kernel
def _find_rows(
    screen: Screen, starts: np.ndarray, area: Area, rows: np.ndarray, first: int, stop: int
) -> None:
    for polygon in range(first, stop):
        top, bottom = MAX_IMAGE_SIDE, 0
        for index in range(starts[polygon], starts[polygon + 1]):
            if _covers_a_pixel(screen, index, area):
                box = screen.boxes[index]
                top, bottom = min(top, box.top), max(bottom, box.bottom)
        rows[0, polygon], rows[1, polygon] = top, bottom


@inline
def drop_unseen(screen: Screen, painting: PaintList, pieces: np.ndarray, area: Area) -> int:
    """Keep those that cover a pixel of the area at the start of `pieces`, and count them."""
    kept = 0
    for piece in pieces:
        for index in triangles_of(painting, piece):
            if _covers_a_pixel(screen, index, area):
                pieces[kept], kept = piece, kept + 1
                break
    return kept


@inline
def _covers_a_pixel(screen: Screen, index: int, area: Area) -> bool:
    for y in rows_within(screen.boxes[unsigned(index)], area):
        left, right = span(screen.triangles[unsigned(index)], y, area)
        if left < right:
            return True
    return False
