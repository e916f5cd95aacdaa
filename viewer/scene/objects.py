"""An object is a run of polygons with a name, and perhaps a state, a motion and a true shape."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyrr

from viewer.scene.state import Overrides
from viewer.scene.values import Vector

NO_NAMES = ("", "polygon", "model", "mesh", "part")  # what readers call a nameless object
QUADRICS = ("sphere", "cylinder", "cone")


class Quadric(NamedTuple):
    """The curved solid that an object's polygons approximate. Ray casters hit it exactly.

    Before `matrix` places it, it fills the box from -1 to 1: a sphere of radius 1, a capped
    cylinder along y, or a cone with its capped base at y = -1 and its tip at y = 1. An ellipsoid
    is a stretched sphere.
    """

    kind: str
    matrix: np.ndarray  # (4, 4), for row vectors


@dataclass(frozen=True)
class Motion:
    """Turning about an axis, and swinging to and fro along a line. At time 0 nothing has moved."""

    spin: float = 0.0  # degrees a second
    axis: Vector = (0.0, 1.0, 0.0)
    pivot: Vector = (0.0, 0.0, 0.0)
    swing: Vector = (0.0, 0.0, 0.0)  # the farthest displacement
    period: float = 4.0  # seconds

    def matrix(self, time: float) -> np.ndarray:
        shift = np.multiply(self.swing, math.sin(math.tau * time / self.period))
        turn = rotation(self.axis, self.spin * time)
        return translation(np.negative(self.pivot)) @ turn @ translation(shift + self.pivot)


@dataclass(frozen=True, eq=False)
class SceneObject:
    """It owns the polygons from `first_face` up to the next object's.

    An object that moves must share no vertex with another.
    """

    name: str
    first_face: int = 0
    overrides: Overrides = ()
    motion: Motion | None = None
    quadric: Quadric | None = None
    labels: tuple[str, ...] = ()  # for the vertices that it uses, in their order


def translation(offset: Vector | np.ndarray) -> np.ndarray:
    return pyrr.matrix44.create_from_translation(offset, dtype=float)


def scaling(factors: Vector | np.ndarray) -> np.ndarray:
    return np.diag([*factors, 1.0])


def rotation(axis: Vector, degrees: float) -> np.ndarray:
    """Anticlockwise, as seen from the tip of the axis."""
    direction = np.array(axis, dtype=float)
    return pyrr.matrix44.create_from_axis_rotation(direction, math.radians(degrees), dtype=float)


def transform_points(points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    # einsum, because a matrix product would wake the threads of BLAS, which then spin.
    return np.einsum("...i,ij->...j", points, matrix[:3, :3]) + matrix[3, :3]
