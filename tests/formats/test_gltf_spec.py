"""Compression, poses and materials, and damage to each."""

import json
import random
import sys

import numpy as np
import pytest
import trimesh

from tests.formats.checks import FIXTURES, area, corners, normals, noted, volume
from tests.formats.test_every_reader import (
    ODD_VALUES,
    TRIALS,
    damaged,
    is_refused,
    with_one_odd_value,
)
from tests.formats.test_textures import BLUE, CLEAR, GREEN, QUARTERS, RED, WHITE, image_file
from tests.formats.writers import Gltf
from viewer.scene.scene import DEFAULT_COLOR

DracoPy, meshopt = pytest.importorskip("DracoPy"), pytest.importorskip("meshopt")
pytestmark = pytest.mark.filterwarnings("error")

TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
TOP_LEFT = [[0.1, 0.1], [0.4, 0.1], [0.1, 0.4]]
BALL = trimesh.creation.icosphere(1)
QUARTER_TURN = [0, 0, 0.5**0.5, 0.5**0.5]  # about z


def textured(gltf, texels=QUARTERS, material=None, **reference):
    gltf.primitive["material"] = 0
    base = {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, **reference}}}
    gltf.json |= {
        "materials": [base | (material or {})],
        "textures": [{"source": 0}],
        "images": [{"bufferView": gltf.view(image_file(texels))}],
    }
    return gltf


def mapped(uv=TOP_LEFT, **more):
    gltf = Gltf(TRIANGLE)
    gltf.primitive["attributes"]["TEXCOORD_0"] = gltf.accessor(uv, "f4")
    return textured(gltf, **more)


def draco_ball():
    """Its texture is red on the left and green on the right, and its one joint lifts it by 5."""
    gltf, count = Gltf(BALL.vertices, BALL.faces), len(BALL.vertices)
    uv = np.column_stack([BALL.vertices[:, 0] * 0.4 + 0.5, np.full(count, 0.25)]).astype("f4")
    more = {"TEXCOORD_0": uv, "JOINTS_0": np.zeros((count, 4), "u1")}
    more["WEIGHTS_0"] = np.tile(np.uint8([255, 0, 0, 0]), (count, 1))
    ids = {key: 5 + k for k, key in enumerate(more)}
    generic = {ids[key]: rows for key, rows in more.items()}
    data = DracoPy.encode(BALL.vertices, BALL.faces, 16, generic_attributes=generic)
    ids["POSITION"] = DracoPy.decode(data).get_attribute_by_type(0)["unique_id"]
    for key, rows in more.items():
        gltf.primitive["attributes"][key] = gltf.accessor(rows, rows.dtype.str[1:])
    for accessor in gltf.json["accessors"]:
        del accessor["bufferView"]
    gltf.buffer, gltf.json["bufferViews"] = b"", []
    draco = {"bufferView": gltf.view(data), "attributes": ids}
    gltf.primitive["extensions"] = {"KHR_draco_mesh_compression": draco}
    gltf.json["nodes"] = [{"mesh": 0, "skin": 0}, {"translation": [0, 5, 0]}]
    gltf.json["skins"] = [{"joints": [1]}]
    return textured(gltf)


def meshopt_ball(name="EXT_meshopt_compression", mode="TRIANGLES", version=0):
    gltf = Gltf(BALL.vertices, BALL.faces)
    gltf.buffer, gltf.json["bufferViews"] = b"", []
    points = meshopt.encode_filter_exp(BALL.vertices.astype("f4"), 20)
    for rows, layout in [
        (points, {"mode": "ATTRIBUTES", "byteStride": 12, "filter": "EXPONENTIAL"}),
        (BALL.faces.ravel().astype("u4"), {"mode": mode, "byteStride": 2}),
    ]:
        index = gltf.view(meshopt.encode_gltf_buffer(rows, layout["mode"], version))
        layout |= gltf.json["bufferViews"][index] | {"count": len(rows)}
        view = {"buffer": 0, "byteLength": len(rows) * layout["byteStride"]}
        gltf.json["bufferViews"][index] = view | {"extensions": {name: layout}}
    gltf.json["extensionsRequired"] = [name]
    return gltf


def arm():
    """The second joint was bound at x = 1, and has turned there. The morph lifts a corner."""
    gltf = Gltf([[0, 0, 0], [2, 0, 0], [1, 1, 0]])
    unbind = np.array([np.eye(4)] * 2)
    unbind[1, 3, 0] = -1
    gltf.primitive["attributes"] |= {
        "JOINTS_0": gltf.accessor([[0, 9, 9, 9], [1, 0, 0, 0], [0, 0, 0, 0]], "u1"),
        "WEIGHTS_0": gltf.accessor([[1, 0, 0, 0], [1, 0, 0, 0], [0.5, 0, 0, 0]], "f4"),
        "JOINTS_1": gltf.accessor([[1, 0, 0, 0]] * 3, "u2"),
        "WEIGHTS_1": gltf.accessor([[0] * 4, [0] * 4, [0.5, 0, 0, 0]], "f4"),
    }
    gltf.primitive["targets"] = [{"POSITION": gltf.accessor([[0] * 3, [0, 2, 0], [0] * 3], "f4")}]
    gltf.json["meshes"][0]["weights"] = [0]
    matrices = gltf.accessor(unbind.reshape(2, 16), "f4", type="MAT4")
    gltf.json["skins"] = [{"joints": [1, 2], "inverseBindMatrices": matrices}]
    gltf.json["nodes"] = [
        {"mesh": 0, "skin": 0, "scale": [-7, 7, 7]},
        {"children": [2], "translation": [0, 0, 3]},
        {"translation": [1, 0, 0], "rotation": QUARTER_TURN},
    ]
    return gltf


def decorated():
    transform = {"offset": [0.5, 0], "rotation": 0.1, "scale": [1, 1], "texCoord": 0}
    material = {
        "alphaMode": "MASK",
        "alphaCutoff": 0.25,
        "doubleSided": True,
        "emissiveFactor": [0.1, 0, 0],
        "emissiveTexture": {"index": 0, "texCoord": 0},
        "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 2}},
    }
    gltf = mapped(material=material, extensions={"KHR_texture_transform": transform})
    gltf.json["textures"][0]["sampler"] = 0
    gltf.json["samplers"] = [{"wrapS": 33071, "wrapT": 33648}]
    gltf.json["asset"]["minVersion"] = "2.0"
    return gltf


def rgba(opened, gltf):
    return (opened("a.glb", gltf.binary()).colors[0] * 255).round().tolist()


def test_draco_carries_texture_coordinates_and_skins(opened):
    scene = opened("a.glb", draco_ball().binary())
    assert area(scene) == pytest.approx(BALL.area, rel=1e-3) and scene.notes == ()
    assert scene.vertices.mean(axis=0) == pytest.approx([0, 5, 0], abs=1e-3)
    x = scene.triangles()[..., 0]
    for side, color in ((x.max(axis=1) < -0.01, RED), (x.min(axis=1) > 0.01, GREEN)):
        assert side.sum() > 10 and np.allclose(scene.colors[side] * 255, color, atol=0.5)


@pytest.mark.parametrize(
    "how", [(), ("EXT_meshopt_compression", "INDICES"), ("KHR_meshopt_compression", "TRIANGLES", 1)]
)
def test_meshopt(opened, how):
    scene = opened("a.glb", meshopt_ball(*how).binary())
    assert (area(scene), volume(scene)) == pytest.approx((BALL.area, BALL.volume), rel=1e-4)


@pytest.mark.parametrize("metadata", [False, True])
@pytest.mark.parametrize("sequential", [False, True])
def test_what_draco_claims_is_checked_before_it_is_decoded(opened, refusal, metadata, sequential):
    data = DracoPy.encode(
        BALL.vertices, BALL.faces, create_metadata=metadata, preserve_order=sequential
    )
    gltf = draco_ball()
    draco = gltf.primitive["extensions"]["KHR_draco_mesh_compression"]
    gltf.primitive["attributes"] = draco["attributes"] = {"POSITION": 0}
    draco["bufferView"] = gltf.view(data)
    assert opened("a.glb", gltf.binary()).face_count == 80
    counts, forty_million = bytes([80, 42] if sequential else [42, 80]), b"\x80\xb4\x89\x13"
    claim = counts.replace(bytes([80]), forty_million)
    draco["bufferView"] = gltf.view(data.replace(counts, claim, 1))
    assert "40,000,000" in refusal("a.glb", gltf.binary())


@pytest.mark.parametrize(("name", "package"), [("draco", "DracoPy"), ("meshopt", "meshopt")])
def test_a_missing_decoder_is_named(refusal, monkeypatch, name, package):
    monkeypatch.setitem(sys.modules, package, None)
    data = (FIXTURES / "files" / f"{name}-square.gltf").read_bytes()
    assert f"pip install {package}" in refusal("a.gltf", data)


def test_joints_are_blended_and_the_node_is_ignored(opened):
    expected = [[0, 0, 3], [1, 1, 3], [0.5, 0.5, 3]]
    assert opened("a.glb", arm().binary()).triangles()[0] == pytest.approx(np.array(expected))


def test_the_nodes_weights_win_and_morphing_comes_before_the_skin(opened):
    gltf = arm()
    gltf.json["nodes"][0]["weights"] = [0.5]
    assert opened("a.glb", gltf.binary()).vertices[1] == pytest.approx([0, 1, 3])


def test_a_mirroring_joint_keeps_the_outside(opened):
    gltf = arm()
    gltf.json["nodes"][1:] = [{"children": [2], "scale": [-1, 1, 1]}, {"translation": [1, 0, 0]}]
    assert normals(opened("a.glb", gltf.binary())).tolist() == [[0, 0, 1]]


def test_a_broken_skin_is_skipped(opened):
    gltf = arm()
    gltf.json["skins"][0]["joints"] = [1]
    scene = opened("a.glb", gltf.binary())
    assert area(scene) == 49 and noted(scene, "a joint is out of range")


@pytest.mark.parametrize(
    ("transform", "color"),
    [
        ({}, RED),
        ({"offset": [0.5, 0]}, GREEN),
        ({"offset": [0, 0.5]}, BLUE),
        ({"scale": [-1, -1]}, WHITE),
        ({"rotation": np.pi / 2}, BLUE),  # anticlockwise in the image, where v runs down
    ],
)
def test_texture_transforms(opened, transform, color):
    assert rgba(opened, mapped(extensions={"KHR_texture_transform": transform})) == color


@pytest.mark.parametrize(("wrap", "color"), [(10497, RED), (33071, GREEN), (33648, GREEN)])
def test_samplers_and_second_coordinates(opened, wrap, color):
    gltf = mapped(texCoord=1)
    gltf.primitive["attributes"]["TEXCOORD_1"] = gltf.accessor(np.add(TOP_LEFT, [1, 0]), "f4")
    gltf.json |= {"samplers": [{"wrapS": wrap}], "textures": [{"source": 0, "sampler": 0}]}
    assert rgba(opened, gltf) == color


@pytest.mark.parametrize(
    ("material", "opacity"),
    [
        ({}, 255),
        ({"alphaMode": "BLEND"}, 100),
        ({"alphaMode": "MASK", "alphaCutoff": 0.3}, 255),
        ({"alphaMode": "MASK"}, None),
    ],
)
def test_alpha_modes(opened, material, opacity):
    gltf = mapped(texels=[[[255, 0, 0, 100]]], material=material)
    gltf.json["meshes"][0]["primitives"].append({"attributes": {"POSITION": 0}})
    colors = (opened("a.glb", gltf.binary()).colors * 255).round().tolist()
    assert colors[:-1] == ([[255, 0, 0, opacity]] if opacity else [])


def test_a_model_that_is_all_cut_away_still_opens(opened):
    scene = opened("a.glb", mapped(texels=[[CLEAR]], material={"alphaMode": "MASK"}).binary())
    assert scene.colors[0, 3] == 1 and noted(scene, "taken to mean opaque")


def test_factor_and_texture_are_multiplied_in_linear_light(opened):
    gltf = mapped(texels=[[[188, 255, 0, 255]]])
    gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = [0.5, 0.5, 1, 1]
    assert rgba(opened, gltf) == [137, 188, 0, 255]


def test_specular_glossiness_wins(opened):
    glossy = {"KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [0, 0, 1, 1]}}
    base = {"baseColorFactor": [1, 0, 0, 1]}
    gltf = mapped(material={"extensions": glossy, "pbrMetallicRoughness": base})
    assert rgba(opened, gltf) == BLUE


def test_an_emissive_texture_colours_a_material_that_has_nothing_else(opened):
    glow = {"emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": 0}}
    assert rgba(opened, mapped(material={"pbrMetallicRoughness": {}} | glow)) == RED


def test_images_in_files_and_extensions(opened, tmp_path):
    gltf = mapped()
    (tmp_path / "my oak.webp").write_bytes(image_file(QUARTERS, "webp", lossless=True))
    gltf.json["textures"] = [{"extensions": {"EXT_texture_webp": {"source": 0}}}]
    gltf.json["images"] = [{"uri": "my%20oak.webp"}]
    assert rgba(opened, gltf) == RED


@pytest.mark.parametrize(
    ("image", "note"),
    [
        ({"uri": "gone.png"}, "'gone.png' is missing"),
        ({"uri": "scheme://a/b.png"}, "nothing is ever fetched"),
        ({"uri": "data:image/ktx2,%ABKTX 20"}, "KTX images are not supported"),
        ({"bufferView": 0}, "it is damaged"),
        ({"bufferView": 99}, "out of range"),
    ],
)
def test_without_its_image_a_material_is_plain(opened, image, note):
    gltf = mapped()
    gltf.json["images"] = [image]
    scene = opened("a.glb", gltf.binary())
    assert scene.colors[0] == pytest.approx(DEFAULT_COLOR) and noted(scene, note)


@pytest.mark.parametrize(
    ("faces", "has_holes"),
    [
        (BALL.faces, False),
        (BALL.faces[1:], True),
        (BALL.faces[:, ::-1], True),
        (np.vstack([BALL.faces[:1, ::-1], BALL.faces[1:]]), True),
    ],
)
def test_double_sided_is_noted_only_if_culling_would_show(opened, faces, has_holes):
    gltf = Gltf(BALL.vertices[faces].reshape(-1, 3), material=0)  # no vertex is shared
    for is_set in (True, False):
        gltf.json["materials"] = [{"doubleSided": is_set}]
        assert noted(opened("a.glb", gltf.binary()), "culled") == (has_holes and is_set)


@pytest.mark.parametrize(
    "name", ["KHR_materials_sheen", "KHR_technique_webgl", "KHR_blend", "EXT_lights_image_based"]
)
def test_required_extensions_of_appearance_get_a_note(opened, name):
    gltf = Gltf(TRIANGLE)
    gltf.json |= {"extensionsRequired": [name], "asset": {"version": "2.3", "minVersion": "2.0"}}
    scene = opened("a.gltf", gltf.text())
    assert corners(scene) == [TRIANGLE] and noted(scene, name)


@pytest.mark.parametrize("make", [draco_ball, meshopt_ball, arm, decorated])
def test_damage_raises_only_scene_errors(opened, make):
    chance, gltf = random.Random(make.__name__), make()
    sound, whole, noticed = gltf.buffer, opened("a.glb", gltf.binary()), 0
    for _ in range(TRIALS):
        tree = with_one_odd_value(gltf.document(), chance, [None, *ODD_VALUES])
        noticed += is_refused(opened, "a.gltf", json.dumps(tree))
    for _ in range(TRIALS):
        gltf.buffer = damaged(sound, chance).ljust(len(sound), b"\0")
        noticed += is_refused(opened, "a.glb", gltf.binary())
    assert whole.face_count and noticed > TRIALS / 5
