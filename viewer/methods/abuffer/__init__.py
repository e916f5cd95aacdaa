"""The A-buffer (Carpenter, 1984).

Idea   Let a pixel hold either one opaque surface that fills it, or a linked list of fragments, each
       with its depth, opacity, surface and a mask of the samples that it covers. When all are in,
       sort each list and blend it from front to back. Glass is then right in any drawing order, and
       the masks give smooth edges with no seam between neighbours.
Cost   Memory for every fragment that may show, which is not known beforehand, and a sort a pixel.
Fails  Detail finer than the 8 x 4 samples of a mask can still be missed.

lists.py is the first pass and composite.py the second.
"""

from viewer.jit.budget import Work, work_type
from viewer.methods.abuffer.composite import Inputs, composite, new_scratch
from viewer.methods.abuffer.explain import PSEUDOCODE, ListSummary, explain, take_census
from viewer.methods.abuffer.lists import FRAGMENT, PIXEL, add_triangles, enlarged, new_buffer
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.scene.options import Option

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
    censuses: dict[Area, ListSummary] = {}

    def draw_band(band: Area, work: Work) -> None:
        buffer = new_buffer(band, job.options["antialias"])
        while not add_triangles(buffer, screen, canvas, work):
            buffer = enlarged(buffer)
        inputs = Inputs(buffer.fragments, screen, job.shader, canvas.background)
        composite(buffer, inputs, new_scratch(screen), canvas, work)
        if job.budget.limit is not None:
            censuses[band] = take_census(buffer, work["limit"] - 1)

    parts = bands(job.area, _ROWS)
    works = job.budget.run_in_lockstep(draw_band, parts, _WORK, steps=len(screen.triangles))
    job.count(works)
    job.counters["longest_list"] = int(works["longest_list"].max())
    job.counters["memory"] = max(
        (band.bottom - band.top) * band.right * PIXEL.itemsize + listed * FRAGMENT.itemsize
        for band, listed in zip(parts, works["listed"].tolist())
    )
    job.resolve(screen, color=False)
    if job.stepping:
        in_order = [censuses[band] for band in parts]
        job.explanation = explain(screen, job.budget.taken - 1, works, in_order)


METHOD = Method(
    name="abuffer",
    title="A-buffer",
    summary="Keeps a list of fragments at each pixel: glass in any order, and smooth edges.",
    draw=draw,
    options=(Option("antialias", True, "Take 32 samples a pixel instead of its centre alone."),),
    counters=COUNTERS,
    work=("fragments",),
    ignores={
        **ignoring_depth_state("The A-buffer sorts its fragments, and has no depth test."),
        "blend": "The A-buffer always composites by opacity.",
    },
    pseudocode=PSEUDOCODE,
)
