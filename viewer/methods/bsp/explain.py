"""The tree as a learner sees it: one step of the walk, and the planes of one level."""

import numpy as np

from viewer.geometry.sections import plane_in_cell
from viewer.jit.budget import Work
from viewer.methods.bsp.building import Tree
from viewer.methods.bsp.walking import Walk
from viewer.methods.pieces.outlines import PieceNames
from viewer.methods.pieces.polygons import NONE, polygon_name
from viewer.pipeline.explanation import Explanation, Mark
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
    node = tree.nodes[index]
    number = node["plane"]
    plane = Mark("context", _plane_outlines(tree, job.mesh, np.array([index])))
    if work["painting"]:
        piece = walk.order[-1]
        kind = "Polygon" if tree.pieces[piece]["cutter"] == NONE else "Piece"
        others = np.flatnonzero(
            tree.pieces["polygon"][: tree.held] == tree.pieces[piece]["polygon"]
        )
        siblings = names.mark("other", others[others != piece][:_MOST_MARKED])
        return Explanation(
            f"{kind} {names.name(piece)} is painted: all beyond its plane is done.",
            [plane, siblings, names.mark("current", [piece])],
        )
    side, far = ("in front of", "back") if walk.eye_in_front[number] else ("behind", "front")
    then = ", but is empty" if node[far] == NONE else ""
    a, b, c, d = tree.polygons.planes[number]
    at_eye = eye_side(job.view, (a, b, c), d) / (job.mesh.scale if job.view.perspective else 1)
    which = "a free plane that divides a long list"
    if number < tree.polygons.total:
        which = f"the plane of polygon {polygon_name(job.mesh, tree.polygons, number)}"
    return Explanation(
        f"The eye is {side} {which} "
        f"(Ax + By + Cz + D = {at_eye:.3g}), so the {far} side goes first{then}.",
        [plane, names.mark("current", range(node["first"], node["stop"])[:_MOST_MARKED])],
    )


def planes_at(tree: Tree, mesh: Mesh, level: int) -> np.ndarray:
    """The planes of one level, each within the cell that it divides."""
    nodes = np.zeros(1, np.int32)
    for _ in range(min(level, tree.levels)):
        children = np.concatenate([tree.nodes["back"][nodes], tree.nodes["front"][nodes]])
        nodes = children[children != NONE]
    return _plane_outlines(tree, mesh, nodes[:: 1 + len(nodes) // _MOST_PLANES])


def _plane_outlines(tree: Tree, mesh: Mesh, nodes: np.ndarray) -> np.ndarray:
    low = mesh.object_bounds[:, 0].min(axis=0) - _MARGIN
    high = mesh.object_bounds[:, 1].max(axis=0) + _MARGIN
    parents = np.empty(len(tree.nodes) + 1, np.int32)  # NONE indexes the spare place
    parents[tree.nodes["back"]] = parents[tree.nodes["front"]] = np.arange(len(tree.nodes))
    outlines = [np.empty((0, 2, 3))]
    for node in nodes:
        plane = tree.polygons.planes[tree.nodes[node]["plane"]]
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
    return tree.polygons.planes[above["plane"]] * sides[:, None]
