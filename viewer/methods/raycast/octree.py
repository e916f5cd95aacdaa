"""Ray casting through an octree (Glassner, 1984).

Idea   Cut a cube into eight wherever it holds many primitives, so that cells are small only where
       there is detail. Visit the cells along the ray in order, and stop at the first with a hit.
Cost   About log n levels for each of a few leaves. Empty space is crossed in large cells. A
       primitive in several leaves is tested in each.
Fails  Never in the picture. The cuts ignore where the surfaces are, so it takes more cells than a
       kd-tree to close in on them.
"""

import numpy as np

from viewer.geometry.sections import box_segments
from viewer.geometry.vectors import add
from viewer.jit.budget import Budget, Work, take_step
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, kernel
from viewer.jit.lanes import Lanes, Mask, first, least, lesser, load, some, where
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hits import ENTERED, World, intersect_all, visit
from viewer.methods.raycast.overlap import overlaps
from viewer.methods.raycast.primitives import MARGIN, Primitives, bounds_of
from viewer.methods.raycast.rays import Packet, may_cast, vec
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.stack import Stretch, at_root, pop, push
from viewer.methods.raycast.tree import (
    ALWAYS_SPLIT,
    TREE_COUNTERS,
    Kind,
    Level,
    Tree,
    crowded_leaf,
    grow_forest,
    node_type,
    nodes_of_level,
    tree_counters,
)
from viewer.methods.raycast.triangle import shear_along
from viewer.scene.mesh import Mesh
from viewer.scene.options import Option, Options

# Bit k of an octant's number is set if it is the upper half along axis k.
_NODE = node_type(("centre", np.float64, 3), ("half", np.float32))
_UPPER = (np.arange(8)[:, None] >> np.arange(3) & 1).astype(bool)


@kernel
def _find_hits(tree: Tree, world: World, packets: np.ndarray, work: Work) -> None:
    for packet in packets:
        if may_cast(work, packet):
            _walk(tree, world, packet)


@inline
def _walk(tree: Tree, world: World, packet: Packet) -> None:
    """A cell stays on the stack until its rays have been through their last octant."""
    shear, stack = shear_along(packet, world.axes), world.stack
    at, size = at_root(packet, tree.bounds), 0
    if some(at.rays):
        visit(world, packet, at.rays, at.node, ENTERED)
    while some(at.rays):
        node = tree.nodes[unsigned(at.node)]
        if node.child:
            octant, going, next_plane = _next_octant(packet, node.centre, at)
            staying = at.rays & (~going | (next_plane < at.leave))
            later = Stretch(at.node, staying, where(going, next_plane, at.enter), at.leave)
            size = push(stack, size, later)
            at = Stretch(wide(node.child) + octant, going, at.enter, lesser(next_plane, at.leave))
            visit(world, packet, going, at.node, ENTERED)
        else:
            intersect_all(world, packet, shear, at.rays, tree.members, node)
            at, size = pop(stack, size, packet)


@inline
def _next_octant(packet: Packet, centre: np.ndarray, at: Stretch) -> tuple[int, Mask, Lanes]:
    """The hindmost ray's octant, the rays in it, and when each next crosses a middle plane."""
    octants = planes_passed = where(at.rays, 0, 8)
    next_plane = where(at.rays, np.inf, np.inf)
    for axis in range(3):
        inverse = load(packet.inverse[axis])
        crossing = (centre[axis] - load(packet.origin[axis])) * inverse
        passed = crossing <= at.enter
        planes_passed += passed
        octants |= where(passed ^ (inverse < 0.0), 1 << axis, 0)
        next_plane = where(passed, next_plane, lesser(next_plane, crossing))
    octant = octants[first(planes_passed == least(planes_passed))]
    return octant, octants == octant, next_plane


def _build(_mesh: Mesh, primitives: Primitives, options: Options, budget: Budget) -> Tree:
    def split(level: Level, first: int, stop: int, work: Work) -> None:
        most = options["leaf_size"] if level.depth >= ALWAYS_SPLIT else 0
        _split(primitives, level, first, stop, most, work)

    bounds = bounds_of(primitives.boxes)
    cube = np.array([bounds[0], bounds[0] + (bounds[1] - bounds[0]).max()])
    kind = Kind(_NODE, 8, split, _octants, options["depth"] + 1)
    tree = grow_forest(kind, cube, np.array([0, len(primitives.boxes)]), budget)
    return tree._replace(bounds=bounds)  # rays can skip the cube's empty rim


@kernel
def _split(
    primitives: Primitives, level: Level, first: int, stop: int, most: int, work: Work
) -> None:
    for cell in range(first, stop):
        node, box = level.nodes[cell], level.boxes[cell]
        node.half = (box[1, 0] - box[0, 0]) / 2
        for axis in range(3):
            node.centre[axis] = (box[0, axis] + box[1, axis]) / 2
        if level.may_split[cell] and level.starts[cell + 1] - level.starts[cell] > most:
            for place in range(level.starts[cell], level.starts[cell + 1]):
                if not take_step(work):
                    return
                level.goes_to[place] = _octants_reached(primitives, level.members[place], box)


@inline
def _octants_reached(primitives: Primitives, primitive: int, cell: np.ndarray) -> int:
    """A bit for each octant. A quadric is taken to fill its box."""
    box, half = primitives.boxes[primitive], (cell[1, 0] - cell[0, 0]) / 2
    may_be_low = may_be_high = reached = 0
    for axis in range(3):
        middle = cell[0, axis] + half
        may_be_low |= (box[0, axis] <= middle + MARGIN) << axis
        may_be_high |= (box[1, axis] >= middle - MARGIN) << axis
    settled = may_be_low & may_be_high == 0 or primitive >= len(primitives.corners)
    for octant in range(8):
        if (octant & may_be_high) | (~octant & may_be_low) == 7:
            shift = (octant & 1) * half, (octant >> 1 & 1) * half, (octant >> 2) * half
            low = add(vec(cell[0]), shift)
            if settled or overlaps(
                primitives.corners[primitive], low, add(low, (half, half, half))
            ):
                reached |= 1 << octant
    return reached


def _octants(nodes: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    centres = nodes["centre"][:, None]
    low = np.where(_UPPER, centres, boxes[:, None, 0])
    high = np.where(_UPPER, boxes[:, None, 1], centres)
    return np.stack([low, high], axis=2).reshape(-1, 2, 3)


def _outline(tree: Tree, chosen: np.ndarray) -> np.ndarray:
    centres, halves = tree.nodes["centre"][chosen], tree.nodes["half"][chosen, None]
    return box_segments(np.stack([centres - halves, centres + halves], axis=1))


def _occupied(tree: Tree, level: int) -> np.ndarray:
    nodes = nodes_of_level(tree, level)
    return nodes[(tree.nodes["child"][nodes] > 0) | (tree.nodes["count"][nodes] > 0)]


METHOD = ray_caster(
    name="raycast-octree",
    title="Ray casting, octree",
    summary="Follows the ray through cubes that are small only where there is detail.",
    search=Search(
        build=_build,
        find_hits=_find_hits,
        why_slow=crowded_leaf,
        node_name="cell",
        sizes=tree_counters,
        level=_occupied,
        outline=_outline,
    ),
    counters={"nodes_visited": "cells that rays entered, at every level", **TREE_COUNTERS},
    options=(
        Option("depth", 16, "The most times that a cell is halved.", limits=(0, 24), rebuilds=True),
        Option("leaf_size", 8, "A cell with more is split.", limits=(1, 1000), rebuilds=True),
    ),
)
