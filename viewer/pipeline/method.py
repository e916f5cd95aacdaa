"""What a method declares about itself. The panel, the flags and the benchmark all read this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from viewer.jit.budget import Budget
from viewer.pipeline.inputs import Inputs
from viewer.pipeline.job import Job
from viewer.pipeline.shapes import Shapes
from viewer.scene.mesh import Mesh
from viewer.scene.options import Option, Options, checked_options
from viewer.scene.state import State

DEPTH_FIELDS = (
    "depth_test",
    "depth_func",
    "depth_mask",
    "clear_depth",
    "depth_range",
    "depth_bits",
    "polygon_offset",
    "reversed_z",
)
UNSORTED = {"sort_blended": "Only gl, zbuffer and scanline-z put blended polygons last."}
_DEFAULTS = State()


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    title: str
    summary: str
    draw: Callable[[Job], None]
    # Builds what does not depend on the view. It is kept with the mesh and given as `job.prepared`.
    prepare: Callable[[Mesh, Options, Budget], Any] | None = None
    options: tuple[Option, ...] = ()
    counters: Mapping[str, str] = field(default_factory=dict)  # name: meaning
    work: tuple[str, ...] = ()  # the counters of tests and fragments, whose sum is its work
    ignores: Mapping[str, str] = field(default_factory=dict)  # State field: why
    # Changes the state before it is obeyed, for a method that is itself a setting.
    adapt: Callable[[State], State] | None = None
    exact: bool = True  # whether it shows the nearest surface at every pixel of every scene
    draws_lines: bool = False  # whether its picture is a line drawing, whatever the polygon mode
    paints_over: bool = False  # whether it hides a polygon only by painting a later one over it
    steps_are_pixels: bool = False  # whether step n is pixel n, in reading order
    # One level of the prepared planes, cells or boxes, as (n, 2, 3) segments; empty past the last.
    structure: Callable[[Any, Mesh, int], np.ndarray] | None = None
    # Runs the method as far as polygons, for those that have a vector form.
    shapes: Callable[[Job], Shapes] | None = None
    # The options with which `gl` draws the counterpart of this method's picture.
    gl_options: Callable[[Options], Options] | None = None
    # A sentence on what makes it slow on this scene, given the structure once that is built.
    why_slow: Callable[[Inputs, Any], str] | None = None
    instead: str = "zbuffer"  # the method to suggest when it is slow or too large

    def checked_options(self, given: Options) -> dict[str, Any]:
        return checked_options(self.name, self.options, given)

    def obeyed(self, state: State) -> State:
        """The state as this method takes it: what it ignores is back at its default."""
        defaults = {name: getattr(_DEFAULTS, name) for name in self.ignores}
        if state.reversed_z and "reversed_z" in defaults:  # a clear value suits one projection
            defaults["clear_depth"] = _DEFAULTS.clear_depth
        if any(getattr(state, name) != value for name, value in defaults.items()):
            state = replace(state, **defaults)
        return self.adapt(state) if self.adapt else state


def ignoring_depth_state(why: str) -> dict[str, str]:
    """With the depth buffer goes the sorting that makes up for its trouble with glass."""
    return {**dict.fromkeys(DEPTH_FIELDS, why), **UNSORTED}
