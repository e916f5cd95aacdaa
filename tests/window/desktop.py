"""A virtual screen with the viewer on it, driven by real mouse and key events."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageGrab

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 180  # seconds: a first frame may have to compile
OPENGL_21 = {"MESA_GL_VERSION_OVERRIDE": "2.1", "MESA_GLSL_VERSION_OVERRIDE": "120"}


@contextmanager
def virtual_screen(size=(1280, 720)):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        if os.getenv("CI"):
            pytest.fail("Xvfb and xdotool are missing")
        pytest.skip("needs Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "{}x{}x24".format(*size)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


class Viewer:
    def __init__(self, display, folder, *arguments, environment=None, python=(sys.executable,)):
        """A None in `environment` takes that variable away."""
        self.display = display
        paths = os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")]))
        self.environment = {**os.environ, "DISPLAY": display, "PYTHONPATH": paths}
        self.environment.pop("WAYLAND_DISPLAY", None)
        variables = {**self.environment, **(environment or {})}
        self._errors = tempfile.TemporaryFile("w+")  # noqa: SIM115
        self.process = subprocess.Popen(
            [*python, "-m", "tests.window.probe", *map(str, arguments)],
            cwd=folder,
            env={name: value for name, value in variables.items() if value is not None},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            text=True,
        )

    def __enter__(self):
        try:
            self.wait_for("settings.scene is not None")
            self.find_window()
            self.sync()
        except BaseException:
            self.process.kill()
            raise
        return self

    def find_window(self):
        self.window = self.xdotool("search", "--name", " - hsr-viewer").split()[0]
        self.xdotool("windowmove", self.window, 0, 0, "mousemove", 5, 5)

    def __exit__(self, kind, *_):
        try:
            if kind is None:
                self.xdotool("key", "ctrl+q")
                assert self.process.wait(PATIENCE) == 0
                assert "Traceback" not in self.errors()
        finally:
            self.process.kill()
            self.process.communicate()
            print(self.errors(), file=sys.stderr)
            self._errors.close()

    def errors(self):
        self._errors.seek(0)
        return self._errors.read()

    def ask(self, expression):
        assert self.process.poll() is None, self.errors()
        print(expression, file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        assert line, self.errors()
        reply = json.loads(line)
        assert "error" not in reply, reply
        return reply["value"]

    def wait_for(self, expression):
        deadline = time.monotonic() + PATIENCE
        while not (value := self.ask(expression)):
            assert time.monotonic() < deadline, f"never true: {expression}"
            time.sleep(0.03)
        return value

    def xdotool(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.check_output(command, env=self.environment, text=True, timeout=60)

    def sync(self):
        """Wait until the input so far has been handled."""
        marks = self.ask("marks")
        self.xdotool("key", "F9")
        self.wait_for(f"marks > {marks}")

    def settle(self):
        """Wait until all work is done and drawn."""
        for _ in range(2):
            self.wait_for("settled")
            self.sync()
        self.wait_for("settled")

    def place(self, name):
        return self.wait_for(f"widgets.places.get({name!r})")

    def click(self, name, across=0.5):
        self.sync()
        assert self.ask(f"{name!r} in widgets.places"), f"{name} is not on the screen"
        x, y, width, height = self.place(name)
        self.click_at(x + width * across, y + height / 2)

    def click_at(self, x, y):
        self.xdotool("mousemove", int(x), int(y), "click", 1)
        self.sync()

    def choose(self, name, value):
        self.click(name)
        self.click(f"{name}/{value}")

    def drag(self, start, offset, button=1):
        self.xdotool("mousemove", *start, "mousedown", button)
        for share in (0.3, 0.6, 1):
            self.xdotool("mousemove", *(int(a + share * b) for a, b in zip(start, offset)))
        self.xdotool("mouseup", button)
        self.sync()

    def press(self, *keys):
        self.xdotool("key", *keys)
        self.sync()

    def type(self, text):
        """Replace what the focused field holds."""
        self.press("ctrl+a")
        self.xdotool("type", "--delay", 2, "--", text)
        self.sync()

    def screen(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display))[..., :3]

    def centre(self, side):
        x, y, width, height = self.ask(f"app.layout.panes[{side}]")
        return x + width // 2, y + height // 2

    def panes(self):
        """What the two panes show on the screen, once all is drawn."""
        self.xdotool("mousemove", 2, 2)  # where no hint pops up
        self.settle()
        screen = self.screen()
        return [screen[y : y + h, x : x + w] for x, y, w, h in self.ask("app.layout.panes")]

    def verdict(self):
        self.settle()
        return self.ask("verdict.verdict_line(scheduler)[0]")
