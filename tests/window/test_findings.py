"""The verdict, its findings and their remedies, by real mouse events."""

import numpy as np

from tests.analysis.test_findings import CASES
from tests.test_drivers import DRIVERS

RIGHT = "Both pictures are right. They match."


def test_a_finding_shows_its_pixels_and_its_remedy_can_be_undone(launch):
    with launch(CASES / "far-wall.toml", "--method", "raycast-bvh") as window:
        before = window.verdict()
        assert before.startswith("OpenGL has") and "raycast-bvh is right" in before
        window.click("findings")
        window.settle()
        window.click("finding 0 z-fighting")
        left, right = ((pane[40:] == (255, 106, 0)).all(axis=2).sum() for pane in window.panes())
        assert (left, right) == (window.ask("scheduler.remedies.result.findings[0].pixels"), 0)
        window.click("remedy 0 z-fighting")
        assert window.verdict() == RIGHT and window.ask("settings.camera.near") > 100
        window.click("undo remedy")
        assert window.verdict() == before and window.ask("settings.camera.near") == 0.1


def test_undo_takes_back_the_remedy_and_not_the_orbit(launch):
    with launch("cyclic-overlap", "--method", "painter") as window:
        window.settle()
        window.click("findings")
        window.settle()
        window.click("remedy 1 method")
        window.drag(window.centre(0), (20, 5))
        assert window.verdict() == RIGHT and window.ask("settings.methods[1]") == "depth-sort"
        eye = window.ask("settings.camera.eye")
        window.press("ctrl+z")
        assert "painter has" in window.verdict() and window.ask("settings.camera.eye") == eye


def test_a_decal_is_one_click(launch, tmp_path):
    (tmp_path / "a.toml").write_text(
        'version = 1\n[[object]]\nshape = "square"\ncolor = "red"\n'
        '[[object]]\nname = "%s##"\nshape = "square"\nscale = 0.5\ncolor = "white"\n'
    )
    with launch("a.toml") as window:
        before = window.panes()[0]
        window.click("findings")
        window.settle()
        window.click("remedy 0 coplanar")
        assert window.verdict() == RIGHT
        window.press("ctrl+z")
        assert np.array_equal(window.panes()[0], before)


def test_two_panes_that_match_can_both_be_wrong(launch):
    with launch("convex", "--depth-func", "greater") as window:
        assert window.verdict().startswith("Both are wrong")
        assert window.verdict().endswith("They match each other.")


def test_a_drivers_choice_is_named_and_explained(launch):
    street = "city:6 --fog linear --eye 1 1 2 --target 0 1 -5"
    with launch(*street.split(), environment=DRIVERS["no fog distance"]) as window:
        assert window.verdict().endswith("in colour only. This driver only approximates fog.")
        window.click("findings")
        assert window.ask("settings.page") == "findings"


def test_a_finding_of_both_panes_is_listed_once_and_marked_in_both(launch):
    with launch(CASES / "inside-out.obj", "--cull", "back") as window:
        window.settle()
        window.click("findings")
        window.settle()
        window.click("finding 0 winding")
        left, right = ((pane[40:] == (255, 106, 0)).all(axis=2).sum() for pane in window.panes())
        assert left == right > 1000 and not window.ask("'finding 1 winding' in widgets.places")


def test_compare_all_reassures_only_once_a_method_is_judged(launch):
    with launch("convex", "--polygon-mode", "line") as window:
        window.click("Compare all")
        assert window.ask("verdict.verdict_line(scheduler)[0]") == "No method has been judged."
