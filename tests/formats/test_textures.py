"""The mean of the texels that a face covers, and how OBJ and PLY name them."""

import io
import random
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw

import viewer
from tests.formats.checks import noted
from tests.formats.test_every_reader import TRIALS, damaged, is_refused
from viewer.scene.formats import text, textures
from viewer.scene.formats.source import Source
from viewer.scene.scene import DEFAULT_COLOR

pytestmark = pytest.mark.filterwarnings("error")

RED, GREEN, BLUE = [255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]
WHITE, BLACK, CLEAR = [255] * 4, [0, 0, 0, 255], [255, 0, 255, 0]
QUARTERS = [[RED, GREEN], [BLUE, WHITE]]
PLAIN = np.round(np.multiply(DEFAULT_COLOR, 255)).tolist()
SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
# The first face lies in the image's top left quarter, and the second in its bottom left.
OBJ = """mtllib a.mtl
usemtl m
v 0 0 0\nv 1 0 0\nv 0 1 0
vt .1 .6\nvt .4 .6 0\nvt .1 .9
f 1/1 2/2 3/3
vt .1\nvt .4 .1\nvt .1 .4
f 1/-3/1 2/-2/1 3/-1/1
"""
PLY = """ply\nformat ascii 1.0
comment TextureFile My Oak.png
comment TextureFile second.png
element vertex 3\nproperty float x\nproperty float y\nproperty float z
property float s\nproperty float t
element face 2\nproperty list uchar int vertex_indices
{}end_header
0 0 0 .6 .6\n1 0 0 .9 .6\n0 1 0 .6 .9
3 0 1 2 {}\n3 0 1 2 {}
"""
WEDGES = PLY.format(
    "property list uchar float texcoord\nproperty int texnumber\n",
    "6 .1 .1 .4 .1 .1 .4 0",
    "6 .1 .1 .4 .1 .1 .4 1",
)


def image_file(texels, kind="png", **options):
    image = Image.fromarray(np.array(texels, np.uint8))
    (image.convert("RGB") if kind == "jpeg" else image).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def mean(texels, uv):
    texture = textures.Texture(np.array(texels, np.uint8))
    return textures.mean_texels(texture, np.array(uv, float), np.array([len(uv)]))[0]


def as_bytes(scene):
    return (scene.colors * 255).round().tolist()


@pytest.fixture
def with_material(opened, tmp_path):
    def load(material, model=OBJ, texels=QUARTERS):
        (tmp_path / "my oak.png").write_bytes(image_file(texels))
        (tmp_path / "a.mtl").write_text(f"newmtl m\n{material}\n")
        return opened("a.obj", model)

    return load


def test_means_agree_with_the_polygons_that_pillow_fills():
    chance = np.random.default_rng(0)
    texels = np.kron(chance.integers(0, 256, (8, 8, 4)), np.ones((64, 64, 1), int))
    concave = np.array([[0, 0], [1, 0], [1, 1], [0.9, 1], [0.9, 0.2], [0, 0.2]])
    for uv in [concave, *(chance.random((3, 2)) * 0.4 + SQUARE[:3] * 0.6 for _ in range(10))]:
        mask = Image.new("1", (512, 512))
        ImageDraw.Draw(mask).polygon([(512 * u, 512 * (1 - v)) for u, v in uv], fill=1)
        covered = texels[np.asarray(mask)] / 255
        color = np.average(textures.to_linear(covered[:, :3]), axis=0, weights=covered[:, 3])
        assert mean(texels, uv) == pytest.approx([*color, covered[:, 3].mean()], abs=0.01)


@pytest.mark.parametrize("tiles", [1, 64, 128, 1000])
def test_a_tiled_texture_does_not_alias(tiles):
    assert mean(QUARTERS, SQUARE * tiles) == pytest.approx([0.5, 0.5, 0.5, 1], abs=0.06)


def test_a_face_that_maps_to_a_point_takes_that_texel():
    assert mean(QUARTERS, [[0.7, 0.7]] * 5) == pytest.approx([0, 1, 0, 1])


def test_clear_texels_lend_no_colour_and_a_thin_wire_is_not_lost():
    texels = np.tile(np.uint8(CLEAR), (512, 512, 1))
    texels[:, 300] = GREEN
    means = textures.mean_texels(textures.Texture(texels), np.tile(SQUARE, (99, 1)), np.full(99, 4))
    assert (means[:, 3] > 0).all() and np.allclose(means[:, :3], [0, 1, 0], atol=1e-3)


@pytest.mark.parametrize("kind", ["png", "jpeg", "webp", "bmp", "tga", "tiff", "gif", "dds"])
def test_kinds_of_image_and_damage_to_them(kind):
    data, source = image_file(np.tile([200, 100, 50, 255], (8, 8, 1)), kind), Source(Path("a"))
    texels = textures.from_bytes(source, data, "a").texels
    assert np.allclose(texels, [200, 100, 50, 255], atol=4)
    chance = random.Random(kind)
    results = [textures.from_bytes(source, damaged(data, chance), "a") for _ in range(TRIALS // 4)]
    assert all(item.texels.shape[2] == 4 for item in results if item)
    assert not all(results) and any("cannot be read" in note for note in source.notes)


def test_sixteen_bit_grey_and_large_images():
    Image.fromarray(np.full((2, 5000), 0x8000, np.uint16)).save(file := io.BytesIO(), "png")
    texels = textures.from_bytes(Source(Path("a")), file.getvalue(), "a").texels
    assert texels.shape[1] <= 2048 and (texels == [128, 128, 128, 255]).all()


@pytest.mark.parametrize("side", [8193, 12_000, 1_000_000])
def test_a_huge_image_is_not_decoded(side):
    data, source = bytearray(image_file([[RED]])), Source(Path("a"))
    data[16:24] = struct.pack(">II", side, side)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    assert textures.from_bytes(source, bytes(data), "a") is None
    assert "exceeds the limit" in next(iter(source.notes))


@pytest.mark.parametrize(
    ("material", "colors"),
    [
        ("map_Kd my oak.png", [RED, BLUE]),
        ('Kd 0 0 0\nMAP_KD "C:\\art\\My Oak.PNG" # wood', [RED, BLUE]),
        ("Kd .4 1 1\nd .4\nmap_Kd my oak.png", [[102, 0, 0, 102], [0, 0, 255, 102]]),
        ("map_Kd -bm 1 -o .5 0 0 -blendu off my oak.png", [GREEN, WHITE]),
        ("map_Kd -s -1 my oak.png", [GREEN, WHITE]),
        ("map_Kd -o 1 0 -clamp on my oak.png", [GREEN, WHITE]),
        ("map_Kd gone.png", [PLAIN] * 2),
        ("Kd 1 0 0\nmap_Kd a.mtl", [RED] * 2),
    ],
)
def test_obj_maps(with_material, material, colors):
    assert as_bytes(with_material(material)) == colors


def test_obj_coordinates_across_blocks(with_material, monkeypatch, tmp_path):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 1)
    scene = with_material("map_Kd my oak.png", OBJ + "f 1//1 2//1 3//1\nf 1/1 2/2 3/99\nf 1 2 3")
    assert as_bytes(scene) == [RED, BLUE, PLAIN, PLAIN, PLAIN]
    assert noted(scene, "without texture coordinates") and tmp_path / "my oak.png" in scene.files


@pytest.mark.parametrize(
    ("material", "texels", "color"),
    [
        ("map_Kd my oak.png", [[CLEAR], [GREEN]], GREEN),
        ("map_Kd my oak.png\nmap_d my oak.png", [[CLEAR], [[0, 255, 0, 99]]], [0, 255, 0, 99]),
        ("Kd 1 0 0\nmap_d my oak.png", [[BLACK], [WHITE]], RED),
    ],
)
def test_obj_faces_are_cut_away(with_material, material, texels, color):
    assert as_bytes(with_material(material, texels=texels)) == [color]


def test_a_texture_wins_over_vertex_colours_if_it_is_there(with_material):
    model = OBJ.replace(" 0\nv", " 0 0 1 0\nv", 3)
    assert as_bytes(with_material("map_Kd my oak.png", model)) == [RED, BLUE]
    assert as_bytes(with_material("map_Kd gone.png", model)) == [GREEN] * 2


def test_ply_textures(opened, tmp_path):
    assert as_bytes(scene := opened("a.ply", WEDGES)) == [PLAIN] * 2
    assert noted(scene, "'My Oak.png' is missing")
    (tmp_path / "My Oak.png").write_bytes(image_file(QUARTERS))
    (tmp_path / "second.png").write_bytes(image_file([[RED]]))
    assert as_bytes(opened("a.ply", WEDGES)) == [BLUE, RED]
    assert as_bytes(opened("a.ply", PLY.format("", "", ""))) == [GREEN] * 2


def test_ply_wedge_colours_that_the_header_declares(opened):
    model = PLY.format("property list uchar float color\n", "9 1 0 0 1 0 0 1 .6 0", "0")
    assert as_bytes(opened("a.ply", model)) == [[255, 51, 0, 255], PLAIN]


def test_a_dark_material_keeps_its_colour(with_material):
    assert with_material("Kd .1 .1 .1").colors[0] == pytest.approx([0.1, 0.1, 0.1, 1])


def test_a_black_material_shows_its_shape(with_material):
    model = "mtllib a.mtl\nusemtl m\nv 0 0 1\nv 1 0 0\nv 0 1 0\nv -3 0 0\nf 1 2 3\nf 1 3 4"
    scene = with_material("Kd 0 0 0", model)
    frame = viewer.render(scene, viewer.Camera((0, 0, 9), (0, 0, 0)), "zbuffer", size=(64, 64))
    one, other = (frame.color[frame.face == face][:, :3].mean() for face in (0, 1))
    assert abs(one - other) > 3 and max(one, other) < 96 and noted(scene, "dark grey")


def test_damage_raises_only_scene_errors(opened, tmp_path):
    (tmp_path / "My Oak.png").write_bytes(image_file([[RED, CLEAR], [BLUE, WHITE]]))
    (tmp_path / "second.png").write_bytes(image_file([[WHITE]]))
    material = b"newmtl m\nKd 1 1 1\nmap_Kd -s 1 1 -o 0 0 -clamp on My Oak.png\nmap_d second.png\n"
    chance, refused = random.Random(0), 0
    for _ in range(TRIALS):
        (tmp_path / "a.mtl").write_bytes(damaged(material, chance))
        refused += is_refused(opened, "a.obj", damaged(OBJ.encode(), chance))
        refused += is_refused(opened, "a.ply", damaged(WEDGES.encode(), chance))
    assert TRIALS / 5 < refused < 1.8 * TRIALS


@pytest.mark.parametrize(
    ("library", "written", "image"),
    [
        ("paints/a.mtl", "oak.png", "model/paints/oak.png"),
        ("paints/a.mtl", "maps/oak.png", "model/paints/maps/oak.png"),
        ("paints/a.mtl", "C:\\work\\oak.png", "model/paints/oak.png"),
        ("a.mtl", "oak.png", "textures/oak.png"),
        ("a.mtl", "oak.jpg", "textures/oak.jpeg"),
        ("a.mtl", "maps/oak.tga", "model/maps/oak.png"),
    ],
)
def test_an_image_is_found_where_downloads_put_it(tmp_path, library, written, image):
    files = {
        "model/a.obj": OBJ.replace("a.mtl", library).encode(),
        f"model/{library}": f"newmtl m\nmap_Kd {written}".encode(),
        image: image_file([[GREEN]]),
    }
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    scene = viewer.load(tmp_path / "model/a.obj")
    assert scene.colors[0] == pytest.approx([0, 1, 0, 1], abs=1e-3)
    assert len(scene.notes) == (written[-4:] != image[-4:])


def test_a_grey_image_of_floats_is_not_black():
    Image.new("F", (2, 2), 0.6).save(file := io.BytesIO(), "tiff")
    texture = textures.from_bytes(Source(Path("a.obj")), file.getvalue(), "a.tif")
    assert texture.texels[0, 0] == pytest.approx([153, 153, 153, 255], abs=1)
