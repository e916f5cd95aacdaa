"""Time the window: from launch to both panes, beside importing its dependencies; and orbiting.

    python scripts/bench_window.py [SCENE] [--cold]      (under xvfb-run where there is no display)

SCENE is what is orbited. --cold also starts with an empty kernel cache, and orbits while the other
methods are compiled in the background.
"""

import gc
import os
import statistics
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RUNS, ORBIT_SECONDS = 7, 6.0
NEXT_PART_SECONDS = 1.0  # after the first part is compiled, by when the next is under way
IMGUI = "imgui_bundle.imgui" if find_spec("imgui_bundle") else "imgui"
IMPORTS = f"import numpy, numba, OpenGL.GL, glfw, pyrr, {IMGUI}; print(flush=True)"


def watch_window(scene: str, orbit_seconds: float, while_compiling: bool) -> None:
    """Run the window. Print a line once both panes show, and then the rate of orbiting."""
    gc.disable()  # as the command line does before these imports
    from viewer.app import application, orbit
    from viewer.cli.main import main

    draw_frame, shown, started = application.Application.frame, set(), []

    begun = []

    def frame(app: application.Application, size: tuple[int, int], seconds: float) -> bool:
        pictures = [pane.picture for pane in app.scheduler.panes]
        unsettled = draw_frame(app, size, seconds)
        if app.compiler.done and not begun:
            begun.append(time.perf_counter() + NEXT_PART_SECONDS)
        is_due = not while_compiling or (begun and time.perf_counter() > begun[0])
        app.hint_due |= not is_due  # keeps the frames coming, slowly
        if not started and all(pictures) and is_due:
            print(flush=True)
            started.append(time.perf_counter())
        if started and all(pictures):
            shown.update((side, picture.request.camera) for side, picture in enumerate(pictures))
            app.settings.camera = orbit.orbited(app.settings.camera, seconds, 0)
            app.woken.set()
            if (elapsed := time.perf_counter() - started[0]) > orbit_seconds:
                print(len(shown) / 2 / elapsed, "{}x{}".format(*pictures[1].request.size))
                app.quit()
        return unsettled

    application.Application.frame = frame
    main([scene, "--size", "1280x720"])


def until_first_line(arguments: list[str], **environment: str) -> tuple[float, str]:
    """The seconds until a new Python prints a line, and what it prints after that."""
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **environment}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # a warm start has its bytecode too
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        if not process.stdout.readline():
            sys.exit("the window did not open")
        return time.perf_counter() - started, process.stdout.read()


def report(scene: str, cold: bool) -> None:
    window = [__file__, "--watch", "still-life", "0"]
    until_first_line(window)
    pairs = [
        (until_first_line(["-c", IMPORTS])[0], until_first_line(window)[0]) for _ in range(RUNS)
    ]
    imports, start = map(statistics.median, zip(*pairs))
    print(f"imports {imports:.2f} s, both panes {start:.2f} s: {start / imports:.2f} times")
    orbiting = [__file__, "--watch", scene, str(ORBIT_SECONDS)]
    rate, size = until_first_line(orbiting)[1].split()[:2]
    print(f"orbiting {scene}: {float(rate):.1f} pictures a second in each {size} pane")
    if cold:
        with tempfile.TemporaryDirectory() as empty:
            print(f"cold start {until_first_line(window, NUMBA_CACHE_DIR=empty)[0]:.1f} s")
            rate = until_first_line([*orbiting, "compiling"], NUMBA_CACHE_DIR=empty)[1].split()[0]
            print(f"orbiting while methods compile: {float(rate):.1f} pictures a second")


if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if word != "--cold"]
    if words[:1] == ["--watch"]:
        watch_window(words[1], float(words[2]), "compiling" in words[3:])
    else:
        report(words[0] if words else "knot:100000", "--cold" in sys.argv)
