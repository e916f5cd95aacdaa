"""A wheel holds all that the program needs, and runs outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    for folder in ("assets", "shaders"):
        for path in (ROOT / folder).rglob("*.*"):
            installed = tmp_path / "site" / "viewer" / "data" / path.relative_to(ROOT)
            assert installed.exists() or path.suffix == ".pyc"

    program = "import viewer; print(viewer.load('painters-cycle').files[0])"
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    found = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=environment)
    assert tmp_path.resolve() in Path(os.fsdecode(found).strip()).parents


def test_pyrr_is_compiled_without_a_warning(tmp_path):
    """`pip` compiles it when it installs it, but `uv` leaves that to the first run."""
    shutil.copytree(
        Path(find_spec("pyrr").origin).parent,
        tmp_path / "pyrr",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    command = [sys.executable, "-B", "-W", "default", "-c", "import viewer, pyrr"]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert b"invalid escape" not in done.stderr
