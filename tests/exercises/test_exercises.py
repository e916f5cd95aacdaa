"""Each method's exercise, in both forms of `draw`, and a lecturer's own."""

import json
import re

import pytest

from tests.exercises.answers import FILLINGS, SLIPS, answer
from tests.exercises.solutions import (
    DRAW,
    LOOP,
    PAINTER,
    SUBMISSIONS,
    TUTORIAL,
    ZBUFFER,
    changed,
    sorted_by,
    written,
)
from tests.exercises.test_check import command
from viewer.errors import SceneError
from viewer.exercises import time_limit
from viewer.exercises.catalogue import methods
from viewer.exercises.exercise import find_exercise
from viewer.exercises.form import textbook_source
from viewer.exercises.grading import grade
from viewer.exercises.starters import starter
from viewer.exercises.textbook_grading import _mistakes

CULLER = changed(
    "    for y in between", "    if area > 0:\n        return\n    for y in between", source=PAINTER
)
ALWAYS_STORING = changed("= triangle.id", "= triangle.id\n            frame.depth[y, x] = z")
ONE_SCENE = 'method = "zbuffer"\n[[scene]]\nname = "one-triangle"'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def causes(folder, source, exercise):
    grades = grade(written(folder, source), exercise=find_exercise(exercise))
    return [result.cause for result in grades if not result.passed]


def test_every_exercise_has_an_answer_and_two_slips_here():
    assert sorted(FILLINGS) == methods()
    assert all([slip[0] for slip in SLIPS].count(method) >= 2 for method in methods())


@pytest.mark.parametrize("method", methods())
@pytest.mark.parametrize("source", [textbook_source, answer])
def test_a_faultless_file_passes(folder, method, source):
    assert causes(folder, source(method), method) == []


@pytest.mark.parametrize("slip", SLIPS, ids=lambda slip: f"{slip[0]} {slip[1]}")
def test_a_slip_is_named_and_no_other(folder, slip):
    method, cause, *edits = slip
    found = causes(folder, answer(method, *edits), method)
    assert found[0] == cause and set(found) <= {cause, "unknown"}


def test_two_slips_at_once_are_named_only_where_one_alone_gives_the_picture(folder):
    uncut, lost = (slip[2:] for slip in SLIPS if slip[1] in ("not-cut", "coplanar-lost"))
    found = causes(folder, answer("bsp", *lost, *uncut), "bsp")
    assert found[0] == "coplanar-lost" and set(found) - {"unknown"} == {"coplanar-lost", "not-cut"}


def test_an_error_for_want_of_yield_from_says_where(folder):
    source = answer("bsp", "node.back = yield from build", "node.back = build")
    line = 1 + source[: source.index("node.back = build")].count("\n")
    first, *_ = grade(written(folder, source))
    assert first.cause == "error" and f"missing at line {line} (build)" in first.message


@pytest.mark.parametrize("method", methods())
def test_the_known_mistakes_still_fit_the_textbook(method):
    for mistake in _mistakes(method):
        compile(mistake.source, mistake.cause, "exec")
        assert mistake.source != textbook_source(method)


@pytest.mark.parametrize("method", methods())
def test_a_starter_says_what_is_left_to_write(folder, capsys, method):
    assert command("--starter", "mine.py", "--exercise", method) == 0
    capsys.readouterr()
    assert command("mine.py", "--json") == 1
    report, lines = json.loads(capsys.readouterr().out), starter(method).splitlines()
    assert (report["exercise"], report["score"], report["cause"]) == (method, 0, "unwritten")
    first = report["scenes"][0]
    assert "raise NotImplementedError" in lines[first["line"] - 1]
    assert len(re.findall(r"line \d+", first["message"])) == len(FILLINGS[method])
    assert re.search(r"left to write: \w+", first["message"]) and max(map(len, lines)) <= 100


@pytest.mark.parametrize(
    "exercise, source, cause",
    [
        ("painter", (SUBMISSIONS / "painter.py").read_text(), None),
        ("painter", sorted_by("-sum(p.z for p in t.corners)"), None),
        ("painter", ZBUFFER, "compares-depths"),
        ("painter", textbook_source("zbuffer"), "compares-depths"),
        ("painter", PAINTER, "unsorted"),
        ("painter", sorted_by("max(p.z for p in t.corners)"), "reversed-sort"),
        ("painter", sorted_by("-min(p.y for p in t.corners)"), "unknown"),
        ("zbuffer", ALWAYS_STORING, "always-stored"),
        ("backface", CULLER, None),
        ("backface", ZBUFFER, "compares-depths"),
        ("backface", textbook_source("zbuffer"), "compares-depths"),
        ("backface", PAINTER, "no-culling"),
        ("backface", changed("area > 0", "area < 0", source=CULLER), "culled-fronts"),
        ("backface", changed(LOOP, "in triangles[::-1]:", source=CULLER), "reversed-list"),
        ("bsp", ZBUFFER, None),
        ("scanline", PAINTER, "no-depth-test"),
        ("hidden-line", textbook_source("zbuffer"), "filled"),
        ("hidden-line", ZBUFFER, "error"),
    ],
    ids=lambda value: "file" if value and "\n" in value else value,
)
def test_an_exercise_asks_for_its_own_method(folder, exercise, source, cause):
    assert set(causes(folder, source, exercise)) == {cause} - {None}


def test_the_manuals_exercise_file_chooses_key_scenes_and_weights(folder, capsys):
    (folder / "course" / "scenes").mkdir(parents=True)
    written(folder, re.search(r"```toml\n(.*?)```", TUTORIAL, re.S)[1], "course/week3.toml")
    # The long wall has the farthest corner, but the nearer centre.
    desk = """version = 1
        camera = { eye = [0, 0, 9], target = [0, 0, 0], fov = 40 }
        state = { cull = "front" }
        object = [
            { polygon = [[-3, -1, 3], [3, -1, -2], [3, 1, -2], [-3, 1, 3]] },
            { polygon = [[-2, -2, -1], [2, -2, -1], [2, 2, -1], [-2, 2, -1]] },
        ]"""
    written(folder, desk, "course/scenes/desk.toml")

    def report(source):
        written(folder, source)
        command("mine.py", "--exercise", "course/week3.toml", "--json")
        return json.loads(capsys.readouterr().out)

    assert report(textbook_source("painter"))["score"] == 4
    assert report(sorted_by("-sum(p.z for p in t.corners)"))["score"] == 4
    farthest = report(changed("}[key]", '}["farthest"]', source=textbook_source("painter")))
    _, scene = farthest["scenes"]
    assert (scene["name"], scene["weight"], scene["passed"]) == ("desk", 3, False)
    assert "not by the depth that this exercise's key asks for" in scene["message"]
    assert farthest["out_of"] == 4 and farthest["score"] <= 1


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "method is missing"),
        ("method =", "not valid TOML"),
        ('method = "paintr"', "did you mean 'painter'"),
        ('method = "bsp"\nscenes = []', "unknown key 'scenes'"),
        ('method = "bsp"\noptions.root = "best"', "unknown root 'best'"),
        ('method = "bsp"\ntimeout = 0', "timeout must be at least"),
        (ONE_SCENE + "\nweight = -1", r"scene\[0\].weight"),
        (ONE_SCENE + "\nweight = 0", "weight above 0"),
        (ONE_SCENE + '\n[[scene]]\nname = "cylce"', r"scene\[1\].name: .*did you mean 'cycle'"),
        (ONE_SCENE + '\n[[scene]]\nfile = "no.obj"', r"scene\[1\].file: .*no such file"),
        (ONE_SCENE + '\n[[scene]]\nname = "one-triangle"', "two scenes are named"),
    ],
)
def test_a_bad_exercise_file(folder, text, message):
    written(folder, text, "week.toml")
    with pytest.raises(SceneError, match=f"^week.toml: .*{message}"):
        find_exercise("week.toml")


@pytest.mark.parametrize(
    "name, message",
    [("zbufer", "did you mean"), ("octree", "no exercise"), ("no.toml", "cannot read it")],
)
def test_a_bad_exercise_name(name, message):
    with pytest.raises(SceneError, match=message):
        find_exercise(name)


def test_waiting_is_not_counted_until_the_clock_runs_out(folder, monkeypatch):
    """To its process, a busy machine is like a sleep."""
    written(folder, ONE_SCENE, "one.toml")

    def graded(seconds):
        source = changed(DRAW, f"{DRAW}    import time; time.sleep({seconds})\n")
        (result,) = grade(written(folder, source), 1, find_exercise("one.toml"))
        return result

    assert graded(2).passed
    monkeypatch.setattr(time_limit, "CLOCK_FACTOR", 0)
    monkeypatch.setattr(time_limit, "CLOCK_MARGIN", 1)
    assert "by the clock" in graded(999).message


def test_a_loop_that_never_lets_python_speak_is_timed_too(folder):
    written(folder, ONE_SCENE, "one.toml")
    path = written(folder, f"{DRAW}    import itertools; sum(itertools.repeat(0))")
    (result,) = grade(path, 0.3, find_exercise("one.toml"))
    assert result.cause == "timeout" and "processor time" in result.message
