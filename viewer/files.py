"""Reading and writing whole files, so that a failure is a clear message and loses nothing."""

import itertools
import os
import secrets
import shutil
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from viewer.errors import SceneError

MAX_FILE_BYTES = 4 << 30


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """A regular file's contents. The caller adds the file's name to a `SceneError`."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise SceneError("this is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):  # a pipe or a device may never end
            raise SceneError("this is not a regular file")
        if status.st_size > limit:
            raise SceneError(f"{status.st_size:,} bytes exceed the limit of {limit:,}")
        with path.open("rb") as file:
            return file.read(status.st_size)
    except OSError as error:
        raise SceneError(f"cannot read it: {error.strerror or error}") from None


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once the block has ended without an exception."""
    if "\0" in os.fspath(path):
        raise SceneError(f"cannot write {os.fspath(path)!r}: the name holds a null character")
    target = Path(os.path.realpath(path))  # write through a link, and keep the link
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        _check_writable(path, target)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise SceneError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def unused_path(
    path: str | os.PathLike[str], is_free: Callable[[Path], bool] = lambda p: not os.path.lexists(p)
) -> Path:
    """`view.png` if that name is free, or else the first free one of `view-2.png`, ..."""
    first = Path(path)
    numbered = (first.with_stem(f"{first.stem}-{number}") for number in itertools.count(2))
    return next(filter(is_free, itertools.chain([first], numbered)))


def _check_writable(path: object, target: Path) -> None:
    if not target.parent.is_dir():
        raise SceneError(f"cannot write {path}: there is no folder {target.parent}")
    if target.exists() and not target.is_file():
        kind = "a folder" if target.is_dir() else "not a regular file"
        raise SceneError(f"cannot write {path}: it is {kind}")
    if target.exists() and not os.access(target, os.W_OK):
        raise SceneError(f"cannot write {path}: it is read-only")
