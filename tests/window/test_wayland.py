"""The window with no X11, on weston, which itself shows on a virtual screen."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from PIL import Image

from tests.platforms.window_tour import FramedViewer, look_at_both_layouts
from tests.window.desktop import PATIENCE, ROOT, virtual_screen

SETTINGS = "[shell]\nstartup-animation=none\nlocking=false\n"


@contextmanager
def wayland(size, scale):
    """Gives the virtual screen, and the variables that lead a program to weston alone."""
    if not shutil.which("weston"):
        (pytest.fail if os.getenv("CI") else pytest.skip)("needs weston")
    screen = [side * scale for side in size]
    with virtual_screen(screen) as display, tempfile.TemporaryDirectory() as folder:
        Path(folder, "weston.ini").write_text(SETTINGS)
        command = ["weston", "--backend=x11-backend.so", "--use-pixman", "--socket=weston"]
        command += [f"--width={size[0]}", f"--height={size[1]}", f"--scale={scale}"]
        command += [f"--config={folder}/weston.ini"]
        outer = {**os.environ, "DISPLAY": display, "XDG_RUNTIME_DIR": folder}
        with subprocess.Popen(command, env=outer, stderr=subprocess.DEVNULL) as weston:
            try:
                deadline = time.monotonic() + PATIENCE
                while not Path(folder, "weston").exists():
                    assert weston.poll() is None and time.monotonic() < deadline
                    time.sleep(0.05)
                focus = ["xdotool", "search", "--sync", "--onlyvisible", "--class", "weston"]
                subprocess.run([*focus, "windowfocus"], env=outer, check=True, timeout=PATIENCE)
                inner = {"XDG_RUNTIME_DIR": folder, "WAYLAND_DISPLAY": "weston", "DISPLAY": None}
                yield display, inner
            finally:
                weston.terminate()


@pytest.mark.parametrize(
    ("size", "scale", "session"),
    [((1366, 768), 1, None), ((1100, 680), 2, "wayland")],
    ids=["plain", "doubled"],
)
def test_the_window_fits_the_screen_and_works(size, scale, session, tmp_path):
    with wayland(size, scale) as (display, variables):
        variables["XDG_SESSION_TYPE"] = session
        with FramedViewer(display, tmp_path, environment=variables) as window:
            assert window.ask("glfw.get_platform() == glfw.PLATFORM_WAYLAND")
            for name, picture in look_at_both_layouts(window).items():
                Image.fromarray(picture).save(tmp_path / f"{name}.png")


def test_doctor_opens_the_window():
    with wayland((1366, 768), 1) as (_, variables):
        environment = {k: v for k, v in (os.environ | variables).items() if v is not None}
        command = [sys.executable, "-m", "viewer", "doctor", "--json"]
        report = json.loads(subprocess.check_output(command, env=environment, cwd=ROOT))
    details = {check["name"]: check["detail"] for check in report["checks"]}
    assert details["Display"] == "the window opens and draws, on Wayland"
