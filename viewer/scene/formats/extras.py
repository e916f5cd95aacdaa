"""The libraries that extras install. Each runs in a process of its own, as it may crash or hang."""

import marshal
import re
import subprocess
import sys
import tempfile
import weakref
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from viewer.errors import SceneError
from viewer.scene.formats import extras_process

_LEAST_SECONDS, _SECONDS_PER_BYTE = 60.0, 20e-6
_LEAST_MEMORY, _MEMORY_PER_BYTE = 4 << 30, 100


class Extra(NamedTuple):
    name: str
    package: str
    formats: str
    suffixes: tuple[str, ...]

    @property
    def module(self) -> str:
        return self.package.replace("-", "_")

    @property
    def install_line(self) -> str:
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        return f'{python} -m pip install "hsr-viewer[{self.name}]"'

    def is_installed(self) -> bool:
        return find_spec(self.module) is not None


FORMATS = Extra(
    "formats", "assimp-py", "3MF, COLLADA, FBX and 3DS", (".3mf", ".dae", ".fbx", ".3ds")
)
STEP = Extra("step", "cascadio", "STEP", (".step", ".stp"))
EXTRAS = (FORMATS, STEP)


def converted(extra: Extra, data: bytes, suffix: str) -> Any:
    """What `extras_process` makes of a file with these contents."""
    if not extra.is_installed():
        raise SceneError(
            f"{extra.formats} files need the extra {extra.name!r}. Run: {extra.install_line}"
        )
    seconds = _LEAST_SECONDS + _SECONDS_PER_BYTE * len(data)
    memory = _LEAST_MEMORY + _MEMORY_PER_BYTE * len(data)
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            model, reply, log = (Path(folder, name) for name in (f"model{suffix}", "reply", "log"))
            model.write_bytes(data)
            code = _run([extra.module, model.name, reply.name, seconds, memory], log, seconds)
            if code is None:
                raise SceneError(f"{extra.package} did not finish reading it in {seconds:.0f} s")
            if code != 0 or not reply.exists():
                raise SceneError(f"{extra.package} crashed on it: the file is probably damaged")
            outcome, result = marshal.loads(reply.read_bytes())
            if outcome == extras_process.UNLOADABLE:
                raise SceneError(f"{extra.package} is installed, but does not load: {result}")
            if outcome == extras_process.REFUSED:
                raise SceneError(f"{extra.package} cannot read it: {result or _last_error(log)}")
            return result
    except OSError as error:
        raise SceneError(f"cannot run {extra.package}: {error.strerror or error}") from None


def _run(arguments: list[object], log: Path, seconds: float) -> int | None:
    """The exit code, or None if the time ran out."""
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-P", extras_process.__file__, *map(str, arguments)],
            cwd=log.parent,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    kill = weakref.finalize(process, process.kill)  # also if the viewer quits meanwhile
    try:
        return process.wait(seconds)
    except subprocess.TimeoutExpired:
        return None
    finally:
        kill()
        process.wait()


def _last_error(log: Path) -> str:
    """Open CASCADE gives its reasons only by printing them."""
    found = re.findall(rb"ERR StepFile *:(?: *Undefined Parsing:)?([^*\n]+)", log.read_bytes())
    return found[-1].decode(errors="replace").strip() if found else "it is damaged or has no shape"
