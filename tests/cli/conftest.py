import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from viewer.cli.main import main

ROOT = Path(__file__).parents[2]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def report(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def run(line, *more):
        return Outcome(main([*line.split(), *map(str, more)]), *capsys.readouterr())

    return run


@pytest.fixture
def start():
    """Start the real program, with no display."""
    started = []

    def run(line, python=("-m", "viewer"), environment=(), **streams):
        hidden = ("DISPLAY", "WAYLAND_DISPLAY", "XDG_RUNTIME_DIR")
        env = {name: value for name, value in os.environ.items() if name not in hidden}
        env |= {"PYTHONPATH": str(ROOT), **dict(environment)}
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        command = [sys.executable, *python, *line.split()]
        started.append(subprocess.Popen(command, env=env, text=True, **streams))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()
