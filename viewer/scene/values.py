"""Checks for values that users type. Each returns the value in its one normal form."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from viewer.errors import SceneError, unknown
from viewer.limits import MAX_COORDINATE

T = TypeVar("T")
Vector = tuple[float, float, float]


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise SceneError(f"{name} must be a number, not {value!r}")
    if not -MAX_COORDINATE <= value <= MAX_COORDINATE:  # type: ignore[operator]
        raise SceneError(f"{name} must be finite and within ±{MAX_COORDINATE:g}, not {value}")
    if not low <= float(value) <= high:
        wanted = f"at least {low:.10g}" if high == math.inf else f"from {low:.10g} to {high:.10g}"
        raise SceneError(f"{name} must be {wanted}, not {float(value):.10g}")
    return float(value)


def whole(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> int:
    checked = number(name, value, low, high)
    if not checked.is_integer():
        raise SceneError(f"{name} must be a whole number, not {checked:g}")
    return int(checked)


def numbers(
    name: str, value: object, count: int, low: float = -math.inf, high: float = math.inf
) -> Any:
    """A tuple of `count` floats."""
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(items, str) or not isinstance(items, Sequence) or len(items) != count:
        raise SceneError(f"{name} must be {count} numbers, not {value!r}")
    return tuple(number(name, item, low, high) for item in items)


def switch(name: str, value: object) -> bool:
    if not isinstance(value, int | np.bool_) or value not in (False, True):
        raise SceneError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def choice(name: str, value: object, choices: Sequence[T]) -> T:
    for valid in choices:
        if np.isscalar(value) and value == valid:
            return valid
    for valid in choices:
        if str(value) == str(valid):  # it reads the same, so only its type is wrong
            kind = "text" if isinstance(valid, str) else "a number"
            raise SceneError(f"{name} must be {kind}: write {valid!r}, not {value!r}")
    raise SceneError(unknown(name, value, map(str, choices)))
