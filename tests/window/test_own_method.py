"""A student's textbook-form file in the window."""

from tests.exercises.answers import answer
from tests.window.test_blackboard import BOARD, step
from viewer.exercises.starters import starter


def test_it_steps_reloads_and_survives_an_endless_loop(launch, tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(starter("bsp"), "utf-8")
    with launch("--method-file", path) as window:

        def save(source):
            path.write_text(source, "utf-8")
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
        save(answer("bsp"))
        assert step(window) == 3 and not window.ask(f"{BOARD}.worker.failure")
        window.choose("blackboard method", "painter")
        window.choose("blackboard method", "mine.py")
        assert step(window) == 1 and shows("mine.py: step 1")
