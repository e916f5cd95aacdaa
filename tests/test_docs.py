"""The manual stays true: its Python runs, its links lead somewhere, and it names what there is."""

import re
from pathlib import Path

import numpy as np
import pytest

import viewer
from viewer.methods import registry
from viewer.pipeline.run import run
from viewer.rendering import make_request

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def python_in(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_examples_run(page):
    assert python_in(page)
    for example in python_in(page):
        exec(example, {})


def test_the_example_method_is_the_zbuffer_without_its_test():
    names, scene = {}, viewer.load("piercing")
    exec(python_in("docs/architecture.md")[0], names)
    frame = run(make_request(scene, method=names["METHOD"]))
    assert np.array_equal(frame.face, viewer.render(scene, state=viewer.State(False)).face)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


@pytest.mark.parametrize("name", viewer.methods()[1:])
def test_every_option_and_counter_is_documented(name):
    manual = (ROOT / "docs" / "methods.md").read_text("utf-8")
    text = re.search(rf"^### {name}\n.*?(?=^##|\Z)", manual, re.DOTALL | re.MULTILINE)[0]
    if name.startswith("raycast"):
        text += manual[manual.index("## Ray casting") : manual.index("### raycast")]
    method = registry.find(name)
    for word in (*method.counters, *(option.name for option in method.options)):
        assert f"`{word}`" in text
    for option in method.options:
        default = f"{option.default:g}" if type(option.default) is float else option.default
        assert re.search(rf"\| `{option.name}` \| `?{default}`? \|", text), option.name
