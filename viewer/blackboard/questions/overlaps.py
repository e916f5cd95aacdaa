"""Questions on the methods that compare pairs: the depth sort, clipping and hidden lines."""

import math
from collections.abc import Sequence
from itertools import pairwise

from viewer.blackboard.questions import marks
from viewer.blackboard.questions.question import YES_NO, Questions, depth_digits, one_of
from viewer.blackboard.run import Run
from viewer.text import listed
from viewer.textbook import depth_sort as newell
from viewer.textbook.geometry import Point, Polygon
from viewer.textbook.hidden_line import HAIR, Spans, is_over, length
from viewer.tracing.replay import Moment

_MARGIN = 0.013  # of the picture's width: outlines that come nearer cannot be told from touching
_TOUCHING = 1e-6  # in depth
_MOST_CORNERS = 6
_AXES = (Point(1, 0, 0), Point(0, 1, 0))
_CLIPPINGS = {
    "outside": (0, "Their outlines are apart, so their depths do not matter."),
    "in front": (1, "The dots are the extremes of the overlap, and at neither is {0} behind."),
    "cut": (2, "{1} is the nearer all over the overlap, but {0} reaches beyond its outline."),
    "pierce": (2, "Each is the nearer at one dot, so they pass through each other in between."),
    "hidden": (3, "At neither dot is {0} in front, and the outline of {1} holds all of it."),
}


def depth_sort(moment: Moment, run: Run) -> Questions:
    if moment.kind in ("passed", "failed"):
        yield from _newell_test(moment, run)
    elif moment.kind in ("swap", "cut"):
        s, t = moment["s"], moment["t"]
        was_moved, can_go = moment.get("cycle", False), newell.lies_behind(t, s)
        yield one_of(
            moment,
            "four noes",
            f"{s} may hide {t}. With their roles exchanged, {'one' if can_go else 'neither'} of "
            f"tests 2 and 3 passes. {t} has {'already' if was_moved else 'not'} been moved to the "
            "head. What happens?",
            (f"Paint {s}", f"Move {t} to the head", "Cut a polygon in two"),
            1 if moment.kind == "swap" else 2,
            "A polygon is moved only if it cannot hide the head, and only once. Otherwise a cut "
            "is the way on.",
            marks.second_polygon(t),
            marks.polygon(s),
            focus=run.diagram.focus(moment),
        )


def _newell_test(moment: Moment, run: Run) -> Questions:
    s, t, number, passed = moment["s"], moment["t"], moment["number"], moment.kind == "passed"
    numbers = ""
    if number in (1, 4):
        gap = _gap(s, t, _AXES if number == 1 else _across_edges(s, t))
        if abs(gap) < _margin(run) or not _is_framed(run, *s.corners, *t.corners):
            return
        shapes = "rectangles" if number == 1 else "outlines"
        reason = f"A straight line parts the {shapes}." if passed else f"The {shapes} overlap."
    else:
        own, other, sign = (s, t, 1) if number == 2 else (t, s, -1)
        pairs = [(z, other.depth_at(x, y)) for x, y, z in own.corners]
        worst = min(pairs, key=lambda pair: sign * (pair[0] - pair[1]))
        if len(pairs) > _MOST_CORNERS or not (digits := depth_digits(worst[0] - worst[1])):
            return
        depths, planes = (listed([f"{z:.{digits}f}" for z in side]) for side in zip(*pairs))
        numbers = f" The corners of {own} have depths {depths}; there the plane has {planes}."
        reason = (
            f"No corner may be {'nearer' if number == 2 else 'farther'} than the plane. The "
            f"worst has {worst[0]:.{digits}f} against {worst[1]:.{digits}f}."
        )
    yield one_of(
        moment,
        f"test {number}",
        moment["asked"] + numbers,
        YES_NO,
        not passed,
        reason,
        marks.second_polygon(t),
        marks.polygon(s),
        focus=run.diagram.focus(moment),
    )


def object_space(moment: Moment, run: Run) -> Questions:
    if moment.kind not in _CLIPPINGS:
        return
    piece, cutter, kind = moment["piece"], moment["cutter"], moment.kind
    if abs(_gap(piece, cutter, _across_edges(piece, cutter))) < _margin(run):
        return
    beyond = sum(part.area for part in moment["outside"])
    if kind == "cut" and beyond < (4 * _margin(run)) ** 2:
        return
    corners = (piece if kind == "outside" else moment["inside"]).corners
    corners = sorted(corners, key=lambda c: round(c.z - cutter.depth_at(c.x, c.y), 9))
    dots, (right, reason) = [corners[0], corners[-1]], _CLIPPINGS[kind]
    if _is_framed(run, *piece.corners) and (depths := _at_dots(piece.name, dots, cutter)):
        yield one_of(
            moment,
            "clip",
            f"{depths} How much of {piece} does {cutter} hide?",
            ("None: they do not overlap", "None, though they overlap", "A part", "All"),
            right,
            reason.format(piece, cutter),
            marks.second_polygon(cutter),
            marks.polygon(piece),
            marks.numbered_dots(dots),
            focus=piece,
        )


def hidden_line(moment: Moment, run: Run) -> Questions:
    if moment.kind not in ("cut", "clear"):
        return
    edge, line, cutter, before = (moment[name] for name in ("edge", "line", "cutter", "before"))
    margin, pixels = _margin(run), math.hypot(*line.direction[:2])
    overlaps = (
        (max(a, start), min(b, stop))
        for start, stop in pairwise(moment["marks"])
        if is_over(cutter, line.at((start + stop) / 2))
        for a, b in before
    )
    over: Spans = []
    for a, b in (span for span in overlaps if span[1] - span[0] > HAIR):
        over.append((over.pop()[0] if over and a - over[-1][1] < HAIR else a, b))
    left = length(moment["visible"])
    if any(
        share > HAIR and share * pixels < 3 * margin
        for share in (length(over), moment["lost"], left)
    ):
        return
    points = [line.at(a + (b - a) * (k + 0.5) / 12) for a, b in before for k in range(12)]
    if sum(outline_distance(cutter, p.x, p.y) < margin for p in points) > len(points) / 3:
        return
    dots = [line.at((over or before)[0][0]), line.at((over or before)[-1][1])]
    gaps = [z - cutter.depth_at(x, y) for x, y, z in dots]
    pierces = min(gaps) < -_TOUCHING and max(gaps) > _TOUCHING
    if (len(over) <= 1 or not pierces) and (depths := _at_dots(edge.name, dots, cutter)):
        right = 0 if moment.kind == "clear" else 3 if not left else 2 if pierces else 1
        where = ("nowhere", "as far as the outline", "on one side of the plane", "everywhere")[
            right
        ]
        yield one_of(
            moment,
            "edge",
            f"{depths} How much of what is left of {edge} does {cutter} hide?",
            ("None", "A part, up to its outline", f"A part: {edge} passes through it", "All"),
            right,
            f"To be hidden, a point must be both within the outline of {cutter} and farther than "
            f"its plane. Here that holds {where}.",
            marks.second_polygon(cutter),
            marks.stretches([(line.at(a), line.at(b)) for a, b in before]),
            marks.numbered_dots(dots),
            focus=run.diagram.focus(moment),
        )


def outline_distance(flat: Polygon, x: float, y: float) -> float:
    """From a point of the screen to the nearest edge."""
    distances = []
    for _, a, b in flat.edges:
        dx, dy = b.x - a.x, b.y - a.y
        share = min(max(((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy or 1), 0), 1)
        distances.append(math.dist((x, y), a.towards(b, share)[:2]))
    return min(distances)


def _at_dots(name: str, dots: Sequence[Point], cutter: Polygon) -> str:
    """Their depths against the cutter's plane, if those are plain. One dot may lie in it."""
    pairs = [(z, cutter.depth_at(x, y)) for x, y, z in dots]
    gaps = [own - its for own, its in pairs if abs(own - its) > _TOUCHING]
    if not (gaps and (digits := depth_digits(*gaps))):
        return ""
    own, its = (listed([f"{z + _TOUCHING * 7:.{digits}f}" for z in side]) for side in zip(*pairs))
    return f"At dots 1 and 2, {name} has depths {own}, and the plane of {cutter} has {its}."


def _gap(s: Polygon, t: Polygon, directions: Sequence[Point]) -> float:
    """The widest gap between them along any of the directions; below 0 if all overlap."""
    gaps = []
    for direction in directions:
        if size := math.hypot(*direction):
            a, b = ([direction.dot(c) / size for c in polygon.corners] for polygon in (s, t))
            gaps.append(max(min(b) - max(a), min(a) - max(b)))
    return max(gaps)


def _across_edges(s: Polygon, t: Polygon) -> list[Point]:
    return [Point(b.y - a.y, a.x - b.x, 0) for _, a, b in s.edges + t.edges]


def _margin(run: Run) -> float:
    return _MARGIN * run.problem.camera.width


def _is_framed(run: Run, *points: Point) -> bool:
    """What lies far outside the picture cannot be judged from it."""
    width, height = run.problem.size
    return all(-1.3 < x < width + 0.3 and -1.3 < y < height + 0.3 for x, y, _ in points)
