"""The verdict, against the oracle's own reading of "wrong pixel"."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.oracle import Oracle
from viewer import State
from viewer.analysis.batch import Batch
from viewer.analysis.clock import TooSlow
from viewer.analysis.comparison import Picture, compare
from viewer.analysis.difference import WRONG
from viewer.analysis.survey import survey
from viewer.pipeline.job import run
from viewer.rendering import make_request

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


def test_z_fighting_is_a_tie():
    scene = viewer.load("z-fighting")
    found = compare(picture(scene, "gl"), picture(scene, "zbuffer"))
    assert found.agree and found.counts["tie"] > 0
    assert "depth tie" in found.verdict()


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
