"""Hidden-line removal, in the manner of Roberts (1963).

Idea   A triangle hides whatever lies behind its plane and within the three planes from the eye
       through its sides. Along an edge each of those conditions is linear, so the hidden part is
       one stretch, found by a few divisions. Take away every triangle's stretch; the rest is seen.
       An edge that pierces a triangle is cut by the triangle's own plane, like any other.
Cost   Every edge against every triangle, were it not for a tree of boxes, which leaves about
       ten for each edge. It does not depend on the picture's size. Thin triangles side by side,
       as on a cylinder, are met as patches, each of which hides like one polygon.
Fails  It gives lines, not surfaces. An edge that lies in a surface is always taken as visible.

`clipping` has the algorithm, `shadow` its test against a triangle and `patch_shadow` that against a
patch. `projection` has the space in which the tree is built. `plotting` makes the pixels.
"""

import numpy as np

from viewer.line_drawing.selection import (
    choose_lines,
    find_candidates,
    stretches_within,
    unculled,
)
from viewer.line_drawing.strokes import lifted, tidied
from viewer.line_drawing.style import CREASE_ANGLE, DEPTH_CUE, EDGES, HIDDEN, TANGENTS
from viewer.methods.hidden_line.clipping import COUNTERS, Drawing, clip_lines
from viewer.methods.hidden_line.explain import explain
from viewer.methods.hidden_line.plotting import plot
from viewer.methods.hidden_line.shadow import find_occluders
from viewer.pipeline.cull import frustum_planes
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state


def drawing(job: Job) -> Drawing:
    """The visible and hidden parts of the lines within the picture."""
    mesh, view = job.mesh, job.view
    kept = unculled(mesh, view, job.shader.styles)
    lines = choose_lines(mesh, view, job.prepared, kept, job.options)
    occluders = find_occluders(job.prepared.surface, view, kept, job.budget, framed=True)
    in_frustum = stretches_within(lines.ends, frustum_planes(view))
    result = clip_lines(lifted(lines, job.prepared, view), in_frustum, occluders, job.budget)
    parts = tidied(lines, result.parts, in_frustum, job.prepared, view, job.budget)
    result = result._replace(lines=lines, parts=parts)

    job.count(result.works)
    job.counters["culled"] = int(np.count_nonzero(~kept))
    job.count_memory(*job.prepared.edges, job.prepared.cuts, *lines, occluders.tree, result.parts)
    job.count_memory(occluders.sources, occluders.shadows)
    return result


def draw(job: Job) -> None:
    result = drawing(job)
    plot(job, result)
    if job.stepping:
        job.explanation = explain(job, result)


METHOD = Method(
    name="hidden-line",
    title="Hidden-line removal",
    summary="Clips each edge against the surfaces in front of it, exactly, and draws the rest.",
    draw=draw,
    prepare=find_candidates,
    options=(EDGES, HIDDEN, CREASE_ANGLE, TANGENTS, DEPTH_CUE),
    counters=COUNTERS,
    work=("comparisons",),
    ignores={
        **ignoring_depth_state("Edges are clipped by geometry, with no depth buffer."),
        "polygon_mode": "The picture is a line drawing in every mode.",
        "shading": "A line has no normal, so it is not lit.",
        "blend": "Every surface hides the lines behind it, even glass.",
    },
    exact=False,
    draws_lines=True,
    why_slow=lambda *_: (
        "Each edge is compared with every triangle that may lie before it. A depth buffer "
        "draws lines without that, given the option edges."
    ),
    instead="gl",
    gl_options=dict,  # `gl` knows these options by the same names
)
