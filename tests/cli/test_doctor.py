"""`doctor`, and the other commands, among broken libraries."""

import json
import re
import tomllib
from pathlib import Path

import pytest

from tests.cli.conftest import ROOT
from viewer.cli import doctor

NO_DLL = "raise OSError('MSVCP140.dll was not found')"
CRASH = "import os; os.abort()"


def break_library(module, source):
    """`python -m` looks in the working folder first."""
    Path(f"{module}.py").write_text(source)


@pytest.mark.parametrize(
    ("module", "source", "package", "cause"),
    [
        ("numpy", "raise ImportError('DLL load failed')", "numpy", "DLL load failed"),
        ("llvmlite", NO_DLL, "llvmlite", "MSVCP140.dll"),
        ("numba", CRASH, "numba", "Python crashed"),
        ("imgui_bundle", NO_DLL, "imgui-bundle", "MSVCP140.dll"),
    ],
)
def test_doctor_names_the_broken_library_and_a_remedy(start, module, source, package, cause):
    break_library(module, source)
    process = start("doctor --json")
    out, err = process.communicate()
    (problem,) = (check for check in json.loads(out)["checks"] if check["status"] == "problem")
    assert (process.returncode, err) == (1, "")
    assert cause in problem["detail"]
    assert re.search(f"pip install .*{package}", problem["remedy"])


@pytest.mark.parametrize("line", ["", "render convex --out a.png"])
def test_other_commands_point_to_doctor(start, line):
    break_library("numpy", NO_DLL)
    process = start(line)
    assert process.communicate()[1].splitlines() == [
        "hsr-viewer: numpy does not load: MSVCP140.dll was not found",
        "Run: hsr-viewer doctor",
    ]
    assert process.returncode == 2


def test_on_windows_the_remedy_names_the_runtime(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    assert "Visual C++ Redistributable" in doctor._reinstall("llvmlite")


def test_doctor_tries_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    names = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    assert names - {"imgui", "imgui-bundle"} == {*doctor.PACKAGES, *doctor.DECODERS}
