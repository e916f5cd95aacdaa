"""The real program, with no display, among signals, pipes, terminals and broken drivers."""

import json
import os
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from viewer.cli.progress import COMPILING, watched
from viewer.jit.budget import take_step, work_type
from viewer.jit.decorators import kernel

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa and POSIX signals")

BROKEN_DRIVERS = {
    "missing": {"__EGL_VENDOR_LIBRARY_FILENAMES": "none.json"},
    "too old": {"LIBGL_ALWAYS_SOFTWARE": "1", "MESA_GL_VERSION_OVERRIDE": "1.4"},
}


def test_doctor_passes_with_no_display(start):
    process = start("doctor --json")
    checks = {c["name"]: c["status"] for c in json.loads(process.communicate()[0])["checks"]}
    assert (process.returncode, checks["OpenGL"], checks["Display"]) == (0, "ok", "note")


@pytest.mark.parametrize("fault", BROKEN_DRIVERS)
@pytest.mark.parametrize(("line", "status"), [("doctor", 1), ("compare convex --out a.png", 2)])
def test_a_broken_driver_gets_the_remedy(start, fault, line, status):
    process = start(line, environment=BROKEN_DRIVERS[fault])
    said = "".join(process.communicate())
    assert "apt-get install" in said and "Traceback" not in said
    assert (process.returncode, os.listdir()) == (status, [])


def test_a_closed_pipe(start):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("list scenes", stdout=writer)
    os.close(writer)
    assert process.communicate()[1].count("\n") == 1
    assert process.returncode == 141


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_terminal_shows_progress_and_an_interrupt_keeps_the_old_file(start, number):
    Path("a.gif").write_text("old")
    screen, terminal = os.openpty()
    line = "render knot --out a.gif --animate turntable --frames 1000"
    process = start(line, stderr=terminal)
    os.close(terminal)
    shown = b""
    while b" of 1000" not in shown:
        shown += os.read(screen, 1000)
    process.send_signal(number)
    while not shown.endswith(b"hsr-viewer: interrupted\r\n"):
        shown += os.read(screen, 1000)
    assert process.wait(60) == 130
    os.close(screen)
    assert b"%" in shown and b"Traceback" not in shown
    assert (os.listdir(), Path("a.gif").read_text()) == (["a.gif"], "old")


@kernel
def _spin(work):
    while take_step(work) and work.steps < 10**11:
        pass


def test_an_interrupt_stops_a_kernel_that_is_running():
    works = []

    def task(_part, work):
        _spin(np.zeros(1, work_type())[0])  # compile first
        works.append(work)
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        _spin(work)

    with pytest.raises(KeyboardInterrupt), watched() as batch:
        batch.budget().run(task, [0], work_type())
    assert works[0]["steps"] < 10**11


def test_compiling_is_announced_once(capsys):
    import numba

    first, second = numba.njit(lambda: 1), numba.njit(lambda: 2)
    for times in (1, 0):
        with watched():
            first(), second()
        assert capsys.readouterr().err.count(COMPILING) == times


def test_opening_the_window_imports_no_method_and_no_other_command(start):
    program = """
import sys, types
sys.modules["viewer.app.window"] = types.SimpleNamespace(open_window=lambda *_: 0)
from viewer.cli.main import main
main()
print(*sys.modules)
"""
    modules = (
        start("convex --cull back --eye 1 2 3", python=("-c", program)).communicate()[0].split()
    )
    heavy = ("viewer.methods.", "viewer.export", "viewer.analysis", "OpenGL", "PIL")
    assert [name for name in modules if name.startswith(heavy)] == ["viewer.methods.registry"]


def test_a_piped_render_says_why_it_is_slow(start):
    process = start("render stadium:400000 --method raycast-grid --size 4000x3000 --out a.png")
    line = next(line for line in process.stderr if "is slow here" in line)
    assert line.endswith("raycast-bvh suits this scene.\n")
