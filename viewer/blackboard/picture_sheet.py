"""The first part: the picture in large pixels, under the polygons' true outlines and names."""

import math
from collections.abc import Collection, Iterable
from itertools import product

from viewer.blackboard.placing import Crowding
from viewer.blackboard.shapes import XY, Rect, text_width
from viewer.blackboard.sheet import SMALL, Sheet, card_width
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
COARSE = 19.0  # the least size of a pixel that holds a number or a mark
_MOST_LEADERS = 8
_PAINT_FADE = 0.3  # painted pixels are paler than outlines, so that those show on them


class PictureSheet(Sheet):
    """It may be used for any copy of the pixel grid, with `numbered=False` for no margin."""

    def __init__(self, area: Rect, theme: Theme, camera: Camera, numbered: bool = True) -> None:
        left, top = _MARGIN if numbered else (0, 0)
        inner = area.cut_left(left)[1].cut_top(top)[1]
        super().__init__(inner.fitted(camera.width / camera.height), theme)
        self.camera = camera
        self.cell_size = self.rect.width / camera.width
        self.written: set[tuple[int, int]] = set()  # pixels with something else at their centre
        self.marks_centres = False
        self.has_pale_outlines = False  # so that a highlighted polygon stands out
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

    def write(
        self, pixel: tuple[int, int], text: str, color: Color, paint: Color, face: int | None
    ) -> None:
        """A number in a pixel, on a patch of its paint that dims the outlines behind it."""
        at, size, taken = self.at(*pixel), min(0.5 * self.cell_size, 15), len(self.taken)
        self.fill(Rect.about(*at, text_width(text, size) + 1, size).corners, paint, 0.8)
        self.text(*at, text, color, size, "middle", face=face)
        del self.taken[taken:]  # a name must be able to cover one, as every pixel may have one
        self.written.add(pixel)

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
        if self.cell_size >= COARSE:
            for pixel in product(range(self.camera.width), range(self.camera.height)):
                if pixel not in self.written:
                    self.plus(self.at(*pixel), self.theme.faded(self.theme.dim, 0.25))
                    self.marks_centres = True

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
            elif self.has_pale_outlines:
                self.line(ring, self.theme.panel, 2.4, closed=True)
                self.line(ring, self.theme.faded(color, 0.2), 1.3, face=face, closed=True)
            else:
                self.line(ring, self.theme.panel, 3.2, closed=True)
                self.line(ring, color, 1.8, face=face, closed=True)

    def draw_names(self, polygons: Iterable[Polygon], faded: Collection[Polygon] = ()) -> None:
        """A name stands where its polygon is alone, or else has a leader to its outline."""
        flats = {polygon: self._framed(self._flat(polygon)) for polygon in polygons}
        few = len(flats) <= _MOST_LEADERS
        crowding = Crowding(self.shapes if few else [])
        for polygon, flat in flats.items():
            if not flat.corners:
                continue

            def doubt(place: Rect, own: Polygon = flat) -> float:
                """Nothing if a card lies in its own polygon and in no other."""
                points = [self.screen_at(*at) for at in (place.corners if few else [place.centre])]
                wrong = (o.covers(*p) != (o is own) for o in flats.values() for p in points)
                return 0.3 * sum(wrong) + 2 * (not own.covers(*self.screen_at(*place.centre)))

            size = card_width(polygon.name, SMALL), SMALL + 4
            edges = flat.edges[:8]
            rim = [a.towards(b, share) for share in (0.5, 0.3, 0.7) for _, a, b in edges]
            ends = [*flat.corners[:8], *rim[: len(edges)]]
            inner = [flat.centre, *(flat.centre.towards(p, s) for s in (0.6, 0.8) for p in ends)]
            place = min((Rect.about(*self.at(x, y), *size) for x, y, _ in inner), key=doubt)
            is_plain = not (doubt(place) or crowding.under(place)) and self.is_free(place)
            if is_plain or not few:
                self.name(place.centre, polygon, polygon in faded)
            else:
                anchors = [self.at(x, y) for x, y, _ in rim]
                self.name_with_leader(anchors, polygon, polygon in faded, crowding, doubt)

    def draw_corner_labels(self, labels: Iterable[tuple[str, Point, int]]) -> None:
        """Beside the lines, and with no patch, which would look like a hidden stretch of them."""
        crowding = Crowding(self.shapes)

        def cost(place: Rect) -> float:
            outwards = math.dist(place.centre, self.rect.centre) / 100
            return max(5 - outwards, 0) if self.is_free(place) else math.inf

        for label, corner, face in {entry[0]: entry for entry in labels}.values():
            for at in filter(lambda at: self.rect.holds(*at), self.segment(corner, corner)[:1]):
                self.dot(at, self.theme.text, 2.2, face)
                size = min(text_width(label, SMALL), 150) + 2, SMALL
                if found := crowding.place([at], size, (4, 8, 12), face, cost):
                    self.text(*found[1].centre, label, None, SMALL, "middle", face=face, most=150)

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
