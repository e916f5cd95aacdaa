"""Ray casting through a uniform grid (Fujimoto, 1986; Amanatides and Woo, 1987).

Idea:  list each polygon in the equal cells that it overlaps. A ray steps from cell to cell, tests
       what they list, and stops in the first cell that has a hit inside it.
Cost:  about the cube root of n cells a ray.
Fails: on clusters: one cell lists many polygons, while rays plod through the empty ones.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import dist, inf, prod

from viewer.textbook.geometry import Box, Camera, Picture, Point, Polygon, Ray, Step, Steps

Found = dict[Polygon, float]  # each polygon that a ray was tested against: its t, or inf


@dataclass
class Cell:
    number: int
    box: Box
    polygons: list[Polygon]


@dataclass
class Grid:
    box: Box
    counts: list[int]  # of cells, along x, y and z
    size: list[float]  # of one cell
    cells: dict[tuple[int, ...], Cell]

    def index(self, point: Point) -> list[int]:
        along = zip(point, self.box.low, self.size, self.counts)
        return [min(max(int((p - low) / size), 0), n - 1) for p, low, size, n in along]

    def corner(self, index: list[int]) -> Point:
        return Point(*(low + i * size for low, i, size in zip(self.box.low, index, self.size)))


def draw(polygons: list[Polygon], camera: Camera, picture: Picture, density: float) -> Steps[None]:
    if not polygons:
        return
    grid = build(polygons, density)
    yield Step("List each polygon in every cell that it overlaps, before any ray.", "built")
    tests = visits = 0
    for x, y in picture.pixels():
        ray, found, visited = camera.ray(x, y), Found(), list[int]()
        for cell, enter, leave in walk(grid, ray):
            visited.append(cell.number)
            if (yield from visit(cell, enter, leave, ray, found)):
                break
        if hits := [polygon for polygon in found if found[polygon] < inf]:
            nearest = min(hits, key=lambda hit: found[hit])
            picture.paint(x, y, nearest)
            yield Step(f"{nearest} is the nearest hit, so pixel ({x}, {y}) shows it.", "paint")
        else:
            yield Step(f"The ray hit nothing, so pixel ({x}, {y}) stays empty.", "empty")
        tests, visits = tests + len(found), visits + len(visited)


def visit(cell: Cell, enter: float, leave: float, ray: Ray, found: Found) -> Steps[bool]:
    """Whether the search can stop. A polygon that an earlier cell listed is not tested again."""
    new = [polygon for polygon in cell.polygons if polygon not in found]
    holds = f"has {len(new) or 'none'} of its polygons untested" if cell.polygons else "is empty"
    stretch = f"From t = {enter:.3g} to {leave:.3g}"
    yield Step(f"{stretch} the ray is in cell {cell.number}, which {holds}.", "cell")
    for polygon in new:
        t = found[polygon] = inf if (hit := ray.hits(polygon)) is None else hit
        if t < inf:
            yield Step(f"The ray hits {polygon} at t = {t:.3g}.", "hit")
        else:
            yield Step(f"The ray misses {polygon}.", "miss")
    best = min(found.values(), default=inf)
    if best <= leave:
        yield Step(f"The hit at t = {best:.3g} is in this cell, so none is nearer: stop.", "stop")
    elif best < inf and cell.polygons:
        yield Step(f"The hit at t = {best:.3g} is beyond this cell, so go on looking.", "beyond")
    return best <= leave


def walk(grid: Grid, ray: Ray) -> Iterator[tuple[Cell, float, float]]:
    """The 3D-DDA: of the next walls along x, y and z, always cross the one that comes first."""
    enter, end = ray.through(grid.box) or (0, 0)
    index = grid.index(ray.at(enter))
    walls = grid.corner([i + (pace > 0) for i, pace in zip(index, ray.direction)]) - ray.origin
    crossings = [wall / pace if pace else inf for wall, pace in zip(walls, ray.direction)]
    while enter < end and tuple(index) in grid.cells:
        leave, axis = min(zip(crossings, range(3)))
        yield grid.cells[tuple(index)], enter, min(leave, end)
        index[axis] += 1 if ray.direction[axis] > 0 else -1
        enter, crossings[axis] = leave, leave + grid.size[axis] / abs(ray.direction[axis])


def build(polygons: list[Polygon], density: float) -> Grid:
    box = Box.around(corner for polygon in polygons for corner in polygon.corners)
    box = box.grown(dist(*box) * 1e-6)  # so that a flat scene has a volume
    volume = prod(max(length, dist(*box) / 10) for length in box.high - box.low)
    side = (volume / (density * len(polygons))) ** (1 / 3)
    counts = [max(round(length / side), 1) for length in box.high - box.low]
    grid = Grid(box, counts, [length / n for length, n in zip(box.high - box.low, counts)], {})
    for j, k, i in product(reversed(range(counts[1])), range(counts[2]), range(counts[0])):
        cell = Box(grid.corner([i, j, k]), grid.corner([i + 1, j + 1, k + 1]))
        grid.cells[i, j, k] = Cell(len(grid.cells) + 1, cell, [])
    for polygon in polygons:
        for index in product(*(range(a, b + 1) for a, b in zip(*map(grid.index, polygon.box)))):
            if polygon.within(grid.cells[index].box.grown(side * 1e-6)).corners:
                grid.cells[index].polygons.append(polygon)
    return grid
