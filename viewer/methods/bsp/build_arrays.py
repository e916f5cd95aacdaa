"""The arrays in which a tree is built. They grow between calls, as a kernel cannot allocate."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import add, dot, scaled, subtract
from viewer.jit.budget import Work
from viewer.jit.decorators import routine
from viewer.methods.pieces.cutting import (
    BEHIND,
    Pool,
    at_least,
    capacity_for,
    corner_count,
    corners_of,
    grown,
    new_pool,
    position,
)
from viewer.methods.pieces.polygons import NONE, FlatPolygons
from viewer.scene.mesh import Mesh

NODE = np.dtype(
    [
        ("plane", np.int32),  # the number of a polygon, or beyond those of a free plane
        ("back", np.int32),  # a node, or NONE
        ("front", np.int32),
        ("first", np.int32),  # it holds pieces[first:stop]
        ("stop", np.int32),
    ]
)
# A list of pieces that is to become a subtree. It ends where the next one starts.
_LIST = np.dtype(
    [
        *((name, np.int32) for name in ("start", "parent", "side", "level")),
        ("weight", np.float32),  # how many lists it stands for: 1, except in a forecast
    ]
)
BYTES_PER_CUT = 210  # in all of these arrays, for a cut that leaves a triangle and a quadrilateral
_BALL_SLACK = 1e-6  # covers a plane's thickness, and rounding to 32 bits


class BuildArrays(NamedTuple):
    pool: Pool
    polygons: int
    planes: np.ndarray  # those of the polygons, then the free ones
    balls: np.ndarray  # (pieces, 4): a centre and radius, which settle most tests against a plane
    nodes: np.ndarray
    held: np.ndarray  # the pieces of each node in turn
    lists: np.ndarray  # _LIST
    waiting: np.ndarray  # the pieces of all those lists
    fronts: np.ndarray  # scratch for one list
    sides: np.ndarray  # of each piece of the last list, for the plane that was chosen
    trial: np.ndarray  # the same for the candidate at hand


def new_arrays(mesh: Mesh, polygons: FlatPolygons) -> BuildArrays:
    """One list of all the polygons, and no room yet."""
    count = len(polygons.planes)
    return BuildArrays(
        new_pool(mesh.vertices, polygons, np.arange(count)),
        count,
        polygons.planes,
        np.empty((0, 4), np.float32),
        np.empty(0, NODE),
        np.empty(0, np.int32),
        np.array([(0, NONE, BEHIND, 1, 1.0)], _LIST),
        np.arange(count, dtype=np.int32),
        np.empty(0, np.int32),
        np.empty(0, np.uint8),
        np.empty(0, np.uint8),
    )


def enlarged(arrays: BuildArrays, work: Work) -> BuildArrays:
    """The arrays, with room for the next node."""
    capacity = capacity_for(arrays.pool, int(work["cuts_next"]), int(work["corners_next"]))
    planes = at_least(arrays.planes, int(work["planes"]) + 1)
    # A cut takes two places in the pool and gives one more piece. No list is empty, nor any node
    # but that of a free plane.
    most = (capacity.pieces + arrays.polygons) // 2
    others = (
        (arrays.planes, planes),
        (arrays.balls, capacity.pieces),
        (arrays.nodes, most + planes - arrays.polygons),
        *((array, most) for array in arrays[5:]),
    )
    pool, rest = grown(arrays.pool, capacity, others, "bsp")
    return BuildArrays(pool, arrays.polygons, *rest)


@routine
def measure_new_pieces(arrays: BuildArrays, work: Work) -> None:
    """Give a ball to each piece that has none."""
    pool = arrays.pool
    for piece in range(work.measured, pool.used[0].pieces):
        centre, reach = (0.0, 0.0, 0.0), 0.0
        for corner in corners_of(pool, piece):
            centre = add(centre, position(pool, corner))
        centre = scaled(centre, 1.0 / corner_count(pool, piece))
        for corner in corners_of(pool, piece):
            spoke = subtract(position(pool, corner), centre)
            reach = max(reach, dot(spoke, spoke))
        ball = arrays.balls[piece]
        ball[0], ball[1], ball[2] = centre
        ball[3] = np.sqrt(reach) + _BALL_SLACK
    work.measured = pool.used[0].pieces


def held_first(pool: Pool, held: np.ndarray) -> np.ndarray:
    """The pool's pieces, renumbered so that a walk reads them nearly in order."""
    was_cut = np.ones(pool.used[0]["pieces"], bool)
    was_cut[held] = False
    order = np.concatenate([held, np.flatnonzero(was_cut)])
    numbers = np.full(len(order) + 1, NONE, np.int32)  # NONE indexes the spare place
    numbers[order] = np.arange(len(order))
    pieces = pool.pieces.take(order)
    pieces["parent"] = numbers[pieces["parent"]]
    return pieces
