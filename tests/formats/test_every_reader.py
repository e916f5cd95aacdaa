"""Properties that hold for all formats."""

import csv
import json
import os
import random
import re
import tomllib

import numpy as np
import pytest
import tomli_w

import viewer
from tests.formats import writers
from tests.formats.checks import FIXTURES, area, corners
from tests.scenes import MODELS
from viewer.scene.formats import text
from viewer.scene.scene import Setup
from viewer.scene.scenefile.saving import save_view

pytestmark = pytest.mark.filterwarnings("error")

TRIALS = int(os.environ.get("HSR_DAMAGE_TRIALS", "250"))
TEXT_FILES = [name for name in writers.WRITERS if name.startswith("text")]
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
RESPELLINGS = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CRCRLF": lambda text: text.replace("\n", "\r\r\n"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "padding": lambda text: text.replace(" ", "   ").replace("\n", " \t\n  "),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "no last line end": str.rstrip,
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "end-of-file mark": lambda text: text + "\x1a",
}
LOOSE_RESPELLINGS = {  # which JSON does not allow
    "upper case": str.upper,
    "comments": lambda text: text.replace("\n", " # vertex f 1 é\n# C:\\models\\\n"),
    "decimal commas": lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text),
}
ODD_WORDS = b"-1 0 1e999 nan 4294967295 99999999999999999999 0.5 - / \\ # \xff \n".split(b" ")
ODD_VALUES = [True, -1, 0, 1, 3, 2.5, 1e99, 10**30, "", "x", [], [0], [[0]], {}, {"a": 0}]


def manifest():
    if not MODELS.is_dir():
        return []
    with open(MODELS / "MANIFEST.tsv", encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return [(row["file"], float(row["area"])) for row in rows if row["area"]]


@pytest.mark.parametrize(("name", "expected"), manifest())
def test_public_models_have_their_area(name, expected):
    if expected:
        assert area(viewer.load(MODELS / name)) == pytest.approx(expected, rel=0.005)
    else:
        with pytest.raises(viewer.SceneError, match=f"{name}: there are no faces"):
            viewer.load(MODELS / name)


@pytest.mark.parametrize("name", writers.WRITERS)
def test_round_trip(name, opened):
    for seed in range(15):
        model, data = writers.sample(name, seed, faces=1 + seed)
        scene = opened(name, data)
        assert corners(scene) == model.corners()
        assert scene.notes == ()
        if name.endswith(("ply", "off")):
            assert scene.colors == pytest.approx(model.colors / 255)


@pytest.mark.parametrize("name", TEXT_FILES)
def test_the_size_of_blocks_changes_nothing(name, opened, monkeypatch):
    model, data = writers.sample(name, faces=40)
    for size in (1, 50, 333):
        monkeypatch.setattr(text, "_BLOCK_BYTES", size)
        assert corners(opened(name, data)) == model.corners()


@pytest.mark.parametrize("name", TEXT_FILES)
def test_other_spellings_give_the_same_scene(name, opened):
    clean = writers.sample(name)[1].decode()
    expected = opened(name, clean)
    respellings = RESPELLINGS | ({} if name.endswith("gltf") else LOOSE_RESPELLINGS)
    for how, respell in respellings.items():
        for encoding in ["utf-8", "cp1252", *ENCODINGS]:
            scene = opened(name, respell(clean).encode(encoding))
            assert corners(scene) == corners(expected), (how, encoding)
            assert np.array_equal(scene.colors, expected.colors), (how, encoding)
            assert scene.notes == (), (how, encoding)


def damaged(data, chance):
    at = chance.randrange(len(data) + 1)
    match chance.randrange(6):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + data[at + chance.randrange(1, 30) :]
        case 2:
            return data[:at] + chance.randbytes(3) + data[at + 3 :]
        case 3:
            return data[:at] + chance.choice([b"\xff", b"\0", b"\x7f"]) * 4 + data[at + 4 :]
        case 4:
            lines = data.split(b"\n")
            lines.insert(chance.randrange(len(lines)), lines.pop(chance.randrange(len(lines))))
            return b"\n".join(lines)
    pieces = re.split(rb"([\w.+-]+)", data)
    pieces[chance.randrange(len(pieces))] = chance.choice(ODD_WORDS + pieces[1::2][:13])
    return b"".join(pieces)


def is_refused(opened, name, data):
    """Either way, nothing but a one-line SceneError that names the file may be raised."""
    try:
        scene = opened(name, data)
    except viewer.SceneError as error:
        assert name in str(error) and "\n" not in str(error)
        return True
    assert np.isfinite(scene.at(1.0).mesh.planes).all()
    return False


@pytest.mark.parametrize("name", writers.WRITERS)
def test_damage_raises_only_scene_errors(name, opened):
    chance, refused = random.Random(name), 0
    for trial in range(TRIALS):
        data = writers.sample(name, trial % 3, faces=3)[1]
        for _ in range(chance.randint(1, 3)):
            data = damaged(data, chance)
        refused += is_refused(opened, name, data)
    assert refused > TRIALS / 5


@pytest.mark.parametrize("name", [name for name in writers.WRITERS if name != "text.obj"])
def test_every_truncation_is_noticed(name, opened):
    data = writers.sample(name, faces=2)[1]
    last_word = 24 if name.startswith("text") else 0  # a number cut short is still a number
    for length in range(0, len(data) - last_word, 3):
        if not is_refused(opened, name, data[:length]):
            assert "truncated" in opened(name, data[:length]).notes[0]


def with_one_odd_value(tree, chance, values):
    tree = json.loads(json.dumps(tree))
    slots, waiting = [], [tree]
    while waiting:
        holder = waiting.pop()
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            slots.append((holder, key))
            if isinstance(holder[key], dict | list):
                waiting.append(holder[key])
    holder, key = chance.choice(slots)
    holder[key] = chance.choice(values)
    return tree


def test_gltf_values_of_any_type_raise_only_scene_errors(opened):
    model = writers.random_model(0, 3, 3)
    gltf = writers.Gltf(model.vertices, model.faces, material=0, mode=4)
    gltf.primitive["attributes"]["COLOR_0"] = gltf.accessor(np.ones((11, 4)), "u1")
    indices = {"bufferView": gltf.view(b"\1"), "componentType": 5121}
    sparse = {"count": 1, "indices": indices, "values": {"bufferView": gltf.view(bytes(12))}}
    gltf.json["accessors"][0]["sparse"] = sparse
    copies = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}}
    gltf.json |= {
        "extensionsRequired": ["KHR_mesh_quantization"],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [1] * 4}, "alphaMode": "MASK"}],
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [
            {"children": [1], "matrix": np.diag([2, 2, 2, 1]).ravel().tolist(), "name": "top"},
            {"mesh": 0, "scale": [1, 2, 3], "rotation": [0, 0, 0, 1], "extensions": copies},
        ],
    }
    assert opened("a.gltf", gltf.text()).face_count == 33
    chance = random.Random(0)
    trees = (
        with_one_odd_value(gltf.document(), chance, [None, *ODD_VALUES]) for _ in range(3 * TRIALS)
    )
    assert sum(is_refused(opened, "a.gltf", json.dumps(tree)) for tree in trees) > TRIALS


def test_scene_file_values_of_any_type_raise_only_scene_errors(opened, tmp_path):
    (tmp_path / "wedge.obj").write_bytes((FIXTURES / "wedge.obj").read_bytes())
    typed = (FIXTURES / "version-1.toml").read_text()
    save_view(tmp_path / "saved.toml", opened("a.toml", typed), Setup())
    whole, saved = tomllib.loads(typed), tomllib.loads((tmp_path / "saved.toml").read_text())
    chance, refused = random.Random(0), 0
    for _ in range(3 * TRIALS):
        objects = {"object": [chance.choice(whole["object"] + 3 * saved["object"])]}
        tree = (whole if chance.random() < 0.2 else {"version": 1}) | objects
        data = tomli_w.dumps(with_one_odd_value(tree, chance, ODD_VALUES)).encode()
        data = damaged(data, chance) if chance.random() < 0.2 else data
        refused += is_refused(opened, "a.toml", data)
    assert refused > TRIALS
