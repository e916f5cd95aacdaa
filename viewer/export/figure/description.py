"""A vector figure, in no file's format. Lengths are pixels of the picture, with y downwards."""

from typing import NamedTuple

from viewer.export.figure.page import Page
from viewer.export.figure.paths import Paths
from viewer.geometry.vectors import Vec

SEAM = 1  # the width of an area's own outline: with less, neither neighbour covers the whole pixel


class Gradient(NamedTuple):
    axis: tuple[float, float, float, float]  # x and y of its start, and of its end
    shares: list[float]  # of the way, from 0 to 1
    colors: list[Vec]


class Area(NamedTuple):
    color: Vec  # half way, if it has a gradient
    gradient: Gradient | None
    opacity: float
    seamed: bool  # whether an outline in its own paint closes the cracks around it
    object: int


class Surfaces(NamedTuple):
    """The filled part of one view. Area k is the paths of group k, by the non-zero rule.

    An antialiasing renderer lets the background through where two areas meet, as each covers only
    part of a pixel. Their seams close those cracks. If they are `disjoint`, all seams go underneath
    and are clipped to the whole, so that no edge moves. Glass must overlap: then each area is
    simply painted with its seam, in order, and the `outline` is the picture's.
    """

    view: str  # its name on a sheet, or else empty
    areas: list[Area]
    paths: Paths
    outline: Paths
    disjoint: bool


class Layer(NamedTuple):
    """Lines of one kind, with round caps and joins."""

    name: str
    color: Vec
    width: float
    dashes: tuple[float, ...]
    paths: Paths
    opacities: list[float]  # of each path


class Figure(NamedTuple):
    """Painted in the order of its fields."""

    page: Page
    background: Vec | None
    surfaces: list[Surfaces]
    layers: list[Layer]
    title: str
    caption: str
    object_names: list[str]
