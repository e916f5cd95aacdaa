import re
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.formats.checks import FIXTURES, area, corners, names, volume
from viewer.scene.scene import Lesson
from viewer.scene.scenefile.shapes import SHAPES

DOCS = Path(__file__).parents[2] / "docs" / "scene-files.md"
POINT = "polygon = [[1, 0, 0], [1, 0, 0], [1, 0, 0]]\n"
BOX = 'shape = "box"\n'


def one(body):
    return f"version = 1\n[[object]]\n{body}"


def test_version_1_always_opens_and_means_the_same():
    scene = viewer.load(FIXTURES / "version-1.toml")
    setup = scene.setup
    assert setup.camera == viewer.Camera((6, 9, 22), (0, 0, 0), fov=40, near=0.5)
    assert (setup.state.cull, setup.state.fog_end) == ("back", 60)
    assert setup.state.background == (16 / 255, 32 / 255, 48 / 255)
    assert (setup.method, setup.options, setup.time) == ("bsp", {"seed": 3}, 1.5)
    show = {"view": "depth", "step": 4, "split": True}
    assert setup.lesson == Lesson("Everything", "Two lines\nof text.", "Orbit.", show)
    assert [file.name for file in scene.files] == ["version-1.toml", "wedge.obj", "wedge.mtl"]
    assert (scene.name, scene.face_count, len(scene.objects)) == ("version-1", 835, 22)
    assert scene.objects[2].overrides == (("depth_mask", False),)
    assert [item.quadric.kind for item in scene.objects if item.quadric] == [
        *("sphere", "sphere", "cylinder", "cone")
    ]
    # Weighted sums, which change if any corner or colour moves or changes its place in the order.
    points = scene.at(setup.time).vertices[scene.polygons.corners].ravel()
    assert points @ np.sin(np.arange(points.size)) == pytest.approx(-16.2613106, abs=1e-6)
    assert scene.colors.ravel() @ np.sin(np.arange(4 * 835)) == pytest.approx(3.7797414, abs=1e-6)


def test_the_manual_has_working_examples_and_every_shape(opened):
    manual = DOCS.read_text(encoding="utf-8")
    examples = re.findall(r"(?s)```toml\n(version.*?)```", manual)
    assert examples and all(opened("a.toml", example).face_count for example in examples)
    assert all(
        f"`{word}`" in manual for name, shape in SHAPES.items() for word in (name, *shape.keys)
    )


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (BOX + "size = [1, 2, 3]", 6),
        (BOX + "scale = [-1, 2, 1]", 16),
        ('shape = "sphere"\nradius = 2\nsegments = 100', 32 / 3 * np.pi),
        ('shape = "ellipsoid"\nradii = [1, 2, 3]\nsegments = 100', 8 * np.pi),
        ('shape = "cylinder"\nradius = 2\nheight = 3\nsegments = 100', 12 * np.pi),
        ('shape = "cone"\nradius = 2\nheight = 3\nsegments = 100', 4 * np.pi),
        ('shape = "prism"\noutline = [[0, 0], [0, 1], [1, 0]]', 1),
        ('shape = "prism"\nsides = 4', 4),
    ],
)
def test_shapes_have_their_volume(opened, body, expected):
    assert volume(opened("a.toml", one(body))) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        ("translate = [0, 0, 5]\nrotate = [0, 0, 90]\nscale = 2", [0, 2, 5]),
        ("rotate = [90, 90, 0]", [0, 0, -1]),
        ("rotate = { axis = [1, 1, 1], angle = 120 }", [0, 1, 0]),
        ("matrix = [[1, 0, 0, 7], [2, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]", [8, 2, 0]),
        ("fit = true", [0, 0, 0]),
    ],
)
def test_transforms(opened, transform, expected):
    assert opened("a.toml", one(POINT + transform)).vertices[0] == pytest.approx(expected)


def test_repeats_carry_their_shape_and_motion(opened):
    repeat = 'repeat = { count = [2, 1, 2], step = [3, 0, 5], colors = ["white", "black"] }'
    body = f'shape = "sphere"\nsegments = 4\nopacity = 0.5\nmotion.spin = 90\n{repeat}'
    scene = opened("a.toml", one(body))
    places = [[0, 0, 0], [3, 0, 0], [0, 0, 5], [3, 0, 5]]
    assert names(scene) == [(f"sphere {k + 1}", 8 * k) for k in range(4)]
    assert [item.quadric.matrix[3, :3].tolist() for item in scene.objects] == places
    assert np.allclose(scene.at(0.3).vertices.reshape(4, -1, 3).mean(axis=1), places)
    assert scene.colors[::8].tolist() == [[1, 1, 1, 0.5], [0, 0, 0, 0.5]] * 2


def test_a_model_keeps_its_colours_and_reports_its_notes(opened, tmp_path):
    (tmp_path / "b.obj").write_text("v 0 0 0 1 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nl 1 2\n")
    opened("inner.toml", one('model = "b.obj"\nstate = { cull = "back", blend = true }'))
    scene = opened("a.toml", one('model = "inner.toml"\nopacity = 0.5\nstate.cull = "front"'))
    assert scene.colors.tolist() == [[1, 0, 0, 0.5]] and area(scene) == 0.5
    assert dict(scene.objects[0].overrides) == {"cull": "front", "blend": True}
    assert scene.notes == ("inner.toml: b.obj: skipped 1 line",)
    assert [file.name for file in scene.files] == ["a.toml", "inner.toml", "b.obj"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings(opened, encoding, line_end):
    text = f'caption = "café"\n{one(BOX)}'
    scene = opened("a.TOML", text.replace("\n", line_end).encode(encoding))
    assert scene.setup.caption == "café" and corners(scene) == corners(opened("b.toml", text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (one(BOX + "colour = 1"), "object 1 at line 2: unknown key 'colour'; did you mean 'color'"),
        (one('shap = "box"'), "unknown key 'shap'; did you mean 'shape'"),
        (one('shape = "spere"'), "did you mean 'sphere'"),
        (one('gallery = "citty"'), "did you mean 'city'"),
        (one(BOX + "segments = 3"), "unknown key 'segments'"),
        (one(BOX + POINT), "exactly one of"),
        (one(BOX + 'color = "ornge"'), "did you mean 'orange'"),
        (one(BOX + "color = [255, 0, 0]"), "color must be from 0 to 1"),
        (one(BOX + "scale = nan"), "scale must be finite"),
        (one(BOX + "motion.spn = 1"), "motion: unknown key 'spn'; did you mean 'spin'"),
        (one(BOX + "motion.axis = [0, 0, 0]"), "motion.axis must not be"),
        (one(BOX + "motion.period = 0"), "motion.period must be at least"),
        (one(BOX + "state.depth_bits = 16"), "holds for the whole frame"),
        (one(BOX + "[state]\ndepth_fun = 1"), "did you mean 'depth_func'"),
        (one(BOX + "[camera]\neye = [0, 0, 0]"), "eye and target must differ"),
        (one(BOX + "[camera]\nfov = 30"), "camera.eye is missing"),
        (one(BOX + "[lesson]\nshow.view = [1]"), "lesson.show.view must be"),
        (one(BOX + "[camra]"), "did you mean 'camera'"),
        (one(BOX + "repeat = { count = [999, 999, 999], step = 1 }"), "exceed the limit"),
        (one('shape = "sphere"\nsegments = 1000000'), "segments must be from 3 to 1024"),
        (one("vertices = [[0, 0, 0]]\nfaces = [[0, 0, 1]]"), "face 0 uses vertex 1"),
        (one('packed = { vertices = "AAAA" }'), "packed.vertices is damaged"),
        (one('model = "a.toml"'), "cannot include itself"),
        (one('model = "gone.obj"'), "'gone.obj' is missing"),
        (one('model = "scheme://a/b.obj"'), "nothing is ever fetched"),
        (one("shape = box"), "line 3, column 9"),
        (one("a" + ".a" * 100_000 + " = 1"), "nested too deeply"),
        ("version = 2\nnovelty = 1", "needs a newer"),
        (f"[[object]]\n{BOX}", "begin the file with version = 1"),
        (f"version = 1\n[object]\n{BOX}", "double brackets"),
        ("version = 1", "no faces"),
    ],
    ids=lambda text: text[-30:],
)
def test_faults_are_named(refusal, text, message):
    assert message in refusal("a.toml", text)


def test_files_that_multiply_each_other_are_refused(refusal, tmp_path, monkeypatch):
    monkeypatch.setattr("viewer.scene.size.MAX_TRIANGLES", 10_000)
    (tmp_path / "0.toml").write_text(one(BOX))
    for k in range(20):
        text = "version = 1\n" + f'[[object]]\nmodel = "{k}.toml"\n' * 10
        (tmp_path / f"{k + 1}.toml").write_text(text)
    assert "triangles exceed the limit" in refusal("a.toml", one('model = "12.toml"'))
    assert "nested deeper than" in refusal("a.toml", one('model = "20.toml"'))


def test_a_misspelt_show_key_gets_a_note(tmp_path):
    path = tmp_path / "lesson.toml"
    path.write_text(one(BOX) + '[lesson]\nshow = { veiw = "depth", level = 1 }\n')
    (note,) = viewer.load(path).notes
    assert "'veiw'; did you mean 'view'?" in note
