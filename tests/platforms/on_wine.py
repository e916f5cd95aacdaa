"""Windows' Python under Wine. `scripts/test-emulated` sets that up, and runs this file."""

import os
import subprocess

import pytest
from PIL import Image

from tests.platforms.window_tour import FramedViewer, look_at_both_layouts
from tests.window.desktop import ROOT, virtual_screen

WINE = os.environ["WINE"]
PYTHON = (WINE, "/opt/python/python.exe")
SCREEN = (1366, 768)


@pytest.fixture(scope="module")
def display():
    """With a desktop of Wine's own, on which windows have frames."""
    with virtual_screen(SCREEN) as name:
        environment = {**os.environ, "DISPLAY": name}
        for key, value, data in [
            (r"Explorer", "Desktop", "Default"),
            (r"Explorer\Desktops", "Default", "{}x{}".format(*SCREEN)),
        ]:
            setting = ["reg", "add", rf"HKCU\Software\Wine\{key}", "/v", value, "/d", data, "/f"]
            subprocess.run([WINE, *setting], env=environment, check=True)
        subprocess.run([WINE, "wineboot", "--end-session", "--shutdown"], env=environment)
        yield name


def test_the_window(display, tmp_path, monkeypatch):
    monkeypatch.setattr("tests.window.desktop.PATIENCE", 1800)  # all is compiled, and slowly
    with FramedViewer(display, tmp_path, python=PYTHON) as window:
        pictures = look_at_both_layouts(window)
        assert window.corner[1] > 10, "its title bar is on the screen"
    for name, picture in pictures.items():
        Image.fromarray(picture).save(ROOT / f"hsr-viewer-wine-{name}.png")


def test_every_method_and_check(display):
    tests = [*PYTHON, "-m", "pytest", "-q", "tests/platforms/test_tour.py"]
    subprocess.run(tests, env={**os.environ, "DISPLAY": display}, input=b"", check=True)
