"""Build the tree, giving it more room whenever it runs out."""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Budget, Work
from viewer.methods.bsp import forecast
from viewer.methods.bsp.build_arrays import enlarged, held_first, new_arrays
from viewer.methods.bsp.choosing import PROGRESS_STEPS, Choice
from viewer.methods.bsp.dividing import WORK, divide_lists
from viewer.methods.pieces.polygons import FlatPolygons, flat_polygons
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options


class Tree(NamedTuple):
    nodes: np.ndarray  # NODE; the root is the first
    pieces: np.ndarray  # PIECE: those of each node in turn, then those that were cut
    held: int  # how many pieces the nodes hold
    polygons: FlatPolygons  # their `planes` are followed by the free ones
    levels: int


def build(mesh: Mesh, options: Options, budget: Budget) -> Tree:
    polygons = flat_polygons(mesh, budget)
    root = options["root"]
    choosy = root == "fewest-splits"
    choice = Choice(
        options["candidates"] if choosy else 1, root != "first", choosy and options["free_planes"]
    )
    arrays = new_arrays(mesh, polygons)

    def build_all(_: None, work: Work) -> None:
        nonlocal arrays
        work["lists"], work["waiting"], work["planes"] = 1, polygons.total, polygons.total
        will_fit = False
        while work["lists"]:
            budget.check()
            if not will_fit and forecast.is_due(arrays, work):
                forecast.refuse_if_too_large(arrays, choice, work, budget)
                will_fit = True
            arrays = enlarged(arrays, work)
            divide_lists(arrays, choice, work)

    work = budget.run_uncounted(build_all, [None], WORK, PROGRESS_STEPS)[0]
    return Tree(
        arrays.nodes[: work["nodes"]].copy(),
        held_first(arrays.pool, arrays.held[: work["held"]]),
        int(work["held"]),
        polygons._replace(planes=arrays.planes[: work["planes"]].copy()),
        int(work["levels"]),
    )
