"""The edges of the shape that a mesh stands for, with the surfaces that meet at each.

Around an edge, triangles that leave it in one direction are one sheet, however many there are and
whichever way they face. A sheet that faces both ways, inside the solid between two other sheets,
is where two parts touch. It is no surface of their union, and does not count.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.edges import Edges
from viewer.geometry.facets import Facets, find_facets
from viewer.geometry.graphs import components
from viewer.geometry.mending import Mended, mend
from viewer.geometry.vectors import Vec, cross, dot, normalised, row, scaled, subtract
from viewer.jit.budget import Budget
from viewer.jit.decorators import inline, kernel
from viewer.scene.mesh import Mesh

_MOST_SHEETS = 8  # more are not told apart
_MOST_TILT = 0.05  # radians; the most that is put down to rounding, even between slivers
_FORWARD, _BACKWARD, _BOTH_WAYS = 1, 2, 3


class Shape(NamedTuple):
    edges: Edges  # `uses` counts sheets, and `pair` has a triangle of each of the first two
    seam: np.ndarray  # of each edge: whether two parts meet there
    distinct: np.ndarray  # of each triangle: whether it is the first of its sheet at some edge
    mended: Mended
    facets: Facets


class _Sheets(NamedTuple):
    number: np.ndarray
    pair: np.ndarray  # (e, 2) uses
    seam: np.ndarray
    doubled: np.ndarray  # whether all of an edge's sheets face both ways
    wall: np.ndarray  # of each triangle: whether it lies between two parts at some seam


def mesh_shape(mesh: Mesh, budget: Budget) -> Shape:
    return mesh.kept(mesh_shape, lambda: _find_shape(mesh, budget))


@inline
def rounding_tilt(mended: Mended, a: int, b: int) -> float:
    """The angle that rounding may have put between two triangles of one plane."""
    tilt = mended.tolerance[a] / mended.heights[a] + mended.tolerance[b] / mended.heights[b]
    return tilt if tilt < _MOST_TILT else _MOST_TILT


def _find_shape(mesh: Mesh, budget: Budget) -> Shape:
    mended = mend(mesh, budget)
    facets = find_facets(mesh, mended)
    budget.check()
    uses, count, ends = mended.uses, len(mended.links), mended.vertices[mended.links]
    flags = (np.zeros(size, bool) for size in (count, count, len(mesh.triangles)))
    sheets = _Sheets(np.empty(count, np.int32), np.empty((count, 2), np.int64), *flags)
    firsts, ways = np.empty((2, _MOST_SHEETS), np.int64)
    _find_sheets(mended, ends, facets.planes, firsts, ways, sheets)
    triangles = (uses.side[mended.at_edge] // 3).astype(np.int32)
    if sheets.seam.any():
        _dissolve_inner_edges(mended, facets, triangles, sheets)

    pair = uses.side[sheets.pair] // 3
    winding = np.where(sheets.number > 1, -uses.forward[sheets.pair].prod(axis=1), 1)
    normals = _normals(mesh, facets)
    cosine = winding * np.einsum("ij,ij->i", normals[pair[:, 0]], normals[pair[:, 1]])
    cosine[facets.of_triangle[pair[:, 0]] == facets.of_triangle[pair[:, 1]]] = 1
    own = mesh.edge_flags[uses.side // 3] >> uses.side % 3 & 1
    of_side = np.full(mesh.triangles.size, -1, np.int32)
    of_side[uses.side] = uses.edge
    edges = Edges(
        ends=ends,
        own=np.bincount(uses.edge, own, count) > 0,
        triangles=triangles,
        starts=mended.starts,
        pair=pair.astype(np.int32),
        uses=sheets.number,
        winding=winding.astype(np.int8),
        bend=np.degrees(np.arccos(cosine.clip(-1, 1))).astype(np.float32),
        of_side=of_side.reshape(-1, 3),
    )
    distinct = np.zeros(len(mesh.triangles), bool)
    distinct[pair] = True
    return Shape(edges, sheets.seam, distinct, mended, facets)


def _dissolve_inner_edges(
    mended: Mended, facets: Facets, triangles: np.ndarray, sheets: _Sheets
) -> None:
    """Where only walls meet, as amid four blocks, the edge is inside the solid.

    Two-sided faces look the same there, but no seam can be reached along them.
    """
    first, last = (mended.uses.side[sheets.pair] // 3).T
    flat = (sheets.number == 2) & (facets.of_triangle[first] == facets.of_triangle[last])
    counts = np.diff(mended.starts)
    crossed = (sheets.doubled | flat & ~sheets.seam).repeat(counts)
    group = components(
        np.column_stack([first.repeat(counts), triangles])[crossed], len(sheets.wall)
    )
    inner = sheets.doubled & (sheets.number > 1) & np.isin(group[first], group[sheets.wall])
    sheets.seam[inner], sheets.number[inner], sheets.pair[inner, 1] = True, 2, sheets.pair[inner, 0]


def _normals(mesh: Mesh, facets: Facets) -> np.ndarray:
    """Each triangle's facet's normal, but a warped polygon has one for all of its triangles."""
    strays = facets.of_triangle != facets.of_triangle[mesh.face_starts[mesh.face]]
    warped = np.bincount(mesh.face, strays)[mesh.face] > 0
    return np.where(warped[:, None], mesh.face_normals[mesh.face], facets.planes[:, :3])


@kernel
def _find_sheets(
    mended: Mended,
    ends: np.ndarray,
    planes: np.ndarray,
    firsts: np.ndarray,
    ways: np.ndarray,
    sheets: _Sheets,
) -> None:
    """Sheet k of the current edge has the use `firsts[k]`, and is walked in the `ways[k]`."""
    side, forward = mended.uses.side, mended.uses.forward
    for edge in range(len(ends)):
        count = 0
        for use in mended.at_edge[mended.starts[edge] : mended.starts[edge + 1]]:
            sheet = 0
            while sheet < count:
                gap = subtract(_turned(mended, planes, use), _turned(mended, planes, firsts[sheet]))
                tilt = rounding_tilt(mended, side[use] // 3, side[firsts[sheet]] // 3)
                if dot(gap, gap) <= tilt * tilt:
                    break
                sheet += 1
            if sheet == count < _MOST_SHEETS:
                firsts[sheet], ways[sheet] = use, 0
                count += 1
            if sheet < count:
                ways[sheet] |= _FORWARD if forward[use] > 0 else _BACKWARD
        a, b, found = firsts[0], firsts[min(count, 2) - 1], count
        sheets.doubled[edge] = True
        for way in ways[:count]:
            sheets.doubled[edge] &= way == _BOTH_WAYS
        if 2 < count < _MOST_SHEETS:
            axis = normalised(subtract(row(ends[edge], 1), row(ends[edge], 0)))
            front, back = _outer_sheets(mended, planes, axis, firsts[:count], ways)
            if front >= 0:
                a, b, count, sheets.seam[edge] = front, back, 2, True
                for use in firsts[:found]:
                    sheets.wall[side[use] // 3] |= use != a and use != b
        sheets.number[edge], sheets.pair[edge, 0], sheets.pair[edge, 1] = count, a, b


@inline
def _turned(mended: Mended, planes: np.ndarray, use: int) -> Vec:
    """The direction in which a triangle leaves an edge, turned a quarter about the edge."""
    return scaled(row(planes, mended.uses.side[use] // 3), float(mended.uses.forward[use]))


@inline
def _outer_sheets(
    mended: Mended, planes: np.ndarray, axis: Vec, firsts: np.ndarray, ways: np.ndarray
) -> tuple[int, int]:
    """The uses of two sheets that have only walls between parts behind them, or else -1."""
    a = b = -1
    for sheet in range(len(firsts)):
        if ways[sheet] == _FORWARD and a < 0:
            a = firsts[sheet]
        elif ways[sheet] == _BACKWARD and b < 0:
            b = firsts[sheet]
        elif ways[sheet] != _BOTH_WAYS:
            return -1, -1
    if a < 0 or b < 0:
        return -1, -1
    start = _turned(mended, planes, a)
    solid = _angle_behind(start, _turned(mended, planes, b), axis)
    for use in firsts:
        if (
            use != a
            and use != b
            and _angle_behind(start, _turned(mended, planes, use), axis) > solid
        ):
            return -1, -1
    return a, b


@inline
def _angle_behind(start: Vec, other: Vec, axis: Vec) -> float:
    """From 0 to a full turn, going round the edge through the back of the first sheet."""
    return float(np.arctan2(dot(cross(other, start), axis), dot(start, other)) % (2 * np.pi))
