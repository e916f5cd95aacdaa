"""Where a picture goes. Its place is tried before the work, and written only after it."""

import io
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from viewer.analysis.batch import Batch
from viewer.errors import SceneError
from viewer.files import atomic_write

Destination = str | os.PathLike[str]
VECTORS = (".svg", ".pdf")


class _OnlyTrying(Exception):
    pass


def check_output(path: Destination, suffixes: Sequence[str] = ()) -> None:
    """Raise `SceneError` unless `path` can be written, and ends in one of `suffixes` if given."""
    if suffixes and Path(path).suffix.lower() not in suffixes:
        raise SceneError(f"cannot write {path}: its name must end in {' or '.join(suffixes)}")
    with suppress(_OnlyTrying), atomic_write(path):
        raise _OnlyTrying


def write_encoded(path: Destination, batch: Batch, encode: Callable[[BinaryIO], object]) -> None:
    """Encoding is slow, so it is done in memory: even a killed process then leaves no draft."""
    encoded = io.BytesIO()
    encode(encoded)
    batch.budget().check()
    with atomic_write(path) as file:
        file.write(encoded.getbuffer())
