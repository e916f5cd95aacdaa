"""Back-face removal on a solid of six triangles, one of which the sign of N's z would misjudge."""

import math
from functools import partial
from itertools import combinations
from typing import NamedTuple

from viewer.blackboard.shapes import XY, Rect
from viewer.blackboard.sheet import Sheet
from viewer.exercises.worksheets import drawing, plane
from viewer.exercises.worksheets.dice import Dice
from viewer.exercises.worksheets.scenes import SceneFile
from viewer.exercises.worksheets.worksheet import (
    Drawing,
    Question,
    Worksheet,
    coordinates,
    listed,
    number,
)
from viewer.textbook.geometry import Point
from viewer.tracing.replay import Replay

_EYE, _LABELS = Point(0, 0, 5), "ABCDE"
_LEAST_COSINE = 0.16  # between N and V, so that no face is nearly edge-on
_UNIT = 420  # a multiple of every distance from the eye, so that projecting is exact
_SIDE = 300  # of the figure
_RULES = (
    "The axes are right-handed. Each face lists its corners anticlockwise as seen from outside.",
    "For a face with corners a, b, c in that order, N = (b − a) × (c − a) and V = eye − a. "
    "Do not scale either.",
    "(p, q, r) × (u, v, w) = (qw − rv, ru − pw, pv − qu).",
    "A face is kept if N · V > 0, and culled otherwise.",
)


class Face(NamedTuple):
    name: str
    corners: str
    normal: Point
    view: Point
    dot: int
    kept: bool


def attempt(dice: Dice) -> Worksheet | None:
    points = [Point(dice.whole(-3, 3), dice.whole(-3, 3), dice.whole(-2, 2)) for _ in _LABELS]
    spots = _projected(points)
    if not (_is_legible(spots) and (hull := _hull(points))):
        return None
    solid = {"name": "solid", "vertices": points, "faces": hull, "labels": list(_LABELS)}
    reach = max(max(0.75 * abs(x), abs(y)) for x, y in spots) / _UNIT
    fov = round(math.degrees(2 * math.atan(reach))) + 8
    camera = {"eye": _EYE, "target": [0, 0, 0], "fov": fov, "near": 1, "far": 9}
    scene = SceneFile("backface", dice.seed, (32, 24), camera, [solid])
    faces = [
        Face(
            moment["polygon"].name,
            "".join(_LABELS[corner] for corner in corners),
            Point(*map(round, moment["normal"])),
            Point(*map(round, moment["view"])),
            round(moment["dot"]),
            moment.kind == "front",
        )
        for corners, moment in zip(hull, Replay(scene.problem()))
    ]
    edges = ["".join(pair) for pair in combinations(_LABELS, 2)]
    beside = {edge: [face for face in faces if set(edge) < set(face.corners)] for edge in edges}
    shown = {edge: any(face.kept for face in two) for edge, two in beside.items() if two}
    misjudged = [face for face in faces if (face.normal.z > 0) != face.kept]
    if len(misjudged) != 1 or all(shown.values()) or not all(map(_is_clear, faces)):
        return None
    corners = [(label, *map(number, point)) for label, point in zip(_LABELS, points)]
    return Worksheet(
        "backface",
        dice.seed,
        scene.text,
        Drawing(_SIDE, partial(_draw_solid, dict(zip(_LABELS, spots)), shown)),
        400,
        f"A convex solid has five corners and six faces. The eye is at {coordinates(_EYE)} and "
        "looks at the origin, in perspective. The figure is its view, with x to the right, y up "
        "and every edge drawn.",
        drawing.data_table(("corner", "x", "y", "z"), (1, 1, 1, 1), corners),
        _RULES,
        _questions(
            faces,
            [edge for edge in shown if not shown[edge]],
            misjudged[0],
            _example(faces[0], points),
        ),
        "It shows the same N, V and products.",
    )


def _example(face: Face, points: list[Point]) -> str:
    a, b, c = (points[_LABELS.index(label)] for label in face.corners)
    normal, view = coordinates(face.normal), coordinates(face.view)
    terms = " + ".join(f"({number(n * v)})" for n, v in zip(face.normal, face.view))
    return (
        f"For {face.name}: N = {coordinates(b - a)} × {coordinates(c - a)} = {normal}. V = "
        f"{coordinates(_EYE)} − {coordinates(a)} = {view}. N · V = {terms} = {number(face.dot)}."
    )


def _questions(
    faces: list[Face], hidden: list[str], misjudged: Face, example: str
) -> list[Question]:
    rows = [
        (
            name,
            listed(corners),
            coordinates(n),
            coordinates(v),
            number(dot),
            "kept" if kept else "culled",
        )
        for name, corners, n, v, dot, kept in faces
    ]
    header = ("face", "corners", "N", "V", "N · V", "kept or culled")
    return [
        Question(
            "Find N, V and N · V for each face, and say whether it is kept or culled.",
            {
                f.name: {"normal": f.normal, "view": f.view, "dot": f.dot, "kept": f.kept}
                for f in faces
            },
            drawing.table(header, (1, 1.5, 3, 3, 1.5, 2), rows, given=2, pitch=44),
            example,
        ),
        Question(
            "Which edges are hidden? Name each by its two corners.",
            hidden,
            drawing.answer_line(listed(hidden)),
            "An edge of a convex solid is hidden if both of its faces are culled. The figure has "
            "those edges dashed.",
        ),
        Question(
            "A short cut keeps a face if the z of its N is above 0. Which face does that get "
            "wrong, and why?",
            misjudged.name,
            drawing.answer_line(misjudged.name),
            f"Its N has z = {number(misjudged.normal.z)}, but N · V = {number(misjudged.dot)}. The "
            "short cut takes V to be (0, 0, 1) for every face, which holds only in a parallel "
            "projection.",
        ),
    ]


def _hull(points: list[Point]) -> list[tuple[int, int, int]]:
    """Six triangles that face outwards, or none if the points make no such solid."""
    faces = []
    for i, j, k in combinations(range(len(points)), 3):
        normal = (points[j] - points[i]).cross(points[k] - points[i])
        heights = [normal.dot(p - points[i]) for n, p in enumerate(points) if n not in (i, j, k)]
        if 0 in heights:
            return []
        if heights[0] * heights[1] > 0:
            faces.append((i, j, k) if heights[0] < 0 else (i, k, j))
    return faces if len(faces) == 6 else []


def _is_clear(face: Face) -> bool:
    lengths = face.normal.dot(face.normal) * face.view.dot(face.view)
    is_small = max(map(abs, face.normal)) <= 20
    return is_small and face.normal.z != 0 and face.dot**2 > _LEAST_COSINE * _LEAST_COSINE * lengths


def _projected(points: list[Point]) -> list[plane.Spot]:
    return [(int(_UNIT * x // (_EYE.z - z)), int(-_UNIT * y // (_EYE.z - z))) for x, y, z in points]


def _is_legible(spots: list[plane.Spot]) -> bool:
    margin = max(max(axis) - min(axis) for axis in zip(*spots)) / 12
    return len(set(spots)) == len(spots) and all(
        plane.clear_of((a, b), spot, margin)
        for a, b in combinations(spots, 2)
        for spot in spots
        if spot not in (a, b)
    )


def _draw_solid(
    spots: dict[str, plane.Spot], shown: dict[str, bool], sheet: Sheet, rect: Rect, solved: bool
) -> None:
    xs, ys = zip(*spots.values())
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    frame = rect.inset(26).fitted(width / height)
    scale = frame.width / width
    places: dict[str, XY] = {
        label: (frame.x + (x - min(xs)) * scale, frame.y + (y - min(ys)) * scale)
        for label, (x, y) in spots.items()
    }
    for edge, is_shown in shown.items():
        ends, thickness = [places[end] for end in edge], 2.4 if solved and is_shown else 1.2
        sheet.line(ends, drawing.BLACK, thickness, dashed=solved and not is_shown)
    for label, place in places.items():
        others = [places[edge.replace(label, "")] for edge in shown if label in edge]
        sheet.dot(place, drawing.BLACK)
        drawing.tag(sheet, drawing.in_widest_gap(place, others, 16), label)
