"""How one scene went."""

from dataclasses import dataclass

import numpy as np

from viewer.text import counted


@dataclass(frozen=True, eq=False)
class Grade:
    name: str
    expected: np.ndarray  # (h, w, 3) uint8
    cause: str | None = None  # None if it passed
    message: str | None = None
    line: int | None = None  # of the user's file
    drawn: np.ndarray | None = None  # as `expected`; None if the function did not finish
    wrong: np.ndarray | None = None  # (h, w) bool
    weight: float = 1

    @property
    def passed(self) -> bool:
        return self.cause is None

    @property
    def wrong_pixels(self) -> int | None:
        return None if self.wrong is None else int(self.wrong.sum())

    @property
    def verdict(self) -> str:
        count = self.wrong_pixels
        if not count:
            return self.cause or "passed"
        return f"{counted(count, 'wrong pixel')}: {self.cause}"
