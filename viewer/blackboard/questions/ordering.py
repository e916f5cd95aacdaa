"""Questions on the methods that take whole polygons: back faces, the painter and the BSP tree."""

import math
from collections.abc import Iterator

from viewer.blackboard.questions import marks
from viewer.blackboard.questions.question import Questions, among, by_name, differ, one_of
from viewer.blackboard.run import Run
from viewer.blackboard.slice_sheet import crossings, slice_plane
from viewer.text import listed
from viewer.textbook.bsp import Node
from viewer.textbook.geometry import BEHIND, IN_FRONT, ON, Box, Point, Polygon
from viewer.tracing.replay import Moment

_LEAST_COSINE = 0.07  # a plane that is more nearly edge-on is not asked about
_CARDS_SHOWN, _NODES_SHOWN = 6, 12  # that the page surely has space for
_SIDES = {
    (IN_FRONT,): ("In front", "No corner of {} is behind the plane."),
    (BEHIND,): ("Behind", "No corner of {} is in front of the plane."),
    (BEHIND, IN_FRONT): ("Both: it is cut", "{} has corners on both sides, so each gets a piece."),
    (): ("In the plane", "All corners of {} are in the plane: it joins the node."),
}


def backface(moment: Moment, run: Run) -> Questions:
    polygon, normal, view = moment["polygon"], moment["normal"], moment["view"]
    if abs(cosine := _cosine(normal, view)) > _LEAST_COSINE:
        yield one_of(
            moment,
            "facing",
            f"{polygon} is next, with N = {normal} and V = {view}. Is it painted or culled?",
            ("Painted", "Culled"),
            moment.kind == "back",
            f"N and V are {math.degrees(math.acos(cosine)):.0f}° apart. Only below 90° is N · V "
            "above 0, and the front turned to the eye.",
            marks.polygon(polygon),
            focus=polygon,
        )


def painter(moment: Moment, run: Run) -> Questions:
    if moment.kind != "paint":
        return
    done, depth, key = len(moment.picture.painted) - 1, moment["depth"], moment["key"]
    first, *rest = moment["polygons"][done:]
    if rest and differ(depth[first], depth[rest[0]]):
        choices = among([first, *rest], by_name([first, *rest]))
        found = listed([f"{polygon} {depth[polygon]:.3g}" for polygon in choices])
        yield one_of(
            moment,
            "painted next",
            f"The {key} depths are {found}. " * (len(depth) > _CARDS_SHOWN)
            + "Which polygon is painted next?",
            choices,
            choices.index(first),
            f"The painter goes by the {key} depth alone, from far to near: {first} has "
            f"{depth[first]:.3g}, and next is {rest[0]} with {depth[rest[0]]:.3g}.",
            conceal=lambda m: {"polygons": m["polygons"][:done] + by_name(m["polygons"][done:])},
            title="The list, shown unsorted while you answer",
        )


def bsp(moment: Moment, run: Run) -> Questions:
    if moment.kind == "side" and (moment["piece"] is moment["polygon"] or moment["side"] == BEHIND):
        yield from _side(moment, run)
    elif moment.kind == "eye":
        yield from _eye(moment, run)
    elif moment.kind == "paint" and len(moment["node"].polygons) == 1:
        yield from _painted_next(moment)


def _side(moment: Moment, run: Run) -> Questions:
    polygon, root = moment["polygon"], moment["root"]
    plane, sides = root.plane, tuple(sorted(polygon.sides_of(root.plane)))
    size = math.dist(*Box.around(c for p in run.problem.polygons for c in p.box))

    def plain_sides(points: list[Point], margin: float) -> tuple[str, ...]:
        far_off = (point for point in points if abs(plane.height_of(point)) > margin * size)
        return tuple(sorted({plane.side_of(point) for point in far_off}))

    if plain_sides(polygon.corners, 0.003) != sides:
        return
    in_slice, text = _in_slice(run, polygon, polygon), ""
    if not (in_slice and _in_slice(run, root, polygon) and plain_sides(in_slice, 0.04) == sides):
        heights = [plane.height_of(c) * (plane.side_of(c) != ON) for c in polygon.corners]
        low, high = (f"{h:+.2g}" if h else "0" for h in (min(heights), max(heights)))
        text = f" Along that plane's normal, its corners are from {low} to {high} away."
    yield one_of(
        moment,
        "side",
        f"On which side of the plane of {root} is {polygon}?{text}",
        [words for words, _ in _SIDES.values()],
        list(_SIDES).index(sides),
        _SIDES[sides][1].format(polygon) + " The front is where the normal points.",
        marks.polygon(polygon),
        focus=polygon,
    )


def _eye(moment: Moment, run: Run) -> Questions:
    root = moment["node"].root
    normal, view = root.plane.normal, run.problem.camera.view_vector(root.plane.point)
    cosine = _cosine(normal, view)
    if abs(cosine) > _LEAST_COSINE:
        is_plain = abs(cosine) > 0.2 and _in_slice(run, root, root)
        numbers = f"Its normal is {normal}, and the way to the eye {view}. " * (not is_plain)
        numbers = numbers or "The arrow points to its front. "
        yield one_of(
            moment,
            "eye",
            f"The walk comes to {root}. {numbers}Which side of its plane is painted first?",
            ("Its back side", "Its front side"),
            moment["side"] == BEHIND,
            "The side without the eye comes first, as nothing there can hide what is on the eye's.",
            marks.polygon(root),
            marks.front_of(root),
            focus=root,
        )


def _painted_next(moment: Moment) -> Questions:
    polygon, everything = moment["polygon"], list(_polygons(moment["tree"]))
    painted = {each.name for each in moment.picture.painted[:-1]}
    waiting = by_name([each for each in everything if each.name not in painted])
    if len(waiting) > 1 and len(everything) <= _NODES_SHOWN:
        choices, node = among([polygon], waiting), moment["node"]
        yield one_of(
            moment,
            "painted next",
            "Follow the walk through the tree. Which polygon is painted next?",
            choices,
            choices.index(polygon),
            "Each node has its far side painted, then itself, then its near side. "
            + (
                f"Nothing is left on the far side of {polygon}."
                if node.back or node.front
                else f"The walk has come down to {polygon}, a leaf."
            ),
        )


def _polygons(node: Node | None) -> Iterator[Polygon]:
    if node:
        yield from (*node.polygons, *_polygons(node.back), *_polygons(node.front))


def _in_slice(run: Run, polygon: Polygon, focus: Polygon) -> list[Point]:
    """The ends of its segment, on a page whose slice goes through `focus`."""
    return crossings(polygon.corners, slice_plane(run.problem.camera, run.row_for(focus, None)))


def _cosine(a: Point, b: Point) -> float:
    return max(min(a.dot(b) / (math.hypot(*a) * math.hypot(*b) or 1), 1), -1)
