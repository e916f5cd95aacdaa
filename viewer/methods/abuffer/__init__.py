"""The A-buffer (Carpenter, 1984).

Idea   Let a pixel hold either one opaque surface that fills it, or a linked list of fragments, each
       with its depth, opacity, surface and a mask of the samples that it covers. When all are in,
       sort each list and blend it from front to back. Glass is then right in any drawing order, and
       the masks give smooth edges with no seam between neighbours.
Cost   Memory for every fragment that may show, which is not known beforehand, and a sort a pixel.
Fails  Detail finer than the 8 x 4 samples of a mask can still be missed.

lists.py is the first pass and composite.py the second.
"""

import numpy as np

from viewer.jit.budget import Work, work_type
from viewer.methods.abuffer.composite import Inputs, composite, new_scratch
from viewer.methods.abuffer.lists import FRAGMENT, PIXEL, add_triangles, enlarged, new_buffer
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.explanation import Explanation, triangle_mark
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.screen import Screen
from viewer.scene.options import Option
from viewer.text import counted

COUNTERS = {
    "fragments": "pieces of a triangle in one pixel, hidden or not",
    "hidden": "fragments not kept, as an opaque surface in front already filled their pixel",
    "listed": "fragments kept in lists",
    "longest_list": "fragments in the longest list",
    "single_pixels": "pixels that one opaque surface fills, so that they need no list",
    "list_pixels": "pixels with a list",
    "tangled_pixels": "lists whose surfaces cross or touch, so that each sample sorts for itself",
}
_WORK = work_type((*COUNTERS, "last_fragments", "last_hidden", "last_listed"))
_ROWS = 16  # of a band, whose lists then stay in the processor's cache


def draw(job: Job) -> None:
    screen, canvas = job.project(), job.canvas

    def draw_band(band: Area, work: Work) -> None:
        buffer = new_buffer(band, job.options["antialias"])
        while not add_triangles(buffer, screen, canvas, work):
            buffer = enlarged(buffer)
        inputs = Inputs(buffer.fragments, screen, job.shader, canvas.background)
        composite(buffer, inputs, new_scratch(screen), canvas, work)

    parts = bands(job.area, _ROWS)
    works = job.budget.run_in_lockstep(draw_band, parts, _WORK, steps=len(screen.triangles))
    job.count(works)
    job.counters["longest_list"] = int(works["longest_list"].max())
    # Any triangle may yet add to any list, so the algorithm keeps them all to the end.
    job.counters["memory"] = (
        canvas.shown.size * PIXEL.itemsize + job.counters["listed"] * FRAGMENT.itemsize
    )
    job.resolve(screen, color=False)
    if job.stepping:
        job.explanation = _explain(screen, job.budget.taken - 1, works)


def _explain(screen: Screen, index: int, works: np.ndarray) -> Explanation:
    face, drew_it = screen.triangles[index]["face"], works[works["steps"] == index + 1]
    fragments, hidden, listed = (
        int(drew_it[f"last_{name}"].sum()) for name in ("fragments", "hidden", "listed")
    )
    return Explanation(
        f"A triangle of polygon {face} gives {counted(fragments, 'fragment')}: {listed:,} join a "
        f"list, {fragments - hidden - listed:,} fill a pixel alone and {hidden:,} are hidden.",
        [triangle_mark("current", screen, index)],
    )


METHOD = Method(
    name="abuffer",
    title="A-buffer",
    summary="Keeps a list of fragments at each pixel: glass in any order, and smooth edges.",
    draw=draw,
    options=(Option("antialias", True, "Take 32 samples a pixel instead of its centre alone."),),
    counters=COUNTERS,
    why_slow=lambda *_: (
        "It makes a masked fragment wherever a triangle touches a pixel, however little."
    ),
    work=("fragments",),
    ignores={
        **ignoring_depth_state("The A-buffer sorts its fragments, and has no depth test."),
        "blend": "The A-buffer always composites by opacity.",
    },
)
