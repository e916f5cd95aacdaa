"""Drawing, editing, undo and saving, by real mouse events."""

import numpy as np

import viewer
from tests.oracle import Oracle
from tests.window.test_files import rewrite

PAGE = "scheduler.edit_page.drawn.page"
EDITOR = "scheduler.edit_page.editor"
ONE_WALL = (
    'version = 1\n[camera]\neye = [0, 0, 8]\n[[object]]\nname = "W"\n'
    "polygon = [[-2, -1, 0], [2, -1, 0], [2, 1, 0], [-2, 1, 0]]\n"
)


def on_window(window, expression):
    window.settle()
    left, top, width, _ = window.ask("app.layout.pictures")
    scale = width / window.ask(f"{PAGE}.page.size[0]")
    x, y = window.ask(expression)
    return round(left + scale * x), round(top + scale * y)


def in_plan(window, x, z):
    return on_window(window, f"{PAGE}.plan.at({PAGE}.plan.plane.point._make(({x}, 0, {z})))")


def in_picture(window, across, down):
    """By shares of its width and height."""
    rect = f"{PAGE}.page.picture.rect"
    return on_window(window, f"[(r := {rect}).x + {across} * r.width, r.y + {down} * r.height]")


def handle(window, kind, is_in_plan, number=0):
    found = f"[h.at for h in {PAGE}.handles if h[:2] == ({kind!r}, {is_in_plan})][{number}]"
    return on_window(window, found)


def drag(window, start, end):
    window.drag(start, np.subtract(end, start))
    window.settle()


def corners(window, item=0):
    return window.ask(f"{EDITOR}.items[{item}].corners")


def names(window):
    return window.ask("[item.name for item in settings.scene.objects]")


def save(window, name):
    window.click("file name")
    window.type(name)
    window.click("confirm")


def test_a_cycle_from_nothing_defeats_the_painter(launch, tmp_path):
    with launch("--blackboard", "--method", "painter") as window:
        window.click("Edit")
        window.click("draw new scene")  # as the opening scene is too large
        points = [in_picture(window, *at) for at in ((0.25, 0.75), (0.75, 0.75), (0.5, 0.2))]
        for start, end in zip(points, points[1:] + points[:1]):
            drag(window, start, end)
        texts = window.ask(f"[getattr(s, 'text', '') for s in {PAGE}.page.shapes]")
        assert any("wrong pixels" in text for text in texts)
        window.click("Save scene")
        save(window, "cycle.toml")
        assert window.ask("[settings.scene_name, settings.notice]") == ["cycle", ""]
        window.click("Done")
        window.settle()
        window.click("Predict")
        window.wait_for("len(scheduler.blackboard.questions) == 2")
        window.click("Side by side")
        assert "painter has" in window.verdict()
    text, scene = (tmp_path / "cycle.toml").read_text(), viewer.load(tmp_path / "cycle.toml")
    assert len(text.splitlines()) < 25 and len(text) < 560
    assert [item.name for item in scene.objects] == ["A", "B", "C"]
    oracle = Oracle(scene, None, (160, 120))
    for order in ([0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]):
        planks = viewer.Scene.from_arrays(scene.vertices, np.arange(12).reshape(3, 4)[order])
        face = viewer.render(planks, scene.setup.camera, "gl", (160, 120), viewer.State(False)).face
        assert len(oracle.wrong(np.where(face < 0, -1, np.take(order, face)))) > 20


def test_the_order_follows_walls_and_the_eye_as_they_are_dragged(launch):
    def order():
        shapes = f"{PAGE}.page.shapes"
        texts = window.ask(f"[s.text for s in {shapes} if hasattr(s, 'text')]")
        after = texts[next(k for k, t in enumerate(texts) if t.startswith("Painted so far")) + 1 :]
        return after[: after.index("Polygons")]

    with launch("--blackboard", "--method", "bsp") as window:
        window.click("Edit")
        window.click("New scene")
        window.settle()
        window.choose("bsp.root", "first")
        drag(window, in_plan(window, -2, 0), in_plan(window, 2, 0))
        drag(window, in_plan(window, 3, 2), in_plan(window, 5, 2))
        assert [corner[::2] for corner in corners(window)[:2]] == [[-2, 0], [2, 0]]
        assert order() == ["A", "B"]
        window.xdotool("mousemove", *in_plan(window, 0, 8), "mousedown", 1)
        window.xdotool("mousemove", *in_plan(window, 8, -2))
        window.settle()
        assert order() == ["B", "A"]  # with the button still down
        window.xdotool("mouseup", 1)
        window.press("ctrl+z")
        assert window.ask("settings.camera.eye") == [0, 0, 8]
        window.click("tool select")
        drag(window, in_plan(window, 5, 2), in_plan(window, 4, -2))
        assert order() == ["B1", "A", "B2"]
        window.press(*["ctrl+z"] * 3)


def test_every_change_can_be_undone_and_redone(launch, tmp_path):
    (tmp_path / "a.toml").write_text(ONE_WALL)
    whole = f"[(i.name, i.hidden, i.corners, i.scene.colors) for i in {EDITOR}.items]"
    with launch("a.toml", "--blackboard") as window:
        window.click("Edit")
        window.settle()
        history = [window.ask(whole)]

        def changed():
            window.settle()
            history.append(window.ask(whole))
            assert history[-1] != history[-2]
            return np.array(corners(window))

        drag(window, in_picture(window, 0.5, 0.5), in_picture(window, 0.5, 0.35))
        assert changed()[0].tolist() == [-2, 0, 0]
        x, y = handle(window, "corner", False, 2)
        drag(window, (x, y), (x + 30, y - 20))
        assert changed()[2, 0] > 2 and not np.array(corners(window))[:, 2].any()
        x, y = handle(window, "turn", True)
        drag(window, (x, y), (x + 22, y + 3))
        assert np.ptp(changed()[:, 2]) > 1 and window.ask(f"len({PAGE}.polygons)") == 1
        x, y = handle(window, "turn", False)
        drag(window, (x, y), (x + 40, y))
        before = changed()
        window.click("Flip")
        assert np.array_equal(changed(), before[::-1])
        window.click("name")
        window.type("%s ##1")
        window.press("Return")
        changed()
        window.choose("colour", "pink")
        changed()
        window.click("opacity", 0.5)
        changed()
        window.choose("add", "box")
        changed()
        window.click("Earlier")
        changed()
        assert names(window) == ["A", "%s ##1"]
        window.click("Hide")
        changed()
        assert names(window) == ["%s ##1"]
        window.choose("selection", 1)
        window.press("Delete")
        changed()
        for state in history[-2::-1]:
            window.click("Undo")
            assert window.ask(whole) == state
        assert not window.ask("settings.has_unsaved_changes")
        for state in history[1:]:
            window.press("ctrl+y")
            assert window.ask(whole) == state
        window.press(*["ctrl+z"] * len(history))


def test_one_polygon_of_an_object_is_a_second_click_away(launch):
    with launch("convex", "--blackboard") as window:
        window.click("Edit")
        for faces in (12, 1):
            window.click_at(*in_picture(window, 0.5, 0.5))
            assert window.ask(f"len({EDITOR}.selected_faces)") == faces
        window.settle()
        window.click("Delete")
        assert window.ask("settings.scene.face_count") == 11
        window.click("Undo")


def test_a_dragged_eye_is_a_change_and_editing_stops_the_playback(launch, tmp_path):
    (tmp_path / "a.toml").write_text(ONE_WALL)
    with launch("a.toml", "--blackboard") as window:
        window.settle()
        window.click("Play")
        window.click("Edit")
        assert not window.ask("app.is_playing")
        drag(window, in_plan(window, 0, 8), in_plan(window, 3, 6))
        window.press("ctrl+q")
        window.place("keep changes")
        window.click("keep changes")
        window.click("Undo")
        assert not window.ask("settings.has_unsaved_changes")


def test_unsaved_changes_are_never_lost_silently(launch, tmp_path):
    path = tmp_path / "a.toml"
    path.write_text(ONE_WALL)
    with launch("a.toml", "--blackboard") as window:
        window.click("Edit")
        window.settle()
        window.choose("add", "triangle")
        for act in (
            lambda: window.press("ctrl+q"),
            lambda: window.choose("scene", "convex"),
            lambda: window.click("New scene"),
            lambda: rewrite(path, ONE_WALL.replace('"W"', '"X"')),
        ):
            act()
            window.place("keep changes")
            window.click("keep changes")
            window.settle()
            assert names(window) == ["W", "A"]
        window.choose("scene", "piercing")
        window.click("save changes")
        save(window, "b.toml")
        window.wait_for("settings.scene.name == 'piercing'")
        assert viewer.load(tmp_path / "b.toml").face_count == 2
        window.settle()
        window.choose("add", "square")
        window.choose("scene", "convex")
        window.click("discard changes")
        window.wait_for("settings.scene.name == 'convex'")
