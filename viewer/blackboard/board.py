"""What a method's diagram draws on, and what it declares about itself."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from viewer.blackboard.picture_sheet import PictureSheet
from viewer.blackboard.sheet import Sheet
from viewer.blackboard.slice_sheet import SliceSheet
from viewer.blackboard.themes import Theme
from viewer.textbook.geometry import Camera, Color, Polygon
from viewer.tracing.problem import Problem
from viewer.tracing.replay import Moment

Sample = Literal[
    "line",
    "bold",
    "dashed",
    "outline",
    "patch",
    "arrow",
    "dot",
    "ring",
    "centre",
    "mask",
    "tick",
    "cross",
]


@dataclass
class Board:
    """The pixels, outlines and names are drawn after a diagram, but beneath what it adds."""

    problem: Problem
    theme: Theme
    picture: PictureSheet
    slice: SliceSheet
    slice_floor: Sheet  # the same place, but under the polygons: for planes and cells
    structure: Sheet
    polygons: list[Polygon]  # to outline and name; a diagram may put their pieces here
    faded: list[Polygon] = field(default_factory=list)  # those of them to draw dashed and pale
    names_corners: bool = False
    highlights: bool = True  # not for the step before a question, which has its own
    keys: dict[tuple[Color, Sample], str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.slice_floor.gaps = self.slice.gaps

    @property
    def camera(self) -> Camera:
        return self.problem.camera

    def key(self, color: Color, meaning: str, sample: Sample = "line") -> Color:
        """Say in the page's key what a mark means. Returns the colour, to draw the mark in."""
        self.keys.setdefault((color, sample), meaning)
        return color

    def highlight(self, polygon: Polygon, color: Color, meaning: str) -> None:
        """Outline a polygon boldly, in the picture and in the slice."""
        if not self.highlights:
            return
        self.key(color, meaning, "outline")
        own, face = self.picture.color(polygon), polygon.face
        for shade, width in ((color, 5.0), (own, 1.5)):
            self.picture.line(self.picture.ring(polygon), shade, width, face=face, closed=True)
        for segment in self.slice.segments(polygon):
            self.slice.line(segment, color, 7.5, face=face)
            self.slice.line(segment, own, 3.5, face=face)

    def highlight_pixel(self, x: int, y: int, meaning: str = "this pixel, and its ray") -> None:
        if not self.highlights:
            return
        cell, color = self.picture.cells(x, y), self.key(self.theme.current, meaning, "outline")
        self.picture.box(cell, border=self.theme.panel, width=5)
        self.picture.box(cell, border=color, width=2.5)
        self.picture.taken.append(cell.inset(-2))
        self.slice.ray(self.camera.ray(x, y), color)


def paints(moment: Moment, x: int, y: int) -> bool:
    return (x, y) in moment.picture.fresh


def is_at(moment: Moment, x: int, y: int) -> bool:
    """For methods whose variables `x` and `y` are the pixel at hand."""
    return (moment.get("x"), moment.get("y")) == (x, y)


class Diagram(NamedTuple):
    title: str  # of the structure's part
    draw: Callable[[Moment, Board], None]
    unit: str  # what a long step goes to the next of, such as "polygon"
    unit_of: Callable[[Moment], Hashable]  # equal for all the steps of one such unit
    # What the slice should go through: a row, a polygon, or anything.
    focus: Callable[[Moment], int | Polygon | None] = lambda _: None
    # Whether a step helps to decide a pixel. A click on the pixel goes to those that do.
    decides: Callable[[Moment, int, int], bool] = paints
    pixels: tuple[int, int] = (32, 24)  # the grid that suits it
