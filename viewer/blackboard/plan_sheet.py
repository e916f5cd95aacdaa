"""The scene from straight above, at a scale that holds still while the eye and the walls move."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import SMALL, Sheet
from viewer.blackboard.slice_sheet import SliceSheet
from viewer.blackboard.themes import Theme
from viewer.textbook.geometry import AXES, ORIGIN, Box, Camera, Plane, Point, Polygon

_X, _Y, _Z = AXES
_BACK = Point(0, 0, -1)


class Plan(NamedTuple):
    """What a plan shows."""

    centre: Point
    extent: float  # from its bottom to its top
    up_axis: int = 1

    @staticmethod
    def around(points: Iterable[Point], level: Point, up_axis: int) -> "Plan":
        box, plan = Box.around(points), Plan(ORIGIN, 1, up_axis)
        across, away, up = plan.axes
        size = box.high - box.low
        extent = 1.25 * max(abs(size.dot(away)), size.dot(across) / 2.5)
        return Plan(box.centre.plus(up, (level - box.centre).dot(up)), extent or 1, up_axis)

    @property
    def axes(self) -> tuple[Point, Point, Point]:
        """Its right, its top, and the scene's up."""
        return ((_Y, _Z, _X), (_X, _BACK, _Y), (_X, _Y, _Z))[self.up_axis]

    @property
    def step(self) -> float:
        """The round length that a drag snaps to."""
        power = 10 ** math.floor(math.log10(self.extent / 50))
        return float(
            power * max(k for k in (1, 2, 5) if k * power <= self.extent / 50 * (1 + 1e-9))
        )


class PlanSheet(SliceSheet):
    """A level slice. Diagrams draw their planes and cells on it as on any other."""

    def __init__(self, rect: Rect, theme: Theme, camera: Camera, plan: Plan, row: int) -> None:
        Sheet.__init__(self, rect, theme)
        self.camera, self.plan, self.row = camera, plan, row
        self.across, self.away, self.up = plan.axes
        self.scale = rect.height / plan.extent
        self.plane = Plane(plan.centre, self.up)

    def at(self, point: Point) -> XY:
        offset, (x, y) = point - self.plan.centre, self.rect.centre
        return x + offset.dot(self.across) * self.scale, y - offset.dot(self.away) * self.scale

    def point_at(self, x: float, y: float) -> Point:
        across, down = (
            (x - self.rect.centre[0]) / self.scale,
            (y - self.rect.centre[1]) / self.scale,
        )
        return self.plan.centre.plus(self.across, across).plus(self.away, -down)

    @property
    def eye(self) -> XY:
        return self.at(self.camera.eye)

    def front_of(self, plane: Plane) -> XY:
        x, y = plane.normal.dot(self.across), -plane.normal.dot(self.away)
        length = math.hypot(x, y)
        return (x / length, y / length) if length > 1e-6 else (0.0, 0.0)

    def ring(self, polygon: Polygon) -> list[XY]:
        corners = polygon.corners
        return list(
            map(self.at, map(self.camera.from_screen, corners) if polygon.on_screen else corners)
        )

    def draw_grid(self) -> None:
        """Squares of a round size, numbered along the bottom and the left."""
        rect, theme = self.rect, self.theme
        side = 10 ** math.ceil(math.log10(14 / self.scale))
        side *= 0.5 if side * self.scale > 60 else 1
        low, high = self.point_at(rect.x, rect.bottom), self.point_at(rect.right, rect.y)
        for axis in (self.across, self.away):
            sign = sum(axis)
            for k in range(math.ceil(low.dot(axis) / side), math.floor(high.dot(axis) / side) + 1):
                x, y = self.at(low.plus(axis, k * side - low.dot(axis)))
                upright = axis == self.across
                ends = (
                    [(x, rect.y), (x, rect.bottom)] if upright else [(rect.x, y), (rect.right, y)]
                )
                self.line(ends, theme.faded(theme.rule, 0.45 if k else 0), 0.5 if k else 1)
                if k % 2 == 0 and max(x - rect.x, rect.bottom - y) > 20:
                    place = (x, rect.bottom - 8) if upright else (rect.x + 14, y)
                    self.text(*place, f"{k * side * sign + 0:.10g}", theme.dim, 11, "middle")

    def draw_frustum(self) -> None:
        camera, theme = self.camera, self.theme
        left, right = (camera.ray(x, (camera.height - 1) / 2) for x in (-0.5, camera.width - 0.5))
        reach = 4 * max(self.plan.extent, math.dist(camera.eye, self.plan.centre))
        ends = [left.origin, left.at(reach), right.at(reach), right.origin]
        self.fill([self.at(point) for point in ends], theme.rule, 0.25)
        self.line([self.eye, self.at(camera.target)], theme.dim, 1, dashed=True)

    def draw_polygons(self, polygons: Iterable[Polygon], faded: Collection[Polygon] = ()) -> None:
        """A short spike stands on each one's front."""
        for polygon in polygons:
            ring, color = self.ring(polygon), self.color(polygon)
            color = self.theme.faded(color, 0.5) if polygon in faded else color
            self.fill(ring, color, 0.25, polygon.face)
            self.line(ring, color, 3, face=polygon.face, closed=True)
            if not polygon.on_screen:
                (x, y), (dx, dy) = self.at(polygon.centre), self.front_of(polygon.plane)
                self.line([(x, y), (x + 9 * dx, y + 9 * dy)], color, 2, face=polygon.face)

    def draw_names(self, polygons: Iterable[Polygon], faded: Collection[Polygon] = ()) -> None:
        for polygon in polygons:
            if ring := self.ring(polygon):
                x, y = (sum(axis) / len(ring) for axis in zip(*ring))
                dx, dy = (0, 1) if polygon.on_screen else self.front_of(polygon.plane)
                self.name((x - (SMALL + 6) * dx, y - SMALL * dy), polygon, polygon in faded)
