"""The depth sort (Newell, Newell and Sancha, 1972).

Idea:  sort by farthest depth, but paint the head of the list, S, only once it is shown to hide
       no other polygon T. If it may hide one, put that first. If no order will do, cut.
Cost:  one sort, and up to four tests, cheapest first, for each pair that overlaps in depth.
Fails: only in speed: where many polygons pierce each other, the pieces multiply.
"""

from itertools import permutations

from viewer.textbook.geometry import ON, Camera, Picture, Point, Polygon, Step, Steps

TOUCHING = 1e-6  # pixels: outlines that overlap by less than this only touch


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    queue, moved = farthest_first(camera.project_all(polygons)), list[Polygon]()
    yield Step("The list is sorted by each polygon's farthest depth, the greatest first.", "sort")
    while queue:
        s = queue[0]
        t = yield from find_obstacle(s, queue[1:])
        if t and t not in moved and lies_behind(t, s):
            queue.insert(0, queue.pop(queue.index(t)))
            moved.append(t)  # a second move could go round a cycle for ever
            yield Step(f"But {t} lies behind {s}, so it can go first: move it to the head.", "swap")
        elif t and (pair := choose_cut(s, t, moved)):
            yield from cut(*pair, queue, moved, cycle=t in moved)
        else:
            picture.fill(queue.pop(0))
            moved.clear()
            yield Step(f"{s} hides nothing that is still in the list, so paint it.", "paint")


def find_obstacle(s: Polygon, rest: list[Polygon]) -> Steps[Polygon | None]:
    """The first polygon that S may hide. Any one test that passes shows that it does not."""
    for t in rest:
        if t.box.high.z <= s.box.low.z + 1e-12:  # no part of T is farther than any of S
            continue
        for number, (test, question) in enumerate(TESTS, 1):
            asked = f"Test {number}: {question.format(s=s, t=t)}"
            if test(s, t):
                yield Step(f"{asked} Yes, so {s} cannot hide {t}.", "passed")
                break
            yield Step(f"{asked} No, so {s} may still hide {t}.", "failed")
        else:
            return t
    return None


def cut(
    whole: Polygon, knife: Polygon, queue: list[Polygon], moved: list[Polygon], cycle: bool
) -> Steps[None]:
    first, second = (piece for piece, _ in whole.cut_by(knife.plane))
    queue.remove(whole)
    queue[:] = farthest_first([*queue, first, second])
    moved.clear()
    why = "A second move could go round for ever" if cycle else "No test lets either go first"
    yield Step(f"{why}: cut {whole} by the plane of {knife}, and sort the list again.", "cut")


def choose_cut(s: Polygon, t: Polygon, moved: list[Polygon]) -> tuple[Polygon, Polygon] | None:
    """A polygon, and another whose plane it lies across. Every true cycle has such a pair."""
    pairs = [(s, t), (t, s), *permutations(moved, 2)]
    return next(((a, b) for a, b in pairs if len(a.sides_of(b.plane)) == 2), None)


def farthest_first(polygons: list[Polygon]) -> list[Polygon]:
    return sorted(polygons, key=lambda polygon: -polygon.box.high.z)


def lies_behind(t: Polygon, s: Polygon) -> bool:
    return t.box.low.z >= s.box.high.z or wholly_behind(t, s) or wholly_in_front(s, t)


def rectangles_apart(s: Polygon, t: Polygon) -> bool:
    return apart_along(Point(1, 0, 0), s, t) or apart_along(Point(0, 1, 0), s, t)


def wholly_behind(a: Polygon, b: Polygon) -> bool:
    """Behind the plane of b, as the eye sees it."""
    return all(b.plane.side_of(p) == ON or p.z > b.depth_at(p.x, p.y) for p in a.corners)


def wholly_in_front(a: Polygon, b: Polygon) -> bool:
    return all(b.plane.side_of(p) == ON or p.z < b.depth_at(p.x, p.y) for p in a.corners)


def outlines_apart(s: Polygon, t: Polygon) -> bool:
    """Two convex outlines are apart just if a line along an edge of one of them parts them."""
    across = (Point(b.y - a.y, a.x - b.x, 0) for _, a, b in s.edges + t.edges)
    return any(apart_along(direction, s, t) for direction in across)


def apart_along(direction: Point, s: Polygon, t: Polygon) -> bool:
    a, b = ([direction.dot(corner) for corner in polygon.corners] for polygon in (s, t))
    return min(max(a) - min(b), max(b) - min(a)) < TOUCHING * sum(map(abs, direction))


TESTS = (
    (rectangles_apart, "Are the rectangles around {s} and {t} apart?"),
    (wholly_behind, "Is {s} wholly behind the plane of {t}, or in it?"),
    (lambda s, t: wholly_in_front(t, s), "Is {t} wholly in front of the plane of {s}?"),
    (outlines_apart, "Are the outlines of {s} and {t} apart?"),
)
