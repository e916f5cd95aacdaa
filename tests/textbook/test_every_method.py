"""What holds for every textbook method, and for its diagram."""

import ast
import json
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.oracle import Oracle
from tests.scenes import HARD_CASES, HEAD_ON, INSIDE, OUTSIDE, cycle, moved, random_triangles
from viewer.blackboard.page import make_page
from viewer.blackboard.run import Run, diagram_of
from viewer.blackboard.shapes import Rect, Text
from viewer.blackboard.themes import THEMES
from viewer.methods import registry
from viewer.scene import solids
from viewer.tracing.catalogue import ENTRIES
from viewer.tracing.problem import make_problem

SIZE = (32, 24)
PAGE = (1280, 560)
every_method = pytest.mark.parametrize("method", ENTRIES)
exact_methods = pytest.mark.parametrize("method", [n for n, e in ENTRIES.items() if e.exact])
PARALLEL = viewer.Camera(OUTSIDE.eye, OUTSIDE.target, orthographic=True)
GALLERY = ["convex", "concave", "cyclic-overlap", "piercing", "z-fighting", "glass", "moving"]
CASES = {
    **{name: lambda name=name: (viewer.load(name), None) for name in [*GALLERY, "plot:4"]},
    **{f"cycle {seed}": lambda seed=seed: (cycle(seed), HEAD_ON) for seed in range(4)},
    **{f"piercing {s}": lambda s=s: (random_triangles(s, 8, 1.2), OUTSIDE) for s in range(4)},
    "inside": lambda: (random_triangles(5, 10, 1.2), INSIDE),
    "inside a solid": lambda: (solids.box(), viewer.Camera(INSIDE.eye, INSIDE.target)),
    "parallel": lambda: (random_triangles(6, 8, 1.2), PARALLEL),
    "edge-on": lambda: HARD_CASES["edge-on"](0),
    "lattice on axis": lambda: HARD_CASES["lattice-on-axis"](0),
    "survey": lambda: moved(random_triangles(7, 6), OUTSIDE, 3, (512_345, 5_412_345, 310)),
    "tiny": lambda: moved(random_triangles(7, 6), OUTSIDE, 1e-12, 0),
    "huge": lambda: moved(random_triangles(7, 6), OUTSIDE, 1e15, 0),
}


def other_options(method):
    for option in ENTRIES[method].options:
        values = option.choices or (
            [True, False] if type(option.default) is bool else option.limits
        )
        yield from ({option.name: value} for value in values if value != option.default)


def pages_of(scene, method, size=None, camera=None, most=12, theme="dark", **options):
    size = size or diagram_of(ENTRIES[method]).pixels
    run = Run(make_problem(scene, camera, method, size, options), THEMES[theme], lambda: None)
    for index in sorted(set(np.linspace(0, run.total - 1, min(most, run.total), dtype=int))):
        yield make_page(run, run.moment(int(index), lambda: None), PAGE)


def test_there_is_one_for_every_cpu_method():
    assert ["gl", *ENTRIES] == viewer.methods()


@exact_methods
@pytest.mark.parametrize("case", CASES)
def test_no_pixel_is_wrong(method, case):
    scene, camera = CASES[case]()
    trace = viewer.trace(scene, camera, method, SIZE)
    assert (trace.face >= 0).any()
    assert Oracle(scene, camera, SIZE).wrong(trace.face) == []


@exact_methods
def test_no_option_changes_the_picture(method):
    scene = random_triangles(1, 6, 1.2)
    oracle = Oracle(scene, OUTSIDE, (21, 15))
    for options in [{}, *other_options(method)]:
        assert oracle.wrong(viewer.trace(scene, OUTSIDE, method, (21, 15), **options).face) == []


@every_method
def test_its_options_are_the_tuned_methods_own(method):
    tuned = {option.name: option for option in registry.find(method).options}
    entry = ENTRIES[method]
    assert entry.exact == registry.find(method).exact
    assert entry.usable({n: o.default for n, o in tuned.items()}) == entry.usable({})
    for options in other_options(method):
        assert registry.find(method).checked_options(options).items() >= options.items()


@every_method
def test_it_is_a_short_file_that_imports_only_geometry(method):
    source = Path(ENTRIES[method].draw.__code__.co_filename).read_text("utf-8")
    assert len(source.splitlines()) <= 110
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ImportFrom)]
    assert [n.module for n in nodes if "viewer" in n.module] == ["viewer.textbook.geometry"]
    assert all(f"\n{word}: " in source for word in ("Idea", "Cost", "Fails"))


@every_method
def test_steps_have_a_line_a_sentence_and_a_state(method):
    steps = viewer.trace(viewer.load("piercing"), method=method, size=(8, 6)).steps
    lines = Path(steps[0].file).read_text("utf-8").splitlines()
    for step in steps:
        assert Path(step.file).parts[-2:] == ("textbook", f"{ENTRIES[method].module}.py")
        assert "yield Step(" in lines[step.line - 1]
        assert step.text.endswith(".") and len(step.text) < 200
        assert json.loads(json.dumps(step.state, allow_nan=False)) == step.state


@every_method
def test_its_lesson_is_small_and_every_step_fits_the_page(method):
    scene = viewer.load(ENTRIES[method].lesson)
    show = scene.setup.lesson.show
    assert (scene.setup.method, show["layout"]) == (method, "blackboard")
    assert 2 <= scene.face_count == len(scene.objects) <= 6
    size = tuple(map(int, show["pixels"].split("x"))) if "pixels" in show else None
    for page in pages_of(scene, method, size, most=25):
        texts = [shape for shape in page.shapes if isinstance(shape, Text)]
        assert [text.text for text in texts if text.text[1:].endswith("…")] == []
        assert all(Rect(0, 0, *PAGE).inset(-1).holds(*t.box.corners[2]) for t in texts)
        small = [text.box.inset(1.5) for text in texts]
        crowded = [t.text for k, t in enumerate(texts) if any(map(small[k].overlap, small[:k]))]
        assert crowded == []


@every_method
def test_its_diagram_draws_any_small_scene(method):
    one = viewer.Scene.from_arrays([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [[0, 1, 2]])
    away = viewer.Camera((0, 0, 5), (0, 0, 9))
    runs = [
        pages_of(viewer.load("concave"), method, (12, 9), most=5, theme="light"),
        pages_of(random_triangles(5, 10, 1.2), method, (7, 11), INSIDE, 5),
        pages_of(one, method, (1, 1), most=2),
        pages_of(one, method, (3, 2), away, 2),
        *(pages_of(cycle(0), method, (8, 6), PARALLEL, 3, **o) for o in other_options(method)),
    ]
    pages = [page for run in runs for page in run]
    assert len(pages) >= 5
    for shape in (shape for page in pages for shape in page.shapes):
        assert np.isfinite(shape[:2] if isinstance(shape, Text) else shape.points).all()
