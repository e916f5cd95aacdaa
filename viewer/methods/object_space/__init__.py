"""Polygon clipping, in the manner of Weiler and Atherton (1977).

Idea   Use each polygon as a cookie cutter on those behind it. What lies inside its outline and
       behind its plane is thrown away; what lies outside goes on to meet the next polygon. The
       pieces that last are exactly the visible ones. They never overlap, and suit any resolution.
Cost   Every polygon against every other, were it not for a tree of boxes, which offers only those
       that may be in front, near ones first. A large polygon behind many small ones is cut often.
       Thin triangles side by side, as on a cylinder, come as patches that cut like one polygon.
Fails  It keeps one surface at each point, so it cannot show glass.

Weiler and Atherton keep what is left of a polygon as one outline with holes. Here it is a list of
convex pieces, so every cut is by a straight line. Cycles and piercing are no special case, since
the line where two planes meet is one more such cut.

`clipping` has the algorithm, `cutters` its lines and `convex` its geometry. `filling` turns the
result into pixels.
"""

from viewer.methods.object_space.clipping import COUNTERS, Clipped, clip_polygons
from viewer.methods.object_space.explain import explain
from viewer.methods.object_space.filling import fill
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.shapes import Shapes


def _clip(job: Job) -> Clipped:
    return clip_polygons(job, job.project(keep_corners=True))


def shapes(job: Job) -> Shapes:
    return _clip(job).shapes


def draw(job: Job) -> None:
    clipped = _clip(job)
    fill(job, clipped)
    job.resolve(clipped.shapes.screen)
    if job.stepping:
        job.explanation = explain(clipped)


METHOD = Method(
    name="object-space",
    title="Polygon clipping",
    summary="Cuts away the hidden part of each polygon. The rest is exact at any resolution.",
    draw=draw,
    counters=COUNTERS,
    work=("comparisons",),
    ignores={
        **ignoring_depth_state("Polygons are clipped by geometry, with no depth buffer."),
        "blend": "What lies behind a polygon is cut away, so there is nothing to blend with.",
    },
    shapes=shapes,
    why_slow=lambda *_: (
        "Each triangle is cut by every one that may lie before it, however small the picture."
    ),
)
