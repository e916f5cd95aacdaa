"""How the methods' costs grow: vary one quantity, and hold the others."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viewer.analysis.batch import Batch
from viewer.benchmark.timing import Result, Subject, Workload, benchmark, orbit
from viewer.scene import gallery, solids
from viewer.scene.camera import Camera
from viewer.scene.compose import joined, painted
from viewer.scene.scene import Scene, Setup
from viewer.text import counted

FRAMES = 5
TIME_LIMIT = 2.0
_TRIANGLES = 10_000  # while something else varies

Size = tuple[int, int]


class Stop(NamedTuple):
    """One place along an axis."""

    value: int
    scene: Scene
    size: Size


class Axis(NamedTuple):
    label: str
    settings: tuple[float, ...]
    stop: Callable[[float, Size], Stop]
    degrees: float = 360  # of the camera's orbit


class Point(NamedTuple):
    axis: str
    value: int
    result: Result


def layers(count: int) -> Scene:
    """Rippled sheets, one behind another in no order, of about `_TRIANGLES` triangles in all."""
    cells = max(1, round(math.sqrt(_TRIANGLES / 2 / count)))
    x, y = np.meshgrid(np.linspace(-4, 4, cells + 1), np.linspace(-3, 3, cells + 1))
    ripple = 0.05 * np.sin(2 * x) * np.cos(2 * y)
    sheets = [
        painted(
            solids.sheet(np.stack([x, y, ripple - place / count], axis=-1)),
            gallery.PALETTE[place % len(gallery.PALETTE)],
        )
        for place in np.random.default_rng(count).permutation(count)
    ]
    setup = Setup(camera=Camera((0, 0, 20), (0, 0, 0), fov=20))
    return replace(joined(sheets), name=counted(count, "layer"), setup=setup)


def _by_polygons(triangles: float, size: Size) -> Stop:
    scene = gallery.build(f"knot:{triangles:.0f}")
    return Stop(len(scene.triangulation.triangles), scene, size)


def _by_resolution(factor: float, size: Size) -> Stop:
    width, height = (math.ceil(side * factor) for side in size)
    return Stop(width * height, gallery.build(f"knot:{_TRIANGLES}"), (width, height))


def _by_depth(count: float, size: Size) -> Stop:
    return Stop(int(count), layers(int(count)), size)


AXES = {
    "polygons": Axis("triangles", (1e2, 1e3, 1e4, 1e5, 1e6), _by_polygons),
    "resolution": Axis("pixels", (1 / 8, 1 / 4, 1 / 2, 1, 2), _by_resolution),
    "depth": Axis("layers in depth", (1, 2, 4, 8, 16, 32), _by_depth, degrees=10),
}


class Sweep(NamedTuple):
    axes: Sequence[str]
    size: Size
    frames: int = FRAMES
    time_limit: float = TIME_LIMIT
    adjust: Callable[[Scene], Scene] = lambda scene: scene

    def points(self, subjects: Sequence[Subject], batch: Batch) -> Iterator[Point]:
        """A method that fails at one stop is not tried further along that axis."""
        done, total = 0, sum(len(AXES[name].settings) for name in self.axes)

        def announce(method: str) -> None:
            batch.reached(f"{stop.value:,} {axis.label}: {method}", done, total)

        for name in self.axes:
            axis, remaining = AXES[name], list(subjects)
            for setting in axis.settings:
                if remaining:
                    stop = axis.stop(setting, self.size)
                    scene = self.adjust(stop.scene)
                    cameras = orbit(scene, stop.size, self.frames, axis.degrees)
                    workload = Workload(scene, cameras, stop.size, self.time_limit)
                    results = list(benchmark(workload, remaining, batch, announce))
                    yield from (Point(name, stop.value, result) for result in results)
                    failed = {result.method for result in results if result.failure}
                    remaining = [one for one in remaining if one.method.name not in failed]
                done += 1
