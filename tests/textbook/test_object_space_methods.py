"""The methods that work on the geometry: octree, object-space and hidden-line."""

from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests.oracle import Oracle
from tests.scenes import HARD_CASES, OUTSIDE, cycle, random_triangles, soup
from viewer.scene import solids
from viewer.tracing.problem import make_problem
from viewer.tracing.replay import Replay

SIZE = (64, 48)


def moments(scene, camera=None, method=None, size=SIZE):
    return Replay(make_problem(scene, camera, method, size, {}))


@pytest.mark.parametrize("name", ["cyclic-overlap", "convex", "concave"])
def test_octree_errs_like_the_tuned_method_and_less_at_each_depth(name):
    scene = viewer.load(name)
    oracle = Oracle(scene, None, SIZE)
    plain, tuned = (
        np.array(
            [len(oracle.wrong(draw(scene, None, "octree", SIZE, depth=d).face)) for d in (2, 3, 4)]
        )
        for draw in (viewer.trace, viewer.render)
    )
    assert (plain[1:] < 0.7 * plain[:-1]).all()
    assert (plain < 2 * tuned).all() and (tuned < 2 * plain).all()


@pytest.mark.parametrize("eye", [(1.3, 1.1, 3.6), (-3, -2, 1), (0.5, 3, -3), (0.1, 0.2, 0.3)])
def test_octree_order_gives_each_pixel_to_the_first_full_cube_on_its_ray(eye):
    camera = viewer.Camera(eye, (0, 0, -0.1))
    replay = moments(random_triangles(3, 5), camera, "octree", (16, 12))
    cells = [next(iter(replay))["root"]]
    while replay.advance():
        pass
    for _ in range(3):
        cells = [octant for cell in cells for octant in cell.octants if octant.polygons]
    assert replay.picture.shown
    for pixel in replay.picture.pixels():
        ray = replay.problem.camera.ray(*pixel)
        met = [(span, c.polygons[0].face) for c in cells if (span := ray.through(c.box))]
        shown = replay.picture.shown.get(pixel)
        assert (shown.face if shown else None) == (min(met)[1] if met else None)


def test_octree_lesson_walks_in_order_skips_a_hidden_cell_and_swells():
    scene = viewer.load("octree")

    def sentences(camera=None):
        return [step.text for step in viewer.trace(scene, camera).steps]

    assert "The root is mixed and may show. From front to back: 0, 1, 2, 3, 4, 5." in sentences()
    assert any(text.startswith("Cell 4 covers only pixels that nearer") for text in sentences())
    behind = replace(scene.setup.camera, eye=(1, 1, -10))
    assert "The root is mixed and may show. From front to back: 5, 4, 1, 0, 3, 2." in sentences(
        behind
    )
    oracle, traces = (
        Oracle(scene, None, (32, 24)),
        [viewer.trace(scene, depth=d) for d in (3, 4, 5)],
    )
    assert len(traces[0].steps) < 100 < len(traces[1].steps) < len(traces[2].steps)
    errors = [len(oracle.wrong(trace.face)) for trace in traces]
    assert errors[0] > errors[1] > errors[2]
    assert (traces[0].face[oracle.face >= 0] >= 0).all()


def test_object_space_leaves_the_areas_worked_out_on_paper():
    """A 4 by 4 square, and a 6 by 2 strip that is behind it left of its middle."""
    square = [(-2, -2, 0), (2, -2, 0), (2, 2, 0), (-2, 2, 0)]
    strip = [(-3, -1, -1), (3, -1, 1), (3, 1, 1), (-3, 1, -1)]
    camera = viewer.Camera((0, 0, 10), (0, 0, 0), orthographic=True)
    replay, areas = moments(soup([square, strip]), camera, "object-space"), [0, 0]
    list(replay)
    for piece in replay.picture.painted:
        x, y, _ = np.transpose([replay.problem.camera.from_screen(c) for c in piece.corners])
        areas[piece.face] += abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    assert areas == pytest.approx([16 - 4, 12 - 4])


@pytest.mark.parametrize("case", ["coplanar", "lattice", "cycle"])
def test_object_space_paints_no_pixel_twice(case):
    scene, camera = HARD_CASES[case](0)
    replay = moments(scene, camera, "object-space")
    list(replay)
    picture = replay.picture
    assert sum(len(list(picture.pixels_of(p))) for p in picture.painted) == len(picture.shown)
    face = viewer.trace(scene, camera, "object-space", SIZE).face
    assert Oracle(scene, camera, SIZE).wrong(face) == []


def test_object_space_lesson_has_the_same_steps_at_any_size():
    scene = viewer.load("object-space")
    small, large = (viewer.trace(scene, size=size).steps for size in ((8, 6), (128, 96)))
    assert [step.text for step in small] == [step.text for step in large]
    pierced = [(s.state["polygon"], s.state["cutter"]) for s in small if "passes through" in s.text]
    assert pierced == [("A", "C"), ("C", "A")]
    assert small[-1].state["painted"] == ["A3", "A4", "A5", "A2", "B", "C1", "C2", "C3"]


def visible_stretches(scene, camera=None):
    """For each edge in turn, its name and the ends of what is drawn, in the scene."""
    replay = moments(scene, camera, "hidden-line")
    place = replay.problem.camera.from_screen
    return [
        (m["edge"].name, [[place(m["line"].at(t)) for t in span] for span in m["visible"]])
        for m in replay
        if m.kind == "draw"
    ]


def assert_lie_on(segments, others):
    points = np.concatenate(
        [segments[:, 0] + t * np.diff(segments, axis=1)[:, 0] for t in np.linspace(0, 1, 9)]
    )
    start, along = others[:, 0], others[:, 1] - others[:, 0]
    offset = points[:, None] - start
    share = np.clip((offset * along).sum(-1) / (along * along).sum(-1), 0, 1)
    assert np.linalg.norm(offset - share[..., None] * along, axis=-1).min(axis=1).max() < 1e-4


WIDE = viewer.Camera(OUTSIDE.eye, OUTSIDE.target, fov=100)
LINE_CASES = {
    **{n: lambda n=n: (viewer.load(n), None) for n in ("concave", "piercing", "hidden-lines")},
    **{f"triangles {s}": lambda s=s: (random_triangles(s, 10), WIDE) for s in range(3)},
    "cycle": lambda: (cycle(1), WIDE),
    "near and far": lambda: (random_triangles(4, 10), replace(WIDE, near=3.5, far=4.5)),
    "warped faces": lambda: (viewer.load("knot:100"), None),
}


@pytest.mark.parametrize("case", LINE_CASES)
def test_hidden_line_finds_the_stretches_of_hidden_lines(case):
    scene, camera = LINE_CASES[case]()
    found = np.array([span for _, spans in visible_stretches(scene, camera) for span in spans])
    expected = viewer.hidden_lines(scene, camera).visible
    lengths = [np.linalg.norm(np.diff(each, axis=1), axis=-1).sum() for each in (found, expected)]
    assert lengths[0] == pytest.approx(lengths[1], rel=1e-4)
    assert_lie_on(found, expected)
    assert_lie_on(expected, found)


def test_hidden_line_takes_twelve_edges_of_a_cube_and_draws_nine():
    edges = visible_stretches(solids.box(), viewer.Camera((4, 3, 6), (0, 0, 0)))
    assert sorted(len(spans) for _, spans in edges) == [0] * 3 + [1] * 9


def test_hidden_line_lesson_has_the_stretches_worked_out_on_paper():
    """At x = -1, R reaches from |y| = 2.2 / 3 to 1.65. Its plane meets Q's where x = 31 / 14."""
    edges = visible_stretches(viewer.load("hidden-lines"))
    assert [name for name, _ in edges].count("BC") == 1
    found = {name: np.array(spans) for name, spans in edges}
    expected = [-2.8, -1.65, -2.2 / 3, 2.2 / 3, 1.65, 2.8]
    assert found["BC"][..., 1].ravel() == pytest.approx(expected, abs=1e-5)
    for name in ("GH", "GJ"):
        assert sorted(found[name][..., 0].ravel()) == pytest.approx([-2.5, 31 / 14], abs=1e-5)


def test_hidden_line_plots_where_the_tuned_method_does_and_dashes_add_to_it():
    scene = viewer.load("hidden-lines")
    removed, dashed = (viewer.trace(scene, size=SIZE, hidden=h).face for h in ("removed", "dashed"))
    plain, tuned = (np.argwhere(f >= 0) for f in (removed, viewer.render(scene, size=SIZE).face))
    gaps = np.abs(plain[:, None] - tuned).max(axis=-1)
    assert gaps.min(axis=0).max() <= 1 and gaps.min(axis=1).max() <= 1
    assert (dashed[removed >= 0] == removed[removed >= 0]).all()
    assert (dashed >= 0).sum() > len(plain)
