"""Pull polygons that lie on others towards the eye, with a polygon offset of their own."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from viewer.errors import SceneError, unknown
from viewer.scene.compose import with_objects
from viewer.scene.objects import SceneObject
from viewer.scene.scene import Scene
from viewer.scene.state import State, nearer_is_less, object_overrides

_UNITS = 4  # one would do in exact arithmetic
_NUMBERS = re.compile(r"\d{1,9}(-\d{1,9})?(,\d{1,9}(-\d{1,9})?)*")


def restyled(scene: Scene, drop_own_state: bool, decals: Iterable[str], state: State) -> Scene:
    """`state` is the one that it will be drawn with."""
    if drop_own_state:
        scene = with_objects(scene, overrides=())
    for which in decals:
        scene = _with_decal(scene, which, state)
    return scene


def _with_decal(scene: Scene, which: str, state: State) -> Scene:
    """`which` is an object's name, or polygons like "3,7-9". It goes before all earlier decals."""
    chosen = faces_named(scene, which)
    offsets = [
        dict(item.overrides).get("polygon_offset", state.polygon_offset) for item in scene.objects
    ]
    sign = -1 if nearer_is_less(state) else 1
    factor, units = (max(sign * offset[k] for offset in offsets) for k in range(2))
    pulled = {"polygon_offset": (sign * (factor + 1), sign * (units + _UNITS))}
    objects: list[SceneObject] = []
    for item, (start, stop) in zip(scene.objects, pairwise(scene.object_starts.tolist())):
        firsts = [start, *(start + 1 + np.flatnonzero(np.diff(chosen[start:stop]))).tolist()]
        whole = item if len(firsts) == 1 else replace(item, quadric=None, labels=())
        for first in firsts:
            own = (
                object_overrides(dict(item.overrides) | pulled) if chosen[first] else item.overrides
            )
            objects.append(replace(whole, first_face=first, overrides=own))
    return replace(scene, objects=tuple(objects))


def faces_named(scene: Scene, which: str) -> np.ndarray:
    """For each polygon, whether `which` names it."""
    names = [item.name for item in scene.objects]
    if which in names or not _NUMBERS.fullmatch(which):
        if which not in names:
            raise SceneError(
                f"{scene.name}: {unknown('object', which, list(dict.fromkeys(names))[:40])}"
            )
        return np.repeat([name == which for name in names], np.diff(scene.object_starts))
    chosen = np.zeros(scene.face_count, bool)
    for part in which.split(","):
        ends = sorted(map(int, part.split("-")))
        if ends[-1] >= scene.face_count:
            raise SceneError(
                f"{scene.name} has polygons 0 to {scene.face_count - 1}, not {ends[-1]}"
            )
        chosen[ends[0] : ends[-1] + 1] = True
    return chosen


def as_numbers(faces: np.ndarray) -> str:
    """Sorted polygons in the form that `faces_named` reads."""
    runs = np.split(faces, np.flatnonzero(np.diff(faces) > 1) + 1)
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
