"""Numba's disk cache, with changes that rely on Numba's insides. No failure of it is fatal."""

import hashlib
import pickle
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import caching, config

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(r"^from viewer([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_FunctionCache: Any = getattr(caching, "FunctionCache", object)


def keep_on_disk(compiled: Any) -> None:
    """If no folder is writable, or Numba's insides have changed, it compiles in every run."""
    with suppress(Exception):
        compiled._cache = _Cache(compiled.py_func)


def note_compiled(part: str) -> None:
    """Record that all the kernels of some part of the program are on disk."""
    with suppress(Exception):
        _record(part).write_text(_edition())


def not_compiled(parts: Iterable[str]) -> list[str]:
    """Those that it would pay to compile ahead of time: none, if nothing can be kept on disk."""
    with suppress(Exception):
        records = {part: _record(part) for part in parts}
        return [p for p, r in records.items() if not r.exists() or r.read_text() != _edition()]
    return []


def _record(part: str) -> Path:
    folder = Path(_Cache(keep_on_disk).cache_path)
    return folder / f"{part}.{sys.implementation.cache_tag}.compiled"


@cache
def _edition() -> str:
    """A digest of all that compiled code depends on: the sources, Numba and the processor."""
    target = (config.CPU_NAME or binding.get_host_cpu_name(), config.CPU_FEATURES)
    digest = hashlib.sha256(repr((numba.__version__, target)).encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        digest.update(f"{path.stat().st_mtime} {path.stat().st_size}".encode())
    return digest.hexdigest()


class _Cache(_FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        # Numba stamps a kernel with its own file alone, and so misses edits to what it calls.
        own_file = self._cache_file._source_stamp
        stamp = _stamp(Path(function.__code__.co_filename))
        self._cache_file._source_stamp = (own_file, stamp)
        self._read_index = self._cache_file._load_index
        self._cache_file._load_index = self._index
        self._write_entry, self._read_entry = self._cache_file.save, self._cache_file.load
        self._cache_file.save, self._cache_file.load = self._save_labelled, self._load_labelled

    def _save_labelled(self, key: Any, code: Any) -> None:
        """Numba writes an index and then a numbered file of code. A process that is killed in
        between, or races with another, leaves the wrong code under that number."""
        self._write_entry(key, (self._cache_file._source_stamp, key, code))

    def _load_labelled(self, key: Any) -> Any:
        entry = self._read_entry(key)
        return entry[2] if entry and entry[:2] == (self._cache_file._source_stamp, key) else None

    def _index(self) -> Any:
        """Numba unpickles an index before it checks the stamp, and an old one may name a class
        that has since been renamed."""
        with suppress(AttributeError, ImportError, EOFError, pickle.UnpicklingError):
            return self._read_index()
        return {}

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first load its whole compiler, which takes a fifth of the window's start."""
        with suppress(Exception):
            return self._load_overload(signature, context)
        with suppress(Exception):
            return super().load_overload(signature, context)

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # a full disk, too, costs only the next run's time
            super().save_overload(*arguments)


@cache
def _stamp(path: Path) -> str:
    """A digest of a source file and of every file of this package that it imports, at any depth."""
    seen, waiting = {path}, [path]
    while waiting:
        found = _read_module(waiting.pop())[1] - seen
        seen |= found
        waiting += found
    return hashlib.sha256(b"".join(sorted(_read_module(file)[0] for file in seen))).hexdigest()


@cache
def _read_module(path: Path) -> tuple[bytes, frozenset[Path]]:
    """A source file's digest, and the files of this package that it imports."""
    source = path.read_bytes()
    candidates = []
    for module, names in _IMPORT.findall(source.decode()):
        place = _PACKAGE.joinpath(*module.split("."))
        if place.is_dir():
            candidates += [place / f"{name}.py" for name in re.findall(r"\w+", names)]
        else:
            candidates.append(place.with_suffix(".py"))
    return hashlib.sha256(source).digest(), frozenset(filter(Path.is_file, candidates))
