"""OpenGL as an entry of the registry. OpenGL itself is loaded only when it first draws."""

from collections.abc import Callable
from functools import partial

from viewer.errors import OpenGLError
from viewer.hardware import context
from viewer.line_drawing.style import CREASE_ANGLE, DEPTH_CUE, EDGES, HIDDEN, TANGENTS
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method
from viewer.scene.options import Option

_EDGES = Option(
    "edges",
    "none",
    "Draw these edges, less their hidden parts, in place of the surfaces.",
    ("none", *EDGES.choices),
)


def draw(job: Job) -> None:
    driver = context.driver()
    if max(job.inputs.size) > driver.largest_side:
        raise OpenGLError(f"{driver.renderer} draws at most {driver.largest_side} pixels a side")
    if job.state.depth_bits == 32 and not driver.float_depth:
        raise OpenGLError(f"{driver.renderer} has no float depth buffer. Choose 16 or 24 bits.")

    from viewer.hardware.renderer import Passes, Renderer, SurfacePasses, current_renderer

    passes: Callable[[Renderer, Job], Passes] = SurfacePasses
    if job.inputs.draws_lines:
        from viewer.hardware.lines import LinePasses, find_strokes

        # Finding the lines may take a while, and should not hold up the context's thread.
        passes = partial(LinePasses, strokes=find_strokes(job))
    context.call(lambda: current_renderer().draw(job, passes(current_renderer(), job)))


METHOD = Method(
    name="gl",
    title="OpenGL",
    summary="The graphics driver's own depth buffer, with real OpenGL state.",
    draw=draw,
    options=(_EDGES, HIDDEN, CREASE_ANGLE, TANGENTS, DEPTH_CUE),
    counters={"writes": "fragments that passed, by an occlusion query"},
)
