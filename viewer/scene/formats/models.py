"""Choose the reader for a model file."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from viewer.errors import SceneError, unknown
from viewer.files import read_bytes
from viewer.scene.formats import obj
from viewer.scene.formats.source import Source, within
from viewer.scene.scene import Scene

Reader = Callable[[bytes, Source], Scene]

READERS: dict[str, Reader] = {".obj": obj.read}


def read_model(path: Path) -> Scene:
    # Files may hold any bits as numbers. The readers check the results instead.
    with within(path), np.errstate(all="ignore"):
        data = read_bytes(path)
        if path.suffix.lower() not in READERS:
            raise SceneError(unknown("file type", path.suffix, READERS))
        return READERS[path.suffix.lower()](data, Source(path))
