"""The edge table, the polygon table with its flags, and the active edge list."""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work
from viewer.jit.casts import wide
from viewer.jit.decorators import Record, inline, kernel
from viewer.methods.shared.scan_lines import Buckets, bucketed, count_at, starting_at, triangles_in
from viewer.pipeline.coverage import Area
from viewer.pipeline.screen import SUBPIXELS, Screen

OFF = -1

POLYGON = np.dtype(
    [
        *((name, np.float64) for name in ("z", "dz_dx", "dz_dy")),
        ("face", np.int32),
        ("triangle", np.int32),
        ("flag", np.int32),  # OFF, or its place in `Tables.on`
    ],
    align=True,
)
EDGE = np.dtype(
    [
        # It crosses this line at scaled_x / scale. All three hold whole numbers, so adding
        # scaled_dx line after line gathers no error, and x is just what `coverage.crossing` gives.
        *((name, np.float64) for name in ("scaled_x", "scaled_dx", "scale")),
        ("polygon", np.uint32),
        ("x", np.uint16),  # the first pixel on or to the right of it
        ("bottom", np.int16),  # the first line that it does not cross
        # The span to its right shows polygon `front` on the lines above `front_until`.
        ("front", np.uint32),
        ("front_until", np.int32),
    ],
    align=True,
)
_LONG, _UPPER, _LOWER = range(3)  # the sides of a triangle; edge 3p + s is side s of polygon p


class Tables(NamedTuple):
    polygons: np.ndarray  # POLYGON
    edges: Buckets  # the edge table
    active: np.ndarray  # EDGE, sorted by x
    on: np.ndarray  # the polygons whose flags are on, in no order
    unsorted: np.ndarray  # EDGE; room for the sort
    columns: np.ndarray  # a count for each x; room for the sort


def build_tables(screen: Screen, band: Area) -> Tables:
    triangles, lines = triangles_in(screen, band)
    polygons = np.empty(len(triangles), POLYGON)
    edge_lines = np.empty((3 * len(triangles), 2), np.int16)
    _list_polygons(screen, triangles, lines, polygons, edge_lines)
    edges = bucketed(edge_lines, band)
    most = edges.crossing.max()  # two for each polygon that crosses the busiest line
    active, unsorted = np.empty((2, most), EDGE)
    on, columns = np.empty(most // 2, np.uint32), np.empty(band.right + 1, np.uint32)
    return Tables(polygons, edges, active, on, unsorted, columns)


@kernel
def _list_polygons(
    screen: Screen,
    triangles: np.ndarray,
    lines: np.ndarray,
    polygons: np.ndarray,
    edge_lines: np.ndarray,
) -> None:
    for p in range(len(triangles)):
        triangle, polygon = screen.triangles[triangles[p]], polygons[p]
        polygon.z, polygon.dz_dx, polygon.dz_dy = triangle.z, triangle.dz_dx, triangle.dz_dy
        polygon.face, polygon.triangle, polygon.flag = triangle.face, triangles[p], OFF
        top, bottom = lines[p, 0], lines[p, 1]
        middle = min(max(triangle.y1 // SUBPIXELS + 1, top), bottom)
        edge_lines[3 * p + _LONG, 0], edge_lines[3 * p + _LONG, 1] = top, bottom
        edge_lines[3 * p + _UPPER, 0], edge_lines[3 * p + _UPPER, 1] = top, middle
        edge_lines[3 * p + _LOWER, 0], edge_lines[3 * p + _LOWER, 1] = middle, bottom


@inline
def flip_flag(tables: Tables, p: int, on_count: int) -> int:
    """Enter or leave polygon `p`. Returns how many are on now."""
    polygon = tables.polygons[p]
    if polygon.flag == OFF:
        tables.on[np.uint64(on_count)], polygon.flag = p, on_count
        return on_count + 1
    last = tables.on[np.uint64(on_count - 1)]
    tables.on[np.uint32(polygon.flag)], tables.polygons[last].flag = last, polygon.flag
    polygon.flag = OFF
    return on_count - 1


@inline
def update_active_edges(screen: Screen, tables: Tables, y: int, band: Area, work: Work) -> bool:
    """Move the list to line `y`. Returns whether it has the same edges in the same order."""
    before = count_at(tables.edges, y - 1)
    count, previous_x, order_holds = 0, 0, True
    for k in range(before):
        edge = tables.active[k]
        if y < edge.bottom:
            moved = tables.unsorted[np.uint64(count)]
            tables.unsorted[np.uint64(count)] = edge
            moved.scaled_x += moved.scaled_dx
            moved.x = _first_pixel(moved, band)
            order_holds &= previous_x <= moved.x
            count, previous_x = count + 1, wide(moved.x)
    carried = count
    for place in starting_at(tables.edges, y):
        _start_edge(screen, tables, tables.edges.entries[place], y, band, tables.unsorted[count])
        count += 1
    _sort_by_x(tables, count)
    work.edges_carried += carried
    work.edges_activated += count - carried
    return order_holds and before == carried == count


@inline
def _start_edge(
    screen: Screen, tables: Tables, number: int, y: int, band: Area, edge: Record
) -> None:
    edge.polygon, side = number // 3, number % 3
    triangle = screen.triangles[tables.polygons[edge.polygon].triangle]
    x_top, y_top = (triangle.x1, triangle.y1) if side == _LOWER else (triangle.x0, triangle.y0)
    x_end, y_end = (triangle.x1, triangle.y1) if side == _UPPER else (triangle.x2, triangle.y2)
    run, rise = x_end - x_top, y_end - y_top
    edge.scaled_x = x_top * rise + (y * SUBPIXELS - y_top) * run
    edge.scaled_dx, edge.scale = run * SUBPIXELS, rise * SUBPIXELS
    edge.x, edge.bottom = _first_pixel(edge, band), min(y_end // SUBPIXELS + 1, band.bottom)
    edge.front_until = 0


@inline
def _first_pixel(edge: Record, band: Area) -> int:
    return min(max(int(np.ceil(edge.scaled_x / edge.scale)), 0), band.right)


@inline
def _sort_by_x(tables: Tables, count: int) -> None:
    """A counting sort. It is stable, and takes no longer when many edges have crossed."""
    columns = tables.columns
    columns[:] = 0
    for k in range(count):
        columns[tables.unsorted[k].x] += 1
    total = 0
    for x in range(len(columns)):
        columns[x], total = total, total + columns[x]
    for k in range(count):
        edge = tables.unsorted[k]
        tables.active[columns[edge.x]] = edge
        columns[edge.x] += 1
