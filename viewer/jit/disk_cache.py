"""Numba's disk cache, with changes that rely on Numba's insides. No failure of it is fatal."""

import hashlib
import pickle
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(r"^from viewer([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_FunctionCache: Any = getattr(caching, "FunctionCache", object)


def keep_on_disk(compiled: Any) -> None:
    """If no folder is writable, or Numba's insides have changed, it compiles in every run."""
    with suppress(Exception):
        compiled._cache = _Cache(compiled.py_func)


class _Cache(_FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        # Numba stamps a kernel with its own file alone, and so misses edits to what it calls.
        own_file = self._cache_file._source_stamp
        stamp = _stamp(Path(function.__code__.co_filename))
        self._cache_file._source_stamp = (own_file, stamp)
        self._read_index = self._cache_file._load_index
        self._cache_file._load_index = self._index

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
