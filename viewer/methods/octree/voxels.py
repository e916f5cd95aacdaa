"""The octree of empty, full and mixed cells.

Grid coordinates count the smallest cells from the root's low corner.
"""

from typing import Any, NamedTuple

import numpy as np

from viewer.geometry.sections import box_segments
from viewer.geometry.vectors import Vec
from viewer.jit.decorators import inline
from viewer.methods.shared.octree_walk import MOST_BOXES_SHOWN
from viewer.scene.mesh import Mesh

DEEPEST = 12
EMPTY = 0  # an octant otherwise holds a node's number if it is mixed, or ~(a cell's) if it is full

CELL = np.dtype(
    [
        ("source", np.int32),  # the triangle nearest to its centre, or one of the solid around it
        ("reverse", np.int32),  # the triangle in it that is turned farthest away from that one
        ("gap", np.float32),  # from its centre to `source`, squared
        ("sparsest_mode", np.uint8),  # POINT if it holds a corner, LINE if an edge, else FILL
        ("inside", np.bool_),  # whether it is within a solid, clear of every polygon
    ],
    align=True,
)


class Cube(NamedTuple):
    """In grid coordinates."""

    x: int
    y: int
    z: int
    side: int


class Voxels(NamedTuple):
    """A node is a mixed cell. Node 0 is the root."""

    octants: np.ndarray  # (nodes, 8) int32
    cubes: np.ndarray  # (nodes, 4) int32
    cells: np.ndarray  # CELL: the full ones
    corner: Vec  # of the root, in mesh coordinates
    cell_size: float
    surface_cells: int = 0  # these come first, then the cells inside solids


@inline
def cube_of(voxels: Voxels, node: Any, octant: Any) -> Cube:
    """One octant of one node, or many if they are given as arrays."""
    half = voxels.cubes[node, 3] >> 1
    return Cube(
        voxels.cubes[node, 0] + half * (octant & 1),
        voxels.cubes[node, 1] + half * (octant >> 1 & 1),
        voxels.cubes[node, 2] + half * (octant >> 2),
        half,
    )


@inline
def point_in(voxels: Voxels, cube: Cube, share: float) -> Vec:
    """The point this far along a cube's diagonal, in mesh coordinates."""
    (x, y, z), size, along = voxels.corner, voxels.cell_size, share * cube.side
    return x + (cube.x + along) * size, y + (cube.y + along) * size, z + (cube.z + along) * size


def cube_edges(voxels: Voxels, cube: Cube) -> np.ndarray:
    """The edges of a cube, or of many if its fields are arrays."""
    ends = np.array([point_in(voxels, cube, 0.0), point_in(voxels, cube, 1.0)])
    return box_segments(np.moveaxis(ends.reshape(2, 3, -1), -1, 0))


def structure(voxels: Voxels, _mesh: Mesh, level: int) -> np.ndarray:
    """The cells of one level that are not empty."""
    if level == 0:
        return cube_edges(voxels, Cube(*voxels.cubes[0]))
    parents = np.flatnonzero(voxels.cubes[:, 3] == int(voxels.cubes[0, 3]) >> level - 1)
    places = np.argwhere(voxels.octants[parents] != EMPTY)
    parent, octant = places[:: 1 + len(places) // MOST_BOXES_SHOWN].T
    return cube_edges(voxels, cube_of(voxels, parents[parent], octant))
