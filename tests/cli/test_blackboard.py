import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import viewer
from viewer.resources import ASSETS


def texts(file):
    return [node.text for node in ElementTree.parse(file).iterfind(".//{*}text")]


def test_a_step_holds_its_sentence_and_its_line_of_source(cli):
    report = cli("render bsp --blackboard --steps 5 --out a.svg --json").report
    trace = viewer.trace(viewer.load("bsp"))
    assert (report["steps"], report["total_steps"]) == (5, len(trace.steps))
    assert trace.steps[4].text in [text.strip() for text in texts("a.svg")]
    assert str(trace.steps[4].line) in texts("a.svg")


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_an_independent_renderer_draws_the_svg_like_the_png(cli, theme):
    resvg = pytest.importorskip("resvg_py")
    for name in ("a.svg", "a.png"):
        assert cli(f"render bsp --blackboard --theme {theme} --out {name}").status == 0
    drawn = resvg.svg_to_bytes(svg_path="a.svg", font_dirs=[str(ASSETS / "fonts")])
    theirs, ours = (Image.open(file).convert("RGB") for file in (io.BytesIO(drawn), "a.png"))
    assert theirs.size == ours.size == (1280, 720)
    assert np.abs(np.subtract(theirs.reduce(8), ours.reduce(8), dtype=int)).mean() < 2


def test_a_run_has_a_frame_for_each_step_or_as_many_as_asked(cli):
    line = "render bsp --blackboard --size 320x180 --out a.gif --json"
    for more, frames in (("--steps 7", 7), ("--frames 4", 4), ("--steps 1", 1)):
        assert cli(f"{line} {more}").report["frames"] == Image.open("a.gif").n_frames == frames


def test_names_stay_text(cli):
    Path("a.toml").write_text(
        'version = 1\n[[object]]\nname = "<b>&\\u0007"\nshape = "square"\n'
        'labels = ["</text>", "##", "%s", "\\n."]'
    )
    assert cli("render a.toml --blackboard --method scanline --out a.svg").status == 0
    assert {"<b>&", "</text>"} <= set(texts("a.svg"))


@pytest.mark.parametrize("size", ["1x1", "90x2000", "2000x90"])
def test_any_size_is_drawn(cli, size):
    assert cli(f"render zbuffer --blackboard --size {size} --out a.png").status == 0
    assert "{}x{}".format(*Image.open("a.png").size) == size


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("knot --blackboard --out a.png", "at most 200"),
        ("bsp --blackboard --pixels 129x96 --out a.png", "at most 128x96"),
        ("bsp --blackboard --method gl --out a.png", "no steps"),
        ("bsp --blackboard --candidates 3 --out a.png", "unknown option 'candidates'"),
        ("bsp --blackboard --steps 0 --out a.png", "--steps 1"),
        ("bsp --blackboard --out a.npz", ".png or .svg or .pdf or .gif"),
        ("bsp --blackboard --page 9x9 --out a.svg", "--page does not go"),
        ("zbuffer --blackboard --target 0 0 20 --out a.gif", "nothing is in view"),
        ("bsp --theme light --out a.png", "goes with --blackboard"),
    ],
)
def test_what_cannot_be_drawn_is_refused(cli, line, words):
    outcome = cli(f"render {line}")
    assert outcome.status == 2 and words in outcome.err
    assert list(Path().iterdir()) == []


def test_an_independent_renderer_draws_the_pdf_like_the_png(cli):
    for name in ("a.pdf", "a.png"):
        assert cli(f"render bsp --blackboard --steps 5 --out {name}").status == 0
    (page,) = pypdfium2.PdfDocument(Path("a.pdf").read_bytes())
    assert viewer.trace(viewer.load("bsp")).steps[4].text in page.get_textpage().get_text_bounded()
    assert page.get_size() == pytest.approx((960, 540))
    images = page.render(4 / 3).to_pil(), Image.open("a.png")
    theirs, ours = (image.convert("RGB").resize((160, 90)) for image in images)
    assert np.abs(np.subtract(theirs, ours, dtype=int)).mean() < 2
