"""`--view`, sheets, and `viewer.save` beside the command."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

import viewer
from tests import scenes
from tests.export.reading import rasterised
from viewer.scene.camera import axes

# Rightwards and forwards, where y is up.
DIRECTIONS = {
    "front": [(1, 0, 0), (0, 0, -1)],
    "back": [(-1, 0, 0), (0, 0, 1)],
    "right": [(0, 0, -1), (-1, 0, 0)],
    "left": [(0, 0, 1), (1, 0, 0)],
    "top": [(1, 0, 0), (0, -1, 0)],
    "bottom": [(1, 0, 0), (0, 1, 0)],
    "iso": [np.divide((1, 0, -1), 2**0.5), np.divide((-1, -1, -1), 3**0.5)],
}
Z_UP = np.array([(1, 0, 0), (0, 0, 1), (0, -1, 0)])
SMALL = "--size 80x60 --out a.npz --json"


def directions(report):
    assert report["camera"]["orthographic"]
    return axes(viewer.Camera(**report["camera"]))[::2]


@pytest.mark.parametrize("view", DIRECTIONS)
@pytest.mark.parametrize("words", ["concave", "concave --up 0 0 1", "plot", "plot --up 0 1 0"])
def test_each_view_looks_its_way_and_fills_the_picture(cli, view, words):
    report = cli(f"render {words} --view {view} {SMALL}").report
    turn = Z_UP if words in ("plot", "concave --up 0 0 1") else np.eye(3)
    assert directions(report) == pytest.approx(DIRECTIONS[view] @ turn, abs=1e-9)
    drawn = np.load("a.npz")["face"] >= 0
    assert 0.8 < max(drawn.any(axis=0).mean(), drawn.any(axis=1).mean()) < 0.93
    assert not drawn[[0, -1]].any() and not drawn[:, [0, -1]].any()


@pytest.mark.parametrize("suffix", ["STL", "3MF", "STEP"])
def test_cad_formats_stand_on_z(cli, suffix):
    if suffix != "STL":
        pytest.importorskip({"3MF": "assimp_py", "STEP": "cascadio"}[suffix])
    path = scenes.model_path(f"../cases/public/featuretype.{suffix}")
    assert directions(cli(f"render --view top {SMALL}", path).report)[1].tolist() == [0, 0, -1]
    told = cli(f"render --view top --up 0 1 0 {SMALL}", path).report
    assert directions(told)[1].tolist() == [0, -1, 0]


def test_other_commands_take_a_view(cli):
    report = cli("compare concave --view right --size 80x60 --json").report
    assert directions(report)[1].tolist() == [-1, 0, 0] and report["agree"]
    report = cli("render bsp --blackboard --view top --out a.svg --json").report
    assert directions(report)[1].tolist() == [0, -1, 0]
    assert cli("bench convex --view iso --size 16x12 --frames 1 --method zbuffer").status == 0


def test_a_sheet_is_in_third_angle_projection(cli):
    faces = {"left": 0, "right": 1, "bottom": 2, "top": 3, "back": 4, "front": 5}
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    sides = [np.insert(square, axis, end, axis=1) for axis in range(3) for end in (-1, 1)]
    viewer.save("a.npz", scenes.soup(sides), size=(200, 150), view=list(faces))
    shown = np.load("a.npz")["face"]
    places = {name: np.argwhere(shown == face).mean(axis=0) for name, face in faces.items()}
    cells = {name: np.rint((at - places["front"]) / 49).tolist() for name, at in places.items()}
    assert cells == {
        "top": [-1, 0],
        "left": [0, -1],
        "front": [0, 0],
        "right": [0, 1],
        "back": [0, 2],
        "bottom": [1, 0],
    }


@pytest.mark.parametrize("name", ["a.svg", "a.pdf"])
def test_a_filled_sheet_is_the_same_as_pixels_and_as_vectors(cli, name):
    line = "render still-life --view front,top,right,iso --method bsp --fog linear --out"
    assert cli(line, name).status == cli(line, "a.png").status == 0
    errors = np.abs(rasterised(Path(name)) - np.array(Image.open("a.png"))).max(axis=2)
    assert (errors > 12).mean() < 0.02


@pytest.mark.parametrize(
    "words", ["--animate turntable --frames 8", "--no-orthographic --frames 2"]
)
def test_a_view_keeps_the_scene_whole_when_it_turns_or_has_perspective(cli, words):
    Path("a.toml").write_text('version = 1\n[[object]]\nshape="box"\nsize=[1,1,9]')
    assert cli(f"render a.toml --view front --size 400x300 --out a.gif {words}").status == 0
    for frame in ImageSequence.Iterator(Image.open("a.gif")):
        rim = np.array(frame.convert("RGB"))[80:220, [0, -1]]
        assert (rim == rim[0, 0]).all()


@pytest.mark.parametrize(
    ("name", "words", "given"),
    [
        (
            "a.png",
            "--method painter --key nearest --steps 2",
            {"method": "painter", "key": "nearest", "steps": 2},
        ),
        (
            "a.png",
            "--view top,iso --up 1 0 0 --time 2",
            {"view": "top,iso", "up": (1, 0, 0), "time": 2},
        ),
        ("a.png", "--up 0 0 1 --fog exp", {"up": (0, 0, 1), "state": viewer.State(fog="exp")}),
        ("a.gif", "--animate turntable --frames 3", {"animate": "turntable", "frames": 3}),
        (
            "a.svg",
            "--method bsp --edges all --hidden dimmed",
            {"method": "bsp", "edges": "all", "hidden": "dimmed"},
        ),
        (
            "a.pdf",
            "--method hidden-line --view left --scale 9:1 --pen 1",
            {"method": "hidden-line", "view": "left", "scale": "9:1", "pen": 1},
        ),
    ],
)
def test_save_writes_what_the_command_does(cli, name, words, given):
    assert cli(f"render moving --size 200x150 {words} --out {name}").status == 0
    viewer.save(f"b{name}", viewer.load("moving"), size=(200, 150), **given)
    assert Path(name).read_bytes() == Path(f"b{name}").read_bytes()


def test_save_writes_the_blackboard(cli):
    assert (
        cli("render bsp --blackboard --steps 5 --theme light --pixels 12x9 --out a.pdf").status == 0
    )
    viewer.save(
        "b.pdf", viewer.load("bsp"), steps=5, blackboard=True, theme="light", pixels=(12, 9)
    )
    assert Path("a.pdf").read_bytes() == Path("b.pdf").read_bytes()


@pytest.mark.parametrize(
    ("name", "given", "told"),
    [
        ("a.jpg", {}, "must end in"),
        ("a.png", {"page": (9, 9)}, "page is for"),
        ("a.png", {"view": 3}, "view must be"),
        ("a.png", {"view": "top", "up": (0, 0, 0)}, "up must not"),
        ("a.png", {"view": "top", "camera": viewer.Camera((0, 0, 1), (0, 0, 0))}, "place the"),
        ("a.gif", {"animate": "spin"}, "unknown animate"),
        ("a.svg", {"method": "bsp", "scale": -1}, "scale must be"),
        ("a.svg", {"method": "bsp", "crease_angle": 999}, "crease_angle"),
        ("a.svg", {"blackboard": True, "scale": 1}, "does not go"),
    ],
)
def test_save_refuses_nonsense(name, given, told):
    with pytest.raises(viewer.SceneError, match=told):
        viewer.save(name, viewer.load("convex"), **given)
    assert not list(Path().iterdir())
