"""The difference of two frames, against the oracle's own reading of "wrong pixel"."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import Camera, State
from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture, compare
from viewer.analysis.difference import WRONG
from viewer.analysis.survey import survey, wrong_pixels
from viewer.analysis.verdict.judge import Judge
from viewer.analysis.verdict.summary import verdict_on
from viewer.jit.budget import Budget
from viewer.jit.time_limit import TooSlow
from viewer.pipeline.run import prepared, run
from viewer.rendering import make_request
from viewer.scene import gallery, solids

SIZE = (160, 120)


def picture(scene, method, state=None, camera=None):
    request = make_request(scene, camera, method, SIZE, state)
    return Picture(request, run(request))


@pytest.mark.parametrize("case", ["piercing", "inside", "cycle", "coplanar", "orthographic"])
def test_wrong_pixels_are_those_that_embree_finds(case):
    scene, camera = scenes.HARD_CASES[case](1)
    gl, painter = (picture(scene, method, camera=camera) for method in ("gl", "painter"))
    found = {*map(tuple, np.argwhere(compare(gl, painter).kinds == WRONG).tolist())}
    truth = {*map(tuple, Oracle(scene, camera, SIZE).wrong(painter.frame.face))}
    assert len(truth) > 20
    assert len(found ^ truth) <= 2 + len(truth) // 200


def test_z_fighting_is_no_tie_in_a_verdict():
    scene = viewer.load("z-fighting")
    pictures = picture(scene, "gl"), picture(scene, "raycast-bvh")
    assert compare(*pictures).counts["tie"] > 100
    found = verdict_on(*pictures, Batch())
    assert not found.difference.agree and found.difference.counts["tie"] == 0


def test_a_line_that_is_missing_is_not_excused_as_an_edge():
    scene, state = viewer.load("convex"), State(polygon_mode="line")
    assert compare(picture(scene, "gl", state), picture(scene, "zbuffer", state)).agree
    front_only = compare(picture(scene, "gl", state), picture(scene, "backface", state))
    assert front_only.counts["wrong"] > 100


def test_only_frames_of_one_view_are_compared():
    scene = viewer.load("convex")
    with pytest.raises(ValueError, match="one view"):
        compare(picture(scene, "gl"), picture(scene, "zbuffer", camera=scenes.HEAD_ON))


def test_the_survey_counts_wrong_pixels_and_stops_slow_methods():
    request = make_request(viewer.load("piercing"), size=SIZE)
    entries = {e.method: e for e in survey(request, ["gl", "zbuffer", "painter"], Batch())}
    assert entries["gl"].wrong == entries["zbuffer"].wrong == 0 < entries["painter"].wrong
    assert entries["zbuffer"].work == entries["zbuffer"].frame.counters["fragments"]
    assert entries["gl"].work == pytest.approx(entries["zbuffer"].work, abs=5)
    with pytest.raises(TooSlow):
        Batch().frame(make_request(viewer.load("knot:100000"), method="raycast"), seconds=0.05)


@pytest.mark.parametrize("mode", ["line", "point"])
def test_a_far_line_over_a_near_one_is_wrong(mode):
    triangle = np.array([(-1.01, -0.93, 0), (0.97, -0.71, 0), (0.14, 1.03, 0)])
    scene = scenes.soup([triangle, triangle - (0, 0, 1)])
    camera, state = Camera((0, 0, 4), (0, 0, 0), orthographic=True), State(polygon_mode=mode)
    gl, right, unsorted = (picture(scene, m, state, camera) for m in ("gl", "zbuffer", "backface"))
    assert compare(gl, right).agree
    far = np.count_nonzero(unsorted.frame.face == 1)
    assert far >= 3 and compare(gl, unsorted).counts["wrong"] >= 0.9 * far


@pytest.mark.parametrize("mode", ["line", "point"])
@pytest.mark.parametrize("name", [*gallery.SCENES, "stanford-bunny.obj"])
def test_opengl_and_the_zbuffer_agree_on_lines_and_points(name, mode):
    scene = viewer.load(name if name in gallery.SCENES else scenes.model_path(name))
    state = State(polygon_mode=mode)
    found = compare(picture(scene, "gl", state), picture(scene, "zbuffer", state))
    assert found.counts["wrong"] == 0


def test_work_is_a_count_and_not_the_heat_map():
    request = make_request(viewer.load("piercing"), size=SIZE)
    clipping, bsp = survey(request, ["object-space", "bsp"], Batch())
    assert clipping.work == clipping.frame.counters["comparisons"] < clipping.frame.heat.sum()
    assert bsp.work == bsp.frame.counters["nodes"] + bsp.frame.heat.sum()


def test_an_exact_sphere_is_no_error():
    scene = solids.sphere()
    drawn = picture(scene, "raycast-bvh")
    assert compare(picture(scene, "gl"), drawn).counts["wrong"] > 10
    built = prepared(drawn.request, Budget())[0]
    assert wrong_pixels(Judge(drawn.request, Batch()), drawn) == 0
    assert prepared(drawn.request, Budget())[0] is built
