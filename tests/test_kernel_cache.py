import os
import subprocess
import sys
from pathlib import Path

import pytest

from viewer.jit import disk_cache


def test_the_kernel_cache_notices_an_edit_to_an_imported_file(tmp_path, monkeypatch):
    (tmp_path / "top.py").write_text("from viewer.middle import helper\n")
    (tmp_path / "middle.py").write_text("from viewer import (\n    bottom,\n)\n")
    monkeypatch.setattr(disk_cache, "_PACKAGE", tmp_path)
    monkeypatch.setattr(disk_cache, "_read_module", disk_cache._read_module.__wrapped__)
    stamps = []
    for value in (1, 2, 1):
        (tmp_path / "bottom.py").write_text(f"VALUE = {value}\n")
        stamps.append(disk_cache._stamp.__wrapped__(tmp_path / "top.py"))
    assert stamps[0] == stamps[2] != stamps[1]


def test_a_cache_that_names_a_class_which_is_gone_is_replaced(tmp_path):
    program = """
from collections import namedtuple
from viewer.jit.decorators import kernel
NAME = namedtuple("NAME", "x")
@kernel
def double(pair):
    return 2 * pair.x
print(double(NAME(21)))
"""
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
    environment["NUMBA_CACHE_DIR"] = str(tmp_path)
    for name in ("Before", "After"):
        (tmp_path / "kernels.py").write_text(program.replace("NAME", name))
        command = [sys.executable, "-B", "-c", "import kernels"]
        assert subprocess.check_output(command, cwd=tmp_path, env=environment).strip() == b"42"
        assert list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize(
    "change",
    [
        "caching.Cache._load_overload = lambda self: None",
        "caching.Cache._save_overload = lambda self: None",
        "caching.IndexDataCacheFile.__init__ = lambda self: None",
        "import numba.core.ccallback; del caching.FunctionCache",
    ],
)
def test_kernels_still_run_when_numbas_insides_have_changed(change, tmp_path):
    (tmp_path / "kernels.py").write_text(f"""
from numba.core import caching
{change}
from viewer.jit.decorators import kernel
@kernel
def double(x):
    return 2 * x
print(double(21), len(double.signatures))
""")
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
    command = [sys.executable, "-c", "import kernels"]
    assert subprocess.check_output(command, cwd=tmp_path, env=environment).strip() == b"42 1"


def test_code_that_was_left_under_another_kernels_number_is_not_run(tmp_path):
    (tmp_path / "kernels.py").write_text("""
from viewer.jit.decorators import kernel
@kernel
def double(x):
    return 2 * x
print(double(21), double(0.25))
""")
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
    environment["NUMBA_CACHE_DIR"] = str(tmp_path)
    command = [sys.executable, "-B", "-c", "import kernels"]
    subprocess.check_output(command, cwd=tmp_path, env=environment)
    first, second = tmp_path.rglob("*.nbc")
    codes = first.read_bytes(), second.read_bytes()
    first.write_bytes(codes[1]), second.write_bytes(codes[0])
    assert subprocess.check_output(command, cwd=tmp_path, env=environment).strip() == b"42 0.5"
