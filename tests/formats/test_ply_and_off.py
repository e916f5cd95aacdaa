import struct

import pytest

from tests.formats.checks import area, faces, normals, noted
from viewer.scene.scene import DEFAULT_COLOR

POINTS = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n"
VERTEX = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
FACE = "element face 1\nproperty list uchar int vertex_indices\n"


def ply(header, body="", encoding="ascii"):
    return f"ply\nformat {encoding} 1.0\n{header}end_header\n{body}"


def rgb(kind, prefix=""):
    return "".join(f"property {kind} {prefix}{name}\n" for name in ("red", "green", "blue"))


@pytest.mark.parametrize(
    "body",
    [
        POINTS.replace("\n", " ") + "3 0 1 2",
        POINTS.replace(" ", "\n") + "3\n0 1 2",
        POINTS.replace("\n", " 9 9\n") + "3 0 1 2 9",
        POINTS + "comment here\n3.0 0.0 1.0 2.0",
        POINTS + "3 0 1 2\n3 1 2 3\n",
    ],
)
def test_ply_text_that_strays_from_its_header(opened, body):
    scene = opened("a.ply", ply(VERTEX + FACE, body))
    assert faces(scene) == [[0, 1, 2]] and area(scene) == 0.5


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_binary_ply_may_begin_with_a_line_end(opened, line_end):
    header = ply("element extra 1\nproperty uchar a\n" + VERTEX + FACE, "", "binary_big_endian")
    body = struct.pack(">B12fB3i", 10, *map(float, POINTS.split()), 3, 0, 1, 2)
    scene = opened("a.ply", header.replace("\n", line_end).encode() + body)
    assert area(scene) == 0.5 and noted(scene, "1 'extra' record")


def test_ply_strips_restart_and_keep_their_winding(opened):
    header = VERTEX + "element tristrips 2\nproperty list int int vertex_indices\n"
    scene = opened("a.ply", ply(header, POINTS + "9 0 1 2 3 -1 0 1 2 3\n3 0 1 2"))
    assert normals(scene).tolist() == [[0, 0, 0.5]] * 5


@pytest.mark.parametrize(
    ("kind", "numbers"),
    [
        ("uchar", "255 51 0"),
        ("float", "1 .2 0"),
        ("float", "255 51 0"),
        ("ushort", "65535 13107 0"),
    ],
)
def test_ply_colour_scales(opened, kind, numbers):
    body = POINTS.replace("\n", f" {numbers}\n") + "3 0 1 2"
    scene = opened("a.ply", ply(VERTEX + rgb(kind) + FACE, body))
    assert scene.colors[0] == pytest.approx([1, 0.2, 0, 1])


def test_ply_materials(opened):
    header = VERTEX + FACE + "property int material_index\nelement material 2\n"
    body = POINTS + "3 0 1 2 1\n255 0 0\n0 0 255"
    scene = opened("a.ply", ply(header + rgb("uchar", "diffuse_"), body))
    assert scene.colors.tolist() == [[0, 0, 1, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ply(VERTEX + FACE, POINTS + "3 0 1 4"), "line 14: vertex index 4 is out of range"),
        (ply(VERTEX + FACE, POINTS + "4 0 1 2"), "line 14: this face is truncated"),
        (ply(VERTEX + FACE, POINTS), "line 13: the file is truncated"),
        (ply(VERTEX + FACE, "nan" + POINTS[1:] + "3 0 1 2"), "line 10: coordinates must be"),
        (ply(VERTEX, POINTS), "no faces to draw; it holds 4 points"),
        (ply(VERTEX.replace("float", "flaot")), "line 4: unknown property type 'flaot'; did"),
        (ply(VERTEX.replace("4", "-4")), "line 3: cannot understand"),
        (ply(VERTEX.replace("4", "4000000000") + FACE), "exceed the limit"),
        (ply(VERTEX.replace("4", "4000000") + FACE, "", "binary_big_endian"), "truncated"),
        (ply(VERTEX + FACE, "", "binary_compressed"), "line 2: unknown format"),
    ],
)
def test_ply_faults_are_placed(refusal, text, message):
    assert message in refusal("a.ply", text)


@pytest.mark.parametrize(
    "text",
    [
        f"OFF4 1 0\n{POINTS}3 0 1 2",
        f"# first\n\nOFF 4 1\n{POINTS}3 0 1 2",
        f"4 1 0\n{POINTS}3 0 1 2",
        f"OFF\n4\n1\n0\n{POINTS}3 0 1 2",
        f"OFF\n4 1 0\n{POINTS}3 0 1 2".replace("\n", " "),
        f"OFF\n4 1 0\n{POINTS}3 0\n1 2",
        f"OFF\n4 1 1\n{POINTS}3 0 1 2 7\n0 1",
        f"OFF\n4 2 0\n{POINTS}2 0 1\n3 0 1 2",
        "STNOFF\n4 1 0\n" + POINTS.replace("\n", " 0 0 1 .5 .5\n") + "3 0 1 2",
        "4OFF\n3 1 0\n0 0 0 1\n2 0 0 2\n0 4 0 4\n3 0 1 2",
        "nOFF\n2\n3 1 0\n0 0\n1 0\n0 1\n3 0 1 2",
    ],
)
def test_off_dialects(opened, text):
    scene = opened("a.off", text)
    assert faces(scene) == [[0, 1, 2]] and area(scene) == 0.5
    assert scene.colors[0] == pytest.approx(DEFAULT_COLOR)


@pytest.mark.parametrize(("keyword", "normal"), [("COFF", ""), ("OFF", ""), ("CNOFF", " 0 0 1")])
def test_off_faces_fall_back_on_their_vertices_colours(opened, keyword, normal):
    points = POINTS.replace("\n", f"{normal} 0 255 0 255\n")
    text = f"{keyword}\n4 3 0\n{points}3 0 1 2\n3 0 1 2 255 0 0\n3 0 1 2 0.0 0.0 1.0 0.5"
    assert opened("a.off", text).colors.tolist() == [[0, 1, 0, 1], [1, 0, 0, 1], [0, 0, 1, 0.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"OFF\n4 1 0\n{POINTS}3 0 1 4", "line 7: vertex index 4 is out of range"),
        (f"OFF\n4 2 0\n{POINTS}3 0 1 2", "line 7: the file is truncated"),
        (f"OFF\n4 1 0\n{POINTS[2:]}3 0 1 2", "line 3: a vertex needs 3 coordinates"),
        (f"OFF\n4 0 0\n{POINTS}", "no faces to draw; it holds 4 points"),
        ("OFF\n4 99999999999 0\n", "exceed the limit"),
        ("nOFF\n5\n4 1 0\n", "5 dimensions"),
        ("name cube\n", "no OFF file"),
    ],
)
def test_off_faults_are_placed(refusal, text, message):
    assert message in refusal("a.off", text)
