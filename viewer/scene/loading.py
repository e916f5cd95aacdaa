"""Turn what a user names into a scene."""

import os

from viewer.errors import SceneError, unknown
from viewer.scene import gallery
from viewer.scene.scene import Scene


def load(source: str | os.PathLike[str]) -> Scene:
    """Open a gallery name. Raises `SceneError`."""
    if not gallery.holds(str(source)):
        raise SceneError(unknown("scene", source, gallery.SCENES))
    return gallery.build(str(source))
