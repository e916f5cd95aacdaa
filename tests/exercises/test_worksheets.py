"""Each key against the tuned methods, which get nothing but the text of the sheet's scene file."""

import json
import re
import tomllib
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import viewer
from viewer.blackboard.shapes import Text
from viewer.exercises.worksheets import pages
from viewer.exercises.worksheets.catalogue import ATTEMPTS, make_worksheet
from viewer.scene.scenefile.reading import Reader

SEEDS = range(100)
sheet_of = cache(make_worksheet)


class Sheet:
    def __init__(self, method, seed):
        self.worksheet = sheet_of(method, seed)
        self.answers = json.loads(json.dumps([q.answer for q in self.worksheet.questions]))
        self.objects = tomllib.loads(self.worksheet.scene)["object"]
        self.names = [each["name"] for each in self.objects]
        self.scene = self.with_objects(range(len(self.objects)))

    def with_objects(self, numbers):
        head, *objects = self.worksheet.scene.split("[[object]]")
        text = "[[object]]".join([head, *(objects[number] for number in numbers)])
        return Reader().contents(text.encode(), Path("sheet.toml"))

    def named(self, face):
        return np.array([*self.names, None])[face].tolist()

    def coverage(self, size):
        alone = (self.with_objects([number]) for number in range(len(self.objects)))
        return [viewer.render(scene, size=size).face == 0 for scene in alone]


def check_backface(sheet):
    faces, hidden, misjudged = sheet.answers
    (solid,), camera = sheet.objects, sheet.scene.setup.camera

    def drawn(camera):
        frame = viewer.render(sheet.scene, camera, size=(320, 240))
        return {f"P{face + 1}" for face in np.unique(frame.face) if face >= 0}

    kept = drawn(camera)
    assert kept == {name for name, face in faces.items() if face["kept"]}
    assert kept ^ drawn(replace(camera, orthographic=True)) == {misjudged}
    edges = {True: set(), False: set()}
    for (name, face), corners in zip(faces.items(), solid["faces"], strict=True):
        a, b, c = np.array(solid["vertices"])[corners]
        normal, view = np.cross(b - a, c - a), camera.eye - a
        assert (face["normal"], face["view"], face["dot"]) == (
            list(normal),
            list(view),
            normal @ view,
        )
        assert abs(normal @ view) > 0.15 * np.linalg.norm(normal) * np.linalg.norm(view)
        edges[name in kept] |= {
            "ABCDE"[i] + "ABCDE"[j] for i, j in combinations(sorted(corners), 2)
        }
    assert hidden and set(hidden) == edges[False] - edges[True]


def check_zbuffer(sheet):
    tests, final, counts = sheet.answers
    frame = viewer.render(sheet.scene, size=(6, 5))
    assert sheet.named(frame.face) == final["polygons"]
    assert 100 * frame.depth == pytest.approx(np.array(final["depths"]), abs=0.05)
    assert frame.counters["writes"] == counts["passes"]
    backwards = viewer.render(sheet.with_objects([2, 1, 0]), size=(6, 5))
    assert backwards.counters["writes"] == counts["passes_reversed"] != counts["passes"]
    for number, name in enumerate(sheet.names):
        alone = viewer.render(sheet.with_objects([number]), size=(6, 5))
        so_far = viewer.render(sheet.with_objects(range(number + 1)), size=(6, 5))
        assert tests[name] == [
            {
                "pixel": [x, y],
                "depth": round(100 * alone.depth[y, x]),
                "passed": so_far.face[y, x] == number,
            }
            for y, x in np.argwhere(alone.face == 0)
        ]
    pairs = combinations([test for own in tests.values() for test in own], 2)
    assert min(abs(a["depth"] - b["depth"]) for a, b in pairs if a["pixel"] == b["pixel"]) >= 3


def check_scanline(sheet):
    table, lines, shown = sheet.answers
    picture = sheet.named(viewer.render(sheet.scene, size=(16, 12)).face)
    both = np.logical_and(*sheet.coverage((16, 12)))
    at = {k: (x, -y) for o in sheet.objects for k, (x, y, _) in zip(o["labels"], o["polygon"])}
    ends = {name: sorted((at[name[0]], at[name[1]]), key=lambda p: p[1]) for name in table}
    assert len(table) == 7 and len(lines) == 3
    for name, ((x0, y0), (x1, y1)) in ends.items():
        assert table[name] == {"first": y0, "last": y1 - 1, "dx": str(Fraction(x1 - x0, y1 - y0))}
    for key, line in lines.items():
        y = int(key)
        assert shown[key] == picture[y]
        assert line["compared"] == np.flatnonzero(both[y]).tolist()
        xs = {
            n: np.interp(y + 0.5, (a[1], b[1]), (a[0], b[0]))
            for n, (a, b) in ends.items()
            if a[1] <= y < b[1]
        }
        assert line["active"] == sorted(xs, key=xs.get)
        assert min(np.diff(sorted(xs.values()))) > 0.7
        assert min(abs(x % 1 - 0.5) for x in xs.values()) > 0.18
    assert {shown[y][x] for y, line in lines.items() for x in line["compared"]} == {"S1", "S2"}


def check_warnock(sheet):
    first, second, leaves = sheet.answers
    fine = 16  # samples along a pixel's side
    coverage = dict(zip(sheet.names, sheet.coverage((16 * fine,) * 2)))
    picture = viewer.render(sheet.scene, size=(16 * fine,) * 2).face
    for answer in first + second + leaves:
        left, top, right, bottom = (fine * side for side in answer["area"])
        classes = {}
        for name, covered in coverage.items():
            part = covered[top:bottom, left:right]
            cases = {"outside": 0, "surrounding": part.size, "inside": covered.sum()}
            classes[name] = next((c for c, n in cases.items() if part.sum() == n), "overlapping")
        assert answer.get("classes", classes) == classes
        present = [name for name in classes if classes[name] != "outside"]
        seen = sheet.named(np.unique(picture[top:bottom, left:right]))
        if len(present) < 2:
            expected = ("single", *present) if present else ("empty", None)
        else:
            expected = ("hides", *seen) if len(seen) == 1 else ("divide", None)
        assert (answer["verdict"], answer["shows"]) == expected
    verdicts = [leaf["verdict"] for leaf in leaves]
    assert set(verdicts) == {"empty", "single", "hides", "divide"}
    assert len({kind for each in first + second for kind in each["classes"].values()}) == 4
    assert sum((leaf["area"][2] - leaf["area"][0]) ** 2 for leaf in leaves) == 16 * 16


def painted(order, ends, origins, directions):
    """For each ray in the plan, the last wall of the order that it meets."""
    shown = np.full(len(origins), None)
    for name in order:
        a, b = np.array(ends[name], float)
        (x, z), (dx, dz), (ex, ez) = (a - origins).T, directions.T, b - a
        with np.errstate(all="ignore"):
            t, share = np.array([x * ez - z * ex, x * dz - z * dx]) / (dx * ez - dz * ex)
        shown[(t > 0) & (share > 0) & (share < 1)] = name[0]
    return shown


def check_depth_sort(sheet):
    comparisons, pieces, order = sheet.answers
    ends = {o["name"]: [(x, -z) for x, _, z in o["polygon"][:2]] for o in sheet.objects} | pieces
    frame = viewer.render(sheet.scene, size=(64, 48), grid=False)
    origins = np.array([((column + 0.5) / 4, 0) for column in range(64)])
    assert painted(order, ends, origins, np.array([(0, 1)])).tolist() == sheet.named(frame.face[40])
    assert sorted(filter(None, (each["action"] for each in comparisons))) == ["cut", "move"]
    assert (frame.counters["splits"], frame.counters["painted"]) == (1, len(order))
    (cut,) = (each for each in comparisons if each["action"] == "cut")
    xs, zs = zip(*ends[cut["t"]])
    heights = [sum(z - np.polyval(np.polyfit(xs, zs, 1), x) for x, z in p) for p in pieces.values()]
    assert list(pieces) == [cut["s"] + "1", cut["s"] + "2"] and heights[0] > 0 > heights[1]


def check_bsp(sheet):
    lists, tree, *orders = sheet.answers

    def nodes(node):
        return [node, *nodes(node["back"]), *nodes(node["front"])] if node else []

    def levels(node):
        return 1 + max(levels(node["back"]), levels(node["front"])) if node else 0

    ends = {node["wall"]: node["ends"] for node in nodes(tree)}
    for side in ("back", "front"):
        assert {name[0] for name in lists[side]} == {node["wall"][0] for node in nodes(tree[side])}
    own = sheet.scene.setup.camera
    second = tuple(map(int, re.search(r"--eye (\S+)", sheet.worksheet.on_blackboard)[1].split(",")))
    for eye, order in zip((own.eye, second), orders, strict=True):
        frame = viewer.render(sheet.scene, replace(own, eye=eye, fov=90), size=(303, 101))
        counters = frame.counters
        assert (counters["nodes"], counters["levels"]) == (len(ends), levels(tree))
        assert counters["splits"] == len(order) - 5 > 0
        start = np.array([eye[0], -eye[2]])
        ahead = np.array([own.target[0], -own.target[2]]) - start
        either = []  # a ray through a wall's very end may count or not
        for shift in (-0.02, 0.02):
            rays = ahead + np.outer((np.arange(303) - 151 + shift) / 50.5, (ahead[1], -ahead[0]))
            either.append(
                painted(order, ends, np.tile(start, (303, 1)), rays) == sheet.named(frame.face[50])
            )
        assert np.logical_or(*either).all()


@pytest.mark.parametrize("method", ATTEMPTS)
def test_a_hundred_keys_agree_with_the_tuned_methods(method):
    check = globals()[f"check_{method.replace('-', '_')}"]
    for seed in SEEDS:
        print("seed", seed)
        check(Sheet(method, seed))
    assert len({sheet_of(method, seed).scene.split("[[object]]", 1)[1] for seed in SEEDS}) == 100


@pytest.mark.parametrize("method", ATTEMPTS)
def test_no_text_is_cut_short_or_overprinted_and_all_fits_a_letter_page(method):
    for seed in SEEDS[:25]:
        for solved in (False, True):
            shapes = pages.page(sheet_of(method, seed), solved)
            texts = [shape for shape in shapes if isinstance(shape, Text)]
            assert not [text for text in texts if "…" in text.text]
            boxes = [(text.text, text.box.inset(0.5, 1.5)) for text in texts]
            assert not [(seed, s, t) for (s, a), (t, b) in combinations(boxes, 2) if a.overlap(b)]
            for shape in shapes:
                points = shape.box.corners if isinstance(shape, Text) else shape.points
                assert all(pages.CONTENT.inset(-2).holds(*point) for point in points), (seed, shape)
                assert len(set(shape.color)) == 1
    assert (pages.CONTENT.bottom + 2) * pages.UNIT_MM < 279.4 - 6.35


def test_no_name_of_a_corner_touches_a_pixels_centre():
    for seed in SEEDS:
        shapes = pages.page(sheet_of("scanline", seed), False)
        names = [s.box for s in shapes if isinstance(s, Text) and s.text in set("ABCDEFG")]
        dots = [np.mean(s.points, axis=0) for s in shapes if len(getattr(s, "points", ())) == 12]
        assert len(dots) == 48
        assert not any(name.inset(-1, 0).holds(*dot) for name in names for dot in dots), seed


def test_warnock_on_the_blackboards_finer_grid_classes_the_areas_as_the_key_does():
    for seed in SEEDS[:5]:
        sheet = Sheet("warnock", seed)
        states = (step.state for step in viewer.trace(sheet.scene, size=(16, 16)).steps)
        classes = {tuple(state["area"]): state["classes"] for state in states}
        for answer in sheet.answers[0] + sheet.answers[1]:
            assert (
                dict.fromkeys("ABC", "outside") | classes[tuple(answer["area"])]
                == answer["classes"]
            )
