"""The spanning scan-line method (Wylie, Romney, Evans and Erdahl, 1967; Bouknight; Watkins, 1970).

Idea   Along a scan line, what is visible can change only at an edge, or where two surfaces cut
       through each other. So keep the edges that cross the line sorted by x, flip a polygon's flag
       at each of its edges, and decide once for each span between two edges. There is no depth
       buffer, and no pixel is painted twice.
Cost   Each line sorts its edges. A span costs nothing more if one polygon is on, or if the line
       before has already decided it; otherwise two comparisons for each further polygon.
Fails  Never in the picture. Its savings go when polygons shrink to a few pixels, as spans are then
       as many as pixels and the edge order changes on every line.

A flat, convex polygon is taken whole, and any other triangle by triangle. `tables` keeps the edges
and flags, `spans` decides what each span shows, and `explain` describes a step.
"""

from viewer.jit.budget import Work
from viewer.methods.outlines.joining import first_triangles, join_triangles
from viewer.methods.outlines.resolving import resolve_polygons
from viewer.methods.scanline.explain import explain
from viewer.methods.scanline.spans import COUNTERS, WORK, scan
from viewer.methods.scanline.tables import build_tables, table_bytes, take_census
from viewer.methods.shared.scan_lines import BAND_LINES
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.scene.options import Option


def draw(job: Job) -> None:
    screen, canvas = job.project(), job.canvas
    outlines = join_triangles(job, screen)
    most_active, latest = [0], None

    def scan_band(band: Area, work: Work) -> None:
        nonlocal latest
        job.budget.check()
        tables = build_tables(screen, outlines, band)
        scan(screen, outlines, canvas, tables, band, job.options["reuse"], work)
        most_active.append(len(tables.active))
        if job.budget.limit is not None and work["steps"]:
            latest = tables, work

    polygons, edges, spans = take_census(screen.boxes, outlines)
    job.count(job.budget.run(scan_band, bands(job.area, BAND_LINES), WORK, spans + job.area.bottom))
    job.count_memory(job.prepared, outlines)
    job.counters["memory"] += table_bytes(polygons, edges, max(most_active), job.area)
    resolve_polygons(job, screen, outlines)
    if latest:
        job.explanation = explain(job, screen, outlines, *latest)


METHOD = Method(
    name="scanline",
    title="Spanning scan line",
    summary="Decides once for each span between two edges, with no depth buffer.",
    draw=draw,
    prepare=first_triangles,
    options=(Option("reuse", True, "Keep the depth order of the line before while it holds."),),
    counters=COUNTERS,
    why_slow=lambda *_: (
        "Every line sorts all the edges that cross it, and decides each span between two."
    ),
    work=("depth_tests", "writes"),
    ignores={
        **ignoring_depth_state("It has no depth buffer: each span shows its nearest polygon."),
        "blend": "It paints only the nearest polygon of each span.",
    },
)
