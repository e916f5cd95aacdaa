import pytest

from tests.formats.checks import area, faces, names, noted
from viewer.scene.scene import DEFAULT_COLOR

POINTS = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
TRIANGLE = POINTS + "f 1 2 3\n"


@pytest.fixture
def color_of(opened, tmp_path):
    def color(material):
        (tmp_path / "a.mtl").write_text(f"newmtl m\n{material}\n")
        return opened("a.obj", f"mtllib a.mtl\nusemtl m\n{TRIANGLE}").colors[0].tolist()

    return color


def test_relative_indices_count_from_the_latest_vertex(opened):
    scene = opened("a.obj", f"{POINTS}f -3 -2 -1\n{POINTS}f -3/-1 -2/-1 -1/-1\nf 1 +2 7\nv 1 1 1")
    assert faces(scene) == [[0, 1, 2], [3, 4, 5], [0, 1, 6]]


def test_continued_lines_keep_the_numbers_of_later_ones(opened, refusal):
    continued = "v 0 \\\n0 0\nv 1 0 0\nv 0 1 0\nf 1 \\ \n 2\\\n3\n"
    assert area(opened("a.obj", continued)) == 0.5
    assert "line 8: vertex index 4 is out of range" in refusal("a.obj", continued + "f 1 2 4\n")


def test_a_letter_that_ends_in_a_backslash_byte_continues_no_line(opened):
    assert opened("a.obj", f"{TRIANGLE}g 表\nf 1 2 3\n".encode("cp932")).face_count == 2


def test_numbers_in_many_spellings(opened):
    scene = opened("a.obj", "v .5 -.5 +1.\nv 1E2 1e-002 1.5D+01\nv 1, 2, \u22123\nf 1 2.0 3\n")
    assert scene.vertices.tolist() == [[0.5, -0.5, 1], [100, 0.01, 15], [1, 2, -3]]


def test_objects_and_groups(opened):
    text = f"{TRIANGLE}o empty\no 球 one # a ball\ng default\nf 1 2 3\ng Box #2\nf 1 2 3\nf 3 2 1\n"
    assert names(opened("a.obj", text)) == [("a", 0), ("球 one", 1), ("Box #2", 2)]


def test_what_is_no_face_is_skipped_and_reported(opened):
    scene = opened("a.obj", f"{POINTS}p 1\nl 1 2\nl 2 3\nf 1 2\no b\nf 1 2 3\nf 1 1 1\ncall x\n")
    assert faces(scene) == [[0, 1, 2], [0, 0, 0]]
    assert names(scene) == [("b", 0)]
    assert all(noted(scene, text) for text in ("1 point", "2 lines", "1 face with fewer", "call"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 1\n", [1 / 3, 1 / 3, 1 / 3, 1]),
        ("v 0 0 0 255 51 0\nv 1 0 0\nv 0 1 0\n", [1, 0.2, 0, 1]),
        ("v 0 0 0 1 0 0 .5\nv 1 0 0 1 0 0 .5\nv 0 1 0 1 0 0 .5\n", [1, 0, 0, 0.5]),
        ("v 0 0 0 .1\nv 1 0 0 .2\nv 0 1 0 .3\n", DEFAULT_COLOR),
        ("v 0 0 0 0 0 -1\nv 1 0 0 0 0 -1\nv 0 1 0 0 0 -1\n", DEFAULT_COLOR),
        ("v 0 0 0 nan nan nan\nv 1 0 0\nv 0 1 0\n", DEFAULT_COLOR),
        (POINTS + "#MRGB ffff3300ffff3300\n#MRGB ffff3300\n", [1, 0.2, 0, 1]),
    ],
)
def test_vertex_colours(opened, text, expected):
    assert opened("a.obj", text + "f 1 2 3").colors[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("material", "opacity"),
    [
        ("d 0.25", 0.25),
        ("d -halo 0.25", 0.25),
        ("Tr 0.25", 0.75),
        ("Tr 0", 1),
        ("Tr 1", 1),
        ("d 0.75\nTr 0.5", 0.75),
        ("Tr 0.5\nd 0.75", 0.75),
        ("d 0", 1),
        ("d nan", 1),
    ],
)
def test_opacity(color_of, material, opacity):
    assert color_of(material)[3] == opacity


@pytest.mark.parametrize(
    ("material", "rgb"),
    [
        ("\tKD 1 .5 0 # orange", [1, 0.5, 0]),
        ("Kd 0.5", [0.5] * 3),
        ("Kd 255 51 0", [1, 0.2, 0]),
        ("Kd 1.2 0 -1", [1, 0, 0]),
        ("Kd spectral a.rfl", DEFAULT_COLOR[:3]),
    ],
)
def test_diffuse_colour(color_of, material, rgb):
    assert color_of(material)[:3] == pytest.approx(rgb)


@pytest.mark.parametrize(
    ("library", "written", "encoding"),
    [
        ("my materials.mtl", "my materials.mtl", "utf-8"),
        ("my materials.mtl", '"my materials.mtl"', "utf-8"),
        ("my materials.mtl", "gone.mtl  my\\ materials.mtl", "utf-8"),
        ("Sub/B.MTL", ".\\sub\\b.mtl", "utf-8"),
        ("b.mtl", "C:\\Users\\x\\b.mtl", "utf-8"),
        ("b.mtl", "missing.mtl b.mtl # two", "utf-8"),
        ("a.mtl", "renamed.mtl", "utf-8"),
        ("é.mtl", "é.mtl", "cp1252"),
        ("e\u0301.mtl", "é.mtl", "utf-16"),
        ("стол.mtl", "стол.mtl", "cp1251"),
    ],
)
def test_libraries_are_found(opened, tmp_path, library, written, encoding):
    (tmp_path / library).parent.mkdir(exist_ok=True)
    (tmp_path / library).write_text("newmtl Material #1\nKd 1 0 0\nnewmtl Material #2\nKd 0 1 0")
    text = f"{TRIANGLE}usemtl Material #1\nf 1 2 3\nusemtl Material  #2 \nf 1 2 3\nmtllib {written}"
    scene = opened("a.obj", text.encode(encoding))
    assert scene.colors[1:].tolist() == [[1, 0, 0, 1], [0, 1, 0, 1]]
    assert scene.colors[0] == pytest.approx(DEFAULT_COLOR)
    assert scene.files[0] == tmp_path / "a.obj" and scene.files[1].samefile(tmp_path / library)


def test_missing_materials_are_reported(opened, tmp_path):
    assert noted(opened("a.obj", f"mtllib b.mtl\nusemtl m\n{TRIANGLE}"), "'b.mtl' is missing")
    (tmp_path / "b.mtl").write_text("newmtl other\nmap_Kd wood.png")
    scene = opened("a.obj", f"mtllib b.mtl\nusemtl m\n{TRIANGLE}")
    assert noted(scene, "'m' is not defined") and not noted(scene, "wood.png")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f 0 1 2\n", "line 4: vertex index 0 is out of range"),
        ("f 1 2 -4\n", "line 4: vertex index -4 is out of range"),
        ("f 1 2 4294967297\n", "line 4: vertex index 4294967297 is out of range"),
        ("f 1 2 x\n", "line 4: expected a number, not 'x'"),
        ("f 1 2 2.5\n", "line 4: '2.5' is no index"),
        ("f 1 2 3\nf 1 2", "line 5: the file is truncated"),
        ("v 1 2\n", "line 4: a vertex needs 3 coordinates"),
        ("v 1 2 1-2\n", "line 4: expected a number"),
        ("v 1 - 2\n", "line 4: expected a number"),
        ("v 1 1e101 2\n", "line 4: coordinates must be within"),
        ("v 1 2 -1.#IND00\n", "line 4: coordinates must be finite"),
        ("l 1 2\n", "there are no faces to draw; it holds 3 points; skipped 1 line"),
    ],
)
def test_faults_are_placed(refusal, text, message):
    assert message in refusal("a.obj", POINTS + text)
