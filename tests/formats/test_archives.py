"""Models in gzip and zip files, and formats that have no reader."""

import gzip
import io
import random
import sys
import tarfile
import tracemalloc
import zipfile

import pytest

from tests.formats import writers
from tests.formats.checks import FIXTURES, area, corners, noted
from tests.formats.library_writers import collada, zipped
from tests.formats.test_every_reader import TRIALS, damaged, is_refused
from viewer.scene.formats import archives, unread
from viewer.scene.loading import SUFFIXES

pytestmark = pytest.mark.filterwarnings("error")

TRIANGLE = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
PAINTED, RED = b"mtllib Paints.mtl\nusemtl a\n" + TRIANGLE, b"newmtl a\nKd 1 0 0\n"


def gzipped(data):
    return gzip.compress(data, mtime=0)


@pytest.mark.parametrize("name", writers.WRITERS)
def test_every_format_opens_packed(opened, name, tmp_path):
    model, data = writers.sample(name)
    for outer, packed in (
        (f"{name}.gz", gzipped(data)),
        (name, gzipped(data)),
        (f"{name}.GZ", data),
        ("a.zip", zipped({"readme.txt": "hello", f"models/{name}": data})),
        ("a.zip", zipped({"source/inner.zip": zipped({f"{name}.gz": gzipped(data)})})),
    ):
        scene = opened(outer, packed)
        assert corners(scene) == model.corners()
        assert scene.notes == () and scene.files == (tmp_path / outer,)


@pytest.mark.parametrize("library", ["a/Paints.mtl", "a/PAINTS.MTL", "b\\paints.mtl"])
def test_companions_come_from_the_zip_file(opened, library):
    files = {"a/a.obj": PAINTED, library: RED, "__MACOSX/a/._a.obj": bytes(999)}
    scene = opened("a.zip", zipped(files))
    assert scene.colors.tolist() == [[1, 0, 0, 1]] and scene.notes == ()


def test_textures_come_from_the_zip_file(opened):
    model = PAINTED.replace(b"f 1 2 3", b"vt 0.2 0.8\nf 1/1 2/1 3/1")
    files = {"a.obj": model, "m/Paints.mtl": "newmtl a\nmap_Kd b.ppm", "m/b.ppm": "P3 1 1 1 0 0 1"}
    assert opened("a.zip", zipped(files)).colors[0] == pytest.approx([0, 0, 1, 1], abs=1e-3)


def test_companions_may_lie_beside_the_archive(opened, tmp_path):
    (tmp_path / "Paints.mtl").write_bytes(RED)
    for name, data in (("a.obj.gz", gzipped(PAINTED)), ("a.zip", zipped({"a.obj": PAINTED}))):
        scene = opened(name, data)
        assert scene.colors.tolist() == [[1, 0, 0, 1]] and scene.name == "a"
        assert scene.files == (tmp_path / name, tmp_path / "Paints.mtl")


def test_the_largest_model_that_can_be_read_is_opened(opened, monkeypatch):
    monkeypatch.setitem(sys.modules, "assimp_py", None)
    files = {"a.obj": TRIANGLE, "b.obj": TRIANGLE + b"f 3 2 1", "c.dae": collada()}
    scene = opened("a.zip", zipped(files))
    assert area(scene) == 1 and noted(scene, "opened 'b.obj' and skipped 2 other models")


def test_archives_that_cannot_be_opened(refusal):
    assert "a.zip: b.obj: line 5: " in refusal("a.zip", zipped({"b.obj": TRIANGLE + b"f 1 2 9"}))
    assert "no model among its 1 file, such as 'a.txt'" in refusal("a.zip", zipped({"a.txt": "a"}))
    assert "Blender files" in refusal("a.zip", zipped({"a.blend": "BLENDER"}))
    assert "unpacked first" in refusal("a.toml.gz", gzipped(b"version = 1"))
    assert "truncated" in refusal("a.obj.gz", gzipped(TRIANGLE)[:-9])
    assert "truncated" in refusal("a.zip", zipped({"a.obj": TRIANGLE})[:-30])
    assert "unpack" in refusal("a.zip", zipped({"a.obj": TRIANGLE}, zipfile.ZIP_BZIP2))
    assert "nested" in refusal("a.obj.gz", gzipped(gzipped(gzipped(gzipped(TRIANGLE)))))
    locked = bytearray(zipped({"a.obj": TRIANGLE}))
    locked[locked.index(b"PK\1\2") + 8] |= 1
    assert "password" in refusal("a.zip", locked)
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as tar:
        tar.add(FIXTURES / "wedge.obj", "wedge.obj")
    assert "unpack the file first" in refusal("a.tar.gz", file.getvalue())


def test_the_limit_holds_for_the_unpacked_size(opened, refusal, monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 100_000)
    monkeypatch.setattr(archives, "_CHUNK_BYTES", 10_000)
    fits = TRIANGLE + b"#" + random.Random(0).randbytes(30_000).hex().encode()
    assert area(opened("a.obj.gz", gzipped(fits))) == 0.5
    both = {"a.obj": b"mtllib a.mtl\n" + fits, "a.mtl": b" " * 60_000}
    assert noted(opened("a.zip", zipped(both)), "exceeds the limit")
    large = TRIANGLE + b" " * 20_000_000
    for name, data in (("a.obj.gz", gzipped(large)), ("a.zip", zipped({"a.obj": large}))):
        tracemalloc.start()
        message = refusal(name, data)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert "unpacked, it exceeds the limit of 100,000 bytes" in message and peak < 5_000_000


@pytest.mark.parametrize(
    ("name", "whole"),
    [("a.obj.gz", gzipped(PAINTED)), ("a.zip", zipped({"a.obj": PAINTED, "Paints.mtl": RED}))],
    ids=["gzip", "zip"],
)
def test_damage_raises_only_scene_errors(opened, name, whole):
    chance = random.Random(name)
    assert sum(is_refused(opened, name, damaged(whole, chance)) for _ in range(TRIALS)) > TRIALS / 5


def test_a_format_without_a_reader_is_named(refusal):
    assert "Blender files cannot be opened: open it in" in refusal("a.blend", gzipped(b"BLENDER"))
    assert "USD files" in refusal("a.usdz", zipped({"a.usdc": "PXR-USDC"}))
    assert "VRML files" in refusal("a.WRL.gz", gzipped(b"#VRML V2.0 utf8"))
    assert "export it as STEP" in refusal("a.SLDPRT", bytes(100))
    assert "did you mean" not in refusal("a.odf", "text")


def test_no_format_that_opens_is_said_not_to():
    assert not unread.UNREAD.keys() & set(SUFFIXES)


def test_a_model_that_does_not_open_gives_way_to_the_next(opened, refusal):
    cloud = b"v 0 0 0\n" * 99
    scene = opened("a.zip", zipped({"cloud.obj": cloud, "mesh.obj": TRIANGLE}))
    assert area(scene) == 0.5 and len(scene.notes) == 1 and noted(scene, "not open cloud.obj")
    assert "cloud.obj" in refusal("a.zip", zipped({"cloud.obj": cloud, "b.obj": b"v 0 0 0"}))


@pytest.mark.parametrize(("name", "words"), [("a.mtl", ".obj file"), ("a.bin", ".gltf file")])
def test_a_companion_points_to_its_model(refusal, name, words):
    assert words in refusal(name, RED)
