import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.exercises.solutions import DRAW, ZBUFFER, changed, written
from viewer.cli import check
from viewer.errors import SceneError
from viewer.exercises.pictures import WRONG_COLOR, ZOOM

GAPS = changed(">= 0", "> 0")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def command(*words):
    parser = argparse.ArgumentParser()
    check.add_arguments(parser)
    return check.run(parser.parse_args(words))


def test_a_pass_with_no_display_and_no_opengl(folder):
    written(folder, "print('hello')\n" + ZBUFFER)
    script = "import sys; sys.modules['OpenGL'] = sys.modules['glfw'] = None; import runpy; "
    script += "runpy.run_module('viewer', run_name='__main__')"
    settings = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    done = subprocess.run(
        [sys.executable, "-c", script, "check", "mine.py", "--json"],
        env={**settings, "PYTHONPATH": str(Path(__file__).parents[2])},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "hello\n")
    report = json.loads(done.stdout)
    assert [report[key] for key in ("passed", "score", "out_of", "cause")] == [True, 8, 8, None]
    assert os.listdir(folder) == ["mine.py"]


def test_pictures_mark_the_wrong_pixels_and_replace_only_their_own(folder, capsys):
    written(folder, GAPS)
    theirs = folder / "out" / "mine-shared-edges.png"
    theirs.parent.mkdir()
    Image.new("RGB", (2, 2)).save(theirs)
    before = theirs.read_bytes()
    for _ in range(2):
        assert command("mine.py", "--json", "--out", "out") == 1
        report = json.loads(capsys.readouterr().out)
    assert (report["passed"], report["score"], report["cause"]) == (False, 7, "gaps")
    assert theirs.read_bytes() == before and len(os.listdir("out")) == 9
    scene = report["scenes"][1]
    marked = (np.asarray(Image.open(scene["picture"])) == WRONG_COLOR).all(axis=2)
    assert marked.sum() == scene["wrong_pixels"] * ZOOM**2 > 0


def test_the_untouched_starter_is_told_that_it_draws_only_corners(folder, capsys):
    command("--starter", "mine.py")
    capsys.readouterr()
    assert command("mine.py") == 1
    report = capsys.readouterr().out
    assert "only-corners" in report and "one-winding" not in report


def test_the_starter_runs_and_is_never_written_over(folder, capsys):
    assert command("--starter", "mine.py") == 0
    assert command("mine.py") == 1
    text = capsys.readouterr().out
    assert text.count("Only the corners are drawn") == 1
    assert Path(text.split()[-1]) == Path("mine-check", "mine-one-triangle.png")
    assert Path(text.split()[-1]).is_file()
    written(folder, "precious")
    with pytest.raises(SceneError, match="already exists"):
        command("--starter", "mine.py")
    assert (folder / "mine.py").read_text() == "precious"


def test_an_endless_loop_times_out_once(folder, capsys):
    written(folder, f"{DRAW}    while True: pass")
    assert command("mine.py", "--json", "--timeout", "2") == 1
    scenes = json.loads(capsys.readouterr().out)["scenes"]
    assert [scene["cause"] for scene in scenes] == ["timeout"] + ["skipped"] * 7
    assert scenes[0]["line"] == 2 and "while True" in scenes[0]["message"]


def test_an_error_is_a_grade_and_is_told_once(folder, capsys):
    written(folder, "x = 1\ndef draw(:")
    assert command("mine.py") == 1
    assert capsys.readouterr().out.count("mine.py, line 2: SyntaxError") == 1


@pytest.mark.parametrize(
    "words, message",
    [
        ("missing.py", "missing.py: cannot read it"),
        ("mine.py --timeout nan", "--timeout"),
        ("mine.py --timeout 0", "--timeout"),
        ("mine.py --out mine.py", "cannot make the folder"),
        ("--starter no/mine.py", "cannot write"),
    ],
)
def test_bad_arguments(folder, words, message):
    written(folder, "")
    with pytest.raises(SceneError, match=message):
        command(*words.split())
