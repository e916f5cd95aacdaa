"""The built-in scenes. Each is made to show one thing."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.errors import SceneError
from viewer.limits import MAX_TRIANGLES
from viewer.scene import hard_shapes, solids
from viewer.scene.camera import Camera, framing
from viewer.scene.compose import joined, painted, placed, with_objects
from viewer.scene.objects import Motion, rotation, scaling, translation
from viewer.scene.scene import Scene, Setup
from viewer.scene.state import State, object_overrides
from viewer.scene.values import Vector

# Okabe and Ito's palette, which colour-blind viewers can tell apart.
ORANGE, SKY, GREEN = (0.90, 0.62, 0.00), (0.34, 0.71, 0.91), (0.00, 0.62, 0.45)
YELLOW, BLUE, RED = (0.94, 0.89, 0.26), (0.00, 0.45, 0.70), (0.84, 0.37, 0.00)
PINK, GREY, CHALK = (0.80, 0.47, 0.65), (0.52, 0.54, 0.58), (0.93, 0.93, 0.90)
PALETTE = (ORANGE, SKY, GREEN, YELLOW, BLUE, RED, PINK)

OPENING_SCENE = "still-life"
X, Y, Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


def still_life() -> Scene:
    """A rod threads a knot and pierces two solids: no order of whole objects draws this."""
    knot = placed(solids.knot(6000), scaling((1.5, 1.5, 1.5)))
    rod = placed(solids.box(), scaling((0.07, 0.07, 1.9)))
    gem = placed(solids.dodecahedron(), scaling((0.36, 0.36, 0.36)) @ translation((0, 0, 1.3)))
    cube = placed(solids.box(), scaling((0.28, 0.28, 0.28)) @ translation((0, 0, -1.3)))
    tilt = rotation(Y, -22) @ rotation(X, -8)
    parts = [
        _object("knot", knot, ORANGE),
        _object("gem", placed(gem, tilt), SKY),
        _object("rod", placed(rod, tilt), CHALK),
        _object("cube", placed(cube, tilt), GREEN),
    ]
    return _seen_from(joined(parts), (0.35, 0.3, 1.0))


def convex() -> Scene:
    """One convex solid, for which culling the back faces is enough."""
    return _seen_from(_many_colored("dodecahedron", solids.dodecahedron()), (0.5, 0.4, 1.0))


def concave() -> Scene:
    """A concave solid, whose front faces hide each other, so that culling is not enough."""
    outline = [(-3, -2), (3, -2), (3, 2), (2, 2), (2, -1), (0.5, -1), (0.5, 1)]
    outline += [(-x, y) for x, y in outline[:1:-1]]
    comb = placed(solids.prism(outline), scaling((0.5, 0.5, 0.6)))
    return _seen_from(_many_colored("comb", comb), (-0.9, 0.5, 1.0))


def cyclic_overlap() -> Scene:
    """Three planks, each over the next and under the last: no order paints them correctly."""
    plank = solids.polygon(
        [(-1.5, -0.75, -0.2), (1.5, -0.75, 0.4), (1.5, -0.35, 0.2), (-1.5, -0.35, -0.4)]
    )
    planks = [
        _object(f"plank {k}", placed(plank, rotation(Z, 120 * k)), PALETTE[k]) for k in range(3)
    ]
    return _seen_from(joined(planks), (0.08, 0.1, 1.0))


def piercing() -> Scene:
    """Polygons that pass through each other, so that each is both in front and behind."""
    wall = solids.polygon([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    spike = solids.polygon([(-1.2, -0.7, -0.9), (1.1, -0.1, 1.1), (-0.9, 0.8, -0.7)])
    shelf = solids.polygon([(-1.3, -0.6, 0.8), (1.3, -0.7, 0.8), (0.4, 0.1, -1.2)])
    parts = [("wall", wall, SKY), ("spike", spike, ORANGE), ("shelf", shelf, GREEN)]
    return _seen_from(joined(_object(*part) for part in parts), (0.25, 0.45, 1.0))


def z_fighting() -> Scene:
    """Posters just off a wall, and a near plane so close that depth cannot tell them from it."""
    parts = [_object("wall", _panel((0, 0, 0), 1.6, 1.0), BLUE)]
    for k, gap in enumerate((2e-5, 1e-4, 1e-2)):
        poster = _panel((k - 1.0, 0, gap), 0.4, 0.7)
        parts.append(_object(f"poster {gap:g} off the wall", poster, (YELLOW, ORANGE, CHALK)[k]))
    scene = _seen_from(joined(parts), (0.6, 0.25, 1.0))
    assert scene.setup.camera
    return _set_up(scene, camera=replace(scene.setup.camera, near=0.02, far=50.0))


def glass() -> Scene:
    """Tinted panes drawn out of order: blending with a depth buffer loses some of them."""
    parts = [_object("post", _block((0, 0, -1.3), (0.15, 1.2, 0.15)), CHALK)]
    for name, k, color in (("middle", 0, GREEN), ("front", 1, ORANGE), ("back", -1, SKY)):
        pane = _panel((0.4 * k, -0.25 * k, 0.6 * k), 0.8, 0.7)
        parts.append(_object(f"{name} pane", pane, (*color, 0.5)))
    return _set_up(_seen_from(joined(parts), (0.2, 0.2, 1.0)), state=State(blend=True))


def moving() -> Scene:
    """A still background, then a moving solid drawn with depth writes off."""
    parts = [_object("floor", _block((0, -1, 0), (1.7, 0.05, 1.7)), GREY)]
    for k in range(5):
        pillar = placed(_block((0, -0.15, 0.7), (0.13, 0.8, 0.13)), rotation(Y, 72 * k))
        parts.append(_object(f"pillar {k + 1}", pillar, SKY))
    gem = placed(solids.dodecahedron(), scaling((0.35,) * 3) @ translation((0.9, -0.3, -0.9)))
    # Without depth writes it cannot hide its own far side, so that must be culled.
    overrides = object_overrides({"depth_mask": False, "cull": "back"})
    parts.append(_object("gem", gem, ORANGE, overrides=overrides, motion=Motion(spin=45.0)))
    return _seen_from(joined(parts), (0.3, 0.45, 1.0))


def city(blocks: int = 24) -> Scene:
    """Streets of towers, where nearly every polygon is hidden. `city:40` has 40 blocks a side."""
    random = np.random.default_rng(7)
    half = blocks / 2
    parts = [_object("ground", _block((0, -0.1, 0), (half + 0.5, 0.1, half + 0.5)), GREY)]
    towers = [_tower(floors) for floors in range(3, 12)]
    for number, (row, column) in enumerate(np.ndindex(blocks, blocks)):
        site = translation((column + 0.5 - half, 0, row + 0.5 - half))
        tower = placed(towers[random.integers(len(towers))], site)
        color = 0.6 * np.array(CHALK) + 0.4 * np.array(PALETTE[random.integers(len(PALETTE))])
        parts.append(_object(f"tower {number + 1}", tower, color.tolist()))
    camera = Camera((0.55 * half, 4.2, half + 4.5), (0.0, 0.0, 0.0))
    return _set_up(joined(parts), camera=camera)


def plot(cells: int = 40) -> Scene:
    """The graph of z = f(x, y), the classic hidden-line drawing. `plot:80` has a finer grid."""
    x, y = np.meshgrid(*[np.linspace(-1, 1, cells + 1)] * 2)
    r = np.hypot(x, y)
    z = 0.65 * np.cos(9 * r) * np.exp(-2.2 * r)
    surface = with_objects(solids.sheet(np.stack([x, y, z], axis=-1)), name="surface")
    height = surface.vertices[surface.polygons.corners, 2].reshape(-1, 4).mean(axis=1)
    ramp = np.array([(*BLUE, 1), (*SKY, 1), (*YELLOW, 1)])
    colors = np.column_stack([np.interp(height, (-0.3, 0, 0.45), channel) for channel in ramp.T])
    return _seen_from(replace(surface, colors=colors), (0.7, -1.0, 0.65), up=Z)


def knot(triangles: int = 20_000) -> Scene:
    """A smooth mesh of any size. `knot:100000` has about 100,000 triangles."""
    return _seen_from(_object("knot", solids.knot(triangles), ORANGE), (0.3, 0.35, 1.0))


def cylinder(triangles: int = 20_000) -> Scene:
    """A turned part as CAD programs export it, all slivers. `cylinder:2000` has 2,000 triangles."""
    return _hard_shape("cylinder", hard_shapes.cylinder(triangles), SKY)


def fan(triangles: int = 20_000) -> Scene:
    """A flat disc of slivers that meet at its centre. `fan:2000` has 2,000 triangles."""
    return _hard_shape("fan", hard_shapes.fan(triangles), SKY)


def leaves(count: int = 4000) -> Scene:
    """A bush of leaves that pierce each other. `leaves:400` has 400 of them."""
    return _hard_shape("leaves", hard_shapes.leaves(count), GREEN)


def stadium(triangles: int = 100_000) -> Scene:
    """A small, detailed object on a wide floor, which defeats a uniform grid."""
    floor = solids.polygon(500 * np.array([(-1, 0, 1), (1, 0, 1), (1, 0, -1), (-1, 0, -1)]))
    parts = [_object("floor", placed(floor, translation((0, -1, 0))), GREY), knot(triangles)]
    return _set_up(joined(parts), camera=Camera((0.8, 0.9, 2.7), (0.0, 0.0, 0.0)))


SCENES: dict[str, Callable[..., Scene]] = {
    OPENING_SCENE: still_life,
    "convex": convex,
    "concave": concave,
    "cyclic-overlap": cyclic_overlap,
    "piercing": piercing,
    "z-fighting": z_fighting,
    "glass": glass,
    "moving": moving,
    "city": city,
    "plot": plot,
    "knot": knot,
}
# These open by name like the others, but the window's menu leaves them out.
BENCHMARK_SCENES: dict[str, Callable[..., Scene]] = {
    "cylinder": cylinder,
    "fan": fan,
    "leaves": leaves,
    "stadium": stadium,
}
ALL_SCENES = SCENES | BENCHMARK_SCENES
_SIZES = {
    "city": (1, 200),
    "plot": (1, 2000),
    "knot": solids.KNOT_SIZES,
    "cylinder": (12, MAX_TRIANGLES),
    "fan": (3, MAX_TRIANGLES),
    "leaves": (1, MAX_TRIANGLES // 2),
    "stadium": solids.KNOT_SIZES,
}


def summary(name: str) -> str:
    return (ALL_SCENES[name].__doc__ or "").replace("`", "")


def holds(name: str) -> bool:
    return name.partition(":")[0] in ALL_SCENES


def build(name: str) -> Scene:
    """Build `name`, or `name:size` for the scenes that have a size."""
    kind, colon, size = name.partition(":")
    if colon and kind not in _SIZES:
        raise SceneError(f"{name}: only {', '.join(_SIZES)} take a size")
    low, high = _SIZES.get(kind, (0, 0))
    if colon and not (size.isdecimal() and len(size) < 10 and low <= int(size) <= high):
        raise SceneError(f"{name}: the size must be a whole number from {low} to {high}")
    scene = ALL_SCENES[kind](int(size)) if colon else ALL_SCENES[kind]()
    return _set_up(replace(scene, name=name), caption=summary(kind))


def _object(name: str, shape: Scene, color: Any, **fields: Any) -> Scene:
    return with_objects(painted(shape, color), name=name, **fields)


def _hard_shape(name: str, shape: Scene, color: Any) -> Scene:
    return _seen_from(_object(name, shape, color), (1.3, 1.5, 3.1))


def _many_colored(name: str, shape: Scene) -> Scene:
    colors = [(*PALETTE[k % len(PALETTE)], 1.0) for k in range(shape.face_count)]
    return with_objects(replace(shape, colors=np.array(colors)), name=name)


def _block(centre: Vector, half_size: Vector) -> Scene:
    return placed(solids.box(), scaling(half_size) @ translation(centre))


def _panel(centre: Vector, half_width: float, half_height: float) -> Scene:
    corners = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    return solids.polygon(corners * (half_width, half_height, 0) + centre)


def _tower(floors: int) -> Scene:
    """A closed square tower that steps inwards at every floor."""
    widths = np.repeat(np.linspace(0.38, 0.27, floors), 2)
    heights = 0.3 * ((np.arange(2 * floors) + 1) // 2)
    plan = ((1, 1), (1, -1), (-1, -1), (-1, 1))
    vertices = [(w * x, y, w * z) for w, y in zip(widths, heights) for x, z in plan]
    top = len(vertices) - 4
    walls = [
        [ring + k, ring + (k + 1) % 4, ring + 4 + (k + 1) % 4, ring + 4 + k]
        for ring in range(0, top, 4)
        for k in range(4)
    ]
    return Scene.from_arrays(vertices, [[3, 2, 1, 0], *walls, range(top, top + 4)])


def _set_up(scene: Scene, **settings: Any) -> Scene:
    setup: Setup = replace(scene.setup, **settings)
    return replace(scene, setup=setup)


def _seen_from(scene: Scene, towards_eye: Vector, up: Vector = Y) -> Scene:
    centre = (scene.vertices.min(axis=0) + scene.vertices.max(axis=0)) / 2
    radius = math.sqrt(((scene.vertices - centre) ** 2).sum(axis=1).max())
    return _set_up(scene, camera=framing(centre, radius, 1.0, towards_eye, up))
