"""Where the scene is seen from."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from viewer.errors import SceneError
from viewer.scene import values
from viewer.scene.values import Vector

THREE_QUARTER_VIEW = (0.45, 0.35, 1.0)
Y_UP: Vector = (0.0, 1.0, 0.0)
Z_UP: Vector = (0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Camera:
    """A view from `eye` towards `target`.

    `fov` is the vertical field of view in degrees. `near` and `far` fit the scene when None. An
    orthographic camera shows the same height at the target as a perspective one would.
    """

    eye: Vector
    target: Vector
    up: Vector = (0.0, 1.0, 0.0)
    fov: float = 45.0
    near: float | None = None
    far: float | None = None
    orthographic: bool = False

    def __post_init__(self) -> None:
        checked = {
            name: values.numbers(f"camera {name}", getattr(self, name), 3)
            for name in ("eye", "target", "up")
        }
        checked["fov"] = values.number("camera fov", self.fov, 0.001, 179)
        checked["orthographic"] = values.switch("camera orthographic", self.orthographic)
        for name in ("near", "far"):
            if getattr(self, name) is not None:
                checked[name] = values.number(f"camera {name}", getattr(self, name))
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        self._refuse_nonsense()

    def _refuse_nonsense(self) -> None:
        if self.eye == self.target:
            raise SceneError(f"camera eye and target must differ, but both are {self.eye}")
        if not any(self.up):
            raise SceneError("camera up must not be (0, 0, 0)")
        for name, plane in (("near", self.near), ("far", self.far)):
            if plane is not None and plane <= 0 and not self.orthographic:
                raise SceneError(f"camera {name} must be above 0 in perspective, not {plane:g}")
        if self.near is not None and self.far is not None and self.near >= self.far:
            raise SceneError(f"camera near ({self.near:g}) must be less than far ({self.far:g})")


def distance(camera: Camera) -> float:
    return math.dist(camera.eye, camera.target)


def axes(camera: Camera) -> np.ndarray:
    """The camera's right, up and forward directions, as the rows of a (3, 3) array."""
    forward = unit(np.subtract(camera.target, camera.eye))
    # Looking along `up` leaves the roll open, so fall back on a map's view.
    for up in (unit(camera.up), (0.0, 0.0, -1.0), (0.0, 1.0, 0.0)):
        right = np.cross(forward, up)
        if math.hypot(*right) > 1e-9:
            break
    right = unit(right)
    return np.array([right, np.cross(right, forward), forward])


def framing(
    centre: ArrayLike,
    radius: float,
    aspect: float = 1.0,
    towards_eye: ArrayLike = THREE_QUARTER_VIEW,
    up: Vector = (0.0, 1.0, 0.0),
    fov: float = 45.0,
) -> Camera:
    """A camera that just holds a sphere in a picture whose width is `aspect` times its height."""
    half_angle = math.atan(math.tan(math.radians(fov) / 2) * min(aspect, 1.0))
    target = np.asarray(centre, dtype=float)
    eye = target + unit(towards_eye) * (1.03 * radius / math.sin(half_angle))
    return Camera(tuple(eye), tuple(target), up, fov)


def three_quarter_view(up: ArrayLike) -> np.ndarray:
    """The usual direction towards the eye, from the front, right and above, whichever way is up."""
    return THREE_QUARTER_VIEW @ standing_axes(up)


def standing_axes(up: ArrayLike) -> np.ndarray:
    """The right, top and front of a model that stands on `up`, as the rows of a (3, 3) array."""
    up = unit(up)
    right = unit(np.cross(up, (0, 0, 1))) if up[:2].any() else np.array((1.0, 0.0, 0.0))
    return np.array([right, up, np.cross(right, up)])


def unit(vector: ArrayLike) -> np.ndarray:
    array = np.asarray(vector, dtype=float)
    return array / math.hypot(*array)
