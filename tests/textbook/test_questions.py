"""Predict's answers are right, and can be worked out from what the question says."""

import re
from functools import cache

import numpy as np
import pytest

import viewer
from tests.oracle import Oracle
from tests.scenes import OUTSIDE, random_triangles, soup
from viewer.blackboard.questions.selection import candidates
from viewer.blackboard.run import Run, usual_pixels
from viewer.blackboard.themes import THEMES
from viewer.tracing.catalogue import ENTRIES
from viewer.tracing.problem import make_problem

PARALLEL = viewer.Camera(OUTSIDE.eye, OUTSIDE.target, orthographic=True)
CASTERS = [name for name in ENTRIES if name.startswith("raycast")]


def carry_on():
    pass


def run_of(method, scene=None, camera=None, theme="dark", **options):
    scene = scene or viewer.load(ENTRIES[method].lesson)
    size = usual_pixels(scene, ENTRIES[method])
    return Run(make_problem(scene, camera, method, size, options), THEMES[theme], carry_on)


@cache
def seeded(method, **options):
    """Runs on piercing triangles, each with all that could be asked about it."""
    runs = [
        run_of(method, random_triangles(seed, 6, 1.1), (OUTSIDE, PARALLEL)[seed % 2], **options)
        for seed in range(2 if method == "octree" else 8)
    ]
    return [(run, list(candidates(run, carry_on))) for run in runs]


def asked(method, topic, **options):
    """Each question with its step, which only says what the question is about."""
    count = 0
    for run, questions in seeded(method, **options):
        for question in (q for q in questions if q.topic.startswith(topic)):
            count += 1
            yield question, run.moment(question.step, carry_on), run
    assert count >= 3


def numbers(text):
    return [float(n) for n in re.findall(r"(?<![\w.])[-+]?\d+\.?\d*(?:e[-+]\d+)?", text)]


@cache
def embree(run, faces):
    """Which of these faces each pixel shows, when there are no others."""
    problem, camera = run.problem, run.problem.camera
    view = problem.view
    view = viewer.Camera(
        view.eye, view.target, orthographic=view.orthographic, near=camera.near, far=camera.far
    )
    found = Oracle(soup(problem.scene.triangles()[list(faces)]), view, problem.size).face
    return np.where(found < 0, -1, np.array(faces)[found])


def heights(points, triangle):
    a, b, c = triangle
    normal = np.cross(b - a, c - a)
    return (np.array(points) - a) @ normal / np.linalg.norm(normal)


def eye_of(run):
    view = run.problem.view
    return np.array(view.eye) + 1e6 * view.orthographic * np.subtract(view.eye, view.target)


def plane_depths(flat, points):
    corners = np.array(flat.corners)
    fit = np.linalg.lstsq(np.c_[corners[:, :2], np.ones(len(corners))], corners[:, 2])[0]
    return np.c_[points[:, :2], np.ones(len(points))] @ fit


def within(flat, points):
    """For convex outlines."""
    a = np.array(flat.corners)[:, None, :2]
    side, to = np.roll(a, -1, axis=0) - a, points[None, :, :2] - a
    turns = side[..., 0] * to[..., 1] - side[..., 1] * to[..., 0]
    return (turns >= 0).all(0) | (turns <= 0).all(0)


@cache
def weights(corners):
    return np.random.default_rng(0).dirichlet([0.4] * corners, 20_000)


def samples_of(flat):
    corners = np.array(flat.corners)
    return weights(len(corners)) @ corners


@pytest.mark.parametrize("method", ["zbuffer", "scanline-z", "zbuffer-hier"])
def test_a_depth_passes_if_embree_sees_it_before_the_earlier_polygons(method):
    for question, moment, run in asked(method, "depth test"):
        order, face = (
            [p.face for p in moment.get("queue", run.problem.polygons)],
            moment["polygon"].face,
        )
        shown = embree(run, tuple(order[: order.index(face) + 1]))[moment["y"], moment["x"]]
        assert (question.answer == ["Yes"]) == (shown == face)
        _, _, *depth, stored = numbers(question.text)
        assert (sum(depth) < stored) == (shown == face) and abs(sum(depth) - stored) > 9e-4


def test_a_cell_is_skipped_if_every_pixel_under_it_is_nearer():
    for question, moment, _ in asked("zbuffer-hier", "pyramid"):
        cell, level = (moment["x"], moment["y"]), moment["level"]
        buffer = moment["pyramid"][0]
        under = [z for (x, y), z in buffer.items() if (x >> level, y >> level) == cell]
        begins, *depths = numbers(question.text)
        is_hidden = max(under) < min(corner.z for corner in moment["polygon"].corners)
        assert question.answer[0].startswith("Skip") == is_hidden == (begins > max(depths))


def test_an_edge_is_active_if_its_ends_are_on_both_sides_of_the_line():
    for question, moment, _ in asked("scanline", "active edges"):
        ends = [sorted((edge.start.y, edge.end.y)) for _, _, edge in question.choices]
        assert question.right == {k for k, (a, b) in enumerate(ends) if a < moment["y"] < b}


def test_a_span_shows_what_embree_sees_at_its_ends():
    for question, moment, run in asked("scanline", "span"):
        row, span = embree(run, tuple(range(6)))[moment["y"]], moment["span"]
        ends = {row[span[0]], row[span[-1]]}
        assert question.answer == [
            f"P{min(ends) + 1}" if len(ends) == 1 else "More than one: split it"
        ]
        assert len(set(np.reshape(numbers(question.text), (-1, 2)).argmin(0))) == len(ends)


def test_a_fragments_fate_follows_from_its_description():
    questions = [q for _, found in seeded("abuffer") for q in found]
    fates = set()
    for question in [*questions, *candidates(run_of("abuffer"), carry_on)]:
        if question.topic == "blend":
            assert question.right == {np.argmin(numbers(question.text))}
            continue
        found = re.findall(r"depth ([\d.]+), (\w+), (\w+)", question.text)
        *held, (depth, solid) = [(float(z), rest == ["opaque", "all"]) for z, *rest in found]
        nearer = [is_solid for z, is_solid in held if z < depth]
        fates.add(fate := "Drop" if any(nearer) else "Keep" if solid and not nearer else "Link")
        assert question.answer[0].startswith(fate)
    assert len(fates) == 3


def samples_in(area):
    left, top, right, bottom = np.subtract(area, 0.5)
    return np.mgrid[left:right:200j, top:bottom:200j].reshape(2, -1).T


def test_classes_agree_with_sampling_the_area():
    for question, moment, _ in every(asked("warnock", "class"), 7):
        (polygon,) = (p for p in moment["polygons"] if f"of {p} there" in question.text)
        points = samples_in(moment["area"])
        covered, corners = within(polygon, points), np.array(polygon.corners)[:, :2]
        inside = ((points.min(0) < corners) & (corners < points.max(0))).all()
        partly = "Inside" if inside else "Overlapping" if covered.any() else "Outside"
        assert question.answer == ["Surrounding" if covered.all() else partly]


def every(items, stride):
    return (item for number, item in enumerate(items) if number % stride == 0)


def test_an_area_that_stops_shows_one_polygon_at_most():
    for question, moment, run in asked("warnock", "area"):
        left, top, right, bottom = moment["area"]
        seen = set(embree(run, tuple(range(6)))[top:bottom, left:right].flat)
        assert {
            "All are outside": seen == {-1},
            "Only one is not outside": len(seen - {-1}) <= 1,
            "A surrounder hides the rest": len(seen) == 1 and -1 not in seen,
            "It is one pixel": right - left == bottom - top == 1,
            "It does not: divide": (right - left) * (bottom - top) > 1,
        }[question.answer[0]]


def test_a_cell_is_skipped_if_earlier_steps_took_its_pixels():
    for question, moment, _ in asked("octree", "visit"):
        free = set(moment["covered"]) - (set(moment.picture.shown) - moment.picture.fresh)
        verb = "Skip" if not free else "Open" if "mixed" in question.text else "Paint"
        assert question.answer[0].startswith(verb)


def test_the_first_octant_is_the_nearer_to_the_eye():
    for question, moment, run in asked("octree", "octant order"):
        octants = [moment["cell"].octants[int(choice.label[-1])] for choice in question.choices]
        distances = [np.linalg.norm(eye_of(run) - octant.box.centre) for octant in octants]
        assert question.right == {np.argmin(distances)}


def test_a_polygon_is_painted_if_the_tuned_method_does_not_cull_it():
    for question, moment, run in asked("backface", "facing"):
        alone = soup([moment["polygon"].corners])
        frame = viewer.render(alone, run.problem.view, method="backface", size=(160, 120))
        normal, view = np.reshape(numbers(question.text), (2, 3))
        assert (question.answer == ["Painted"]) == (frame.face >= 0).any() == (normal @ view > 0)


@pytest.mark.parametrize(
    "key, of", [("farthest", np.max), ("centre", np.mean), ("nearest", np.min)]
)
def test_the_painter_takes_the_greatest_depth(key, of):
    for question, _, run in asked("painter", "painted next", key=key):
        ahead = np.subtract(run.problem.view.target, run.problem.view.eye)
        depths = [of(np.array(choice.polygon.corners) @ ahead) for choice in question.choices]
        assert question.right == {np.argmax(depths)}


def test_sides_of_a_plane_agree_with_determinants():
    for question, moment, run in asked("bsp", "side"):
        found = heights(
            moment["polygon"].corners, run.problem.scene.triangles()[moment["root"].face]
        )
        front, back = found.max() > 1e-5, found.min() < -1e-5
        assert question.answer == [
            "Both: it is cut" if front and back else "In front" if front else "Behind"
        ]
    for question, moment, run in asked("bsp", "eye"):
        height = heights(eye_of(run), run.problem.scene.triangles()[moment["node"].root.face])
        assert question.answer == ["Its back side" if height > 0 else "Its front side"]


def test_what_the_bsp_tree_paints_next_hides_nothing_that_waits():
    for question, _, run in asked("bsp", "painted next"):
        flats = [run.problem.camera.project(choice.polygon) for choice in question.choices]
        first = flats.pop(min(question.right))
        for other in (flat for flat in flats if flat.corners and first.corners):
            points = samples_of(first)[:500]
            assert not (
                within(other, points) & (points[:, 2] < plane_depths(other, points) - 1e-6)
            ).any()


def test_newells_tests_agree_with_sampling():
    for question, moment, _ in every(asked("depth-sort", "test"), 13):
        s, t = moment["s"], moment["t"]
        a, b = samples_of(s), samples_of(t)
        own, other = np.array(s.corners), np.array(t.corners)
        passes = {
            "test 1": ((own.max(0) < other.min(0)) | (other.max(0) < own.min(0)))[:2].any(),
            "test 2": (own[:, 2] > plane_depths(t, own)).all(),
            "test 3": (other[:, 2] < plane_depths(s, other)).all(),
            "test 4": not (within(t, a).any() or within(s, b).any()),
        }[question.topic]
        assert (question.answer == ["Yes"]) == passes
    for question, _, _ in asked("depth-sort", "four noes"):
        may_move = "one of tests" in question.text and "has not been" in question.text
        assert question.answer[0].startswith("Move" if may_move else "Cut")


def amount(hidden):
    return "All" if hidden.all() else "A part" if hidden.any() else "None"


def test_how_much_of_a_piece_is_hidden_agrees_with_sampling():
    for question, moment, _ in asked("object-space", "clip"):
        points, cutter = samples_of(moment["piece"]), moment["cutter"]
        over = within(cutter, points)
        assert question.answer[0].startswith(
            amount(over & (points[:, 2] > plane_depths(cutter, points)))
        )
        assert ("not overlap" in question.answer[0]) == (not over.any())
        assert all("overlap" in c.label for c in question.choices if c.label.startswith("None"))


def test_how_much_of_an_edge_is_hidden_agrees_with_sampling():
    for question, moment, _ in asked("hidden-line", "edge"):
        shares = np.concatenate([np.linspace(*span, 400)[1:-1] for span in moment["before"]])
        points, cutter = np.array([moment["line"].at(t) for t in shares]), moment["cutter"]
        over = within(cutter, points)
        behind = points[:, 2] > plane_depths(cutter, points)
        assert question.answer[0].startswith(amount(over & behind))
        assert ("passes through" in question.answer[0]) == (len(set(behind[over])) == 2)


@pytest.mark.parametrize("method", CASTERS)
def test_hits_agree_with_embree(method):
    for question, moment, run in asked(method, ("hit", "nearest hit")):
        pixel = moment["y"], moment["x"]
        if question.topic == "nearest hit":
            assert question.answer == [f"P{embree(run, tuple(range(6)))[pixel] + 1}"]
            assert question.right == {np.argmin(numbers(question.text))}
        elif re.fullmatch(r"P\d", moment["polygon"].name):
            assert (question.answer == ["Yes"]) == (
                embree(run, (moment["polygon"].face,))[pixel] >= 0
            )
        else:
            flat = run.problem.camera.project(moment["polygon"])
            assert (question.answer == ["Yes"]) == within(flat, np.array([pixel[::-1]]))[0]


@pytest.mark.parametrize("method", ["raycast-bounds", "raycast-bvh"])
def test_a_boxs_fate_follows_from_its_slabs(method):
    for question, _, _ in asked(method, "volume"):
        spans = np.array(re.findall(r"from (\S+) to ([-+e\d.]*\d)", question.text), float)
        best = numbers(question.text)[-1] if "best hit" in question.text else np.inf
        enter, leave = spans[:, 0].max(), spans[:, 1].min()
        fate = "a miss" if enter > leave else "the hit" if enter > best else "inside"
        assert question.answer[0].endswith(fate)


def test_a_spheres_fate_follows_from_its_distance():
    for question, _, _ in asked("raycast-bounds", "volume", volume="sphere"):
        _, _, _, radius, t, distance, best, *_ = *numbers(question.text), np.inf
        fate = "a miss" if distance > radius else "the hit" if t > best else "inside"
        assert question.answer[0].endswith(fate)


@pytest.mark.parametrize("method", ["raycast-grid", "raycast-octree", "raycast-kd"])
def test_a_search_stops_at_a_hit_in_its_cell_which_is_then_embrees(method):
    for question, moment, run in asked(method, "stop"):
        best, leave = numbers(question.text)
        assert best != leave and (question.answer == ["Yes"]) == (best < leave)
        nearest = min(moment["found"], key=moment["found"].get)
        assert (
            best > leave or nearest.face == embree(run, tuple(range(6)))[moment["y"], moment["x"]]
        )


@pytest.mark.parametrize("method", ["raycast-kd", "raycast-bsp"])
def test_the_sides_searched_follow_from_the_crossing(method):
    for question, _, _ in asked(method, "plane"):
        enter, leave, t, *_ = numbers(question.text)
        start, end = re.search(r"heading from (.+) to (.+)\. ", question.text).groups()
        sides = (
            f"only {end}" if t < enter else f"only {start}" if t > leave else f"{start}, then {end}"
        )
        assert question.answer[0].lower() == sides and t not in (enter, leave)


def test_the_first_octant_follows_from_the_signs():
    for question, _, _ in asked("raycast-octree", "octant"):
        x, y, z = numbers(question.text)[-3:]
        assert question.answer == [str((x > 0) + 2 * (y < 0) + 4 * (z < 0))]
