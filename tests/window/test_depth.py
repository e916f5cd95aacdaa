"""The Depth page, the inspector's stored values, and the depth views."""

import numpy as np
import pytest

import viewer
from tests.window.desktop import OPENGL_21
from viewer.scene.state import REVERSED_Z

BELOW_THE_KEY = 60


def shown(window, name):
    window.panes()
    x, y, width, height = window.place(name)
    return window.screen()[y : y + height, x : x + width].astype(int)


def enter(window, name, text):
    x, y, width, height = window.place(name)
    window.xdotool("keydown", "ctrl")
    window.click_at(x + width / 2, y + height / 2)
    window.xdotool("keyup", "ctrl")
    window.type(text)
    window.press("Return")


def treads(plot):
    """The rows of the staircase's level parts, from left to right."""
    white = (plot > 225).all(axis=2)
    rows = np.flatnonzero(white.sum(axis=1) > 8)
    rows = rows[np.diff(rows, prepend=-9) > 1]
    return sorted(rows.tolist(), key=lambda row: white[row].argmax())


def greys(window):
    return [pane[BELOW_THE_KEY:, :, 0].astype(int) for pane in window.panes()]


def test_the_lesson_as_it_is_told(launch):
    with launch("reversed-z") as window:
        window.settle()
        x, y = window.centre(1)
        window.click_at(x - 80, y + 100)
        rising = treads(shown(window, "close-up"))
        assert window.ask("settings.page") == "depth"
        names = window.ask("[s.object for s in scheduler.inspection.result.histories[1]]")
        assert names == ["poster at 2,000", "wall at 2,000"]
        assert len(rising) >= 6 and rising == sorted(rising, reverse=True)

        window.choose("depth_bits", 16)
        window.click("Reversed Z")
        falling = treads(shown(window, "close-up"))
        assert len(falling) >= 6 and falling == sorted(falling)
        assert viewer.State(**window.ask("vars(settings.state)")) == viewer.State(**REVERSED_Z)
        assert window.ask("scheduler.inspection.result.histories[0][0].fate") == "shown"
        window.click("Usual Z")
        assert viewer.State(**window.ask("vars(settings.state)")) == viewer.State(depth_bits=16)

        before = shown(window, "whole plot")
        enter(window, "near", "1000")
        assert window.ask("settings.camera.near") == 1000
        assert (shown(window, "whole plot") != before).any(axis=2).sum() > 300
        picked = window.ask("settings.picked")
        window.press("Right")
        assert window.ask("settings.picked")[0] > picked[0]


@pytest.mark.parametrize(
    "flags",
    [
        "--depth-range 0.5 0.5",
        "--orthographic --near -3 --depth-bits 32",
        "--reversed-z --depth-bits 32 --far 0.5",
        "--depth-range 1 0 --depth-bits 32 --method raycast-bvh",
        "--method hidden-line",
    ],
)
def test_odd_states_have_a_page_too(launch, flags):
    with launch("piercing", *flags.split()) as window:
        window.click("Depth")
        window.press("2")
        window.settle()
        window.click_at(*window.centre(0))
        window.settle()
        assert window.ask("'whole plot' in widgets.places")
        window.click("Pixel")
        window.settle()
        assert not window.ask("settings.error or any(w.failure for w in app.workers)")


def test_the_raw_view_is_fitted_until_a_range_is_chosen(launch):
    with launch("piercing", "--near", 0.01) as window:
        window.press("2")
        fitted = greys(window)[1]
        depth = np.array(window.ask("scheduler.panes[1].picture.frame.depth"))
        low, high = depth.min(), depth[depth < 1].max()
        depth = depth[BELOW_THE_KEY:]
        assert np.abs(fitted - 255 * ((depth - low) / (high - low)).clip(0, 1)).max() <= 2
        enter(window, "greys.white", "1000")
        assert greys(window)[1][depth < 1].mean() < 0.8 * fitted[depth < 1].mean()
        window.click("greys Whole")
        assert np.abs(greys(window)[1] - 255 * depth).max() <= 1
        window.click("greys Fitted")
        assert np.array_equal(greys(window)[1], fitted)


@pytest.mark.parametrize(
    "flags",
    [
        "--reversed-z --depth-bits 32 --depth-func greater --clear-depth 0 --near 1e-5",
        "--depth-range 0.9 0.1 --depth-func greater --clear-depth 0",
    ],
)
def test_near_is_the_same_grey_whatever_is_stored(launch, flags):
    """The ray caster ignores these flags."""
    with launch("piercing", "--method", "raycast-bvh", *flags.split()) as window:
        window.press("3")
        linear = greys(window)
        window.press("2")
        raw = greys(window)
        if "--near" in flags:  # only reversed Z can resolve that, so look again without it
            window.click("Depth")
            window.click("near.auto")
            raw = greys(window)
            window.press("3")
            linear[1] = greys(window)[1]
        for gl, rays in (raw, linear):
            assert np.ptp(rays[rays < 255]) > 50
            assert (np.abs(gl - rays) > 2).mean() < 0.002


def test_a_driver_without_clip_control_is_named(launch):
    old = {**OPENGL_21, "MESA_EXTENSION_OVERRIDE": "-GL_ARB_clip_control"}
    with launch("piercing", environment=old) as window:
        window.click("Depth")
        top = window.place("whole plot")[1]
        window.click("Reversed Z")
        gl, cpu = window.panes()
        assert window.place("whole plot")[1] > top  # below the note
        assert "has no glClipControl" in window.ask("state_controls.calls_in_force(settings)")
        assert (np.abs(gl.astype(int) - cpu).max(axis=2) > 2).mean() < 0.002
