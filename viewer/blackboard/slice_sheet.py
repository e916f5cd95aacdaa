"""The second part: the scene from above, in the plane that holds the rays of one row."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from viewer.blackboard.placing import Crowding
from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import SMALL, Sheet, circle
from viewer.blackboard.themes import Theme
from viewer.textbook.geometry import AXES, ORIGIN, Box, Camera, Color, Plane, Point, Polygon, Ray

Cell = Iterable[tuple[str, Plane]]  # what lies on these sides of these planes
_MOST_STRETCH = 1.8  # the slice may be widened to fill its part; lines and sides stay true
_SPARE = 0.06


class SliceSheet(Sheet):
    _depth_places: Sequence[XY] = ()  # next to the names of the near and far planes

    def __init__(
        self, rect: Rect, theme: Theme, camera: Camera, polygons: Sequence[Polygon], row: int
    ) -> None:
        super().__init__(rect, theme)
        self.camera, self.row = camera, row
        self._middle = camera.ray((camera.width - 1) / 2, row)
        self.plane = slice_plane(camera, row)
        self._fit([corner for polygon in polygons for corner in polygon.corners])

    def at(self, point: Point) -> XY:
        """Where a point in space is on the page. One off the slice is seen from above."""
        across, ahead = self._from_eye(point)
        return self._x + across * self._x_scale, self._y - ahead * self._y_scale

    @property
    def eye(self) -> XY:
        """A parallel projection's eye is infinitely far off, and is drawn at the bottom."""
        return self._x, self._y if self.camera.perspective else self.rect.bottom - 12

    def segments(self, polygon: Polygon) -> list[list[XY]]:
        """Where a polygon, in space or on the screen, crosses the slice."""
        corners = polygon.corners
        if polygon.on_screen:
            corners = tuple(map(self.camera.from_screen, corners))
        ends = sorted(map(self.at, crossings(corners, self.plane)), key=_along)
        return [[start, end] for start, end in zip(ends[::2], ends[1::2])]

    def region(self, cell: Cell | Box) -> list[XY]:
        """The corners of the part of the slice that is in a box or a cell."""
        return [self.at(corner) for corner in self._part(cell).corners]

    def plane_line(self, plane: Plane, cell: Cell | Box = ()) -> list[XY]:
        """The ends of the line along which a plane crosses the slice, within a box or a cell."""
        return [self.at(point) for point in crossings(self._part(cell).corners, plane)][:2]

    def sphere(self, centre: Point, radius: float) -> list[XY]:
        """The ring in which a sphere meets the slice."""
        height = self.plane.height_of(centre)
        if abs(height) >= radius:
            return []
        centre, radius = centre.plus(self.plane.normal, -height), math.sqrt(radius**2 - height**2)
        right, onwards = self.camera.right, self.plane.normal.cross(self.camera.right)
        ring = ((x * radius / 24, y * radius / 24) for x, y in circle((0, 0), 24))
        return [self.at(centre.plus(right, x).plus(onwards, y)) for x, y in ring]

    def front_of(self, plane: Plane) -> XY:
        """The direction on the page, of length 1 and square to a plane's line, of its front."""
        x = plane.normal.dot(self.camera.right) / self._x_scale
        y = -plane.normal.dot(self._middle.direction) / self._y_scale
        length = math.hypot(x, y)
        return (x / length, y / length) if length else (0.0, 0.0)

    def ray(self, ray: Ray, color: Color, until: float | None = None, width: float = 1.5) -> None:
        """From the eye to `until`, or else to the far plane."""
        start = self.eye if self.camera.perspective else (self.at(ray.origin)[0], self.eye[1])
        self.line([start, self.at(ray.at(ray.far if until is None else until))], color, width)

    def draw_frustum(self) -> None:
        camera, theme = self.camera, self.theme
        left, right = (camera.ray(x, self.row) for x in (-0.5, camera.width - 0.5))
        near, far = ([self.at(ray.at(t)) for ray in (left, right)] for t in left[2:])
        self.fill([*near, *far[::-1]], theme.rule, 0.22)
        for ray in (left, right):
            self.ray(ray, theme.rule, width=1)
        for name, ends, distance in (("near", near, camera.near), ("far", far, camera.far)):
            self.line(ends, theme.dim, 1)
            x, y = max(ends[0][0] - 5, self.rect.x + 62), max(ends[0][1], self.rect.y + 8)
            off = "" if ends[0][1] >= self.rect.y else ", beyond"
            y += (10 if name == "far" else -9) * (x != ends[0][0] - 5)
            self._write((x + 7 * len(off), y), f"{name} {distance:.3g}{off}")
            self._depth_places = [*self._depth_places, (x, y + 15)]
        x, y = self.eye
        if camera.perspective:
            self.dot((x, y), theme.text, 5)
            self.text(x + 12, y + 2, "eye", None, SMALL)
        else:
            self.arrow((x, y + 9), (x, y - 9), theme.text, 2)
            self.text(x - 10, y + 2, "eye", None, SMALL, "right")
            self.text(self.rect.right - 6, y + 3, "parallel rays", theme.dim, SMALL, "right")

    def draw_depths(self) -> None:
        """For methods that measure depth from 0 to 1, and not as a distance from the eye."""
        for depth, at in enumerate(self._depth_places):
            self._write(at, f"depth {depth}")

    def draw_axes(self) -> None:
        """The two of the scene's axes that lie most nearly in the slice."""
        x, y = self.rect.x + 34, self.rect.bottom - 36
        if not self.camera.perspective:  # the near plane's name is at the left
            x, y = self.rect.right - 36, self.rect.centre[1]
        for k in sorted(range(3), key=lambda k: abs(self.plane.normal[k]))[:2]:
            dx, dy = self.front_of(Plane(ORIGIN, AXES[k]))
            self.arrow((x, y), (x + 20 * dx, y + 20 * dy), self.theme.dim, 1.2)
            self.text(x + 27 * dx, y + 27 * dy - 1, "xyz"[k], None, SMALL, "middle")
            self.taken.append(Rect.about(x + 10 * dx, y + 10 * dy, 16, 16))

    def draw_polygons(self, polygons: Iterable[Polygon], faded: Collection[Polygon] = ()) -> None:
        for polygon in polygons:
            color, is_faded = self.color(polygon), polygon in faded
            for segment in self.segments(polygon):
                if is_faded:
                    self.line(segment, self.theme.faded(color, 0.4), 2, True, polygon.face)
                else:
                    self.line(segment, color, 3.5, face=polygon.face)

    def draw_names(self, polygons: Iterable[Polygon], faded: Collection[Polygon] = ()) -> None:
        crowding = Crowding(self.shapes)
        for polygon in polygons:
            anchors = [
                (x0 + share * (x1 - x0), y0 + share * (y1 - y0))
                for share in (0.5, 0.35, 0.65, 0.2, 0.8, 0.05, 0.95)
                for (x0, y0), (x1, y1) in self.segments(polygon)[:2]
            ]
            self.name_with_leader(anchors, polygon, polygon in faded, crowding)

    def _write(self, right_end: XY, text: str) -> None:
        x, y = right_end
        width = self.text(x, y, text, self.theme.dim, SMALL, "right")
        self.make_gap(Rect(x - width - 2, y - 7, width + 4, 14))

    @cached_property
    def _whole(self) -> Polygon:
        corners = tuple(self.point_at(*corner) for corner in self.rect.corners)
        return Polygon("", corners, ("",) * 4, self.plane, -1, "", self.theme.panel, 1.0)

    def _part(self, cell: Cell | Box) -> Polygon:
        if isinstance(cell, Box):
            return self._whole.within(cell)
        part = self._whole
        for side, plane in cell:
            part = part.part(side, plane)
        return part

    def _from_eye(self, point: Point) -> XY:
        return (point - self.camera.eye).dot(self.camera.right), self.camera.distance_to(point)

    def point_at(self, x: float, y: float) -> Point:
        ahead = self._middle.at((self._y - y) / self._y_scale)
        return ahead.plus(self.camera.right, (x - self._x) / self._x_scale)

    def _fit(self, corners: list[Point]) -> None:
        """The scale is the same for every row, so that the slice holds still."""
        camera = self.camera
        across, ahead = zip(*map(self._from_eye, corners or [camera.target]))
        deepest = min(max(*ahead, camera.near), camera.far)
        low = 0.0 if camera.perspective else max(camera.near, 2 * min(ahead) - deepest - 1)
        high = min(camera.far, low + 1.6 * (deepest - low)) if deepest > low else camera.far
        half = camera.pixel_size * camera.width / 2 * (deepest if camera.perspective else 1)
        reach = min(max(*map(abs, across), 0.85 * half), 1.5 * half) * (1 + _SPARE)
        inner = self.rect.inset(8).cut_top(self.rect.height - (24 if camera.perspective else 42))[0]
        x_scale, y_scale = inner.width / (2 * reach), inner.height / (high - low)
        self._x_scale = min(x_scale, _MOST_STRETCH * y_scale)
        self._y_scale = min(y_scale, _MOST_STRETCH * x_scale)
        self._x, self._y = inner.centre[0], inner.bottom + low * self._y_scale


def slice_plane(camera: Camera, row: int) -> Plane:
    middle = camera.ray((camera.width - 1) / 2, row)
    normal = camera.right.cross(middle.direction)
    return Plane(middle.origin, ORIGIN.plus(normal, 1 / math.hypot(*normal)))


def crossings(ring: tuple[Point, ...], plane: Plane) -> list[Point]:
    heights = [plane.height_of(corner) for corner in ring]
    return [
        ring[k].towards(ring[k - 1], heights[k] / (heights[k] - heights[k - 1]))
        for k in range(len(ring))
        if (heights[k] < 0) != (heights[k - 1] < 0)
    ]


def _along(point: XY) -> float:
    """Orders the points of any one line."""
    return point[0] + 0.7071 * point[1]
