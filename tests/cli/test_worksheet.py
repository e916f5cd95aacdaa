import hashlib
import io
import os
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import viewer
from viewer.resources import ASSETS

# Of the scene and both pages for seed 7. A change here gives lecturers other sheets than before.
DIGESTS = {
    "backface": "a4e1a536fb83",
    "zbuffer": "46cbacf9acd0",
    "scanline": "4a7b341c6e7f",
    "warnock": "c773bfe0a99b",
    "depth-sort": "c460d4d4fe0b",
    "bsp": "d5f790c945f6",
}


@pytest.mark.parametrize("method", DIGESTS)
def test_a_seed_gives_the_same_sheet_everywhere(cli, method):
    report = cli(f"worksheet --method {method} --seed 7 --out a.svg --scene a.toml --json").report
    assert report["files"] == ["a.svg", "a-key.svg", "a.toml"]
    assert report["scene"] == Path("a.toml").read_text()
    assert len(report["questions"]) == len(report["answers"]) >= 3
    contents = b"".join(Path(name).read_bytes() for name in report["files"])
    assert hashlib.sha256(contents).hexdigest()[:12] == DIGESTS[method]
    assert cli("render a.toml --blackboard --out a.png --json").report["method"] == method


def test_another_process_writes_the_same_pdf(cli, start):
    line = "worksheet --method warnock --seed 3 --out"
    assert cli("worksheet --method bsp --out other.pdf").status == cli(line, "a.pdf").status == 0
    assert start(f"{line} b.pdf", environment={"PYTHONHASHSEED": "5", "TZ": "JST-9"}).wait() == 0
    assert Path("a.pdf").read_bytes() == Path("b.pdf").read_bytes()


def test_only_the_second_page_has_the_answers_and_the_scene_gives_them(cli):
    report = cli("worksheet --method bsp --seed 2 --out a.pdf --scene a.toml --json").report
    order = viewer.trace(viewer.load("a.toml")).steps[-1].state["painted"]
    assert order == report["answers"][2]
    pages = list(pypdfium2.PdfDocument(Path("a.pdf").read_bytes()))
    problem, key = (page.get_textpage().get_text_bounded() for page in pages)
    assert ", ".join(order) in key and ", ".join(order) not in problem
    assert all(question in problem and question in key for question in report["questions"])
    assert np.array(pages[1].get_size()) * 25.4 / 72 == pytest.approx((210, 297), abs=0.005)


def test_independent_renderers_draw_the_pdf_and_the_svg_alike(cli):
    resvg = pytest.importorskip("resvg_py")
    for name in ("a.pdf", "a.svg"):
        assert cli("worksheet --method scanline --out", name).status == 0
    pages = pypdfium2.PdfDocument(Path("a.pdf").read_bytes())
    for page, name in zip(pages, ("a.svg", "a-key.svg"), strict=True):
        assert ElementTree.parse(name).getroot().get("width") == "210mm"
        drawn = resvg.svg_to_bytes(svg_path=name, font_dirs=[str(ASSETS / "fonts")], dpi=144)
        images = Image.open(io.BytesIO(drawn)), page.render(2).to_pil()
        a, b = (255 - np.asarray(i.convert("L").resize((105, 148)), float) for i in images)
        assert np.abs(a - b).sum() < 0.25 * b.sum()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--method zbufer --out a.pdf", "zbuffer"),
        ("--method raycast --out a.pdf", "raycast"),
        ("--method bsp", "--out"),
        ("--out a.pdf", "--method"),
        ("--method bsp --seed -1 --out a.pdf", "--seed"),
        ("--method bsp --seed 1.5 --out a.pdf", "--seed"),
        ("--method bsp --out a.png", ".pdf or .svg"),
        ("--method bsp --out a.pdf --scene a.pdf", ".toml"),
        ("--method bsp --out a.pdf --scene no/a.toml", "no folder"),
        ("--method bsp --out taken.svg", "taken-key.svg"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, line, message):
    os.mkdir("taken-key.svg")
    outcome = cli(f"worksheet {line}")
    assert outcome.status == 2 and message in outcome.err
    assert os.listdir() == ["taken-key.svg"]
