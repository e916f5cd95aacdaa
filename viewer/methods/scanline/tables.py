"""The edge table, the polygon table with its flags, and the active edge list."""

from typing import NamedTuple

import numpy as np

from viewer.jit.budget import Work
from viewer.jit.casts import unsigned, wide
from viewer.jit.decorators import Record, inline, kernel
from viewer.methods.outlines.joining import Outlines, side_count, side_of
from viewer.methods.shared.scan_lines import Buckets, bucketed, count_at, starting_at, triangles_in
from viewer.pipeline.coverage import Area
from viewer.pipeline.screen import SUBPIXELS, Screen

OFF = -1

POLYGON = np.dtype(
    [
        *((name, np.float64) for name in ("z", "dz_dx", "dz_dy")),
        ("face", np.int32),
        ("triangle", np.uint32),  # the screen triangle that stands for it
        ("first_edge", np.uint32),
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


class Tables(NamedTuple):
    polygons: np.ndarray  # POLYGON
    edges: Buckets  # the edge table
    owners: np.ndarray  # the polygon of each edge
    active: np.ndarray  # EDGE, sorted by x
    on: np.ndarray  # the polygons whose flags are on, in no order
    unsorted: np.ndarray  # EDGE; room for the sort
    columns: np.ndarray  # a count for each x; room for the sort


def build_tables(screen: Screen, outlines: Outlines, band: Area) -> Tables:
    triangles, lines = triangles_in(screen, band)
    polygons = np.empty(len(triangles), POLYGON)
    edge_count = _list_polygons(screen, outlines, triangles, polygons)
    owners, edge_lines = np.empty(edge_count, np.uint32), np.empty((edge_count, 2), np.int16)
    _list_edges(screen, outlines, polygons, lines, owners, edge_lines)
    edges = bucketed(edge_lines, band)
    most = edges.crossing.max()  # two for each polygon that crosses the busiest line
    active, unsorted = np.empty((2, most), EDGE)
    on, columns = np.empty(most // 2, np.uint32), np.empty(band.right + 1, np.uint32)
    return Tables(polygons, edges, owners, active, on, unsorted, columns)


def table_bytes(polygons: int, edges: int, most_active: int, area: Area) -> int:
    """The size of what `build_tables` would give for a whole picture, without building it."""
    indices = 2 * edges + 2 * (area.bottom + 1) + most_active // 2 + area.right + 1
    return polygons * POLYGON.itemsize + 2 * most_active * EDGE.itemsize + 4 * indices


@kernel
def take_census(boxes: np.ndarray, outlines: Outlines) -> tuple[int, int, int]:
    """How many polygons may cover pixels, and how many edges and lines they have in all."""
    polygons = edges = lines = 0
    for index in range(len(boxes)):
        box = boxes[index]
        present = (box.left < box.right) & (box.top < box.bottom)
        polygons += present
        edges += present * side_count(outlines, index)
        lines += present * (box.bottom - box.top)
    return polygons, edges, lines


@kernel
def _list_polygons(
    screen: Screen, outlines: Outlines, triangles: np.ndarray, polygons: np.ndarray
) -> int:
    """Returns the number of their edges."""
    edge_count = 0
    for p in range(len(triangles)):
        index = unsigned(triangles[p])
        triangle, polygon = screen.triangles[index], polygons[p]
        polygon.z, polygon.dz_dx, polygon.dz_dy = triangle.z, triangle.dz_dx, triangle.dz_dy
        polygon.face, polygon.triangle, polygon.flag = triangle.face, index, OFF
        polygon.first_edge = edge_count
        edge_count += side_count(outlines, index)
    return edge_count


@kernel
def _list_edges(
    screen: Screen,
    outlines: Outlines,
    polygons: np.ndarray,
    lines: np.ndarray,
    owners: np.ndarray,
    edge_lines: np.ndarray,
) -> None:
    for p in range(len(polygons)):
        polygon, top, bottom = polygons[p], lines[p, 0], lines[p, 1]
        for k in range(side_count(outlines, polygon.triangle)):
            side = side_of(screen, outlines, polygon.triangle, k)
            edge = unsigned(polygon.first_edge + k)
            owners[edge] = p
            edge_lines[edge, 0] = max(side.y_top // SUBPIXELS + 1, top)
            edge_lines[edge, 1] = min(side.y_end // SUBPIXELS + 1, bottom)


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
def update_active_edges(
    screen: Screen, outlines: Outlines, tables: Tables, y: int, band: Area, work: Work
) -> bool:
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
        number = unsigned(tables.edges.entries[place])
        _start_edge(screen, outlines, tables, number, y, band, tables.unsorted[count])
        count += 1
    _sort_by_x(tables, count)
    work.edges_carried += carried
    work.edges_activated += count - carried
    return order_holds and before == carried == count


@inline
def _start_edge(
    screen: Screen,
    outlines: Outlines,
    tables: Tables,
    number: int,
    y: int,
    band: Area,
    edge: Record,
) -> None:
    edge.polygon = tables.owners[number]
    polygon = tables.polygons[edge.polygon]
    k = wide(number) - wide(polygon.first_edge)
    x_top, y_top, x_end, y_end, _ = side_of(screen, outlines, polygon.triangle, k)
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
