import numpy as np
import pytest

from tests.formats import writers
from tests.formats.checks import corners, faces, names, noted
from viewer.scene.formats import stl
from viewer.scene.scene import DEFAULT_COLOR

SQUARE = writers.Model(
    np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (-0.0, 0, 0)]),
    [[0, 1, 2], [4, 2, 3]],
    None,
)
TEXT = writers.text_stl(SQUARE).decode()


@pytest.mark.parametrize("write", [writers.text_stl, writers.binary_stl])
def test_corners_are_welded(opened, write):
    assert faces(opened("a.STL", write(SQUARE))) == [[0, 1, 2], [0, 2, 3]]


def test_welding_survives_equal_hashes(opened, monkeypatch):
    monkeypatch.setattr(stl, "_first_with_same_hash", lambda points: np.zeros(len(points), int))
    assert faces(opened("a.stl", TEXT)) == [[0, 1, 2], [0, 2, 3]]


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("\n", " "),
        TEXT.replace(" ", "\n"),
        TEXT.replace("part", "vertex of a solid facet"),
        TEXT.replace(" part", ""),
        TEXT.replace("end", "end "),
        TEXT.replace("endloop\n", "").replace(" normal 0 0 0", ""),
        TEXT.replace("normal 0 0 0", "normal -1.#IND nan 0"),
        TEXT.replace("solid part\n", "", 1),
        TEXT.replace("endsolid part", ""),
        TEXT + "\0\0\0written by an exporter",
    ],
)
def test_sloppy_text(opened, text):
    assert corners(opened("a.stl", text)) == SQUARE.corners()


def test_each_solid_is_an_object(opened):
    text = TEXT + "solid empty\nendsolid\n" + TEXT.replace("part", "деталь 2")
    assert names(opened("a.stl", text)) == [("part", 0), ("деталь 2", 2)]


@pytest.mark.parametrize("header", [b"solid a\nfacet normal 0 0 1", b"\xff\xfes\0o\0", bytes(80)])
@pytest.mark.parametrize(("count", "tail"), [(2, b""), (2, b"\r\n"), (0, b""), (2, bytes(100))])
def test_misleading_binary_headers(opened, header, count, tail):
    data = writers.binary_stl(SQUARE, header, count=count) + tail
    assert corners(opened("a.stl", data)) == SQUARE.corners()


def test_too_small_a_count_is_reported(opened):
    scene = opened("a.stl", writers.binary_stl(SQUARE, count=1))
    assert scene.face_count == 2 and noted(scene, "the header counts 1")


@pytest.mark.parametrize(
    ("header", "attribute", "expected"),
    [
        (b"", 0x8000 | 31, (0, 0, 1, 1)),
        (b"", 31, DEFAULT_COLOR),
        (b"COLOR=\0\xff\0\xff", 31, (1, 0, 0, 1)),
        (b"COLOR=\0\xff\0\xff", 0x8000, (0, 1, 0, 1)),
        (b"COLOR=\0\xff\0\xff", 0, (0, 1, 0, 1)),
    ],
)
def test_both_colour_conventions(opened, header, attribute, expected):
    scene = opened("a.stl", writers.binary_stl(SQUARE, header, attribute))
    assert scene.colors[0] == pytest.approx(expected)


def test_faults_are_placed(opened, refusal):
    assert "claims 4,294,967,295" in refusal("a.stl", writers.binary_stl(SQUARE, count=2**32 - 1))
    assert "line 5: coordinates must be finite" in refusal("a.stl", TEXT.replace("1.0", "nan"))
    broken = SQUARE._replace(vertices=SQUARE.vertices * [[1], [1], [1], [np.nan], [1]])
    assert noted(opened("a.stl", writers.binary_stl(broken)), "triangle 1: coordinates")
    assert "no faces" in refusal("a.stl", "solid a\nendsolid a\n")
    assert "no faces" in refusal("a.stl", bytes(84))
