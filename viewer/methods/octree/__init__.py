"""The octree method (Meagher, 1982; Doctor and Torborg, 1981).

Idea   Turn the scene into cubes: a cell is empty, full, or mixed and divided into eight. From any
       eye, a cell's octants have a fixed order from front to back. Visit them in it, paint each
       pixel only once, and skip every cell whose pixels are all taken. No depth is compared.
Cost   Four times the cells for each level more, whatever the number of polygons. A frame visits
       little more than the visible ones.
Fails  It draws the cubes, not the polygons: shapes swell by up to a cell, and surfaces that share a
       cell become one. Each level more halves that error.

surface.py and solids.py build the tree, walk.py is the algorithm, and cells.py paints a cube.
"""

import numpy as np

from viewer.jit.budget import Budget, Work
from viewer.methods.octree.cells import Look
from viewer.methods.octree.explain import explain
from viewer.methods.octree.solids import with_solids
from viewer.methods.octree.surface import (
    bare_root,
    check_size,
    suitable_depth,
    triangles_in,
    with_surfaces,
)
from viewer.methods.octree.voxels import DEEPEST, Voxels, structure
from viewer.methods.octree.walk import COUNTERS, WORK, walk_band
from viewer.methods.shared.octree_walk import bands_to_walk
from viewer.pipeline.coverage import Area
from viewer.pipeline.inputs import Inputs
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.project import make_model
from viewer.scene.mesh import Mesh
from viewer.scene.options import Option, Options

_SMALL_TREE = 2000  # mixed cells


def prepare(mesh: Mesh, options: Options, budget: Budget) -> Voxels:
    depth = options["depth"] or suitable_depth(mesh)
    check_size(mesh, depth, budget)
    root = bare_root(mesh, depth)
    triangles = triangles_in(root, mesh)
    voxels = with_surfaces(root, triangles, budget)
    return with_solids(voxels, mesh, triangles, budget) if options["fill"] else voxels


def draw(job: Job) -> None:
    voxels, canvas = job.prepared, job.canvas
    look = Look(make_model(job.mesh, job.shader.styles), job.shader, job.options["cubes"])

    def draw_band(band: Area, work: Work) -> None:
        walk_band(voxels, look, canvas, band, np.empty(8 * DEEPEST, np.int32), work)

    bands = bands_to_walk(job.area, len(voxels.octants) < _SMALL_TREE)
    works = job.budget.run(draw_band, bands, WORK)
    job.count(works)
    job.counters["levels"] = int(voxels.cubes[0, 3]).bit_length() - 1
    job.counters["mixed_cells"] = len(voxels.octants)
    job.counters["surface_cells"] = voxels.surface_cells
    job.counters["solid_cells"] = len(voxels.cells) - voxels.surface_cells
    job.counters["pixels"] = int(np.count_nonzero(canvas.shown >= 0))
    job.count_memory(voxels.octants, voxels.cubes, voxels.cells)
    # The algorithm needs a bit a pixel to know which are painted. Here `canvas.shown` serves.
    job.counters["memory"] += -(-canvas.shown.size // 8)
    if job.stepping:
        job.explanation = explain(job, bands[len(works) - 1], works[-1])


def _why_slow(inputs: Inputs, voxels: Voxels | None) -> str:
    if voxels is not None:
        return ""
    return (
        f"Each of {len(inputs.scene.mesh.triangles):,} triangles is followed into every cube that "
        "it crosses. Each level less of its depth saves up to three quarters."
    )


METHOD = Method(
    name="octree",
    title="Octree",
    summary="Turns the scene into cubes, and paints them front to back, each pixel once.",
    draw=draw,
    prepare=prepare,
    options=(
        Option(
            "depth",
            0,
            "How often cells are divided. 0 takes 9, or more for a sparse scene.",
            limits=(0, DEEPEST),
            rebuilds=True,
        ),
        Option("fill", True, "Fill closed solids, which shows where they are cut.", rebuilds=True),
        Option("cubes", False, "Light the sides of the cubes, not the polygons in them."),
    ),
    counters=COUNTERS,
    work=("cells_visited", "writes"),
    ignores={
        **ignoring_depth_state("The order of the octants decides; no depth is compared."),
        "blend": "Each pixel is painted once, so nothing shows through.",
    },
    exact=False,
    structure=structure,
    why_slow=_why_slow,
)
