import bz2
import os
import sys

import pytest

import viewer
from tests.formats import writers
from tests.formats.checks import FIXTURES, corners, noted
from tests.formats.library_writers import WRITERS
from viewer.cli import doctor
from viewer.files import atomic_write, read_bytes, unused_path
from viewer.scene import loading
from viewer.scene.formats import extras

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"


def test_lessons_open_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "ASSETS", tmp_path)
    (tmp_path / "lessons").mkdir()
    for stem in ("10-last", "03-first-steps"):
        (tmp_path / "lessons" / f"{stem}.toml").write_text('version = 1\n[[object]]\nshape = "box"')
    assert list(loading.lessons()) == ["first-steps", "last"]
    assert viewer.load("first-steps").files == viewer.load("03-first-steps").files
    with pytest.raises(viewer.SceneError, match="did you mean 'first-steps'"):
        viewer.load("first-step")


def test_a_file_wins_over_the_gallery_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, data = writers.sample("text.ply")
    (tmp_path / "convex").write_bytes(data)
    (tmp_path / "concave").mkdir()
    assert corners(viewer.load("convex")) == model.corners()
    assert viewer.load("concave").files == ()


@pytest.mark.parametrize("name", ["text.ply", "big.ply", "text.off", "text.stl", "binary.glb"])
def test_contents_outrank_the_suffix(opened, name):
    model, data = writers.sample(name)
    assert corners(opened("a.obj", data)) == model.corners()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (FIXTURES / "wedg.obj", "no such file; did you mean 'wedge.obj'"),
        (FIXTURES, "is a folder"),
        (FIXTURES / "wedge.mtl", "only the materials"),
        ("scheme://a/b.obj", "nothing is ever fetched"),
        ("a\0/b.obj", "no such file"),
        ("x" * 5000 + ".obj", "no such file"),
        ("", "unknown scene"),
        (None, "expected a path"),
    ],
    ids=lambda value: ascii(value)[-30:],
)
def test_bad_names(source, message):
    with pytest.raises(viewer.SceneError, match=message):
        viewer.load(source)


def test_files_that_are_something_else(refusal):
    assert "empty" in refusal("a.obj", "")
    assert "unpack the file" in refusal("a.obj.bz2", bz2.compress(TRIANGLE.encode()))
    assert "web page" in refusal("a.stl", "\n<!DOCTYPE html>\n<html>")
    assert "LFS" in refusal("a.ply", "version scheme://git-lfs/spec/v1\n")


@pytest.mark.parametrize("name", WRITERS)
def test_without_its_extra_a_format_gives_the_line_that_installs_it(refusal, monkeypatch, name):
    extra = extras.STEP if name == "a.step" else extras.FORMATS
    monkeypatch.setitem(sys.modules, extra.module, None)
    line = f'-m pip install "hsr-viewer[{extra.name}]"'
    assert refusal(name, WRITERS[name]()).endswith(line)
    finding = doctor._extra(extra)
    assert finding.status == doctor.NOTE and finding.remedy.endswith(line)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipes_are_never_opened(opened, tmp_path):
    os.mkfifo(tmp_path / "pipe.obj")
    with pytest.raises(viewer.SceneError, match="not a regular file"):
        viewer.load(tmp_path / "pipe.obj")
    assert noted(opened("a.obj", f"mtllib pipe.obj\n{TRIANGLE}"), "not a regular file")
    with (
        pytest.raises(viewer.SceneError, match="not a regular"),
        atomic_write(tmp_path / "pipe.obj"),
    ):
        pass


def test_an_oversized_file_is_not_read():
    with pytest.raises(viewer.SceneError, match="exceed the limit of 10"):
        read_bytes(FIXTURES / "wedge.obj", limit=10)


def test_a_write_is_all_or_nothing(tmp_path):
    path = tmp_path / "a.png"
    with atomic_write(path) as file:
        file.write(b"old")
        assert not path.exists()
    for failure, raised in ((KeyboardInterrupt, KeyboardInterrupt), (OSError, viewer.SceneError)):
        with pytest.raises(raised), atomic_write(path) as file:
            file.write(b"new")
            raise failure
        assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


def test_unused_path(tmp_path):
    for expected in ("a.png", "a-2.png", "a-3.png"):
        path = unused_path(tmp_path / "a.png")
        assert path == tmp_path / expected
        path.touch()
