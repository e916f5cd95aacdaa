"""The tree as a learner sees it: one step of the walk, and the planes of one level."""

import numpy as np

from viewer.geometry.sections import plane_in_cell
from viewer.jit.budget import Work
from viewer.methods.bsp.building import Tree
from viewer.methods.bsp.walking import Walk
from viewer.methods.pieces.outlines import PieceNames
from viewer.methods.pieces.polygons import NONE
from viewer.pipeline.explanation import Explanation, Mark, Table, excerpt
from viewer.pipeline.job import Job
from viewer.pipeline.view import eye_side
from viewer.scene.mesh import Mesh

_MOST_PLANES = 400  # of one level
_MOST_MARKED = 40  # pieces
_MARGIN = 0.05  # of the box that planes are drawn in, around the scene


def explain(job: Job, walk: Walk, work: Work) -> Explanation:
    tree: Tree = job.prepared
    names = PieceNames(job.mesh, tree.polygons, tree.pieces)
    index = int(work["node"])
    polygon = tree.nodes[index]["polygon"]
    in_front = walk.eye_in_front[polygon]
    side, far = ("in front of", "back") if in_front else ("behind", "front")
    if work["painting"]:
        piece = walk.order[-1]
        kind = "Polygon" if tree.pieces[piece]["cutter"] == NONE else "Piece"
        line = 4 if in_front else 8
        summary = f"{kind} {names.name(piece)} is painted: all beyond its plane is done."
        others = np.flatnonzero(
            tree.pieces["polygon"][: tree.held] == tree.pieces[piece]["polygon"]
        )
        marks = [names.mark("other", others[others != piece][:_MOST_MARKED])]
        marks.append(names.mark("current", [piece]))
    else:
        line = 3 if in_front else 7
        then = ", but is empty" if tree.nodes[index][far] == NONE else ""
        summary = f"The eye is {side} node {index}'s plane, so its {far} side goes first{then}."
        marks = [names.mark("current", _held(tree, index)[:_MOST_MARKED])]
    a, b, c, d = tree.polygons.planes[polygon]
    at_eye = eye_side(job.view, (a, b, c), d) / (job.mesh.scale if job.view.perspective else 1)
    painted = range(len(walk.order))[-6:]
    rows = [(k + 1, names.name(walk.order[k])) for k in painted]
    return Explanation(
        line,
        summary,
        values={"node": index, "plane's value at the eye": at_eye, "far side": far},
        tables=[
            _tree_table(tree, walk, names, index),
            Table(
                "Paint order", ("place", "piece"), rows, len(rows) - 1 if work["painting"] else None
            ),
        ],
        marks=[Mark("context", _plane_outlines(tree, job.mesh, np.array([index]))), *marks],
    )


def planes_at(tree: Tree, mesh: Mesh, level: int) -> np.ndarray:
    """The planes of one level, each within the cell that it divides."""
    nodes = np.zeros(1, np.int32)
    for _ in range(min(level, tree.levels)):
        children = np.concatenate([tree.nodes["back"][nodes], tree.nodes["front"][nodes]])
        nodes = children[children != NONE]
    return _plane_outlines(tree, mesh, nodes[:: 1 + len(nodes) // _MOST_PLANES])


def _held(tree: Tree, node: int) -> range:
    return range(tree.nodes[node]["first"], tree.nodes[node]["stop"])


def _tree_table(tree: Tree, walk: Walk, names: PieceNames, current: int) -> Table:
    shown, rows = excerpt(len(tree.nodes), current), []
    for index in shown:
        node, held = tree.nodes[index], _held(tree, index)
        holds = names.name(held[0]) + (f" +{len(held) - 1}" if len(held) > 1 else "")
        children = ("-" if node[side] == NONE else int(node[side]) for side in ("back", "front"))
        eye = "front" if walk.eye_in_front[node["polygon"]] else "back"
        rows.append((index, holds, *children, eye))
    return Table("Tree", ("node", "holds", "back", "front", "eye"), rows, current - shown.start)


def _plane_outlines(tree: Tree, mesh: Mesh, nodes: np.ndarray) -> np.ndarray:
    low = mesh.object_bounds[:, 0].min(axis=0) - _MARGIN
    high = mesh.object_bounds[:, 1].max(axis=0) + _MARGIN
    parents = np.empty(len(tree.nodes) + 1, np.int32)  # NONE indexes the spare place
    parents[tree.nodes["back"]] = parents[tree.nodes["front"]] = np.arange(len(tree.nodes))
    outlines = [np.empty((0, 2, 3))]
    for node in nodes:
        plane = tree.polygons.planes[tree.nodes[node]["polygon"]]
        walls = _cell_walls(tree, parents, node)
        outlines.append(plane_in_cell(plane, walls, np.array([low, high])))
    return np.concatenate(outlines)


def _cell_walls(tree: Tree, parents: np.ndarray, node: int) -> np.ndarray:
    """The planes of a node's ancestors, each facing it."""
    path = [node]
    while path[-1] != 0:
        path.append(parents[path[-1]])
    above = tree.nodes[path[1:]]
    sides = np.where(above["front"] == path[:-1], 1, -1)
    return tree.polygons.planes[above["polygon"]] * sides[:, None]
