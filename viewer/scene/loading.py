"""Turn what a user names into a scene."""

import os
import re
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

from viewer.errors import SceneError, unknown
from viewer.resources import ASSETS
from viewer.scene import gallery
from viewer.scene.formats.source import is_remote, quoted
from viewer.scene.scene import Scene
from viewer.text import printable

SUFFIXES: tuple[str, ...] = (".obj", ".stl", ".ply", ".off", ".gltf", ".glb", ".toml")
SUFFIXES += (".3mf", ".dae", ".fbx", ".3ds", ".step", ".stp")  # with the extras
SUFFIXES += (".gz", ".zip", ".stpz", ".zae", ".kmz")
_LONGEST_MESSAGE = 1500


def load(source: str | os.PathLike[str]) -> Scene:
    """Open a model, a scene file, a gallery scene or a lesson. Raises `SceneError`."""
    if not isinstance(source, str | os.PathLike):
        raise SceneError(f"expected a path or a scene's name, not {quoted(source)}")
    name = os.fsdecode(source)
    try:
        return _load(name)
    except SceneError as error:
        raise SceneError(_shortened(str(error))) from None
    except RecursionError:
        raise SceneError(f"{name}: its contents are nested too deeply") from None
    except MemoryError:
        raise SceneError(f"{name}: there is not enough memory to open it") from None


def lessons() -> dict[str, Path]:
    """Each lesson's scene file by its name, in the order of the course."""
    paths = sorted((ASSETS / "lessons").glob("*.toml"))
    return {_lesson_name(path.stem): path for path in paths}


def _lesson_name(stem: str) -> str:
    """A lesson's number changes as the course grows, so any will do."""
    return re.sub(r"^\d+-", "", stem)


def _load(name: str) -> Scene:
    if "://" in name and is_remote(name):
        raise SceneError(f"{name}: this is not a local file, and nothing is ever fetched")
    if os.path.isfile(name):
        return _read_file(Path(name))
    if gallery.holds(name):
        return gallery.build(name)
    if path := lessons().get(_lesson_name(name)):
        return _read_file(path)
    if os.path.exists(name):
        return _read_file(Path(name))  # which says what it is instead of a file
    if Path(name).suffix or os.path.dirname(name):
        raise SceneError(f"{name}: there is no such file{_nearest_file(Path(name))}")
    raise SceneError(unknown("scene", name, [*gallery.ALL_SCENES, *lessons()]))


def _read_file(path: Path) -> Scene:
    from viewer.scene.scenefile.reading import read_file  # the gallery starts without the readers

    return read_file(path)


def _nearest_file(path: Path) -> str:
    with suppress(OSError, ValueError):
        names = [name for name in os.listdir(path.parent) if name.lower().endswith(SUFFIXES)]
        for nearest in get_close_matches(path.name, names, n=1, cutoff=0.75):
            if nearest != path.name:  # a broken link
                return f"; did you mean {nearest!r}?"
    return ""


def _shortened(message: str) -> str:
    """Messages quote files, which may hold anything: keep them to one line of modest length."""
    if len(message) > _LONGEST_MESSAGE:
        message = f"{message[: _LONGEST_MESSAGE // 2]} ... {message[-_LONGEST_MESSAGE // 2 :]}"
    return printable(message)
