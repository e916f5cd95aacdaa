"""Take a small scene apart into items, change one, and put it together again.

Results are rounded so that they read well in a file, but never so that a flat polygon warps.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, pairwise
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viewer.scene import solids
from viewer.scene.compose import joined, painted, placed, with_objects
from viewer.scene.gallery import PALETTE
from viewer.scene.objects import rotation, translation
from viewer.scene.polygons import Polygons
from viewer.scene.scene import Scene

# A scene cannot be empty, so this stands in: one polygon of no size.
NOTHING = with_objects(solids.polygon(np.zeros((3, 3))), name="")
_FLAT = 1e-9  # of a polygon's size
_MOST_DIGITS = 9  # below a step of the grid


class Item(NamedTuple):
    """One object."""

    scene: Scene
    hidden: bool = False

    @property
    def name(self) -> str:
        return self.scene.objects[0].name

    @property
    def corners(self) -> np.ndarray:
        """Those of its first polygon."""
        return self.scene.vertices[self.scene.polygons.corners[: self.scene.polygons.starts[1]]]

    @property
    def centre(self) -> np.ndarray:
        return np.asarray((self.scene.vertices.min(axis=0) + self.scene.vertices.max(axis=0)) / 2)


def items_of(scene: Scene) -> list[Item]:
    """In drawing order, with the hidden ones in their places."""
    spans = [] if scene.vertices is NOTHING.vertices else pairwise(scene.object_starts)
    items = [Item(_part(scene, np.arange(*span), number)) for number, span in enumerate(spans)]
    for place, hidden in scene.hidden:
        items.insert(place, Item(hidden, True))
    return items


def assembled(items: Sequence[Item], like: Scene) -> Scene:
    shown = [item.scene for item in items if not item.hidden]
    hidden = tuple((place, item.scene) for place, item in enumerate(items) if item.hidden)
    scene = joined(shown) if shown else NOTHING
    return replace(
        scene, name=like.name, setup=like.setup, files=like.files, hidden=hidden, up=like.up
    )


def new_item(shape: Scene, beside: Sequence[Item]) -> Item:
    """With a free letter for its name, and the colour that is least in use."""
    names = (letter + str(k or "") for k in count() for letter in ascii_uppercase)
    name = next(name for name in names if name not in {item.name for item in beside})
    used = [item.scene.colors[0, :3] for item in beside]
    color = min(PALETTE, key=lambda color: sum(np.allclose(color, other) for other in used))
    return Item(with_objects(painted(shape, color), name=name))


def detached(item: Item, face: int) -> tuple[Item, Item]:
    """The rest of an object, and one of its polygons as an object of its own."""
    others = np.delete(np.arange(item.scene.face_count), face)
    rest, alone = (_part(item.scene, faces, 0) for faces in (others, np.array([face])))
    return Item(rest), Item(with_objects(alone, name=f"{item.name} {face + 1}"))


def snapped(values: ArrayLike, step: float) -> np.ndarray:
    return np.asarray(np.round(np.round(np.divide(values, step)) * step, _digits(step) + 1) + 0.0)


def moved(item: Item, offset: ArrayLike, step: float) -> Item:
    return _tidied(item, placed(item.scene, translation(snapped(offset, step))), step)


def turned(item: Item, axis: ArrayLike, degrees: float, step: float) -> Item:
    """About its centre. Any matrix keeps polygons flat, so the matrix is rounded."""
    centre, turn = snapped(item.centre, step), np.round(rotation(tuple(np.ravel(axis)), degrees), 3)
    return _tidied(
        item, placed(item.scene, translation(-centre) @ turn @ translation(centre)), step
    )


def with_end_moved(
    item: Item, start: np.ndarray, end: np.ndarray, to: np.ndarray, step: float
) -> Item:
    """Shear a polygon so that `end` goes to `to`, and all that is level with `start` stays."""
    along = end - start
    shares = np.einsum("ij,j->i", item.scene.vertices - start, along) / (along @ along)
    vertices = item.scene.vertices + shares[:, None] * (to - end)
    return _tidied(item, replace(item.scene, vertices=vertices), step)


def with_corner_moved(item: Item, corner: int, to: np.ndarray, step: float) -> Item:
    """`to` lies in the polygon's plane."""
    vertex = item.scene.polygons.corners[corner]
    for rounded in (snapped(to, step), to):
        vertices = item.scene.vertices.copy()
        vertices[vertex] = rounded
        if _is_flat(np.vstack([item.corners, rounded])):
            break
    return _tidied(item, replace(item.scene, vertices=vertices), step)


def flipped(item: Item) -> Item:
    """Its fronts become its backs."""
    corners, starts = item.scene.polygons
    backwards = np.concatenate([corners[start:stop][::-1] for start, stop in pairwise(starts)])
    return item._replace(scene=replace(item.scene, polygons=Polygons(backwards, starts)))


def renamed(item: Item, name: str) -> Item:
    return item._replace(scene=with_objects(item.scene, name=name))


def recolored(item: Item, rgb: ArrayLike | None = None, opacity: float | None = None) -> Item:
    colors = item.scene.colors.copy()
    if rgb is not None:
        colors[:, :3] = rgb
    if opacity is not None:
        colors[:, 3] = opacity
    return item._replace(scene=replace(item.scene, colors=colors))


def rounded_polygon(corners: np.ndarray, step: float) -> np.ndarray:
    """To a tenth of `step` or so. Three corners give the plane, and the others keep to it."""
    digits = _digits(step) + 1
    plain = np.round(corners, digits) + 0.0
    if _is_flat(plain) or not _is_flat(corners):
        return plain
    sides = (
        np.stack([np.roll(corners, -1, axis=0), np.roll(corners, 1, axis=0)], 1) - corners[:, None]
    )
    widest = int(np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).argmax())
    shares = np.linalg.lstsq(sides[widest].T, (corners - corners[widest]).T)[0].T
    basis = plain[[(widest + 1) % len(plain), widest - 1]] - plain[widest]
    return np.asarray(np.round(plain[widest] + np.round(shares, 2) @ basis, digits + 2) + 0.0)


def _tidied(item: Item, scene: Scene, step: float) -> Item:
    vertices = np.round(scene.vertices, _digits(step) + _MOST_DIGITS) + 0.0
    if scene.face_count == 1:
        ring = scene.polygons.corners
        vertices[ring] = rounded_polygon(scene.vertices[ring], step)
    return item._replace(scene=replace(scene, vertices=vertices))


def _part(scene: Scene, faces: np.ndarray, number: int) -> Scene:
    """Some polygons of object `number`, with only their own vertices."""
    corners, starts = scene.polygons
    rings = [corners[starts[face] : starts[face + 1]] for face in faces]
    used, renumbered = np.unique(np.concatenate(rings), return_inverse=True)
    item = replace(scene.objects[number], first_face=0)
    if len(faces) < np.diff(scene.object_starts)[number]:
        item = replace(item, labels=(), quadric=None)
    polygons = Polygons.from_counts(renumbered, scene.polygons.counts[faces])
    return Scene(scene.vertices[used], polygons, scene.colors[faces], (item,))


def _is_flat(points: np.ndarray) -> bool:
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(spread[-1] <= _FLAT * spread[0] + 1e-15 * np.abs(points).max())


def _digits(step: float) -> int:
    return -math.floor(math.log10(step) + 1e-9)
