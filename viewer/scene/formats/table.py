"""Checked access to a table of JSON or TOML, whose values may be of any type."""

import math
from collections.abc import Collection, Sequence
from typing import Any, TypeVar

from viewer.errors import SceneError, unknown
from viewer.scene import values
from viewer.scene.formats.source import quoted

T = TypeVar("T")
_REQUIRED: Any = object()


class Table:
    """Each getter takes a default, and without one requires the key. `path` names the table."""

    def __init__(self, entries: object, path: str = "") -> None:
        if not isinstance(entries, dict):
            raise SceneError(f"{path or 'the file'} must be a table, not {quoted(entries)}")
        self.entries: dict[str, Any] = entries
        self.path = path

    def __contains__(self, key: str) -> bool:
        return self.entries.get(key) is not None

    def name(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def allow(self, keys: Collection[str]) -> None:
        for key in self.entries:
            if key not in keys:
                raise SceneError(f"{self.path}{': ' * bool(self.path)}{unknown('key', key, keys)}")

    def get(self, key: str, default: Any = _REQUIRED) -> Any:
        if key not in self and default is _REQUIRED:
            raise SceneError(f"{self.name(key)} is missing")
        return self.entries[key] if key in self else default

    def text(self, key: str, default: str = _REQUIRED) -> str:
        return self._typed(key, default, str, "text in quotes")

    def items(self, key: str, default: Sequence[Any] = _REQUIRED) -> Sequence[Any]:
        return self._typed(key, default, list, "a list")

    def table(self, key: str) -> "Table":
        """The table under `key`, or an empty one."""
        return Table(self.get(key, {}), self.name(key))

    def tables(self, key: str) -> list["Table"]:
        name = self.name(key)
        return [Table(item, f"{name}[{k}]") for k, item in enumerate(self.items(key, ()))]

    def number(
        self, key: str, default: float = _REQUIRED, low: float = -math.inf, high: float = math.inf
    ) -> float:
        return values.number(self.name(key), self.get(key, default), low, high)

    def whole(
        self, key: str, default: int = _REQUIRED, low: float = 0, high: float = math.inf
    ) -> int:
        return values.whole(self.name(key), self.get(key, default), low, high)

    def numbers(self, key: str, count: int, default: Sequence[float] = _REQUIRED) -> Any:
        return values.numbers(self.name(key), self.get(key, default), count)

    def choice(self, key: str, choices: Collection[T], default: T = _REQUIRED) -> T:
        return values.choice(self.name(key), self.get(key, default), list(choices))

    def _typed(self, key: str, default: Any, kind: type, wanted: str) -> Any:
        value = self.get(key, default)
        if key in self and not isinstance(value, kind):
            raise SceneError(f"{self.name(key)} must be {wanted}, not {quoted(value)}")
        return value
