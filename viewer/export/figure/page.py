"""The page of a figure: the picture itself, or paper with the drawing in its middle."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.limits import MAX_PAGE_SIDE
from viewer.scene import values

PIXEL_MM = 25.4 / 96  # as SVG has it
_MARGIN = 0.05  # of the paper's shorter side
_OWN_MARGIN_MM = 5.0  # of paper that is cut to suit the drawing
_SLACK_MM = 0.005  # a drawing that is this much too large is so only by rounding
_SCALES = 1e-12, 1e12


class Page(NamedTuple):
    size: tuple[int, int]  # of the picture
    paper: tuple[float, float] | None = None  # in millimetres
    millimetre: float = 1 / PIXEL_MM  # in pixels
    centre: tuple[float, float] | None = None  # the point in the paper's middle, or the picture's

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Its left, top, width and height in pixels."""
        width, height = np.multiply(self.paper, self.millimetre) if self.paper else self.size
        x, y = self.centre or np.divide(self.size, 2)
        return float(x - width / 2), float(y - height / 2), float(width), float(height)


def checked_scale(given: object) -> float:
    """Millimetres on paper for each unit of the scene, from "1:2" or from 0.5."""
    if not isinstance(given, str):
        return values.number("scale", given, *_SCALES)
    with suppress(ValueError, ZeroDivisionError):
        drawn, real = map(float, re.split("[:/]", given))
        if real > 0 and _SCALES[0] <= drawn / real <= _SCALES[1]:
            return drawn / real
    raise SceneError(f"scale must be two numbers above 0, as in 1:2 or 5:1, not {given!r}")


def scale_text(scale: float) -> str:
    return f"{scale:.4g}:1" if scale >= 1 else f"1:{1 / scale:.4g}"


def fit_page(
    size: tuple[int, int],
    drawn: np.ndarray,
    paper: tuple[float, float] | None,
    scale: float | None,
    unit: float | None,
) -> Page:
    """A page for the (n, 2) points that are `drawn`, where a scene's `unit` is so many pixels.

    Without a scale they fill the paper, and without paper there is enough for them.
    """
    if paper is None and scale is None:
        return Page(size)
    low, high = (drawn.min(axis=0), drawn.max(axis=0)) if len(drawn) else (np.zeros(2), size)
    extent, centre = np.maximum(high - low, 1e-3), tuple(((low + high) / 2).tolist())
    if paper:
        filling = float((extent / np.subtract(paper, 2 * _MARGIN * min(paper))).max())
        if scale is None:
            return Page(size, paper, filling, centre)
    assert scale and unit
    needed = extent / unit * scale
    problem = "at {} the drawing is {:,.1f} x {:,.1f} mm".format(scale_text(scale), *needed)
    if paper is None:
        width, height = np.ceil(needed + 2 * _OWN_MARGIN_MM - _SLACK_MM).tolist()
        if max(width, height) > MAX_PAGE_SIDE:
            raise SceneError(f"{problem}, and does not fit the largest page, {MAX_PAGE_SIDE:,} mm")
        paper = width, height
    elif len(drawn) and (needed > np.add(paper, _SLACK_MM)).any():
        raise SceneError(
            "{}, and does not fit the page of {:g} x {:g} mm; ".format(problem, *paper)
            + f"choose a larger page, or the scale {scale_text(_usual_scale(unit / filling))}"
        )
    return Page(size, paper, unit / scale, centre)


def _usual_scale(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(most))
    return max(step * decade for step in (0.5, 1, 2, 5) if step * decade <= most)
