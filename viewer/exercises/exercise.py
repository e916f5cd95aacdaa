"""What is to be graded: a method's own exercise, or one that a lecturer's file describes."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from viewer.errors import SceneError, unknown
from viewer.exercises import catalogue
from viewer.exercises.scenes import DEFAULT_SCENES, SCENES
from viewer.files import read_bytes
from viewer.scene import gallery, values
from viewer.scene.compose import with_objects, with_setup
from viewer.scene.formats.table import Table
from viewer.scene.loading import lessons, load
from viewer.scene.scene import Scene, Setup
from viewer.scene.scenefile.reading import parse
from viewer.scene.viewing import DEFAULT_METHOD, as_saved
from viewer.tracing.catalogue import ENTRIES

_MOST_BYTES = 1 << 20


class Case(NamedTuple):
    name: str
    scene: Scene
    weight: float = 1


@dataclass(frozen=True)
class Exercise:
    method: str
    cases: list[Case]
    options: dict[str, Any] = field(default_factory=dict)  # only those that it insists on
    seconds: float | None = None  # of processor time for each scene


def default_exercise() -> Exercise:
    """For `draw(triangles, frame)` when none is named: the true picture, by any method."""
    return Exercise(DEFAULT_METHOD, [Case(name, SCENES[name]()) for name in DEFAULT_SCENES])


def find_exercise(name: str) -> Exercise:
    if name in catalogue.methods():
        return Exercise(name, _own_cases(name))
    if name in ENTRIES:
        raise SceneError(f"{name} has no exercise. These have: {', '.join(catalogue.methods())}")
    if not (os.path.exists(name) or os.path.splitext(name)[1] or os.path.dirname(name)):
        raise SceneError(unknown("exercise", name, catalogue.methods()))
    try:
        return _read(parse(read_bytes(Path(name), _MOST_BYTES))[1], Path(name).parent)
    except (ValueError, RecursionError) as error:  # a SceneError, or a null character in the name
        raise SceneError(f"{name}: {error}") from None


def _own_cases(method: str) -> list[Case]:
    return [Case(name, SCENES[name]()) for name in catalogue.description(method)["scenes"]]


def _read(table: Table, folder: Path) -> Exercise:
    table.allow(("method", "timeout", "options", "scene"))
    method = values.choice("method", table.get("method"), catalogue.methods())
    known, given = {each.name: each for each in ENTRIES[method].options}, table.table("options")
    given.allow(known)
    options = {name: known[name].checked(given.get(name)) for name in known if name in given}
    seconds = values.number("timeout", table.get("timeout"), 0.001) if "timeout" in table else None
    cases = [_case(entry, folder) for entry in table.tables("scene")]
    names = [case.name.lower() for case in cases]
    if twice := [name for name in names if names.count(name) > 1]:
        raise SceneError(f"two scenes are named {twice[0]!r}")
    if cases and not any(case.weight for case in cases):
        raise SceneError("at least one scene must have a weight above 0")
    return Exercise(method, cases or _own_cases(method), options, seconds)


def _case(table: Table, folder: Path) -> Case:
    table.allow(("name", "file", "weight"))
    weight = values.number(table.name("weight"), table.get("weight", 1), 0, 1e6)
    source = table.text("file" if "file" in table else "name")
    name = table.text("name") if "name" in table else Path(source).stem
    try:
        if "file" in table:
            scene = load(os.path.abspath(folder / source))
        else:
            scene = SCENES[name]() if name in SCENES else _built_in(name)
        # Only the polygons and the camera count, as a user's function knows nothing of state.
        scene = with_objects(as_saved(scene), overrides=())
        scene = with_setup(scene, Setup(scene.setup.camera))
    except SceneError as error:
        raise SceneError(f"{table.name('file' if 'file' in table else 'name')}: {error}") from None
    label = re.sub(r"[^\w.-]+", "-", name)[:60]  # it becomes a part of a picture's name
    return Case(label, scene, int(weight) if weight.is_integer() else weight)


def _built_in(name: str) -> Scene:
    if not (gallery.holds(name) or name in lessons()):
        raise SceneError(unknown("scene", name, [*SCENES, *gallery.SCENES, *lessons()]))
    return gallery.build(name) if gallery.holds(name) else load(lessons()[name])
