"""The octree method (Meagher, 1982; Doctor and Torborg, 1981).

Idea:  turn the scene into cubes: a cell is empty, full, or mixed and divided into eight. From any
       eye the octants have a fixed order from front to back. Visit them in it, and paint only
       pixels that are still free. No depth is compared.
Cost:  about four times the cells for each level more. A hidden cell is skipped with all in it.
Fails: it draws cubes, so shapes swell by up to a cell, and surfaces that share a cell become one.

Octants 0 to 3 are the half where z is high, in reading order, and octant k + 4 lies behind k.
Cell 5.2 is octant 2 of octant 5 of the root.
"""

from dataclasses import dataclass, field

from viewer.textbook.geometry import Box, Camera, Picture, Polygon, Ray, Step, Steps

Pixels = dict[tuple[int, int], Ray]  # each with its line of sight


@dataclass(eq=False)
class Cell:
    path: tuple[int, ...]
    box: Box
    polygons: list[Polygon]  # the parts that lie in it, the largest first; none if it is empty
    octants: list["Cell"] = field(default_factory=list)  # eight if it is mixed

    def __str__(self) -> str:
        return "Cell " + ".".join(map(str, self.path)) if self.path else "The root"


def draw(polygons: list[Polygon], camera: Camera, picture: Picture, depth: int) -> Steps[None]:
    if polygons:
        cube = Box.around(corner for polygon in polygons for corner in polygon.corners).cube()
        root = Cell((), cube, polygons)
        yield from build(root, depth)
        yield Step("The tree is built, with no use of the eye. Now walk it from the root.", "built")
        yield from walk(root, {p: camera.ray(*p) for p in picture.pixels()}, camera, picture)


def build(cell: Cell, depth: int) -> Steps[None]:
    boxes = cell.box.octants
    for number in range(8):
        box = boxes[number ^ 6]  # a box counts its octants upwards in y and z
        cell.octants.append(Cell((*cell.path, number), box, parts_within(box, cell.polygons)))
    occupied = [octant for octant in cell.octants if octant.polygons]
    smallest = len(cell.path) + 1 == depth
    found = f"{'Full' if smallest else 'Mixed'} octants: {numbers(occupied)}"
    yield Step(f"{cell} is mixed, so divide it into eight. {found}.", "divide")
    if not smallest:
        for octant in occupied:
            yield from build(octant, depth)


def walk(cell: Cell, pixels: Pixels, camera: Camera, picture: Picture) -> Steps[None]:
    covered = {pixel: ray for pixel, ray in pixels.items() if ray.through(cell.box)}
    free = [pixel for pixel in covered if pixel not in picture.shown]
    if not free:
        why = "only pixels that nearer cells have taken" if covered else "no pixel"
        yield Step(f"{cell} covers {why}, so skip it, with all that is in it.", "skip")
    elif not cell.octants:
        for x, y in free:
            picture.paint(x, y, cell.polygons[0])
        yield Step(f"{cell} is full: {cell.polygons[0]} takes the free pixels under it.", "paint")
    else:
        order = [octant for octant in front_to_back(cell, camera) if octant.polygons]
        yield Step(f"{cell} is mixed and may show. From front to back: {numbers(order)}.", "open")
        for octant in order:
            yield from walk(octant, covered, camera, picture)


def front_to_back(cell: Cell, camera: Camera) -> list[Cell]:
    """Start on the eye's side of all three dividing planes. No octant hides an earlier one."""
    x, y, z = camera.view_vector(cell.box.centre)
    nearest = (x > 0) + 2 * (y < 0) + 4 * (z < 0)
    return [cell.octants[nearest ^ k] for k in range(8)]


def parts_within(box: Box, polygons: list[Polygon]) -> list[Polygon]:
    speck = 1e-9 * (box.high.x - box.low.x) ** 2
    near = (p for p in polygons if min(*(box.high - p.box.low), *(p.box.high - box.low)) >= 0)
    parts = (polygon.within(box) for polygon in near)
    return sorted((part for part in parts if part.area > speck), key=lambda part: -part.area)


def numbers(cells: list[Cell]) -> str:
    return ", ".join(str(cell.path[-1]) for cell in cells) or "none"
