import re
from contextlib import closing

import numpy as np
import pytest

from tests.exercises.solutions import (
    CORRECT,
    FAULTY,
    PAINTER,
    SUBMISSIONS,
    TUTORIAL,
    changed,
    sorted_by,
    written,
)
from viewer.exercises.advice import ADVICE, TEXTBOOK_ADVICE
from viewer.exercises.catalogue import description, methods
from viewer.exercises.fragments import gaps, rasterise
from viewer.exercises.grading import grade
from viewer.exercises.scenes import DEFAULT_SCENES, SCENES, SIZE
from viewer.pipeline.run import run
from viewer.rendering import make_request


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_method_passes(tmp_path, name):
    grades = grade(written(tmp_path, CORRECT[name]))
    assert {result.name: result.wrong_pixels for result in grades} == dict.fromkeys(
        DEFAULT_SCENES, 0
    )


@pytest.mark.parametrize("source, scene, cause", FAULTY, ids=[case[2] for case in FAULTY])
def test_a_mistake_is_named_in_the_first_scene_that_shows_it(tmp_path, source, scene, cause):
    with closing(grade(written(tmp_path, source))) as grades:
        failed = next(result for result in grades if not result.passed)
    assert (failed.name, failed.cause) == (scene, cause)


@pytest.mark.parametrize(
    "source, cause",
    [(sorted_by("-max(p.z for p in t.corners)"), "plain-sort"), (PAINTER, "no-depth-test")],
    ids=["sort", "no test"],
)
def test_one_mistake_keeps_one_name(tmp_path, source, cause):
    causes = {result.name: result.cause for result in grade(written(tmp_path, source))}
    assert causes["piercing"] == causes["cycle"] == cause
    assert set(causes.values()) == {None, cause}


@pytest.mark.parametrize(
    "name, cause",
    [
        ("aliased-rows", "shared-rows"),
        ("span-ends", "only-outlines"),
        ("never-cleared", "never-cleared"),
        ("top-half", "top-half"),
        ("early-return", "only-first"),
    ],
)
def test_no_scene_gives_a_submission_a_false_cause(name, cause):
    causes = [result.cause for result in grade(SUBMISSIONS / f"{name}.py") if not result.passed]
    assert causes[0] == cause and set(causes) <= {cause, "unknown"}


def test_a_gap_is_counted_exactly(tmp_path):
    with closing(grade(written(tmp_path, changed(">= 0", "> 0")))) as grades:
        _, fan = next(grades), next(grades)
    # Inside the rim, 8 spokes meet 31 centres each and 8 meet 15; then there is the hub.
    assert fan.wrong_pixels == 8 * 31 + 8 * 15 + 1


def test_a_gap_that_shows_another_triangle_is_a_gap_but_an_outline_is_not():
    halves = [[(2, 2, 0.2), (8, 8, 0.2), corner] for corner in ((2, 8, 0.2), (8, 2, 0.2))]
    corners = np.array([*halves, [(-9, -9, 0.9), (40, -9, 0.9), (-9, 40, 0.9)]])
    fragments = rasterise(corners, (12, 12))
    ids = fragments.least(fragments.z + fragments.on_edge)
    assert np.argwhere(gaps(corners, ids)).tolist() == [[k, k] for k in range(3, 8)]


def test_the_near_plane_cuts_its_scene():
    assert run(make_request(SCENES["near-plane"](), size=SIZE)).counters["clipped"] > 4


def test_the_manual_lists_every_cause_and_scene():
    mistakes = [each for method in methods() for each in description(method)["mistake"]]
    causes = {*ADVICE, *TEXTBOOK_ADVICE, *(each["cause"] for each in mistakes)}
    assert {*causes, *SCENES} <= set(re.findall(r"`([a-z-]+)`", TUTORIAL))
