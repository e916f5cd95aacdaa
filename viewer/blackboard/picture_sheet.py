"""The first part: the picture in large pixels, under the polygons' true outlines and names."""

import math
from collections.abc import Collection, Iterable

from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import Sheet
from viewer.blackboard.themes import Theme
from viewer.textbook.geometry import (
    BEHIND,
    IN_FRONT,
    Box,
    Camera,
    Color,
    Picture,
    Plane,
    Point,
    Polygon,
)

_AXIS_SIZE = 11.0
_MARGIN = (20, 14)  # for the numbers of the rows and columns
_PAINT_FADE = 0.3  # painted pixels are paler than outlines, so that those show on them


class PictureSheet(Sheet):
    """It may be used for any copy of the pixel grid, with `numbered=False` for no margin."""

    def __init__(self, area: Rect, theme: Theme, camera: Camera, numbered: bool = True) -> None:
        left, top = _MARGIN if numbered else (0, 0)
        inner = area.cut_left(left)[1].cut_top(top)[1]
        super().__init__(inner.fitted(camera.width / camera.height), theme)
        self.camera = camera
        self.cell_size = self.rect.width / camera.width
        self._area = area

    def at(self, x: float, y: float) -> XY:
        """Where a point of the screen is on the page."""
        return self.rect.x + (x + 0.5) * self.cell_size, self.rect.y + (y + 0.5) * self.cell_size

    def screen_at(self, x: float, y: float) -> XY:
        """The point of the screen under a place of the page."""
        return (x - self.rect.x) / self.cell_size - 0.5, (y - self.rect.y) / self.cell_size - 0.5

    def pixel_at(self, x: float, y: float) -> tuple[int, int] | None:
        column, row = ((x - self.rect.x) // self.cell_size, (y - self.rect.y) // self.cell_size)
        inside = 0 <= column < self.camera.width and 0 <= row < self.camera.height
        return (int(column), int(row)) if inside else None

    def cells(self, x: int, y: int, width: int = 1, height: int = 1) -> Rect:
        return Rect(*self.at(x - 0.5, y - 0.5), width * self.cell_size, height * self.cell_size)

    def paint_of(self, polygon: Polygon) -> Color:
        """The colour of a pixel that shows this polygon."""
        return self.theme.faded(self.color(polygon), _PAINT_FADE)

    def ring(self, polygon: Polygon) -> list[XY]:
        """The corners of a polygon, whether it is in space or on the screen."""
        return [self.at(x, y) for x, y, _ in self._flat(polygon).corners]

    def segment(self, start: Point, end: Point) -> list[XY]:
        """The ends of what lies beyond the near plane of a segment in space."""
        camera = self.camera
        near = Plane(camera.eye.plus(camera.forward, camera.near), camera.forward)
        here, there = near.height_of(start), near.height_of(end)
        if camera.perspective and max(here, there) <= 0:
            return []
        if camera.perspective and min(here, there) < 0:
            crossing = start.towards(end, here / (here - there))
            start, end = (crossing, end) if here < 0 else (start, crossing)
        return [self.at(*camera.to_screen(point)[:2]) for point in (start, end)]

    def wire_box(self, box: Box, color: Color, width: float = 1.0, dashed: bool = False) -> None:
        corners = box.corners
        for k, bit in ((k, bit) for k in range(8) for bit in (1, 2, 4) if not k & bit):
            self.line(self.segment(corners[k], corners[k | bit]), color, width, dashed)

    def draw_pixels(self, picture: Picture) -> None:
        """Runs of one colour are drawn as one, which keeps a fine grid quick."""
        for y in range(picture.height):
            row = [
                (picture.shown.get((x, y)), picture.mixed.get((x, y))) for x in range(picture.width)
            ]
            starts = [x for x in range(picture.width) if x == 0 or row[x] != row[x - 1]]
            for start, stop in zip(starts, [*starts[1:], picture.width]):
                polygon, blend = row[start]
                color = blend or (self.paint_of(polygon) if polygon else None)
                face = polygon.face if polygon else None
                self.box(self.cells(start, y, stop - start), color, face=face)

    def draw_grid(self) -> None:
        rect, rule = self.rect, self.theme.rule
        if self.cell_size >= 6:
            for x in (rect.x + k * self.cell_size for k in range(1, self.camera.width)):
                self.line([(x, rect.y), (x, rect.bottom)], rule, 0.5)
            for y in (rect.y + k * self.cell_size for k in range(1, self.camera.height)):
                self.line([(rect.x, y), (rect.right, y)], rule, 0.5)
        self.box(rect, border=rule)

    def draw_numbers(self, row: int | None) -> None:
        """Number the columns and rows, and point at the row that the slice goes through."""
        margin, dim = Sheet(self._area, self.theme), self.theme.dim
        every = next(n for n in (1, 2, 4, 8, 16, 32, 128) if n * self.cell_size >= 15 or n == 128)
        for x in range(0, self.camera.width, every):
            margin.text(self.at(x, 0)[0], self.rect.y - 7, str(x), dim, _AXIS_SIZE, "middle")
        left = self.rect.x - 4
        for y in range(0, self.camera.height, every):
            if row is None or abs(y - row) * self.cell_size > _AXIS_SIZE + 1:
                margin.text(left, self.at(0, y)[1], str(y), dim, _AXIS_SIZE, "right")
        if row is not None:
            middle = self.at(0, row)[1]
            margin.box(Rect(left - 16, middle - 7, 19, 14), self.theme.lit)
            margin.text(left, middle, str(row), None, _AXIS_SIZE + 1, "right", "bold")
        self.shapes += margin.shapes

    def draw_outlines(self, polygons: Iterable[Polygon], faded: Collection[Polygon] = ()) -> None:
        for polygon in polygons:
            ring, color, face = self.ring(polygon), self.color(polygon), polygon.face
            if polygon in faded:
                self.line(ring, self.theme.faded(color, 0.4), 1.2, True, face, closed=True)
            else:
                self.line(ring, self.theme.panel, 3.2, closed=True)
                self.line(ring, color, 1.8, face=face, closed=True)

    def draw_names(self, polygons: Iterable[Polygon], faded: Collection[Polygon] = ()) -> None:
        """Each name goes where its polygon has the picture to itself, if it has anywhere."""
        flats = {polygon: self._framed(self._flat(polygon)) for polygon in polygons}
        for polygon, flat in flats.items():
            if not flat.corners:
                continue
            rim = [*flat.corners, *(edge.start.towards(edge.end, 0.5) for edge in flat.edges[:8])]
            places = [flat.centre.towards(p, share) for share in (0, 0.6, 0.8) for p in rim[:16]]

            def crowd(place: Point, own: Polygon = flat) -> float:
                others = [o for o in flats.values() if o.covers(place.x, place.y)]
                return len(others) if own in others else math.inf

            self.name(self.at(*min(places, key=crowd)[:2]), polygon, polygon in faded)

    def draw_corner_labels(self, labels: Iterable[tuple[str, Point, int]]) -> None:
        for label, place, face in {entry[0]: entry for entry in labels}.values():
            for x, y in self.segment(place, place)[:1]:
                self.dot((x, y), self.theme.text, 2.2, face)
                middle_x, middle_y = self.rect.centre
                away = 11 / (math.dist((x, y), self.rect.centre) or 1)
                self.label((x + (x - middle_x) * away, y + (y - middle_y) * away), label, face=face)

    def _flat(self, polygon: Polygon) -> Polygon:
        return polygon if polygon.on_screen else self.camera.project(polygon)

    def _framed(self, flat: Polygon) -> Polygon:
        low, high = (
            Point(-0.5, -0.5, 0),
            Point(self.camera.width - 0.5, self.camera.height - 0.5, 0),
        )
        for axis in (Point(1, 0, 0), Point(0, 1, 0)):
            flat = flat.part(IN_FRONT, Plane(low, axis)).part(BEHIND, Plane(high, axis))
        return flat
