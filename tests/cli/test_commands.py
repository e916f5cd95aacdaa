"""What each command writes, reports and refuses."""

import json
import os
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.cli.conftest import ROOT
from viewer.cli.main import COMMANDS
from viewer.methods import registry
from viewer.scene import gallery
from viewer.scene.loading import lessons

FILLS_WITH_FIRST = """
def draw(triangles, frame):
    print("chatter")
    frame.id[:] = 0
"""


def test_render_writes_the_frame(cli):
    outcome = cli("render convex --size 40x30 --out a.PNG")
    assert outcome.out.startswith("Wrote a.PNG: convex by zbuffer, 40x30")
    frame = viewer.render(viewer.load("convex"), size=(40, 30))
    assert np.array_equal(Image.open("a.PNG"), frame.color)
    assert os.listdir() == ["a.PNG"]


@pytest.mark.parametrize(
    ("words", "kind"),
    [("", "steps"), ("--animate turntable", "turntable"), ("--method gl", "turntable")],
)
def test_render_animates(cli, words, kind):
    report = cli(f"render convex --size 200x150 --out a.gif --frames 4 --json {words}").report
    assert (report["animate"], report["frames"], Image.open("a.gif").n_frames) == (kind, 4, 4)


def test_render_writes_a_figure_on_its_page(cli):
    assert cli("render convex --method hidden-line --out a.svg --page 297x210").status == 0
    root = ElementTree.parse("a.svg").getroot()
    assert (root.get("width"), root.get("height")) == ("297mm", "210mm")


def test_compare_counts_the_painters_failure(cli):
    right = cli("compare cyclic-overlap --size 160x120 --json").report
    wrong = cli("compare cyclic-overlap --size 160x120 --json --method painter --out c.png").report
    assert (right["agree"], right["pixels"]["wrong"]) == (True, 0)
    assert not wrong["agree"] and wrong["pixels"]["wrong"] > 50
    assert os.listdir() == ["c.png"]


def test_compare_all_covers_the_registry(cli, monkeypatch):
    monkeypatch.setattr(registry, "names", lambda: ["gl", "zbuffer", "painter"])
    results = cli("compare cyclic-overlap --all --size 80x60 --json --out all.png").report[
        "results"
    ]
    assert [(row["method"], row["wrong_pixels"] > 0) for row in results] == [
        ("gl", False),
        ("zbuffer", False),
        ("painter", True),
    ]
    assert cli("compare convex --all --size 80x60").out.count("\n") == 4


def test_a_method_file_cannot_spoil_the_json(cli):
    Path("mine.py").write_text(FILLS_WITH_FIRST)
    report = cli("compare piercing --size 40x30 --method-file mine.py --json").report
    assert (report["method"], report["counters"]["pixels"]) == ("mine.py", 1200)
    assert report["pixels"]["wrong"] > 600


def test_list_shows_everything_that_can_be_named(cli):
    report, text = cli("list --json").report, cli("list").out
    named = {
        "methods": viewer.methods(),
        "scenes": list(gallery.ALL_SCENES),
        "lessons": list(lessons()),
    }
    assert {topic: [item["name"] for item in report[topic]] for topic in report} == named
    assert all(f"\n  {name}  " in text for names in named.values() for name in names)
    assert "key=farthest|centre|nearest" in text
    assert list(cli("list scenes --json").report) == ["scenes"]


def test_notes_and_ignored_state_go_to_stderr(cli):
    Path("t.obj").write_text("mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    outcome = cli("render t.obj --out a.png --size 8x8 --method painter --no-depth-mask --json")
    assert "gone.mtl" in outcome.err and "gone.mtl" in outcome.report["notes"][0]
    assert "painter ignores --depth-mask" in outcome.err
    assert "note" not in cli("render convex --out a.png --size 8x8 --no-depth-mask").err


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(cli, command):
    outcome = cli(f"{command} --help")
    assert outcome.status == 0 and outcome.out.startswith(f"usage: hsr-viewer {command}")


def test_version(cli):
    assert re.fullmatch(r"hsr-viewer (\d+\.\d+\S*|\(not installed\))\n", cli("--version").out)


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("render convex", "--out"),
        ("render nope.obj --out a.png", "nope.obj: there is no such file"),
        ("render convex --out a.jpg", "must end in .png"),
        ("render nope.obj --out no/a.png", "there is no folder"),
        ("render convex --out a.png --meth gl", "did you mean --method?"),
        ("render convex --out a.png --method zbufer", "did you mean 'zbuffer'?"),
        ("render convex --out a.png --method gl --method-file m.py", "not allowed with"),
        ("render convex --out a.png --method-file m.py", "m.py"),
        ("render convex --out a.png --key centre", "painter"),
        ("render convex --out a.png --option quadrant=true", "did you mean 'quadrants'?"),
        ("render convex --out a.png --option quadrants=maybe", "true or false"),
        ("render convex --out a.png --option quadrants", "NAME=VALUE"),
        ("render convex --out a.png --eye 1 2", "--eye: expected 3 numbers"),
        ("render convex --out a.png --eye nan 0 0", "finite"),
        ("render convex --out a.png --eye 1,1,1 --target 1,1,1", "must differ"),
        ("render convex --out a.png --up 0 0 0", "up must not"),
        ("render convex --out a.png --near -1", "above 0"),
        ("render convex --out a.png --time -inf", "finite"),
        ("render convex --out a.png --depth-bits 8", "24, 16, 32"),
        ("render convex --out a.png --size 9000x10", "from 1 to 8192"),
        ("render convex --out a.png --size 800", "800x600"),
        ("render convex --out a.png --steps -1", "--steps"),
        ("render convex --out a.png --frames 3", "is for .gif"),
        ("render convex --out a.png --page 297x210", "is for .svg"),
        ("render convex --out a.png --scale 1:1", "--scale is for .svg and .pdf"),
        ("render convex --out a.pdf --method bsp --scale 1:1", "perspective"),
        ("render convex --out a.pdf --scale 1:0", "as in 1:2"),
        ("render convex --out a.pdf --scale nan:1", "as in 1:2"),
        ("render convex --out a.pdf --pen 0.5", "give a --page"),
        ("render convex --out a.pdf --page 9x9 --pen 0", "pen must be"),
        ("render convex --out a.pdf --edges features", "no vector form"),
        ("render convex --out a.pdf --method bsp --edges feature", "did you mean 'features'"),
        ("render convex --out a.png --method bsp --edges features", "no option 'edges'"),
        ("render convex --out a.png --view fornt", "did you mean 'front'"),
        ("render convex --out a.png --view top --eye 1 2 3", "no --eye"),
        ("render convex --out a.png --view top,front --fov 9", "one scale"),
        ("render convex --out a.png --view top,front --size 9x2", "too few"),
        ("render convex --out a.gif --view top,front", "one --view"),
        ("compare convex --view top,front", "only `render`"),
        ("bench --sweep --view top", "no --view"),
        ("render convex --out a.gif --size 8192x8192", "fewer frames"),
        ("render convex --out a.gif --method gl --animate steps", "no steps"),
        ("render convex --out a.svg", "hidden-line"),
        ("compare convex --out a.gif", "must end in .png"),
        ("compare convex --all --steps 3", "--all"),
        ("bench convex nope.obj", "nope.obj"),
        ("bench --method zbuffer --key centre", "unknown option"),
        ("bench --json --csv", "not allowed with"),
        ("bench convex --sweep", "no SCENE"),
        ("bench --sweep colour", "unknown axis"),
        ("bench --sweep --out no/a.png", "there is no folder"),
        ("list method", "invalid choice"),
        ("comapre convex", "did you mean 'compare'?"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(cli, line, told):
    status, out, err = cli(line)
    (message,) = [text for text in err.splitlines() if "compiling" not in text]
    assert told in message and message.startswith("hsr-viewer: ")
    assert (status, out, os.listdir()) == (2, "", [])


def _examples():
    for page in ("commands.md", "pictures.md", "svg.md", "../README.md"):
        text = (ROOT / "docs" / page).read_text()
        yield from re.findall(r"^hsr-viewer ((?:render|compare|list) [^#\n]*)", text, re.MULTILINE)


@pytest.mark.parametrize("line", list(_examples()))
def test_the_manuals_examples_run(cli, line):
    words = shlex.split(line)
    outcome = cli("", *words, "--json", *["--size", "48x36"] * (words[0] != "list"))
    assert outcome.status == 0, outcome.err
    assert os.listdir() == [name for name in [json.loads(outcome.out).get("out")] if name]


def test_opengl_compared_with_itself_keeps_its_options(cli):
    assert cli("compare convex --method gl --edges all --size 64x48 --json").report["agree"]
