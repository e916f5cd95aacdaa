"""A worksheet's scene file, and the problem that the blackboard makes of that very text."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from viewer.exercises.worksheets.plane import Segment, Spot
from viewer.scene.camera import Camera
from viewer.scene.scenefile.reading import Reader
from viewer.tracing import catalogue
from viewer.tracing.problem import Problem, make_problem

Keys = Mapping[str, Any]
FAR_DEPTH = 100
PICTURE_NOTE = "The sheet's point (x, y) at depth d is [x, -y, -d / 10] here."
PLAN_NOTE = "The plan's point (x, z) is [x, y, -z] here."
_COLORS = ("orange", "sky", "green", "pink", "yellow")
_DEEP, _EYE_TO_NEAR = 10, 10  # in the scene's units


class Facet(NamedTuple):
    """A polygon in the picture. Whole numbers are the borders of pixels, and y runs down."""

    name: str
    corners: Sequence[Spot]
    depth: int  # at the centre of pixel (0, 0)
    per_column: int = 0
    per_row: int = 0
    labels: str = ""

    @property
    def depths(self) -> list[float]:
        """At its corners."""
        return [
            self.depth + self.per_column * (x - 0.5) + self.per_row * (y - 0.5)
            for x, y in self.corners
        ]

    @property
    def is_in_range(self) -> bool:
        return all(0 < depth < FAR_DEPTH for depth in self.depths)

    def as_object(self) -> Keys:
        corners = [[x, -y, -z * _DEEP / FAR_DEPTH] for (x, y), z in zip(self.corners, self.depths)]
        labels = {"labels": list(self.labels)} if self.labels else {}
        return {"name": self.name, "polygon": corners, **labels}


def wall(name: str, ends: Segment, bottom: int, top: int) -> Keys:
    """Its front is on the right of one who walks from its first end to its second."""
    (x0, z0), (x1, z1) = ends
    corners = [[x0, bottom, -z0], [x1, bottom, -z1], [x1, top, -z1], [x0, top, -z0]]
    return {"name": name, "polygon": corners}


def parallel_camera(size: tuple[int, int]) -> Keys:
    """One unit is one pixel, the top left corner is the origin, and the near plane is z = 0."""
    x, y, distance = size[0] / 2, -size[1] / 2, _EYE_TO_NEAR + _DEEP / 2
    return {
        "eye": [x, y, _EYE_TO_NEAR],
        "target": [x, y, -_DEEP / 2],
        "fov": round(math.degrees(2 * math.atan(size[1] / 2 / distance)), 8),
        "orthographic": True,
        "near": _EYE_TO_NEAR,
        "far": _EYE_TO_NEAR + _DEEP,
    }


class SceneFile(NamedTuple):
    method: str
    seed: int
    size: tuple[int, int]
    camera: Keys
    objects: Sequence[Keys]
    note: str = ""
    options: Keys | None = None

    @property
    def text(self) -> str:
        title, pixels = catalogue.find(self.method).title, "{}x{}".format(*self.size)
        lesson = {
            "title": f"{title}: worksheet {self.seed}",
            "text": "This is the worksheet's scene. Step through it to check your working.",
            "show": {"layout": "blackboard", "pixels": pixels},
        }
        tables = [
            (f"# {self.note}" if self.note else "", {"version": 1, "method": self.method}),
            ("[options]", self.options),
            ("[lesson]", lesson),
            ("[camera]", self.camera),
            *(("[[object]]", {**keys, "color": c}) for keys, c in zip(self.objects, _COLORS)),
        ]
        blocks = ["\n".join([header, *_assignments(keys)]) for header, keys in tables if keys]
        return "\n\n".join(blocks).lstrip() + "\n"

    def problem(self, **camera: Any) -> Problem:
        """Keywords replace those of the file's camera."""
        scene = Reader().contents(self.text.encode(), Path("worksheet.toml"))
        view = Camera(**{**self.camera, **camera})
        return make_problem(scene, view, self.method, self.size, {})


def _assignments(keys: Keys) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in keys.items()]


def _toml(value: Any) -> str:
    """Written here, as tomli-w gives each number of a polygon a line of its own."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_assignments(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return f"{value + 0.0:.12g}" if isinstance(value, float) else json.dumps(value)
