"""3MF, COLLADA, FBX, 3DS and STEP."""

import gzip
import io
import random

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.formats import library_writers as write
from tests.formats.checks import area, corners, names, noted, volume
from tests.formats.library_writers import COLOR, FACES, POINTS, VOLUME, WRITERS
from tests.formats.test_every_reader import TRIALS, damaged, is_refused
from tests.scenes import MODELS
from viewer.cli.main import main
from viewer.scene.camera import axes
from viewer.scene.formats import extras
from viewer.scene.viewing import checked_camera

PUBLIC = MODELS.parent / "cases" / "public"
Y, Z = (0, 1, 0), (0, 0, 1)

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.skipif(
        not all(extra.is_installed() for extra in extras.EXTRAS), reason="needs both extras"
    ),
]


def bounds(scene):
    points = scene.triangles().reshape(-1, 3)
    return np.ravel([points.min(axis=0), points.max(axis=0)])


def quarters():
    """Blue in its top left quarter, and white elsewhere."""
    image = Image.new("RGB", (32, 32), "white")
    image.paste("blue", (0, 0, 16, 16))
    image.save(file := io.BytesIO(), "png")
    return file.getvalue()


@pytest.mark.parametrize("name", WRITERS)
def test_a_model_keeps_its_coordinates_and_colour(opened, name, tmp_path):
    scene = opened(name, WRITERS[name]())
    assert bounds(scene) == pytest.approx([0, 0, 0, 2, 3, 4], abs=1e-5)
    assert volume(scene) == pytest.approx(VOLUME)
    assert scene.notes == () and scene.files == (tmp_path / name,)
    assert name == "a.step" or np.allclose(scene.colors, [*COLOR, 1])


@pytest.mark.parametrize("name", ["a.dae", "text.fbx", "binary.fbx"])
def test_polygons_stay_whole(opened, name):
    scene = opened(name, WRITERS[name]())
    assert corners(scene) == [POINTS[face].tolist() for face in FACES]
    assert names(scene) == [("pyramid", 0)]


@pytest.mark.parametrize(
    ("name", "data", "up"),
    [
        ("a.3mf", write.threemf(), Z),
        ("a.3ds", write.three_ds(), Z),
        ("a.step", write.step(), Z),
        ("a.dae", write.collada("Y_UP"), Y),
        ("a.dae", write.collada("Z_UP"), Z),
        ("a.dae", write.collada("X_UP"), (1, 0, 0)),
        ("a.fbx", write.text_fbx(), Y),
        ("a.fbx", write.text_fbx(z_up=True), Z),
        ("a.fbx", write.binary_fbx(z_up=True), Z),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else str(value),
)
def test_a_model_stands_as_its_format_says(opened, name, data, up):
    scene = opened(name, data)
    assert scene.up == up and bounds(scene) == pytest.approx([0, 0, 0, 2, 3, 4], abs=1e-5)
    right, above, forward = axes(checked_camera(scene, None, 1)) @ up
    assert right == pytest.approx(0) and above > 0.9 and forward < 0


def test_the_flags_start_from_the_way_that_the_model_stands(opened, tmp_path):
    opened("a.3mf", write.threemf())

    def picture(*flags):
        command = ["render", str(tmp_path / "a.3mf"), "--size", "64x64", *flags]
        assert main([*command, "--out", str(tmp_path / "a.png")]) == 0
        return (tmp_path / "a.png").read_bytes()

    assert picture() == picture("--fov", "45") == picture("--up", "0", "0", "1")
    assert picture() != picture("--up", "0", "1", "0")


@pytest.mark.parametrize("name", ["a.3mf", "a.dae", "text.fbx", "binary.fbx", "a.step"])
def test_contents_outrank_the_suffix(opened, name):
    assert volume(opened("a.obj", WRITERS[name]())) == pytest.approx(VOLUME)


@pytest.mark.parametrize("name", WRITERS)
def test_packed(opened, name):
    data = WRITERS[name]()
    assert volume(opened(f"{name}.gz", gzip.compress(data))) == pytest.approx(VOLUME)
    assert volume(opened("a.zip", write.zipped({name: data}))) == pytest.approx(VOLUME)


@pytest.mark.parametrize("name", ["a.dae", "text.fbx", "a.step"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_that_was_saved_again(opened, name, encoding):
    text = WRITERS[name]().decode().replace("pyramid", "Würfel").replace("\n", "\r\n")
    scene = opened(name, text.encode(encoding))
    assert volume(scene) == pytest.approx(VOLUME) and names(scene) == [("Würfel", 0)]


def test_names_in_a_legacy_code_page(opened):
    assert volume(opened("a.3ds", write.three_ds(b"W\xfcrfel"))) == pytest.approx(VOLUME)
    scene = opened("a.fbx", write.binary_fbx().replace(b"pyramid", b"Pyr\xe4mid"))
    assert names(scene) == [("Pyrämid", 0)]


def test_nodes_place_their_meshes_and_a_mirror_keeps_the_outside(opened):
    node = "<translate>10 0 0</translate><scale>-1 2 1</scale>"
    scene = opened("a.dae", write.collada(node=node))
    assert bounds(scene).tolist() == [8, 0, 0, 10, 6, 4]
    assert volume(scene) == pytest.approx(2 * VOLUME)


def test_lines_are_skipped(opened):
    lines = '<lines count="1"><input semantic="VERTEX" source="#vertices" offset="0"/><p>0 2</p>'
    scene = opened("a.dae", write.collada(primitives=f"{lines}</lines>"))
    assert scene.face_count == 5 and noted(scene, "skipped the lines")
    for writer in (write.text_fbx, write.binary_fbx):
        scene = opened("a.fbx", writer(curve=True))
        assert scene.face_count == 5 and noted(scene, "skipped 1 curve")


@pytest.mark.parametrize(("written", "opacity"), [(0.5, 0.5), (0, 1)])
def test_collada_opacity(opened, written, opacity):
    shading = "<transparent><color>1 1 1 1</color></transparent>"
    shading += f"<transparency><float>{written}</float></transparency>"
    scene = opened("a.dae", write.collada(shading=shading))
    assert (scene.colors[:, 3] == opacity).all() and noted(scene, "opaque") == (written == 0)


def test_3mf_objects_in_parts_of_their_own(opened):
    components = "".join(
        f'<component p:path="/3D/{k}.model" objectid="2" transform="1 0 0 0 1 0 0 0 1 {k}0 0 0"/>'
        for k in (1, 2)
    )
    root = write.threemf_model(f'<object id="2"><components>{components}</components></object>')
    part = write.threemf_model(build="")
    parts = {"3D/1.model": part, "3D/2.model": part.replace("FF3300", "0000FF")}
    scene = opened("a.3mf", write.threemf(root, parts))
    assert bounds(scene).tolist() == [10, 0, 0, 22, 3, 4]
    assert np.allclose(scene.colors[:, :3], [COLOR] * 6 + [(0, 0, 1)] * 6)


def test_3mf_triangles_keep_colours_of_their_own(opened):
    scene = opened("a.3mf", write.threemf(write.threemf_in_colors()))
    assert scene.colors.tolist() == [[0, 1, 0, 1]] * 2 + [[1, 0, 0, 1], [0, 0, 1, 1]] * 2
    assert volume(scene) == pytest.approx(VOLUME)


def test_a_missing_3mf_part_is_named(refusal):
    root = write.threemf_model(build='<item objectid="2" p:path="/3D/lost.model"/>')
    assert "'/3D/lost.model' is missing" in refusal("a.3mf", write.threemf(root))


def test_other_units_are_kept_and_named(opened):
    for name, data, unit in (
        ("a.3mf", write.threemf(write.threemf_model(unit="inch")), "inch"),
        ("a.step", write.step(".CENTI."), "centimetre"),
        ("a.step", write.step("$"), "metre"),
    ):
        scene = opened(name, data)
        assert volume(scene) == pytest.approx(VOLUME) and noted(scene, f"is the {unit}")


def test_textured_faces_take_the_colour_of_their_texels(opened, tmp_path):
    (tmp_path / "my map.png").write_bytes(image := quarters())
    texels = "".join(f'<m:tex2coord u="{u}" v="{v}"/>' for u, v in write.UV)
    mesh = write.threemf_mesh(lambda t: 'pid="3" p1="{}" p2="{}" p3="{}"'.format(*t))
    resources = (
        '<m:texture2d id="1" path="/3D/skin.png" contenttype="image/png"/>'
        f'<m:texture2dgroup id="3" texid="1">{texels}</m:texture2dgroup>'
        f'<object id="2" pid="3" pindex="0">{mesh}</object>'
    )
    for name, data in (
        ("a.dae", write.collada(image="my%20map.png")),
        ("a.3ds", write.three_ds(image=b"MY MAP.PNG")),
        ("a.fbx", write.text_fbx(image=image)),
        ("a.fbx", write.binary_fbx(image=image)),
        ("a.3mf", write.threemf(write.threemf_model(resources), {"3D/skin.png": image})),
        ("a.kmz", write.zipped({"m/a.dae": write.collada(image="../i/b.png"), "i/b.png": image})),
    ):
        scene = opened(name, data)
        assert np.allclose(scene.colors, [0, 0, 1, 1], atol=0.02) and not scene.notes, name


def test_a_missing_texture_leaves_the_plain_colour(opened):
    scene = opened("a.3ds", write.three_ds(image=b"lost.png"))
    assert np.allclose(scene.colors, [*COLOR, 1]) and noted(scene, "lost.png")


def test_ifc_is_not_taken_for_step(refusal):
    assert "IFC files" in refusal("a.stp", write.step().replace(b"AUTOMOTIVE_DESIGN", b"IFC4"))


def test_a_syntax_error_in_step_is_placed(refusal):
    assert "Line 1" in refusal("a.step", write.step()[:300])


@pytest.mark.parametrize("name", [*WRITERS, "inside.3mf"])
def test_damage_raises_only_scene_errors(name, opened):
    chance, trials, refused = random.Random(name), TRIALS // 10, 0  # each starts a process
    inside = name == "inside.3mf"  # or else the checksum would catch it all
    for _ in range(trials):
        data = write.threemf_in_colors().encode() if inside else WRITERS[name]()
        for _ in range(chance.randint(1, 3)):
            data = damaged(data, chance)
        refused += is_refused(opened, name, write.threemf(data) if inside else data)
    assert refused > trials / 5


@pytest.mark.parametrize(
    ("library", "message"),
    [
        ("import os\nos.abort()", "assimp-py crashed on it"),
        ("raise OSError('no such library')", "does not load: no such library"),
        ("import time\ntime.sleep(600)", "did not finish"),
    ],
)
def test_a_library_that_fails_takes_nothing_with_it(
    refusal, tmp_path, monkeypatch, library, message
):
    (tmp_path / "assimp_py.py").write_text(library)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    if "sleep" in library:
        monkeypatch.setattr(extras, "_LEAST_SECONDS", 0.3)
    assert message in refusal("a.dae", write.collada())


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="needs the public models")
@pytest.mark.parametrize(
    ("name", "expected", "up"),
    [
        ("featuretype.3MF", 53.81546, Z),
        ("featuretype.STEP", 53.82739, Z),  # as its STL
        ("blue_cube.dae", 24, Z),
        ("maya_cube_7500_binary.fbx", 6, Y),
    ],
)
def test_public_models(name, expected, up):
    scene = viewer.load(PUBLIC / name)
    assert area(scene) == pytest.approx(expected, rel=0.001) and scene.up == up
    assert volume(scene) > 0 and (scene.colors[:, 3] == 1).all()
