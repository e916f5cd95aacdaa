"""The binary space-partitioning tree (Fuchs, Kedem and Naylor, 1980).

Idea   Nothing beyond a plane can hide anything on the eye's side of it. So divide the scene by one
       polygon's plane, cutting what lies across, and divide each side again. From any eye, paint
       the far side, then the polygon, then the near side.
Cost   Building is slow and multiplies the polygons, but is done once. A frame then takes one side
       test for each polygon, walks every node and paints every piece, with no sort or depth buffer.
Fails  When anything moves, the tree must be built again. No face of a convex solid divides it, so
       its tree is a chain, whose cost grows with the square of its length, unless free planes help.

`choosing` and `dividing` make the nodes, and `walking` orders their pieces.
"""

from viewer.jit.budget import Budget
from viewer.methods.bsp.building import Tree, build
from viewer.methods.bsp.choosing import LONG_LIST
from viewer.methods.bsp.explain import explain, planes_at
from viewer.methods.bsp.walking import walk
from viewer.methods.pieces.lines import paint_list
from viewer.methods.pieces.outlines import piece_shapes
from viewer.methods.pieces.painting import paint_pieces
from viewer.methods.shared.painting import PAINT_COUNTERS
from viewer.pipeline.inputs import Inputs
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.shapes import Shapes
from viewer.scene.mesh import Mesh
from viewer.scene.options import Option, Options

COUNTERS = {
    "builds": "trees built for this arrangement of the objects; moving the camera adds none",
    "nodes": "nodes in the tree; polygons in one plane share a node",
    "levels": "nodes on the longest path from the root",
    "free_planes": "nodes whose plane is no polygon's own",
    "splits": "cuts made in building the tree",
    "pieces": "polygons and parts of polygons in the tree",
    "nodes_visited": "nodes walked, each looking up the eye's side of its plane",
    "painted": "pieces painted: those of polygons that are neither culled nor outside",
    **PAINT_COUNTERS,
}
_MANY_PIECES = 5  # for each polygon


def prepare(mesh: Mesh, options: Options, budget: Budget) -> Tree:
    tree = build(mesh, options, budget)
    mesh.derived[Tree] = mesh.derived.get(Tree, 0) + 1  # for the counter `builds`
    return tree


def draw(job: Job) -> None:
    tree: Tree = job.prepared
    screen = job.project()
    state, work = walk(job, screen)
    paint_pieces(job, screen, paint_list(job.view, screen, tree.polygons, tree.pieces, state.order))

    job.counters.update(
        builds=job.mesh.derived[Tree],
        nodes=len(tree.nodes),
        levels=tree.levels,
        splits=tree.held - tree.polygons.total,
        free_planes=len(tree.polygons.planes) - tree.polygons.total,
        pieces=tree.held,
    )
    job.count_memory(tree.nodes, tree.pieces, tree.polygons, state)
    if job.stepping:
        job.explanation = explain(job, state, work)


def shapes(job: Job) -> Shapes:
    tree: Tree = job.prepared
    screen = job.project(keep_corners=True)
    order = walk(job, screen)[0].order
    return piece_shapes(
        job, screen, paint_list(job.view, screen, tree.polygons, tree.pieces, order)
    )


def _why_slow(inputs: Inputs, tree: Tree | None) -> str:
    if tree is None:
        cuts = "Building the tree cuts every polygon that lies across another's plane."
        if inputs.options["root"] == "fewest-splits" and inputs.options["free_planes"]:
            return cuts
        return f"{cuts} With no free planes, each convex patch also makes a chain."
    if tree.held < _MANY_PIECES * tree.polygons.total:
        return ""
    return (
        f"Its planes cut {tree.polygons.total:,} polygons into {tree.held:,} pieces, "
        "and each frame paints them all."
    )


METHOD = Method(
    name="bsp",
    title="BSP tree",
    summary="Divides space once by the polygons' planes, then paints far to near from any eye.",
    draw=draw,
    prepare=prepare,
    options=(
        Option(
            "root",
            "fewest-splits",
            "Which polygon of a list gives the dividing plane.",
            ("fewest-splits", "first", "random"),
            rebuilds=True,
        ),
        Option(
            "candidates",
            5,
            "How many polygons fewest-splits tries for each node.",
            limits=(1, 100),
            rebuilds=True,
        ),
        Option(
            "free_planes",
            True,
            f"Let fewest-splits divide a list of over {LONG_LIST} by a plane that is no polygon's. "
            "Without them, a convex solid makes a chain.",
            rebuilds=True,
        ),
    ),
    counters=COUNTERS,
    work=("nodes_visited", "writes"),
    paints_over=True,
    ignores=ignoring_depth_state("A BSP tree needs no depth buffer: order alone decides."),
    structure=planes_at,
    shapes=shapes,
    why_slow=_why_slow,
)
