"""Faults that spoil only a part of a file, and small files that once failed."""

from collections import Counter

import numpy as np
import pytest

import viewer
from tests.formats import writers
from tests.formats.checks import FIXTURES, area, corners, names, normals, noted
from tests.formats.test_ply_and_off import FACE, POINTS, VERTEX, ply, rgb
from tests.scenes import MODELS
from viewer.scene.formats.extras import FORMATS
from viewer.scene.scene import DEFAULT_COLOR
from viewer.scene.viewing import checked_camera

pytestmark = pytest.mark.filterwarnings("error")

FILES = FIXTURES / "files"
FUZE = MODELS.parent / "cases" / "public" / "fuze_ascii.ply"


@pytest.mark.parametrize(
    ("name", "triangles", "expected", "note"),
    [
        ("nan-vertex.obj", 2, 1, "line 5: coordinates must be finite"),
        ("nan-vertex.ply", 2, 1, "skipped 1 face"),
        ("meshlab-wedge-colour.ply", 1, 0.5, "line 17: 1 face row has more numbers"),
        ("triangle.obj.gz", 1, 0.5, ""),
        ("triangle.3mf", 1, 0.5, ""),
    ],
)
def test_cases(name, triangles, expected, note):
    if name.endswith("3mf") and not FORMATS.is_installed():
        pytest.skip("needs the extra")
    scene = viewer.load(FILES / name)
    assert len(scene.triangles()) == triangles and area(scene) == expected
    assert noted(scene, note) if note else not scene.notes
    assert np.allclose(scene.colors, DEFAULT_COLOR)


@pytest.mark.parametrize("name", writers.WRITERS)
@pytest.mark.parametrize("value", [np.nan, -np.inf])
def test_only_the_faces_on_a_vertex_that_is_not_finite_are_skipped(opened, name, value):
    model = writers.sample(name, faces=20)[0]
    lost = model.faces[3][0]
    expected = [points for points, face in zip(model.corners(), model.faces) if lost not in face]
    model.vertices[lost, 1] = value
    scene = opened(name, writers.WRITERS[name][0](model))
    assert corners(scene) == expected and noted(scene, f"skipped {20 - len(expected)} face")


def test_objects_keep_their_faces_when_some_are_skipped(opened):
    vertices = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 nan\n"
    scene = opened("a.obj", f"{vertices}o a\nf 1 2 4\no b\nf 1 2 3\nf 4 2 1\no c\nf 3 2 1\n")
    assert names(scene) == [("b", 0), ("c", 1)]


def test_only_long_ply_rows_lose_their_colour(opened):
    header = VERTEX + FACE.replace("face 1", "face 3") + rgb("uchar")
    rows = "3 0 1 2 255 0 0\n3 0 1 2 6 1 1 1 1 1 1 255 0 0\n3 0 1 2 0 0 255 255"
    scene = opened("a.ply", ply(header, POINTS + rows))
    assert np.allclose(scene.colors, [(1, 0, 0, 1), DEFAULT_COLOR, (0, 0, 1, 1)])
    assert noted(scene, "line 18: 2 face rows have more numbers than the header declares")


def test_long_ply_vertex_rows(opened):
    body = POINTS.replace("\n", " 0 0 1 255 0 0\n") + "3 0 1 2"  # normals come before the colour
    scene = opened("a.ply", ply(VERTEX + rgb("uchar") + FACE, body))
    assert np.allclose(scene.colors, DEFAULT_COLOR) and noted(scene, "4 vertex rows")


@pytest.mark.skipif(not FUZE.exists(), reason="needs the public models")
def test_meshlabs_long_rows_turn_neither_black_nor_clear():
    scene = viewer.load(FUZE)
    assert np.allclose(scene.colors, [192 / 255] * 3 + [1]) and noted(scene, "1,000 face rows")


def test_the_warped_spike():
    triangles = viewer.load(FILES / "warped-spike.obj").triangulation.triangles
    assert len(triangles) == 3 and set(triangles.ravel()) == set(range(5))


def test_a_warped_polygon_keeps_its_outline():
    """Corners along a rectangle's sides are lifted, so that from above they are no corners."""
    chance = np.random.default_rng(0)
    ring = [(x, 0) for x in range(4)] + [(4, y) for y in range(4)]
    ring += [(4 - x, 4 - y) for x, y in ring]
    for _ in range(50):
        points = np.roll(np.column_stack([ring, chance.uniform(-0.4, 0.4, 16)]), 1, axis=1)
        scene = viewer.Scene.from_arrays(points, [np.roll(range(16), chance.integers(16))])
        triangles, _, flags = scene.triangulation
        own = Counter(
            (t[k], t[k - 2]) for t, bits in zip(triangles, flags) for k in range(3) if bits >> k & 1
        )
        assert own == Counter((k, (k + 1) % 16) for k in range(16))
        assert normals(scene).sum(axis=0)[0] == pytest.approx(16)


def test_a_scene_file_in_shift_jis():
    with pytest.raises(viewer.SceneError, match=r"line 4: the encoding .* Shift JIS.* as UTF-8"):
        viewer.load(FILES / "shift-jis.toml")


def test_a_guessed_encoding_is_always_mentioned(opened, refusal):
    text = 'version = 1\n[[object]]\nshape = "box"\nname = "ящик"\n'
    assert noted(opened("a.toml", text.encode("cp1251")), "line 4: the encoding is not UTF-8")
    assert not opened("a.toml", text).notes and not opened("a.toml", text.encode("utf-16")).notes
    message = refusal("a.toml", f"{text}color = red".encode("cp1251"))
    assert "not valid TOML" in message and "line 5" in message and "encoding" in message


def test_stl_has_z_up_only_by_custom(opened):
    scene = opened("text.stl", writers.sample("text.stl")[1])
    assert scene.up == (0, 0, 1) and checked_camera(scene, None, 1).up == (0, 1, 0)
