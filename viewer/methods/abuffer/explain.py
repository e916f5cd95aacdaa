"""What the last triangle did to the lists."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viewer.jit.decorators import kernel
from viewer.methods.abuffer.lists import FULL_OPACITY, NONE, ABuffer
from viewer.methods.abuffer.masks import COLUMNS, ROWS, SAMPLES, sample_count
from viewer.pipeline.coverage import Area
from viewer.pipeline.explanation import Explanation, Inset, Table, area_mark, excerpt, triangle_mark
from viewer.pipeline.screen import Screen

PSEUDOCODE = (
    "for each triangle, in any order:",
    "  for each pixel: find its mask and depth",
    "    if behind an opaque surface: drop it",
    "    elif opaque, full and in front of all:",
    "      it is the pixel's one surface",
    "    else: add it to the pixel's list",
    "for each pixel that has a list:",
    "  sort it, and blend it front to back",
)


class ListSummary(NamedTuple):
    """What is kept of a band's lists, for explaining."""

    lengths: np.ndarray  # of each pixel's list; 1 for one surface
    sample: tuple[int, int] | None  # the pixel with the longest list that holds the triangle
    fragments: np.ndarray  # that list


def take_census(buffer: ABuffer, index: int) -> ListSummary:
    fragments, heads = buffer.fragments, buffer.pixels["head"].ravel()
    lengths = (buffer.pixels["surface"] != NONE).astype(int)
    _add_lengths(fragments, heads, lengths.ravel())
    listed = np.flatnonzero(heads != NONE)
    listed = listed[fragments["surface"][heads[listed]] == index]
    if len(listed) == 0:
        return ListSummary(lengths, None, fragments[:0].copy())
    place = listed[lengths.ravel()[listed].argmax()]
    chain = [heads[place]]
    while fragments["next"][chain[-1]] != NONE:
        chain.append(fragments["next"][chain[-1]])
    y, x = divmod(int(place), buffer.band.right)
    return ListSummary(lengths, (x, y + buffer.band.top), fragments[chain[::-1]])


@kernel
def _add_lengths(fragments: np.ndarray, heads: np.ndarray, lengths: np.ndarray) -> None:
    for place in range(len(heads)):
        at = heads[place]
        while at != NONE:
            lengths[place] += 1
            at = fragments[at].next


def explain(
    screen: Screen, index: int, works: np.ndarray, bands: Sequence[ListSummary]
) -> Explanation:
    triangle, drew_it = screen.triangles[index], works[works["steps"] == index + 1]
    fragments, hidden, listed = (
        int(drew_it[f"last_{name}"].sum()) for name in ("fragments", "hidden", "listed")
    )
    alone = fragments - hidden - listed
    lengths = np.concatenate([band.lengths for band in bands])
    values = {"polygon": triangle["face"], "opacity": (triangle["color"] >> 24) / FULL_OPACITY}
    marks, tables = [triangle_mark("current", screen, index)], []
    insets = [Inset("List lengths", np.where(lengths, lengths, np.nan))]
    longest = max(bands, key=lambda band: len(band.fragments))
    if longest.sample:
        x, y = longest.sample
        values["pixel listed"] = f"({x}, {y})"
        marks.append(area_mark("other", Area(x - 2, y - 2, x + 3, y + 3)))
        tables.append(_list_table(screen, longest.fragments, x, y))
        bits = longest.fragments[-1]["mask"] >> np.arange(SAMPLES) & 1
        insets.append(Inset("Its mask there", np.where(bits, 1.0, np.nan).reshape(ROWS, COLUMNS)))
    return Explanation(
        line=(2, 4, 5)[int(np.argmax([hidden, alone, listed]))] if fragments else 1,
        summary=f"A triangle of polygon {triangle['face']} gives {fragments:,} fragments: "
        f"{listed:,} join a list, {alone:,} fill a pixel alone and {hidden:,} are hidden.",
        values=values,
        tables=tables,
        marks=marks,
        insets=insets,
    )


def _list_table(screen: Screen, fragments: np.ndarray, x: int, y: int) -> Table:
    order = np.argsort(fragments["nearest"], kind="stable")
    newest = int(order.argmax())
    shown = excerpt(len(order), newest)
    rows = [
        (
            screen.triangles[fragment["surface"]]["face"],
            fragment["nearest"],
            round(fragment["opacity"] / FULL_OPACITY, 2),
            f"{sample_count(int(fragment['mask']))}/{SAMPLES}",
        )
        for fragment in fragments[order[shown]]
    ]
    header = ("polygon", "nearest z", "opacity", "covers")
    return Table(f"List at ({x}, {y}), nearest first", header, rows, newest - shown.start)
