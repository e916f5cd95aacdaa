"""The hierarchical z-buffer (Greene, Kass and Miller, 1993).

Idea:  over the depth buffer stands a pyramid, each cell holding the farthest of the four below it.
       A polygon that begins beyond a cell's depth is hidden in that whole cell.
Cost:  little for what is hidden. What shows costs more than in a z-buffer: cell tests and upkeep.
Fails: where the z-buffer does. It saves nothing in a cell where one pixel is still empty.

Near polygons must come first. Here a sort sees to that; for large scenes an octree does.
"""

from viewer.textbook.geometry import Camera, Picture, Polygon, Step, Steps

FAR = 1.0
Cell = tuple[int, int]
Levels = list[dict[Cell, float]]  # level 0 is the depth buffer; a cell of level k is 2**k wide


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    pyramid = [dict.fromkeys(picture.pixels(), FAR)]
    while len(pyramid[-1]) > 1:
        pyramid.append({(x // 2, y // 2): FAR for x, y in pyramid[-1]})
    queue = sorted(camera.project_all(polygons), key=lambda p: p.box.low.z)
    for polygon in queue:
        for level in range(len(pyramid)):
            columns, rows = rectangle(polygon, level, picture)
            if len(columns) == len(rows) == 1:
                x, y = columns[0], rows[0]
                start = f"the smallest cell that holds its rectangle, on level {level}"
                yield Step(f"{polygon} is the nearest polygon left. Start at {start}.", "polygon")
                yield from visit(polygon, level, (x, y), pyramid, picture)
                break


def visit(polygon: Polygon, level: int, at: Cell, pyramid: Levels, picture: Picture) -> Steps[None]:
    x, y = at
    if level == 0:
        yield from compare(polygon, x, y, pyramid, picture)
        return
    z, stored = polygon.box.low.z, pyramid[level][x, y]
    compared = f"{polygon} begins at depth {z:.2f}, and this cell's farthest is {stored:.2f}"
    if z >= stored:
        yield Step(f"{compared}: {polygon} is hidden in the whole cell, so skip it.", "hidden")
        return
    yield Step(f"{compared}: {polygon} may show, so go down to level {level - 1}.", "open")
    columns, rows = rectangle(polygon, level - 1, picture)
    cells = [cell for cell in below(x, y) if cell[0] in columns and cell[1] in rows]
    for cell in cells:
        yield from visit(polygon, level - 1, cell, pyramid, picture)


def compare(polygon: Polygon, x: int, y: int, pyramid: Levels, picture: Picture) -> Steps[None]:
    if not polygon.covers(x, y):
        return
    z, stored = polygon.depth_at(x, y), pyramid[0][x, y]
    compared = f"At ({x}, {y}), {polygon} has depth {z:.2f} and the buffer {stored:.2f}"
    if z < stored:
        pyramid[0][x, y] = z
        picture.paint(x, y, polygon)
        yield Step(f"{compared}: {polygon} is nearer, so store it and paint.", "passed")
        yield from update(pyramid, x, y)
    else:
        yield Step(f"{compared}: {polygon} is no nearer, so nothing changes.", "failed")


def update(pyramid: Levels, x: int, y: int) -> Steps[None]:
    for level in range(1, len(pyramid)):
        x, y, finer = x // 2, y // 2, pyramid[level - 1]
        z, stored = max(finer[cell] for cell in below(x, y) if cell in finer), pyramid[level][x, y]
        if z == stored:  # then no cell above changes either
            return
        pyramid[level][x, y] = z
        change = f"is now {z:.2f}, so that replaces its {stored:.2f}"
        yield Step(f"The farthest depth under this cell of level {level} {change}.", "update")


def below(x: int, y: int) -> list[Cell]:
    return [(2 * x + across, 2 * y + down) for down in (0, 1) for across in (0, 1)]


def rectangle(polygon: Polygon, level: int, picture: Picture) -> tuple[range, range]:
    """The columns and rows of a level that the polygon's bounding rectangle reaches."""
    (left, top, _), (right, bottom, _) = polygon.box
    columns = picture.between(left, right)
    rows = picture.rows_between(top, min(bottom, picture.height - 1))
    if not (columns and rows):
        return range(0), range(0)
    across, down = (range(r[0] >> level, (r[-1] >> level) + 1) for r in (columns, rows))
    return across, down
