"""The methods that can be set. `assets/exercises/NAME.toml` says of each what its scenes are, what
its starter leaves out, and which mistakes are usual. The last two are edits of its textbook file.
"""

import tomllib
from functools import cache
from typing import Any

from viewer.resources import ASSETS

_FOLDER = ASSETS / "exercises"


def methods() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


@cache
def description(method: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{method}.toml").read_text("utf-8"))
