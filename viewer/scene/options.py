"""The options that a method takes, from a caller, a flag or a scene file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from viewer.errors import SceneError, unknown
from viewer.scene import values

Options = Mapping[str, Any]


@dataclass(frozen=True)
class Option:
    """A switch, a choice among words, or a number within limits, as its default shows."""

    name: str
    default: bool | str | int | float
    summary: str
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] = (0, 1)
    rebuilds: bool = False  # whether `prepare` reads it

    def checked(self, value: object) -> Any:
        if isinstance(self.default, bool):
            return values.switch(self.name, value)
        if self.choices:
            return values.choice(self.name, value, self.choices)
        check = values.whole if isinstance(self.default, int) else values.number
        return check(self.name, value, *self.limits)


def checked_options(method: str, options: Iterable[Option], given: Options) -> dict[str, Any]:
    """Every option's value: as given, or its default."""
    known = {option.name: option for option in options}
    for name in given:
        if name not in known:
            raise SceneError(f"{method}: {unknown('option', name, known)}")
    return {
        name: option.checked(given[name]) if name in given else option.default
        for name, option in known.items()
    }
