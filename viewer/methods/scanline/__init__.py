"""The spanning scan-line method (Wylie, Romney, Evans and Erdahl, 1967; Bouknight; Watkins, 1970).

Idea   Along a scan line, what is visible can change only at an edge, or where two surfaces cut
       through each other. So keep the edges that cross the line sorted by x, flip a polygon's flag
       at each of its edges, and decide once for each span between two edges. There is no depth
       buffer, and no pixel is painted twice.
Cost   Each line sorts its edges. A span costs nothing more if one polygon is on, or if the line
       before has already decided it; otherwise two comparisons for each further polygon.
Fails  Never in the picture. Its savings go when polygons shrink to a few pixels, as spans are then
       as many as pixels and the edge order changes on every line.

Its polygons are the screen triangles. `tables` keeps the edges and flags, `spans` decides what each
span shows, and `explain` describes a step.
"""

from viewer.jit.budget import Work
from viewer.methods.scanline.explain import PSEUDOCODE, explain
from viewer.methods.scanline.spans import COUNTERS, WORK, scan
from viewer.methods.scanline.tables import Tables, build_tables
from viewer.methods.shared.scan_lines import scan_bands
from viewer.pipeline.coverage import Area
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.scene.options import Option


def draw(job: Job) -> None:
    screen, canvas = job.project(), job.canvas

    def scan_band(band: Area, work: Work) -> Tables:
        tables = build_tables(screen, band)
        scan(screen, canvas, tables, band, job.options["reuse"], work)
        return tables

    latest = scan_bands(job, screen, scan_band, WORK)
    if latest:
        job.explanation = explain(job, screen, *latest)
    job.resolve(screen)


METHOD = Method(
    name="scanline",
    title="Spanning scan line",
    summary="Decides once for each span between two edges, with no depth buffer.",
    draw=draw,
    options=(Option("reuse", True, "Keep the depth order of the line before while it holds."),),
    counters=COUNTERS,
    work=("depth_tests", "writes"),
    ignores={
        **ignoring_depth_state("It has no depth buffer: each span shows its nearest polygon."),
        "blend": "It paints only the nearest polygon of each span.",
    },
    pseudocode=PSEUDOCODE,
)
