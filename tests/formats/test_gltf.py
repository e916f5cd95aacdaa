import numpy as np
import pytest
import trimesh

from tests.formats.checks import area, corners, names, normals, noted
from tests.formats.writers import Gltf

TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


def test_nested_nodes_agree_with_trimesh(opened, tmp_path):
    random = np.random.default_rng(1)
    gltf = Gltf(TRIANGLE, [0, 1, 2])
    turns = random.normal(size=(3, 4))
    nodes = [
        {
            "translation": random.normal(size=3).tolist(),
            "rotation": (turn / np.linalg.norm(turn)).tolist(),
            "scale": random.uniform(0.5, 2, 3).tolist(),
            "children": [number + 1],
        }
        for number, turn in enumerate(turns)
    ]
    nodes.append({"matrix": [1, 0, 0, 0, 2, 1, 0, 0, 0, 0, 1, 0, 5, 6, 7, 1], "mesh": 0})
    gltf.json |= {"nodes": nodes, "scenes": [{"nodes": [0]}], "scene": 0}
    scene = opened("a.glb", gltf.binary())
    assert scene.triangles() == pytest.approx(trimesh.load_mesh(tmp_path / "a.glb").triangles)


def test_instances_are_objects_and_mirrors_keep_their_outside(opened):
    gltf = Gltf(TRIANGLE)
    gltf.json["nodes"] = [{"mesh": 0, "name": "left", "scale": [-1, 1, 1]}, {"mesh": 0}]
    gltf.json["meshes"][0]["name"] = "wing"
    scene = opened("a.gltf", gltf.text())
    assert names(scene) == [("left", 0), ("wing", 1)]
    assert normals(scene).tolist() == [[0, 0, 0.5]] * 2


def test_only_the_chosen_scene_is_shown(opened):
    gltf = Gltf(TRIANGLE)
    gltf.json["nodes"].append({"mesh": 0, "scale": [2, 2, 2]})
    gltf.json |= {"scenes": [{"nodes": [0]}, {"nodes": [1]}], "scene": 1}
    scene = opened("a.gltf", gltf.text())
    assert area(scene) == 2 and noted(scene, "1 other scene")


@pytest.mark.parametrize(("mode", "order"), [(5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])])
def test_strips_and_fans(opened, mode, order):
    gltf = Gltf([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], order, mode=mode)
    gltf.json["meshes"][0]["primitives"].append({"attributes": {"POSITION": 0}, "mode": 1})
    scene = opened("a.gltf", gltf.text())
    assert normals(scene).tolist() == [[0, 0, 0.5]] * 2 and noted(scene, "points and lines")


def test_interleaved_quantised_positions(opened):
    gltf = Gltf(TRIANGLE)
    rows = np.insert(np.array(TRIANGLE, "<i2") * 32767, 0, 99, axis=1)
    view = gltf.view(rows.tobytes(), byteStride=8)
    layout = {"bufferView": view, "byteOffset": 2, "componentType": 5122, "normalized": True}
    gltf.json["accessors"][0] |= layout
    gltf.json["extensionsRequired"] = ["KHR_mesh_quantization", "KHR_texture_basisu"]
    assert corners(opened("a.glb", gltf.binary())) == [TRIANGLE]


def test_sparse_values_over_zeros(opened):
    gltf = Gltf(TRIANGLE)
    values = {"bufferView": gltf.json["accessors"][0].pop("bufferView"), "byteOffset": 12}
    indices = {"bufferView": gltf.view(b"\1\2"), "componentType": 5121}
    gltf.json["accessors"][0]["sparse"] = {"count": 2, "indices": indices, "values": values}
    assert corners(opened("a.glb", gltf.binary())) == [TRIANGLE]


def test_gpu_instancing(opened):
    gltf = Gltf(TRIANGLE)
    attributes = {"TRANSLATION": gltf.accessor([[0, 0, 1], [0, 0, 2]], "f4")}
    extensions = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    gltf.json["nodes"][0] |= {"extensions": extensions, "scale": [1, 1, 10]}
    assert opened("a.glb", gltf.binary()).triangles()[:, 0, 2].tolist() == [10, 20]


@pytest.mark.parametrize(("mode", "opacity"), [("OPAQUE", 1), ("BLEND", 0.75), ("MASK", 1)])
def test_vertex_colours_tint_the_material(opened, mode, opacity):
    gltf = Gltf(TRIANGLE, material=0)
    gltf.primitive["attributes"]["COLOR_0"] = gltf.accessor(np.eye(3) * 255, "u1", normalized=True)
    base = {"baseColorFactor": [0.9, 0.6, 0.3, 0.75]}
    gltf.json["materials"] = [{"pbrMetallicRoughness": base, "alphaMode": mode}]
    scene = opened("a.glb", gltf.binary())
    srgb = [0.5838, 0.4845, 0.3492]  # of 0.3, 0.2 and 0.1
    assert scene.colors[0] == pytest.approx([*srgb, opacity], abs=1e-4)


def test_a_buffer_in_another_file(opened, refusal, tmp_path):
    gltf = Gltf(TRIANGLE)
    text = gltf.text("my%20d%C3%A9.bin")
    assert "buffers[0]: the file 'my%20d%C3%A9.bin' is missing" in refusal("a.gltf", text)
    (tmp_path / "my dé.bin").write_bytes(gltf.buffer[:-1])
    assert "truncated" in refusal("a.gltf", text)
    (tmp_path / "my dé.bin").write_bytes(gltf.buffer)
    assert opened("a.gltf", text).files == (tmp_path / "a.gltf", tmp_path / "my dé.bin")


def test_nothing_is_fetched(refusal):
    assert "nothing is ever fetched" in refusal("a.gltf", Gltf(TRIANGLE).text("scheme://a/b.bin"))


def test_a_deep_tree_needs_no_recursion(opened):
    gltf = Gltf(TRIANGLE)
    gltf.json["nodes"] += [{"children": [k], "translation": [0, 0, 1]} for k in range(2000)]
    assert opened("a.gltf", gltf.text()).vertices[0, 2] == 2000


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"extensionsRequired": ["WEB3D_quantized_attributes"]}, "may change the shape"),
        ({"asset": {"version": "2.1", "minVersion": "2.1"}}, "needs glTF 2.1"),
        ({"asset": {"version": "1.0"}}, "only glTF 2"),
        ({"nodes": [{"children": [1]}, {"children": [0], "mesh": 0}]}, "its own ancestor"),
        ({"nodes": [{"mesh": 0}, *({"children": [k, k]} for k in range(99))]}, "exceed the limit"),
        ({"nodes": [{}, *({"children": [k, k]} for k in range(99))]}, "exceed the limit"),
        ({"nodes": [{"mesh": -1}]}, "nodes[0].mesh is -1, out of range"),
        ({"nodes": [{"mesh": 0, "scale": [1, 1]}]}, "nodes[0].scale must be 3 numbers"),
        ({"nodes": [{}]}, "no faces"),
        ({"accessors": [{"count": 10**9, "type": "VEC3"}]}, "exceed the limit"),
    ],
)
def test_faults_are_named(refusal, change, message):
    gltf = Gltf(TRIANGLE)
    gltf.json |= change
    assert message in refusal("a.gltf", gltf.text())


def test_faults_in_the_data_are_placed(refusal):
    message = refusal("a.glb", Gltf(TRIANGLE, [0, 1, 3]).binary())
    assert "meshes[0].primitives[0]: vertex index 3 is out of range" in message
    assert "vertex 0: coordinates" in refusal("a.glb", Gltf(np.full((3, 3), np.nan)).binary())
    assert "nested too deeply" in refusal("a.gltf", "[" * 100_000)
