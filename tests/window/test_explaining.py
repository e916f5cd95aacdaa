"""Step-through, inspector, observer, wipe, survey and lessons, by real mouse events."""

import numpy as np

import viewer
from tests.window.test_viewing import differing, expected
from viewer.scene.loading import lessons

STEP = "scheduler.stepped.picture.frame.steps"


def test_stepping(launch):
    with launch("concave", "--method", "painter") as window:
        finished = window.panes()[1]
        window.click("Steps")
        window.click("Start")
        empty = window.panes()[1]
        assert (empty == empty[0, 0]).all()
        window.click("Step")
        window.click("Step")
        window.press("Right")
        third = window.panes()[1]
        assert window.ask(STEP) == 3
        window.click("Step")
        window.click("Back")
        assert np.array_equal(window.panes()[1], third)
        window.click("scrub", 0.5)
        window.settle()
        assert window.ask(STEP) == 7
        window.click("speed", 0.95)
        window.click("Play")
        window.wait_for(f"{STEP} == 14 and not settings.playback.playing")
        assert 0 < differing(window.panes()[1], finished) < 0.03  # the last polygon's outline


def test_every_method_can_be_stepped_inspected_and_observed(launch):
    with launch("piercing") as window:
        window.click("Observer")
        for method in viewer.methods()[1:]:
            window.choose("right pane", method)
            window.click("Steps")
            window.wait_for("scheduler.total_steps")
            window.click("scrub", 0.6)
            window.settle()
            assert window.ask("scheduler.stepped.picture.frame.explanation.summary")
            window.click_at(*window.centre(1))
            window.settle()
            if method.startswith("raycast"):
                assert "(229, 307)" in window.ask(
                    "scheduler.stepped.picture.frame.explanation.summary"
                )
                window.click("Pixel")
                window.click_at(*window.centre(1))
                window.settle()
            assert (
                window.ask("scheduler.inspection.result.pictures[1].request.method.name") == method
            )
            assert not window.ask("settings.error or any(w.failure for w in app.workers)")


def test_the_inspector_says_why_the_panes_differ(launch):
    with launch("cyclic-overlap", "--method", "painter") as window:
        gl, cpu = window.panes()
        wrong = np.argwhere(np.abs(gl.astype(int) - cpu).max(axis=2) > 20)
        y, x = wrong[wrong[:, 0] < wrong[0, 0] + 30].mean(axis=0).astype(int).tolist()
        left, top, _, _ = window.ask("app.layout.panes[0]")
        window.click_at(left + x, top + y)
        window.settle()
        assert window.ask("scheduler.inspection.result.pixel") == [x, y]
        assert "painted over" in window.ask("scheduler.inspection.result.sentence")
        window.press("Right", "Up", "Up")
        window.settle()
        assert window.ask("scheduler.inspection.result.pixel") == [x + 1, y - 2]


def test_the_observer_has_a_camera_of_its_own(launch):
    with launch("concave", "--method", "bsp") as window:
        window.click("Observer")
        first = window.panes()
        window.drag(window.centre(0), (80, 30))
        second = window.panes()
        assert differing(first[0], second[0]) > 0.01 and np.array_equal(first[1], second[1])
        window.click("level down")
        assert differing(second[0], window.panes()[0]) > 0.0005


def test_the_observer_labels_the_camera_and_the_polygons(launch):
    with launch("piercing") as window:
        window.click("Observer")
        window.settle()
        left, top, width, height = window.ask("app.layout.panes[0]")
        for words in ("eye", "near", "far", "wall", "spike", "shelf"):
            x, y, across, down = window.ask(f"widgets.places['label/{words}']")
            assert left <= x <= left + width - across and top <= y <= top + height - down


def test_wipe_between_any_two_methods(launch):
    with launch("piercing", "--method", "painter") as window:
        window.choose("left pane", "backface")
        window.click("Wipe")
        window.drag(window.centre(0), (-60, 0))
        shown = window.panes()[0]
        divider = shown.shape[1] // 2 - 60
        for method, part in (("backface", np.s_[: divider - 8]), ("painter", np.s_[divider + 8 :])):
            assert np.array_equal(shown[:, part], expected(window, "piercing", method)[:, part])


def test_compare_all(launch):
    with launch("cyclic-overlap") as window:
        window.click("Compare all")
        window.settle()
        wrong = window.ask("{name: entry.wrong for name, entry in scheduler.entries.items()}")
        assert set(wrong) == set(viewer.methods())
        assert wrong["painter"] > 0 == wrong["bsp"]
        before = window.screen()
        window.click("survey/4")
        window.click("survey/4")
        assert window.ask("settings.sorting") == [4, True]
        assert differing(before[:, :360], window.screen()[:, :360]) > 0.01
        window.click("tile/warnock")
        assert np.array_equal(window.panes()[1], expected(window, "cyclic-overlap", "warnock"))


def test_the_lessons_follow_each_other(launch):
    with launch() as window:
        for number, name in enumerate(lessons()):
            if number:
                window.click("Next")
            else:
                window.choose("lesson", name)
            window.wait_for(f"app.sources.source == {name!r}")
            window.wait_for("not app.scheduler.panes[1].worker.busy or scheduler.animating")
            assert window.ask("settings.lesson.title")
            assert not window.ask("settings.error or any(w.failure for w in app.workers)")
        window.click("Close")
        assert window.ask("app.layout.lesson.height") == 0
        window.choose("scene", "convex")
        window.wait_for("settings.scene.name == 'convex'")
        assert window.ask("[settings.methods[0], settings.page]") == ["gl", "controls"]
