"""Questions on the methods that divide: Warnock's areas, and the octree's cells."""

from itertools import combinations

from viewer.blackboard.diagrams.warnock import depth_range
from viewer.blackboard.questions import marks
from viewer.blackboard.questions.question import Questions, one_of
from viewer.blackboard.run import Run
from viewer.text import counted
from viewer.textbook.warnock import INSIDE, OUTSIDE, OVERLAPPING, SURROUNDING, classify
from viewer.tracing.replay import Moment

_ENDINGS = {
    "empty": ("All are outside", "With no polygon in the area, there is nothing to decide."),
    "single": ("Only one is not outside", "One polygon alone has nothing to hide or be hidden by."),
    "surrounder": (
        "A surrounder hides the rest",
        "It covers the whole area, and even its greatest depth there is less than any other's.",
    ),
    "pixel": ("It is one pixel", "No earlier test holds, but a pixel cannot be divided."),
    "split": ("It does not: divide", "None of the four tests holds, so each quarter is asked."),
}
_CLASSES = {
    SURROUNDING: "No edge of {} enters the area, and the area lies within it.",
    OVERLAPPING: "An edge of {} crosses the area's border.",
    INSIDE: "All of {} lies within the area.",
    OUTSIDE: "No edge of {} enters the area, and the area is not within it.",
}
_MARGIN = 0.23  # pixels by which an area may grow or shrink, and keep a polygon's class
_DEPTH_GAP = 0.017  # the page's table has two decimals
_POLYGONS_SHOWN = 5  # by that table
_VISITS = {"skip": "Skip it", "paint": "Paint its free pixels", "open": "Open its octants"}


def warnock(moment: Moment, run: Run) -> Questions:
    if moment.kind == "classify":
        yield from _class(moment)
    elif _is_readable(moment):
        yield one_of(
            moment,
            "area",
            "Why does this area stop, if it does? The first test that holds counts.",
            [words for words, _ in _ENDINGS.values()],
            list(_ENDINGS).index(moment.kind),
            _ENDINGS[moment.kind][1],
            focus=run.diagram.focus(moment),
            conceal=lambda before: {"unhidden": before["polygons"]},
        )


def _is_readable(moment: Moment) -> bool:
    """Whether the table's ranges of depths show plainly if a surrounder hides the rest."""
    present, area = moment["present"], moment["area"]
    if len(present) > _POLYGONS_SHOWN:
        return False
    depths = {polygon: depth_range(polygon, area) for polygon in present}
    for polygon in (p for p in present if moment["classes"][p] == SURROUNDING):
        near, far = depths[polygon]
        begins = min((depths[other][0] for other in present if other is not polygon), default=2)
        if near - _DEPTH_GAP < begins < far + _DEPTH_GAP:
            return False
    return True


def _class(moment: Moment) -> Questions:
    left, top, right, bottom = area = moment["area"]
    if min(right - left, bottom - top) < 2:
        return
    nearby = [(left - m, top - m, right + m, bottom + m) for m in (_MARGIN, -_MARGIN)]
    for polygon, found in moment["classes"].items():
        if all(classify(polygon, other) == found for other in nearby):
            yield one_of(
                moment,
                "class",
                f"The area marked ? is next. What is the class of {polygon} there?",
                [name.capitalize() for name in _CLASSES],
                list(_CLASSES).index(found),
                _CLASSES[found].format(polygon),
                marks.second_polygon(polygon),
                marks.block(left, top, right - left, bottom - top),
                focus=(top + bottom - 1) // 2,
                conceal=lambda _: {"area": area, "classes": {}, "top": top, "bottom": bottom},
            )


def octree(moment: Moment, run: Run) -> Questions:
    if moment.kind in _VISITS and moment["covered"] and moment["cell"].path:
        cell, covered, free = moment["cell"], frozenset(moment["covered"]), len(moment["free"])
        yield one_of(
            moment,
            "visit",
            f"{cell} is next. It is {'mixed' if cell.octants else 'full'}, and covers the pixels "
            "marked ? in the picture. What happens to it?",
            list(_VISITS.values()),
            list(_VISITS).index(moment.kind),
            f"It had {counted(free, 'free pixel')} of {len(covered)}. Cells come from front to "
            "back, so a pixel that is painted is final.",
            marks.pixels(covered),
            marks.box(cell.box),
            focus=sorted(y for _, y in covered)[len(covered) // 2],
        )
    if moment.kind == "open" and moment["cell"].path:  # the root's order is on the page already
        yield from _octant_order(moment, run)


def _octant_order(moment: Moment, run: Run) -> Questions:
    """Of two octants that share a side. The order of others is only a convention."""
    cell = moment["cell"]
    view = run.problem.camera.view_vector(cell.box.centre)
    clear = {1 << axis: axis for axis in range(3) if abs(view[axis]) > 0.05 * max(map(abs, view))}
    for first, second in combinations((octant.path[-1] for octant in moment["order"]), 2):
        if (axis := clear.get(first ^ second)) is not None:
            side = f"{'high' if view[axis] > 0 else 'low'} {'xyz'[axis]}"
            yield one_of(
                moment,
                "octant order",
                f"{cell} is opened next. From its centre, the way to the eye is {view}. An "
                "octant's number has 1 for high x, 2 for low y and 4 for low z. Which comes first?",
                [f"Octant {number}" for number in sorted((first, second))],
                first > second,
                f"The two differ only in {'xyz'[axis]}. The eye is on the side of {side}, and so "
                f"is octant {first}, which may hide the other.",
                marks.box(cell.box),
                likeness=(first, second),
            )
            return
