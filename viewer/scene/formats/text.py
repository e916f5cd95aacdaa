"""Text as the readers want it: UTF-8 with plain line ends, cut into words by whole-array steps."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, reduce

import numpy as np

from viewer.errors import SceneError
from viewer.scene.formats.source import LEGACY_ENCODINGS, quoted

_BLOCK_BYTES = 1 << 19  # small enough for a block's arrays to stay in the cache
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Without a mark, wide encodings show by which of the first four bytes are zero.
_ZEROS = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
_SPACES = "\xa0\u2002\u2003\u2007\u2009\u202f\u3000"
_LOOKALIKES = str.maketrans(dict.fromkeys(_SPACES, " ") | {"\u2212": "-", "\ufeff": ""})
# Files mix encodings, so each stretch of a line is decoded by itself.
_BEYOND_ASCII = re.compile(rb"[\x80-\xff][^\r\n]{0,200}[\x80-\xff]*")
_COMMENT = re.compile(rb"#[^\n]*")
_WINDOWS_NAN = re.compile(rb"1\.#(?:IND|INF|QNAN|SNAN)\w*")
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
_LOWER_CASE = np.uint64(0x2020202020202020)


def wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec that this text is in, if it is in one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    return _ZEROS.get("".join("0" if byte else "1" for byte in data[:4]))


def plain_text(data: bytes) -> bytes:
    """Text in any common encoding, as UTF-8 whose lines end in a line feed alone."""
    if encoding := wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    if not data.isascii():
        data = _BEYOND_ASCII.sub(_as_utf8, data)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def encoding_doubt(data: bytes) -> str:
    """Where text is in no Unicode encoding, so that `plain_text` has to guess; or else nothing."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if not wide_encoding(data):
            line = len(data[: error.start + 1].splitlines())
            return f"line {line}: the encoding is not UTF-8"
    return ""


def legacy_readings(data: bytes) -> Iterator[tuple[str, str]]:
    """The name of each old encoding that the bytes are valid in, and the text that it gives."""
    for encoding, name in LEGACY_ENCODINGS.items():
        with suppress(UnicodeDecodeError):
            yield name, data.decode(encoding)


def _as_utf8(run: re.Match[bytes]) -> bytes:
    try:
        text = run[0].decode()
    except UnicodeDecodeError:
        text = run[0].decode("cp1252", errors="replace")
    return text.translate(_LOOKALIKES).encode()


def join_continued_lines(text: bytes) -> bytes:
    """Join each line that ends in a backslash to the next. Later lines keep their numbers."""
    if b"\\" not in text:
        return text

    def join(lines: re.Match[bytes]) -> bytes:
        joined, count = re.subn(rb"\\[ \t]*\n", b" ", lines[0])
        return joined + b"\n" * count

    # After a high byte, a backslash is the second half of a letter in Shift JIS or Big5.
    return re.sub(rb"(?m)^(?:[^#\n]*(?<![\x80-\xff])\\[ \t]*\n)+.*", join, text)


def number(word: bytes) -> float:
    """Read a number, also with a decimal comma, a trailing comma or Fortran's exponent."""
    with suppress(ValueError):
        if b"_" not in word:
            plain = word.rstrip(b",;").lower().replace(b",", b".").replace(b"d", b"e")
            return float(plain.partition(b"(")[0])  # as in -nan(ind)
    raise SceneError(f"expected a number, not {quoted(word)}")


class Words:
    """The words of some text, without comments. Methods take arrays of word indices."""

    def __init__(self, text: bytes, first_line: int = 1) -> None:
        self._original, self._first_line = text, first_line
        if b"#" in text:
            text = _COMMENT.sub(b"", _WINDOWS_NAN.sub(b"nan", text))
        self._text = b"".join([b" ", text, b"\n        "])  # so that reads may overshoot
        self._bytes = np.frombuffer(self._text, dtype=np.uint8)
        in_word = self._bytes > ord(" ")
        edges = np.flatnonzero(in_word[1:] != in_word[:-1]) + 1
        self._starts, self._ends = edges[0::2], edges[1::2]
        self._line_ends = np.flatnonzero(self._bytes == ord("\n"))
        self.next_line = first_line + len(self._line_ends) - 1

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, index: int) -> bytes:
        return self._text[self._starts[index] : self._ends[index]]

    def lines(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each line that has words: its first word, its number of words, and its number."""
        stops = np.searchsorted(self._starts, self._line_ends)
        counts = np.diff(stops, prepend=0)
        used = np.flatnonzero(counts)
        return (stops - counts)[used], counts[used], used + self._first_line

    def line_of(self, index: int) -> int:
        return self._first_line + int(self._line_ends.searchsorted(self._starts[index]))

    def line_text(self, line: int) -> str:
        """A line as it was written, with its comment."""
        return self._original_lines[line - self._first_line].decode(errors="replace")

    def keys(self, indices: np.ndarray | slice) -> np.ndarray:
        """Each word as one integer, to compare with `key`."""
        starts = self._starts[indices]
        eights = np.ndarray(len(self._text) - 7, "<u8", self._text, strides=(1,))
        lengths = np.minimum(self._ends[indices] - starts, 8)
        return (eights[starts] | _LOWER_CASE) & _FIRST_BYTES[lengths]

    def floats(self, indices: np.ndarray | None = None) -> np.ndarray:
        """These words, which must be in ascending order, as numbers. None means all."""
        count = len(self) if indices is None else len(indices)
        text = self._text if indices is None else self._only(indices)
        # Old NumPy stops at a bad word without an exception, and then misses the added last one.
        with suppress(ValueError, DeprecationWarning):
            values = np.fromstring(text + b" 0", sep=" ")
            if len(values) == count + 1:
                return values[:-1]
        chosen = range(count) if indices is None else indices.tolist()
        return np.array([self._number(index, self[index]) for index in chosen], dtype=float)

    def leading_integers(self, indices: np.ndarray) -> np.ndarray:
        """The whole number that each word has before its first slash, if it has a slash."""
        values, sound = self._integers_at(self._starts[indices])
        for odd in np.flatnonzero(~sound):
            index = indices[odd]
            value = self._number(index, self[index].partition(b"/")[0] or self[index])
            if not value.is_integer() or abs(value) > 1e15:
                raise SceneError(f"line {self.line_of(index)}: {quoted(self[index])} is no index")
            values[odd] = value
        return values

    def second_integers(self, indices: np.ndarray) -> np.ndarray:
        """The whole number that each word has after its first slash, or else 0."""
        slashes = np.append(np.flatnonzero(self._bytes == ord("/")), len(self._bytes))
        after = slashes[np.searchsorted(slashes, self._starts[indices])] + 1
        values, sound = self._integers_at(np.minimum(after, self._ends[indices]))
        return np.where(sound, values, 0)

    def _integers_at(self, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The numbers that begin at these bytes, and whether a slash or a space ends each."""
        negative = self._bytes[first] == ord("-")
        first = first + negative
        at, values = first.copy(), np.zeros(len(first), dtype=np.int64)
        for _ in range(15):
            digit = self._bytes[at] - np.uint8(ord("0"))
            going = digit < 10
            if not going.any():
                break
            values = np.where(going, values * 10 + digit, values)
            at += going
        values[negative] *= -1
        last = self._bytes[at]
        return values, (at > first) & ((last <= ord(" ")) | (last == ord("/")))

    @cached_property
    def _original_lines(self) -> list[bytes]:
        return self._original.split(b"\n")

    def _only(self, indices: np.ndarray) -> bytes:
        """The text of these words, each with the space after it."""
        cuts = np.column_stack([self._starts[indices], self._ends[indices] + 1]).ravel()
        kept = np.repeat(np.tile([False, True], len(indices)), np.diff(cuts, prepend=0))
        return self._bytes[: len(kept)][kept].tobytes()

    def _number(self, index: int, word: bytes) -> float:
        try:
            return number(word)
        except SceneError as error:
            raise SceneError(f"line {self.line_of(index)}: {error}") from None


def key(word: bytes) -> np.uint64:
    """What `Words.keys` gives for this word in any letter case. Only eight letters count."""
    return np.uint64(int.from_bytes(word[:8], "little"))


def is_any(keys: np.ndarray, *wanted: np.uint64) -> np.ndarray:
    return reduce(np.logical_or, (keys == one for one in wanted))


def blocks(text: bytes, start: int = 0, boundary: bytes = b"\n") -> Iterator[Words]:
    """The text from `start` on, in one block or more. Each ends with a match of `boundary`."""
    line = 1 + text.count(b"\n", 0, start)
    while True:
        found = re.compile(boundary).search(text, start + _BLOCK_BYTES)
        stop = found.end() if found else len(text)
        words = Words(text[start:stop], line)
        yield words
        if stop == len(text):
            return
        start, line = stop, words.next_line


def number_lines(text: bytes, start: int = 0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All the numbers from `start` on; and for each line with any, how many, and its number."""
    parts = [(words.floats(), *words.lines()[1:]) for words in blocks(text, start)]
    values, counts, lines = (np.concatenate(column) for column in zip(*parts))
    return values, counts, lines
