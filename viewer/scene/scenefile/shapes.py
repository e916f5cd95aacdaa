"""The shapes that a scene file can name."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.scene import solids
from viewer.scene.compose import placed
from viewer.scene.formats.table import Table
from viewer.scene.objects import scaling
from viewer.scene.scene import Scene
from viewer.scene.scenefile import fields

MAX_SEGMENTS = 1024


class Shape(NamedTuple):
    build: Callable[[Table], Scene]
    keys: tuple[str, ...] = ()


def _length(table: Table, key: str, default: float) -> float:
    return table.number(key, default, low=1e-100)


def _segments(table: Table) -> int:
    return table.whole("segments", 32, 3, MAX_SEGMENTS)


def _box(table: Table) -> Scene:
    return placed(solids.box(), scaling(np.divide(fields.triple(table, "size", 2), 2)))


def _square(_: Table) -> Scene:
    return solids.polygon([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])


def _prism(table: Table) -> Scene:
    if "outline" in table:
        if "sides" in table:
            raise SceneError("a prism takes an outline or a number of sides, but not both")
        outline = fields.rows(table, "outline", 2, least=3)
    else:
        angles = np.linspace(0, math.tau, table.whole("sides", 6, 3, MAX_SEGMENTS), endpoint=False)
        outline = np.column_stack([np.cos(angles), np.sin(angles)])
    x, y = (outline - outline[0]).T
    clockwise = (x * np.roll(y, -1) - y * np.roll(x, -1)).sum() < 0
    return solids.prism((outline[::-1] if clockwise else outline).tolist())


def _torus(table: Table) -> Scene:
    return solids.torus(_segments(table), table.number("tube", 0.25, 1e-6, 0.5))


def _knot(table: Table) -> Scene:
    return solids.knot(table.whole("triangles", 6000, *solids.KNOT_SIZES))


def _sphere(table: Table) -> Scene:
    return placed(solids.sphere(_segments(table)), scaling(np.full(3, _length(table, "radius", 1))))


def _ellipsoid(table: Table) -> Scene:
    return placed(solids.sphere(_segments(table)), scaling(table.numbers("radii", 3, (1, 1, 1))))


def _upright(solid: Callable[[int], Scene]) -> Shape:
    def build(table: Table) -> Scene:
        radius, height = _length(table, "radius", 1), _length(table, "height", 2)
        return placed(solid(_segments(table)), scaling((radius, height / 2, radius)))

    return Shape(build, ("segments", "radius", "height"))


SHAPES = {
    "square": Shape(_square),
    "box": Shape(_box, ("size",)),
    "tetrahedron": Shape(lambda _: solids.tetrahedron()),
    "octahedron": Shape(lambda _: solids.octahedron()),
    "dodecahedron": Shape(lambda _: solids.dodecahedron()),
    "prism": Shape(_prism, ("outline", "sides")),
    "torus": Shape(_torus, ("segments", "tube")),
    "knot": Shape(_knot, ("triangles",)),
    "sphere": Shape(_sphere, ("segments", "radius")),
    "ellipsoid": Shape(_ellipsoid, ("segments", "radii")),
    "cylinder": _upright(solids.cylinder),
    "cone": _upright(solids.cone),
}
