"""Flags, and how they combine with what a scene asks for."""

import sys
from dataclasses import asdict, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import viewer
from viewer.cli import flags
from viewer.cli.overrides import Overrides
from viewer.cli.parser import Parser
from viewer.methods import registry
from viewer.scene.state import FIELDS

RENDER = "render --size 32x24 --out out.npz --json"
EVERY_STATE_FLAG = {
    "--no-depth-test": False,
    "--depth-func lequal": "lequal",
    "--no-depth-mask": False,
    "--clear-depth .5": 0.5,
    "--depth-range 1 0": (1, 0),
    "--depth-bits 16": 16,
    "--cull front_and_back": "front_and_back",
    "--front-face cw": "cw",
    "--polygon-mode line": "line",
    "--polygon-offset -1 -2e1": (-1, -20),
    "--fog exp2": "exp2",
    "--fog-start -1e-1": -0.1,
    "--fog-end 9": 9,
    "--fog-density 0.25": 0.25,
    "--fog-color 1,0,0": (1, 0, 0),
    "--shading smooth": "smooth",
    "--blend": True,
    "--background 0 0 1": (0, 0, 1),
    "--reversed-z": True,
    "--sort-blended": True,
}
SCENE_FILE = """version = 1
method = "painter"
options = { key = "centre" }
camera = { eye = [0, 0, 5], target = [0, 0, 0], fov = 30, near = 1, orthographic = true }
state = { cull = "back", fog = "linear", fog_start = 2, blend = true }
[[object]]
polygon = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
"""


@pytest.fixture
def window(monkeypatch):
    """Stands in for the window, and keeps what it was given."""
    calls = []
    module = SimpleNamespace(open_window=lambda *given: calls.append(given) or 7)
    monkeypatch.setitem(sys.modules, "viewer.app.window", module)
    return calls


def test_every_state_field_has_its_flag(cli, window):
    cli(" ".join(EVERY_STATE_FLAG))
    state = window[0][1](viewer.load("convex")).setup.state
    assert asdict(state) == dict(zip(FIELDS, EVERY_STATE_FLAG.values(), strict=True))


@pytest.mark.parametrize(
    "words",
    [
        "--eye -1 2.5 -3e0 convex",
        "--eye -1,2.5,-3 convex",
        "--eye=-1,2.5,-3 convex",
        "--eye=-1 2.5 -3 convex",
        "convex --eye -1, 2.5, -3",
        "--eye 0 0 9 --eye -1. +2.5 -.3e1 -- convex",
    ],
)
def test_a_point_may_be_typed_in_any_usual_way(cli, words):
    assert cli(f"{RENDER} {words}").report["camera"]["eye"] == [-1, 2.5, -3]


def test_flags_give_the_frame_that_the_library_gives(cli):
    cli(
        f"{RENDER} piercing --method painter --key nearest --steps 2 --eye 1 2 4 --target 0 0 0 "
        "--up 1 1 0 --fov 50 --near 1 --far 9 --orthographic --fog linear"
    )
    camera = viewer.Camera((1, 2, 4), (0, 0, 0), (1, 1, 0), 50, 1, 9, True)
    state = viewer.State(fog="linear")
    scene = viewer.load("piercing")
    frame = viewer.render(scene, camera, "painter", (32, 24), state, 2, key="nearest")
    with np.load("out.npz") as saved:
        assert all(np.array_equal(saved[name], getattr(frame, name)) for name in saved)


def test_flags_override_a_scene_file_field_by_field(cli):
    Path("s.toml").write_text(SCENE_FILE)
    line = f"{RENDER} s.toml --fov 50 --near auto --no-orthographic --no-blend --fog-start auto"
    report = cli(line).report
    assert (report["method"], report["options"]) == ("painter", {"key": "centre"})
    assert viewer.Camera(**report["camera"]) == viewer.Camera((0, 0, 5), (0, 0, 0), fov=50)
    assert viewer.State(**report["state"]) == viewer.State(cull="back", fog="linear")


def test_a_scenes_options_stay_with_its_own_method(cli):
    Path("s.toml").write_text(SCENE_FILE)
    assert cli(f"{RENDER} s.toml --method painter").report["options"] == {"key": "centre"}
    assert cli(f"{RENDER} s.toml --option key=nearest").report["options"] == {"key": "nearest"}
    assert "key" not in cli(f"{RENDER} s.toml --method zbuffer").report["options"]


def test_a_model_is_framed_as_usual_whichever_way_is_up(cli):
    Path("t.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n")
    usual = cli(f"{RENDER} t.obj").report["camera"]
    assert cli(f"{RENDER} t.obj --fov 45").report["camera"] == usual
    z_up = cli(f"{RENDER} t.obj --up 0 0 1").report["camera"]
    x, y, z = np.subtract(usual["eye"], usual["target"])
    assert np.subtract(z_up["eye"], z_up["target"]) == pytest.approx((x, -z, y))


def test_time_poses_the_scene(cli):
    cli(f"{RENDER} moving --time 3")
    scene = viewer.load("moving")
    with np.load("out.npz") as saved:
        assert np.array_equal(saved["face"], viewer.render(scene.at(3), size=(32, 24)).face)
        assert not np.array_equal(saved["face"], viewer.render(scene, size=(32, 24)).face)


@pytest.mark.parametrize("name", viewer.methods())
def test_every_option_is_a_flag_of_its_own(name):
    scene = viewer.load("convex")
    for option in registry.find(name).options:
        word = option.name.replace("_", "-")
        if isinstance(option.default, bool):
            value = not option.default
            own_flag = [f"--{word}" if value else f"--no-{word}"]
        else:
            value = option.choices[-1] if option.choices else option.limits[1]
            own_flag = [f"--{word}", str(value)]
        for words in (own_flag, ["--option", f"{option.name}={value}"]):
            parser = Parser("test", "")
            flags.add_method(parser)
            flags.add_view(parser)
            setup = Overrides(parser.read(["--method", name, *words])).adjust(scene).setup
            assert setup.options == {option.name: value}


def test_no_option_has_the_name_of_a_commands_flag():
    from viewer.cli import bench, compare, render, window

    options = {o.name for name in viewer.methods() for o in registry.find(name).options}
    for command in (bench, compare, render, window):
        parser = Parser("test", "")
        command.add_arguments(parser)
        assert not parser.flags.keys() & set(map(flags.flag_of, options))


def test_the_window_gets_the_scene_unloaded(cli, window):
    assert cli("missing.obj --size 900x500 --method-file mine.py --cull back").status == 7
    source, adjust, method_file, size, _ = window[0]
    assert (source, method_file, size) == ("missing.obj", Path("mine.py"), (900, 500))
    glass = viewer.load("glass")
    assert adjust(glass).setup == replace(glass.setup, state=viewer.State(blend=True, cull="back"))


def test_with_no_flags_the_window_keeps_its_defaults(cli, window):
    cli("")
    source, adjust, method_file, size, _ = window[0]
    scene = viewer.load("convex")
    assert (source, method_file, size, adjust(scene)) == (None, None, None, scene)


@pytest.mark.parametrize(
    "words", ["--fov 0", "--cull bak", "--method nope", "--method gl --key centre", "rendr convex"]
)
def test_bad_flags_open_no_window(cli, window, words):
    assert (cli(words).status, window) == (2, [])
