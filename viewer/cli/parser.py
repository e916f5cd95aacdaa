"""argparse, with lists of numbers, one-line errors and flags that are added only when needed."""

import argparse
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NoReturn

from viewer.errors import SceneError
from viewer.limits import MAX_IMAGE_SIDE, MAX_PAGE_SIDE

AUTO = "auto"
_STARTS_A_NUMBER = re.compile(r"[-+]?(\.?\d|(inf|nan)\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Numbers:
    """The type of a flag that takes `count` numbers, as `1 2 3` or `1,2,3`."""

    count: int = 1
    automatic: bool = False  # whether the word "auto" may stand for None

    def __call__(self, text: str) -> Any:
        if self.automatic and text == AUTO:
            return None
        try:
            numbers = tuple(float(part) for part in _parts(text))
        except ValueError:
            numbers = ()
        if len(numbers) != self.count:
            wanted = "a number" if self.count == 1 else f"{self.count} numbers"
            raise argparse.ArgumentTypeError(
                f"expected {wanted}{f' or {AUTO!r}' * self.automatic}, not {text!r}"
            )
        return numbers[0] if self.count == 1 else numbers


def whole_number(low: int, high: int) -> Callable[[str], int]:
    return lambda text: _values().whole("it", Numbers()(text), low, high)


def picture_size(text: str) -> tuple[int, int]:
    width, height = (_values().whole("each side", s, 1, MAX_IMAGE_SIDE) for s in _sides(text))
    return width, height


def page_size(text: str) -> tuple[float, float]:
    width, height = (_values().number("each side", s, 1, MAX_PAGE_SIDE) for s in _sides(text))
    return width, height


class Parser(argparse.ArgumentParser):
    def __init__(self, program: str, description: str) -> None:
        # An abbreviation that works today would break when another flag is added.
        super().__init__(
            program,
            description=description,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        # Adds flags that are costly to find out. Called only for --help or an unknown flag.
        self.add_more: Callable[[Parser], None] | None = None

    @property
    def flags(self) -> dict[str, argparse.Action]:
        return self._option_string_actions

    def read(self, words: Sequence[str]) -> argparse.Namespace:
        end = words.index("--") if "--" in words else len(words)
        given = [word.partition("=")[0] for word in words[:end] if _is_flag(word)]
        if self.add_more and any(f in ("-h", "--help") or f not in self.flags for f in given):
            self.add_more(self)
        for flag in given:
            if flag not in self.flags:
                nearest = get_close_matches(flag, self.flags, n=1, cutoff=0.7)
                self.error(
                    f"unknown flag {flag}" + "".join(f"; did you mean {n}?" for n in nearest)
                )
        joined = [*self._with_numbers_joined(list(words[:end])), *words[end:]]
        return self.parse_args(joined) if "--" in words else self.parse_intermixed_args(joined)

    def error(self, message: str) -> NoReturn:
        raise SceneError(f"{message.removeprefix('argument ')} (see {self.prog} --help)")

    def _get_value(self, action: argparse.Action, text: str) -> Any:
        """Keep a `SceneError`'s message, which argparse would replace with "invalid value"."""
        try:
            return super()._get_value(action, text)
        except argparse.ArgumentError as error:
            if isinstance(error.__context__, SceneError):
                raise argparse.ArgumentError(action, str(error.__context__)) from None
            raise

    def _with_numbers_joined(self, words: list[str]) -> Iterator[str]:
        """Turn `--eye -1e3 2 3` into `--eye=-1e3 2 3`, lest a number be taken for a flag."""
        while words:
            word = words.pop(0)
            flag, _, attached = word.partition("=")
            action = self.flags.get(flag)
            if action is None or action.nargs is not None:
                yield word
                continue
            count = action.type.count if isinstance(action.type, Numbers) else 1
            taken = [attached] if attached else []
            while (
                words and len(_parts(" ".join(taken))) < count and _STARTS_A_NUMBER.match(words[0])
            ):
                taken.append(words.pop(0))
            yield f"{flag}={' '.join(taken)}" if taken else word


def _values() -> Any:
    """It imports NumPy, and `doctor` must run without that."""
    from viewer.scene import values

    return values


def _is_flag(word: str) -> bool:
    return word.startswith("-") and word != "-" and not _STARTS_A_NUMBER.match(word)


def _parts(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _sides(text: str) -> tuple[float, float]:
    try:
        width, height = map(float, re.split("[xX,]", text))
    except ValueError:
        raise SceneError(f"expected a width and a height, as in 800x600, not {text!r}") from None
    return width, height
