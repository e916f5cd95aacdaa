"""Names and colours by which the polygons and corners of a small scene can be told apart."""

import colorsys
from collections import Counter
from collections.abc import Iterator
from itertools import count, pairwise
from string import ascii_uppercase

import numpy as np

from viewer.scene.gallery import PALETTE
from viewer.scene.objects import NO_NAMES
from viewer.scene.scene import Scene
from viewer.text import one_line
from viewer.textbook.geometry import Color

_GOLDEN = 0.618034  # its multiples spread most evenly around the hues


def polygon_names(scene: Scene) -> list[str]:
    """An object of one polygon goes by its name. Other polygons are P1, P2 and so on."""
    given = [""] * scene.face_count
    for item, size in zip(scene.objects, np.diff(scene.object_starts)):
        if size == 1 and (name := one_line(item.name).strip()) not in NO_NAMES:
            given[item.first_face] = name
    return _distinct([name or f"P{face + 1}" for face, name in enumerate(given)])


def object_names(scene: Scene) -> list[str]:
    """The name of each polygon's object. One that is a single polygon shares that one's name."""
    sizes, polygons = np.diff(scene.object_starts), polygon_names(scene)
    own = [
        polygons[item.first_face] if size == 1 else one_line(item.name).strip() or "object"
        for item, size in zip(scene.objects, sizes)
    ]
    return [name for name, size in zip(_distinct(own), sizes) for _ in range(size)]


def corner_labels(scene: Scene) -> list[str]:
    """A label for each entry of `scene.polygons.corners`. One place in an object has one."""
    taken = {*polygon_names(scene), *(label for item in scene.objects for label in item.labels)}
    made_up = (label for label in _letters() if label not in taken)
    labels: list[str] = []
    spans = pairwise(scene.polygons.starts[scene.object_starts])
    for item, (start, stop) in zip(scene.objects, spans):
        corners = scene.polygons.corners[start:stop].tolist()
        given = dict(zip(sorted(set(corners)), item.labels))
        at: dict[tuple[float, ...], str] = {}
        for vertex in corners:
            if (place := tuple(scene.vertices[vertex])) not in at:
                at[place] = one_line(given[vertex]) if given else next(made_up)
            labels.append(at[place])
    return labels


def polygon_colors(scene: Scene) -> list[Color]:
    """The first polygon of each colour keeps it. The others get colours that are still free."""
    own = [(round(r, 3), round(g, 3), round(b, 3)) for r, g, b, _ in scene.colors.tolist()]
    free = (color for color in _colors() if color not in own)
    return [color if own.index(color) == face else next(free) for face, color in enumerate(own)]


def _distinct(names: list[str]) -> list[str]:
    uses, taken, result = Counter(names), set(names), []
    for name in names:
        if uses[name] > 1:
            name = next(f"{name} {k}" for k in count(1) if f"{name} {k}" not in taken)
            taken.add(name)
        result.append(name)
    return result


def _letters() -> Iterator[str]:
    yield from ascii_uppercase
    yield from (f"{letter}{k}" for k in count(1) for letter in ascii_uppercase)


def _colors() -> Iterator[Color]:
    yield from PALETTE
    yield from (colorsys.hsv_to_rgb(k * _GOLDEN % 1, 0.4 + k % 3 / 6, 0.85) for k in count())
