"""Ray casting through a BSP tree (Fuchs, Kedem and Naylor, 1980; Thibault and Naylor, 1987).

Idea   Cut space with the polygons' own planes, at any slant. A ray takes the near side of a plane,
       then the polygons in it, then the far side, and stops at the first hit. On a curved model
       no polygon's plane parts the others evenly, so a cell of three or more primitives that
       has no such plane is cut across an axis, where that pays.
Cost   About log n planes for each ray, at two dot products each, and very few tests.
       A polygon that a plane cuts is listed on both sides.
Fails  Never in the picture. It takes the most memory, and its steps cost more than a kd-tree's.
"""

from functools import partial

import numpy as np

from viewer.geometry.vectors import Vec, cross, dot, normalised, subtract
from viewer.jit.budget import Budget, Work, take_step
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import inline, kernel, routine
from viewer.jit.lanes import greater, lesser, load_vec, some, where
from viewer.methods.raycast.driver import ray_caster
from viewer.methods.raycast.hits import ENTERED, World, intersect_all, visit
from viewer.methods.raycast.planes import (
    BEHIND,
    IN_FRONT,
    NO_AXIS,
    halves,
    inner_nodes,
    most_levels,
    pass_plane,
    plane_outlines,
    sides_of,
    split_along_axes,
)
from viewer.methods.raycast.primitives import Primitives
from viewer.methods.raycast.rays import Packet, may_cast, vec
from viewer.methods.raycast.search import Search
from viewer.methods.raycast.stack import Fork, Stretch, at_root, only, pop, push, take_turns
from viewer.methods.raycast.tree import (
    TREE_COUNTERS,
    Kind,
    Level,
    Tree,
    crowded_leaf,
    grow,
    node_type,
    tree_counters,
)
from viewer.methods.raycast.triangle import shear_along
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options

_NODE = node_type(("plane", np.float64, 4), ("axis", np.uint32))  # NO_AXIS for a polygon's plane
_FEW = 8  # primitives: in such a cell, a polygon's plane need not part them evenly
_FEWEST_FOR_AXIS = 3  # primitives
_CANDIDATES, _SAMPLE = 8, 64
# The most that the two sides may hold together, and the fuller side alone, as shares of the cell.
_LOOSE, _EVEN = (1.4, 1.0), (1.1, 0.6)

_Plane = tuple[Vec, float]


@kernel
def _find_hits(tree: Tree, world: World, packets: np.ndarray, work: Work) -> None:
    for packet in packets:
        if may_cast(work, packet):
            _walk(tree, world, packet)


@inline
def _walk(tree: Tree, world: World, packet: Packet) -> None:
    """A node that waits on the stack as ~node has only its own polygons left to test."""
    shear, stack = shear_along(packet, world.axes), world.stack
    at, size = at_root(packet, tree.bounds), 0
    while some(at.rays):
        node = tree.nodes[unsigned(max(at.node, ~at.node))]
        if node.child and at.node >= 0:
            height = dot(vec(node.plane), load_vec(packet.origin)) + node.plane[3]
            climb = dot(vec(node.plane), load_vec(packet.direction))
            crossing = pass_plane(world, packet, at, wide(node.child), height, climb)
            if not node.count:
                at, size = take_turns(stack, size, crossing)
                continue
            size = _push_sides_and_plane(stack, size, crossing, at.node)
        else:
            if at.node >= 0:
                visit(world, packet, at.rays, at.node, ENTERED)
            intersect_all(world, packet, shear, at.rays, tree.members, node)
        at, size = pop(stack, size, packet)


@inline
def _push_sides_and_plane(stack: np.ndarray, size: int, crossing: Fork, node: int) -> int:
    """Stack the node's own polygons between each ray's near side and its far one."""
    behind, in_front, rising, falling = crossing
    arrive = where(rising, in_front.enter, behind.enter)
    size = push(stack, size, only(in_front, rising))
    size = push(stack, size, only(behind, falling))
    size = push(stack, size, Stretch(~node, rising | falling, arrive, arrive))
    size = push(stack, size, only(in_front, ~rising))
    return push(stack, size, only(behind, ~falling))


def _build(_mesh: Mesh, primitives: Primitives, _options: Options, budget: Budget) -> Tree:
    def split(level: Level, first: int, stop: int, work: Work) -> None:
        nodes, counts = level.nodes, np.diff(level.starts[first : stop + 1])
        nodes["axis"][first:stop] = NO_AXIS
        cells = first + np.flatnonzero((counts > 1) & level.may_split[first:stop])
        _split_by_polygons(primitives, level, cells, work)
        uncut = ~nodes["plane"][cells].any(axis=1)
        cells = cells[uncut & (counts[cells - first] >= _FEWEST_FOR_AXIS)]
        axes, positions = split_along_axes(primitives, level, cells, work)
        nodes["axis"][cells] = axes
        nodes["plane"][cells] = np.column_stack([np.eye(4, 3)[axes], -positions])

    def child_boxes(nodes: np.ndarray, boxes: np.ndarray) -> np.ndarray:
        return halves(boxes, nodes["axis"], -nodes["plane"][:, 3])

    levels = most_levels(primitives) + _FEW
    return grow(Kind(_NODE, 2, split, child_boxes, levels), primitives, budget)


@kernel
def _split_by_polygons(primitives: Primitives, level: Level, cells: np.ndarray, work: Work) -> None:
    for cell in cells:
        start, stop, out = level.starts[cell], level.starts[cell + 1], level.nodes[cell].plane
        found, plane = _best_own_plane(primitives, level.members[start:stop])
        if not found:
            continue
        (out[0], out[1], out[2]), out[3] = plane
        for place in range(start, stop):
            if not take_step(work):
                return
            sides = _sides(primitives, level.members[place], plane)
            # A crowd that lies in the plane, such as a tiled floor, needs cutting up in its turn.
            level.goes_to[place] = sides if sides or stop - start <= _FEW else BEHIND


@inline
def _best_own_plane(primitives: Primitives, members: np.ndarray) -> tuple[bool, _Plane]:
    """Of a few members' planes, the one that leaves the least on its two sides, if any will do."""
    count = len(members)
    tried, sample = min(count, _CANDIDATES), min(count, _SAMPLE)
    most_in_all, most_on_one = _LOOSE if count <= _FEW else _EVEN
    least, best = np.inf, ((0.0, 0.0, 0.0), 0.0)
    for candidate in range(tried):
        primitive = members[candidate * count // tried]
        if primitive >= len(primitives.corners):
            continue
        plane = _plane_of(primitives.corners[primitive])
        behind = in_front = 0
        for k in range(sample):
            sides = _sides(primitives, members[k * count // sample], plane)
            behind += sides & BEHIND != 0 or (sides == 0 and count > _FEW)
            in_front += sides & IN_FRONT != 0
        fuller, both = max(behind, in_front), behind + in_front
        will_do = 0 < fuller < most_on_one * sample and both <= most_in_all * sample
        if will_do and both + fuller < least:
            least, best = both + fuller, plane
    return least < np.inf, best


@inline
def _plane_of(corners: np.ndarray) -> _Plane:
    a, b, c = vec(corners[0]), vec(corners[1]), vec(corners[2])
    normal = normalised(cross(subtract(b, a), subtract(c, a)))
    return normal, -dot(normal, a)


@inline
def _sides(primitives: Primitives, primitive: int, plane: _Plane) -> int:
    normal, offset = plane
    if primitive >= len(primitives.corners):
        least, most = _extent_of_box(primitives.boxes[primitive], normal)
    else:
        corners = primitives.corners[primitive]
        a, b = dot(normal, vec(corners[0])), dot(normal, vec(corners[1]))
        c = dot(normal, vec(corners[2]))
        least, most = lesser(a, lesser(b, c)), greater(a, greater(b, c))
    return sides_of(least + offset, most + offset)


@routine
def _extent_of_box(box: np.ndarray, normal: Vec) -> tuple[float, float]:
    least = most = 0.0
    for axis in range(3):
        low, high = box[0, axis] * normal[axis], box[1, axis] * normal[axis]
        least, most = least + lesser(low, high), most + greater(low, high)
    return least, most


def _sizes(tree: Tree) -> dict[str, int]:
    own = (tree.nodes["child"] > 0) & (tree.nodes["axis"] == NO_AXIS)
    return {**tree_counters(tree), "polygon_planes": int(np.count_nonzero(own))}


METHOD = ray_caster(
    name="raycast-bsp",
    title="Ray casting, BSP tree",
    summary="Halves space with the polygons' planes, or else across an axis. Near side first.",
    search=Search(
        build=_build,
        find_hits=_find_hits,
        why_slow=crowded_leaf,
        sizes=_sizes,
        level=inner_nodes,
        outline=partial(plane_outlines, lambda nodes: nodes["plane"]),
    ),
    counters={
        "nodes_visited": "planes and leaves that rays came to",
        **TREE_COUNTERS,
        "polygon_planes": "nodes that are cut by a polygon's own plane, not across an axis",
    },
)
