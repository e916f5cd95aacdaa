"""The file being read: where its companions are, and what there is to say about it."""

import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from viewer.errors import SceneError
from viewer.files import read_bytes
from viewer.text import counted

_REMOTE = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]+://|[/\\]{2}")
LEGACY_ENCODINGS = {
    "cp932": "Shift JIS",
    "gbk": "GBK",
    "big5": "Big5",
    "cp949": "Windows-949",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
}
_MOST_NOTES = 50


class Source:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.files = {Path(os.path.abspath(path)): None}  # ordered sets
        self.notes: dict[str, None] = {}

    def note(self, text: str) -> None:
        if len(self.notes) < _MOST_NOTES:
            self.notes[text] = None

    def skipped(self, count: int, thing: str, why: str = "") -> None:
        if count:
            self.note(f"skipped {counted(count, thing)} {why}".rstrip())

    def note_unit(self, unit: str) -> None:
        self.note(f"the unit of its coordinates is the {unit}")

    def find(self, name: str) -> Path | None:
        """The local file that `name` means, though it may have been written on another system."""
        if "\0" in name or not name:
            return None
        name = name.replace("\\", "/")
        beside = name.rpartition("/")[2]
        for relative in (beside,) if is_remote(name) else (name, beside):
            with suppress(OSError, UnicodeError):
                found = _follow(self.path.parent, Path(relative))
                if found and not found.is_dir():
                    return found
        return None

    def read(self, path: Path) -> bytes:
        self.files[Path(os.path.abspath(path))] = None
        with within(path.name):
            return read_bytes(path)


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any `SceneError` from the block."""
    try:
        yield
    except SceneError as error:
        raise SceneError(f"{place}: {error}") from None


def is_remote(name: str) -> bool:
    """Whether this is a URL or a network share."""
    return bool(_REMOTE.match(name))


def quoted(value: object) -> str:
    """Something from a file, made short and printable for a message."""
    text = repr(value.decode(errors="replace") if isinstance(value, bytes) else value)
    return text if len(text) <= 70 else f"{text[:66]}..."


def _follow(folder: Path, relative: Path) -> Path | None:
    if (folder / relative).exists():
        return folder / relative
    for part in relative.parts:
        if not (folder / part).exists():
            wanted = folded(part)
            alike = (name for name in sorted(os.listdir(folder)) if wanted in spellings(name))
            part = next(alike, "")
            if not part:
                return None
        folder /= part
    return folder


def spellings(name: str) -> Iterator[str]:
    """How a file's name may read in a model that was saved in a legacy code page."""
    yield folded(name)
    if not name.isascii():
        for encoding in LEGACY_ENCODINGS:
            with suppress(UnicodeError):
                yield folded(name.encode(encoding).decode("cp1252", errors="replace"))


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
