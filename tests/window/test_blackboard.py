"""The blackboard, by real mouse and key events."""

import numpy as np
from PIL import Image

from tests.window.test_files import save
from tests.window.test_viewing import differing
from viewer.cli.main import main
from viewer.tracing.catalogue import ENTRIES

BOARD = "scheduler.blackboard"


def step(window):
    window.settle()
    assert window.ask(f"{BOARD}.step == {BOARD}.shown.wanted.step")
    return window.ask(f"{BOARD}.step")


def on_window(window, expression):
    """Where a point of the page is."""
    left, top, width, _ = window.ask("app.layout.pictures")
    scale = width / window.ask(f"{BOARD}.shown.page.size[0]")
    x, y = window.ask(f"{BOARD}.shown.page.{expression}")
    return int(left + scale * x), int(top + scale * y)


def test_the_first_screen_leads_to_the_lessons_and_a_large_scene_to_a_small_one(launch):
    with launch() as window:
        assert window.ask("settings.layout") == "side"
        window.click("Blackboard")
        assert "3,032 polygons" in window.ask(f"{BOARD}.refusal")
        window.click("open lesson")
        assert step(window) == 1 and not window.ask(f"{BOARD}.playback.playing")
        window.choose("scene", "piercing")
        assert step(window) == 1 and window.ask("settings.layout") == "blackboard"
        window.choose("scene", "still-life")
        window.settle()
        window.click("start lessons")
        window.wait_for("app.sources.source == 'why-hide'")


def test_steps_long_steps_and_a_click_on_a_pixel(launch):
    with launch("zbuffer") as window:
        first = window.panes()[0]
        window.click("Step")
        window.press("Right", "Next")
        window.click("Back")
        assert step(window) == 3
        window.click("long step")
        assert step(window) == 9 * 8 + 1  # A covers 9 by 8 pixels
        window.press("Up")
        assert np.array_equal(window.panes()[0], first)

        for polygon in "ABA":  # two cover this pixel
            window.click_at(*on_window(window, "picture.at(8, 3)"))
            window.settle()
            texts = window.ask(f"[getattr(s, 'text', '') for s in {BOARD}.shown.page.shapes]")
            assert any(text.startswith(f"At (8, 3), {polygon} has") for text in texts)
        window.press("Escape")
        window.choose("speed", 1000)
        window.click("Play")
        window.wait_for(f"{BOARD}.step == {BOARD}.total and not {BOARD}.playback.playing")
        window.settle()  # slow work puts a progress bar in the controls' place
        window.choose("pixels", (8, 6))
        assert step(window) == 1 and window.ask(f"{BOARD}.total") < 50


def test_hovering_lights_a_polygon_in_every_part_and_the_source_scrolls(launch):
    with launch("bsp") as window:
        window.settle()
        window.click("End")
        plain = window.panes()[0]
        top = window.ask("app.layout.pictures.y")
        window.xdotool("mousemove", *on_window(window, "picture.at(29, 12)"))
        window.settle()
        assert window.ask(f"{BOARD}.hovered") == 1
        changed = (window.screen()[top : top + len(plain)] != plain).any(axis=2)
        assert changed[:290, :430].any() and changed[330:510, :430].any()
        assert changed[:270, 450:].any() and not changed[300:510, 450:].any()
        window.xdotool("mousemove", *on_window(window, "source.centre"), "click", 4)
        assert differing(plain[330:510, 450:], window.panes()[0][330:510, 450:]) > 0.01


def test_a_new_camera_keeps_the_step_and_a_new_option_starts_again(launch):
    with launch("bsp") as window:
        window.settle()
        window.press(*["Right"] * 5)
        before = window.panes()[0]
        window.drag(on_window(window, "picture.rect.centre"), (60, 0))
        assert step(window) == 6 and differing(before, window.panes()[0]) > 0.01
        window.choose("bsp.root", "fewest-splits")
        assert step(window) == 1
        window.click("Side by side")
        window.settle()
        assert window.ask("scheduler.panes[1].picture.frame.counters['splits']") == 0


def test_what_is_saved_is_what_the_command_writes(launch, tmp_path):
    with launch("bsp") as window:
        window.settle()
        window.press("Right", "Right")
        window.click("theme")
        window.panes()
        assert window.screen().mean() > 200
        for kind, name in (("slide", "a.png"), ("step", "a.svg"), ("run", "a.gif")):
            save(window, kind, name)
        assert Image.open(tmp_path / "a.gif").n_frames == window.ask(f"{BOARD}.total")
    for suffix in ("png", "svg"):
        out = tmp_path / f"b.{suffix}"
        main(["render", "bsp", "--blackboard", "--steps=3", "--theme=light", f"--out={out}"])
        assert out.read_bytes() == (tmp_path / f"a.{suffix}").read_bytes()


def test_every_method_goes_on_the_blackboard(launch):
    with launch("piercing", "--blackboard") as window:
        for method in ENTRIES:
            window.choose("blackboard method", method)
            assert step(window) == 1
            window.click("scrub", 0.6)
            assert step(window) > 1
            assert not window.ask("settings.error or any(w.failure for w in app.workers)")
