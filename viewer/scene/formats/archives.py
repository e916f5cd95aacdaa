"""Files inside gzip and zip files. They are unpacked into memory, never onto the disk."""

import gzip
import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from viewer.errors import SceneError
from viewer.files import MAX_FILE_BYTES
from viewer.scene.formats.source import Source, folded, spellings, within

GZIP, ZIP = b"\x1f\x8b\x08", b"PK\x03\x04"
_BEST_RATIO = 1032  # of deflate
_CHUNK_BYTES = 1 << 24
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except SceneError:
        raise
    except (OSError, EOFError, ValueError, NotImplementedError, zlib.error, zipfile.BadZipFile):
        raise SceneError("the compressed data is damaged or truncated") from None


def _check_unpacked(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise SceneError(f"unpacked, it exceeds the limit of {MAX_FILE_BYTES:,} bytes")


def gunzipped(data: bytes) -> bytes:
    with _unpacking(), gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        if len(data) * _BEST_RATIO > MAX_FILE_BYTES:  # gzip states no size that can be trusted
            while file.read(_CHUNK_BYTES):
                _check_unpacked(file.tell())
            file.rewind()
        return file.read()


class Zip:
    """All that is read from one counts towards the limit on a file's size."""

    def __init__(self, data: bytes) -> None:
        with _unpacking():
            self._file = zipfile.ZipFile(io.BytesIO(data))
        named = ((_member_name(entry), entry) for entry in self._file.infolist())
        self._entries = {name: entry for name, entry in named if not _is_clutter(name)}
        self.sizes = {name: entry.file_size for name, entry in self._entries.items()}
        self._unpacked: dict[str, int] = {}
        self._by_path: dict[str, str] = {}
        self._by_name: dict[str, str] = {}
        for name in sorted(self.sizes, key=len, reverse=True):
            for spelling in spellings(name):
                self._by_path[spelling] = self._by_name[posixpath.basename(spelling)] = name

    def find(self, name: str, folder: str = "") -> str | None:
        """The member at this path from `folder`, or else beside it, or else of this name."""
        beside = posixpath.basename(name)
        for relative in (name, beside):
            path = posixpath.normpath(posixpath.join(folder, relative)).lstrip("/")
            if found := path if path in self.sizes else self._by_path.get(folded(path)):
                return found
        return self._by_name.get(folded(beside))

    def read(self, name: str) -> bytes:
        entry = self._entries[name]
        if entry.flag_bits & _ENCRYPTED:
            raise SceneError("it needs a password: unpack the file first")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise SceneError("this kind of zip compression is not supported: unpack the file first")
        _check_unpacked(sum((self._unpacked | {name: entry.file_size}).values()))
        self._unpacked[name] = entry.file_size
        with _unpacking(), self._file.open(entry) as file:
            return file.read(entry.file_size + 1)  # never more than it claims


def _member_name(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:  # macOS and Linux write UTF-8 without saying so
        try:
            name = name.encode("cp437").decode()
        except UnicodeError:
            name = entry.filename
    return name.replace("\\", "/").lstrip("/")


def _is_clutter(name: str) -> bool:
    return not name or name.endswith("/") or posixpath.basename(name).startswith("._")


class ZipSource(Source):
    """A model in a zip file, with its companions. Paths treat that file as a folder."""

    def __init__(self, outer: Source, archive: Zip, name: str) -> None:
        self._root, self._archive, self._outer = outer.path, archive, outer
        self._names = {self._root / name: name}
        super().__init__(self._root / name)
        self.files, self.notes = outer.files, dict(outer.notes)

    def find(self, name: str) -> Path | None:
        folder = posixpath.dirname(self.path.relative_to(self._root).as_posix())
        if member := self._archive.find(name.replace("\\", "/"), folder):
            self._names[self._root / member] = member
            return self._root / member
        return self._outer.find(name)

    def read(self, path: Path) -> bytes:
        if path not in self._names:
            return self._outer.read(path)
        with within(path.name):
            return self._archive.read(self._names[path])
