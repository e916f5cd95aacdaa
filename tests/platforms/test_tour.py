"""A short way through the whole program, for other systems and other versions of the libraries.

It needs only pytest beside the viewer's own packages.
"""

import json

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.exercises.solutions import ZBUFFER
from viewer.cli.main import main
from viewer.methods import registry


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("method", [name for name in viewer.methods() if name != "gl"])
def test_a_method_draws_what_opengl_does(method):
    exact = registry.find(method).exact
    scene = viewer.load("still-life" if exact else "convex")
    own, gl = (viewer.render(scene, method=name, size=(160, 120)) for name in (method, "gl"))
    drawn = own.face >= 0
    assert drawn.mean() > 0.01
    if exact and method != "hidden-line":
        assert (own.face != gl.face).mean() < 0.002
    else:  # lines and voxels keep only to the outline
        assert (gl.face[drawn] >= 0).mean() > 0.5


@pytest.mark.parametrize(
    "line",
    [
        "compare z-fighting --size 160x120 --out a.png",
        "render convex --size 64x48 --animate turntable --frames 3 --out a.gif",
        "render bsp --blackboard --out a.png",
    ],
)
def test_a_command_writes_its_picture(line):
    assert main(line.split()) == 0
    with Image.open(line.split()[-1]) as picture:
        assert np.asarray(picture.convert("L")).std() > 5


@pytest.mark.parametrize(
    "line",
    [
        "render concave --method object-space --edges features --fog linear --view front,top",
        "worksheet --method bsp --seed 1",
    ],
)
def test_a_command_writes_a_pdf(line, tmp_path):
    assert main([*line.split(), "--out", "a.pdf"]) == 0
    assert b"/MediaBox" in (tmp_path / "a.pdf").read_bytes()


def test_check_passes_a_right_method_and_fails_the_starter(tmp_path):
    (tmp_path / "right.py").write_text(ZBUFFER)
    assert main(["check", "right.py"]) == 0
    assert main(["check", "--starter", "mine.py"]) == 0
    assert main(["check", "mine.py"]) == 1
    assert list(tmp_path.glob("mine-check/*.png"))


@pytest.mark.parametrize("fault", ["faulthandler._sigsegv()", "os.abort()"])
def test_a_crash_is_called_one_and_has_its_line(fault, tmp_path, capsys):
    program = f"import faulthandler, os\ndef draw(triangles, frame):\n    {fault}\n"
    (tmp_path / "mine.py").write_text(program)
    assert main(["check", "mine.py"]) == 1
    said = capsys.readouterr().out
    assert "Python crashed (" in said and "line 3" in said


def test_doctor_finds_no_problem(capsys):
    main(["doctor", "--json"])
    checks = json.loads(capsys.readouterr().out)["checks"]
    assert [check for check in checks if check["status"] == "problem"] == []
