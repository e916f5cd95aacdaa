"""A user's textbook-form file on the blackboard, and as a method."""

import os
from contextlib import contextmanager

import numpy as np
import pytest

import viewer
from tests.exercises.answers import answer
from tests.exercises.solutions import ZBUFFER, changed, written
from viewer.blackboard.page import make_page
from viewer.blackboard.raster import rasterise
from viewer.blackboard.run import Run, usual_pixels
from viewer.blackboard.shapes import Text
from viewer.blackboard.themes import THEMES
from viewer.cli.main import main
from viewer.errors import SceneError
from viewer.exercises import textbook_form
from viewer.exercises.catalogue import methods
from viewer.exercises.form import textbook_source
from viewer.exercises.process import Program
from viewer.exercises.starters import starter
from viewer.exercises.textbook_form import OwnRun, entry_of, own_problem
from viewer.exercises.user_method import load_method
from viewer.tracing.catalogue import ENTRIES
from viewer.tracing.problem import make_problem

SIZE = (1280, 720)
DRAW = "def draw(polygons, camera, picture):\n"


def never():
    pass


@contextmanager
def running(folder, source):
    program = Program(written(folder, source))
    problem = own_problem(program, viewer.load(entry_of(program).lesson), None, None, {})
    try:
        yield OwnRun(problem, THEMES["dark"], never)
    finally:
        program.close()


def page(run, index):
    return make_page(run, run.moment(index, never), SIZE)


def words(run, index):
    return " ".join(shape.text for shape in page(run, index).shapes if isinstance(shape, Text))


def some_steps(run):
    return sorted({k * (run.total - 1) // 6 for k in range(7)}, reverse=True)


@pytest.mark.parametrize("method", [*methods(), "warnock", "depth-sort"])
def test_a_copy_of_the_textbook_gets_the_textbooks_pages(tmp_path, method):
    scene = viewer.load(ENTRIES[method].lesson)
    problem = make_problem(scene, None, method, usual_pixels(scene, ENTRIES[method]), {})
    usual = Run(problem, THEMES["dark"], never)
    with running(tmp_path, textbook_source(method)) as own:
        assert (own.total, own.unit_starts) == (usual.total, usual.unit_starts)
        assert own.steps_deciding(5, 4, never) == usual.steps_deciding(5, 4, never)
        for index in some_steps(own):
            mine, theirs = (page(run, index).shapes for run in (own, usual))
            differing = [a for a, b in zip(mine, theirs, strict=True) if a != b]
            assert len(differing) == 3  # the title, the folder and the file's name


def test_a_long_folders_name_keeps_off_the_sentence(tmp_path):
    (folder := tmp_path / "computer-graphics-exercises-week-three").mkdir()
    with running(folder, answer("bsp", "becomes a node", "becomes a node" * 7)) as run:
        texts = [shape for shape in page(run, 0).shapes if isinstance(shape, Text)]
    (name,) = (text for text in texts if text.text.startswith("comp"))
    assert [text for text in texts if text.box.overlap(name.box)] == [name]


@pytest.mark.parametrize("method", methods())
def test_an_answer_that_follows_the_hints_gets_its_diagram(tmp_path, method):
    with running(tmp_path, answer(method)) as run:
        assert run.error is None
        assert not any("Here are your variables" in words(run, k) for k in some_steps(run))


@pytest.mark.parametrize("method", methods())
def test_a_starter_ends_at_its_gap(tmp_path, method):
    with running(tmp_path, starter(method)) as run:
        last = words(run, run.total - 1)
        assert "left to write" in last and "NotImplementedError" in last and "Finished" not in last


def test_other_variables_get_a_plain_page_with_the_source_as_it_was_run(tmp_path):
    source = answer("zbuffer").replace("stored", "held")
    with running(tmp_path, source) as run:
        written(tmp_path, "saved again")
        text = words(run, 0)
    assert "needs a variable named stored" in text and "held = depth[x, y]" in text


def test_odd_variables_and_steps_do_no_harm(tmp_path):
    source = f"""import collections, numpy, sys
EXERCISE = "zbuffer"
class Hostile:
    __slots__ = ("me",)
    def __repr__(self): raise SystemExit
    def __reduce__(self): raise SystemExit
{DRAW}\tx = y = z = stored = float("nan")
\tpolygon, depth, big = Hostile(), collections.defaultdict(float), 10**5000
\tpolygon.me, grid, file, lazy = polygon, numpy.zeros((3, 4)), sys.stderr, (k for k in "ab")
\tyield
\tpolygon, x, y = camera.project(polygons[0]), numpy.int64(2), 2
\tyield "<b>\\x1b"
\tyield from [1]
\tdeep = []
\tfor _ in range(5000): deep = [deep]
\tyield 4
\tpicture.fill(polygon)
"""
    with running(tmp_path, source) as run:
        assert (run.total, run.error) == (5, None)
        assert "<Hostile>" in words(run, 0) and "draw has returned" in words(run, 4)
        for index in range(run.total):
            rasterise(page(run, index), SIZE)


@pytest.mark.parametrize(
    "line, cause",
    [
        ("1 / 0", "ZeroDivisionError"),
        ("x = (1 2)", "SyntaxError"),
        ("raise SystemExit", "exit"),
        ("yield from draw(polygons, camera, picture)", "RecursionError"),
        ("yield from print()", "needs a function that has a yield"),
        ("picture.fill(polygons[0])", "camera.project"),
        ("picture.paint(1.5, 2, polygons[0])", "must be of type int"),
        ("picture.paint(1, 99, polygons[0])", "is no (x, y)"),
        ("picture.paint(1, 2, None)", "painted with a polygon"),
    ],
)
def test_an_exception_is_the_last_step(tmp_path, line, cause):
    with running(tmp_path, f"{DRAW}    yield 'first'\n    {line}\n") as run:
        assert "mine.py, line 3: " in str(run.error) and cause in str(run.error)
        assert run.moment(run.total - 1, never).line == 3 and cause in words(run, run.total - 1)


@pytest.mark.parametrize(
    "line, cause",
    [
        ("while True: pass", "still running"),
        ("while True: yield", "still running"),
        pytest.param(
            "import ctypes; ctypes.string_at(0)",
            "crashed",
            marks=pytest.mark.skipif(os.name != "posix", reason="ctypes catches it on Windows"),
        ),
    ],
)
def test_a_loop_or_a_crash_is_a_message(tmp_path, monkeypatch, line, cause):
    monkeypatch.setattr(textbook_form, "LEAST_SECONDS", 1)
    with pytest.raises(SceneError, match=f"mine.py, line 3: .*{cause}"):  # noqa: SIM117
        with running(tmp_path, f"{DRAW}    yield\n    {line}\n"):
            pass


def test_it_is_a_method_like_any_other(tmp_path):
    scene, method = viewer.load("piercing"), load_method(written(tmp_path, answer("bsp")))
    own, usual = (
        viewer.render(scene, method=each, size=(200, 150)) for each in (method, "zbuffer")
    )
    same = own.face == usual.face
    assert same.mean() > 0.999 and np.abs(own.depth - usual.depth)[same].max() < 1e-3


def test_render_draws_a_step_or_says_why_not(tmp_path, capsys):
    def render(source, *flags):
        path, out = written(tmp_path, source), tmp_path / "step.svg"
        words = ["render", "bsp", "--blackboard", "--method-file", path, "--out", out, *flags]
        return main(list(map(str, words))), capsys.readouterr().err

    assert render(changed("lies {side}", "is {side}", source=answer("bsp")), "--steps", 2) == (
        0,
        "",
    )
    assert "B1 is behind the plane of A" in (tmp_path / "step.svg").read_text("utf-8")
    assert render(answer("bsp"), "--root", "random")[0] == 0
    for source, message in ((starter("bsp"), "left to write"), (ZBUFFER, "Only draw(polygons")):
        code, errors = render(source)
        assert code == 2 and message in errors
