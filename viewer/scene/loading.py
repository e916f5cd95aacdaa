"""Turn what a user names into a scene."""

import os
import re
from pathlib import Path

from viewer.errors import SceneError, unknown
from viewer.resources import ASSETS
from viewer.scene import gallery
from viewer.scene.formats.models import READERS, read_model
from viewer.scene.scene import Scene

SUFFIXES = (*READERS, ".toml")


def load(source: str | os.PathLike[str]) -> Scene:
    """Open a model, a scene file, a gallery scene or a lesson. Raises `SceneError`."""
    name = os.fspath(source)
    if os.path.isfile(name):
        return read_model(Path(name))
    if gallery.holds(name):
        return gallery.build(name)
    raise SceneError(unknown("scene", source, gallery.SCENES))


def lessons() -> dict[str, Path]:
    """Each lesson's scene file by its name, in the order of the course."""
    paths = sorted((ASSETS / "lessons").glob("*.toml"))
    return {re.sub(r"^\d+-", "", path.stem): path for path in paths}
