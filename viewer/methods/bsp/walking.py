"""Walk the tree from back to front: the far side of each plane, the plane, then the near side.

The eye is tested against every plane beforehand, which is faster than at each node.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work, take_step, work_type
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel
from viewer.methods.bsp.building import Tree
from viewer.methods.pieces.polygons import NONE, screen_starts
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen
from viewer.pipeline.view import eye_side

_WORK = work_type(("nodes_visited", "painted"), node=np.int64, painting=np.bool_)


class Walk(NamedTuple):
    eye_in_front: np.ndarray  # of each plane
    on_screen: np.ndarray  # for each polygon: it is neither culled nor outside
    stack: np.ndarray  # the nodes whose far side is being walked
    order: np.ndarray  # the pieces to paint


def walk(job: Job, screen: Screen) -> tuple[Walk, Work]:
    """Each node that is entered is a step, and so is each piece that is painted."""
    tree: Tree = job.prepared
    a, b, c, d = tree.polygons.planes.T
    state = Walk(
        np.asarray(eye_side(job.view, (a, b, c), d) > 0),
        np.diff(screen_starts(tree.polygons, screen)) > 0,
        np.empty(tree.levels, np.int32),
        np.empty(tree.held, np.int32),
    )
    steps = len(tree.nodes) + tree.held
    works = job.budget.run(lambda _, work: _back_to_front(tree, state, work), [None], _WORK, steps)
    job.count(works)
    return state._replace(order=state.order[: works[0]["painted"]]), works[0]


@kernel
def _back_to_front(tree: Tree, walk: Walk, work: Work) -> None:
    node, height = 0, 0
    while node != NONE or height:
        if node != NONE:
            if not take_step(work):
                return
            work.node, work.painting = node, False
            work.nodes_visited += 1
            walk.stack[height] = node
            node, height = _far_and_near(tree, walk, node)[0], height + 1
        else:
            node, height = walk.stack[height - 1], height - 1
            if not _paint_node(tree, walk, node, work):
                return
            node = _far_and_near(tree, walk, node)[1]


@inline
def _far_and_near(tree: Tree, walk: Walk, index: int) -> tuple[int, int]:
    node = tree.nodes[unsigned(index)]
    back, front = node.back, node.front
    return (back, front) if walk.eye_in_front[unsigned(node.plane)] else (front, back)


@inline
def _paint_node(tree: Tree, walk: Walk, node: int, work: Work) -> bool:
    for piece in range(tree.nodes[node].first, tree.nodes[node].stop):
        if walk.on_screen[unsigned(tree.pieces[unsigned(piece)].polygon)]:
            if not take_step(work):
                return False
            work.node, work.painting = node, True
            walk.order[work.painted] = piece
            work.painted += 1
    return True
