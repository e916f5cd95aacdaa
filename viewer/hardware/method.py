"""OpenGL as an entry of the registry. OpenGL itself is loaded only when it first draws."""

from viewer.errors import OpenGLError
from viewer.hardware import context
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method


def draw(job: Job) -> None:
    driver = context.driver()
    if max(job.request.size) > driver.largest_side:
        raise OpenGLError(f"{driver.renderer} draws at most {driver.largest_side} pixels a side")
    if job.state.depth_bits == 32 and not driver.float_depth:
        raise OpenGLError(f"{driver.renderer} has no float depth buffer. Choose 16 or 24 bits.")

    from viewer.hardware.renderer import current_renderer

    context.call(lambda: current_renderer().draw(job))


METHOD = Method(
    name="gl",
    title="OpenGL",
    summary="The graphics driver's own depth buffer, with real OpenGL state.",
    draw=draw,
    counters={"writes": "fragments that passed, by an occlusion query"},
)
