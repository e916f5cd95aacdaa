"""A student's textbook-form file in the window."""

from tests.exercises.answers import answer
from tests.window.test_blackboard import BOARD, step
from tests.window.test_editing import PAGE, drag, in_plan
from tests.window.test_editing import save as save_scene
from viewer.exercises.starters import starter


def test_it_steps_reloads_and_survives_an_endless_loop(launch, tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(starter("bsp"), "utf-8")
    with launch("--method-file", path) as window:

        def save(source):
            draft = tmp_path / "draft"  # or the window might read the file while it is empty
            draft.write_text(source, "utf-8")
            draft.replace(path)
            window.wait_for(f"settings.user_method.program.source == {path.read_bytes()!r}")
            window.settle()

        def shows(words):
            return window.ask(f"[s for s in {BOARD}.shown.page.shapes if {words!r} in str(s)]")

        window.settle()
        window.click("End")
        assert step(window) == 2 and shows("left to write")
        save(answer("bsp", "lies {side}", "is put {side}"))
        window.click("Step")
        assert step(window) == 3 and shows("is put in front of") and shows("list:")
        save(answer("bsp") + "typo(")
        assert shows("SyntaxError")
        save(answer("bsp", "sides.reverse()", "while True: pass"))
        assert "still running" in window.ask(f"{BOARD}.worker.failure")
        assert (window.screen()[200:640, :300] < 40).all()  # the last page is gone
        save(answer("bsp"))
        assert step(window) == 3 and not window.ask(f"{BOARD}.worker.failure")
        window.choose("blackboard method", "painter")
        window.choose("blackboard method", "mine.py")
        assert step(window) == 1 and shows("mine.py: step 1")


def test_the_editor_runs_it_and_predict_changes_to_the_built_in_method(launch, tmp_path):
    source = answer("bsp", "[node.front, node.back]", "[node.back, node.front]")
    (tmp_path / "mine.py").write_text(source, "utf-8")
    with launch("--method-file", "mine.py") as window:
        window.click("Edit")
        window.click("tool draw")
        drag(window, in_plan(window, -3, 3), in_plan(window, -1, 3))
        texts = " ".join(window.ask(f"[getattr(s, 'text', '') for s in {PAGE}.page.shapes]"))
        assert "The picture by mine.py" in texts and "wrong pixels" in texts and " F " in texts
        window.click("Save scene")
        save_scene(window, "walls.toml")
        assert "quadrants" not in (tmp_path / "walls.toml").read_text()
        window.click("Done")
        window.settle()
        window.click("Predict")
        window.wait_for(f"len({BOARD}.questions)")
        assert window.ask("settings.methods[1]") == "bsp"
        window.choose("blackboard method", "mine.py")
        window.settle()
        assert window.ask(f"{BOARD}.round") is None
