"""What a reader of a lesson's pages must be able to tell from them."""

import math
from itertools import pairwise

import pytest

import viewer
from tests.textbook.test_every_method import PAGE
from viewer.blackboard.page import make_page
from viewer.blackboard.run import Run, usual_pixels
from viewer.blackboard.shapes import Fill, Line, Rect, Text
from viewer.blackboard.sheet import Sheet
from viewer.blackboard.themes import THEMES
from viewer.tracing.catalogue import ENTRIES
from viewer.tracing.problem import make_problem
from viewer.tracing.replay import Replay

THEME = THEMES["dark"]
CASTERS = [name for name in ENTRIES if name.startswith("raycast")]


def problem_of(method):
    scene = viewer.load(ENTRIES[method].lesson)
    return make_problem(scene, None, method, usual_pixels(scene, ENTRIES[method]), {})


def page_of(method, index):
    run = Run(problem_of(method), THEME, lambda: None)
    return make_page(run, run.moment(index, lambda: None), PAGE)


def distance(point, start, end):
    point, start, end = (complex(*p[:2]) for p in (point, start, end))
    share = min(max(((point - start) / (end - start)).real, 0), 1)
    return abs(start + share * (end - start) - point)


@pytest.mark.parametrize("method", CASTERS)
def test_the_walls_fit_the_picture_and_keep_clear_of_pixel_centres(method):
    problem = problem_of(method)
    centres = [(x, y) for x in range(8) for y in range(6)]
    for flat in map(problem.camera.project, problem.polygons):
        assert all(-0.5 < x < 7.5 and -0.5 < y < 5.5 for x, y, _ in flat.corners)
        assert any(flat.covers(*centre) for centre in centres)
        assert min(distance(c, a, b) for c in centres for _, a, b in flat.edges) > 0.15


@pytest.mark.parametrize("method", ["backface", "raycast-grid", "raycast-octree", "raycast-kd"])
def test_each_name_in_the_slice_has_a_leader_to_its_own_line(method):
    page = page_of(method, 0)
    below = Rect(0, page.picture.rect.bottom + 10, page.source.x, PAGE[1])
    lines = [s for s in page.shapes if isinstance(s, Line) and below.holds(*s.points[0])]
    walls = [line for line in lines if line.width == 3.5]
    names = [s for s in page.shapes if isinstance(s, Text) and below.holds(s.x, s.y)]
    for wall in walls:
        name = next(name for name in names if name.face == wall.face)
        [leader] = [n for n in lines if math.dist(n.points[-1], name.box.centre) < 0.01]
        assert min(walls, key=lambda w: distance(leader.points[0], *w.points)).face == wall.face
    assert len(walls) >= 4


def test_lines_break_off_at_a_gap_unless_they_are_a_polygons():
    sheet = Sheet(Rect(0, 0, 100, 100), THEME)
    sheet.line([(0, 50), (100, 50)], THEME.dim)
    sheet.make_gap(Rect(25, 25, 50, 50))
    sheet.line([(50, 0), (50, 100)], THEME.dim)
    sheet.line([(0, 0), (100, 100)], THEME.dim, face=0)
    assert [line.points for line in sheet.shapes] == [
        [(0, 50), (25, 50)],
        [(75, 50), (100, 50)],
        [(50, 0), (50, 25)],
        [(50, 75), (50, 100)],
        [(0, 0), (100, 100)],
    ]


def test_a_rule_is_lit_only_once_it_is_applied():
    steps = [(m.kind, m.get("number")) for m in Replay(problem_of("depth-sort"))]
    stuck = {k: b[0] for k, (a, b) in enumerate(pairwise(steps)) if a == ("failed", 4)}
    assert set(stuck.values()) == {"swap", "cut"}

    def rules_lit(index):
        shapes = page_of("depth-sort", index).shapes
        lit = [s.points for s in shapes if isinstance(s, Fill) and s.color == THEME.lit]
        rows = [Rect(*a, c[0] - a[0], c[1] - a[1]) for a, _, c, _ in lit]
        texts = [s for s in shapes if isinstance(s, Text) and any(r.holds(*s[:2]) for r in rows)]
        words = " ".join(text.text for text in texts if text.typeface == "normal")
        return {rule for rule in ("swap", "cut") if f": {rule}" in words}

    for index, following in stuck.items():
        assert (rules_lit(index), rules_lit(index + 1)) == (set(), {following})


def test_both_octrees_number_their_octants_alike():
    scene = viewer.load("raycast-octree")
    cubes, rays = (
        next(iter(Replay(make_problem(scene, None, method, (8, 6), {}))))["root"]
        for method in ("octree", "raycast-octree")
    )
    assert [cell.box for cell in cubes.octants] == [node.box for node in rays.children]


def test_each_row_of_b_in_the_zbuffer_lesson_fails_and_then_passes():
    rows = {}
    for moment in Replay(problem_of("zbuffer")):
        if moment["polygon"].name == "B":
            rows.setdefault(moment["y"], []).append(moment.kind)
    assert rows
    for kinds in rows.values():
        assert (kinds[0], kinds[-1], kinds) == ("failed", "passed", sorted(kinds))
