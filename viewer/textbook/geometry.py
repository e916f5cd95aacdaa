"""The points, planes, polygons and pixels that the textbook methods work with.

Polygons arrive in the scene's own coordinates. `Camera.project` puts one on the screen, where x
runs right and y down, pixel centres are whole numbers, and z is the depth: 0 at the near plane and
1 at the far one. Planes stay planes there.
"""

import math
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

T = TypeVar("T")
Color = tuple[float, float, float]

BEHIND, ON, IN_FRONT = "behind", "in", "in front of"
FLATNESS = 2e-6  # of a polygon's size: a point as close as this to its plane lies in it
# The picture is shifted by a hair, so that no pixel centre lies exactly on an edge.
_HAIR_X, _HAIR_Y = 1e-6, -1.41e-7


class Step(NamedTuple):
    text: str  # one sentence on what has just been done
    kind: str = ""  # a word for that, if the method has several kinds of step


Steps = Generator[Step, None, T]


class Point(NamedTuple):
    """Also a vector."""

    x: float
    y: float
    z: float

    def plus(self, other: "Point", times: float = 1.0) -> "Point":
        return Point(self.x + times * other.x, self.y + times * other.y, self.z + times * other.z)

    def __sub__(self, other: "Point") -> "Point":
        return self.plus(other, -1.0)

    def towards(self, other: "Point", share: float) -> "Point":
        return self.plus(other - self, share)

    def dot(self, other: "Point") -> float:
        return self.x * other.x + self.y * other.y + self.z * other.z

    def cross(self, other: "Point") -> "Point":
        (a, b, c), (x, y, z) = self, other
        return Point(b * z - c * y, c * x - a * z, a * y - b * x)

    def __str__(self) -> str:
        tiny = 1e-9 * math.hypot(*self)
        return "({:.3g}, {:.3g}, {:.3g})".format(*(v if abs(v) > tiny else 0 for v in self))


ORIGIN = Point(0, 0, 0)
AXES = (Point(1, 0, 0), Point(0, 1, 0), Point(0, 0, 1))


class Plane(NamedTuple):
    point: Point
    normal: Point  # of length 1, towards the front
    thickness: float = 0.0

    def height_of(self, point: Point) -> float:
        return self.normal.dot(point - self.point)

    def side_of(self, point: Point) -> str:
        height = self.height_of(point)
        return ON if abs(height) <= self.thickness else IN_FRONT if height > 0 else BEHIND


class Box(NamedTuple):
    low: Point
    high: Point

    @staticmethod
    def around(points: Iterable[Point]) -> "Box":
        axes = list(zip(*points))
        return Box(Point(*map(min, axes)), Point(*map(max, axes)))

    @property
    def centre(self) -> Point:
        return self.low.towards(self.high, 0.5)

    @property
    def corners(self) -> list[Point]:
        """Corner k is high in x if bit 0 of k is set, in y for bit 1, and in z for bit 2."""
        return [Point(*(self[k >> axis & 1][axis] for axis in range(3))) for k in range(8)]

    @property
    def octants(self) -> list["Box"]:
        return [Box.around([self.centre, corner]) for corner in self.corners]

    def grown(self, margin: float) -> "Box":
        return Box(self.low.plus(Point(1, 1, 1), -margin), self.high.plus(Point(1, 1, 1), margin))

    def cube(self) -> "Box":
        """A cube around this box, a little off centre so that flat scenes miss its middle."""
        centre, side = self.centre, max(self.high - self.low)
        return Box(centre, centre.plus(Point(1, 1, 1), side / 64)).grown(side * 0.505)


class Edge(NamedTuple):
    name: str
    start: Point
    end: Point

    def crosses(self, y: float) -> bool:
        return (self.start.y < y) != (self.end.y < y)

    def x_at(self, y: float) -> float:
        return self.start.x + (y - self.start.y) * self.slope

    @property
    def slope(self) -> float:
        """How much x grows from one line of the picture to the next."""
        return (self.end.x - self.start.x) / (self.end.y - self.start.y)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False, repr=False)
class Polygon:
    """Flat, with its corners anticlockwise as seen from the front."""

    name: str
    corners: tuple[Point, ...]
    edge_names: tuple[str, ...]  # of the edge that starts at each corner; "" where it was cut
    plane: Plane
    face: int  # its number in the scene, which its pieces keep
    solid: str  # the object that it belongs to
    color: Color
    opacity: float
    on_screen: bool = False

    def __repr__(self) -> str:
        return self.name

    @cached_property
    def edges(self) -> list[Edge]:
        return list(map(Edge, self.edge_names, self.corners, self.corners[1:] + self.corners[:1]))

    @cached_property
    def box(self) -> Box:
        return Box.around(self.corners)

    @property
    def centre(self) -> Point:
        return Point(*(sum(axis) / len(self.corners) for axis in zip(*self.corners)))

    @property
    def area(self) -> float:
        return math.hypot(*twice_area(self.corners)) / 2

    def sides_of(self, plane: Plane) -> set[str]:
        """BEHIND, IN_FRONT, both, or neither if it lies in the plane."""
        return {plane.side_of(corner) for corner in self.corners} - {ON}

    def part(self, side: str, plane: Plane) -> "Polygon":
        """What lies on one side of a plane, or in it. If nothing does, it has no corners."""
        kept: list[tuple[Point, str]] = []
        for name, start, end in self.edges:
            here, there = plane.side_of(start), plane.side_of(end)
            if here in (side, ON):
                kept.append((start, name if here == side or there in (side, ON) else ""))
            if {here, there} == {BEHIND, IN_FRONT}:
                height = plane.height_of(start)
                crossing = start.towards(end, height / (height - plane.height_of(end)))
                kept.append((crossing, name if there == side else ""))
        corners, names = zip(*kept) if len(kept) >= 3 else ((), ())
        return replace(self, corners=corners, edge_names=names)

    def cut_by(self, plane: Plane) -> list[tuple["Polygon", str]]:
        """Its pieces, each with its side. A polygon that the plane does not cut stays whole."""
        sides = self.sides_of(plane)
        if len(sides) < 2:
            return [(self, sides.pop() if sides else ON)]
        return [(self.part(s, plane).numbered(k), s) for k, s in enumerate((BEHIND, IN_FRONT))]

    def numbered(self, piece: int) -> "Polygon":
        """The pieces of A are A1 and A2, and those of A1 are A1a and A1b."""
        suffix = chr(ord("a") + piece) if self.name[-1].isdigit() and piece < 26 else piece + 1
        return replace(self, name=f"{self.name}{suffix}")

    def within(self, box: Box) -> "Polygon":
        part = self
        for axis in AXES:
            part = part.part(IN_FRONT, Plane(box.low, axis)).part(BEHIND, Plane(box.high, axis))
        return part

    # The rest is for polygons on the screen.

    def depth_at(self, x: float, y: float) -> float:
        point, (a, b, c), _ = self.plane
        return point.z - (a * (x - point.x) + b * (y - point.y)) / c

    def covers(self, x: float, y: float) -> bool:
        return sum(edge.crosses(y) and edge.x_at(y) <= x for edge in self.edges) % 2 == 1


def twice_area(corners: tuple[Point, ...]) -> Point:
    """A vector out of a polygon's front, as long as twice its area."""
    total = ORIGIN
    for a, b in pairwise(corners[1:]):
        total = total.plus((a - corners[0]).cross(b - corners[0]))
    return total


def plane_through(corners: tuple[Point, ...]) -> Plane:
    normal = twice_area(corners)
    unit = ORIGIN.plus(normal, 1 / math.hypot(*normal))
    return Plane(corners[0], unit, FLATNESS * math.dist(*Box.around(corners)))


class Ray(NamedTuple):
    """At t it is t ahead of the eye. Only what lies from `near` to `far` counts."""

    origin: Point
    direction: Point
    near: float
    far: float

    def at(self, t: float) -> Point:
        return self.origin.plus(self.direction, t)

    def reaches(self, plane: Plane) -> float:
        """The t at which its line crosses a plane."""
        approach = plane.normal.dot(self.direction)
        return -plane.height_of(self.origin) / approach if approach else math.inf

    def hits(self, polygon: Polygon) -> float | None:
        t = self.reaches(polygon.plane)
        if not self.near <= t <= self.far:
            return None
        # Drop the axis along which the polygon is thinnest, and count the edges to one side.
        normal, point, crossings = polygon.plane.normal, self.at(t), 0
        u, v, _ = sorted(range(3), key=lambda axis: abs(normal[axis]))
        for _, a, b in polygon.edges:
            if (a[v] < point[v]) != (b[v] < point[v]):
                crossings += a[u] + (b[u] - a[u]) * (point[v] - a[v]) / (b[v] - a[v]) < point[u]
        return t if crossings % 2 else None

    def through(self, box: Box) -> tuple[float, float] | None:
        """The t at which it enters a box and leaves it, if it does."""
        enter, leave = self.near, self.far
        for start, pace, low, high in zip(self.origin, self.direction, *box):
            if pace:
                first, last = sorted(((low - start) / pace, (high - start) / pace))
                enter, leave = max(enter, first), min(leave, last)
            elif not low <= start <= high:
                return None
        return (enter, leave) if enter <= leave else None


@dataclass(frozen=True)
class Camera:
    eye: Point
    target: Point
    right: Point
    up: Point
    forward: Point
    near: float
    far: float
    perspective: bool
    pixel_size: float  # at distance 1 in perspective, and otherwise everywhere
    width: int
    height: int

    def distance_to(self, point: Point) -> float:
        """How far ahead of the eye it lies."""
        return (point - self.eye).dot(self.forward)

    def view_vector(self, point: Point) -> Point:
        """From a point to the eye. In a parallel projection it is the same everywhere."""
        return self.eye - (point if self.perspective else self.target)

    def is_in_front_of(self, plane: Plane) -> bool:
        return plane.normal.dot(self.view_vector(plane.point)) > 0

    def ray(self, x: float, y: float) -> Ray:
        across = (x + _HAIR_X - (self.width - 1) / 2) * self.pixel_size
        down = (y + _HAIR_Y - (self.height - 1) / 2) * self.pixel_size
        offset = ORIGIN.plus(self.right, across).plus(self.up, -down)
        if self.perspective:
            return Ray(self.eye, self.forward.plus(offset), self.near, self.far)
        return Ray(self.eye.plus(offset), self.forward, self.near, self.far)

    def to_screen(self, point: Point) -> Point:
        """The point must lie ahead of the eye."""
        offset, ahead = point - self.eye, self.distance_to(point)
        size = self.pixel_size * (ahead if self.perspective else 1)
        depth = (ahead - self.near) / (self.far - self.near)
        return Point(
            (self.width - 1) / 2 + offset.dot(self.right) / size - _HAIR_X,
            (self.height - 1) / 2 - offset.dot(self.up) / size - _HAIR_Y,
            depth * self.far / ahead if self.perspective else depth,
        )

    def from_screen(self, point: Point) -> Point:
        near, far, depth = self.near, self.far, point.z
        ahead = near + depth * (far - near)
        if self.perspective:
            ahead = near * far / (far - depth * (far - near))
        return self.ray(point.x, point.y).at(ahead)

    def project(self, polygon: Polygon) -> Polygon:
        """On the screen, cut at the near and far planes. Unseen or edge-on, it has no corners."""
        for side, distance in ((IN_FRONT, self.near), (BEHIND, self.far)):
            polygon = polygon.part(side, Plane(self.eye.plus(self.forward, distance), self.forward))
        corners = tuple(map(self.to_screen, polygon.corners))
        if abs(twice_area(corners).z) > 1e-9:
            (left, top, _), (right, bottom, _) = Box.around(corners)
            if min(right, bottom) > -0.5 and left < self.width - 0.5 and top < self.height - 0.5:
                plane = plane_through(corners)._replace(thickness=1e-9)
                return replace(polygon, corners=corners, plane=plane, on_screen=True)
        return replace(polygon, corners=(), edge_names=(), on_screen=True)

    def project_all(self, polygons: Iterable[Polygon]) -> list[Polygon]:
        """Those that reach the screen, as they lie on it."""
        return [flat for flat in map(self.project, polygons) if flat.corners]


@dataclass
class Picture:
    width: int
    height: int
    shown: dict[tuple[int, int], Polygon] = field(default_factory=dict)  # by (x, y)
    mixed: dict[tuple[int, int], Color] = field(default_factory=dict)  # where colours were blended
    painted: list[Polygon] = field(default_factory=list)  # all that `fill` was given, in order
    fresh: set[tuple[int, int]] = field(default_factory=set)  # painted during this step
    background: Color = (0.0, 0.0, 0.0)

    def pixels(self) -> Iterator[tuple[int, int]]:
        """Every (x, y), in reading order."""
        return ((x, y) for y in range(self.height) for x in range(self.width))

    def between(self, left: float, right: float) -> range:
        """The columns whose centres lie between two crossings of a line."""
        return range(max(math.ceil(left), 0), min(math.ceil(right), self.width))

    @staticmethod
    def rows_between(top: float, bottom: float) -> range:
        """The rows, from 0 on, whose centres lie between two heights."""
        return range(max(math.floor(top) + 1, 0), math.floor(bottom) + 1)

    def columns_of(self, polygon: Polygon, y: int) -> list[int]:
        xs = sorted(edge.x_at(y) for edge in polygon.edges if edge.crosses(y))
        return [x for left, right in zip(xs[::2], xs[1::2]) for x in self.between(left, right)]

    def pixels_of(self, polygon: Polygon) -> Iterator[tuple[int, int]]:
        """The pixels whose centres a polygon on the screen covers."""
        return ((x, y) for y in range(self.height) for x in self.columns_of(polygon, y))

    def paint(self, x: int, y: int, polygon: Polygon, color: Color | None = None) -> None:
        self.shown[x, y] = polygon
        self.fresh.add((x, y))
        if color:
            self.mixed[x, y] = color

    def fill(self, polygon: Polygon) -> None:
        """Paint a polygon on the screen over whatever is there."""
        self.painted.append(polygon)
        for x, y in self.pixels_of(polygon):
            self.paint(x, y, polygon)
