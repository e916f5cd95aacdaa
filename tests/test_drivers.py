"""Agreement on other drivers, and that what a driver chooses is put down to it."""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import viewer
from viewer import Camera, State
from viewer.analysis import driver_probes
from viewer.analysis.batch import Batch
from viewer.analysis.precision import depth_step, stored_depth
from viewer.analysis.verdict.summary import beside_opengl
from viewer.hardware import context, renderer
from viewer.hardware.depth_formats import DepthBuffer
from viewer.rendering import make_request
from viewer.scene import gallery
from viewer.scene.state import REVERSED_Z

ROOT = Path(__file__).parents[1]
LLVMPIPE = {"GALLIUM_DRIVER": "llvmpipe", "LIBGL_ALWAYS_SOFTWARE": "1"}
OLD = {**LLVMPIPE, "MESA_GL_VERSION_OVERRIDE": "2.1"}
DRIVERS = {
    "llvmpipe": LLVMPIPE,
    "softpipe": {**LLVMPIPE, "GALLIUM_DRIVER": "softpipe"},
    "no fog distance": {**OLD, "MESA_EXTENSION_OVERRIDE": "-GL_NV_fog_distance"},
    "no clip control": {**OLD, "MESA_EXTENSION_OVERRIDE": "-GL_ARB_clip_control"},
    "always 24 bits": {**LLVMPIPE, "STAND_IN_DEPTH": "GL_DEPTH_COMPONENT24"},
    "always float": {**LLVMPIPE, "STAND_IN_DEPTH": "GL_DEPTH_COMPONENT32F"},
}
MEANT_TO_FAIL = {"z-fighting": {"z-fighting"}, "glass": {"blend-order"}}
STREET = "city:6 --fog linear --eye 1 1 2 --target 0 1 -5"
REVERSED = "--reversed-z --depth-bits 32 --depth-func greater --clear-depth 0"


@pytest.fixture(autouse=True)
def _on_mesa():
    if "Mesa" not in context.driver().version:
        pytest.skip("only Mesa can be told to be another driver")


def run_on(driver, *commands):
    done = subprocess.run(
        [sys.executable, "-m", "tests.on_driver", json.dumps(commands)],
        env=os.environ | DRIVERS[driver],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def compare(view, *more):
    return ["compare", *map(str, more), *view.split(), "--size", "200x150"]


def causes(report):
    return {finding["cause"] for finding in report["findings"]}


def step_in(finding):
    return float(re.search(r"one step of .* is ([\d.e-]*\d)", finding["message"])[1])


@pytest.mark.parametrize("driver", ["softpipe", "no fog distance"])
def test_the_gallery_agrees_and_has_no_false_finding(driver):
    states = ("--cull back", "--fog exp2", "--polygon-mode line", "--polygon-mode point", REVERSED)
    views = [*gallery.SCENES, "glass --sort-blended", *(f"concave {state}" for state in states)]
    for view, report in zip(views, run_on(driver, *map(compare, views)), strict=True):
        assert DRIVERS[driver]["GALLIUM_DRIVER"] in report["renderer"]
        assert causes(report) == MEANT_TO_FAIL.get(view, set()), view
        if view != "z-fighting":
            assert report["agree"] and not report["driver_notes"], view


def test_softpipe_z_fights_at_16_bits_by_rounding_down(tmp_path):
    out = tmp_path / "frame.npz"
    city = "city --depth-bits 16"
    report, _ = run_on(
        "softpipe",
        compare(city),
        ["render", *city.split(), "--method", "gl", "--size", "200x150", "--out", str(out)],
    )
    assert causes(report) == {"z-fighting"}
    assert report["verdict"].endswith("This driver rounds down.")
    assert "subpixel bits" in report["driver_notes"][1]
    cpu = viewer.render(viewer.load("city"), None, "zbuffer", (200, 150), State(depth_bits=16))
    with np.load(out) as gl:
        steps = np.rint((gl["depth"] - cpu.depth) * 65535)[
            (gl["face"] == cpu.face) & (cpu.face >= 0)
        ]
    assert np.isin(steps, (-1, 0)).mean() > 0.99 and 0.4 < (steps == -1).mean() < 0.6


def test_approximate_fog_is_put_down_to_the_driver(tmp_path):
    scene = tmp_path / "window.toml"
    scene.write_text(
        "version = 1\n[camera]\neye = [0, 1, 0]\ntarget = [0, 0, -4]\n"
        '[state]\nblend = true\nfog = "linear"\nfog_start = 0\nfog_end = 12\n'
        '[[object]]\npolygon = [[-9, 0, 9], [9, 0, 9], [9, 0, -9], [-9, 0, -9]]\ncolor = "red"\n'
        "[[object]]\npolygon = [[-1, 0, -2], [1, 0, -2], [1, 1, -2], [-1, 1, -2]]\nopacity = 0.5\n"
    )
    commands = compare(STREET), compare("", scene)
    street, glass = run_on("no fog distance", *commands)
    assert street["verdict"].endswith("in colour only. This driver only approximates fog.")
    assert f"In {street['pixels']['color']:,} pixels" in street["driver_notes"][0]
    assert glass["pixels"]["color"] and not glass["findings"]
    for report in run_on("llvmpipe", *commands):
        assert report["verdict"] == "Both pictures are right. They match."


@pytest.mark.parametrize(
    ("driver", "given"),
    [("always 24 bits", DepthBuffer(24, False)), ("always float", DepthBuffer(32, True))],
)
def test_a_picture_is_judged_by_the_depth_bits_that_were_given(driver, given):
    report, doctor = run_on(driver, compare("z-fighting --depth-bits 16"), ["doctor"])
    assert report["depth_buffer"] == {"bits": given.bits, "float": given.is_float}
    assert report["verdict"].endswith("gave floats." if given.is_float else "gave 24 bits.")
    cpu, gl = report["findings"]
    assert (cpu["method"], gl["method"]) == ("zbuffer", "gl") and causes(report) == {"z-fighting"}
    assert f"the {given} depth buffer that the driver gave" in gl["message"]
    assert step_in(cpu) / step_in(gl) == pytest.approx(256, rel=0.4)  # at different distances
    assert f"{given} for 16" in doctor[1]


def test_reversed_z_without_clip_control_z_fights_and_says_why():
    command = compare(f"z-fighting {REVERSED}")
    (old,), (new,) = run_on("no clip control", command), run_on("llvmpipe", command)
    assert new["verdict"] == "Both pictures are right. They match."
    assert old["verdict"].endswith("This driver has no glClipControl.")
    (finding,) = old["findings"]
    assert (finding["method"], finding["cause"]) == ("gl", "z-fighting")
    assert step_in(finding) > 2e-5  # the first poster's gap


def test_a_worked_example_of_steps_without_clip_control():
    view = make_request(viewer.load("convex"), Camera((0, 0, 0), (0, 0, -1))).view
    view, state, slope = view._replace(near=1.0, far=101.0), State(**REVERSED_Z), 1.01 / 100**2
    # Floats just above -1 are 2**-24 apart, and the viewport halves that.
    assert depth_step(view, state, 100.0, clip_control=False) == pytest.approx(2.0**-25 / slope)
    stored = np.unique(stored_depth(view, state, np.linspace(100, 100.01, 999), clip_control=False))
    assert np.diff(stored) == pytest.approx(2.0**-25)


@pytest.fixture
def fresh_probes():
    probes = [each for each in vars(driver_probes).values() if hasattr(each, "cache_clear")]
    for probe in probes:
        probe.cache_clear()
    yield
    for probe in probes:
        probe.cache_clear()


# What zink does, done to the calls of whatever driver is here.
ZINK = {
    "ignores glEdgeFlag": ({"polygon_mode": "line"}, None),
    "does not cull": (
        {"polygon_mode": "line", "cull": "back"},
        lambda state: replace(state, cull="none"),
    ),
    "2 times as deep": (
        {"depth_bits": 16, "depth_range": (0, 0.3), "polygon_offset": (0, 18_000)},  # past 1
        lambda state: replace(state, polygon_offset=(0, 2 * state.polygon_offset[1])),
    ),
}


@pytest.mark.parametrize("words", ZINK)
def test_what_zink_does_is_found_and_named(words, fresh_probes, monkeypatch):
    fields, altered = ZINK[words]
    if altered:
        calls = renderer.visibility_calls
        monkeypatch.setattr(renderer, "visibility_calls", lambda state: calls(altered(state)))
    else:
        monkeypatch.setattr(renderer.GL, "glEdgeFlagPointer", lambda *_: _no_edge_flags())
    request = make_request(viewer.load("concave"), None, "zbuffer", (200, 150), State(**fields))
    (note,) = beside_opengl(request, Batch()).driver_notes
    assert words in note.text


def _no_edge_flags():
    renderer.GL.glDisableClientState(renderer.GL.GL_EDGE_FLAG_ARRAY)
    renderer.GL.glEdgeFlag(True)
