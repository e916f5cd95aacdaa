"""Small files that each stand for a kind of fault, and downloaded ones."""

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.formats.checks import FIXTURES, area, noted
from tests.scenes import MODELS
from viewer.scene.scene import DEFAULT_COLOR

PUBLIC = MODELS.parent / "cases" / "public"


def case(name):
    return viewer.load(FIXTURES / "files" / name)


def as_bytes(scene):
    return (scene.colors * 255).round().tolist()


@pytest.mark.parametrize(
    ("name", "count", "size", "low", "high"),
    [
        ("draco-square", 2, 1, (0, 0, 0), (1, 1, 0)),
        ("meshopt-square", 2, 1, (0, 0, 0), (1, 1, 0)),
        ("skin-node-transform", 1, 0.5, (0, 0, 0), (1, 1, 0)),
        ("skin-posed-joint", 1, 0.5, (0, 2, 0), (1, 3, 0)),
        ("morph-default-weights", 1, 1, (0, 0, 0), (2, 1, 0)),
        ("empty-default-scene", 1, 0.5, (0, 0, 0), (1, 1, 0)),
        ("textured-leaf", 2, 1, (0, 0, 0), (1, 1, 0)),
    ],
)
def test_shape(name, count, size, low, high):
    scene = case(f"{name}.gltf")
    points = scene.triangles().reshape(-1, 3)
    assert scene.face_count == count and area(scene) == pytest.approx(size, abs=1e-3)
    assert [*points.min(axis=0), *points.max(axis=0)] == pytest.approx([*low, *high], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "colors"),
    [
        ("linear-colour", [[0x80, 0x40, 0x20, 255]]),
        ("textured-leaf", [[0, 160, 0, 255]] * 2),
        ("mask-cut-away", [[0, 255, 0, 255]]),
        ("emissive-only", [[255, 188, 0, 255]]),
    ],
)
def test_colour(name, colors):
    assert as_bytes(case(f"{name}.gltf")) == colors


def test_notes():
    assert noted(case("double-sided.gltf"), "asks not to be culled")
    assert noted(case("empty-default-scene.gltf"), "the default scene is empty")
    assert noted(case("mask-cut-away.gltf"), "1 face that the material cuts away")


@pytest.mark.parametrize(
    ("name", "note"),
    [("kd0-texture.obj", "'skin.png' is missing"), ("meshlab-wedge-colour.ply", "more numbers")],
)
def test_a_colour_that_cannot_be_known_is_plain(name, note):
    scene = case(name)
    assert scene.colors[0] == pytest.approx(DEFAULT_COLOR) and noted(scene, note)


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="needs the public models")
@pytest.mark.parametrize(
    ("name", "count", "size"),
    [
        ("Box_Draco.glb", 12, 6),
        ("Ingenuity.glb", 9060, 0.8312486),
        ("2CylinderEngine.glb", 121496, 2663489),
        ("fuze_ascii.ply", 1000, 0.04472226),
    ],
)
def test_downloaded_models(name, count, size):
    scene = viewer.load(PUBLIC / name)
    assert scene.face_count == count and area(scene) == pytest.approx(size, rel=0.005)
    brightness = scene.colors[:, :3].max(axis=1)
    assert brightness.min() > 0.08 and (scene.colors[:, :3].min(axis=1) > 0.99).mean() < 0.5


def test_a_view_saved_before_models_were_read_this_way_keeps_its_pixels():
    """It holds six of these cases, white, black and out of pose as they then were."""
    frame = viewer.render(viewer.load(FIXTURES / "views" / "models.toml"), size=(96, 96))
    before = np.asarray(Image.open(FIXTURES / "views" / "models.png"), dtype=int)
    assert len(np.unique(frame.face)) > 8
    assert (np.abs(frame.color - before).max(axis=2) > 1).sum() <= 2


def test_a_scene_file_that_names_a_model_shows_it_as_it_opens_by_itself(opened):
    path = FIXTURES / "files" / "textured-leaf.gltf"
    scene = opened("a.toml", f"version = 1\n[[object]]\nmodel = '{path}'")
    assert as_bytes(scene) == as_bytes(viewer.load(path))
