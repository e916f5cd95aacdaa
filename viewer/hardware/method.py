"""OpenGL as an entry of the registry. OpenGL itself is loaded only when it first draws."""

from viewer.errors import OpenGLError
from viewer.hardware import context
from viewer.pipeline.ink import DEPTH_CUE, HIDDEN
from viewer.pipeline.job import Job
from viewer.pipeline.lines import CREASE_ANGLE, EDGES
from viewer.pipeline.method import Method, Option

_EDGES = Option(
    "edges",
    "none",
    "Draw these edges, less their hidden parts, in place of the surfaces.",
    ("none", *EDGES.choices),
)


def draw(job: Job) -> None:
    driver = context.driver()
    if max(job.request.size) > driver.largest_side:
        raise OpenGLError(f"{driver.renderer} draws at most {driver.largest_side} pixels a side")
    if job.state.depth_bits == 32 and not driver.float_depth:
        raise OpenGLError(f"{driver.renderer} has no float depth buffer. Choose 16 or 24 bits.")

    from viewer.hardware.lines import LinePasses, find_strokes
    from viewer.hardware.renderer import SurfacePasses, current_renderer

    # Finding the lines may take a while, and should not hold up the context's thread.
    strokes = None if job.options["edges"] == "none" else find_strokes(job)

    def draw_passes() -> None:
        renderer = current_renderer()
        renderer.draw(
            job, LinePasses(renderer, job, strokes) if strokes else SurfacePasses(renderer, job)
        )

    context.call(draw_passes)


METHOD = Method(
    name="gl",
    title="OpenGL",
    summary="The graphics driver's own depth buffer, with real OpenGL state.",
    draw=draw,
    options=(_EDGES, HIDDEN, CREASE_ANGLE, DEPTH_CUE),
    counters={"writes": "fragments that passed, by an occlusion query"},
)
