"""The depth sort (Newell, Newell and Sancha, 1972).

Idea   Sort by farthest depth, as the painter does. But before painting the head of the list, S,
       show that it hides no T that overlaps it in depth. If it does hide one, that goes first; and
       where no order is right, cut a polygon by another's plane.
Cost   One sort, and a few tests for each pair that overlaps in depth. Every piece is painted, with
       no depth buffer. It suits polygons that are spread out in depth. Where they are not, the
       pairs grow with the square of their number, unless a grid or windows keep them apart.
Fails  Only in speed: where many polygons pierce each other, the pieces multiply, in every frame.

`ordering` holds the loop and `overlap` the tests. `single_list` runs them on the whole picture, and
`by_windows` on each part of a crowded one. The other files keep and search the list.
"""

from viewer.errors import SceneError
from viewer.jit.buffers import TooLarge
from viewer.methods.depth_sort import ordering
from viewer.methods.depth_sort.by_windows import draw_by_windows
from viewer.methods.depth_sort.crowding import needs_windows
from viewer.methods.depth_sort.single_list import back_to_front
from viewer.methods.pieces.outlines import piece_shapes
from viewer.methods.pieces.painting import paint_pieces
from viewer.methods.pieces.polygons import flat_polygons
from viewer.methods.shared.painting import PAINT_COUNTERS
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.shapes import Shapes
from viewer.scene.options import Option

COUNTERS = {
    "sorted": "polygons in the sorted list; a face that is not flat and convex gives its triangles",
    "out_of_order": "pairs that the sort found the wrong way round; few with `reuse_order`",
    "sort_comparisons": "comparisons made by the sort",
    "windows": "windows looked at: halved, or given a list of their own; 0 if one list serves",
    **ordering.COUNTERS,
    **PAINT_COUNTERS,
}
_WHY_SLOW = "Each frame tests the polygons that overlap in depth, and cuts those that pierce."


def draw(job: Job) -> None:
    screen = job.project()
    if needs_windows(job, screen):
        draw_by_windows(job, screen)
    else:
        paint_pieces(job, screen, back_to_front(job, screen))


def shapes(job: Job) -> Shapes:
    screen = job.project(keep_corners=True)
    try:
        return piece_shapes(job, screen, back_to_front(job, screen))
    except TooLarge as error:
        raise SceneError(f"{error}. {_WHY_SLOW} object-space keeps only what shows.") from None


METHOD = Method(
    name="depth-sort",
    title="Depth sort",
    summary="Sorts by depth, then tests, swaps and cuts until painting far to near is right.",
    draw=draw,
    prepare=lambda mesh, options, budget: flat_polygons(mesh, budget),
    options=(
        Option("reuse_order", False, "Start a single list's sort from the last frame's order."),
        Option(
            "grid",
            True,
            "Test only pairs that share a cell of a grid over the picture. "
            "Without it, the pairs grow with the square of the polygons.",
        ),
        Option(
            "windows",
            "if-crowded",
            "When to divide the picture into windows, each with a list of its own.",
            ("if-crowded", "always", "never"),
        ),
    ),
    counters=COUNTERS,
    work=("pairs", "writes"),
    paints_over=True,
    ignores=ignoring_depth_state("The depth sort has no depth buffer: order alone decides."),
    shapes=shapes,
    why_slow=lambda inputs, polygons: _WHY_SLOW,
)
