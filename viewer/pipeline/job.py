"""One frame in the making: what a method's `draw` is given, and where it leaves its results."""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np

from viewer.jit.budget import Budget
from viewer.jit.threads import in_parallel
from viewer.pipeline.canvas import Canvas, clear, resolve
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.depth import depth_format, quantised
from viewer.pipeline.explanation import Explanation
from viewer.pipeline.inputs import Inputs
from viewer.pipeline.project import project
from viewer.pipeline.screen import CLIPPED, CULLED, OUTSIDE, Screen
from viewer.pipeline.shade import make_shader, pack
from viewer.pipeline.styles import style_records

# What the shared stages count, beside each method's own counters.
PIPELINE_COUNTERS = {
    "triangles": "triangles in the scene",
    "outside": "triangles wholly outside the frustum",
    "culled": "triangles removed by the back-face test",
    "clipped": "triangles cut by the near or far plane, or far outside the picture",
    "pixels": "pixels that show a polygon",
    "memory": "bytes of buffers and structures that the algorithm needs for the whole picture",
}


class Job:
    def __init__(self, inputs: Inputs, budget: Budget, prepared: Any = None) -> None:
        self.inputs = inputs
        self.budget = budget
        self.prepared = prepared
        self.mesh = inputs.scene.mesh
        self.view = inputs.view
        self.options = inputs.options
        self.state = inputs.state
        self.shader = make_shader(self.view, style_records(inputs.states, self.mesh, self.view))
        self.area = Area(0, 0, *inputs.size)
        self.counters: Counter[str] = Counter(dict.fromkeys(inputs.counters, 0))
        self.counters["triangles"] = len(self.mesh.triangles)
        self.explanation: Explanation | None = None
        self.seconds: float | None = None  # set by a method that must time itself

    @property
    def stepping(self) -> bool:
        """Whether the frame was asked for at a step, and at least one was taken: explain it."""
        return self.budget.limit is not None and self.budget.taken > 0

    @cached_property
    def canvas(self) -> Canvas:
        """Cleared buffers, made on first use."""
        shape = (self.view.height, self.view.width)
        # One block: an allocator hands a large one back without new page faults.
        shown, depth, color = np.empty((3, *shape), np.int32)
        canvas = Canvas(
            shown,
            depth.view(np.float32),
            color.view(np.uint32),
            np.zeros(shape if self.inputs.heat else (0, 0), np.int32),
            any(state.blend for state in self.inputs.states),
            pack(self.state.background, 1.0),
            float(quantised(depth_format(self.state.depth_bits), self.state.clear_depth)),
        )
        in_parallel(lambda band: clear(canvas, band), bands(self.area))
        return canvas

    def project(self, keep_corners: bool = False) -> Screen:
        """Run the geometry stage."""
        screen = project(self.mesh, self.shader, keep_corners)
        for name, fate in (("outside", OUTSIDE), ("culled", CULLED), ("clipped", CLIPPED)):
            self.counters[name] = int(np.count_nonzero(screen.fates == fate))
        self.budget.check()
        return screen

    def count(self, works: np.ndarray) -> None:
        """Add up the method's counters in the records that `budget.run` returned."""
        for name in works.dtype.names or ():
            if name in self.inputs.counters:
                self.counters[name] += int(works[name].sum())

    def count_memory(self, *held: object) -> None:
        self.counters["memory"] += bytes_in(held)

    def resolve(self, screen: Screen, color: bool = True, depth: bool = True) -> None:
        """Turn the screen triangles in `canvas.shown` into polygons, colours and depths.

        Pass False for a buffer that the method has filled itself.
        """
        canvas = self.canvas
        color = color and not canvas.blending
        covered: list[int] = []
        in_parallel(
            lambda band: covered.append(resolve(canvas, self.shader, screen, band, color, depth)),
            bands(self.area),
        )
        self.counters["pixels"] = sum(covered)


def bytes_in(held: object) -> int:
    """The size of an array, or of all those in a tuple, however deep."""
    if isinstance(held, tuple):
        return sum(map(bytes_in, held))
    return held.nbytes if isinstance(held, np.ndarray) else 0
