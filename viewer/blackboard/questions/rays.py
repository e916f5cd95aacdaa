"""Questions on the seven ray casters, which share their kinds of step."""

import math
from collections.abc import Sequence
from itertools import permutations

from viewer.blackboard.questions import marks
from viewer.blackboard.questions.overlaps import outline_distance
from viewer.blackboard.questions.question import (
    YES_NO,
    Mark,
    Question,
    Questions,
    among,
    by_name,
    differ,
    one_of,
)
from viewer.blackboard.run import Run
from viewer.text import listed
from viewer.textbook.geometry import BEHIND, Box, Polygon, Ray
from viewer.textbook.raycast_bounds import Sphere
from viewer.tracing.replay import Moment

# From a pixel's centre to an outline, as shares of the picture's width: readable, not foregone.
_NEAREST, _FARTHEST = 0.017, 0.13
_VOLUMES = {"outside": "Skip: a miss", "behind": "Skip: behind the hit", "inside": "Look inside"}


def ray_caster(moment: Moment, run: Run) -> Questions:
    """The page before a ray's first step is about another ray, so only numbers serve there."""
    ask = _BY_KIND.get(moment.kind)
    if ask and (ask is _volume or run.next_unit(moment.index - 1) != moment.index):
        yield from ask(moment, run)


def _ask(
    moment: Moment,
    topic: str,
    text: str,
    choices: Sequence[str | Polygon],
    right: int,
    reason: str,
    *more: Mark,
) -> Question:
    x, y = moment["x"], moment["y"]
    shown = (marks.pixel(x, y), *more)
    # Rays that hit the same polygons make the same question.
    alike = tuple(map(str, choices)) if isinstance(choices[0], Polygon) else text
    return one_of(moment, topic, text, choices, right, reason, *shown, focus=y, likeness=alike)


def _hit(moment: Moment, run: Run) -> Questions:
    x, y, polygon, camera = moment["x"], moment["y"], moment["polygon"], run.problem.camera
    flat, is_hit = camera.project(polygon), moment.kind == "hit"
    if flat.corners and _NEAREST < outline_distance(flat, x, y) / camera.width < _FARTHEST:
        yield _ask(
            moment,
            "hit",
            f"Does the ray through ({x}, {y}) hit {polygon}?",
            YES_NO,
            not is_hit,
            f"The ray goes through the pixel's centre, which is {'in' if is_hit else 'out'}side "
            f"the outline of {polygon}. What else is in the way does not matter to this test.",
            marks.second_polygon(polygon),
            marks.pixel_centre(x, y),
        )


def _nearest(moment: Moment, run: Run) -> Questions:
    found = moment.get("found", moment["hits"])
    first, *rest = hits = sorted(moment["hits"], key=found.__getitem__)
    if rest and differ(found[first], found[rest[0]]):
        choices = among(hits, by_name(hits))
        places = listed([f"{polygon} at t = {found[polygon]:.3g}" for polygon in choices])
        yield _ask(
            moment,
            "nearest hit",
            f"The ray has hit {places}. Which does the pixel show?",
            choices,
            choices.index(moment["nearest"]),
            "As t grows with the distance from the eye, the least t wins, whenever it was found.",
        )


def _volume(moment: Moment, run: Run) -> Questions:
    bound, ray, best = moment.get("bound"), moment["ray"], moment["best"]
    shape = bound.shape if bound else moment["node"].box
    name = bound.label if bound else f"box {moment['node'].number}"
    told = _slabs(shape, ray, best) if isinstance(shape, Box) else _passing(shape, ray, best)
    if told:
        hit = f"Its best hit is at {best:.3g}." if best < math.inf else "It has no hit yet."
        yield _ask(
            moment,
            "volume",
            f"The ray through {moment['x'], moment['y']} comes to {name}. "
            f"{told[0]} {hit} What happens?",
            list(_VOLUMES.values()),
            list(_VOLUMES).index(moment.kind),
            told[1],
            marks.box(shape) if isinstance(shape, Box) else marks.sphere(*shape),
        )


def _slabs(box: Box, ray: Ray, best: float) -> tuple[str, str] | None:
    """What to tell of a ray and a box, and the reason afterwards."""
    spans = {}
    for axis, start, pace, low, high in zip("xyz", ray.origin, ray.direction, *box):
        if abs(pace) > 1e-4:
            spans[axis] = sorted(((low - start) / pace, (high - start) / pace))
        elif not low + 0.01 * (high - low) < start < high - 0.01 * (high - low):
            return None
    enter, leave = max(a for a, _ in spans.values()), min(b for _, b in spans.values())
    ends = [(a[0], b[1]) for a, b in permutations(spans.values(), 2)]
    ends += [(enter, best)] * (best < math.inf)
    if leave < ray.near or enter > ray.far or not all(differ(*pair) for pair in ends):
        return None
    found = listed([f"in {axis} from {a:.3g} to {b:.3g}" for axis, (a, b) in spans.items()])
    always = ", and always in the rest" * (len(spans) < 3)
    return (
        f"In terms of t, it is between the walls {found}{always}.",
        f"It is in the box only while it is between all the walls: from the last entry, "
        f"{enter:.3g}, to the first exit, {leave:.3g}" + (", so never." if enter > leave else "."),
    )


def _passing(sphere: Sphere, ray: Ray, best: float) -> tuple[str, str] | None:
    (centre, radius), direction = sphere, ray.direction
    t = (centre - ray.origin).dot(direction) / direction.dot(direction)
    distance = math.dist(ray.at(t), centre)
    is_unclear = t - 1.1 * radius < best < 1.02 * t or not differ(distance, radius)
    if is_unclear or not ray.near < t < ray.far:
        return None
    return (
        f"The radius is {radius:.3g}, and at t = {t:.3g} the ray passes {distance:.3g} from its "
        "centre.",
        "A ray meets a sphere if it passes within the radius. Even then, a nearer hit hides it.",
    )


def _stop(moment: Moment, run: Run) -> Questions:
    """The BSP tree's cells hold their own hits, so it has no such choice."""
    if moment.within("visit") and differ(best := moment["best"], leave := moment["leave"]):
        yield _ask(
            moment,
            "stop",
            f"The best hit is at t = {best:.3g}, and the ray leaves this cell at {leave:.3g}. "
            "Can the search stop?",
            YES_NO,
            moment.kind != "stop",
            "Every later cell begins beyond the hit, so none can hold a nearer one."
            if moment.kind == "stop"
            else "The polygon reaches out of this cell. The next may list one that is hit sooner.",
        )


def _plane(moment: Moment, run: Run) -> Questions:
    node, ray, t, enter, leave = (moment[name] for name in ("node", "ray", "t", "enter", "leave"))
    if not (0 < t < 10 * ray.far and differ(t, enter) and differ(t, leave)):
        return
    is_both = moment.kind == "both sides"
    if moment.within("divide"):
        owner, sides = node.polygons[0], ["the back", "the front"]
        name, plane, first = f"the plane of {owner}", owner.plane, moment["near"] != BEHIND
        mark = marks.front_of(owner)
    else:
        name, plane, sides = node.cut, node.plane, [f"cell {c.number}" for c in node.children]
        first = moment["near" if is_both else "only"] is node.children[1]
        mark = marks.box(node.box)
    start, end = sides if ray.direction.dot(plane.normal) > 0 else sides[::-1]
    when = "within" if is_both else "before" if t < enter else "after"
    yield _ask(
        moment,
        "plane",
        f"The ray is in the next node from t = {enter:.3g} to {leave:.3g}. At {t:.3g} it crosses "
        f"{name}, heading from {start} to {end}. What is searched?",
        [
            *(f"Only {side}" for side in sides),
            *(f"{a.capitalize()}, then {b}" for a, b in permutations(sides)),
        ],
        2 * is_both + first,
        f"The crossing comes {when} the ray's stretch in this node, "
        + ("so both sides count, the nearer first." if is_both else "so that is all on one side."),
        mark,
    )


def _octant(moment: Moment, run: Run) -> Questions:
    node = moment["node"]
    offset = moment["ray"].at(moment["enter"]) - node.box.centre
    if moment["octants"] and min(map(abs, offset)) > 0.013 * (node.box.high.x - node.box.low.x):
        number = int(moment["octants"][0][0].path[-1])
        sides = ("1 for high x", "2 for low y", "4 for low z")
        parts = [side for k, side in enumerate(sides) if number >> k & 1]
        yield _ask(
            moment,
            "octant",
            f"The ray enters {node} at {offset} from its centre. Counting one for high x, two for "
            "low y and four for low z, which octant does it meet first?",
            [str(k) for k in range(8)],
            number,
            f"That point's octant counts {listed(parts) or 'nothing: low x, high y, high z'}.",
            marks.box(node.box),
        )


_BY_KIND = {
    **dict.fromkeys(("hit", "miss"), _hit),
    **dict.fromkeys(_VOLUMES, _volume),
    **dict.fromkeys(("stop", "beyond"), _stop),
    **dict.fromkeys(("both sides", "one side"), _plane),
    "paint": _nearest,
    "octants": _octant,
}
