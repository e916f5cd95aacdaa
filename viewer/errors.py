"""The errors that users meet. Each message is complete, so callers print it and nothing else."""

from collections.abc import Iterable
from difflib import get_close_matches


class SceneError(ValueError):
    """Bad input: a file, an array, a camera, a state, an option, or more than a limit allows."""


class OpenGLError(RuntimeError):
    """OpenGL is missing or too old. The message gives the remedy."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is no valid `kind`, and which valid one is nearest."""
    valid = list(valid)
    if not valid:
        return f"unknown {kind} {name!r}; there are none to choose from"
    nearest = get_close_matches(str(name).lower(), valid, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? Valid" if nearest else "valid"
    return f"unknown {kind} {name!r}; {hint}: {', '.join(valid)}"
