"""The hierarchical z-buffer (Greene, Kass and Miller, 1993).

Idea   Keep a pyramid over the depth buffer, in which each cell holds the farthest depth below it.
       A few of its cells can prove that a triangle is hidden, or a whole box of an octree. Walk the
       octree from front to back, so that what hides is drawn before what is hidden.
Cost   Grows with what is visible, not with the scene: a hidden box costs one test, however much it
       holds. Where little is hidden, the tests and the pyramid's upkeep are wasted.
Fails  Where the z-buffer does. The order is the octree's, so of two surfaces at one depth it may
       show another than OpenGL does.

The algorithm itself is in walk.py.
"""

import numpy as np

from viewer.jit.budget import Work
from viewer.methods.shared.octree_walk import bands_to_walk
from viewer.methods.zbuffer_hier import tree
from viewer.methods.zbuffer_hier.explain import explain
from viewer.methods.zbuffer_hier.geometry import UNSEEN, enlarged, new_stage
from viewer.methods.zbuffer_hier.pyramid import level_of, new_pyramid, pyramid_bytes
from viewer.methods.zbuffer_hier.walk import COUNTERS, WORK, Walk, walk_band
from viewer.pipeline.canvas import resolve
from viewer.pipeline.coverage import Area
from viewer.pipeline.depth import depth_format
from viewer.pipeline.job import Job
from viewer.pipeline.method import UNSORTED, Method
from viewer.pipeline.project import make_model
from viewer.pipeline.screen import CLIPPED, CULLED
from viewer.scene.options import Option

_SMALL_SCENE = 2000  # triangles


def draw(job: Job) -> None:
    canvas, shader, form = job.canvas, job.shader, depth_format(job.state.depth_bits)
    model = make_model(job.mesh, shader.styles)
    fates = np.full(len(model.triangles), UNSEEN, np.uint8)
    covered = []

    def draw_band(band: Area, work: Work) -> None:
        pyramid, stage = new_pyramid(band, form, canvas.clear_depth), new_stage(model, fates)
        walk = Walk(job.prepared, pyramid, np.zeros(7 * tree.LEVELS + 1, np.int32))
        work["waiting"] = 1  # the root
        walk_band(walk, stage, shader, canvas, work)
        while work["full"]:
            stage = enlarged(stage)
            walk_band(walk, stage, shader, canvas, work)
        canvas.depth[band.top : band.bottom] = level_of(pyramid, 0)
        covered.append(resolve(canvas, shader, stage.screen, band, True, False))
        if job.budget.limit is not None and work["steps"]:
            job.explanation = explain(walk, job.area, work)

    job.count(job.budget.run(draw_band, bands_to_walk(job.area, len(fates) < _SMALL_SCENE), WORK))
    for name, fate in (("skipped", UNSEEN), ("culled", CULLED), ("clipped", CLIPPED)):
        job.counters[name] = int(np.count_nonzero(fates == fate))
    job.counters["pixels"] = sum(covered)
    job.counters["memory"] = pyramid_bytes(*canvas.depth.shape)
    job.count_memory(job.prepared)


METHOD = Method(
    name="zbuffer-hier",
    title="Hierarchical z-buffer",
    summary="Rejects hidden triangles and whole octree nodes with a pyramid of depths.",
    draw=draw,
    prepare=tree.build,
    options=(
        Option(
            "leaf_size",
            0,
            "A node with more triangles is divided. 0 suits it to the scene.",
            limits=(0, 1024),
            rebuilds=True,
        ),
    ),
    counters=COUNTERS,
    work=("nodes_tested", "triangles_tested", "fragments"),
    ignores={
        **dict.fromkeys(
            ("depth_test", "depth_func", "depth_mask", "depth_range"),
            "The pyramid holds only if the nearer fragment always wins and is stored.",
        ),
        "reversed_z": "The pyramid takes the greatest depth for the farthest, so it clears to 1.",
        "polygon_offset": "An offset could move a polygon out of its node's box.",
        "blend": "It draws front to back and skips what is behind, which blending needs.",
        **UNSORTED,
    },
    structure=tree.structure,
)
